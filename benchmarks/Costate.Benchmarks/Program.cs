// Runs Costate beside its peers at equal accuracy, and prints ratios. Start it through benchmarks/run.
using Costate.Backends.Cpu;
using Costate.Benchmarks;

if (args is [ChildProcess.Flag, .. var job])
{
    ChildProcess.Serve(job);
    return 0;
}

if (args is [Ranks.Flag])
{
    return Ranks.Serve();
}

string? device = null;
int at = Array.IndexOf(args, "--device");
if (at >= 0)
{
    try
    {
        var options = new Costate.RunOptions { Device = args.ElementAtOrDefault(at + 1) ?? "" };
        device = options.OpenPlatform(single: false).DeviceSummary;
        Workload.Options = device is null ? new() : options;
        args = [.. args[..at], .. args[(at + 2)..]];
    }
    catch (Costate.ProblemException refusal)
    {
        Console.Error.WriteLine(refusal.Message);
        return 2;
    }
}

bool tune = args.Contains("--tune");
var parts = new OrderedDictionary<string, Action>
{
    ["reset"] = () => PeerComparison.Reset(tune),
    ["paper-size"] = () => PeerComparison.PaperSize(tune),
    ["kerr"] = () => PeerComparison.Forward(tune, Workload.Kerr(50), Workload.Kerr(100)),
    ["ising"] = () => PeerComparison.Forward(tune, Workload.Ising(8), Workload.Ising(10)),
    ["kets"] = KetComparison.Closed,
    ["low-rank"] = KetComparison.LowRank,
    ["dynamiqs"] = PeerComparison.Dynamiqs,
    ["threads"] = Scaling.Threads,
    ["ranks"] = Ranks.Run,
    ["kernels"] = Scaling.Kernels,
    ["size"] = Scaling.Size,
    ["duration"] = Scaling.Duration,
    ["basis"] = Scaling.Basis,
    ["start"] = Startup.Run,
    ["traffic"] = DeviceTraffic.Run,
};
string[] usual =
[
    .. parts.Keys.Except(device is null ? ["traffic"] : ["kets", "low-rank", "threads", "ranks", "start"]),
];
var named = args.Where(word => word != "--tune").ToList();
var wanted = named.Count > 0 ? named : [.. usual];
if (wanted.Find(word => !parts.ContainsKey(word)) is { } unknown)
{
    Console.Error.WriteLine($"there is no part '{unknown}'; use any of: {string.Join(' ', parts.Keys)}");
    return 2;
}

Console.WriteLine($"{Environment.ProcessorCount} cores, {CpuBackend.WidestVectorBits}-bit vectors");
Console.WriteLine(
    device ?? $"FMA peak {Machine.Flops / 1e9:f1} GFLOP/s; memory bandwidth (triad) {Machine.Bandwidth / 1e9:f1} GB/s"
);
foreach (string name in wanted)
{
    Console.WriteLine($"\n[{name}]");
    parts[name]();
}

return Report.Disagreed ? 1 : 0;
