using System.CommandLine;
using Costate.Cli.Reports;
using Costate.IO;
using Costate.IO.Runs;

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
        Description = "Remove an earlier run from DIR, and replace other files of the same names.",
        Arity = ArgumentArity.Zero,
    };

    public SimulateCommand()
        : base("simulate", "Solve a problem, and print its results and cost.")
    {
        Add(_directory);
        Add(_force);
    }

    public override string Example => "readout.toml --set \"kappa=25 MHz\"";

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        if (arguments.GetValue(_directory) is not { } path)
        {
            return job.OutcomeOf(Solver.Simulate(job.Problem, job.Options with { RecordShots = true }));
        }

        var existing = arguments.Existing(_force);
        string[] files = [RunFiles.Report, .. RunFiles.OfSimulation(job.Problem.Definition)];
        using var store = RunStore.Claim(path, FolderKind.Simulation, existing, files, job.Problem.Definition);

        var options = job.Options with { RecordSeries = true, RecordStates = true, RecordShots = true };
        Solution Simulate() => Solver.Simulate(job.Problem, options);
        var solution =
            existing == ExistingRun.Replace ? store.Replace(RunFiles.OfEverySimulation, Simulate) : Simulate();
        var fault = job.TrySave(() => Save(job.Problem, solution, store));
        return job.OutcomeOf(solution, fault is null ? path : null) with { SaveFault = fault };
    }

    private static void Save(Problem problem, Solution solution, RunStore store)
    {
        store.Commit();

        // The solver, not the problem, has the last word on which series there are.
        store.ProtectInputs(RunFiles.Csv("", solution.Series.Keys));
        var run = new StoredRun(store, problem);
        run.Begin(RunCommand.Simulate, seed: null);
        RunFolder.Write(store.Files, solution);
        run.Mark(RunStatus.Finished);
        HtmlReport.Write(store.Root);
    }
}
