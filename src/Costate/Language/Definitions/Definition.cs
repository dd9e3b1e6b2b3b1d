using Costate.Language.Expressions;

namespace Costate.Language.Definitions;

/// <summary>A problem as written, section by section. Problem files and the C# API both produce it.</summary>
internal sealed record Definition
{
    public string? Title { get; init; }

    /// <summary>The start of the problem's file, for faults that have no better place.</summary>
    public SourcePosition? At { get; init; }

    /// <summary>The text of the problem's file, so that saving it keeps comments and layout.</summary>
    public string? SourceText { get; init; }

    public IReadOnlyList<ParameterEntry> Parameters { get; init; } = [];
    public IReadOnlyList<ModeEntry> Modes { get; init; } = [];
    public IReadOnlyList<FormulaEntry> Operators { get; init; } = [];
    public IReadOnlyList<PulseEntry> Pulses { get; init; } = [];
    public required Syntax Hamiltonian { get; init; }
    public bool RotatingWave { get; init; }

    /// <summary>
    /// <c>rwa = "search"</c>: the model is the full one, and a search may use the approximation on the way.
    /// That stand-in has <see cref="RotatingWave"/> too, and gains the shifts that the dropped terms cause.
    /// </summary>
    public bool RotatingWaveSearch { get; init; }

    /// <summary>
    /// Whether the jumps were written for the approximation and must not heat without it, as in a check of it.
    /// </summary>
    public bool HasColdJumps { get; init; }

    public IReadOnlyList<JumpEntry> Jumps { get; init; } = [];
    public required Syntax Duration { get; init; }
    public Syntax? Sample { get; init; }
    public IReadOnlyList<FormulaEntry> States { get; init; } = [];
    public IReadOnlyList<DetectorEntry> Detectors { get; init; } = [];
    public IReadOnlyList<FormulaEntry> Series { get; init; } = [];
    public IReadOnlyList<ResultEntry> Results { get; init; } = [];
    public IReadOnlyList<FormulaEntry> Costs { get; init; } = [];
    public IReadOnlyList<ConstraintEntry> Constraints { get; init; } = [];
    public IReadOnlyList<IonisationEntry> Ionisation { get; init; } = [];
    public IReadOnlyList<DataEntry> Data { get; init; } = [];

    /// <summary>
    /// Whether a solve gives the models of the data at their own times, in place of all other outputs.
    /// </summary>
    public bool ReadsData { get; init; }

    public EnsembleEntry? Ensemble { get; init; }
    public SolverEntry Solver { get; init; } = new();
    public OptimizerSettings Optimizer { get; init; } = new();

    /// <summary>The data files that it names, apart from pulse files, which are saved from their rows.</summary>
    public IEnumerable<Attachment> Attachments =>
        Modes
            .SelectMany(mode => mode.Matrices)
            .Select(matrix => matrix.File)
            .Concat(Pulses.Select(pulse => pulse.Response?.File).OfType<Attachment>())
            .Concat(Pulses.Select(pulse => (pulse.Envelope as PolynomialEnvelope)?.File).OfType<Attachment>())
            .Concat(Data.Select(data => data.File))
            .Concat(Parameters.Select(parameter => parameter.Fitted?.File).OfType<Attachment>());

    /// <summary>A name that the problem does not use.</summary>
    public string FreshName(string name)
    {
        IEnumerable<Entry> entries =
        [
            .. Parameters,
            .. Modes,
            .. Operators,
            .. Pulses,
            .. States,
            .. Series,
            .. Results,
        ];
        return entries.Any(entry => entry.Name == name) ? FreshName($"{name}_") : name;
    }
}

/// <summary>A named line or table of a section.</summary>
internal abstract record Entry(string Name)
{
    /// <summary>Where its name stands.</summary>
    public SourcePosition? At { get; init; }
}

internal sealed record FormulaEntry(string Name, Syntax Value) : Entry(Name);

internal sealed record ParameterEntry(string Name, Syntax Value) : Entry(Name)
{
    public bool Free { get; init; }
    public Syntax? Min { get; init; }
    public Syntax? Max { get; init; }
    public FitOrigin? Fitted { get; init; }

    /// <summary>Whether <see cref="Value"/> no longer is what <see cref="Definition.SourceText"/> says.</summary>
    public bool Edited { get; init; }
}

internal sealed record JumpEntry(string Name, Syntax Operator, Syntax Rate) : Entry(Name);

/// <summary>In a file: <c>name = "..."</c>, or <c>name = { value = "...", accuracy = 1e-3 }</c>.</summary>
internal sealed record ResultEntry(string Name, Syntax Value, double? Accuracy = null) : Entry(Name)
{
    /// <summary>An error that it may have however small it is.</summary>
    public double? Absolute { get; init; }
}

/// <summary><paramref name="Smaller"/> must end at or below <paramref name="Larger"/>.</summary>
internal sealed record ConstraintEntry(string Name, Syntax Smaller, Syntax Larger) : Entry(Name)
{
    /// <summary>
    /// Whether it was written <c>larger &gt;= smaller</c>, so that its bound is <see cref="Smaller"/>.
    /// </summary>
    public bool IsLowerBound { get; init; }
}
