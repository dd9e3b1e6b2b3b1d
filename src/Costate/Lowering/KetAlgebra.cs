using System.Numerics;
using Costate.Kernels;

namespace Costate.Lowering;

internal static class KetAlgebra
{
    public static Complex[] Apply(this SparseMatrix matrix, Complex[] ket)
    {
        var result = new Complex[ket.Length];
        foreach (var (row, column, value) in matrix.Elements)
        {
            result[row] += value * ket[column];
        }

        return result;
    }

    public static Complex Between(this SparseMatrix matrix, Complex[] bra, Complex[] ket) => Amplitudes.Dot(bra, matrix.Apply(ket));
}
