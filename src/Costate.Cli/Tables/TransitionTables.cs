using Costate.Workflows.Floquet;

namespace Costate.Cli.Tables;

/// <summary>The tables and sentences of <c>transitions</c>, for the terminal and the page.</summary>
internal sealed class TransitionTables(TransitionsJson found)
{
    public Table Crossings() =>
        Table.Of(
            found.Crossings,
            new("from", each => Transitions.LevelName(each.From)),
            new("to", each => Transitions.LevelName(each.To)),
            new("photons", each => Cells.Number(each.Photons, 4)),
            new("gap", each => Frequency(each.Gap)),
            new("slope per photon", each => Frequency(each.Slope))
        );

    public Table OverOffsetCharge()
    {
        string FirstAt(double offsetCharge, int level) =>
            found.OverOffsetCharge.FirstOrDefault(each => each.OffsetCharge == offsetCharge && each.From == level)
                is { } first
                ? $"{Cells.Number(first.Photons, 3)} photons, gap {Frequency(first.Gap)}"
                : "none";
        return Table.Of(
            found.OffsetCharge is null ? [] : CrossingFinder.OffsetCharges,
            new("offset charge", offsetCharge => Cells.Number(offsetCharge)),
            new("first crossing of g", offsetCharge => FirstAt(offsetCharge, 0)),
            new("of e", offsetCharge => FirstAt(offsetCharge, 1)),
            new("of f", offsetCharge => FirstAt(offsetCharge, 2))
        );
    }

    /// <summary>What the list of crossings covers.</summary>
    public string Scope()
    {
        string count = found.Crossings.Count switch
        {
            0 => "no crossing",
            1 => "1 crossing",
            var several => $"{several} crossings",
        };
        string offset = found.OffsetCharge is { } own ? $" and offset charge {Cells.Number(own)}" : "";
        return $"At {Frequency(found.Carrier, 6)}{offset}, g, e and f of {found.Qubit} meet {count} wider than "
            + $"{Frequency(found.MinGap)}, up to {Cells.Number(found.Photons)} photons in {found.Resonator}.";
    }

    public string Model() =>
        $"The field is a classical drive, without rwa, on {found.Levels} levels in {found.Steps} steps a period.";

    public string First()
    {
        string lead = found.OffsetCharge is null ? "" : "at any offset charge, ";
        if (found.First is not { } first)
        {
            return Cells.Sentence($"{lead}levels g and e meet no crossing up to {Cells.Number(found.Photons)} photons");
        }

        string place = first.OffsetCharge is { } offset ? $" and offset charge {Cells.Number(offset, 3)}" : "";
        return Cells.Sentence(
            $"{lead}levels g and e are clear below {Cells.Number(first.Photons, 3)} photons. At that number{place}, "
                + $"{Transitions.LevelName(first.From)} crosses level {first.To} with a gap of {Frequency(first.Gap)}"
        );
    }

    public string Frequency(double value, int digits = 3) =>
        new Quantity(value, found.HasUnits ? -1 : 0).ToString(digits);
}
