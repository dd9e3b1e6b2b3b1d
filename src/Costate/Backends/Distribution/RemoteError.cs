using Costate.Numerics.Faults;

namespace Costate.Backends.Distribution;

internal enum RemoteErrorKind
{
    Problem,
    Numerical,
    TooManySteps,
    Internal,
}

/// <summary>What ended a service, to be thrown again where it was asked for.</summary>
internal sealed record RemoteError(RemoteErrorKind Kind, SourcePosition? Position, string Cause, string Fix)
{
    public static RemoteError Of(Exception fault, int rank) =>
        fault switch
        {
            ProblemException problem => new(RemoteErrorKind.Problem, problem.Position, problem.Cause, problem.Fix),
            NumericalException { Kind: FaultKind.TooManySteps } steps => new(
                RemoteErrorKind.TooManySteps,
                null,
                steps.Cause,
                steps.Fix
            ),
            NumericalException numerical => new(RemoteErrorKind.Numerical, null, numerical.Cause, numerical.Fix),
            _ => new(RemoteErrorKind.Internal, null, $"Rank {rank} failed: {fault}", ""),
        };

    public Exception ToException() =>
        Kind switch
        {
            RemoteErrorKind.Problem => new ProblemException(Position, Cause, Fix),
            RemoteErrorKind.Numerical => new NumericalException(Cause, Fix),
            RemoteErrorKind.TooManySteps => new NumericalException(Cause, Fix) { Kind = FaultKind.TooManySteps },
            _ => new InvalidOperationException(Cause),
        };
}
