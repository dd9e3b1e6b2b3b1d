namespace Costate;

/// <summary>What becomes of a problem's numbers when its approximations are lifted.</summary>
public sealed class Verification
{
    internal Verification(
        Solution solution,
        IReadOnlyList<VerificationCheck> checks,
        IReadOnlyList<string> notes,
        IReadOnlyList<string> doubts
    ) => (Solution, Checks, Notes, Doubts) = (solution, checks, notes, doubts);

    /// <summary>The numbers as <see cref="Solver.Simulate"/> gives them.</summary>
    public Solution Solution { get; }

    /// <summary>The checks, in the order made.</summary>
    public IReadOnlyList<VerificationCheck> Checks { get; }

    /// <summary>One for each level of each entry of <c>[ionisation]</c>.</summary>
    public IReadOnlyList<IonisationCheck> Ionisation { get; internal init; } = [];

    /// <summary>What was not checked, and what a check had to change.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// Each number that moved by more than its accuracy, and each level that ionises too often. The tool exits with
    /// code 3 if there is one.
    /// </summary>
    public IReadOnlyList<string> Doubts { get; }
}

/// <summary>One way of solving a problem again.</summary>
public sealed class VerificationCheck
{
    internal VerificationCheck(
        string name,
        string description,
        IReadOnlyDictionary<string, Movement> results,
        IReadOnlyDictionary<string, Movement> costs
    ) => (Name, Description, Results, Costs) = (name, description, results, costs);

    /// <summary><c>larger</c>, <c>unsampled</c> or <c>full</c>.</summary>
    public string Name { get; }

    /// <summary>What was changed.</summary>
    public string Description { get; }

    /// <summary>How each result moved.</summary>
    public IReadOnlyDictionary<string, Movement> Results { get; }

    /// <summary>How each term of the cost moved.</summary>
    public IReadOnlyDictionary<string, Movement> Costs { get; }
}

/// <summary>How one number moved in a check.</summary>
public sealed record Movement
{
    internal Movement(Quantity value, double change, double allowed) =>
        (Value, Change, Allowed) = (value, change, allowed);

    /// <summary>Its value in the check.</summary>
    public Quantity Value { get; }

    /// <summary>That value less the reported one.</summary>
    public double Change { get; }

    /// <summary>The largest change that its accuracy allows.</summary>
    public double Allowed { get; }

    /// <summary>Whether the change is within that.</summary>
    public bool Holds => Math.Abs(Change) <= Allowed;
}
