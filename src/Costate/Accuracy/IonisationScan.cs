using Costate.Compiler.Lowering.Ionisation;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Definitions;
using Costate.Representations;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Solves the <see cref="IonisationEquation"/> over offset charge. The problem itself would need a large basis and rank
/// for the field of an ionised qubit, at each of dozens of charges. docs/ionisation.md has the method.
/// </summary>
internal sealed class IonisationScan
{
    // A high level moves by some GHz over this range, and a field's photons spread its crossing over some 100 MHz.
    private const int Intervals = 32;
    private const int MostHalvings = 4;

    // A narrow resonance may show only its flank, so peaks down to this share of the limit get a closer look.
    private const double LeastPeak = 0.01;
    private const int MostPeaks = 4;

    // A peak is resolved once its neighbours have this share of its height.
    private const double Resolved = 0.7;

    private const double Tolerance = 1e-6;
    private const int FirstRungs = 8;

    // The highest rungs are dressed by the states above them.
    private const int SpareRungs = 3;

    // The levels reach this many depths of the well, beyond which they are nearly charge states and hardly couple.
    private const double DepthsOfWell = 2.5;
    private const int FewestLevels = 16;

    private readonly RunContext _run;
    private readonly IonisationEntry _entry;
    private readonly ProbedTransmon _probed;
    private readonly ReadoutNetwork _network;

    /// <exception cref="ProblemException">The problem is not a readout that can be checked.</exception>
    public IonisationScan(RunContext run, IReadOnlyList<double> variables, IonisationEntry entry)
    {
        (_run, _entry) = (run, entry);
        _probed = new(run.Problem, run.Problem.At(variables), entry);
        _network = new(_probed);
    }

    /// <summary>One for each entry of [ionisation].</summary>
    public static List<IonisationScan> Of(RunContext run, IReadOnlyList<double> variables) =>
        [.. run.Problem.Definition.Ionisation.Select(entry => new IonisationScan(run, variables, entry))];

    /// <summary>Refuses a check that cannot be made, so that no solve is spent before that is known.</summary>
    public static void RefuseImpossible(RunContext run) => Of(run, run.Problem.Start);

    /// <summary>One check for each level.</summary>
    public List<IonisationCheck> Run()
    {
        _run.Notices.Tell(new($"checking the ionisation of '{_entry.Name}' over offset charge"));
        int rungs = Rungs();
        var found = new SortedList<double, double[]>();
        void Add(List<double> charges)
        {
            var solved = new double[charges.Count][];
            _run.Resources.Workers.ForEach(charges.Count, k => solved[k] = Probabilities(charges[k], rungs));
            charges.Zip(solved).ToList().ForEach(each => found.Add(each.First, each.Second));
        }

        Add([.. Enumerable.Range(0, Intervals + 1).Select(k => 0.5 * k / Intervals)]);
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            Add(AroundPeaks(found.Keys, [.. found.Values.Select(ofLevels => ofLevels.Max())]));
        }

        IonisationCheck Check(int level, int place) =>
            new()
            {
                Qubit = _entry.Name,
                Level = level,
                Limit = _entry.Limit,
                OffsetCharges = [.. found.Keys],
                Probabilities = [.. found.Values.Select(each => each[place])],
            };
        return [.. _entry.Levels.Select(Check)];
    }

    /// <summary>The probability for each level, at one offset charge.</summary>
    public double[] At(double offsetCharge) => Probabilities(offsetCharge, Rungs());

    // A coherent state has under 1e-7 of its weight beyond.
    private static int RungsFor(double photons) => (int)(photons + (5.5 * Math.Sqrt(photons)) + 6);

    private List<double> AroundPeaks(IList<double> charges, double[] worst)
    {
        IEnumerable<int> Beside(int k) => new[] { k - 1, k + 1 }.Where(other => other >= 0 && other < worst.Length);
        var peaks = Enumerable
            .Range(0, worst.Length)
            .Where(k => worst[k] > LeastPeak * _entry.Limit && Beside(k).All(other => worst[other] <= worst[k]))
            .OrderByDescending(k => worst[k])
            .Take(MostPeaks)
            .Where(k => Beside(k).Any(other => worst[other] < Resolved * worst[k]));
        return [.. peaks.SelectMany(Beside, (k, other) => (charges[k] + charges[other]) / 2).Distinct()];
    }

    private int Rungs()
    {
        int rungs = FirstRungs;
        while (RungsFor(Solve(0, rungs).Max(each => each.Photons)) is var needed && needed > rungs)
        {
            rungs = needed;
        }

        return rungs;
    }

    private double[] Probabilities(double offsetCharge, int rungs) =>
        [.. Solve(offsetCharge, rungs).Select(each => each.Probability)];

    private List<(double Probability, double Photons)> Solve(double offsetCharge, int rungs)
    {
        // Above the well the levels come in pairs, at E_J + 4 E_C n² for the charges ±n.
        var (values, device) = (_probed.Values, _probed.Device);
        double charges = Math.Sqrt(((2 * DepthsOfWell) - 1) * values.Real(device.Ej) / (4 * values.Real(device.Ec)));
        int levels = Math.Max(FewestLevels, (int)(2 * charges));
        var pair = new DressedPair(
            _probed,
            offsetCharge,
            levels,
            (Math.Max(1, _entry.Levels.Max()), rungs + SpareRungs)
        );
        return [.. _entry.Levels.Select(level => Solve(new LadderStates(pair, _network, level, rungs)))];
    }

    private (double Probability, double Photons) Solve(LadderStates ladder)
    {
        double duration = _probed.Values.Real(_probed.Problem.Duration);
        var equation = new IonisationEquation(ladder, _network, _probed.Values, duration);
        var stepping = new Stepping(IntegrationMethod.DormandPrince8, Tolerance, null);
        using var pool = new StatePool(equation.Space);
        using var pass = new ForwardPass(equation, stepping, pool, interpolating: false, _run.Resources.Cancellation);
        var peak = new PeakPhotons(equation);
        equation.Start(pass.State);
        pass.Run(peak);
        return (equation.Probability(pass.State), peak.Value);
    }

    private sealed class PeakPhotons(IonisationEquation equation) : IStepObserver
    {
        public double Value { get; private set; }

        public void Observe(double from, double to, IStepper stepper) =>
            Value = Math.Max(Value, equation.Photons(stepper[0]));
    }
}
