using System.Numerics;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.IO.Problems;
using Costate.Workflows.Fitting;

namespace Costate;

/// <summary>
/// The free parameters that minimise χ² = Σ ((data − model) / σ)², with their covariance (JᵀJ)⁻¹. Look at
/// <see cref="Doubts"/> before using them.
/// </summary>
public sealed class DataFit
{
    private readonly FitModel _model;
    private readonly FitStatistics _statistics;

    private DataFit(Problem problem, FitModel model, FitStatistics statistics, FitJson json)
    {
        (_model, _statistics, Json) = (model, statistics, json);
        Problem = json.Parameters.Keys.Aggregate(problem, WithValue);
    }

    /// <summary>The fitted value of each free parameter.</summary>
    public IReadOnlyDictionary<string, Quantity> Parameters => Quantities(Json.Parameters);

    /// <summary>One standard deviation of each, or NaN for those in <see cref="Undetermined"/>.</summary>
    public IReadOnlyDictionary<string, Quantity> Uncertainties => Quantities(Json.Uncertainties);

    /// <summary>The groups of parameters that the data cannot tell apart. A group of one has no clear effect.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Undetermined => Json.Undetermined;

    /// <summary>χ². A file without σ adds its own degrees of freedom.</summary>
    public double ChiSquared => Json.ChiSquared;

    /// <summary>What χ² is expected to be.</summary>
    public int DegreesOfFreedom => Json.DegreesOfFreedom;

    /// <summary>The fitted model at each row of each entry of the data.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<Complex>> Fitted =>
        _model.Sets.ToDictionary(
            set => set.Name,
            IReadOnlyList<Complex> (set) =>
                [.. set.Entry.Rows.Select((_, row) => set.ValueIn(_statistics.At.Values, row))]
        );

    /// <summary>What is worth knowing, such as a parameter at its bound.</summary>
    public IReadOnlyList<string> Warnings => Json.Warnings;

    /// <summary>The reasons not to trust the fit, such as a model that does not fit.</summary>
    public IReadOnlyList<string> Doubts => Json.Doubts;

    /// <summary>The problem with the fitted values.</summary>
    public Problem Problem { get; }

    internal FitJson Json { get; }

    internal IEnumerable<OutputFile> Tables =>
        _model.Sets.Select(set => new OutputFile(Json.Data[set.Name].Table, FitFolder.Table(set, _statistics)));

    /// <summary>Fits a problem's free parameters to its data.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Resources and reporting.</param>
    /// <exception cref="ProblemException">The problem or its data are wrong, or there is nothing to fit.</exception>
    public static DataFit Of(Problem problem, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var model = new FitModel(problem.Definition, options ?? new());
        var fitter = new Fitter(model);
        var statistics = fitter.Run();
        var doubts = new FitVerdict(model, statistics).Give(fitter);
        return new(problem, model, statistics, FitFolder.Record(model, statistics, fitter.Starts, doubts));
    }

    /// <summary>The correlation of two parameters' errors, or NaN if one is undetermined.</summary>
    /// <exception cref="KeyNotFoundException">One of them was not fitted.</exception>
    public double Correlation(string first, string second) => Json.Correlations[first][second];

    /// <summary>Another problem, whose parameters of the same names take the fitted values.</summary>
    /// <param name="other">The problem.</param>
    /// <param name="draws">
    /// If not 0, it becomes an ensemble of so many draws of its fixed parameters from the fit's covariance. The number
    /// must be even, and at least twice theirs.
    /// </param>
    public Problem ApplyTo(Problem other, int draws = 0)
    {
        ArgumentNullException.ThrowIfNull(other);
        var shared = other.Definition.Parameters.Where(entry => Json.Parameters.ContainsKey(entry.Name)).ToList();
        if (shared.Count == 0)
        {
            throw new ProblemException(
                other.Definition.At,
                "the problem has none of the fitted parameters",
                $"name some of them as the fit does: {string.Join(", ", Json.Parameters.Keys)}"
            );
        }

        var taken = shared.Select(entry => entry.Name).Aggregate(other, WithValue);
        List<string> drawn = [.. shared.Where(entry => !entry.Free).Select(entry => entry.Name)];
        return draws == 0
            ? taken
            : new(
                FittedParameters.WithDraws(
                    taken.Definition with
                    {
                        SourceText = null,
                    },
                    [(Json, drawn)],
                    draws,
                    at: null
                )
            );
    }

    /// <summary>Writes fit.json, fitted.toml and the residuals. It replaces only Costate's own files.</summary>
    public void Write(string directory)
    {
        ArgumentNullException.ThrowIfNull(directory);
        new InputFiles(Problem.Definition).Protect(
            directory,
            [.. FitFolder.Certain, .. FitFolder.Tables(Problem.Definition)]
        );
        FitFolder.Write(RunStore.AddTo(directory), this);
    }

    private Problem WithValue(Problem problem, string name) =>
        problem.WithParameter(name, FittedParameters.ValueOf(Json, name));

    private Dictionary<string, Quantity> Quantities(IReadOnlyDictionary<string, JsonNumber> numbers) =>
        numbers.ToDictionary(each => each.Key, each => Json.Like(each.Key, each.Value));
}
