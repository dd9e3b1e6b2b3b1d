namespace Costate;

/// <summary>How far a number may be from that of the exact master equation, in its own unit.</summary>
public sealed record ErrorEstimate
{
    internal ErrorEstimate(double? truncation, double stepping) => (Truncation, Stepping) = (truncation, stepping);

    /// <summary>From the automatic basis. Null if every mode has explicit levels, which are taken literally.</summary>
    public double? Truncation { get; }

    /// <summary>From time stepping.</summary>
    public double Stepping { get; }

    /// <summary>Both together.</summary>
    public double Total => (Truncation ?? 0) + Stepping;
}

/// <summary>Where a constraint stands.</summary>
public sealed record ConstraintStatus
{
    internal ConstraintStatus(Quantity value, Quantity bound, bool isLowerBound, bool isMet) =>
        (Value, Bound, IsLowerBound, IsMet) = (value, bound, isLowerBound, isMet);

    /// <summary>The side that is constrained.</summary>
    public Quantity Value { get; }

    /// <summary>The side that bounds it.</summary>
    public Quantity Bound { get; }

    /// <summary>Whether the value must be at least the bound, rather than at most.</summary>
    public bool IsLowerBound { get; }

    /// <summary>Whether it holds, to a millionth of the bound; for a fidelity, of what its bound lacks to 1.</summary>
    public bool IsMet { get; }

    /// <summary>The constraint as it stands, such as <c>15.9 &lt;= 16</c>.</summary>
    public override string ToString()
    {
        string relation = (IsLowerBound, IsMet) switch
        {
            (true, true) => ">=",
            (true, false) => "<",
            (false, true) => "<=",
            (false, false) => ">",
        };
        return $"{Value} {relation} {Bound}";
    }
}

/// <summary>The size and the frame of a model.</summary>
public sealed class BasisSummary
{
    private readonly IReadOnlyList<string> _capped;

    internal BasisSummary(
        int dimension,
        IReadOnlyDictionary<string, int> levels,
        IReadOnlyList<string> capped,
        IReadOnlyList<string> displaced
    ) => (Dimension, Levels, _capped, Displaced) = (dimension, levels, capped, displaced);

    /// <summary>
    /// The number of basis states. Automatic oscillators share a budget of quanta, so it may be below the product of
    /// the levels.
    /// </summary>
    public int Dimension { get; }

    /// <summary>Each mode's levels.</summary>
    public IReadOnlyDictionary<string, int> Levels { get; }

    /// <summary>The modes that are displaced by their mean field, for some initial state.</summary>
    public IReadOnlyList<string> Displaced { get; }

    /// <summary>
    /// The columns of Z in ρ = ZZ†: 1 for the kets of a closed system, and null for whole density matrices.
    /// </summary>
    public int? Rank { get; internal init; }

    /// <summary>Whether the states are the dressed ones, and the drives' fast terms are averaged away.</summary>
    internal bool IsAveraged { get; init; }

    /// <summary>The basis in a line.</summary>
    public override string ToString()
    {
        var levels = Levels.Select(mode => FormattableString.Invariant($"{mode.Key}: {mode.Value}"));
        List<string> parts = [$"{string.Join(", ", levels)} levels"];
        if (_capped.Count > 1)
        {
            parts.Add($"{string.Join(" and ", _capped)} share their quanta");
        }

        if (Displaced.Count > 0)
        {
            parts.Add($"{string.Join(" and ", Displaced)} displaced");
        }

        if (IsAveraged)
        {
            parts.Add("dressed and averaged");
        }

        if (Rank is not null)
        {
            parts.Add(Rank == 1 ? "kets" : FormattableString.Invariant($"rank {Rank}"));
        }

        return FormattableString.Invariant($"N = {Dimension} ({string.Join("; ", parts)})");
    }
}
