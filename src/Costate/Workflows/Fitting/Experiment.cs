using Costate.Accuracy;
using Costate.Accuracy.Solutions;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Solving;
using Costate.Solving.Ensembles;

namespace Costate.Workflows.Fitting;

/// <summary>The rows of all files that set the same parameters alike. One solve gives them all.</summary>
internal sealed class Experiment
{
    private const int Most = 5000;

    // Differences of solves need far less noise than results do.
    private const double LoosestTolerance = 1e-8;

    private readonly List<(DataSet Set, int[] Rows)> _parts;
    private readonly string _label;

    private Experiment(Definition definition, List<(DataSet Set, int Row)> rows, RunOptions options, NoticeLog notices)
    {
        _parts = [.. rows.GroupBy(row => row.Set, row => row.Row).Select(group => (group.Key, group.ToArray()))];
        _label = Label(rows[0]);
        var problem = Settings(rows[0])
            .Aggregate(new Problem(definition), (set, setting) => set.WithParameter(setting.Name, setting.Value));
        var own = problem.Definition with
        {
            ReadsData = true,
            Data = _parts.ConvertAll(part =>
                part.Set.Entry with
                {
                    Rows = Array.ConvertAll(part.Rows, row => part.Set.Entry.Rows[row]),
                }
            ),
        };

        // The binder's warnings are given for the whole problem, and any other once for its place.
        void Pass(Notice notice)
        {
            if (
                notice.IsWarning
                && !Run!.Problem.Warnings.Contains(notice)
                && notices.IsFirst((object?)notice.Position ?? notice)
            )
            {
                notices.Tell(notice);
            }
        }

        Run = Named(() => new RunContext(own, options with { OnNotice = Pass }));
        Model = Named(() =>
        {
            var smallest = new BasisSizes(Run).Smallest(Run.Problem.Start);
            Run.Resources.Memory.Require(smallest.Truncation, Run.Stepping, gradient: false);
            Run.Introduce();
            return smallest;
        });
    }

    public RunContext Run { get; }

    public Approximation Model { get; set; }

    /// <summary>What the last convergence found.</summary>
    public Evaluation? Converged { get; private set; }

    public static List<Experiment> All(Definition definition, List<DataSet> sets, RunOptions options, NoticeLog notices)
    {
        var groups = sets.SelectMany(set => set.Entry.Rows.Select((_, row) => (Set: set, Row: row)))
            .GroupBy(Label)
            .ToList();
        if (groups.Count > Most)
        {
            var (set, row) = groups[Most].First();
            throw new ProblemException(
                set.Entry.Rows[row].At,
                FormattableString.Invariant(
                    $"the data have more than {Most} settings, each of which takes its own solves"
                ),
                "keep fewer, or round a column whose values differ only by noise"
            );
        }

        return groups.ConvertAll(group => new Experiment(definition, [.. group], options, notices));
    }

    /// <summary>Finds the basis that a point needs, as any solve does.</summary>
    public void Converge(double[] parameters)
    {
        Converged = Named(() => new Convergence(Run, Variables(parameters), EvaluationFlags.Series).Run().Evaluation);
        var model = Converged.Approximation.WithSingleColumns(false);
        Model = model.WithTolerance(
            Math.Min(Math.Min(model.Stepping.Tolerance, Run.Stepping.Tolerance), LoosestTolerance)
        );
    }

    /// <summary>The next model in all that the problem leaves to the solver.</summary>
    public Approximation Finer()
    {
        var (sizes, ranks) = (new BasisSizes(Run), new RankChoice(Run));
        var finer = sizes.Grown(Model, sizes.Automatic).WithTolerance(Model.Tighter().Stepping.Tolerance);
        return ranks.IsAutomatic(finer) ? ranks.Raised(finer) : finer;
    }

    /// <summary>Writes its rows' values into the list of all numbers.</summary>
    public void Predict(double[] parameters, double[] all)
    {
        var series = Named(() => Run.Evaluate(Model, Variables(parameters), EvaluationFlags.Series)).Series;
        foreach (var (set, rows) in _parts)
        {
            foreach (var (row, value) in rows.Zip(series[set.Name].Values))
            {
                if (!System.Numerics.Complex.IsFinite(value))
                {
                    throw new ProblemException(
                        set.Entry.Rows[row].At,
                        $"the model of '{set.Name}' is not finite at this row",
                        "look for a division by zero or a logarithm of zero, or remove the row"
                    );
                }

                new[] { value.Real, value.Imaginary }
                    .AsSpan(0, set.Parts)
                    .CopyTo(all.AsSpan(set.First + (row * set.Parts)));
            }
        }
    }

    public void WarnOfEdges() => SolutionBuilder.WarnOfEdges(Run, Converged!);

    private static IEnumerable<(string Name, Syntax Value)> Settings((DataSet Set, int Row) place)
    {
        var row = place.Set.Entry.Rows[place.Row];
        return place
            .Set.Entry.Columns.Settings.Zip(row.Settings)
            .Select(each => (each.First.Name, (Syntax)new NumberSyntax(each.Second, each.First.Unit) { At = row.At }));
    }

    private static string Label((DataSet Set, int Row) place) =>
        string.Join(", ", Settings(place).Select(setting => $"{setting.Name} = {Printer.Print(setting.Value)}"));

    private T Named<T>(Func<T> work) => _label.Length == 0 ? work() : EnsembleVariant.InFaults(_label, work);

    private double[] Variables(double[] parameters)
    {
        var variables = new double[parameters.Length];
        foreach (var (free, value) in Run.Problem.FreeParameters.Zip(parameters))
        {
            variables[free.Index] = value;
        }

        return variables;
    }
}
