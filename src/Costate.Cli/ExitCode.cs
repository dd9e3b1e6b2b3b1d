namespace Costate.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int WrongInput = 2;
    public const int Untrusted = 3;
    public const int Interrupted = 130;
}
