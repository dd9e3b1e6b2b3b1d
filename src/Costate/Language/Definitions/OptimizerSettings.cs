namespace Costate;

/// <summary>The optimisation methods.</summary>
public enum OptimizerMethod
{
    /// <summary>L-BFGS-B: <c>"lbfgs"</c>, the default.</summary>
    Lbfgs,

    /// <summary>Adam: <c>"adam"</c>.</summary>
    Adam,

    /// <summary>Gradient descent with momentum: <c>"sgd"</c>.</summary>
    Sgd,
}

/// <summary>
/// The <c>[optimizer]</c> section. A setting left null takes its default; one of another method is refused.
/// </summary>
public sealed record OptimizerSettings
{
    /// <summary>The method.</summary>
    public OptimizerMethod Method { get; init; }

    /// <summary>The most iterations to take.</summary>
    public int? Iterations { get; init; }

    /// <summary>
    /// After a search on a cheaper stand-in, the most further iterations on the true problem. By default that depends
    /// on their work, and on how far the stand-in was off.
    /// </summary>
    public int? FinalIterations { get; init; }

    /// <summary>Stop once the cost is at or below this.</summary>
    public double? Target { get; init; }

    /// <summary>Stop once ten iterations together lower the cost by less than this fraction.</summary>
    public double? Tolerance { get; init; }

    /// <summary>L-BFGS-B: how many past steps estimate the curvature.</summary>
    public int? History { get; init; }

    /// <summary>Adam and SGD: the step size, in automatically scaled variables.</summary>
    public double? LearningRate { get; init; }

    /// <summary>Adam: the decay of the gradient's running mean.</summary>
    public double? Beta1 { get; init; }

    /// <summary>Adam: the decay of the squared gradient's running mean.</summary>
    public double? Beta2 { get; init; }

    /// <summary>SGD: the share of the last step that is kept.</summary>
    public double? Momentum { get; init; }
}
