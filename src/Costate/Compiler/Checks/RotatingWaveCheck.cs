using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Checks;

/// <summary>
/// Looks at what the rotating-wave approximation drops: refuses what it deletes, and reports the rest.
/// </summary>
internal static class RotatingWaveCheck
{
    private const string OtherFrames =
        "or remove rwa = true and write the problem in its rotating frame or in the laboratory frame";

    // An element is near resonance if it is detuned by less than this share of the lowest mode frequency.
    private const double NearResonance = 0.05;

    // The angle by which a modulated coefficient must turn a dropped transition to be remarked on.
    private const double PumpedAngle = 0.02;

    public static List<Notice> Check(LoweredProblem lowered)
    {
        var parts = Parts(lowered).ToList();

        // In the laboratory frame of a full model, a constant force only displaces an oscillator.
        bool IsForce(Part part) => part.Product.Factors is [{ IsLadder: true }] && !part.Tone.Node.Has(Traits.Time);
        RefuseDeletedTerms(
            lowered.Problem.Definition.RotatingWaveSearch ? parts.FindAll(part => !IsForce(part)) : parts
        );

        double lowestFrequency = Enumerable.Range(0, lowered.Problem.Modes.Count).Min(mode => Frequency(lowered, mode));
        var dropped = parts.FindAll(part => !part.Dropped.IsZero);
        var amplitudes = TimeScan.Largest(
            [.. dropped.Select(part => part.Tone.Amplitude)],
            lowered.Values,
            lowered.Duration
        );
        var nearest = dropped
            .SelectMany((part, k) => Transitions(lowered, part, amplitudes[k]))
            .Where(element => element.Size > 0)
            .OrderByDescending(element => element.Size / element.Detuning)
            .ToList();
        if (nearest.Count == 0)
        {
            return [new("rwa drops nothing")];
        }

        string Shown(double frequency) => lowered.Problem.Frequency(frequency).ToString(3);
        string Describe(Transition element)
        {
            string detuning = element.Detuning == 0 ? "in resonance" : $"{Shown(element.Detuning)} from resonance";
            return $"an element of {Shown(element.Size)} that is {detuning}";
        }

        bool Matters(Transition element) =>
            element.Detuning < 2 * element.Size
            || (element.Size > 1e-3 * element.Detuning && element.Detuning < NearResonance * lowestFrequency);

        List<Notice> notices =
        [
            new($"rwa drops {nearest.Count} matrix elements; the one that matters most is {Describe(nearest[0])}"),
        ];
        foreach (var element in nearest.Where(Matters).DistinctBy(element => element.At))
        {
            notices.Add(
                new($"rwa drops {Describe(element)}; compare with a run without rwa", IsWarning: true, element.At)
            );
        }

        return notices;
    }

    /// <summary>The dropped elements of a part whose coefficient reaches <paramref name="amplitude"/>.</summary>
    private static IEnumerable<Transition> Transitions(LoweredProblem lowered, Part part, double amplitude)
    {
        double[] energies = lowered.System([]).Generator.Energies;
        double carrier = part.Tone.Frequency is { } frequency ? part.Tone.Quanta * lowered.Values.Real(frequency) : 0;
        var modulation = new Modulation(part.Tone.Amplitude, lowered);
        foreach (var (row, column, value) in part.Dropped.Elements)
        {
            // A coefficient that oscillates at the detuning drives the element in resonance after all.
            double detuning = energies[row] - energies[column] - carrier;
            double least = Math.Max(PumpedAngle / value.Magnitude, 8 * amplitude / Math.Abs(detuning));
            bool pumped = modulation.At(detuning) > least;
            yield return new(part.At, amplitude * value.Magnitude, pumped ? 0 : Math.Abs(detuning));
        }
    }

    private static double Frequency(LoweredProblem lowered, int mode) =>
        lowered.Splitting(mode, []) is >= 0 and var frequency
            ? frequency
            : throw new ProblemException(
                lowered.Problem.SzInHamiltonian.GetValueOrDefault(mode) ?? lowered.Problem.Modes[mode].At,
                "rwa counts levels as quanta, "
                    + $"but level 1 of '{lowered.Problem.Modes[mode].Name}' lies below its level 0",
                $"write its energy as w * n(...) with w positive (sz is +1 on level 0), {OtherFrames}"
            );

    private static IEnumerable<Part> Parts(LoweredProblem lowered) =>
        from summand in lowered.Problem.Hamiltonian.Index()
        from term in summand.Item.Operator.Terms
        where !term.Product.IsIdentity
        from tone in Carriers.Split(term.Coefficient)!
        let whole = lowered.Matrices.Of(term.Product)
        let resonant = MasterEquation.Resonant(tone, term.Product)
        let kept = resonant is null ? new(whole.Dimension, []) : lowered.Matrices.Of(term.Product, resonant.Change)
        select new Part(
            summand.Index,
            summand.Item.At,
            tone,
            term.Product,
            resonant is { Change: null } || !kept.IsZero,
            SparseMatrix.Sum(whole.Dimension, [(1, whole), (-1, kept)])
        );

    // Brackets may hold several physical terms. Those differ in their pulses, their modes or the parity of their order.
    private static void RefuseDeletedTerms(List<Part> parts)
    {
        var terms = parts.GroupBy(part =>
            (
                part.Summand,
                Pulses: string.Join(
                    " and ",
                    Node.Beneath([part.Tone.Amplitude], node => node.Op != Op.Pulse)
                        .Where(node => node.Op == Op.Pulse)
                        .Select(node => $"'{node.Payload}'")
                ),
                Modes: string.Join(',', part.Product.Factors.Select(factor => factor.Mode).Distinct()),
                Order: part.Product.Factors.Count(factor => factor.IsLadder) % 2
            )
        );
        foreach (
            var term in terms.Where(term => !term.Any(part => part.Survives) && term.Any(part => !part.Dropped.IsZero))
        )
        {
            string deleted = term.Key.Pulses == "" ? "this term" : $"the term of {term.Key.Pulses}";
            bool hasCarrier = term.Any(part => part.Tone.Carrier is not null);
            throw new ProblemException(
                term.First().At,
                $"rwa would delete {deleted} entirely: no part of it conserves the number of excitations",
                hasCarrier
                    ? $"a carrier counts as one quantum, so drive an operator that adds one, {OtherFrames}"
                    : $"make a drive a pulse with a carrier, {OtherFrames}"
            );
        }
    }

    private readonly record struct Transition(SourcePosition? At, double Size, double Detuning);

    private sealed record Part(
        int Summand,
        SourcePosition? At,
        Tone Tone,
        Product Product,
        bool Survives,
        SparseMatrix Dropped
    );
}
