using System.Globalization;
using System.Text.RegularExpressions;
using Costate.Accuracy;
using Costate.Backends.OpenCL;
using Costate.Numerics.Faults;
using Costate.Solving;
using Costate.Tests.Support;

namespace Costate.Tests.Backends.OpenCL;

/// <summary>Whole solves on a device, against the same on the processor.</summary>
[Collection(Tools.Collection)]
public sealed class DeviceSolveTests
{
    private const string AtTheEnd = "final(expect(s, n(a) + sx(q)))";
    private const string Along =
        "sqrt(integral(abs(expect(s, a) - expect(r, a))^2)) + final(purity(s)) + at(0.7, overlap(r, coherent(a=x/3)))";

    [DeviceTheory]
    [InlineData("dop853", 0.1, AtTheEnd, false)]
    [InlineData("dop853", 0.1, Along, true)]
    [InlineData("dopri5", 0.05, Along, false)]
    [InlineData("dopri5", 0.05, "final(expect(s, n(a))) * final(expect(r, n(a)))", true)]
    [InlineData("rouchon2", 0.02, AtTheEnd, false)]
    [InlineData("rouchon2", 0.02, Along, true)]
    public void AtAFixedStepTheGradientIsTheProcessors(string method, double step, string cost, bool wholeRows)
    {
        using var platform = new OpenClPlatform(Tools.Device, wholeRows: wholeRows);
        string text = Coupled(FormattableString.Invariant($"method = '{method}', step = {step}"), cost);

        AssertAgree(Evaluate(text, new()), Evaluate(text, new() { Platform = platform }), 1e-9);
        Assert.True(platform.Queue.Traffic.Launches > 100);
        Assert.Equal(0, platform.Pager.Bytes);
    }

    [DeviceFact]
    public void TheImplicitMethodStaysOnTheProcessor()
    {
        using var platform = new OpenClPlatform(Tools.Device);
        string text = Coupled("method = 'radau'", AtTheEnd);

        AssertAgree(Evaluate(text, new()), Evaluate(text, new() { Platform = platform }), 1e-12);
        Assert.Equal(0, platform.Queue.Traffic.Launches);
    }

