using System.Text.Json.Nodes;
using Costate.Numerics.Faults;

namespace Costate.Benchmarks;

/// <summary>Costate beside a peer, on the same problem to the same accuracy.</summary>
internal static class PeerComparison
{
    private const double Allowed = 1e-6;

    public static void Forward(bool tune, params Workload[] workloads)
    {
        foreach (var workload in workloads)
        {
            double[] wanted = (workload with { Tolerance = 1e-8 }).Solve().Values;
            Compare(workload, wanted, [.. wanted.Select(_ => Allowed)], tune);
        }
    }

    public static void Reset(bool tune)
    {
        const string Name = "transmon-reset";
        double[] wanted = [.. "gef".Select(state => Workload.Expected(Name, $"results.residual_{state}").Value)];
        var (best, _, peer) = Compare(Workload.Case(Name), wanted, [Allowed, Allowed, Allowed], tune);
        double seconds = Gradient(best, "gradient.w_f0g1");
        Report.Row("  with its gradient", seconds, $"{seconds / peer:f2} of QuTiP's forward time");
    }

    public static void PaperSize(bool tune)
    {
        const string Name = "paper-size";
        (double Value, double Allowed)[] expected =
        [
            Workload.Expected(Name, "results.excited"),
            Workload.Expected(Name, "cost"),
        ];
        var (best, forward, _) = Compare(
            Workload.Case(Name),
            [.. expected.Select(each => each.Value)],
            [.. expected.Select(each => each.Allowed)],
            tune
        );
        WorkCounter.Show(best, forward);
        double seconds = Gradient(best, "gradient.A");
        Report.Row("  with its gradient", seconds, $"{seconds / forward:f1} times forward");

        var single = best with { Single = true };
        Report.Agree(
            "single precision",
            single.Solve().Values,
            expected.Select(each => each.Value),
            expected.Select(each => each.Allowed)
        );
        seconds = single.Seconds();
        Report.Row("  forward in single precision", seconds, $"{forward / seconds:f1} times as fast");
    }

    public static void Dynamiqs()
    {
        const double Duration = 0.5;
        var ours = ChildProcess.Run(Workload.PaperSize(nanoseconds: Duration));
        Report.Row(
            $"Costate, gradient of paper-size over {Duration} ns",
            ours.Gradient,
            $"{ours.Gradient / ours.Forward:f1} times forward, {ByteSize.Format(ours.Bytes)}"
        );
        if (
            ChildProcess.Python("dynamiqs_peer.py", new() { ["duration"] = Duration, ["tolerance"] = 1e-7 })
            is not { } peer
        )
        {
            Report.Row("dynamiqs is not importable; its stated baseline", "", "10 times its forward time, 3.9 GB");
            return;
        }

        double seconds = (double)peer["gradient"]!;
        Report.Agree(
            "dynamiqs",
            [(double)peer["cost"]!, (double)peer["slope"]!],
            [ours.Cost, ours.Slope],
            [1e-4 * ours.Cost, 1e-3 * ours.Slope]
        );
        Report.Row(
            $"dynamiqs {peer["version"]}",
            seconds,
            $"{seconds / (double)peer["forward"]!:f1} times forward, {ByteSize.Format((double)peer["bytes"]!)}; "
                + $"{seconds / ours.Gradient:f1} times Costate"
        );
    }

    private static (Workload Best, double Seconds, double Peer) Compare(
        Workload workload,
        double[] wanted,
        double[] allowed,
        bool tune
    )
    {
        var peer = ChildProcess.Python(
            "qutip_peer.py",
            new()
            {
                ["model"] = workload.Name,
                ["wanted"] = new JsonArray([.. wanted.Select(value => (JsonNode)value)]),
                ["allowed"] = new JsonArray([.. allowed.Select(value => (JsonNode)value)]),
                ["tune"] = tune,
            }
        )!;
        double peerSeconds = (double)peer["seconds"]!;
        Report.Agree("QuTiP", peer["figures"]!.AsArray().Select(value => (double)value!), wanted, allowed);
        Report.Row($"{workload.Name}: QuTiP {peer["version"]}", peerSeconds, peer["settings"]!.ToJsonString());

        var timed = workload
            .Loosest(found =>
                wanted.Zip(found.Values, allowed).All(each => Math.Abs(each.First - each.Second) <= each.Third)
            )
            .Select(each => (Workload: each, Seconds: each.Seconds()))
            .ToList();
        timed.ForEach(each =>
            Report.Row(
                $"  Costate, {each.Workload.Setting}",
                each.Seconds,
                $"{peerSeconds / each.Seconds:f1} times as fast"
            )
        );
        var (best, seconds) = timed.MinBy(each => each.Seconds);
        return (best, seconds, peerSeconds);
    }

    /// <summary>
    /// The seconds of a gradient, at the same tolerance if that is accurate enough, and else at the next that is.
    /// </summary>
    private static double Gradient(Workload workload, string key)
    {
        var (slope, allowed) = Workload.Expected(workload.Name, key);
        while (Math.Abs(workload.Solve(gradient: true).Gradient![0] - slope) > allowed)
        {
            workload =
                workload.Tolerance > 1e-12
                    ? workload with
                    {
                        Tolerance = workload.Tolerance / 10,
                    }
                    : throw new InvalidOperationException($"{key} is never accurate");
        }

        return workload.Seconds(gradient: true);
    }
}
