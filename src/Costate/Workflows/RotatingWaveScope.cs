namespace Costate.Workflows;

/// <summary>What every verdict on a model with <c>rwa = true</c> adds, wherever it is shown.</summary>
internal static class RotatingWaveScope
{
    public const string Caveat =
        "This holds only for the model with rwa = true; verify --full and transitions look beyond it.";

    public static string Of(string verdict, bool rotatingWave) => rotatingWave ? $"{verdict} {Caveat}" : verdict;

    public static string[] Notes(Problem problem) => problem.Definition.RotatingWave ? [Caveat] : [];
}
