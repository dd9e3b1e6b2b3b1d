using Costate.Compiler.Algebra;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>
/// Binds the undriven Hamiltonian, for expressions that need it, perhaps before the pulses are bound.
/// </summary>
internal sealed class DressingBinder(BindingContext context)
{
    private const string What = "the Hamiltonian";

    private Dressing? _dressing;

    /// <summary>
    /// The nodes that a dressed state depends on, once <see cref="NoteHamiltonian"/> has been called.
    /// </summary>
    public IReadOnlyList<Node> Coefficients { get; private set; } = [];

    public void NoteHamiltonian(OperatorSum hamiltonian)
    {
        var driven = hamiltonian.WithDeviceDerivatives(context.Modes.All).Coefficients;
        Coefficients = [.. driven.Select(node => Undriven.Coefficient(node, context.Initial))];
    }

    /// <param name="at">The expression that needs it.</param>
    public Dressing Bind(SourcePosition? at)
    {
        if (context.Scope.DropsPulses)
        {
            throw new ProblemException(
                at,
                "this needs the dressed levels, but is itself part of what defines them: "
                    + "the modes and the Hamiltonian without pulses",
                "use it only in carriers, jumps, states, results, or a term that a pulse multiplies"
            );
        }

        return _dressing ??= context.Scope.WithoutPulses(() => BindUndriven(at));
    }

    private Dressing BindUndriven(SourcePosition? at)
    {
        var definition = context.Definition;
        foreach (var mode in definition.Modes)
        {
            context.Modes.Find(mode.Name, at);
        }

        var start = definition.Hamiltonian.Start();
        var hamiltonian = context.Expressions.Operator(definition.Hamiltonian, What);
        hamiltonian.Dimension.Match(context.Units.Frequency, What, start);
        Dependence.Forbid(hamiltonian.Sum.Coefficients, Traits.State | Traits.Late, What, start);

        Term AtStart(Term term) => new(Undriven.Coefficient(term.Coefficient, context.Initial), term.Product);
        var undriven = new OperatorSum(hamiltonian.Sum.Terms.Select(AtStart));
        foreach (var node in undriven.Coefficients)
        {
            context.Requirements.Add(node, _ => true, start, $"{What} is not finite", "look for a division by zero");
        }

        undriven = new([.. undriven.Terms, .. new BlochSiegertShifts(context).Of(undriven).Terms]);
        return new(undriven, definition.RotatingWave, [.. undriven.Variables(mode => context.Modes[mode])]);
    }
}
