using System.CommandLine;
using Costate.Cli.Display;
using Costate.Files;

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
        Description = "Write into DIR even if it holds files, replacing those of the same name.",
        Arity = ArgumentArity.Zero,
    };

    public OptimizeCommand()
        : base("optimize", "Minimise a problem's cost, and write the optimum and a report to a folder.")
    {
        Add(_directory);
        Add(_force);
    }

    public override string Example => "readout.toml --out runs/readout";

    protected override int Execute(Job job, ParseResult arguments)
    {
        string path = arguments.GetRequiredValue(_directory);
        var folder = new OutputFolder(path, job);
        folder.CheckForOptimization(arguments.GetValue(_force));
        var progress = new ProgressFolder(path, job.Host.Tell);
        var optimization = Optimize(job, progress);

        bool written = folder.TryWrite(optimization, progress);
        job.Print(() => SolutionJson.Write(optimization), () => Reports.Of(optimization, written ? path : null));
        return job.TellDoubts(optimization.Doubts) ? ExitCode.Untrusted : written ? ExitCode.Done : ExitCode.WrongInput;
    }

    private static Optimization Optimize(Job job, ProgressFolder progress)
    {
        var options = job.Options with { RecordSeries = true, RecordStates = true, OnProgress = progress.Offer };
        try
        {
            return job.Host.ErrorIsTerminal
                ? LiveProgress.Show(job.Host.Error, options, watched => Solver.Optimize(job.Problem, watched))
                : Solver.Optimize(job.Problem, options with { OnIteration = iteration => job.Host.Tell(ProgressText.Line(iteration)) });
        }
        finally
        {
            // A run that is interrupted keeps its last iterations.
            progress.Flush();
        }
    }
}
