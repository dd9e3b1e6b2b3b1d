using System.Numerics;
using System.Runtime.InteropServices;
using Costate.Backends;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Cli.Evolutions;

/// <summary>Writes and reads an evolution's state on its back end, in the Schrödinger picture.</summary>
internal interface IEvolutionStates : IDisposable
{
    IStateSpace Space { get; }

    void SetStart(IState target);

    /// <summary>
    /// Reads the expectation values of a state times a scale, and its columns in turn unless that span is empty.
    /// </summary>
    void Read(IState state, double scale, double time, Span<Complex> expectations, Span<Complex> columns);
}

internal sealed class HermitianStates(Evolution evolution, IBackend backend) : IEvolutionStates
{
    private readonly double[] _populations = new double[evolution.Levels];

    public IStateSpace Space => backend;

    public void SetStart(IState target)
    {
        var (start, levels) = (evolution.Start, evolution.Levels);
        if (start.Length == levels && levels > 1)
        {
            List<int> held = [.. Enumerable.Range(0, levels).Where(row => start[row] != 0)];
            backend.AddHermitianPart(1, SparseMatrix.Outer(start, held, start, held), target, 0);
            return;
        }

        var elements =
            from row in Enumerable.Range(0, levels)
            from column in Enumerable.Range(0, levels)
            where start[(column * levels) + row] != 0
            select new Element(row, column, start[(column * levels) + row]);
        backend.AddHermitianPart(1, new(levels, elements), target, 0);
    }

    public void Read(IState state, double scale, double time, Span<Complex> expectations, Span<Complex> columns)
    {
        if (evolution.Settings.Normalize)
        {
            backend.ReadDiagonal(state, _populations);
            scale = 1 / _populations.Sum();
        }

        for (int k = 0; k < expectations.Length; k++)
        {
            expectations[k] = scale * backend.Expect(evolution.Observables[k], state, time);
        }

        if (!columns.IsEmpty)
        {
            // A Hermitian matrix's columns are its conjugated rows.
            var rows = MemoryMarshal.CreateSpan(ref backend.Read(state, time)[0, 0], columns.Length);
            for (int k = 0; k < columns.Length; k++)
            {
                columns[k] = scale * Complex.Conjugate(rows[k]);
            }
        }
    }

    public void Dispose() => backend.Dispose();
}

/// <summary>Kets, or matrices that are stacked as kets.</summary>
internal sealed class KetStates(Evolution evolution, IKetBackend backend) : IEvolutionStates
{
    public IStateSpace Space => backend;

    public void SetStart(IState target)
    {
        var start = evolution.Start;
        if (start.Length < evolution.Rows)
        {
            start = [.. start.SelectMany(column => evolution.Start.Select(row => row * Complex.Conjugate(column)))];
        }

        backend.AddColumns(start, target, 0);
    }

    public void Read(IState state, double scale, double time, Span<Complex> expectations, Span<Complex> columns)
    {
        bool normalize = evolution.Settings.Normalize;
        scale = normalize && evolution.Form == StateForm.Kets ? 1 / backend.Norm(state) : scale;
        for (int k = 0; k < expectations.Length; k++)
        {
            expectations[k] = scale * scale * backend.Between(state, evolution.Observables[k], state, time);
        }

        if (columns.IsEmpty)
        {
            return;
        }

        backend.ReadColumns(state, time, columns);
        var factor = normalize && evolution.Form == StateForm.Stacked ? 1 / Trace(columns) : scale;
        foreach (ref var element in columns)
        {
            element *= factor;
        }
    }

    public void Dispose() => backend.Dispose();

    private Complex Trace(ReadOnlySpan<Complex> stacked)
    {
        var trace = Complex.Zero;
        for (int k = 0; k < stacked.Length; k += evolution.Levels + 1)
        {
            trace += stacked[k];
        }

        return trace;
    }
}
