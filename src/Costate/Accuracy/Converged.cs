using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>An evaluation that can be reported, with the estimated errors of its outputs.</summary>
/// <param name="Evaluation">The model whose numbers stand.</param>
/// <param name="Truncation">The errors from the basis and the rank; null if neither is truncated by the solver.</param>
/// <param name="Stepping">The errors from time stepping.</param>
/// <param name="Tried">Every model solved on the way.</param>
internal sealed record Converged(
    Evaluation Evaluation,
    double[]? Truncation,
    double[] Stepping,
    IReadOnlyList<Evaluation> Tried
)
{
    /// <summary>Why a figure misses its accuracy, if the shortest time steps were not enough.</summary>
    public string? Shortfall { get; init; }

    /// <summary>The same, or a fault if it misses its accuracy.</summary>
    public Converged Accurate() =>
        Shortfall is null
            ? this
            : throw new NumericalException(
                Shortfall,
                "loosen its accuracy, write it so that no large numbers cancel, or set [solver] tolerance to take the "
                    + "steps literally"
            );
}
