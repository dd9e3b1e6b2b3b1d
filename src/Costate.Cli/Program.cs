using Costate;
using Costate.Backends.Distribution;
using Costate.Cli;
using Costate.Cli.Commands;
using Costate.Solving.Memory;

Interruption.Listen();

int Run(RankTeam? team)
{
    // Only here, on the rank that writes: a launcher ends all ranks as soon as one has gone.
    Interruption.Enforce();
    bool canDraw = Environment.GetEnvironmentVariable("TERM") != "dumb";
    return App.Run(
        args,
        new Host(Console.Out, Console.Error)
        {
            OutputIsTerminal = canDraw && !Console.IsOutputRedirected,
            ErrorIsTerminal = canDraw && !Console.IsErrorRedirected,
            Cancellation = Interruption.Token,
            Team = team,
        }
    );
}

// Under a launcher, each rank's Python has a worker of its own.
if (args is [WorkerCommand.Word] || Launch.Detect() is not { } launch)
{
    StartupProfile.Begin(args);
    return Run(null);
}

// Open MPI gives a rank a terminal even if its own output is a file, into which .NET would then write control codes.
Environment.SetEnvironmentVariable("TERM", "dumb");
try
{
    return launch.Run(MemoryBudget.Free(), Run);
}
catch (ProblemException fault)
{
    Console.Error.WriteLine(fault.Message);
    return ExitCode.WrongInput;
}
