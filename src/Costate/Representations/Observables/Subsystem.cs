using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Costate.Representations.Observables;

/// <summary>Splits each state of a basis into the state of some modes and that of the rest.</summary>
internal sealed class Subsystem
{
    private readonly int[] _own;
    private readonly int[] _rest;

    // The basis states that agree in the other modes.
    private readonly int[][] _groups;

    public Subsystem(Basis basis, Func<int, bool> holds)
    {
        int[] Numbered(bool own)
        {
            var numbers = new Dictionary<string, int>();
            int Number(int[] state)
            {
                string key = string.Join(',', state.Where((_, mode) => holds(mode) == own));
                numbers.TryAdd(key, numbers.Count);
                return numbers[key];
            }

            return [.. basis.States.Select(Number)];
        }

        (_own, _rest) = (Numbered(own: true), Numbered(own: false));
        _groups = [.. Enumerable.Range(0, basis.Count).GroupBy(index => _rest[index]).Select(group => group.ToArray())];
        Size = _own.Max() + 1;
    }

    public int Size { get; }

    private IEnumerable<(int Row, int Column)> Pairs =>
        from states in _groups
        from row in states
        from column in states
        select (row, column);

    public Matrix Reduce(Complex[,] rho) =>
        Reduce(Pairs.Select(pair => new Element(pair.Row, pair.Column, rho[pair.Row, pair.Column])));

    public Matrix Reduce(IEnumerable<Element> elements)
    {
        var reduced = Matrix.Build.Dense(Size, Size);
        foreach (var element in elements.Where(element => _rest[element.Row] == _rest[element.Column]))
        {
            reduced[_own[element.Row], _own[element.Column]] += element.Value;
        }

        return reduced;
    }

    /// <summary>An operator of these modes, times the identity of the rest.</summary>
    public SparseMatrix Extend(Matrix own) =>
        new(
            _own.Length,
            Pairs.Select(pair => new Element(pair.Row, pair.Column, own[_own[pair.Row], _own[pair.Column]]))
        );

    /// <summary>The amplitudes of some kets as a matrix M, whose MM† is their reduced state.</summary>
    public Matrix Fold(Complex[][] kets)
    {
        var folded = Matrix.Build.Dense(Size, kets.Length * _groups.Length);
        for (int ket = 0; ket < kets.Length; ket++)
        {
            for (int index = 0; index < _own.Length; index++)
            {
                folded[_own[index], (ket * _groups.Length) + _rest[index]] = kets[ket][index];
            }
        }

        return folded;
    }

    public Complex[][] Unfold(Matrix folded) =>
        [
            .. Enumerable
                .Range(0, folded.ColumnCount / _groups.Length)
                .Select(ket =>
                    _own.Select((own, index) => folded[own, (ket * _groups.Length) + _rest[index]]).ToArray()
                ),
        ];
}
