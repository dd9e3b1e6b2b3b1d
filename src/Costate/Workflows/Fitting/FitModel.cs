using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Numerics.Optimizers;
using Costate.Solving;

namespace Costate.Workflows.Fitting;

/// <summary>All measured numbers of a problem, and the way from its free parameters to their predictions.</summary>
internal sealed class FitModel
{
    public FitModel(Definition written, RunOptions options)
    {
        Notices = new(options.OnNotice);

        // A pulse's values were played, and are no unknowns of the device.
        Problem = ProblemBinder.Bind(
            written with
            {
                Ensemble = null,
                Solver = written.Solver with { SinglePrecision = false },
                Pulses = [.. written.Pulses.Select(pulse => pulse.Basis is null ? pulse : pulse with { Free = false })],
            }
        );
        foreach (var entry in written.Data)
        {
            Sets.Add(new(entry, Sets.Sum(set => set.Count)));
        }

        Measured = [.. Sets.SelectMany(set => set.Measured)];
        RequireSomethingToFit(written);
        Problem.Warnings.ToList().ForEach(Notices.Tell);
        foreach (var pulse in written.Pulses.Where(pulse => pulse is { Basis: not null, Free: not false }))
        {
            string text = $"the values of the pulse '{pulse.Name}' stay as written, since a fit varies only parameters";
            Notices.Tell(new(text, IsWarning: true, pulse.At));
        }

        Experiments = Experiment.All(Problem.Definition, Sets, options, Notices);
        Parameters = FitParameter.All(Problem, Experiments.ConvertAll(experiment => experiment.Run.Problem));
        Converge(Start);
        double[] first = Predict(Start);
        Parameters =
        [
            .. Parameters.Select((each, k) => each with { IsLinear = each.IsInFormula && IsLinear(k, first) }),
        ];
    }

    public BoundProblem Problem { get; }

    public NoticeLog Notices { get; }

    public List<DataSet> Sets { get; } = [];

    public List<Experiment> Experiments { get; }

    public List<FitParameter> Parameters { get; }

    public double[] Measured { get; }

    public double[] Start => [.. Parameters.Select(parameter => parameter.Start)];

    /// <summary>How often every experiment has been solved, apart from the search for its basis.</summary>
    public long Solves { get; private set; }

    public static double[] With(double[] point, int index, double value) =>
        [.. point.Select((own, k) => k == index ? value : own)];

    public void Converge(double[] point) => Experiments.ForEach(experiment => experiment.Converge(point));

    public double[] Predict(double[] point)
    {
        Solves++;
        var all = new double[Measured.Length];
        Experiments.ForEach(experiment => experiment.Predict(point, all));
        return all;
    }

    /// <summary>Null where the problem has no solution, as with a negative rate.</summary>
    public double[]? TryPredict(double[] point)
    {
        try
        {
            return Predict(point);
        }
        catch (Exception fault) when (fault is ProblemException or NumericalException)
        {
            return null;
        }
    }

    /// <summary>1/σ for every number, given how many of each file's residuals are free.</summary>
    public double[] Weights(double[] model, double[] freedoms) =>
        [.. Sets.Zip(freedoms).SelectMany(each => each.First.Weights(model, each.Second))];

    public double[] Residuals(double[] model, double[] weights) =>
        [.. Measured.Select((value, k) => weights[k] * (value - model[k]))];

    public double Deviance(double[] model) => Sets.Sum(set => set.Deviance(model));

    private bool IsLinear(int index, double[] first)
    {
        const double Rounding = 1e-9;
        var parameter = Parameters[index];
        double[]? At(int steps) =>
            TryPredict(With(Start, index, parameter.Start + (0.01 * steps * parameter.Size(parameter.Start))));
        if (At(1) is not { } near || At(2) is not { } far)
        {
            return false;
        }

        double[] change = Vectors.Difference(near, first);
        double bend = Vectors.Norm(Vectors.Difference(Vectors.Difference(far, near), change));
        return bend < Rounding * Vectors.Norm(change) + (1e-14 * Vectors.Norm(first)) && Vectors.Norm(change) > 0;
    }

    private void RequireSomethingToFit(Definition written)
    {
        int free = Problem.FreeParameters.Count;
        if (Sets.Count == 0 || free == 0)
        {
            throw new ProblemException(
                written.At,
                $"{(Sets.Count == 0 ? "the problem has no data" : "no parameter is free")}, so there is nothing to fit",
                Sets.Count == 0 ? "add [data.NAME] with a file and a model" : "give a parameter free = true"
            );
        }

        // Each σ that is not given is one more unknown.
        int needed = free + Sets.Count(set => !set.HasSigma);
        if (Measured.Length < needed)
        {
            throw new ProblemException(
                Sets[^1].Entry.Rows[^1].At,
                FormattableString.Invariant(
                    $"the data end at this row with too few points: {Measured.Length} numbers, "
                ) + FormattableString.Invariant($"where {free} free parameters need at least {needed}"),
                "measure more points, or fix some parameters"
            );
        }
    }
}
