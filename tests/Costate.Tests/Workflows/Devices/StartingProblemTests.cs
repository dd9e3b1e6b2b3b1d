using System.Numerics;
using Costate.Tests.Support;
using Costate.Tests.Workflows.Calibration;
using Costate.Workflows.Devices;
using static Costate.Tests.Workflows.Calibration.Devices;
using static Costate.Tests.Workflows.Devices.Measured;

namespace Costate.Tests.Workflows.Devices;

public sealed class StartingProblemTests
{
    [Fact]
    public void AFaintReadoutIsALinearOne()
    {
        const double Photons = 0.3,
            Duration = 25;
        var made = FittedDevice.Of(Fast).Readout(new() { Duration = Duration }, Photons, options: Problems.OneThread);
        var pole = new Complex(10 * MHz, 4 * MHz);
        Complex Field(double time) =>
            made.Settings["square_amplitude"].Value / 2 * (1 - Complex.Exp(-pole * time)) / pole;
        double snr = Math.Sqrt(
            20 * MHz * Enumerable.Range(0, 2500).Sum(k => 0.01 * Math.Pow(2 * Field(0.01 * (k + 0.5)).Imaginary, 2))
        );

        Assert.Equal(5.096, made.Settings["carrier"].Value / GHz, 1e-6);
        AssertClose(snr, made.Square!.Result("snr"), 0.03);
        AssertClose(Math.Pow(Field(Duration).Magnitude, 2), made.Square!.Result("photons_left"), 0.03);
        Assert.All([made.Square!, made.Start], solution =>
            Assert.InRange(solution.Result("peak_photons"), 0.99 * Photons, Photons)
        );
        Assert.InRange(made.Start.Result("snr_over_square"), 1.2, 2);

        // The filled resonator puts about a percent of e into bare level 2, which is no leakage. The pulse's sudden
        // steps cause some.
        var solved = Solver.Simulate(made.Problem, Problems.OneThread with { RecordSeries = true });
        Assert.InRange(solved.Result("leakage"), 1e-5, 1e-3);

        // Demodulated, the weights keep the phase of the drive, and do not turn with the carrier.
        var weights = solved.Series["weights"].Values;
        Assert.All(weights.Skip(weights.Count / 2), weight => Assert.InRange(weight.Phase, -0.1, 0.1));
    }

    /// <summary>Decay and squeezing each move this error by more than the tolerance.</summary>
    [SlowTheory]
    [InlineData(60)]
    public void TheEstimatesOfAReadoutAreWhatItsProblemGives(double duration)
    {
        var device = FittedDevice.Of(Near);
        var made = device.Readout(new() { Duration = duration }, 3, options: Problems.OneThread);

        // The file allows its error to be further off than the estimate may be.
        string exact = made.Text.With("(digitiser)\", accuracy = 0.1", "(digitiser)\", accuracy = 0.01");
        var solved = Solver.Simulate(ProblemFile.Parse(exact), Problems.OneThread);

        AssertClose(solved.Result("assignment_error"), made.Start.Result("assignment_error"), 0.04);
        Assert.All(["snr", "snr_over_square", "peak_photons", "photons_left"], name =>
            AssertClose(solved.Result(name), made.Start.Result(name), 0.01)
        );
        Assert.Equal(Math.Log(solved.Result("assignment_error")), solved.Cost, 1e-9);
    }

    [Fact]
    public void AReadoutStaysBelowTheFirstCrossingByDefault()
    {
        var made = FittedDevice.Of(Fast).Readout(options: Problems.OneThread);

        double photons = made.Settings["photons"].Value;
        Assert.InRange(photons + Math.Sqrt(photons), 0, made.Settings["first_crossing"].Value);
        Assert.InRange(made.Settings["worst_ionisation"].Value, 0, 0.01);
        Assert.Equal(0.01, made.Problem.Definition.Ionisation.Single().Limit);
    }

    [Fact]
    public void PhotonsThatWouldIoniseAreLoweredUnlessMoreLeakageIsAllowed()
    {
        var device = FittedDevice.Of(Filtered);
        StartingProblem Made(double? leakage) =>
            device.Readout(new() { Duration = 56, Leakage = leakage }, photons: 2.5, options: Problems.OneThread);

        var (held, allowed) = (Made(null), Made(0.25));

        Assert.InRange(held.Settings["photons"].Value, 1, 2);
        Assert.InRange(held.Settings["worst_ionisation"].Value, 0.002, 0.01);
        Assert.Contains(held.Warnings, warning => warning.Contains("so they are held to", StringComparison.Ordinal));
        Assert.Equal(2.5, allowed.Settings["photons"].Value);
        Assert.InRange(allowed.Settings["worst_ionisation"].Value, 0.02, 0.15);
        Assert.Empty(allowed.Warnings);
        Assert.Contains("leakage <= 0.25", allowed.Text, StringComparison.Ordinal);
    }

