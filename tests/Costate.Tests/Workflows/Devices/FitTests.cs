using Costate.Tests.Support;
using Costate.Tests.Workflows.Calibration;
using Costate.Workflows.Devices;
using static Costate.Tests.Workflows.Calibration.Devices;
using static Costate.Tests.Workflows.Devices.Measured;

namespace Costate.Tests.Workflows.Devices;

public sealed class FitTests
{
    [Fact]
    public void ATransmonGoesBothWays()
    {
        var qubit = SpectrumOf(308 * MHz, 18.90 * GHz, "", "", "").Qubits[0];
        var fitted = FittedDevice.Of(new() { QubitFrequency = 6.500307 * GHz, Anharmonicity = -347.979 * MHz });

        Assert.Equal(6.500307, qubit.Frequency / GHz, 5e-7);
        Assert.Equal(-347.979, qubit.Anharmonicity!.Value / MHz, 5e-4);
        Assert.Equal(308, fitted.Parameters["ec"].Value / MHz, 5e-4);
        Assert.Equal(18.90, fitted.Parameters["ej"].Value / GHz, 3e-5);
    }

    [Theory]
    [InlineData(7.18590943, -5.7169, 7.24665817, -6.5390)]
    [InlineData(7.24665817, -6.5390, 7.18590943, -5.7169)]
    public void RecoversThePapersDeviceFromEitherNormalMode(double line, double shift, double other, double otherShift)
    {
        var fitted = FittedDevice.Of(
            new()
            {
                QubitFrequency = 6.00703532 * GHz,
                Anharmonicity = -348.945 * MHz,
                ResonatorFrequency = line * GHz,
                DispersiveShift = shift * MHz,
                FilterFrequency = other * GHz,
                FilterShift = otherShift * MHz,
                FilterLinewidth = 30 * MHz,
            },
            rotatingWave: true
        );

        // The tolerances are what the digits of the dressed values leave open.
        Assert.All<(string Name, double Value, double Tolerance)>(
            [
                ("ec", 315, 1e-3),
                ("ej", 51 * 315, 0.03),
                ("w_r", 7200, 1e-3),
                ("w_f", 7210, 1e-3),
                ("coupling", 150, 2e-3),
                ("J", 30, 1e-3),
                ("kappa", 30, 1e-9),
            ],
            bare => Assert.Equal(bare.Value, fitted.Parameters[bare.Name].Value / MHz, bare.Tolerance)
        );
        Assert.Equal(line, fitted.Observed.Probed.G.Real / GHz, 2e-3);
        Assert.Empty(fitted.Warnings);
    }

    /// <summary>Resonators above the qubit, below it, and between its first two transitions.</summary>
    [Theory]
    [InlineData(200, 14, 7.1, 110)]
    [InlineData(330, 9, 5.3, 40)]
    [InlineData(250, 26, 5.2, 90)]
    [InlineData(300, 15, 5.53, 12)]
    public void RecoversAnUnfilteredDevice(double ec, double ej, double resonator, double coupling)
    {
        var spectrum = SpectrumOf(
            ec * MHz,
            ej * GHz,
            "a",
            Resonator(resonator, coupling),
            "loss = { operator = \"a\", rate = \"3 MHz\" }"
        );
        var line = spectrum.NormalModes[0];
        var fitted = FittedDevice.Of(
            Of(spectrum, line.DampedFrequency, spectrum.DispersiveShifts[0].FullShift) with
            {
                Linewidth = line.Linewidth,
            }
        );

        // The spectrum's shift is that of the levels without loss, which differs by about (κ / detuning)².
        Assert.All(fitted.Parameters.Values.Zip([ec * MHz, ej * GHz, resonator * GHz, coupling * MHz, 3 * MHz]), pair =>
            AssertClose(pair.Second, pair.First.Value, 3e-4)
        );
        AssertReproduced(fitted, 1e-7);
    }

    /// <summary>Broad filters on and off resonance, and narrow ones that hybridise with the resonator.</summary>
    [Theory]
    [InlineData(6.81, 250, 18)]
    [InlineData(6.7, 400, 30)]
    [InlineData(6.82, 35, 9)]
    [InlineData(6.79, 30, 25)]
    public void RecoversAFilterFromItsCouplingAndFromTheLineSeenThroughIt(double filter, double kappa, double exchange)
    {
        string resonator = Resonator(6.8, 100);
        var alone = SpectrumOf(220 * MHz, 15 * GHz, "a", resonator, "");
        var whole = SpectrumOf(
            220 * MHz,
            15 * GHz,
            "af",
            FormattableString.Invariant($"{resonator} + {filter} GHz * n(f) + {exchange} MHz * (a + a') * (f + f')"),
            FormattableString.Invariant($"loss = {{ operator = \"f\", rate = \"{kappa} MHz\" }}")
        );
        var apart = Of(whole, alone.NormalModes[0].Frequency, alone.DispersiveShifts[0].FullShift) with
        {
            FilterFrequency = filter * GHz,
            FilterLinewidth = kappa * MHz,
        };
        var byCoupling = FittedDevice.Of(apart with { FilterCoupling = exchange * MHz });
        var line = whole.NormalModes.MinBy(mode =>
            Math.Abs(mode.DampedFrequency - byCoupling.Observed.Probed.G.Real)
            + Math.Abs(mode.Linewidth - byCoupling.Observed.Probed.Width)
        )!;
        var byLine = FittedDevice.Of(
            apart with
            {
                ResonatorFrequency = line.DampedFrequency,
                Linewidth = line.Linewidth,
                DispersiveShift = byCoupling.Observed.Probed.Shift,
            }
        );

        double[] bare = [220 * MHz, 15 * GHz, 6.8 * GHz, 100 * MHz, kappa * MHz, filter * GHz, exchange * MHz];
        Assert.All([byCoupling, byLine], fitted =>
            Assert.All(fitted.Parameters.Values.Zip(bare), pair => AssertClose(pair.Second, pair.First.Value, 1e-6))
        );

        // The two lines share the resonator's shift between them.
        AssertClose(alone.DispersiveShifts[0].FullShift, byLine.Observed.Lines.Sum(each => each.Shift), 0.01);
    }

