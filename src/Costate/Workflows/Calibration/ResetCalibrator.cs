using Costate.Accuracy;
using Costate.Numerics.Threading;
using Costate.Solving;

namespace Costate.Workflows.Calibration;

/// <summary>Calibrates a reset for each normal mode and amplitude, side by side, and picks the best.</summary>
internal sealed class ResetCalibrator
{
    private const int BestDurations = 16;

    // The scans' model may misjudge the best residual by this share before its calibration is in doubt.
    private const double Misjudged = 0.25;

    // Each duration is a solve of its own, because the pulses must be ramped down before the ground state is read.
    private static readonly double[] CandidateDurations = [0.125, 0.25, 0.5, 0.75, 1];

    private readonly CalibrationNotices _notices;
    private readonly DeviceTopology _topology;
    private readonly ResetPlan _plan;
    private readonly ExperimentRunner _runner;
    private readonly ResetExperiments _experiments;
    private readonly WorkerPool _workers;

    public ResetCalibrator(Problem problem, ResetSettings settings, RunOptions options)
    {
        _notices = new(options);
        _topology = new(problem, settings.Qubit, options.Cancellation);
        _plan = new(_topology, settings);
        var run = new RunContext(problem.Definition, options);
        _workers = run.Resources.Workers;
        _runner = new(_topology, options);

        // The scans' models are small, so each thread takes whole solves, and its share of the memory.
        var shared = options with
        {
            Threads = 1,
            MemoryBytes = Math.Max(1, (long)(run.Resources.Memory.Bytes / _workers.Threads)),
        };
        _experiments = new(_topology, new(_topology, shared), _plan.F0g1, _plan.Ef);
    }

    public ResetCalibration Run()
    {
        _notices.Tell(
            $"resetting '{_topology.Qubit.Name}' with '{_plan.F0g1.Entry.Name}' on f0-g1 and "
                + $"'{_plan.Ef.Entry.Name}' on e-f, in experiments of {NumberText.Nanoseconds(_plan.ProbeTime)}"
        );
        _notices.Adopt(_topology.Spectrum);
        var candidates = Each(
            [.. from mode in _plan.Modes from amplitude in _plan.Amplitudes select (mode, amplitude)],
            each => Calibrate(each.mode, each.amplitude)
        );
        var (best, models) = ConvergeBest(candidates);
        foreach (var (scan, what) in best.Scans.Zip(["f0-g1 frequency", "e-f frequency", "e-f amplitude"]))
        {
            if (!scan.IsBracketed)
            {
                _notices.Doubts.Add($"the scan of the {what} found no minimum for the best pulses");
            }
        }

        _notices.Tell($"following the best for up to {NumberText.Nanoseconds(_plan.Duration)}");
        return new()
        {
            Settings = _plan.Settings,
            Candidates = candidates,
            Best = best,
            BestResiduals = Follow(best, models),
            Problem = CalibratedProblem.Of(
                _topology,
                _experiments.Pulses(best),
                _experiments.Reset(best, _topology.Duration, 0, 1, 2),
                _notices
            ),
            Warnings = _notices.Warnings,
            Doubts = _notices.Doubts,
        };
    }

    private ResetCandidate Calibrate(int mode, double amplitude)
    {
        var (resonance, model) = _experiments.Predict(mode, amplitude, _plan.ProbeTime);
        var candidate = _experiments.Calibrate(mode, amplitude, resonance, model, _plan.ProbeTime);
        var curve = _plan
            .Durations(CandidateDurations)
            .Append(_topology.Duration)
            .Distinct()
            .Order()
            .Select(duration => _experiments.Residuals(candidate, duration, model))
            .ToList();
        candidate = candidate with
        {
            Curve = curve,
            Residuals = curve.Find(each => each.Duration == _topology.Duration),
            Basis = model.Describe(_topology.Bound).ToString(),
        };
        _notices.Tell(
            $"mode {mode}, {NumberText.Frequency(amplitude)} at {NumberText.Frequency(candidate.Carrier, 6)}, "
                + $"with {NumberText.Frequency(candidate.EfAmplitude, 3)} "
                + $"at {NumberText.Frequency(candidate.EfCarrier, 6)}: "
                + $"worst residual {NumberText.Number(candidate.Residuals.Worst, 2)} in {candidate.Basis}"
        );
        return candidate;
    }

