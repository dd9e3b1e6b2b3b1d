using System.CommandLine;

namespace Costate.Cli.Commands;

internal sealed class SimulateCommand : ProblemCommand
{
    private readonly Option<string> _directory = new("--out")
    {
        Description = "Also write a report, the results, the series and the states to this folder.",
        HelpName = "DIR",
    };

    private readonly Option<bool> _force = new("--force")
    {
        Description = "Write into DIR even if that replaces an earlier run, or other files of the same name.",
        Arity = ArgumentArity.Zero,
    };

    public SimulateCommand()
        : base("simulate", "Solve a problem, and print its results and cost.")
    {
        Add(_directory);
        Add(_force);
    }

    public override string Example => "readout.toml --set \"kappa=25 MHz\"";

    protected override int Execute(Job job, ParseResult arguments)
    {
        if (arguments.GetValue(_directory) is not { } path)
        {
            job.Print(Solver.Simulate(job.Problem, job.Options));
            return ExitCode.Done;
        }

        var folder = new OutputFolder(path, job);
        using var home = folder.ClaimForSimulation(arguments.GetValue(_force));
        var solution = Solver.Simulate(job.Problem, job.Options with { RecordSeries = true, RecordStates = true });
        bool written = folder.TryWrite(solution, home);
        job.Print(solution, written ? path : null);
        return written ? ExitCode.Done : ExitCode.WrongInput;
    }
}