    /// <summary>The first T1 is within the Purcell limit of 2.2 us, and the second beyond it.</summary>
    [Theory]
    [InlineData(400, false)]
    [InlineData(3000, true)]
    public void AnIdleQubitDecaysAsMeasured(double t1, bool shielded)
    {
        const double Thermal = 0.002;
        var fitted = FittedDevice.Of(
            Fast with
            {
                Linewidth = 10 * MHz,
                T1 = t1,
                T2 = 0.7 * t1,
                ThermalPopulation = Thermal,
            }
        );
        var idle = Solver.Simulate(
            ProblemFile.Parse(
                new ProblemDraft(fitted.Bare).Print().With("\"1 ns\"", "\"20 ns\"")
                    + """
                    [states]
                    g = "dressed(q=0)"
                    e = "dressed(q=1)"
                    x = "dressed(q=0) + dressed(q=1)"
                    [results]
                    up = "final(overlap(g, dressed(q=1)))"
                    down = "final(overlap(e, dressed(q=0)))"
                    coherence = "abs(final(expect(x, q)) / at(0, expect(x, q)))"
                    [solver]
                    tolerance = 1e-9
                    """
            ),
            Problems.OneThread
        );

        double relaxed = 1 - Math.Exp(-20 / t1);
        AssertClose((1 - Thermal) * relaxed, idle.Result("down"), 0.015);
        AssertClose(Thermal * relaxed, idle.Result("up"), 0.015);
        AssertClose(0.7 * t1, -20 / Math.Log(idle.Result("coherence")), 0.015);
        Assert.Equal(
            shielded,
            fitted.Warnings.Any(warning => warning.Contains("would limit T1", StringComparison.Ordinal))
        );
        AssertReproduced(fitted, 1e-4);
    }

    [Fact]
    public void TheLongestT2NeedsNoDephasingAndHeatingShortensIt()
    {
        AssertReproduced(FittedDevice.Of(Plain with { T2 = 100_000 }, rotatingWave: true), 1e-6);
        var warm = FittedDevice.Of(Plain with { T2 = 100_000, ThermalPopulation = 0.05 });

        Assert.Contains(warm.Warnings, warning => warning.Contains("no pure dephasing", StringComparison.Ordinal));
        AssertClose(100_000 / 1.1, warm.Reproductions.Single(row => row.Name == "t2").Model.Value, 1e-3);
    }

    [Fact]
    public void SlowNoiseGivesARamseyFringeItsTime()
    {
        const double Star = 8000;
        var fitted = FittedDevice.Of(Plain with { T2 = 60_000, T2Star = Star });
        var gate = fitted.Gate(options: Problems.OneThread);

        // A Gaussian drift σ multiplies the echo's decay by exp(−σ²t²/2).
        double drift = gate.Settings["drift"].Value;
        Assert.Equal(1, (Star / 60_000) + (Math.Pow(drift * Star, 2) / 2), 1e-3);
        Assert.Equal(2, gate.Start.Ensemble!.Members.Count);
    }

    private static void AssertReproduced(FittedDevice fitted, double share) =>
        Assert.All(fitted.Reproductions, row => AssertClose(row.Measured.Value, row.Model.Value, share));

    private static Measurements Of(Spectrum spectrum, double line, double shift) =>
        new()
        {
            QubitFrequency = spectrum.Qubits[0].Frequency,
            Anharmonicity = spectrum.Qubits[0].Anharmonicity!.Value,
            ResonatorFrequency = line,
            DispersiveShift = shift,
        };

    private static string Resonator(double frequency, double coupling) =>
        FormattableString.Invariant($"+ {frequency} GHz * n(a) + {coupling} MHz * charge(q) * (a + a')");

    private static Spectrum SpectrumOf(double ec, double ej, string oscillators, string terms, string jumps) =>
        Spectrum.Of(
            Problems.Parse(
                FormattableString.Invariant(
                    $$"""
                    [modes]
                    q = { kind = "transmon", ec = "{{ec}} rad/ns", ej = "{{ej}} rad/ns" }
                    {{string.Concat(oscillators.Select(name => $"{name} = {{ kind = \"oscillator\" }}\n"))}}
                    [system]
                    hamiltonian = "energy(q) {{terms}}"
                    rwa = "search"
                    [jumps]
                    {{jumps}}
                    [time]
                    duration = "1 ns"
                    """
                )
            )
        );
}
