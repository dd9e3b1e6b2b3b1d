using System.Numerics;
using Costate.Cli.Reports;
using Costate.Language.Expressions;
using Costate.Tests.Cli;
using Costate.Tests.Support;
using Costate.Workflows.Calibration;
using static Costate.Tests.Workflows.Calibration.Devices;

namespace Costate.Tests.Workflows.Calibration;

public sealed class ReadoutTests : CliTest
{
    [Fact]
    public void ALinearResonatorHasItsClosedForm()
    {
        var calibration = ReadoutCalibration.Run(
            ProblemFile.Parse(Dispersive),
            new()
            {
                Photons = 4,
                Efficiency = 0.5,
                Lifetime = 10_000,
            },
            Problems.OneThread
        );
        const double Kappa = 20 * MHz,
            Chi = 6 * MHz;
        var pole = new Complex(Kappa / 2, Chi);

        Assert.Equal(6.994, calibration.Settings.Carrier!.Value / GHz, 1e-9);
        Assert.Equal(1, calibration.Amplitude / (2 * Math.Sqrt(4) * pole.Magnitude), 3e-3);
        Assert.Equal(
            calibration.Amplitude * Chi / Math.Pow(pole.Magnitude, 2),
            calibration.Displacement.SingleMode,
            1e-9
        );
        Assert.Equal(1, calibration.Displacement.Simulated / calibration.Displacement.SingleMode, 5e-3);

        // The paper's Ω stands for twice the drive that is left after the rotating-wave approximation.
        Assert.Equal(2 * calibration.Displacement.SingleMode, calibration.Displacement.Paper, 1e-9);

        // The two-step pulse is a step up of 2.5, and 4 ns later a step down of 1.5. From e the detuning has the other
        // sign.
        Complex Step(double time) =>
            time < 0 ? 0 : new Complex(0, -calibration.Amplitude / 2) * (1 - Complex.Exp(-pole * time)) / pole;
        Complex Field(double time) => (2.5 * Step(time)) - (1.5 * Step(time - 4));
        double snr = Math.Sqrt(
            Kappa * Enumerable.Range(0, 5000).Sum(k => 0.01 * Math.Pow(2 * Field(0.01 * (k + 0.5)).Real, 2))
        );
        var sample = calibration.TwoStep.Samples.Single(each => Math.Abs(each.Time - 50) < 1e-9);
        Assert.Equal(0, (sample.Field.G - Field(50)).Magnitude, 1e-3);
        Assert.Equal(snr, sample.Snr, 2e-3);
        Assert.Equal((MathNet.Numerics.SpecialFunctions.Erfc(snr / 2) / 2) + 0.0025, sample.FormulaError, 2e-5);
        Assert.InRange(calibration.Flat.Best.Time / calibration.Settings.Duration!.Value, 0.35, 0.9);
        Assert.True(calibration.TwoStep.Delay < calibration.Flat.Delay);
    }

    [Fact]
    public void TheTrueErrorIsGaussianUntilTheQubitDecays()
    {
        var settings = new ReadoutSettings
        {
            Photons = 2,
            Duration = 100,
            ErrorTimes = [30.1],
        };
        var problem = ProblemFile.Parse(Dispersive);
        var stable = ReadoutCalibration.Run(problem, settings, Problems.OneThread).TwoStep;
        var decaying = ReadoutCalibration.Run(problem, settings with { Lifetime = 2000 }, Problems.OneThread);

        var solved = stable.Samples.Where(sample => !double.IsNaN(sample.AssignmentError)).ToList();
        Assert.Equal([30, stable.Best.Time], solved.Select(sample => sample.Time));
        Assert.All(solved, sample => Assert.Equal(1, sample.AssignmentError / sample.FormulaError, 0.1));

        // Only the decays of about the first half are misread, and only e decays.
        var best = decaying.TwoStep.Best;
        double overlap = best.FormulaError - (best.Time / (2 * 2000));
        Assert.InRange((best.AssignmentError - overlap) / (best.Time / 2000), 0.17, 0.28);
        Assert.True(best.Time > decaying.TwoStep.BestByFormula.Time);
        Assert.Contains(decaying.Warnings, text => text.Contains("add the missing decay", StringComparison.Ordinal));
    }

    [Fact]
    public void TheProblemsOwnDetectorReadsThePulses()
    {
        // A boxcar, which demodulates at a carrier that the calibration moves.
        const string Own = """
            [states]
            cold = "fock(spin=0)"
            warm = "mix(0.98, cold, 0.02, fock(spin=1))"
            excited = "fock(spin=1)"
            [detectors.boxcar]
            jump = "port"
            efficiency = 0.5
            states = ["warm", "excited"]
            weights = "exp(-i * w * t)"
            """;
        var calibration = ReadoutCalibration.Run(
            ProblemFile.Parse($"{Dispersive.With("\"oscillator\"", "\"oscillator\", levels = 9")}\n{Own}"),
            new() { Photons = 1, Duration = 60 },
            Problems.OneThread
        );

