using System.CommandLine;
using Costate.Cli.Studies;
using Costate.Numerics.Faults;

namespace Costate.Cli.Commands;

/// <summary>Reads a study's steps as commands of this tool, which run in this process.</summary>
/// <param name="root">The tool's commands.</param>
/// <param name="resources">Options for each step that takes them and does not set them itself.</param>
/// <param name="host">The study's Ctrl-C and ranks.</param>
internal sealed class StepTool(Command root, IReadOnlyDictionary<string, string> resources, Host host) : IStepTool
{
    private const string Out = "--out";
    private const string Resume = "--resume";

    private static readonly string[] NotForSteps =
    [
        Out,
        "--json",
        "--force",
        Resume,
        "--time-limit",
        "--slurm",
        "--help",
        "-h",
        "-?",
        "--",
    ];

    public IStepCommand Read(StudyStep step, string problem, IReadOnlyList<string> options, string output)
    {
        if (step.Options.FirstOrDefault(option => NotForSteps.Contains(NameOf(option.Value))) is { } own)
        {
            throw new ProblemException(
                own.At,
                $"a step cannot have '{NameOf(own.Value)}'",
                "remove it: the study chooses each step's folder, and keeps what it prints"
            );
        }

        var command = Find(step);
        string[] words = [.. step.Command.Value.Split(' '), problem, .. options, .. Added(command, options, output)];
        var parsed = App.Parse(root, words);
        try
        {
            ArgumentFaults.ThrowIfAny(parsed);
        }
        catch (ProblemException fault) when (fault.Position is null)
        {
            var at = step.Options is [var first, ..] ? first.At : step.Command.At;
            throw new ProblemException(at, fault.Cause, fault.Fix);
        }

        return new ParsedStep(command, parsed, host);
    }

    private static string NameOf(string option) => PastedArguments.Mend([option])[0].Split('=', ':')[0];

    private static IEnumerable<(string Words, ProblemCommand Command)> Runnable(Command parent, string prefix = "") =>
        parent
            .Subcommands.Where(command => !command.Hidden)
            .SelectMany(command =>
                command is ProblemCommand runnable
                    ? [(prefix + command.Name, runnable)]
                    : Runnable(command, $"{prefix}{command.Name} ")
            );

    private ProblemCommand Find(StudyStep step) =>
        Runnable(root).FirstOrDefault(known => known.Words == step.Command.Value).Command
        ?? throw new ProblemException(
            step.Command.At,
            $"a step cannot run '{Excerpt.Of(step.Command.Value)}'",
            Spelling.Suggest(step.Command.Value, Runnable(root).Select(known => known.Words))
        );

    /// <summary>The study's own options, as far as the command has them and the step does not set them.</summary>
    private IEnumerable<string> Added(Command command, IReadOnlyList<string> options, string output)
    {
        var open = command.Options.Select(option => option.Name).Except(options.Select(NameOf)).ToList();
        return resources
            .Append(new(Out, output))
            .Where(option => open.Contains(option.Key))
            .SelectMany(option => new[] { option.Key, option.Value })
            .Concat(open.Where(name => name == Resume));
    }

    private sealed class ParsedStep(ProblemCommand command, ParseResult arguments, Host study) : IStepCommand
    {
        public bool Resumes => command is SweepCommand or OptimizeCommand;

        public StepOutcome Run(Problem? edited, TextWriter log)
        {
            study.Cancellation.ThrowIfCancellationRequested();
            var host = new Host(TextWriter.Null, TextWriter.Synchronized(log))
            {
                Cancellation = study.Cancellation,
                Team = study.Team,
            };
            try
            {
                var outcome = command.Perform(arguments, host, edited);
                host.TellDoubts(outcome.Doubts);
                return new(outcome.Json?.Invoke(), outcome.Doubts, outcome.SaveFault)
                {
                    RestsOnRwa = outcome.RestsOnRwa,
                };
            }
            catch (Exception fault) when (fault is ProblemException or NumericalException)
            {
                host.Tell(fault.Message);
                return new(null, [], fault);
            }
        }
    }
}