    [DeviceTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void SinglePrecisionAgreesToItsRounding(bool wholeRows)
    {
        using var platform = new OpenClPlatform(Tools.Device, wholeRows: wholeRows);

        AssertAgree(
            Evaluate(Coupled("step = 0.1", Along), new()),
            Evaluate(Coupled("step = 0.1, precision = 'single'", Along), new() { Platform = platform }),
            2e-5
        );
    }

    [DeviceTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void ABackwardPassInSinglePrecisionTakesOverTheCheckpoints(bool hasDouble)
    {
        using var platform = new OpenClPlatform(Tools.Device with { HasDouble = hasDouble });
        string text = Coupled("step = 0.1", AtTheEnd);

        AssertAgree(Evaluate(text, new()), Evaluate(text, new() { Platform = platform }, singleBackward: true), 2e-5);
        Assert.True(platform.Queue.Traffic.Launches > 100);
    }

    [DeviceTheory]
    [InlineData("method = 'dopri5', step = 0.01", 1_000_000, "reverse time")]
    [InlineData("method = 'rouchon2', step = 0.01", 1_000_000_000, "storing the trajectory")]
    public void WhatAFullCardCannotHoldWaitsOnTheHost(string solver, long memory, string plan)
    {
        string text = Damped(solver);
        var card = Tools.Device with { SharesHostMemory = false };
        var notices = new List<Notice>();
        long least = LeastOf(card, text);
        using OpenClPlatform ample = new(card),
            full = new(card, least);

        var expected = Evaluate(text, new() { Platform = ample });
        var found = Evaluate(
            text,
            new()
            {
                Platform = full,
                MemoryBytes = memory,
                OnNotice = notices.Add,
            }
        );

        Assert.Contains(plan, Assert.Single(notices).Text, StringComparison.Ordinal);
        Assert.DoesNotContain("recomputed", notices[0].Text, StringComparison.Ordinal);
        Assert.Equal(expected.Gradient, found.Gradient);
        Assert.Equal(0, ample.Pager.MostHostBytes);
        Assert.InRange(full.Pager.MostBytes, 1, least);
        Assert.InRange(full.Pager.MostHostBytes, ample.Pager.MostBytes - least, memory);

        // Each goes out once and comes back once, and the stages never leave.
        Assert.InRange(full.Queue.Traffic.BytesSent - ample.Queue.Traffic.BytesSent, 1, 1.1 * full.Pager.MostHostBytes);
    }

    [DeviceFact]
    public void WhatNeitherCardNorHostCanHoldIsSolvedAgain()
    {
        const long Memory = 100_000;
        string text = Damped("method = 'dopri5', step = 0.01");
        var (card, notices) = (Tools.Device with { SharesHostMemory = false }, new List<Notice>());
        using var full = new OpenClPlatform(card, LeastOf(card, text));

        AssertAgree(
            Evaluate(text, new()),
            Evaluate(
                text,
                new()
                {
                    Platform = full,
                    MemoryBytes = Memory,
                    OnNotice = notices.Add,
                }
            ),
            1e-9
        );
        Assert.Matches("recomputed; .* on the host, and .* on the device", Assert.Single(notices).Text);
        Assert.InRange(full.Pager.MostHostBytes, 1, Memory);
    }

    // Forwards: 12 stages at 11 times, the first input, norms in two launches, and the diagonal. Backwards: the same
    // for two matrices but for the diagonal, and traces in two launches at 8 stages.
    [DeviceTheory]
    [InlineData(false, 12 + 11 + 1 + 2 + 1, 2)]
    [InlineData(true, 27 + 11 + (2 * (12 + 1 + 2)) + (8 * 2), 2 + 2 + 8)]
    public void OnlySmallVectorsCrossInAStep(bool gradient, int launches, int waits)
    {
        const int States = 200;
        Traffic Count(int steps)
        {
            using var platform = new OpenClPlatform(Tools.Device);
            Evaluate(Damped("step = 1e-4", States, 1e-4 * steps), new() { Platform = platform }, gradient: gradient);
            return platform.Queue.Traffic;
        }

        var (fewer, more) = (Count(8), Count(9));

        Assert.Equal((launches, waits), (more.Launches - fewer.Launches, more.Waits - fewer.Waits));
        Assert.InRange(more.BytesSent - fewer.BytesSent, 1, 5000);
        Assert.InRange(more.BytesReceived - fewer.BytesReceived, 1, (sizeof(double) * States) + 1000);
    }

    /// <summary>The least memory of the card, as the refusal of a smaller one states it.</summary>
    private static long LeastOf(OpenClDevice card, string text)
    {
        for (long limit = 1; ; )
        {
            using var platform = new OpenClPlatform(card, limit);
            var ending = Record.Exception(() =>
                Evaluate(text, new() { Platform = platform, Cancellation = new(canceled: true) })
            );
            if (ending is OperationCanceledException)
            {
                return limit;
            }

            long stated = ByteSize.Parse(
                Regex
                    .Match(Assert.IsType<ProblemException>(ending).Cause, "at least (.+) of memory on gpu:")
                    .Groups[1]
                    .Value
            );
            Assert.True(stated > limit);
            limit = stated;
        }
    }

    private static void AssertAgree(Evaluation expected, Evaluation found, double tolerance)
    {
        double largest = expected.Gradient!.Max(Math.Abs);
        Assert.True(largest > 1e-2);
        Assert.Equal(expected.Objective, found.Objective, tolerance * Math.Abs(expected.Objective));
        Assert.All(expected.Gradient!, (derivative, k) =>
            Assert.Equal(derivative, found.Gradient![k], tolerance * largest)
        );
    }

    private static Evaluation Evaluate(
        string text,
        RunOptions options,
        bool singleBackward = false,
        bool gradient = true
    )
    {
        var run = new RunContext(Problems.Parse(text).Definition, options with { Threads = 1 });
        var model = new BasisSizes(run).First(run.Problem.Start);
        model = model with { Stepping = model.Stepping with { SingleBackward = singleBackward } };
        return run.Evaluate(
            model,
            run.Problem.Start,
            EvaluationFlags.Occupation | (gradient ? EvaluationFlags.Gradient : EvaluationFlags.Cost)
        );
    }

    // Free variables reach a pulse, a carrier, an edge, a rate, a jump's operator and an initial state.
    private static string Coupled(string solver, string cost) =>
        $$"""
            solver = { {{solver}} }
            parameters.x = { value = 0.8, free = true }
            parameters.y = { value = 1.1, free = true }
            parameters.z = { value = 0.3, free = true }
            modes = { q = { kind = "qubit" }, a = { kind = "oscillator", levels = 10 } }
            pulses.u = { basis = "pixels", step = 0.5, envelope = "0.4 + 0.3 * i * t", carrier = "x" }
            system.hamiltonian = "1.3*n(q) + x*n(a) + 0.4*sx(q)*(a + a') + u*(a + a') + window(y/2, y)*sx(q)"
            jumps = { loss = { operator = "a", rate = "z" }, mixed = { operator = "q + z * a'", rate = 0.1 } }
            time.duration = 1.5
            states = { s = "coherent(a=z)", r = "fock(q=1)" }
            costs.cost = "{{cost}}"
            """;

    private static string Damped(string solver, int levels = 20, double duration = 6) =>
        $$"""
            solver = { {{solver}} }
            parameters.force = { value = 0.5, free = true }
            modes.a = { kind = "oscillator", levels = {{levels}} }
            system.hamiltonian = "force * (a + a')"
            jumps.loss = { operator = "a", rate = 1 }
            time.duration = {{duration.ToString(CultureInfo.InvariantCulture)}}
            states.s = "fock(a=1)"
            costs.photons = "final(expect(s, n(a)))"
            """;
}
