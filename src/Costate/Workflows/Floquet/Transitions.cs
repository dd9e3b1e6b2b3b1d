using Costate.Numerics.Threading;
using Costate.Workflows.Floquet;

namespace Costate;

/// <summary>
/// The avoided crossings that levels g, e and f of a transmon or fluxonium meet as its resonator fills, in ns and
/// rad/ns. The field is a classical drive, without the rotating-wave approximation (Dumas et al., arXiv:2402.06615).
/// </summary>
/// <include file="../../Examples.xml" path="examples/example[@name='Transitions']"/>
public sealed record Transitions
{
    private Transitions(ProbedCircuit probed, ConvergedCrossings converged, TransitionSettings settings) =>
        (Probed, Converged, Settings) = (probed, converged, settings);

    /// <summary>The crossings at one offset charge, by rising photons.</summary>
    public IReadOnlyList<AvoidedCrossing> Crossings => Converged.Crossings;

    /// <summary>A transmon's crossings at offset charges from 0 to 1/2, in steps of 1/16.</summary>
    public IReadOnlyList<AvoidedCrossing> OverOffsetCharge { get; private init; } = [];

    /// <summary>The first crossing of g or e at any offset charge, or null if they meet none.</summary>
    public AvoidedCrossing? First { get; private init; }

    /// <summary>Remarks on what is left out, and on crossings beyond a wide one that have not settled.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>The reasons not to trust these numbers.</summary>
    public IReadOnlyList<string> Doubts { get; private init; } = [];

    internal ProbedCircuit Probed { get; }

    internal ConvergedCrossings Converged { get; }

    internal TransitionSettings Settings { get; }

    /// <summary>Follows the Floquet modes of a problem's circuit as the photons grow.</summary>
    /// <param name="problem">The problem. Its <c>rwa</c>, levels, states, results and costs play no part.</param>
    /// <param name="settings">The choices.</param>
    /// <param name="options">The threads and the cancellation.</param>
    /// <exception cref="ProblemException">
    /// The problem or a setting is wrong, or it has no circuit, no coupling to a resonator, or no carrier.
    /// </exception>
    public static Transitions Of(Problem problem, TransitionSettings? settings = null, RunOptions? options = null)
    {
        var plain = Converge(problem, settings ?? new(), options?.Cancellation ?? default);
        var (converged, photons) = (plain.Converged, plain.Settings.Photons);
        var offsets = converged.OffsetCharge is null ? [] : CrossingFinder.OffsetCharges;
        var scans = new List<AvoidedCrossing>[offsets.Count];
        Workers(options)
            .ForEach(scans.Length, k =>
                scans[k] =
                    offsets[k] == converged.OffsetCharge
                        ? converged.Crossings
                        : converged.Smaller.Scan(offsets[k], photons)
            );
        List<AvoidedCrossing> scanned = [.. scans.SelectMany(scan => scan)];
        string Moving(AvoidedCrossing crossing) =>
            FormattableString.Invariant(
                $"from {crossing.Photons:f1} photons on, the crossings of {LevelName(crossing.From)} still move "
            ) + $"between {converged.Smaller.Circuit.Levels} and {converged.Larger.Circuit.Levels} levels";
        var moving = converged.Moving.ToLookup(converged.IsBeyondIonisation, Moving);
        return plain with
        {
            OverOffsetCharge = scanned,
            First = converged.Smaller.First([.. converged.Crossings, .. scanned], photons),
            Warnings = [.. plain.Probed.Warnings, .. moving[true].Select(text => $"{text}, beyond a wide one")],
            Doubts = [.. moving[false]],
        };
    }

    /// <summary>
    /// <see cref="First"/> alone, which bounds the photons of a readout. It is quicker than <see cref="Of"/>, because
    /// each offset charge is followed only as far as the first crossing so far.
    /// </summary>
    internal static AvoidedCrossing? FirstOf(
        Problem problem,
        TransitionSettings settings,
        CancellationToken cancellation
    )
    {
        var converged = Converge(problem, settings, cancellation).Converged;
        var found = converged.Crossings.FindAll(each => each.From < CrossingFinder.Computational);
        foreach (double offsetCharge in converged.OffsetCharge is null ? [] : CrossingFinder.OffsetCharges)
        {
            double photons = found.Select(each => each.Photons).Append(settings.Photons).Min();
            found.AddRange(converged.Smaller.Scan(offsetCharge, photons, CrossingFinder.Computational));
        }

        return converged.Smaller.First(found, settings.Photons);
    }

    internal static string LevelName(int level) => level < CrossingFinder.Watched ? $"{"gef"[level]}" : $"{level}";

    internal static WorkerPool Workers(RunOptions? options) =>
        new(Math.Clamp(options?.Threads ?? int.MaxValue, 1, Environment.ProcessorCount));

    private static Transitions Converge(Problem problem, TransitionSettings settings, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(problem);
        settings.Check();
        var probed = new ProbedCircuit(problem.Definition, settings);
        return new(probed, new(probed, settings, cancellation), settings);
    }
}
