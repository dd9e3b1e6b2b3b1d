using Costate.Binding;
using Costate.Spectra;

namespace Costate;

/// <summary>
/// The low eigenstates of a problem's undriven Hamiltonian, and what an experiment would measure of them, in ns and rad/ns.
/// The Hamiltonian is the one that defines <c>dressed</c>: after <c>rwa</c>, with all pulses zero and at t = 0.
/// </summary>
public sealed record Spectrum
{
    internal Spectrum()
    {
    }

    /// <summary>The labelled levels, by rising energy.</summary>
    public IReadOnlyList<DressedLevel> Levels { get; internal init; } = [];

    /// <summary>Each qubit and transmon. In a problem without any, the anharmonic oscillators stand for them.</summary>
    public IReadOnlyList<DressedQubit> Qubits { get; internal init; } = [];

    /// <summary>The normal modes of the other oscillators while every qubit is in g, by rising frequency.</summary>
    public IReadOnlyList<NormalMode> NormalModes { get; internal init; } = [];

    /// <summary>How each qubit shifts each normal mode and each later qubit.</summary>
    public IReadOnlyList<DispersiveShift> DispersiveShifts { get; internal init; } = [];

    /// <summary>One for each qubit and each oscillator that it couples to directly.</summary>
    public IReadOnlyList<CriticalPhotonNumber> CriticalPhotons { get; internal init; } = [];

    /// <summary>How far any energy moved when the basis last grew; zero if the basis is exact.</summary>
    public double TruncationError { get; internal init; }

    /// <summary>Remarks on labels that are ambiguous.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The reasons not to trust these numbers.</summary>
    public IReadOnlyList<string> Doubts { get; internal init; } = [];

    internal bool HasUnits { get; init; }

    /// <summary>Diagonalises a problem's device.</summary>
    /// <param name="problem">The problem. Its states, results and costs play no part.</param>
    /// <param name="quanta">The most quanta that a level in <see cref="Levels"/> holds.</param>
    /// <param name="cancellation">Ends the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="ProblemException">The problem is wrong.</exception>
    public static Spectrum Of(Problem problem, int quanta = 2, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return quanta >= 1
            ? new Spectroscopy(Diagonalizer.Converge(ProblemBinder.Bind(problem.Definition), quanta, cancellation)).Summarise(quanta)
            : throw new ProblemException(null, "the number of quanta is not positive", "give a whole number, 1 or more");
    }
}

/// <summary>An eigenstate of the undriven Hamiltonian.</summary>
/// <param name="Label">The quanta in each qubit and normal mode.</param>
/// <param name="Energy">Above the level without quanta.</param>
/// <param name="Weight">How much of the labelled product of qubit levels and normal-mode photons it holds.</param>
/// <param name="DecayRate">The rate at which the jumps take it to other levels, by the golden rule.</param>
public sealed record DressedLevel(IReadOnlyDictionary<string, int> Label, double Energy, double Weight, double DecayRate);

/// <summary>A qubit while all else is empty.</summary>
/// <param name="Name">Its mode.</param>
/// <param name="Transitions">The frequencies from level 0 to 1, from 1 to 2, and so on.</param>
/// <param name="Linewidth">The full width of the first transition, from decay and dephasing.</param>
/// <param name="Lifetime">T1 between the dressed levels 0 and 1, Purcell decay included. Infinite without decay.</param>
public sealed record DressedQubit(string Name, IReadOnlyList<double> Transitions, double Linewidth, double Lifetime)
{
    /// <summary>The frequency from g to e.</summary>
    public double Frequency => Transitions[0];

    /// <summary>The second transition less the first, or null with two levels.</summary>
    public double? Anharmonicity => Transitions.Count > 1 ? Transitions[1] - Transitions[0] : null;
}

/// <summary>A normal mode of the oscillators.</summary>
/// <param name="Name">The oscillator that it is named after: the one that it holds most of, no name being given twice.</param>
/// <param name="Frequency">From the Hamiltonian alone.</param>
/// <param name="DampedFrequency">The centre of its line, which the loss of overlapping modes pulls.</param>
/// <param name="Linewidth">The full width of that line: the rate at which its energy decays, plus any dephasing.</param>
/// <param name="Shares">How much of its quantum is in each of the problem's modes.</param>
public sealed record NormalMode(string Name, double Frequency, double DampedFrequency, double Linewidth, IReadOnlyDictionary<string, double> Shares);

/// <summary>How far a qubit's state moves another frequency. The χ of a term χ σz a†a is half of the full shift.</summary>
/// <param name="Qubit">The qubit.</param>
/// <param name="Mode">A normal mode, or another qubit, whose shift is their ZZ coupling.</param>
/// <param name="FullShift">The mode's frequency with the qubit in e, less that with it in g.</param>
/// <param name="FullShiftOfF">The same from g to f, or null with two levels.</param>
public sealed record DispersiveShift(string Qubit, string Mode, double FullShift, double? FullShiftOfF);

/// <summary>The photon number (Δ/2g)² at which the dispersive approximation fails.</summary>
/// <param name="Qubit">The qubit.</param>
/// <param name="Oscillator">A bare oscillator.</param>
/// <param name="Detuning">Δ, the bare qubit's frequency less the bare oscillator's.</param>
/// <param name="Coupling">g = |⟨e,0|H|g,1⟩|, which includes a transmon's charge matrix element.</param>
public sealed record CriticalPhotonNumber(string Qubit, string Oscillator, double Detuning, double Coupling)
{
    /// <summary>(Δ/2g)².</summary>
    public double Photons => Math.Pow(Detuning / (2 * Coupling), 2);
}