    /// <summary>Converges whichever candidate leads, until the one that leads is converged.</summary>
    private (ResetCandidate Best, Converged Models) ConvergeBest(ResetCandidate[] candidates)
    {
        var allowed = Enumerable.Range(0, candidates.Length).Where(k => _plan.Allows(candidates[k])).ToList();
        if (allowed.Count == 0)
        {
            _notices.Warn("every calibrated pair of pulses is above the pulses' max");
            allowed = [.. Enumerable.Range(0, candidates.Length)];
        }

        var solved = new Dictionary<int, (Solution Solution, Converged Models, double Scanned)>();
        int Leader() => allowed.MinBy(k => candidates[k].Residuals.Worst);
        int leader = Leader();
        while (!solved.ContainsKey(leader))
        {
            var candidate = candidates[leader];
            _notices.Tell($"converging mode {candidate.Mode} at {NumberText.Frequency(candidate.Amplitude)}");
            var (solution, models) = _runner.Converge(_experiments.Reset(candidate, _topology.Duration, 0, 1, 2));
            solved[leader] = (solution, models, candidate.Residuals.Worst);
            candidates[leader] = candidate with
            {
                Residuals = ResetExperiments.Read(_topology.Duration, models.Evaluation),
                Error = solution.Errors.Values.Max(error => error.Total),
                Basis = solution.Basis.ToString(),
            };
            leader = Leader();
        }

        var (best, scanned) = (candidates[leader], solved[leader].Scanned);
        _notices.Adopt(solved[leader].Solution);
        if (
            Math.Abs(best.Residuals.Worst - scanned)
            > Math.Max(Misjudged * best.Residuals.Worst, 10 * Outputs.Negligible)
        )
        {
            _notices.Doubts.Add(
                $"the best pulses leave {NumberText.Number(best.Residuals.Worst, 2)} "
                    + $"but left {NumberText.Number(scanned, 2)} "
                    + "in the model of the scans, so they may be off their optimum"
            );
        }

        return (best, solved[leader].Models);
    }

    /// <summary>
    /// Convergence is proved by models far larger than needed. The curve takes the smallest that agrees with the last
    /// of them, both at the problem's duration and at the longest, where the residuals are smallest.
    /// </summary>
    private ResetResiduals[] Follow(ResetCandidate best, Converged models)
    {
        var largest = models.Evaluation.Approximation;
        var durations = _plan.Durations(Enumerable.Range(1, BestDurations).Select(k => (double)k / BestDurations));
        bool Close(double value, double exact) =>
            Math.Abs(value - exact) <= Math.Max(Outputs.Negligible, _topology.Definition.Solver.Accuracy * exact);
        bool Agree(ResetResiduals one, ResetResiduals exact) =>
            Close(one.G, exact.G) && Close(one.E, exact.E) && Close(one.F, exact.F);

        var longest =
            durations[^1] == best.Residuals.Duration
                ? best.Residuals
                : _experiments.Residuals(best, durations[^1], largest);
        var model = models
            .Tried.Where(tried =>
                tried.Approximation.Truncation.Dimension < largest.Truncation.Dimension
                && Agree(ResetExperiments.Read(0, tried), best.Residuals)
            )
            .Select(tried => largest with { Truncation = tried.Approximation.Truncation })
            .OrderBy(smaller => smaller.Truncation.Dimension)
            .FirstOrDefault(
                smaller => Agree(_experiments.Residuals(best, longest.Duration, smaller), longest),
                largest
            );
        ResetResiduals[] known = [longest, best.Residuals];
        ResetResiduals At(double duration)
        {
            int place = Array.FindIndex(known, each => each.Duration == duration);
            return place >= 0 ? known[place] : _experiments.Residuals(best, duration, model);
        }

        return Each(durations, At);
    }

    // The last are the longest, so they start first.
    private TResult[] Each<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work)
    {
        var results = new TResult[items.Count];
        _workers.ForEach(items.Count, k => results[^(k + 1)] = work(items[^(k + 1)]));
        return results;
    }
}
