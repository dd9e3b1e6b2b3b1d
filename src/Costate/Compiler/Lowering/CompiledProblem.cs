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

    private readonly List<(Truncation Truncation, Matrices Matrices)> _cache = [];

    public BoundProblem Problem { get; } = problem;

    public MasterEquation Equation { get; } = MasterEquation.Of(problem);

    public LoweredProblem Lower(Truncation truncation, Valuation values, Allowance? allowance = null) =>
        new(Problem, Equation, truncation, MatricesOf(truncation, values), values)
        {
            Allowance = allowance ?? Allowance.Unlimited,
        };

    private Matrices MatricesOf(Truncation truncation, Valuation values)
    {
        int index = _cache.FindIndex(known => known.Truncation.SameAs(truncation) && known.Matrices.HoldAt(values));
        if (index >= 0)
        {
            return _cache[index].Matrices;
        }

        var matrices = new Matrices(Problem.Modes, Basis.Of(truncation), values);
        _cache.Add((truncation, matrices));
        if (_cache.Count > BasesKept)
        {
            _cache.RemoveAt(0);
        }

        return matrices;
    }
}
