using Costate.Workflows.Calibration;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Costate.Workflows.Devices;

/// <summary>
/// Finds the bare circuit whose dressed levels and rates are the measured ones: Newton's method from perturbation
/// theory.
/// </summary>
internal sealed class DeviceFit
{
    private const int ExactDigits = 17;
    private const int MostSteps = 40;
    private const int MostFullSteps = 15;
    private const double ShortestStep = 1e-3;

    // Both are shares of a parameter.
    private const double DifferenceStep = 1e-6;
    private const double Settled = 1e-8;

    // The rates of the qubit's jumps follow from the levels, and in turn widen the resonator's line a little.
    private const int Rounds = 3;

    // Below this EJ/EC, the offset charge moves the e-f transition by more than about a megahertz.
    private const double ChargeSensitive = 30;

    // The Jacobian takes a spectrum for each parameter, so it is kept while it cuts each step by this factor.
    private const double GoodGain = 10;

    private readonly CancellationToken _cancellation;
    private LU<double>? _jacobian;

    private DeviceFit(CancellationToken cancellation) => _cancellation = cancellation;

    public static BareDevice Of(
        Measurements given,
        bool rotatingWave,
        CalibrationNotices notices,
        CancellationToken cancellation
    )
    {
        notices.Tell($"fitting {(rotatingWave ? "the model with rwa" : "the full model")} to the measurements");

        // Spectra are far cheaper with rwa, so that model gives the full one its start, or finds that there is none.
        var fit = new DeviceFit(cancellation);
        var circuit = fit.Solve(PerturbativeGuess.Of(given) with { RotatingWave = true });
        circuit = circuit with { RotatingWave = rotatingWave };
        for (int round = 0; round < Rounds; round++)
        {
            circuit = WithJumps(fit.Solve(circuit), notices);
        }

        if (circuit.Dephasing * given.T2 < -1e-6)
        {
            notices.Warn("heating from e to f makes T2 shorter than was measured, so the model has no pure dephasing");
        }

        double ratio = circuit.Ej / circuit.Ec;
        if (ratio < ChargeSensitive)
        {
            notices.Warn(
                $"EJ/EC is only {NumberText.Number(ratio, 3)}, "
                    + "so the levels depend on the offset charge, which the fit takes to be 0"
            );
        }

        return circuit;
    }

    /// <summary>The parameters that the measurements do not state outright.</summary>
    private static int[] Unknown(BareDevice circuit) =>
        circuit.Given switch
        {
            { FilterShift: not null } => [0, 1, 2, 3, 5, 6],
            { FilterCoupling: not null } => [0, 1, 2, 3],
            { FilterFrequency: not null } => [0, 1, 2, 3, 6],
            _ => [.. Enumerable.Range(0, circuit.Values.Length)],
        };

    private static BareDevice WithJumps(BareDevice circuit, CalibrationNotices notices)
    {
        var (given, elements) = (circuit.Given, QubitElements.Of(circuit, ExactDigits));
        double purcell = elements.Emission * elements.Emission;
        bool outlivesPurcell = purcell * given.T1 > (1 - circuit.Thermal) * (1 - 1e-3);
        bool cancels = circuit.PurcellCancellation != 0 || outlivesPurcell;
        if (cancels && circuit.PurcellCancellation == 0)
        {
            notices.Warn(
                $"loss through one {(circuit.HasFilter ? "filter" : "resonator")} mode would limit T1 to "
                    + $"{NumberText.Time(1 / purcell, 3)}, "
                    + $"but {NumberText.Time(given.T1!.Value)} was measured; "
                    + "a real line can see less of the qubit, so the model's output is made blind to it. "
                    + "If that is a surprise, check the shift and the linewidth"
            );
        }

        return circuit with
        {
            Share = elements.Lowering * elements.Lowering,
            DephasingShare = elements.Dephasing,
            Purcell = cancels ? 0 : purcell,
            PurcellCancellation = cancels ? -elements.Emission / (Math.Sqrt(circuit.Kappa) * elements.Lowering) : 0,
            Decays = given.T1 is not null,
        };
    }

    private BareDevice Solve(BareDevice circuit)
    {
        var misses = Misses(circuit);
        for (int steps = 0; steps < (circuit.RotatingWave ? MostSteps : MostFullSteps); steps++)
        {
            _cancellation.ThrowIfCancellationRequested();
            bool isFresh = _jacobian is null;
            _jacobian ??= Jacobian(circuit, misses).LU();
            var step = _jacobian.Solve(misses);
            if (step.InfinityNorm() < Settled)
            {
                return Moved(circuit, step);
            }

            var next = Damped(circuit, step, _jacobian, isFresh ? ShortestStep : 0.5);
            if (next is null && isFresh)
            {
                break;
            }

            (circuit, misses) = next ?? (circuit, misses);
            if (!(_jacobian.Solve(misses).L2Norm() < step.L2Norm() / GoodGain))
            {
                _jacobian = null;
            }
        }

        throw FitFailure.Of(circuit.Given);
    }

    /// <summary>
    /// Shortens a step until the next would be shorter, which needs no weights between unlike measurements.
    /// </summary>
    private static (BareDevice Circuit, Vector<double> Misses)? Damped(
        BareDevice circuit,
        Vector<double> step,
        LU<double> jacobian,
        double shortest
    )
    {
        for (double length = Math.Min(1, 0.5 / step.InfinityNorm()); length > shortest; length /= 2)
        {
            var trial = Moved(circuit, length * step);
            var misses = Misses(trial);
            if (jacobian.Solve(misses).L2Norm() < step.L2Norm())
            {
                return (trial, misses);
            }
        }

        return null;
    }

    /// <summary>The derivatives of the model's frequencies by the logarithms of the unknown parameters.</summary>
    private static Matrix<double> Jacobian(BareDevice circuit, Vector<double> misses)
    {
        int count = Unknown(circuit).Length;
        var jacobian = Matrix<double>.Build.Dense(misses.Count, count);
        for (int k = 0; k < count; k++)
        {
            var step = Vector<double>.Build.Dense(count);
            step[k] = DifferenceStep;
            jacobian.SetColumn(k, (misses - Misses(Moved(circuit, step))) / DifferenceStep);
        }

        return jacobian;
    }

    // Steps are in logarithms, so every parameter stays positive.
    private static BareDevice Moved(BareDevice circuit, Vector<double> step)
    {
        double[] values = [.. circuit.Values];
        foreach (var (k, parameter) in Unknown(circuit).Index())
        {
            values[parameter] *= Math.Exp(step[k]);
        }

        return circuit with
        {
            Values = values,
        };
    }

    private static Vector<double> Misses(BareDevice circuit)
    {
        var rows = new Observation(circuit, ExactDigits).Frequencies();
        return Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Measured.Value - row.Model.Value));
    }
}
