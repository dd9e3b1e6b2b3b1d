using System.Numerics;
using Costate.Kernels;
using Costate.Lowering;

namespace Costate.Adjoint;

/// <summary>A user's function of the whole density matrix, which sees it in the plain product basis.</summary>
internal sealed class UserMeter(StateFunction function, Basis basis, double[] energies) : Meter
{
    private readonly int[] _places = [.. Enumerable.Range(0, basis.Count).Select(basis.ProductIndex)];

    public override Complex Read(IBackend backend, IHermitian state, double time) => function.Value(InProductOrder(backend.Read(state, time)));

    public override Complex Rate(IBackend backend, IHermitian state, IHermitian slope, double time)
    {
        Complex[,] rho = backend.Read(state, time), change = backend.Read(slope, time);
        return Gradient(rho).Elements.Sum(e =>
            (e.Value * (change[e.Column, e.Row] + (new Complex(0, energies[e.Row] - energies[e.Column]) * rho[e.Column, e.Row]))).Real);
    }

    public override void Seed(IBackend backend, Complex bar, IHermitian state, IHermitian target, double time) =>
        backend.AddHermitianPart(bar.Real, Gradient(backend.Read(state, time)), target, time);

    private SparseMatrix Gradient(Complex[,] rho)
    {
        var gradient = function.Gradient(InProductOrder(rho));
        var indices = Enumerable.Range(0, basis.Count);
        return gradient.GetLength(0) == basis.Count && gradient.GetLength(1) == basis.Count
            ? new(basis.Count, indices.SelectMany(row => indices.Select(column => new Element(row, column, gradient[_places[row], _places[column]]))))
            : throw new ProblemException(null, $"the gradient of {function.GetType().Name} does not have the shape of the density matrix", "return a matrix of the same size");
    }

    private Complex[,] InProductOrder(Complex[,] rho)
    {
        var ordered = new Complex[basis.Count, basis.Count];
        for (int row = 0; row < basis.Count; row++)
        {
            for (int column = 0; column < basis.Count; column++)
            {
                ordered[_places[row], _places[column]] = rho[row, column];
            }
        }

        return ordered;
    }
}
