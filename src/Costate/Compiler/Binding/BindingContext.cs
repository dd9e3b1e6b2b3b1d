using Costate.Language.Definitions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>
/// The parts of the binder of one problem. Entries refer to each other in any order, so each part needs the rest.
/// </summary>
internal sealed class BindingContext
{
    public BindingContext(Definition definition)
    {
        Definition = definition;
        Scope = new(Graph);
        Variables = new(Graph);
        Initial = new(Graph, Variables.Start);
        Requirements = new(Initial);
        Units = new(this);
        Modes = new(this);
        States = new(this);
        Dressing = new(this);
        Expressions = new(this);
        Scalars = new(this);
        Detectors = new(this);
    }

    public Definition Definition { get; }
    public Graph Graph { get; } = new();
    public Scope Scope { get; }
    public FreeVariables Variables { get; }

    /// <summary>The values as the problem gives them.</summary>
    public Valuation Initial { get; }
    public Requirements Requirements { get; }
    public UnitInference Units { get; }
    public ModeTable Modes { get; }
    public StateTable States { get; }
    public DressingBinder Dressing { get; }
    public ExpressionBinder Expressions { get; }
    public ScalarBinder Scalars { get; }
    public DetectorBinder Detectors { get; }
    public List<Notice> Warnings { get; } = [];

    /// <summary>The envelope of each pulse that has been bound.</summary>
    public Dictionary<string, ScalarValue> Envelopes { get; } = [];
}
