using Costate.Language.Definitions;

namespace Costate;

/// <summary>The <c>[solver]</c> section. A setting left null takes its default.</summary>
public sealed record SolverSettings
{
    /// <summary>
    /// How the master equation is stepped in time. Unless this or a step is set, a stiff problem gets
    /// <see cref="IntegrationMethod.Radau11"/>.
    /// </summary>
    public IntegrationMethod Method
    {
        get => GivenMethod ?? default;
        init => GivenMethod = value;
    }

    internal IntegrationMethod? GivenMethod { get; private init; }

    /// <summary>A fixed step. Rouchon's scheme needs one; the others adapt theirs without it.</summary>
    public Scalar? Step { get; init; }

    /// <summary>The error allowed in one adaptive step, relative to the state's norm.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The relative error allowed in each result; 1e-2 by default.</summary>
    public double? Accuracy { get; init; }

    /// <summary>The most memory that a run may use.</summary>
    public long? MemoryBytes { get; init; }

    /// <summary>
    /// Whether density matrices are held in single precision, which halves their memory and about halves the time.
    /// </summary>
    public bool SinglePrecision { get; init; }

    /// <summary>The <see cref="Rank"/> of whole density matrices.</summary>
    public const int FullRank = SolverEntry.FullRank;

    /// <summary>
    /// The columns of Z in ρ = ZZ†, or <see cref="FullRank"/>. By default they are chosen and converged.
    /// </summary>
    public int? Rank { get; init; }
}
