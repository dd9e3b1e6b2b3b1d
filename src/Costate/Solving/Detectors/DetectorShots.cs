using Costate.Language.Graphs;

namespace Costate;

/// <summary>
/// What a detector's single shots look like. Signals are in standard deviations of the noise. Two states give one
/// signal, and more give two, or three if their fields span so many.
/// </summary>
public sealed record DetectorShots
{
    internal DetectorShots() { }

    /// <summary>The names of its states. The lists here follow their order.</summary>
    public IReadOnlyList<string> States { get; internal init; } = [];

    /// <summary>For each state, the probability that a shot from it is read as each.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Assignment { get; internal init; } = [];

    /// <summary>The mean, over the states, of the probability of being read as another.</summary>
    public double ReadoutError => Budget.Overlap + Budget.Decay + Budget.Transitions;

    /// <summary>The causes of that error.</summary>
    public ReadoutBudget Budget { get; internal init; } = new(0, 0, 0);

    /// <summary>
    /// For each state, the probability that the qubit is in its level at the end; NaN if it starts in no single level.
    /// </summary>
    public IReadOnlyList<double> Survival { get; internal init; } = [];

    /// <summary>For each state, the mean of each signal.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Means { get; internal init; } = [];

    /// <summary>Where one state's region ends and the next begins, if there is one signal.</summary>
    public IReadOnlyList<double> Thresholds { get; internal init; } = [];

    /// <summary>The values of the first signal, and of any second, at which the histograms are given.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Axes { get; internal init; } = [];

    /// <summary>
    /// For each state, its probability density on that grid, with the first signal varying fastest. It is 0 where it
    /// is too small to be resolved.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>> Histograms { get; internal init; } = [];

    /// <summary>
    /// The state that a shot at each point of the grid is read as, or -1 where no shot falls. Empty for three signals.
    /// </summary>
    public IReadOnlyList<int> Regions { get; internal init; } = [];

    /// <summary>w(t) for each signal, in the frame of the Hamiltonian.</summary>
    internal Curves? Weights { get; init; }
}

/// <summary>The parts of a readout error.</summary>
public sealed record ReadoutBudget
{
    internal ReadoutBudget(double overlap, double decay, double transitions) =>
        (Overlap, Decay, Transitions) = (overlap, decay, transitions);

    /// <summary>What the noise alone would cause, if each state kept to its mean signal.</summary>
    public double Overlap { get; }

    /// <summary>The shots that are read wrongly after one of the qubit's own jumps has changed its level.</summary>
    public double Decay { get; }

    /// <summary>
    /// The rest: transitions that the pulse or the resonator causes, and fields that are not coherent. Squeezing can
    /// make it negative.
    /// </summary>
    public double Transitions { get; }
}
