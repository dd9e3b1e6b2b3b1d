using Costate.Kernels.Ranks;

namespace Costate.Tests.Ranks;

public sealed class HeartbeatTests
{
    [Fact]
    public async Task ASilentRankIsNoticedAndLeavingIsOrderly()
    {
        var (board, silence) = (new ThreadWire.Switchboard(2), new TaskCompletionSource<Exception>(TaskCreationOptions.RunContinuationsAsynchronously));
        var first = new Heartbeat(new ThreadWire(board, 0), TimeSpan.FromSeconds(0.6), fault => silence.TrySetResult(fault));

        Assert.Contains("Rank 1 has given no sign of life", (await silence.Task.WaitAsync(TimeSpan.FromMinutes(5))).Message);
        var second = new Heartbeat(new ThreadWire(board, 1), TimeSpan.FromHours(1), _ => { });
        await Task.WhenAll(Task.Run(first.Dispose), Task.Run(second.Dispose));
        Assert.Empty(board.Open);
    }
}
