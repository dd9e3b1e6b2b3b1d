using System.Numerics;
using Costate.Tests.Support;
using MathNet.Numerics;

namespace Costate.Tests.Detectors;

/// <summary>A dispersive readout whose fields are coherent, and its closed form.</summary>
internal static class DetectorProblems
{
    public const double Duration = 5;

    /// <summary>Level k of q shifts the resonator by k − 0.5, and its linewidth is 1.</summary>
    public static string Dispersive(
        string detector = "",
        int states = 2,
        double drive = 0.8,
        string more = "",
        string jumps = ""
    )
    {
        var levels = Enumerable.Range(0, states).ToList();
        return FormattableString.Invariant(
            $$"""
            [parameters]
            drive = {{drive}}
            [modes]
            q = { kind = "oscillator", levels = {{states}} }
            a = { kind = "oscillator" }
            [system]
            hamiltonian = "(n(q) - 0.5) * n(a) + drive * (a + a')"
            [jumps]
            line = { operator = "a", rate = 1 }
            {{jumps}}
            [time]
            duration = {{Duration}}
            [states]
            {{string.Join('\n', levels.Select(level => $"s{level} = \"fock(q={level})\""))}}
            [detectors.d]
            jump = "line"
            efficiency = 0.5
            states = [{{string.Join(", ", levels.Select(level => $"\"s{level}\""))}}]
            {{detector}}
            [results]
            error = "readout_error(d)"
            {{more}}
            """
        );
    }

    public static Solution WithShots(string text) =>
        Solver.Simulate(Problems.Parse(text), Problems.OneThread with { RecordShots = true });

    public static Complex Field(int level, double time, double drive = 0.8)
    {
        var rate = new Complex(0.5, level - 0.5);
        return -Complex.ImaginaryOne * drive * (1 - Complex.Exp(-rate * time)) / rate;
    }

    public static double Integral(Func<double, double> series) => Integrate.GaussLegendre(series, 0, Duration, 64);

    /// <summary>How far the means of two levels lie apart under the matched filter.</summary>
    public static double Distance(int first, int second, double drive = 0.8) =>
        Math.Sqrt(2 * Integral(time => (Field(first, time, drive) - Field(second, time, drive)).MagnitudeSquared()));

    /// <summary>The weight of a Gaussian beyond so many standard deviations.</summary>
    public static double Tail(double deviations) => SpecialFunctions.Erfc(deviations / Math.Sqrt(2)) / 2;

    /// <summary>Of three Gaussian states, the weight of one within the two borders of another's region.</summary>
    public static double NearestMean(int from, int to, double drive = 0.8)
    {
        double Squared(int a, int b) => Math.Pow(Distance(a, b, drive), 2);
        double Room(int other) => (Squared(from, other) - Squared(from, to)) / (2 * Distance(to, other, drive));
        var (first, second) = ((to + 1) % 3, (to + 2) % 3);
        double cosine =
            (Squared(to, first) + Squared(to, second) - Squared(first, second))
            / (2 * Math.Sqrt(Squared(to, first) * Squared(to, second)));
        var (room, sine) = (Room(second), Math.Sqrt(1 - (cosine * cosine)));
        double Density(double x) => Math.Exp(-x * x / 2) / Math.Sqrt(Math.Tau) * Tail(((cosine * x) - room) / sine);
        return Integrate.GaussLegendre(Density, -10, Room(first), 128);
    }

    public static void AssertClose(double expected, double found, double share) =>
        Assert.Equal(expected, found, share * Math.Abs(expected));
}