    [SlowTheory]
    [InlineData(120)]
    public void PhotonsTooManyToCheckGetAWarningAndAFile(double photons)
    {
        var device = FittedDevice.Of(Plain with { DispersiveShift = -0.2 * MHz });

        var made = device.Readout(new() { Duration = 100 }, photons, options: Problems.OneThread);

        Assert.Equal(photons, made.Settings["photons"].Value);
        Assert.Empty(made.Problem.Definition.Ionisation);
        Assert.Contains(made.Warnings, warning => warning.Contains("too many to check", StringComparison.Ordinal));
    }

    /// <summary>Away from 0 the mean charge, and at any the counter-rotating terms, make the photons ripple.</summary>
    [SlowTheory]
    [InlineData(2.5)]
    public void AStronglyCoupledStartKeepsToItsPhotons(double photons)
    {
        var made = FittedDevice.Of(Filtered).Readout(new() { Duration = 56 }, photons, options: Problems.OneThread);

        var solved = Solver.Simulate(made.Problem, Problems.OneThread);

        Assert.NotEqual(0, made.Settings["offset_charge"].Value);
        Assert.InRange(solved.Result("peak_photons") / made.Settings["photons"].Value, 0.98, 1);
    }

    [Fact]
    public void TwoStepsEmptyALinearResonator()
    {
        var linear = new LinearReadout(FittedDevice.Of(Plain));
        Step[] filled = [new(3, 30), new(1, 200)];
        var response = linear.To(linear.Emptied(filled, 50));

        Assert.InRange(response.Left / response.Peak, 0, 1e-6);
        AssertClose(0.01, linear.To([.. filled, new(0, linear.Wait(0.01))]).Left / linear.To(filled).Left, 0.01);
    }

    [SlowTheory]
    [InlineData("readout-ringdown.toml")]
    public void EmptyingTheResonatorBeatsWaiting(string name)
    {
        string text = File.ReadAllText(Path.Combine(Problems.Root, "examples", name));
        string square = "[pulses.probe]\ncarrier = \"w_probe\"\nenvelope = \"14.972 MHz * window(0, 99 ns)\"\n";
        var emptied = Solver.Simulate(ProblemFile.Parse(text), Problems.OneThread);
        var waited = Solver.Simulate(
            ProblemFile.Parse(
                text[..text.IndexOf("[pulses.probe]", StringComparison.Ordinal)]
                    + square
                    + text[text.IndexOf("[system]", StringComparison.Ordinal)..]
            ),
            Problems.OneThread
        );

        Assert.All([emptied, waited], solution => Assert.InRange(solution.Result("peak_photons"), 3.96, 4));
        AssertClose(4 * Math.Exp(-6 * MHz * 141), waited.Result("photons_left"), 0.05);
        Assert.InRange(emptied.Result("photons_left"), 0, waited.Result("photons_left") / 10);
        Assert.InRange(emptied.Result("snr") / waited.Result("snr"), 1.4, 1.5);
        Assert.Equal(1, waited.Result("snr_over_square"), 5e-3);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(-0.5)]
    public void AGateTurnsTheQubitAboutX(double halfTurns)
    {
        var device = FittedDevice.Of(new() { QubitFrequency = 4.4 * GHz, Anharmonicity = -200 * MHz });
        var made = device.Gate(new() { Duration = 20 }, halfTurns * Math.PI, Problems.OneThread);
        var turned = Solver.Simulate(
            ProblemFile.Parse(
                made.Text.With(
                    "[results]",
                    "[states]\ng = \"fock(q=0)\"\n[results]\ny = \"2 * im(final(expect(g, ketbra(q, 0, "
                        + "1)) * exp(i * w_q * t)))\""
                )
            ),
            Problems.OneThread
        );

        // A positive turn about x takes +z to −y.
        Assert.Equal(-Math.Sign(halfTurns), turned.Result("y"), 1e-4);
        Assert.InRange(made.Start.Result("error"), -1e-5, 3e-5);
        Assert.Equal(made.Start.Result("error"), Solver.Simulate(made.Problem, Problems.OneThread).Result("error"));
    }

    [SlowTheory]
    [InlineData(120)]
    public void AResetStartsOnResonance(double duration)
    {
        var made = FittedDevice.Of(Fast).Reset(new() { Duration = duration }, Problems.OneThread);

        Assert.InRange(made.Start.Result("residual_g"), -1e-5, 1e-4);
        Assert.All(
            from carrier in new[] { (Name: "w_f0g1", Setting: "carrier"), (Name: "w_ef", Setting: "ef_carrier") }
            from detuning in new[] { -2 * MHz, 2 * MHz }
            select made.Problem.WithParameter(
                carrier.Name,
                new Quantity(made.Settings[carrier.Setting].Value + detuning, -1)
            ),
            detuned => Assert.InRange(Worst(Solver.Simulate(detuned, Problems.OneThread)), Worst(made.Start), 1)
        );
    }

    [SlowTheory(longest: true)]
    [InlineData(120)]
    public void AnOptimisedResetLeavesLittle(double duration)
    {
        var made = FittedDevice.Of(Fast).Reset(new() { Duration = duration });

        Assert.InRange(Worst(Solver.Optimize(made.Problem).Optimum), 0, 0.01);
    }

    private static double Worst(Solution solution) =>
        Math.Max(solution.Result("residual_e"), solution.Result("residual_f"));
}
