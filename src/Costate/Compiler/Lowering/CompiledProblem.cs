using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>
/// A bound problem with its master equation, ready to be lowered in any basis. It is used by one thread at a time.
/// </summary>
internal sealed class CompiledProblem(BoundProblem problem)
{
    // A search goes back and forth between a working basis and a few larger ones.
    private const int BasesKept = 6;

    // The dressed levels of one wide basis can take hundreds of megabytes.
    private const int WideBasesKept = 4;

    private readonly MatricesCache _bases = new(problem.Modes, BasesKept);
    private readonly MatricesCache _wideBases = new(problem.Modes, WideBasesKept);

    public BoundProblem Problem { get; } = problem;

    public MasterEquation Equation { get; } = MasterEquation.Of(problem);

    public LoweredProblem Lower(Truncation truncation, Valuation values, Allowance? allowance = null) =>
        new(Problem, Equation, truncation, _bases.Of(truncation, values), values)
        {
            Allowance = allowance ?? Allowance.Unlimited,
            WideBases = _wideBases,
        };
}
