using Costate.Language.Expressions;

namespace Costate.Language.Definitions;

/// <summary>The <c>[solver]</c> section.</summary>
internal sealed record SolverEntry
{
    public const double DefaultAccuracy = 1e-2;

    /// <summary>The <see cref="Rank"/> of <c>rank = "full"</c>.</summary>
    public const int FullRank = int.MaxValue;

    public SourcePosition? At { get; init; }

    /// <summary>Null leaves the method to the solver.</summary>
    public IntegrationMethod? Method { get; init; }

    /// <summary>A fixed step. Rouchon's scheme needs one; the others adapt theirs without it.</summary>
    public Syntax? Step { get; init; }

    /// <summary>The error allowed in one adaptive step, relative to the state's norm.</summary>
    public double? Tolerance { get; init; }

    public double Accuracy { get; init; } = DefaultAccuracy;
    public long? MemoryBytes { get; init; }
    public bool SinglePrecision { get; init; }

    /// <summary>The columns of each state, or null to leave them to the solver.</summary>
    public int? Rank { get; init; }
}
