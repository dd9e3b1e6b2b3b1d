using System.Numerics;
using Costate.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Emissions;

/// <summary>
/// The cost's derivative by a <see cref="ReducedModel"/>. Detectors gather it, and the backward pass of the low rank
/// takes it in. Ω changes nothing that can be measured, so it has none.
/// </summary>
internal sealed class ReducedGradient(ReducedModel model, IReadOnlyList<double> cells)
{
    private readonly Complex[] _values = new Complex[LengthOf(model)];

    /// <summary>By each jump's B and then its rate, in the order of <see cref="Write"/>.</summary>
    public CellDensity Density { get; } = new(cells, LengthOf(model));

    /// <summary>The Hermitian derivative by <see cref="ReducedModel.Final"/>.</summary>
    public SmallMatrix ByFinal { get; } = new(model.Columns);

    /// <summary>The cell in which a backward pass is.</summary>
    public int Cell { get; set; }

    public static int LengthOf(ReducedModel model) => model.Frequencies.Count * ((model.Columns * model.Columns) + 1);

    /// <summary>Lays out the derivatives by one jump.</summary>
    public static void Write(int jump, SmallMatrix byB, double byRate, Span<Complex> values)
    {
        int size = byB.Size,
            next = jump * ((size * size) + 1);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                values[next++] = byB[row, column];
            }
        }

        values[next] = byRate;
    }

    /// <summary>The derivatives at a time in the current cell, by each B with its fast phase.</summary>
    public void Read(double time, ColumnOperators derivatives)
    {
        Density.Read(Cell, time, _values);
        int next = 0;
        for (int jump = 0; jump < derivatives.B.Length; jump++)
        {
            for (int row = 0; row < model.Columns; row++)
            {
                for (int column = 0; column < model.Columns; column++)
                {
                    derivatives.B[jump][row, column] = _values[next++];
                }
            }

            ReducedModel.Turn(derivatives.B[jump], -model.Frequencies[jump] * time);
            derivatives.Rates[jump] = _values[next++].Real;
        }
    }
}
