using System.Diagnostics.CodeAnalysis;
using Costate.Api.Building;
using Costate.Language.Definitions;
using Costate.Language.Expressions;

namespace Costate;

/// <summary>Builds a <see cref="Problem"/> in C#, with one member for each part of a problem file.</summary>
/// <include file="../../Examples.xml" path="examples/example[@name='ProblemBuilder']"/>
public sealed partial class ProblemBuilder
{
    /// <summary>A title for reports.</summary>
    public string? Title { get; set; }

    /// <summary>The Hamiltonian, with ħ = 1. It must be set.</summary>
    public Operator? Hamiltonian { get; set; }

    /// <summary>Whether to keep only the Hamiltonian's elements that conserve the total excitation number.</summary>
    public bool RotatingWave { get; set; }

    /// <summary>
    /// Whether a search may use that approximation on the way, as with <c>rwa = "search"</c>. The model and every
    /// reported number are without it, so <see cref="RotatingWave"/> must be false.
    /// </summary>
    public bool RotatingWaveSearch { get; set; }

    /// <summary>The length of the run. It must be set.</summary>
    public Scalar? Duration { get; set; }

    /// <summary>
    /// The spacing of the grid for series and integrals. Without one, integrals are converged. Peaks do not depend on
    /// it.
    /// </summary>
    public Scalar? Sample { get; set; }

    /// <summary>How the problem is solved.</summary>
    public SolverSettings Solver { get; set; } = new();

    /// <summary>How the cost is minimised.</summary>
    public OptimizerSettings Optimizer { get; set; } = new();

    /// <summary>
    /// The problem as it stands; later changes leave it alone. Names and units are checked when it is solved.
    /// </summary>
    /// <exception cref="ProblemException">
    /// The Hamiltonian or duration is missing, or uses another builder's names.
    /// </exception>
    public Problem Build()
    {
        if (Hamiltonian is null)
        {
            throw new ProblemException(
                null,
                "the problem has no Hamiltonian",
                "set ProblemBuilder.Hamiltonian, to Operator.Zero if there is none"
            );
        }

        if (Duration is null)
        {
            throw new ProblemException(
                null,
                "the problem has no duration",
                "set ProblemBuilder.Duration, for example to Nanoseconds(100)"
            );
        }

        if (RotatingWave && RotatingWaveSearch)
        {
            throw new ProblemException(
                null,
                "RotatingWave and RotatingWaveSearch are both set",
                "keep RotatingWave to approximate the model, or RotatingWaveSearch to approximate only the search"
            );
        }

        var definition = new Definition
        {
            Title = Title,
            Parameters = [.. _parameters],
            Modes = [.. _modes],
            Operators = [.. _operators],
            Pulses = [.. _pulses],
            Hamiltonian = SyntaxOf(Hamiltonian.Formula),
            RotatingWave = RotatingWave,
            RotatingWaveSearch = RotatingWaveSearch,
            Jumps = [.. _jumps],
            Duration = SyntaxOf(Duration),
            Sample = SyntaxOf(Sample),
            States = [.. _states],
            Detectors = [.. _detectors],
            Series = [.. _series],
            Results = [.. _results],
            Costs = [.. _costs],
            Constraints = [.. _constraints],
            Ionisation = [.. _ionisation],
            Data = [.. _data],
            Ensemble = BuildEnsemble(),
            Solver = BuildSolver(),
            Optimizer = Optimizer,
        };
        return new(definition);
    }

    private SolverEntry BuildSolver() =>
        new()
        {
            Method = Solver.GivenMethod,
            Step = SyntaxOf(Solver.Step),
            Tolerance = Solver.Tolerance,
            Accuracy = Solver.Accuracy ?? SolverEntry.DefaultAccuracy,
            MemoryBytes = Solver.MemoryBytes,
            SinglePrecision = Solver.SinglePrecision,
            Rank = Solver.Rank,
        };

    [return: NotNullIfNotNull(nameof(scalar))]
    private Syntax? SyntaxOf(Scalar? scalar) => SyntaxOf(scalar?.Formula);

    /// <summary>The syntax of a formula, which may use no names but this builder's.</summary>
    [return: NotNullIfNotNull(nameof(formula))]
    private Syntax? SyntaxOf(Formula? formula)
    {
        if (formula?.Owner is not null && formula.Owner != this)
        {
            throw new ProblemException(
                null,
                $"'{formula}' belongs to another ProblemBuilder",
                "declare what it uses on this builder, and use those handles"
            );
        }

        return formula?.Syntax;
    }

    /// <summary>Adds an entry to its section, and returns the name that stands for it.</summary>
    private Formula Declare<TEntry>(List<TEntry> section, TEntry entry)
        where TEntry : Entry
    {
        if (string.IsNullOrWhiteSpace(entry.Name))
        {
            throw new ProblemException(null, "a name is empty", "give it a name, such as \"q\" or \"loss\"");
        }

        // In a file, TOML itself forbids this.
        if (section.Exists(other => other.Name == entry.Name))
        {
            throw new ProblemException(null, $"'{entry.Name}' is declared twice", "rename one of the two");
        }

        section.Add(entry);
        return Formula.Name(entry.Name, this);
    }
}
