using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>The matrices of the last few bases, for as long as no free variable changes them.</summary>
internal sealed class MatricesCache(IReadOnlyList<BoundMode> modes, int kept)
{
    private readonly List<(Truncation Truncation, Matrices Matrices)> _cache = [];

    public Matrices Of(Truncation truncation, Valuation values)
    {
        int index = _cache.FindIndex(known => known.Truncation.SameAs(truncation) && known.Matrices.HoldAt(values));
        if (index >= 0)
        {
            return _cache[index].Matrices;
        }

        var matrices = new Matrices(modes, Basis.Of(truncation), values);
        _cache.Add((truncation, matrices));
        if (_cache.Count > kept)
        {
            _cache.RemoveAt(0);
        }

        return matrices;
    }
}
