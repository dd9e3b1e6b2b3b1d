using System.CommandLine;
using Costate.Api;
using Costate.Cli.Reports;
using Costate.Cli.Terminal;
using Costate.IO.Runs;

namespace Costate.Cli.Commands;

internal sealed class OptimizeCommand : ProblemCommand
{
    private readonly Option<string> _directory = new("--out")
    {
        Description = "A new or empty folder for the run. Simulating DIR/optimized.toml replays the optimum.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<bool> _force = new("--force")
    {
        Description = "Start again: remove an earlier run from DIR, and replace other files of the same names.",
        Arity = ArgumentArity.Zero,
    };

    private readonly Option<bool> _resume = new("--resume")
    {
        Description = "Go on with the run in DIR, if there is one. A finished run is only reported.",
        Arity = ArgumentArity.Zero,
    };

    private readonly Option<string> _timeLimit = new("--time-limit")
    {
        Description =
            "Stop after about this long, such as 90s, 20min, 2h or 1:30:00, with the best verified pulse so far.",
        HelpName = "TIME",
    };

    public OptimizeCommand()
        : base("optimize", "Minimise a problem's cost, and write the optimum and a report to a folder.")
    {
        Add(_directory);
        Add(_force);
        Add(_resume);
        Add(_timeLimit);
    }

    public override string Example => "readout.toml --out runs/readout";

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        string path = arguments.GetRequiredValue(_directory);
        var settings = new RunFolderSettings
        {
            Existing = (arguments.GetValue(_force), arguments.GetValue(_resume)) switch
            {
                (true, true) => throw new ProblemException(
                    null,
                    "--force starts again, and --resume goes on",
                    "give only one of them"
                ),
                (true, _) => ExistingRun.Replace,
                (_, true) => ExistingRun.Resume,
                _ => ExistingRun.Refuse,
            },
            TimeLimit = arguments.GetValue(_timeLimit) is { } limit ? TimeLimit.Parse(limit) : null,
        };

        using var run = new ResumableOptimization(job.Problem, path, settings) { Extras = [HtmlReport.FileName] };
        var optimization = Optimize(job, run, path);
        var fault = job.TrySave(() =>
        {
            run.Save(optimization);
            HtmlReport.Write(path);
        });
        if (fault is not null)
        {
            job.Host.Tell("once that is put right, the same command with --resume completes the folder");
        }

        return new()
        {
            Json = () => SolutionJson.Write(optimization),
            Report = () => OutcomeTables.Of(optimization, fault is null ? path : null),
            Doubts = optimization.Doubts,
            SaveFault = fault,
        };
    }

    private static Optimization Optimize(Job job, ResumableOptimization run, string path)
    {
        var options = job.Options with { RecordSeries = true, RecordStates = true, RecordShots = true };
        void Tell(Iteration iteration) =>
            job.Host.TellProgress(iteration.Number, iteration.Limit, ProgressText.Line(iteration));
        try
        {
            return job.Host.ErrorIsTerminal
                ? LiveProgress.Show(job.Host.Error, options, run.Run)
                : run.Run(options with { OnIteration = Tell });
        }
        catch (OperationCanceledException)
        {
            job.Host.Tell($"the same command with --resume goes on with the run in '{path}'");
            throw;
        }
    }
}
