using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Globalization;
using Costate.Cli.Commands;

namespace Costate.Cli;

/// <summary>The tool: its commands, and the exit code for each way that they can end.</summary>
internal static class App
{
    private const string Version = "--version";

    public static int Run(string[] args, TextWriter output, TextWriter error) => Run(args, new Host(output, error));

    public static int Run(string[] args, Host host) => ExitCodeOf(() => Dispatch(args, host), host);

    /// <summary>Does some work, and tells of any fault that ends it.</summary>
    public static int ExitCodeOf(Func<int> work, Host host)
    {
        var culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work();
        }
        catch (ProblemException exception)
        {
            host.Tell(exception.Message);
            return ExitCode.WrongInput;
        }
        catch (NumericalException exception)
        {
            host.Tell(exception.Message);
            return ExitCode.Untrusted;
        }
        catch (OperationCanceledException)
        {
            host.Tell("interrupted");
            return ExitCode.Interrupted;
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    // Not a RootCommand, which takes its name and version from whichever program hosts this assembly.
    public static Command Commands() =>
        new("costate", "Optimal control of open quantum systems. A problem is one TOML file.")
        {
            new InitCommand(),
            new SimulateCommand(),
            new GradientCommand(),
            new OptimizeCommand(),
            new VerifyCommand(),
            new SensitivityCommand(),
            new FitCommand(),
            new SweepCommand(),
            new CollectCommand(),
            new SweepTaskCommand(),
            new SpectrumCommand(),
            new TransitionsCommand(),
            new CalibrateCommand(),
            new StudyCommand(),
            new ReportCommand(),
            new ExportCommand(),
            new ExamplesCommand(),
            new DevicesCommand(),
            new WorkerCommand(),
            new HelpOption { Description = "Show this help.", Action = new Help() },
            new Option<bool>(Version) { Description = "Show the version." },
        };

    public static ParseResult Parse(Command root, string[] args) =>
        root.Parse(PastedArguments.Mend(args), new ParserConfiguration { ResponseFileTokenReplacer = null });

    private static int Dispatch(string[] args, Host host)
    {
        var parsed = Parse(Commands(), args is [] ? ["--help"] : args);
        if (parsed.Action is Help)
        {
            parsed.Invoke(
                new InvocationConfiguration { Output = args is [] ? host.Error : host.Output, Error = host.Error }
            );
            return args is [] ? ExitCode.WrongInput : ExitCode.Done;
        }

        if (parsed.RootCommandResult.GetResult(Version) is OptionResult { Implicit: false })
        {
            host.Output.WriteLine($"costate {typeof(App).Assembly.GetName().Version!.ToString(3)}");
            return ExitCode.Done;
        }

        ArgumentFaults.ThrowIfAny(parsed);
        return ((ToolCommand)parsed.CommandResult.Command).Run(parsed, host);
    }
}
