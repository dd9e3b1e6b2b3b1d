using Costate.Api.Building;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate;

public sealed partial class ProblemBuilder
{
    private readonly List<FormulaEntry> _states = [];
    private readonly List<DetectorEntry> _detectors = [];
    private readonly List<FormulaEntry> _series = [];
    private readonly List<ResultEntry> _results = [];
    private readonly List<FormulaEntry> _costs = [];
    private readonly List<ConstraintEntry> _constraints = [];
    private readonly List<IonisationEntry> _ionisation = [];

    /// <summary>Adds a pure initial state.</summary>
    public State State(string name, Ket initial) => AddState(name, initial.Formula);

    /// <summary>Adds a mixed initial state.</summary>
    public State State(string name, Mixture initial) => AddState(name, initial.Formula);

    /// <summary>Adds a detector of single shots.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="jump">The name of the jump whose output it measures.</param>
    /// <param name="efficiency">η, at most 1 for two states, and at most 0.5 for more.</param>
    /// <param name="states">The states that it tells apart.</param>
    /// <param name="weights">w(t) in the frame of the Hamiltonian; by default the matched filter.</param>
    /// <param name="threshold">Where it divides two states.</param>
    public Detector Detector(
        string name,
        string jump,
        Scalar efficiency,
        IReadOnlyList<State> states,
        Scalar? weights = null,
        DetectorThreshold threshold = DetectorThreshold.Best
    )
    {
        ArgumentNullException.ThrowIfNull(jump);
        ArgumentNullException.ThrowIfNull(states);
        List<NameSyntax> names = [.. states.Select(state => (NameSyntax)SyntaxOf(state.Formula))];
        var entry = new DetectorEntry(name, new(jump), SyntaxOf(efficiency.Formula), names)
        {
            Weights = SyntaxOf(weights),
            Threshold = threshold == DetectorThreshold.Best ? null : threshold,
        };
        return new(Declare(_detectors, entry));
    }

    /// <summary>Has optimisation and verification check at every offset charge how often a readout ionises.</summary>
    /// <param name="qubit">The transmon.</param>
    /// <param name="limit">The most probability that is allowed.</param>
    /// <param name="levels">The levels that are read out; by default g and e.</param>
    public void CheckIonisation(Transmon qubit, double limit, IReadOnlyList<int>? levels = null)
    {
        ArgumentNullException.ThrowIfNull(qubit);
        Declare(_ionisation, new(((NameSyntax)SyntaxOf(qubit.Formula)).Name, limit, levels?.ToList()));
    }

    /// <summary>Names a series in time, to record and to reuse.</summary>
    public Scalar Series(string name, Scalar value) => new(Declare(_series, new(name, SyntaxOf(value.Formula))));

    /// <summary>Adds a real number to report.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="value">Its formula.</param>
    /// <param name="accuracy">Overrides the solver's for it.</param>
    /// <param name="absolute">An error that a pure number may have however small it is.</param>
    public Scalar Result(string name, Scalar value, double? accuracy = null, double? absolute = null) =>
        new(Declare(_results, new(name, SyntaxOf(value.Formula), accuracy) { Absolute = absolute }));

    /// <summary>Adds a pure real term to the cost that is minimised.</summary>
    public void Cost(string name, Scalar value) => Declare(_costs, new(name, SyntaxOf(value.Formula)));

    /// <summary>Adds an inequality that the optimum must meet.</summary>
    public void Constraint(string name, Inequality inequality) =>
        Declare(
            _constraints,
            new(name, SyntaxOf(inequality.Smaller), SyntaxOf(inequality.Larger))
            {
                IsLowerBound = inequality.IsLowerBound,
            }
        );

    private State AddState(string name, Formula initial)
    {
        Declare(_states, new(name, SyntaxOf(initial)));
        return new(name, this);
    }
}
