using Costate.Compiler.Algebra;
using Costate.Compiler.Modes;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>Checks a whole definition, section by section.</summary>
internal sealed class ProblemBinder
{
    public const int MostSamples = 2_000_000;

    private const int MostModes = 100;

    private readonly Definition _definition;
    private readonly BindingContext _context;
    private readonly DeviceBinder _device;
    private readonly List<PulseBinder> _pulses;
    private readonly List<Slot> _slots = [];

    private ProblemBinder(Definition definition)
    {
        _definition = definition;
        _context = new(definition);
        _device = new(_context);
        _pulses = [.. definition.Pulses.Select(entry => new PulseBinder(_context, entry))];

        Declare("parameters", definition.Parameters, (entry, _) => _device.Parameter(entry));
        Declare("modes", definition.Modes, (entry, index) =>
            _context.Modes.Define(index, ModeBinder.Bind(_context, entry))
        );
        Declare("pulses", definition.Pulses, (_, index) => _pulses[index].Bind());
        Declare("operators", definition.Operators, (entry, _) =>
            _context.Expressions.Operator(entry.Value, $"'{entry.Name}'")
        );
        Declare("states", definition.States, (entry, _) => State(entry));
        Declare("series", definition.Series, (entry, _) =>
            _context.Scalars.Bind(entry.Value, $"the series '{entry.Name}'")
        );
        Declare("results", definition.Results, (entry, _) => Number(entry.Value, $"the result '{entry.Name}'"));
    }

    public static BoundProblem Bind(Definition definition) =>
        definition.Modes.Count switch
        {
            0 => throw new ProblemException(
                definition.At,
                "the problem has no modes",
                "add a qubit, an oscillator or a transmon"
            ),
            > MostModes => throw new ProblemException(
                definition.Modes[MostModes].At,
                FormattableString.Invariant($"the problem has more than {MostModes} modes, which is the limit"),
                "model a bath by jumps, or by a few lossy modes"
            ),
            _ => Sealed(new ProblemBinder(definition).Bind()),
        };

    private static BoundProblem Sealed(BoundProblem problem)
    {
        problem.Graph.Seal();
        return problem;
    }

    private BoundProblem Bind()
    {
        var duration = _context.Units.Duration.Node;
        BindSections("parameters", "modes", "pulses");
        var hamiltonian = Scope.Within("the Hamiltonian", _definition.Hamiltonian.At, () =>
            _device.Generating(_definition.Hamiltonian, "the Hamiltonian")
        );
        hamiltonian.Dimension.Match(_context.Units.Frequency, "the Hamiltonian", _definition.Hamiltonian.Start());
        var sz = new Dictionary<int, SourcePosition?>(_context.Modes.SzUses);
        _context.Dressing.NoteHamiltonian(hamiltonian.Sum);
        var shifts = new BlochSiegertShifts(_context).Of(hamiltonian.Sum);
        var jumps = Each("jumps", _definition.Jumps, _device.Jump).ConvertAll(new JumpDressing(_context).Of);
        BindSections("operators", "states", "series", "results");
        var costs = Each("costs", _definition.Costs, Cost);
        var constraints = Each("constraints", _definition.Constraints, Constraint);
        _context.Detectors.CheckAll();
        var sample = _definition.Sample is null
            ? null
            : _context.Scalars.Positive(_definition.Sample, "sample", _context.Units.Time);
        if (sample is not null)
        {
            _context.Scalars.Count(duration, sample, "samples", MostSamples, _definition.Sample!.At);
        }

        double? step = SettingsBinder.Bind(_context);
        var pulses = _pulses.ConvertAll(pulse => pulse.Finish());
        var data = new DataBinder(_context).Bind();
        WarnOfUnused();
        var problem = new BoundProblem
        {
            Definition = _definition,
            Graph = _context.Graph,
            HasUnits = _context.Units.HasUnits,
            Start = _context.Variables.Start,
            Pulses = pulses,
            FreeParameters = _device.FreeParameters(),
            Modes = _context.Modes.All,
            LevelsNamed = _context.Modes.LevelsNamed,
            Hamiltonian = shifts.Terms.Count == 0 ? hamiltonian.Summands : [.. hamiltonian.Summands, new(shifts, null)],
            SzInHamiltonian = sz,
            Jumps = jumps,
            Duration = duration,
            Sample = sample,
            FixedStep = step,
            States =
            [
                .. Section("states").Select(slot => new BoundState(slot.Entry.Name, ((StateValue)slot.Value!).State)),
                .. _context.States.Added,
            ],
            Series = Outputs("series"),
            Results = Outputs("results"),
            Parameters = Outputs("parameters"),
            Costs = costs,
            Constraints = [.. constraints, .. _pulses.Select(pulse => pulse.MaxConstraint()).OfType<BoundConstraint>()],
            Requirements = _context.Requirements.Kept,
            Warnings = [.. _context.Warnings.Distinct()],
        };
        return _definition.ReadsData
            ? problem with
            {
                Series = data,
                Results = [],
                Costs = [],
                Constraints = [],
            }
            : problem;
    }

