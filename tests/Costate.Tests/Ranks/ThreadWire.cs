using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using Costate.Kernels.Ranks;

namespace Costate.Tests.Ranks;

/// <summary>Ranks as threads of this process. As MPI may, it ends no send before the matching receive, so an order that could deadlock does.</summary>
internal sealed class ThreadWire(ThreadWire.Switchboard board, int rank) : Wire
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public override int Rank => rank;

    public override int Size => board.Ranks;

    public Action? OnFirstSend { get; set; }

    /// <summary>Runs a job, and checks that it ends with nothing left on the wire.</summary>
    public static (T Outcome, Switchboard Board) Run<T>(int ranks, Func<Team, T> lead)
    {
        var board = new Switchboard(ranks);
        var running = Enumerable.Range(0, ranks).Select(rank => Task.Factory.StartNew(
            () => Cluster.Run(new ThreadWire(board, rank), 8e9, lead), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)).ToArray();
        Assert.True(Task.WaitAll(running, Patience), "the ranks wait for each other");
        Assert.Empty(board.Open);
        return (running[0].Result!, board);
    }

    public override nint StartSend(int rank, Channel channel, nint data, int bytes)
    {
        OnFirstSend?.Invoke();
        OnFirstSend = null;
        return board.Post(new(IsSend: true, Rank, rank, channel, data, bytes));
    }

    public override nint StartReceive(int rank, Channel channel, nint room, int bytes) => board.Post(new(IsSend: false, rank, Rank, channel, room, bytes));

    public override bool IsDone(nint transfer) => board.Fault is null ? board.Done.TryRemove(transfer, out _) : throw new InvalidOperationException("A rank aborted.", board.Fault);

    [DoesNotReturn]
    public override void Abort(Exception fault) => throw (board.Fault ??= fault);

    internal sealed record Transfer(bool IsSend, int From, int To, Channel Channel, nint Data, int Bytes);

    internal sealed class Switchboard(int ranks)
    {
        private readonly Lock _gate = new();
        private nint _posted;

        public int Ranks => ranks;

        public List<(nint Number, Transfer Transfer)> Open { get; } = [];

        public ConcurrentDictionary<nint, bool> Done { get; } = [];

        /// <summary>The bytes that each rank has sent on each channel.</summary>
        public Dictionary<(int Rank, Channel Channel), long> Sent { get; } = [];

        public Exception? Fault { get; set; }

        public nint Post(Transfer transfer)
        {
            lock (_gate)
            {
                (Transfer Send, Transfer Receive) Pair(Transfer other) => transfer.IsSend ? (transfer, other) : (other, transfer);
                int found = Open.FindIndex(other => Pair(other.Transfer) is ({ IsSend: true } send, { IsSend: false } receive)
                    && (send.To, send.Channel) == (receive.To, receive.Channel) && (receive.From == AnyRank || receive.From == send.From));
                if (found < 0)
                {
                    Open.Add((++_posted, transfer));
                    return _posted;
                }

                var (from, to) = Pair(Open[found].Transfer);
                Assert.Equal(from.Bytes, to.Bytes);
                if (from.Bytes > 0)
                {
                    var bytes = new byte[from.Bytes];
                    Marshal.Copy(from.Data, bytes, 0, bytes.Length);
                    Marshal.Copy(bytes, 0, to.Data, bytes.Length);
                }

                Sent[(from.From, from.Channel)] = Sent.GetValueOrDefault((from.From, from.Channel)) + from.Bytes;
                Done[Open[found].Number] = Done[++_posted] = true;
                Open.RemoveAt(found);
                return _posted;
            }
        }
    }
}
