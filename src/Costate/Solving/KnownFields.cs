using Costate.Compiler.Lowering;

namespace Costate.Solving;

/// <summary>
/// Keeps the most quanta of each state's last mean field. Several choices of a first model ask for them in a row, and
/// in the laboratory frame that solve takes longer than many of the state's own.
/// </summary>
internal sealed class KnownFields
{
    private readonly Dictionary<int, (Truncation Truncation, int[] Modes, double[] Variables, double[] Quanta)> _last =
    [];

    public double[] Quanta(
        int state,
        Truncation truncation,
        IReadOnlyList<int> modes,
        IReadOnlyList<double> variables,
        Func<double[]> solve
    )
    {
        bool isKnown =
            _last.TryGetValue(state, out var last)
            && last.Truncation.SameAs(truncation)
            && last.Modes.SequenceEqual(modes)
            && last.Variables.SequenceEqual(variables);
        return isKnown ? last.Quanta : (_last[state] = (truncation, [.. modes], [.. variables], solve())).Quanta;
    }
}
