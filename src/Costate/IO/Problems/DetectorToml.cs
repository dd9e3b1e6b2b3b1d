using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using static Costate.IO.Toml.TomlValues;

namespace Costate.IO.Problems;

/// <summary>Reads and writes an entry of [detectors].</summary>
internal static class DetectorToml
{
    private static readonly (string, DetectorThreshold)[] Thresholds =
    [
        ("best", DetectorThreshold.Best),
        ("middle", DetectorThreshold.Middle),
    ];

    public static DetectorEntry Read(TomlField field)
    {
        var table = TableLayout.Detector.Open(field);
        TomlField Required(string key) => TableLayout.Detector.Require(table, key);
        var (jump, efficiency, states) = (Required("jump"), Required("efficiency"), Required("states"));
        var names =
            states.Value as TomlList ?? throw states.WrongType("a list of names", "write states = [\"g\", \"e\"]");
        return new(
            field.Key,
            Name(jump.Text("line")),
            efficiency.Expression(),
            [.. names.Items.Select(item => Name(item as TomlText ?? throw NotAName(states with { Value = item })))]
        )
        {
            At = field.At,
            Weights = table["weights"]?.Expression(),
            Threshold = table["threshold"]?.Choice(Thresholds),
        };
    }

    public static IEnumerable<(string Key, string? Value)> Fields(DetectorEntry detector) =>
        [
            ("jump", Text(detector.Jump.Name)),
            ("efficiency", Expression(detector.Efficiency)),
            ("states", $"[{string.Join(", ", detector.States.Select(state => Text(state.Name)))}]"),
            ("weights", Expression(detector.Weights)),
            ("threshold", detector.Threshold is { } threshold ? Text(Thresholds.WordFor(threshold)) : null),
        ];

    private static NameSyntax Name(TomlText text) => new(text.Value) { At = text.At };

    private static ProblemException NotAName(TomlField item) =>
        item.Invalid("must hold names of [states], in quotes", "write states = [\"g\", \"e\"]");
}
