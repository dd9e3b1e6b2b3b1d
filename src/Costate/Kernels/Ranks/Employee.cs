namespace Costate.Kernels.Ranks;

/// <summary>Work for another rank. It is sent there as a <see cref="Parcel"/>.</summary>
internal interface IService
{
    /// <param name="employer">The rank that asked for it.</param>
    /// <param name="team">The ranks that were hired with this one.</param>
    void Perform(Employer employer, Team team);
}

/// <summary>The first letter to a hired rank.</summary>
internal sealed record Contract(IService Service, int Ranks);

/// <summary>What ended a service, to be thrown again where it was asked for.</summary>
internal sealed record Mishap(Type Kind, SourcePosition? Position, string Cause, string Fix)
{
    public static Mishap Of(Exception fault, int rank) => fault switch
    {
        ProblemException problem => new(fault.GetType(), problem.Position, problem.Cause, problem.Fix),
        NumericalException numerical => new(fault.GetType(), null, numerical.Cause, numerical.Fix),
        _ => new(fault.GetType(), null, $"Rank {rank} failed: {fault}", ""),
    };

    public Exception ToException() =>
        Kind == typeof(ProblemException) ? new ProblemException(Position, Cause, Fix)
        : Kind == typeof(NumericalException) ? new NumericalException(Cause, Fix)
        : new InvalidOperationException(Cause);
}

/// <summary>
/// A hired rank, as its employer sees it. However the service ends, each side's last letter is an empty one and is
/// read by the other, so nothing is left on the wire for the next service.
/// </summary>
internal sealed class Employee : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Wire _wire;
    private readonly int _rank;
    private readonly CancellationToken _cancellation;
    private readonly CancellationTokenRegistration _onCancellation;
    private bool _isDismissed;
    private bool _hasLeft;

    public Employee(Wire wire, int rank, Contract contract, CancellationToken cancellation)
    {
        (_wire, _rank, _cancellation) = (wire, rank, cancellation);
        Send(contract);
        _onCancellation = cancellation.Register(Dismiss);
    }

    public void Send(object letter) => Post(Parcel.Pack(letter));

    /// <summary>The rank's next letter. If its service failed instead, that fault is thrown here.</summary>
    public T Receive<T>()
    {
        if (Next() is not { } letter)
        {
            _cancellation.ThrowIfCancellationRequested();
            throw new InvalidOperationException($"Rank {_rank} left without an answer.");
        }

        return Parcel.Unpack<object>(letter) switch
        {
            Mishap mishap => throw mishap.ToException(),
            var answer => (T)answer,
        };
    }

    /// <summary>Calls the service off, if it has not ended.</summary>
    public void Dismiss() => Post([]);

    public void Dispose()
    {
        _onCancellation.Dispose();
        Dismiss();
        while (Next() is not null)
        {
        }
    }

    private byte[]? Next()
    {
        byte[] letter = _hasLeft ? [] : _wire.ReceiveCounted<byte>(_rank, Channel.Letters).Values;
        _hasLeft = letter.Length == 0;
        return _hasLeft ? null : letter;
    }

    private void Post(byte[] letter)
    {
        lock (_gate)
        {
            if (!_isDismissed)
            {
                _isDismissed = letter.Length == 0;
                _wire.SendCounted<byte>(_rank, Channel.Letters, letter);
            }
        }
    }
}
