namespace Costate.Numerics.Faults;

/// <summary>The cause of a fault, where a caller acts on it. The message is for people alone.</summary>
internal enum FaultKind
{
    Other,

    /// <summary>The same work might succeed with more memory.</summary>
    OutOfMemory,

    /// <summary>An output is not finite, which a better model might mend.</summary>
    NotFinite,

    /// <summary>A pass would need more steps than its limit.</summary>
    TooManySteps,
}

internal static class FaultKinds
{
    public static FaultKind Kind(this Exception fault) =>
        fault switch
        {
            ProblemException problem => problem.Kind,
            NumericalException numerical => numerical.Kind,
            _ => FaultKind.Other,
        };
}
