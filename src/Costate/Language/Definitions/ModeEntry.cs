using Costate.Language.Expressions;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Language.Definitions;

/// <summary>The kinds of mode. Compiler/Modes/IModeKind.cs says what a new one needs.</summary>
internal enum ModeKind
{
    Qubit,
    Oscillator,
    Transmon,
    Fluxonium,
    Matrix,
}

internal sealed record ModeEntry(string Name, ModeKind Kind) : Entry(Name)
{
    /// <summary>A whole number, or null to let the solver choose.</summary>
    public Syntax? Levels { get; init; }
    public Syntax? Ec { get; init; }
    public Syntax? Ej { get; init; }
    public Syntax? El { get; init; }
    public Syntax? OffsetCharge { get; init; }
    public Syntax? Flux { get; init; }
    public MatrixEntry? Energies { get; init; }
    public IReadOnlyList<MatrixEntry> Operators { get; init; } = [];

    /// <summary>The keys that it sets, besides kind and levels.</summary>
    public IEnumerable<string> GivenKeys =>
        Settings.Where(setting => setting.Value is not null).Select(setting => setting.Key);

    /// <summary>Every expression that it holds.</summary>
    public IEnumerable<Syntax> Expressions => Settings.Select(setting => setting.Value).Append(Levels).OfType<Syntax>();

    public IEnumerable<MatrixEntry> Matrices => Energies is null ? Operators : Operators.Prepend(Energies);

    private (string Key, object? Value)[] Settings =>
        [
            ("ec", Ec),
            ("ej", Ej),
            ("offset_charge", OffsetCharge),
            ("el", El),
            ("flux", Flux),
            ("energies", Energies),
            ("operators", Operators.Count > 0 ? Operators : null),
        ];
}

/// <summary>A vector or matrix from a file. Its numbers count in <paramref name="Unit"/>, if it has one.</summary>
internal sealed record MatrixEntry(string Name, Attachment File, int Rows, int Columns, Element[] Elements, Unit? Unit)
    : Entry(Name);
