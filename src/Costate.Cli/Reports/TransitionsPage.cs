using System.Text.Json;
using Costate.Cli.Studies;
using Costate.Cli.Tables;
using Costate.IO;
using Costate.IO.Outcomes;
using Costate.Language.Expressions;
using Costate.Workflows.Floquet;

namespace Costate.Cli.Reports;

/// <summary>The page of <c>transitions</c>.</summary>
internal sealed class TransitionsPage(TransitionsJson found)
{
    private const int MapRows = 100;

    private readonly TransitionTables _tables = new(found);
    private readonly Axis _photons = new("photons") { From = 0, To = found.Photons };
    private readonly (string Name, double Size) _large = found.HasUnits ? ("GHz", Unit.Gigahertz.Size) : ("", 1);
    private readonly (string Name, double Size) _small = found.HasUnits ? ("MHz", Unit.Megahertz.Size) : ("", 1);

    /// <summary>The folder's page, or null if it holds something else.</summary>
    public static Page? Of(string folder)
    {
        string path = Path.Combine(folder, FolderKind.Transitions.Record);
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            string json = TextFile.Read(path, DataTable.MostBytes);
            return OutcomeSerializer.Read<FormatJson>(json).Format > TransitionsJson.CurrentFormat
                ? throw new ProblemException(null, $"'{path}' is from a newer version of Costate", "update Costate")
                : new TransitionsPage(OutcomeSerializer.Read<TransitionsJson>(json)).Build();
        }
        catch (JsonException fault)
        {
            throw new ProblemException(null, $"'{path}' is damaged: {fault.Message}", "run costate transitions again");
        }
    }

    private Page Build()
    {
        Section[] sections =
        [
            new("Crossings", [new Paragraph(_tables.Scope()), .. Table.WithRows(_tables.Crossings())]),
            new("Where to probe", found.Map is { Count: > 0 } map ? Maps(map) : []),
            new("Branches", found.Branches is { } branches ? Diagrams(branches) : []),
            new("Offset charge", found.OffsetCharge is null ? [] : [OverOffsetCharge(), _tables.OverOffsetCharge()]),
            new("Warnings", Paragraph.Each(found.Warnings.Select(Cells.Sentence))),
        ];
        var (verdict, summary) =
            found.Doubts.Count > 0
                ? (Verdict.Doubtful, string.Join(' ', found.Doubts.Select(Cells.Sentence)))
                : (Verdict.Verified, $"{_tables.First()} {_tables.Model()}");
        string title = $"Transitions of {found.Qubit}{(found.Title is null ? "" : $": {found.Title}")}";
        return new(title, verdict, summary, Section.WithBlocks(sections));
    }

    private List<Block> Maps(IReadOnlyList<CarrierColumn> columns)
    {
        double[] photons = [.. Enumerable.Range(0, MapRows).Select(row => found.Photons * (row + 0.5) / MapRows)];
        Block Map(string title, Func<TransitionsJson.Entry, bool> counts)
        {
            if (!columns.Any(column => column.Crossings.Any(counts)))
            {
                var (lowest, highest) = (_tables.Frequency(columns[0].Carrier), _tables.Frequency(columns[^1].Carrier));
                return new Paragraph($"{title}: none from {lowest} to {highest}.");
            }

            double Widest(CarrierColumn column, double most) =>
                column
                    .Crossings.Where(each => each.Photons <= most + (found.Photons / (2 * MapRows)) && counts(each))
                    .Select(each => each.Gap / _small.Size)
                    .DefaultIfEmpty(double.NaN)
                    .Max();
            return new HeatMap(
                title,
                new("probe frequency", _large.Name),
                _photons,
                new("widest gap passed", _small.Name, Logarithmic: true),
                [.. columns.Select(column => column.Carrier / _large.Size)],
                photons,
                [.. photons.Select(most => columns.Select(column => Widest(column, most)).ToList())]
            )
            {
                Caption =
                    "Grey is safe: on the way up to so many photons, g and e pass no crossing wider than "
                    + $"{_tables.Frequency(found.MinGap)}. The coupling is the same at every frequency.",
            };
        }

        if (found.OffsetCharge is not { } own)
        {
            return [Map("Crossings of g and e", _ => true)];
        }

        string offsets = string.Join(", ", CarrierColumn.OffsetCharges.Union([own]).Select(each => Cells.Number(each)));
        return
        [
            Map($"Crossings of g and e at offset charge {Cells.Number(own)}", each => each.OffsetCharge == own),
            Map($"Crossings at any of {offsets}", _ => true),
        ];
    }

    private List<Block> Diagrams(BranchDiagram diagram)
    {
        // The lowest come last, and so are drawn on top.
        List<Curve> Curves(double[][] branches, Func<double[], double[]> values) =>
            [
                .. branches
                    .Skip(CrossingFinder.Watched)
                    .Select(branch => new Curve("", diagram.Photons, values(branch), Colour: Curve.Grey)),
                .. branches
                    .Take(CrossingFinder.Watched)
                    .Select(
                        (branch, k) => new Curve(Transitions.LevelName(k), diagram.Photons, values(branch), Colour: k)
                    ),
            ];

        // A branch that leaves the zone comes back on the other side, and no line should join the two.
        double[] Folded(double[] energies) =>
            [
                .. energies.Select(
                    (energy, k) =>
                        k > 0 && Math.Abs(energy - energies[k - 1]) > found.Carrier / 2
                            ? double.NaN
                            : energy / _large.Size
                ),
            ];
        return
        [
            new Chart(
                "Mean level of each branch",
                _photons,
                new("mean level"),
                Curves(diagram.MeanLevels, each => each)
            )
            {
                Caption =
                    "Each branch starts at its own level. Two swap at a wide crossing, and a narrow one shows as a "
                    + "spike or not at all.",
            },
            new Chart("Quasienergies", _photons, new("quasienergy", _large.Name), Curves(diagram.Quasienergies, Folded))
            {
                Caption = "Above the undriven ground state, modulo the probe's frequency.",
            },
        ];
    }

    private Chart OverOffsetCharge()
    {
        Curve Points(int level)
        {
            var met = found.OverOffsetCharge.Where(each => each.From == level).ToList();
            return new(
                Transitions.LevelName(level),
                met.ConvertAll(each => each.OffsetCharge ?? 0),
                met.ConvertAll(each => each.Photons),
                Stroke.Points,
                level
            );
        }

        List<Curve> curves = [.. Enumerable.Range(0, CrossingFinder.Watched).Select(Points)];
        if (found.First is { Photons: var first })
        {
            curves.Add(new("first of g or e", [0, 0.5], [first, first], Stroke.Dashed, Curve.Neutral));
        }

        return new("Crossings over offset charge", new("offset charge") { From = -0.02, To = 0.52 }, _photons, curves)
        {
            Caption = "The dashed line is the lowest at any offset charge, also between those shown.",
        };
    }
}
