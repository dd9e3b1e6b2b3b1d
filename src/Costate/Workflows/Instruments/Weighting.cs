using System.Numerics;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Numerics.Faults;
using Costate.Solving;
using static Costate.Language.Expressions.SyntaxBuilder;

namespace Costate.Workflows.Instruments;

/// <summary>
/// Integration weights from a series w(t), the difference of the two output fields in the frame of the carrier. The
/// instrument demodulates that difference as w*, so the matched filter multiplies I + iQ by w itself and sums the real
/// part.
/// </summary>
/// <param name="Series">The series' name.</param>
/// <param name="Probe">The pulse whose echo they weigh.</param>
/// <param name="Span">The samples that share one weight.</param>
internal sealed record Weighting(string Series, string Probe, int Span)
{
    public const string DefaultProbe = "probe";

    private const string DefaultSeries = "weights";

    // Weights never pass the converter, so its bits are not theirs.
    private const int Bits = 16;

    // A series is compared over this share of a sample, which no carrier can alias.
    private const double Instant = 1e-3;

    /// <summary>The weights that the settings ask for, or null if the problem has none.</summary>
    public static Weighting? Find(Definition definition, ExportSettings settings, int span)
    {
        List<string> series = [.. definition.Series.Select(entry => entry.Name)];
        List<string> pulses = [.. definition.Pulses.Select(entry => entry.Name)];
        string name = settings.Weights ?? DefaultSeries;
        string probe = settings.Probe ?? (pulses is [var only] ? only : DefaultProbe);
        if (!series.Contains(name))
        {
            return settings is { Weights: null, Probe: null }
                ? null
                : throw new ProblemException(
                    null,
                    $"[series] has no '{name}' to take the integration weights from",
                    $"add it, or name another with --weights; {Spelling.Suggest(name, series)}"
                );
        }

        return pulses.Contains(probe)
            ? new(name, probe, span)
            : throw new ProblemException(
                null,
                $"the integration weights belong to a pulse, and none is named '{probe}'",
                $"name it with --probe: one of {string.Join(", ", pulses)}"
            );
    }

    /// <summary>
    /// Solves the replayed problem, and returns it with one weight for each <see cref="Span"/> samples. The largest has
    /// a magnitude just below 1.
    /// </summary>
    public (Solution Played, Complex[]? Weights) Solve(
        Playback playback,
        Definition replay,
        bool invertQ,
        RunOptions options
    )
    {
        string drift = replay.FreshName("drift");

        // As the imaginary part beside the weights' size, the drift is converged against that size and not its own.
        var beside = Sum(Call("abs", Name(Series)), Product(Name("i"), Drift(playback)));
        var withDrift = replay with { Series = [.. replay.Series, new(drift, beside)] };
        var played = Solver.Simulate(new(withDrift), options with { RecordSeries = true });
        var series = played.Series[Series];
        if (series.Times[1] > playback.Step * (1 + 1e-9))
        {
            // A finer `sample` changes the results too, so it takes a solve of its own. It needs no other model.
            var finer = new RunContext(replay with { Sample = playback.Time(playback.Step) }, options);
            series = finer.Evaluate(played.Dynamics!.Model!, [], EvaluationFlags.Series).Series[Series];
        }

        var at = replay.Series.First(entry => entry.Name == Series).At;
        if (played.Series[drift].Values[0].Imaginary > Instant * Math.PI * series.Values.Max(value => value.Magnitude))
        {
            throw new ProblemException(
                at,
                $"the series '{Series}' turns faster than the instrument samples, so it cannot be integration weights",
                $"demodulate it: multiply it by exp(i * w * t), with w the carrier of '{Probe}'"
            );
        }

        var areas = Areas(series, Span * playback.Step, playback.Length / Span);
        double peak = areas.Max(area => area.Magnitude);
        if (!(peak > 0))
        {
            throw new ProblemException(
                at,
                $"the series '{Series}' is zero throughout, so it cannot be integration weights",
                "make it the difference of the output field for the two states"
            );
        }

        var withoutSeries = played with
        {
            Series = new OrderedDictionary<string, TimeSeries>(),
            Dynamics = played.Detectors.Count > 0 ? played.Dynamics : null,
        };
        return (withoutSeries, InMemory(areas, peak, playback.Instrument, invertQ));
    }

    /// <summary>Weights as an instrument holds them, with a magnitude just below 1 for a peak.</summary>
    public static Complex[] InMemory(Complex[] areas, double peak, Instrument instrument, bool invertQ)
    {
        var memory = instrument with { Bits = Bits, ConverterRange = null };
        return Array.ConvertAll(areas, area => memory.Quantized((invertQ ? Complex.Conjugate(area) : area) / peak));
    }

    /// <summary>The integral over each interval of the lines that join the series' points.</summary>
    private static Complex[] Areas(TimeSeries series, double width, int count)
    {
        var areas = new Complex[count];
        for (int k = 1; k < series.Times.Count; k++)
        {
            double start = series.Times[k - 1];
            double end = series.Times[k];
            foreach (var (cell, from, to) in SampleMeans.Overlaps(start, end, width, count))
            {
                double middle = (((from + to) / 2) - start) / (end - start);
                areas[cell] += (to - from) * (((1 - middle) * series.Values[k - 1]) + (middle * series.Values[k]));
            }
        }

        return areas;
    }

    /// <summary>
    /// The largest change of the series over an instant, at a few times that no pixel's edge is likely to meet.
    /// </summary>
    private Syntax Drift(Playback playback)
    {
        Syntax At(double sample) =>
            new CallSyntax("at", [new(playback.Time(sample * playback.Step)), new(new NameSyntax(Series))]);
        Syntax Change(double sample) =>
            new CallSyntax("abs", [new(new BinarySyntax('-', At(sample + Instant), At(sample)))]);

        double last = Math.Max(0, playback.Count - 1 - Instant);
        var changes = Enumerable.Range(1, 7).Select(k => Change(last * k / (8 * Math.Sqrt(1.01))));
        return changes.Aggregate((most, next) => new CallSyntax("max", [new(most), new(next)]));
    }
}
