using System.CommandLine;
using Costate.IO;
using Costate.Numerics.Faults;

namespace Costate.Cli.Commands;

/// <summary>A command that runs a problem file.</summary>
internal abstract class ProblemCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The problem file." };

    private readonly Option<bool> _json = JsonOption();

    private readonly Option<string[]> _overrides = new("--set")
    {
        Description = "Override a parameter, as in --set \"kappa=25 MHz\". May be repeated.",
        HelpName = "NAME=VALUE",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _threads = ThreadsOption();

    private readonly Option<string> _memory = new("--memory")
    {
        Description = "The most memory to use, such as 4GB; three quarters of what is free by default.",
        HelpName = "SIZE",
    };

    private readonly DeviceOptions _device = new();

    private readonly Option<bool> _splitRows = new("--split-rows")
    {
        Description = "Under mpirun, split every density matrix among all ranks, even if whole solves would fit.",
        Arity = ArgumentArity.Zero,
    };

    protected ProblemCommand(string name, string description)
        : base(name, description)
    {
        Add(_file);
        Add(_json);
        Add(_overrides);
        Add(_threads);
        Add(_memory);
        Array.ForEach(_device.All, Add);
        Add(_splitRows);
    }

    public override int Run(ParseResult arguments, Host host)
    {
        // Whoever asks for JSON is a program, and should not wait for Spectre to load.
        bool asJson = arguments.GetValue(_json);
        var shownOn = asJson ? host with { OutputIsTerminal = false, ErrorIsTerminal = false } : host;
        return Perform(arguments, shownOn).Print(shownOn, asJson);
    }

    /// <summary>Does the command's work, and prints nothing but its progress.</summary>
    /// <param name="arguments">The command's own.</param>
    /// <param name="host">Receives the progress.</param>
    /// <param name="problem">What FILE holds, if the caller has it already.</param>
    public CommandOutcome Perform(ParseResult arguments, Host host, Problem? problem = null)
    {
        var options = new RunOptions
        {
            Threads = arguments.Count(_threads),
            MemoryBytes = arguments.GetValue(_memory) is { } size
                ? ByteSize.Parse(size, new SourcePosition("--memory", 1, 1))
                : null,
            OnNotice = notice => host.Tell(notice.ToString()),
            Cancellation = host.Cancellation,
            Team = host.Team,
            SplitRows = arguments.GetValue(_splitRows),
        };
        options = _device.ApplyTo(options, arguments);
        string given = arguments.GetRequiredValue(_file);
        ReplacedRun.RequireNone(given);
        string path = Locate(given);
        problem ??= ProblemFile.Load(path);
        foreach (string setting in arguments.GetValue(_overrides) ?? [])
        {
            problem = ParameterOverride.Apply(problem, setting);
        }

        var outcome = Execute(new Job(path, problem, options, host), arguments);
        return outcome with { RestsOnRwa = problem.Definition.RotatingWave && !GoesBeyondRwa(arguments) };
    }

    /// <summary>Whether it drops or checks a problem's rotating-wave approximation.</summary>
    protected virtual bool GoesBeyondRwa(ParseResult arguments) => false;

    /// <summary>The problem file that the argument stands for.</summary>
    protected virtual string Locate(string path) => path;

    protected abstract CommandOutcome Execute(Job job, ParseResult arguments);
}
