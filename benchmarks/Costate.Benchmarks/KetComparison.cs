using Costate.Accuracy;
using Costate.Solving;

namespace Costate.Benchmarks;

/// <summary>Kets beside QuTiP's, and a low rank beside Costate's own density matrix.</summary>
internal static class KetComparison
{
    private const double AllowedInKets = 1e-6;

    // The shares by which a low rank's figures and its gradient may differ from a density matrix's.
    private const double AllowedInLowRank = 3e-3;
    private const double AllowedInGradient = 1e-2;

    // The terms of a Runge-Kutta sum, on average.
    private const int TermsOfAStage = 7;

    public static void Closed()
    {
        foreach (string name in (string[])["rydberg-ring", "closed-gate"])
        {
            var workload = Workload.Case(name, "Accuracy") with { Rank = 1, Threads = 1 };
            double wanted = (workload with { Tolerance = 1e-11 }).Solve().Values[0];
            var peer = ChildProcess.Python(
                "sesolve_peer.py",
                new()
                {
                    ["model"] = name,
                    ["wanted"] = wanted,
                    ["allowed"] = AllowedInKets,
                }
            )!;
            double theirs = (double)peer["seconds"]!;
            Report.Row($"{name}: QuTiP {peer["version"]}", theirs, (string)peer["settings"]!);

            foreach (var each in workload.Loosest(found => Math.Abs(found.Values[0] - wanted) <= AllowedInKets))
            {
                double seconds = each.Seconds();
                Report.Row($"  Costate, {each.Setting}", seconds, $"{theirs / seconds:f1} times as fast");
            }
        }
    }

    public static void LowRank()
    {
        var dense = Workload.PaperSize(nanoseconds: 40) with { Tolerance = 1e-4 };
        double[] wanted = [];
        double denseSeconds = Workload.Shortest(() => wanted = dense.Solve().Values);
        Report.Row(
            $"paper-size, 40 ns, whole, {dense.Setting}",
            denseSeconds,
            string.Join(", ", wanted.Select(value => $"{value:g6}"))
        );

        bool IsAccurate(Workload workload) =>
            workload
                .Solve()
                .Values.Zip(wanted)
                .All(pair => Math.Abs((pair.First / pair.Second) - 1) <= AllowedInLowRank);
        var low = Enumerable
            .Range(1, 16)
            .Select(tiles => dense with { Rank = 4 * tiles, Single = true })
            .First(IsAccurate);
        foreach (var each in (Workload[])[low, low with { Single = false }])
        {
            double seconds = each.Seconds();
            string precision = each.Single ? "single" : "double";
            Report.Row(
                $"  rank {each.Rank}, {precision} precision",
                seconds,
                $"{denseSeconds / seconds:f0} times as fast"
            );
            ShowRoofline(each, seconds);
        }

        ShowGradient(low with { Single = false }, dense with { Single = true });
    }

    private static void ShowGradient(Workload low, Workload dense)
    {
        double slope = 0;
        double seconds = Workload.Shortest(() => slope = low.Solve(gradient: true).Gradient![0]);
        double wanted = dense.Solve(gradient: true).Gradient![0];
        Report.Agree("the low rank's gradient", [slope], [wanted], [AllowedInGradient * Math.Abs(wanted)]);
        Report.Row(
            "  with its gradient",
            seconds,
            $"{seconds / low.Seconds():f1} times forward; {slope:g5} for {wanted:g5}"
        );
    }

    /// <summary>Counts the multiply-adds of the nonzero elements, the products of columns, and the sums.</summary>
    private static void ShowRoofline(Workload workload, double seconds)
    {
        var run = new RunContext(workload.Problem().Definition, new());
        var model = new BasisSizes(run).First(run.Problem.Start);
        var generator = run.Nominal.Lower(model.Truncation, run.Problem.Start).System([]).Generator;
        double rank = workload.Rank!.Value,
            stages = workload.Solve().Steps * model.Stepping.Scheme.Stages;

        // Half of Z†Z, Y†Z and YB for each jump, and the product of Z with a small matrix.
        double products = 1.5 + (2 * generator.Jumps.Count);
        double sparse = 8.0 * generator.Terms.Sum(term => term.Matrix.Elements.Length);
        double flops = rank * (sparse + (generator.Dimension * ((8 * products * rank) + (4 * TermsOfAStage))));
        double peak = workload.Single ? 2 * Machine.Flops : Machine.Flops;
        Report.Row(
            "    one stage",
            $"{1e6 * seconds / stages:0} us",
            $"{flops * stages / peak / seconds:p0} of the FMA peak"
        );
    }
}
