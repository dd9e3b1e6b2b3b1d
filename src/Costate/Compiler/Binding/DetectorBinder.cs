using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;

namespace Costate.Compiler.Binding;

/// <summary>Binds detectors, and the functions that read them.</summary>
internal sealed class DetectorBinder(BindingContext context)
{
    // The default weights of n states span n − 1 axes, and the work grows about twentyfold with each.
    private const int MostStatesByDefault = 4;

    private readonly Dictionary<string, BoundDetector?> _bound = [];

    private IReadOnlyList<DetectorEntry> Entries => context.Definition.Detectors;

    private Graph Graph => context.Graph;

    /// <summary>Checks every detector, once all that may use one has been bound.</summary>
    public void CheckAll()
    {
        var names = new HashSet<string>();
        foreach (var entry in Entries)
        {
            if (!Parser.IsName(entry.Name) || !names.Add(entry.Name))
            {
                throw new ProblemException(
                    entry.At,
                    $"'{Excerpt.Of(entry.Name)}' cannot be a name in [detectors]",
                    "use letters, digits and underscores, begin with a letter, and give each detector its own name"
                );
            }
        }

        foreach (var entry in Entries)
        {
            Bind(entry);
        }
    }

    public ScalarValue ReadoutError(Syntax detector) => Probability(new(Find(detector), null));

    public ScalarValue Assigned(List<Syntax> arguments)
    {
        var detector = Find(arguments[0]);
        var names = detector.States.Select(state => state.Name).ToList();
        int Place(Syntax state) => PlaceOf(state, names, $"a state of the detector '{detector.Entry.Name}'");
        return Probability(new(detector, (Place(arguments[1]), Place(arguments[2]))));
    }

    private static int PlaceOf(Syntax syntax, List<string> names, string what)
    {
        string? name = (syntax as NameSyntax)?.Name;
        return names.IndexOf(name ?? "") is >= 0 and var place
            ? place
            : throw new ProblemException(
                syntax.At,
                name is null ? $"expected the name of {what} here" : $"'{Excerpt.Of(name)}' is not {what}",
                names.Count == 0 ? "add it" : Spelling.Suggest(name ?? "", names)
            );
    }

    private static void CheckStates(DetectorEntry entry)
    {
        int count = entry.States.Count;
        if (count < 2)
        {
            throw new ProblemException(
                entry.At,
                $"the detector '{entry.Name}' needs at least two states to tell apart",
                "write, for example, states = [\"g\", \"e\"]"
            );
        }

        var names = new HashSet<string>();
        if (entry.States.FirstOrDefault(state => !names.Add(state.Name)) is { } twice)
        {
            throw new ProblemException(
                twice.At,
                $"the detector '{entry.Name}' lists '{Excerpt.Of(twice.Name)}' twice, and a state gives the same "
                    + "signal as itself",
                "list each state once"
            );
        }

        if (count > 2 && entry.Threshold == DetectorThreshold.Middle)
        {
            throw new ProblemException(
                entry.At,
                $"the detector '{entry.Name}' has more than two states, so it has regions and no threshold",
                "remove threshold; each shot goes to the likeliest state"
            );
        }

        if (count > MostStatesByDefault && entry.Weights is null)
        {
            throw new ProblemException(
                entry.At,
                $"the detector '{entry.Name}' has more than {MostStatesByDefault} states, which is the limit for the "
                    + "default weights",
                "give it weights, so that its shots lie in one plane"
            );
        }
    }

    private static List<int> ModesThatDiffer(List<DetectedState> states, IReadOnlyList<BoundMode> modes)
    {
        var labels = states.Select(state => state.Label).OfType<KetTerm>().ToList();
        bool Differs(int mode) =>
            labels.Count == states.Count
                ? labels.Exists(label => label.FactorOf(mode).Level != labels[0].FactorOf(mode).Level)
                : modes[mode].IsQubit || modes[mode].Device is not null;
        return [.. Enumerable.Range(0, modes.Count).Where(Differs)];
    }

    private ScalarValue Probability(ShotProbability probability) =>
        new(Graph.Reduction(probability, real: true), Dimension.Pure);

    private BoundDetector Find(Syntax name)
    {
        var entry = Entries[PlaceOf(name, [.. Entries.Select(each => each.Name)], "a detector in [detectors]")];
        return Bind(entry);
    }

    private BoundDetector Bind(DetectorEntry entry)
    {
        if (_bound.TryAdd(entry.Name, null))
        {
            _bound[entry.Name] = Scope.Within($"detectors.{entry.Name}", entry.At, () => BindAnew(entry));
        }

        return _bound[entry.Name]
            ?? throw new ProblemException(
                entry.At,
                $"the detector '{entry.Name}' is defined through itself",
                "use its readout error only in results, costs and constraints"
            );
    }

    private BoundDetector BindAnew(DetectorEntry entry)
    {
        var jumps = context.Definition.Jumps;
        int place = PlaceOf(entry.Jump, [.. jumps.Select(jump => jump.Name)], "a jump in [jumps]");
        CheckStates(entry);
        var jump = new DeviceBinder(context).Jump(jumps[place]);
        var root = jump.Rate.Apply(Op.Sqrt);
        List<DetectedState> states = [.. entry.States.Select(name => State(name, jumps[place]))];
        return new()
        {
            Entry = entry,
            Jump = place,
            States = states,
            Coupling = Efficiency(entry).Apply(Op.Sqrt) * root,
            Weights = entry.Weights is null
                ? [.. states.Skip(1).Select(state => root * (state.Field - states[0].Field))]
                : GivenWeights(entry),
            QubitModes = ModesThatDiffer(states, context.Modes.All),
        };
    }

    private DetectedState State(NameSyntax name, JumpEntry jump)
    {
        var state = ((StateValue)context.Scope.Bind(context.Scope.Find("states", "state", name), name.At)).State;
        if (state.LateClicks.Count > 0)
        {
            throw new ProblemException(
                name.At,
                $"the state '{name.Name}' has a click during the run, so it is no preparation for a detector",
                "give the detector states without apply, or apply it at t = 0"
            );
        }

        var field = context.Scalars.Bind(new CallSyntax("expect", [new(name), new(jump.Operator)]), "its field");
        var emission = Graph.Signal(new Reading(context.States.Find(name), new EmissionObservable()));
        var label = state is { Preparation: null, Terms: [{ Applied.IsIdentity: true } only] } ? only : null;
        return new(name.Name, field.Node, emission, label);
    }

    private Node Efficiency(DetectorEntry entry)
    {
        string what = $"the efficiency of '{entry.Name}'";
        var efficiency = context.Scalars.Constant(entry.Efficiency, what, Dimension.Pure);
        var (most, cause) =
            entry.States.Count == 2
                ? (1, $"{what} must be above 0 and at most 1")
                : (0.5, $"{what} must be above 0 and at most 0.5, since three or more states need both quadratures");
        context.Requirements.Add(
            efficiency,
            value => value > 0 && value <= most * (1 + 1e-12),
            entry.Efficiency.Start(),
            cause,
            "give the share of the output's power that one quadrature gets, as in efficiency = 0.4"
        );
        return efficiency;
    }

    private List<Node> GivenWeights(DetectorEntry entry)
    {
        string what = $"the weights of '{entry.Name}'";
        var (weights, dimension) = context.Scalars.Bind(entry.Weights!, what);
        Dependence.Forbid(weights, Traits.Late, what, entry.Weights!.Start());

        // Their size cancels, so any unit will do.
        dimension.Settle();
        return entry.States.Count == 2 ? [weights] : [weights, Complex.ImaginaryOne * weights];
    }
}
