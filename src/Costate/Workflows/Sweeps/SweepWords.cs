using System.Globalization;

namespace Costate.Workflows.Sweeps;

/// <summary>How a sweep and its points stand, in words.</summary>
internal static class SweepWords
{
    private static readonly (string Words, Func<SweepPoint, bool> Holds)[] Kinds =
    [
        ("verified", row => row.IsVerified),
        ("taken literally, with explicit levels or steps, and not verified", IsLiteral),
        ("in doubt", row => row.Status == PointStatus.Doubtful),
        ("failed", row => row.Status == PointStatus.Failed),
        ("not solved yet", row => row.Status == PointStatus.Pending),
    ];

    public static string Status(SweepPoint row) =>
        row.Status switch
        {
            PointStatus.Done => row.IsVerified ? "verified" : "not verified",
            PointStatus.Doubtful => "DOUBTFUL",
            PointStatus.Failed => "FAILED",
            _ => "pending",
        };

    public static string Summary(SweepPlan plan, IReadOnlyList<SweepPoint> rows)
    {
        string run = plan.Optimize ? "optimisation" : "simulation";
        string all = rows.Count == 1 ? $"1 {run}" : $"{Whole(rows.Count)} {run}s";
        if (rows.All(row => row.IsVerified))
        {
            string subject = rows.Count == 1 ? $"The one {run} is" : $"All {all} are";
            string verdict = $"{subject} verified: larger models do not change the numbers beyond their accuracy.";
            return RotatingWaveScope.Of(verdict, plan.Rwa);
        }

        var counts = Kinds
            .Where(kind => rows.Any(kind.Holds))
            .Select(kind => $"{Whole(rows.Count(kind.Holds))} {kind.Words}");
        return RotatingWaveScope.Of($"Of {all}: {string.Join("; ", counts)}.", plan.Rwa);
    }

    /// <summary>Rows with the same status and message, as one.</summary>
    public static List<(string Label, SweepPoint First)> Alike(SweepPlan plan, IEnumerable<SweepPoint> rows)
    {
        List<(string, SweepPoint)> groups = [];
        foreach (var same in rows.GroupBy(row => (Status(row), row.Message)))
        {
            int others = same.Count() - 1;
            string label = plan.Label(same.First());
            groups.Add((others == 0 ? label : $"{label} and {Whole(others)} more", same.First()));
        }

        return groups;
    }

    private static bool IsLiteral(SweepPoint row) => row is { Status: PointStatus.Done, IsVerified: false };

    private static string Whole(int number) => number.ToString(CultureInfo.InvariantCulture);
}
