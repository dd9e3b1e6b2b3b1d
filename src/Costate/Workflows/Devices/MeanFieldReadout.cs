using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Costate.Workflows.Devices;

/// <summary>What a readout pulse gives, by the names of its problem's results.</summary>
internal sealed record ReadoutEstimate(double Snr, double AssignmentError, double PeakPhotons, double PhotonsLeft)
{
    /// <summary>For g and for e, the median over time.</summary>
    public IReadOnlyList<double> UsualPhotons { get; init; } = [];
}

/// <summary>
/// Estimates a readout without a basis, in milliseconds. In each shot the qubit changes its level at most once, and the
/// fields are classical but for their squeezing. So the signal is a mixture of Gaussians, one for each jump time.
/// </summary>
internal sealed class MeanFieldReadout(BareDevice device, double carrier, double photons)
{
    private const int JumpTimes = 50;
    private const int LeastSteps = 1000;
    private const int Thresholds = 200;

    private readonly CoherentFields[] _levels = Array.ConvertAll(
        DressedResonator.Of(device, photons),
        resonator => new CoherentFields(device, resonator, carrier)
    );

    // Counter-rotating terms make a field's orbit an ellipse. A filter's field is about half as large.
    private double Ripple =>
        device.RotatingWave
            ? 0
            : (
                Math.Abs(device.Resonator - _levels[0].Resonator.Frequency[0])
                + (device.HasFilter ? device.Exchange / 2 : 0)
            ) / carrier;

    public ReadoutEstimate Of(double amplitude, Step[] steps, double duration)
    {
        double needed = Math.Max(LeastSteps, duration * _levels.Max(level => level.FastestRate));
        var pulse = new SampledPulse(amplitude, steps, duration, 2 * JumpTimes * (int)(needed / (2 * JumpTimes)));
        var (g, e) = (Mean(0, pulse), Mean(1, pulse));
        Complex[] weights = [.. e.Output.Zip(g.Output, (fromE, fromG) => fromE - fromG)];
        double squared = pulse.Integral(k => Math.Pow(weights[k].Magnitude, 2));

        double efficiency = device.Given.Efficiency ?? 1;
        var signals = Array.ConvertAll([0, 1], level => Signals(level, pulse, weights, efficiency, squared));
        double Error(double threshold) =>
            (
                signals[0].Sum(shot => shot.Weight * SpecialFunctions.Erfc((threshold - shot.Mean) / shot.Width))
                + signals[1].Sum(shot => shot.Weight * SpecialFunctions.Erfc((shot.Mean - threshold) / shot.Width))
            ) / 4;
        return new(
            Math.Sqrt(2 * efficiency * squared),
            Generate.LinearSpaced(Thresholds, signals[0][^1].Mean, signals[1][^1].Mean).Min(Error),
            (1 + Ripple) * Math.Max(g.Photons.Max(), e.Photons.Max()),
            Math.Max(g.Left, e.Left - e.Photons[0])
        )
        {
            UsualPhotons = [g.Photons.Median(), e.Photons.Median()],
        };
    }

    /// <summary>The means over all shots from a level.</summary>
    private (Complex[] Output, double[] Photons, double Left) Mean(int level, SampledPulse pulse)
    {
        var (output, inResonator, inFilter) = (new Complex[pulse.Count + 1], new double[pulse.Count + 1], 0.0);
        foreach (var shot in Shots(level, pulse))
        {
            foreach (var (k, fields) in shot.Path.Index())
            {
                var equations = _levels[shot.Level(k)];
                output[k] += shot.Weight * equations.Output(fields);
                inResonator[k] += shot.Weight * equations.Resonator.Photons[fields.Photons];
            }

            inFilter += shot.Weight * Math.Pow(shot.Path[^1].Filter.Magnitude, 2);
        }

        return (output, inResonator, inResonator[^1] + inFilter);
    }

    /// <summary>The Gaussians of a level's signal, in units of the noise. A width is √2 standard deviations.</summary>
    private List<(double Weight, double Mean, double Width)> Signals(
        int level,
        SampledPulse pulse,
        Complex[] weights,
        double efficiency,
        double squared
    )
    {
        (double, double, double) Signal(Shot shot)
        {
            double Product(int k) => (Complex.Conjugate(weights[k]) * _levels[shot.Level(k)].Output(shot.Path[k])).Real;
            double variance = shot.Jump > pulse.Count ? _levels[level].Squeezing(shot.Path, weights, pulse.Step) : 1;
            return (
                shot.Weight,
                2 * Math.Sqrt(efficiency / squared) * pulse.Integral(Product),
                Math.Sqrt(2 * (1 + (efficiency * (variance - 1))))
            );
        }

        return [.. Shots(level, pulse).Select(Signal)];
    }

    /// <summary>One shot for each time of a jump, and last the one without any.</summary>
    private IEnumerable<Shot> Shots(int level, SampledPulse pulse)
    {
        Fields[] Continued(Fields[] path, int from, int inLevel)
        {
            for (int k = from; k < pulse.Count; k++)
            {
                path[k + 1] = _levels[inLevel].Advance(path[k], pulse.Heights[k], pulse.Step);
            }

            return path;
        }

        var undisturbed = Continued(new Fields[pulse.Count + 1], 0, level);
        int stride = pulse.Count / JumpTimes;
        double survival = 1;
        for (int jump = stride / 2; jump < pulse.Count; jump += stride)
        {
            double rate = _levels[level].Resonator.Jumps[undisturbed[jump].Photons];
            double weight = survival * (1 - Math.Exp(-rate * stride * pulse.Step));
            survival -= weight;
            if (weight > 0)
            {
                yield return new(level, jump, weight, Continued([.. undisturbed], jump, 1 - level));
            }
        }

        yield return new(level, int.MaxValue, survival, undisturbed);
    }

    private sealed record Shot(int Start, int Jump, double Weight, Fields[] Path)
    {
        public int Level(int step) => step < Jump ? Start : 1 - Start;
    }

    /// <summary>A pulse's mean height over each of some equal steps.</summary>
    private sealed class SampledPulse
    {
        public SampledPulse(double amplitude, Step[] steps, double duration, int count)
        {
            (Step, Heights) = (duration / count, new double[count]);
            double start = 0;
            foreach (var (height, length) in steps)
            {
                for (int k = 0; k < count; k++)
                {
                    double overlap = Math.Min((k + 1) * Step, start + length) - Math.Max(k * Step, start);
                    Heights[k] += amplitude * height * Math.Max(0, overlap) / Step;
                }

                start += length;
            }
        }

        public double Step { get; }

        public double[] Heights { get; }

        public int Count => Heights.Length;

        public double Integral(Func<int, double> atStep) =>
            Step * (Enumerable.Range(0, Count + 1).Sum(atStep) - ((atStep(0) + atStep(Count)) / 2));
    }
}
