namespace Costate.Language.Definitions;

/// <summary>An entry of [ionisation]: a transmon whose readout is checked at every offset charge.</summary>
/// <param name="Name">The transmon.</param>
/// <param name="Limit">The most probability that is allowed.</param>
/// <param name="GivenLevels">The levels that are read out, if not g and e.</param>
internal sealed record IonisationEntry(string Name, double Limit, IReadOnlyList<int>? GivenLevels) : Entry(Name)
{
    public IReadOnlyList<int> Levels => GivenLevels ?? [0, 1];
}