    private void Declare<T>(string section, IReadOnlyList<T> entries, Func<T, int, Value> bind)
        where T : Entry =>
        _slots.AddRange(
            entries.Select((entry, index) => _context.Scope.Declare(section, entry, () => bind(entry, index)))
        );

    private IEnumerable<Slot> Section(string section) => _slots.Where(slot => slot.Section == section);

    private void BindSections(params string[] sections)
    {
        foreach (var slot in sections.SelectMany(Section))
        {
            _context.Scope.Bind(slot);
        }
    }

    private static List<TBound> Each<T, TBound>(string section, IReadOnlyList<T> entries, Func<T, TBound> bind)
        where T : Entry =>
        [.. entries.Select(entry => Scope.Within($"{section}.{entry.Name}", entry.At, () => bind(entry)))];

    private List<Output> Outputs(string section) =>
        [
            .. Section(section)
                .Select(slot => new Output(
                    slot.Entry.Name,
                    ((ScalarValue)slot.Value!).Node,
                    slot.Value.Dimension.Settle(),
                    slot.Entry.At,
                    (slot.Entry as ResultEntry)?.Accuracy
                )
                {
                    Absolute = Absolute(slot),
                }),
        ];

    private static double Absolute(Slot slot) =>
        slot.Entry is not ResultEntry { Absolute: { } absolute } ? 0
        : slot.Value!.Dimension.Settle() == 0 ? absolute
        : throw new ProblemException(
            slot.Entry.At,
            $"an absolute error needs a pure number, and '{slot.Entry.Name}' has a unit",
            "divide the result by its unit"
        );

    private StateValue State(FormulaEntry entry)
    {
        var value = _context.Expressions.Bind(entry.Value);
        return value is StateValue state
            ? new(state.State with { At = entry.Value.Start() })
            : throw new ProblemException(
                entry.Value.Start(),
                $"'{entry.Name}' must be a state, but is {value.Kind}",
                "use fock, coherent, thermal or dressed"
            );
    }

    private ScalarValue Number(Syntax syntax, string what)
    {
        var (value, at) = (_context.Scalars.Bind(syntax, what), syntax.Start());
        return value.Node.Has(Traits.Time)
            ? throw new ProblemException(
                at,
                $"{what} must be a number, but is a series in time",
                "reduce it with final, at, integral, mean or peak"
            )
            : value with
            {
                Node = _context.Graph.Real(value.Node, new(what, at)),
            };
    }

    private Output Cost(FormulaEntry entry)
    {
        var cost = Number(entry.Value, $"the cost '{entry.Name}'");
        cost.Dimension.Match(Dimension.Pure, $"the cost '{entry.Name}'", entry.Value.Start());
        return new(entry.Name, cost.Node, 0, entry.At);
    }

    private BoundConstraint Constraint(ConstraintEntry entry)
    {
        string what = $"each side of the constraint '{entry.Name}'";
        var (valueSyntax, boundSyntax) = entry.IsLowerBound
            ? (entry.Larger, entry.Smaller)
            : (entry.Smaller, entry.Larger);
        var (value, bound) = (Number(valueSyntax, what), Number(boundSyntax, what));
        bound.Dimension.Match(value.Dimension, $"the bound of '{entry.Name}'", boundSyntax.Start());

        // "16 >= peak(n)" has its bound on the left.
        return bound.Node.Has(Traits.Free) && !value.Node.Has(Traits.Free)
            ? new(entry.Name, bound.Node, value.Node, !entry.IsLowerBound, value.Dimension.Settle(), entry.At)
            : new(entry.Name, value.Node, bound.Node, entry.IsLowerBound, value.Dimension.Settle(), entry.At);
    }

    private void WarnOfUnused()
    {
        foreach (var slot in _slots)
        {
            if (slot is { Used: false, Section: "parameters" or "pulses" or "operators" or "states" })
            {
                string text = $"nothing uses '{slot.Entry.Name}' of [{slot.Section}]";
                _context.Warnings.Add(new(text, IsWarning: true, slot.Entry.At));
            }
        }
    }
}
