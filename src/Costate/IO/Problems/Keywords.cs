using Costate.Language.Definitions;

namespace Costate.IO.Problems;

/// <summary>
/// The words that problem files use for choices. The first word for a choice is the one that is written.
/// </summary>
internal static class Keywords
{
    public const int FormatVersion = 1;
    public const string RotatingWaveSearch = "search";

    public static readonly (string, ModeKind)[] ModeKinds =
    [
        ("qubit", ModeKind.Qubit),
        ("oscillator", ModeKind.Oscillator),
        ("transmon", ModeKind.Transmon),
        ("fluxonium", ModeKind.Fluxonium),
        ("matrix", ModeKind.Matrix),
    ];

    public static readonly (string, PulseBasis)[] Bases =
    [
        ("pixels", PulseBasis.Pixels),
        ("spline", PulseBasis.Spline),
        ("fourier", PulseBasis.Fourier),
    ];

    public static readonly (string, IntegrationMethod)[] Integrators =
    [
        ("dop853", IntegrationMethod.DormandPrince8),
        ("dopri5", IntegrationMethod.DormandPrince5),
        ("dormand-prince", IntegrationMethod.DormandPrince5),
        ("dp5", IntegrationMethod.DormandPrince5),
        ("rouchon2", IntegrationMethod.Rouchon2),
        ("rouchon", IntegrationMethod.Rouchon2),
        ("radau", IntegrationMethod.Radau11),
    ];

    public static readonly (string, OptimizerMethod)[] Optimizers =
    [
        ("lbfgs", OptimizerMethod.Lbfgs),
        ("adam", OptimizerMethod.Adam),
        ("sgd", OptimizerMethod.Sgd),
    ];

    public static string WordFor<T>(this (string Word, T Meaning)[] choices, T meaning)
        where T : struct, Enum =>
        Array.Find(choices, choice => choice.Meaning.Equals(meaning)).Word
        ?? throw new ProblemException(
            null,
            $"{meaning} is not a known {typeof(T).Name}",
            "use one of its named values"
        );
}
