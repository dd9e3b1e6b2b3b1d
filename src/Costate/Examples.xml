<?xml version="1.0" encoding="utf-8"?>
<!--
  The examples of the public API. Doc comments include them by name, and the build of Costate.Tests turns each into a
  test of the class DocumentedExamples. Each may use the static members of Physics, and `folder`, an empty directory.
-->
<examples>
  <example name="ProblemBuilder">
    Rabi oscillations. Under H = Ω σx / 2, level 1 holds sin²(Ωt / 2).
    <code>
      <![CDATA[
    // using static Costate.Physics;
    var model = new ProblemBuilder { Duration = Nanoseconds(25) };
    var q = model.Qubit("q");
    model.Hamiltonian = MHz(10) / 2 * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Result("excited", Final(ground.Expect(q.Number)));

    Solution solution = Solver.Simulate(model.Build());
    Assert.Equal(0.5, solution.Results["excited"].Value, tolerance: 1e-6);
    ]]>
    </code>
  </example>

  <example name="ProblemFile">
    A π pulse, Ωt = π, is saved and read again.
    <code>
      <![CDATA[
    Problem problem = ProblemFile.Parse("""
        format = 1
        modes.q = { kind = "qubit" }
        system.hamiltonian = "10 MHz / 2 * sx(q)"
        time.duration = "50 ns"
        states.ground = "fock(q=0)"
        results.excited = "final(expect(ground, n(q)))"
        """);
    string path = Path.Combine(folder, "pi.toml");
    ProblemFile.Save(problem, path);

    Solution solution = Solver.Simulate(ProblemFile.Load(path));
    Assert.Equal(1, solution.Results["excited"].Value, tolerance: 1e-6);
    ]]>
    </code>
  </example>

  <example name="Simulate">
    Relaxation. Under dρ/dt = D[σ₋]ρ / T1, level 1 keeps exp(−t / T1).
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Microseconds(10), Hamiltonian = Operator.Zero };
    var q = model.Qubit("q");
    model.Jump("relaxation", q, rate: 1 / Microseconds(20));
    var excited = model.State("excited", Fock(q[1]));
    model.Result("left", Final(excited.Expect(q.Number)));

    Solution solution = Solver.Simulate(model.Build());
    Assert.Equal(Math.Exp(-0.5), solution.Results["left"].Value, tolerance: 1e-6);
    ]]>
    </code>
  </example>

  <example name="Gradient">
    Under H = Ω σx / 2 the cost C = cos²(ΩT / 2) has ∂C/∂Ω = −(T / 2) sin ΩT, here in ns.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(25) };
    var q = model.Qubit("q");
    model.Hamiltonian = model.FreeParameter("omega", MHz(10)) / 2 * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Cost("miss", 1 - Final(ground.Expect(q.Number)));

    Solution solution = Solver.Gradient(model.Build());
    Assert.Equal(-12.5, solution.Gradient!.Parameters["omega"].Value, tolerance: 1e-4);
    ]]>
    </code>
  </example>

  <example name="Optimize">
    Under H = Ω σx / 2 the cost cos²(ΩT / 2) is least at Ω = π / T.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(50) };
    var q = model.Qubit("q");
    model.Hamiltonian = model.FreeParameter("omega", MHz(7), min: 0, max: MHz(15)) / 2 * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Cost("miss", 1 - Final(ground.Expect(q.Number)));

    Optimization outcome = Solver.Optimize(model.Build());
    Assert.Empty(outcome.Doubts);
    Assert.Equal(Math.PI / 50, outcome.Parameters["omega"].Value, tolerance: 1e-4);
    ]]>
    </code>
  </example>

  <example name="Verify">
    Under H = ε (a + a†) an oscillator gains (εt)² photons, here 1. Three levels are too few for that.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(10) };
    var a = model.Oscillator("a", levels: model.Parameter("size", 3));
    model.Hamiltonian = RadiansPerNanosecond(0.1) * (a + a.Dagger);
    var vacuum = model.State("vacuum", Fock(a[0]));
    model.Result("photons", Final(vacuum.Expect(a.Number)));
    Problem problem = model.Build();

    Assert.NotEmpty(Solver.Verify(problem).Doubts);
    Assert.Empty(Solver.Verify(problem.WithParameter("size", 10)).Doubts);
    ]]>
    </code>
  </example>

  <example name="Sensitivity">
    The population P = exp(−t / T1) has ∂P/∂T1 = P t / T1², here in 1/ns.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(100), Hamiltonian = Operator.Zero };
    var q = model.Qubit("q");
    model.Jump("relaxation", q, rate: 1 / model.Parameter("T1", Nanoseconds(100)));
    var excited = model.State("excited", Fock(q[1]));
    model.Result("left", Final(excited.Expect(q.Number)));

    Sensitivity slopes = Solver.Sensitivity(model.Build());
    Assert.Equal(Math.Exp(-1) / 100, slopes.Results["left"]["T1"].Value, tolerance: 1e-8);
    ]]>
    </code>
  </example>

  <example name="RunFolder">
    The same call starts a search, goes on with an interrupted one, or returns a finished one.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(50) };
    var q = model.Qubit("q");
    model.Hamiltonian = model.FreeParameter("omega", MHz(7)) / 2 * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Cost("miss", 1 - Final(ground.Expect(q.Number)));

    var settings = new RunFolderSettings { Existing = ExistingRun.Resume, TimeLimit = TimeSpan.FromHours(2) };
    Optimization first = RunFolder.Optimize(model.Build(), folder, settings);
    Optimization again = RunFolder.Optimize(model.Build(), folder, settings);
    Assert.Equal(first.Optimum.Cost, again.Optimum.Cost);

    Problem optimum = ProblemFile.Load(Path.Combine(folder, "optimized.toml"));
    Assert.Equal(0, Solver.Simulate(optimum).Cost, tolerance: 1e-5);
    ]]>
    </code>
  </example>

  <example name="Sweep">
    Rabi oscillations, sin²(ΩT / 2), against the duration T.
    <code>
      <![CDATA[
    var model = new ProblemBuilder();
    model.Duration = model.Parameter("T", Nanoseconds(10));
    var q = model.Qubit("q");
    model.Hamiltonian = RadiansPerNanosecond(0.1) / 2 * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Result("excited", Final(ground.Expect(q.Number)));

    var settings = new SweepSettings { Axes = [SweepAxis.Parse("T=10 ns to 30 ns step 10 ns")] };
    IReadOnlyList<SweepPoint> points = Sweep.Run(model.Build(), folder, settings);
    Assert.Equal(3, points.Count);
    foreach (SweepPoint point in points)
    {
        double expected = Math.Pow(Math.Sin(0.1 * point.Values["T"].Value / 2), 2);
        Assert.Equal(expected, point.Results["excited"].Value, tolerance: 1e-6);
    }
    ]]>
    </code>
  </example>

  <example name="Spectrum">
    A resonator that lies Δ above a qubit, with the coupling g, lowers it by √(Δ²/4 + g²) − Δ/2.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(1), RotatingWave = true };
    var q = model.Qubit("q");
    var a = model.Oscillator("a");
    model.Hamiltonian = GHz(5) * q.Number + GHz(6) * a.Number + MHz(100) * q.Sx * (a + a.Dagger);

    Spectrum spectrum = Spectrum.Of(model.Build());
    Frequency dressed = GHz(5 - (Math.Sqrt(0.25 + 0.01) - 0.5));
    Assert.Equal(dressed.RadiansPerNanosecond, spectrum.Qubits[0].Frequency, tolerance: 1e-9);
    ]]>
    </code>
  </example>

  <example name="Transitions">
    The transmon of Dumas et al. leaves e for level 7 near 85 photons.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(1) };
    var q = model.Transmon("q", ec: MHz(220), ej: GHz(24.2));
    var a = model.Oscillator("a");
    model.Hamiltonian = q.Energy + GHz(7.5) * a.Number + MHz(120) * q.Charge * (a + a.Dagger);

    var settings = new TransitionSettings { Carrier = GHz(7.5).RadiansPerNanosecond, Photons = 90 };
    Transitions found = Transitions.Of(model.Build(), settings);
    AvoidedCrossing widest = found.Crossings.Where(crossing => crossing.From == 1).MaxBy(crossing => crossing.Gap)!;
    Assert.Equal(7, widest.To);
    Assert.Equal(85, widest.Photons, tolerance: 1);
    ]]>
    </code>
  </example>

  <example name="Export">
    The samples are I + iQ = Ω* / (full scale). This π pulse uses half of the instrument's range.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(50), RotatingWave = true };
    var q = model.Qubit("q");
    var drive = model.Pulse("drive", MHz(10), new PulseSettings { Carrier = GHz(5) });
    model.Hamiltonian = GHz(5) * q.Number + drive * q.Sx;
    var ground = model.State("ground", Fock(q[0]));
    model.Result("excited", Final(ground.Expect(q.Number)));

    var fullScale = new Quantity(MHz(20).RadiansPerNanosecond, TimePower: -1);
    var export = Export.Of(model.Build(), new ExportSettings
    {
        Format = ExportFormat.Qblox,
        FullScales = new Dictionary<string, Quantity> { ["drive"] = fullScale },
    });
    export.Write(folder);
    Assert.Empty(export.Doubts);
    Assert.Equal(0.5, export.Waveforms["drive"].Samples[0].Real, tolerance: 1e-4);
    Assert.Equal(1, export.Played.Results["excited"].Value, tolerance: 1e-5);
    ]]>
    </code>
  </example>

  <example name="ReadoutCalibration">
    Midway between lines that lie 2χ apart, n photons need the amplitude Ω = 2 √(n (κ²/4 + χ²)).
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(60), RotatingWave = true };
    var q = model.Qubit("q");
    var a = model.Oscillator("a");
    var probe = model.Pulse("probe", MHz(1), new PulseSettings { Carrier = GHz(7) });
    model.Hamiltonian = GHz(4) * q.Number + (GHz(7) - MHz(12) * q.Number) * a.Number + probe * (a + a.Dagger);
    model.Jump("output", a, rate: MHz(16));

    var settings = new ReadoutSettings { Photons = 4, Lifetime = Microseconds(10).Nanoseconds };
    var calibration = ReadoutCalibration.Run(model.Build(), settings);
    Assert.Equal(MHz(40).RadiansPerNanosecond, calibration.Amplitude, tolerance: 1e-3);
    ]]>
    </code>
  </example>

  <example name="ResetCalibration">
    One drive takes e to f, and the other turns f into g and a photon, near the frequency 2ω_q + α − ω_a.
    <code>
      <![CDATA[
    var model = new ProblemBuilder { Duration = Nanoseconds(400), RotatingWave = true };
    var q = model.Transmon("q", ec: MHz(220), ej: GHz(15.5), levels: 4);
    var a = model.Oscillator("a", levels: 2);
    var f0g1 = model.Pulse("f0g1", MHz(1), new PulseSettings { Carrier = GHz(3.2) });
    var ef = model.Pulse("ef", MHz(1), new PulseSettings { Carrier = GHz(4.8) });
    model.Hamiltonian = q.Energy + GHz(6.5) * a.Number + (MHz(70) * (a + a.Dagger) + f0g1 + ef) * q.Charge;
    model.Jump("output", a, rate: MHz(4));

    var settings = new ResetSettings { Amplitudes = [MHz(400).RadiansPerNanosecond], ProbeTime = 200, Duration = 400 };
    var calibration = ResetCalibration.Run(model.Build(), settings);
    Assert.InRange(calibration.Best.Carrier, GHz(3.1).RadiansPerNanosecond, GHz(3.3).RadiansPerNanosecond);
    Assert.InRange(calibration.Best.Residuals.Worst, 0, 0.2);
    ]]>
    </code>
  </example>

  <example name="FittedDevice">
    The fit finds E_C and E_J of H = 4 E_C n² − E_J cos φ, and the gate's problem has the measured frequency.
    <code>
      <![CDATA[
    var device = FittedDevice.Of(new Measurements
    {
        QubitFrequency = GHz(5).RadiansPerNanosecond,
        Anharmonicity = MHz(-250).RadiansPerNanosecond,
        T1 = Microseconds(50).Nanoseconds,
    });
    StartingProblem gate = device.Gate(new PulseLimits { Duration = 20 }, angle: Math.PI / 2);
    gate.Write(Path.Combine(folder, "gate.toml"));

    Assert.Equal(GHz(5).RadiansPerNanosecond, Spectrum.Of(gate.Problem).Qubits[0].Frequency, tolerance: 1e-6);
    Assert.InRange(gate.Start.Results["error"].Value, 0, 1e-3);
    ]]>
    </code>
  </example>
</examples>
