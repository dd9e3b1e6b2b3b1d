using System.Numerics;
using Costate.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Cli.Evolutions;

/// <summary>What a state is, and so which equation it follows.</summary>
internal enum StateForm
{
    /// <summary>Kets side by side, under Schrödinger's equation.</summary>
    Kets,

    /// <summary>A Hermitian matrix, under the Lindblad equation.</summary>
    Hermitian,

    /// <summary>Matrices side by side, each with its columns stacked, under any superoperator.</summary>
    Stacked,
}

/// <summary>A matrix, times the function with this index if there is one.</summary>
internal sealed record Term(SparseMatrix Matrix, int? Function);

/// <summary>A forward solve in given matrices, as QuTiP's mesolve and sesolve ask for. It starts at t = 0.</summary>
/// <param name="Form">What the state is.</param>
/// <param name="Levels">The rows of the Hamiltonian.</param>
/// <param name="Settings">How to solve, and what to send back.</param>
internal sealed record Evolution(StateForm Form, int Levels, EvolutionSettings Settings)
{
    public required IReadOnlyList<Term> Hamiltonian { get; init; }

    public IReadOnlyList<IReadOnlyList<Term>> Jumps { get; init; } = [];

    /// <summary>Further terms of the Liouvillian, for stacked states.</summary>
    public IReadOnlyList<Term> Superoperators { get; init; } = [];

    public IReadOnlyList<PiecewisePolynomial> Functions { get; init; } = [];

    /// <summary>The start, column after column. A single ket stands for its projector in a matrix.</summary>
    public required Complex[] Start { get; init; }

    /// <summary>When to read the state, in rising order from 0.</summary>
    public required double[] Times { get; init; }

    /// <summary>Those of one ket, or of a Hermitian matrix.</summary>
    public IReadOnlyList<SparseMatrix> Observables { get; init; } = [];

    /// <summary>The rows of the state as it is solved.</summary>
    public int Rows => Form == StateForm.Stacked ? Levels * Levels : Levels;

    public int Columns => Form == StateForm.Hermitian ? Levels : Math.Max(1, Start.Length / Rows);
}

/// <param name="Tolerance">The error of one step, relative to the state.</param>
internal sealed record EvolutionSettings(double Tolerance)
{
    /// <summary>Whether a stiff Lindblad equation may take the implicit method.</summary>
    public bool Implicit { get; init; }

    /// <summary>Whether readings are of the state over its norm, or a matrix over its trace.</summary>
    public bool Normalize { get; init; }

    /// <summary>The state itself is sent for the times from this index on.</summary>
    public int FirstState { get; init; }

    public int? Threads { get; init; }

    public string? Memory { get; init; }

    public string? Device { get; init; }
}

/// <param name="Method">The stepper's name in a problem file.</param>
/// <param name="Steps">How many it took.</param>
/// <param name="SteppingError">The sum of their estimated errors, relative to the state.</param>
/// <param name="Sensitivities">For each function, the most that an error of unit area moves the state.</param>
internal sealed record EvolutionSummary(string Method, long Steps, double SteppingError, double[] Sensitivities);
