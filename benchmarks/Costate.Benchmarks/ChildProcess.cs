using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Costate.Benchmarks;

/// <summary>
/// The seconds of a forward solve and of a gradient, their outcome, and the peak memory of the process that did both.
/// </summary>
internal sealed record Measurement(
    double Forward,
    double Gradient,
    long Steps,
    double Cost,
    double Slope,
    double Bytes
);

/// <summary>Runs in other processes: the peers, and Costate where its peak memory is wanted.</summary>
internal static class ChildProcess
{
    public const string Flag = "--apart";

    public static Measurement Run(Workload workload) =>
        JsonSerializer.Deserialize<Measurement>(
            Output(
                Environment.ProcessPath!,
                Flag,
                workload.Text,
                $"{workload.Tolerance}",
                $"{workload.Memory}",
                Workload.Options.Device ?? "cpu"
            )
        )!;

    public static void Serve(string[] job)
    {
        Workload.Options = new() { Device = job[3] };
        var workload = new Workload("apart", job[0])
        {
            Tolerance = double.Parse(job[1], null),
            Memory = job[2] == "" ? null : long.Parse(job[2], null),
        };

        // So that the JIT is not timed.
        Workload.Kerr(8).Solve(gradient: true);
        var clock = Stopwatch.StartNew();
        workload.Solve();
        double forward = clock.Elapsed.TotalSeconds;
        var solved = workload.Solve(gradient: true);
        using var self = Process.GetCurrentProcess();
        Console.WriteLine(
            JsonSerializer.Serialize(
                new Measurement(
                    forward,
                    clock.Elapsed.TotalSeconds - forward,
                    solved.Steps,
                    solved.Objective,
                    solved.Gradient![0],
                    self.PeakWorkingSet64
                )
            )
        );
    }

    /// <summary>Runs one of the peers' scripts on a job.</summary>
    public static JsonNode? Python(string script, JsonObject job) =>
        JsonNode.Parse(
            Output(
                Environment.GetEnvironmentVariable("PYTHON") ?? "python",
                "-W",
                "ignore",
                $"benchmarks/peers/{script}",
                job.ToJsonString()
            )
        );

    public static string Output(string program, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var errors = process.StandardError.ReadToEndAsync();
        string printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? printed
            : throw new InvalidOperationException(
                $"{program} ended with code {process.ExitCode}\n{printed}{errors.Result}"
            );
    }
}
