using System.Runtime.InteropServices;
using Costate.Cli;

StartupProfile.Begin(args);
using var interruption = new CancellationTokenSource();

// The first Ctrl-C asks the solver to stop; a second one ends the process.
using var signal = PosixSignalRegistration.Create(PosixSignal.SIGINT, context =>
{
    context.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
});

bool canDraw = Environment.GetEnvironmentVariable("TERM") != "dumb";
return App.Run(args, new Host(Console.Out, Console.Error)
{
    OutputIsTerminal = canDraw && !Console.IsOutputRedirected,
    ErrorIsTerminal = canDraw && !Console.IsErrorRedirected,
    Cancellation = interruption.Token,
});