        var (samples, settings) = (calibration.Flat.Samples, calibration.Settings);
        double sum = samples.Skip(1).Zip(samples, (x, y) => (x.Time - y.Time) * (Distance(x) + Distance(y)) / 2).Sum();
        double overlap = MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(20 * MHz / 60) * sum / 2) / 2;
        Assert.Equal(("boxcar", "port", 0.5), (settings.Detector, settings.Output, settings.Efficiency));
        Assert.Equal(1, calibration.Flat.Best.AssignmentError / ((0.98 * overlap) + 0.01), 0.02);
        var saved = Solver.Simulate(calibration.Flat.Problem, Problems.OneThread);
        Assert.Equal(1, calibration.Flat.Best.AssignmentError / saved.Result("assignment_error"), 0.01);

        static double Distance(ReadoutSample sample) => (sample.Field.E - sample.Field.G).Real;
    }

    [Fact]
    public void TheFitRecoversItsOwnForm()
    {
        var fit = SnrFit.Of([
            .. Enumerable
                .Range(0, 100)
                .Select(time => ((double)time, Math.Max(0, 1.3 * (Math.Sqrt(time) - Math.Sqrt(19))))),
        ]);

        Assert.Equal(1.3, fit.Slope, 1e-9);
        Assert.Equal(19, fit.Delay, 1e-9);
    }

    [Fact]
    public void TheFolderReplaysTheCalibration()
    {
        string device = Dispersive.With(
            "envelope = \"1 MHz\"",
            "envelope = \"1 MHz\"\nbasis = \"pixels\"\nstep = \"1 ns\"\nfilter = \"250 MHz\"\nmax = \"80 MHz\""
        );
        var outcome = Run(
            "calibrate",
            "readout",
            Write("p.toml", device),
            "--out",
            Scratch("out"),
            "--photons",
            "4",
            "--duration",
            "60 ns",
            "--t1",
            "5 us",
            "--json"
        );

        Assert.Equal(0, outcome.Code);
        Assert.Equal(80, outcome.Number("step_height") * outcome.Number("amplitude") / MHz, 0.01);
        foreach (string pulse in new[] { "flat", "two-step" })
        {
            Assert.Equal(
                outcome.Number($"pulses.{pulse.Replace('-', '_')}.final_snr"),
                Run("simulate", Scratch($"out/{pulse}.toml"), "--json").Number("results.snr"),
                2e-3
            );
        }

        var chart = HtmlReport.PageOf(Scratch("out")).Sections[0].Blocks.OfType<Chart>().First();
        Assert.Equal(outcome.Number("pulses.flat.final_snr"), chart.Curves[0].Y[^1], 1e-8);
        Assert.True(File.Exists(Scratch("out/report.html")));
        AssertRefused(
            "already holds",
            Run("calibrate", "readout", Scratch("p.toml"), "--out", Scratch("out"), "--photons", "4")
        );
        AssertRefused(
            "would overwrite",
            Run("calibrate", "readout", Scratch("out/flat.toml"), "--out", Scratch("out"), "--photons", "4", "--force")
        );

        Write("out/calibration.json", "{\"format\": 1}");
        AssertRefused("is damaged", Run("report", Scratch("out")));
    }

    [Fact]
    public void TheSeedKeepsTheUsersProblem()
    {
        string device =
            $"{Dispersive}\n[states]\ng = \"fock(spin=0)\"\n[costs]\nfull = \"(final(expect(g, n(cavity))) - 2)^2\"";
        var calibration = ReadoutCalibration.Run(
            ProblemFile.Parse(device),
            new() { Photons = 1, Duration = 20 },
            Problems.OneThread
        );
        calibration.Write(Scratch("out"));

        Assert.Contains(
            "w = { value = \"6.994 GHz\", free = true }  # a poor guess",
            File.ReadAllText(Scratch("out/flat.toml"))
        );
        Assert.NotEqual(0, Run("gradient", Scratch("out/flat.toml"), "--json").Number("gradient.w"));
    }

    [Fact]
    public void ACarrierThatTheDeviceSharesLeavesTheDeviceAlone()
    {
        var flat = ReadoutCalibration
            .Run(
                ProblemFile.Parse(Dispersive.With("7 GHz * n", "w * n")),
                new() { Photons = 1, Duration = 20 },
                Problems.OneThread
            )
            .Flat;

        Assert.Equal(6.9, Spectrum.Of(flat.Problem).NormalModes[0].Frequency / GHz, 1e-9);
        Assert.Equal("6.894 GHz", Printer.Print(flat.Problem.Definition.Pulses[0].Carrier!));
    }

    [Fact]
    public void ACarrierThatAModeSharesLeavesTheModeAlone()
    {
        string text = Dispersive
            .With(
                "kind = \"qubit\"",
                "kind = 'fluxonium', ec = '1 GHz', ej = '4 GHz', el = 'w / 7', flux = 0, levels = 2"
            )
            .With("4 GHz * n(spin)", "energy(spin)");
        var flat = ReadoutCalibration
            .Run(ProblemFile.Parse(text), new() { Photons = 1, Duration = 20 }, Problems.OneThread)
            .Flat;

        Assert.Equal("6.9 GHz", Printer.Print(flat.Problem.Definition.Parameters[0].Value));
    }

    [Theory]
    [InlineData("[time]", "[time]", "give --photons", "--efficiency", "1")]
    [InlineData("[time]", "inner = { operator = \"cavity\", rate = \"1 MHz\" }\n[time]", "could be 'port' or 'inner'")]
    [InlineData("[time]", "[time]", "--output is 'prot'", "--output", "prot")]
    [InlineData("port = { operator = \"cavity\"", "port = { operator = \"spin\"", "no jump that takes photons")]
    [InlineData("tone * (cavity + cavity')", "tone * sx(spin)", "no pulse with a carrier that drives only oscillators")]
    [InlineData("12 MHz", "0 MHz", "is not shifted by 'spin'")]
    [InlineData("[pulses.tone]", "other = { kind = \"qubit\" }\n[pulses.tone]", "name one with --qubit")]
    [InlineData("carrier = \"w\"", "carrier = \"w\"\nmax = \"5 MHz\"", "above its max", "--photons", "4")]
    [InlineData("[time]", "[time]", "--carrier:1:1: --carrier must be a constant frequency", "--carrier", "7")]
    [InlineData("[time]", "[time]", "--photons must be positive", "--photons", "0")]
    [InlineData("[time]", "[time]", "no detector of the output", "--detector", "boxcar")]
    [InlineData("[time]", "[time]", "outside the pulses", "--duration", "50 ns", "--error-times", "20 ns, 60 ns")]
    [InlineData("[time]", "[time]", "the efficiency is 60", "--photons", "1", "--efficiency", "60")]
    public void WhatIsMissingOrAmbiguousIsRefused(
        string old,
        string replacement,
        string message,
        params string[] options
    )
    {
        AssertRefused(
            message,
            Run([
                "calibrate",
                "readout",
                Write("p.toml", Dispersive.With(old, replacement)),
                "--out",
                Scratch("out"),
                .. options,
            ])
        );
        Assert.False(Directory.Exists(Scratch("out")));
    }

    [Fact]
    public void TheCommandNamesItsKinds()
    {
        AssertRefused("readout, reset", Run("calibrate"));
        AssertRefused("see 'costate calibrate reset --help'", Run("calibrate", "reset"));
        Assert.Contains("costate calibrate readout readout.toml", Run("--help").Output);
    }

    // The references are the mean-field estimates for this carrier: 117 MHz, and 1.8e-3 at 68 ns or 1.6e-3 at 58 ns.
    [SlowTheory]
    [InlineData("transmon-readout")]
    public void ThePapersDeviceAgreesWithItsMeanField(string name)
    {
        var calibration = ReadoutCalibration.Run(
            ProblemFile.Load(Case(name)),
            new()
            {
                Photons = 16,
                Carrier = 7.182 * GHz,
                Lifetime = 20_000,
            }
        );

        Assert.Equal(117, calibration.Amplitude / MHz, 2.0);
        Assert.Equal(1.8e-3, calibration.Flat.BestByFormula.FormulaError, 1e-4);
        Assert.Equal(68, calibration.Flat.BestByFormula.Time, 3.0);
        Assert.Equal(1.6e-3, calibration.TwoStep.BestByFormula.FormulaError, 1e-4);
        Assert.Equal(58, calibration.TwoStep.BestByFormula.Time, 3.0);
    }

    [SlowTheory]
    [InlineData(2)]
    public void AnUnfilteredDeviceAnswersAsOneMode(double photons)
    {
        var calibration = ReadoutCalibration.Run(
            ProblemFile.Parse(Unfiltered(Pulse("m", "6.5 GHz"), "m * (r + r')")),
            new() { Photons = photons, Duration = 200 }
        );

        Assert.Equal(photons, Math.Max(calibration.SteadyPhotons.G, calibration.SteadyPhotons.E), 0.01);
        Assert.Equal(1, calibration.Displacement.Simulated / calibration.Displacement.SingleMode, 0.08);
        Assert.Empty(calibration.Doubts);
    }
}
