using System.Runtime.InteropServices;
using Costate;
using Costate.Cli;
using Costate.Control;
using Costate.Kernels.Ranks;

using var interruption = new CancellationTokenSource();

// The first Ctrl-C, or a scheduler's request to end, asks the solver to stop; a second one ends the process.
void Interrupt(PosixSignalContext context)
{
    context.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);

int Run(Team? team)
{
    bool canDraw = Environment.GetEnvironmentVariable("TERM") != "dumb";
    return App.Run(args, new Host(Console.Out, Console.Error)
    {
        OutputIsTerminal = canDraw && !Console.IsOutputRedirected,
        ErrorIsTerminal = canDraw && !Console.IsErrorRedirected,
        Cancellation = interruption.Token,
        Team = team,
    });
}

if (Launch.Detect() is not { } launch)
{
    StartupProfile.Begin(args);
    return Run(null);
}

// Open MPI gives a rank a terminal even if its own output is a file, into which .NET would then write control codes.
Environment.SetEnvironmentVariable("TERM", "dumb");
try
{
    var wire = launch.Connect();
    var heartbeat = new Heartbeat(wire, TimeSpan.FromMinutes(1), wire.Abort);
    int code = Cluster.Run(wire, MemoryBudget.Free(), Run);

    // Only an orderly end waits for the other ranks. After any other, the launcher ends them.
    heartbeat.Dispose();
    wire.Dispose();
    return code;
}
catch (ProblemException fault)
{
    Console.Error.WriteLine(fault.Message);
    return ExitCode.WrongInput;
}
