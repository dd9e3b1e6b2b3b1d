using System.Collections.Concurrent;

namespace Costate.Kernels.Ranks;

/// <summary>The rank that hired this one, for the length of one service.</summary>
internal sealed class Employer(Cluster cluster, int rank) : IDisposable
{
    private readonly Lock _sending = new();
    private readonly BlockingCollection<byte[]> _letters = [];
    private readonly CancellationTokenSource _dismissal = new();

    /// <summary>Is cancelled when the service is no longer wanted.</summary>
    public CancellationToken Dismissal => _dismissal.Token;

    public void Send(object letter)
    {
        lock (_sending)
        {
            cluster.Wire.SendCounted<byte>(rank, Channel.Letters, Parcel.Pack(letter));
        }
    }

    public T Receive<T>() => Parcel.Unpack<T>(_letters.Take(Dismissal));

    /// <summary>Takes in letters until the dismissal.</summary>
    public void Listen()
    {
        while (cluster.Wire.ReceiveCounted<byte>(rank, Channel.Letters).Values is { Length: > 0 } letter)
        {
            _letters.Add(letter);
        }

        _dismissal.Cancel();
    }

    public void Perform(byte[] contract)
    {
        try
        {
            var (service, ranks) = Parcel.Unpack<Contract>(contract);
            service.Perform(this, new(cluster, ranks));
        }
        catch (OperationCanceledException) when (Dismissal.IsCancellationRequested)
        {
            // Nobody waits for an answer.
        }
        catch (Exception fault)
        {
            Send(Mishap.Of(fault, cluster.Wire.Rank));
        }

        cluster.Wire.SendCounted<byte>(rank, Channel.Letters, []);
    }

    public void Dispose()
    {
        _letters.Dispose();
        _dismissal.Dispose();
    }
}
