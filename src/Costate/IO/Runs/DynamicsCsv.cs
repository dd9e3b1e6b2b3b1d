using System.Globalization;
using Costate.Accuracy.Solutions;
using Costate.IO.Tables;
using Costate.Solving.Histories;

namespace Costate.IO.Runs;

/// <summary>The tables of pulses and states against time in a run folder.</summary>
internal static class DynamicsCsv
{
    // Levels above these are in the HDF5 file only.
    private const int MostLevels = 24;

    public static List<OutputFile> Render(Dynamics? dynamics, Dynamics? start)
    {
        static IEnumerable<OutputFile> Pulses(string folder, Dynamics? of, Func<PulseTrace, TimeSeries?> part) =>
            Each(folder, of?.Pulses ?? [], each => each.Name, each => part(each) is { } series ? Pulse(series) : null);

        List<OutputFile> files =
        [
            .. Pulses(RunFiles.Envelopes, dynamics, pulse => pulse.Envelope),
            .. Pulses(RunFiles.Pixels, dynamics, pulse => pulse.Pixels),
            .. Pulses(RunFiles.StartEnvelopes, start, pulse => pulse.Envelope),
        ];
        if (dynamics?.Histories is { } histories)
        {
            string time = dynamics.HasUnits ? "time (ns)" : "time";
            var states = histories.States;
            files.AddRange(
                Each(RunFiles.States, states, state => state.Name, state => Histories(histories, state, time))
            );
            files.AddRange(
                Each(RunFiles.Gaussianity, states, state => state.Name, state => Gaussianities(histories, state, time))
            );
        }

        return files;
    }

    public static string Population(string mode, int level) => FormattableString.Invariant($"P({mode}={level})");

    private static IEnumerable<OutputFile> Each<T>(
        string folder,
        IReadOnlyList<T> items,
        Func<T, string> name,
        Func<T, string?> text
    )
    {
        foreach (var (item, path) in items.Zip(RunFiles.Csv(folder, items.Select(name))))
        {
            if (text(item) is { } content)
            {
                yield return new(path, content);
            }
        }
    }

    // Both parts are written even for a real pulse, so that all pulses have the same columns.
    private static string Pulse(TimeSeries pulse) =>
        CsvWriter.Series("", new(pulse.Times, pulse.Values, pulse.TimePower, isReal: false, pulse.TimesHaveUnit));

    private static string Histories(StateHistories histories, StateHistory state, string time)
    {
        List<(string, IEnumerable<double>)> columns = [(time, histories.Times)];
        foreach (var (mode, frame, history) in histories.Modes.Zip(histories.Frames, state.Modes))
        {
            var fields = history.Fields.Zip(histories.Times, frame.Of).ToList();
            var levels = Enumerable.Range(0, Math.Min(MostLevels, history.Populations.FirstOrDefault()?.Length ?? 0));
            columns.Add(($"n({mode.Name})", history.MeanLevels));
            columns.AddRange(
                levels.Select(level =>
                    (Population(mode.Name, level), history.Populations.Select(populations => populations[level]))
                )
            );
            columns.AddRange(
                ($"re({mode.Name})", fields.Select(field => field.Real)),
                ($"im({mode.Name})", fields.Select(field => field.Imaginary))
            );
        }

        return Table(columns);
    }

    private static string? Gaussianities(StateHistories histories, StateHistory state, string time)
    {
        List<(string, IEnumerable<double>)> columns =
        [
            (time, state.Modes[0].Snapshots.Select(snapshot => snapshot.Time)),
        ];
        foreach (var (mode, history) in histories.Modes.Zip(state.Modes))
        {
            if (!mode.IsOscillator)
            {
                continue;
            }

            var measures = history.Snapshots.ConvertAll(snapshot => Gaussianity.Of(snapshot.Rho));
            columns.AddRange(
                ($"non-gaussianity({mode.Name})", measures.Select(measure => measure.RelativeEntropy)),
                ($"least noise({mode.Name})", measures.Select(measure => measure.LeastNoise)),
                ($"most noise({mode.Name})", measures.Select(measure => measure.MostNoise)),
                ($"coherent overlap({mode.Name})", measures.Select(measure => measure.CoherentOverlap))
            );
        }

        return columns.Count > 1 ? Table(columns) : null;
    }

    private static string Table(List<(string Heading, IEnumerable<double> Values)> columns)
    {
        static string Cell(double value) =>
            double.IsFinite(value) ? value.ToString("g10", CultureInfo.InvariantCulture) : "";
        var cells = columns.ConvertAll(column => column.Values.Select(Cell).ToList());
        return CsvWriter.Table(
            [.. columns.Select(column => column.Heading)],
            cells[0].Select((_, row) => cells.Select(column => column[row]))
        );
    }
}
