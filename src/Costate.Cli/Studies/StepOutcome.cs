namespace Costate.Cli.Studies;

/// <summary>How a step's command ended.</summary>
/// <param name="Json">Its results as one object, if it has any.</param>
/// <param name="Doubts">The reasons not to trust them.</param>
/// <param name="Fault">What kept it from finishing, or from saving its files.</param>
internal sealed record StepOutcome(string? Json, IReadOnlyList<string> Doubts, Exception? Fault)
{
    public bool RestsOnRwa { get; init; }

    public StepStatus Status =>
        Fault switch
        {
            null => Doubts.Count == 0 ? StepStatus.Done : StepStatus.Doubtful,
            ProblemException => StepStatus.Refused,
            _ => StepStatus.Failed,
        };

    /// <summary>Why it is not done.</summary>
    public string Message => Fault?.Message ?? string.Join("; ", Doubts);
}
