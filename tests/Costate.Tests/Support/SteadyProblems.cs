namespace Costate.Tests.Support;

/// <summary>Problems that read a steady state, and the closed form of one.</summary>
internal static class SteadyProblems
{
    public const string Loss = "loss = { operator = 'a', rate = 1 }";

    public static string Oscillator(string name, int? levels = null) =>
        $"{name} = {{ kind = 'oscillator'{(levels is null ? "" : $", levels = {levels}")} }}";

    public static string Text(string modes, string hamiltonian, string jumps, string reading = "expect(s, n(a))") =>
        $$"""
            modes = { {{modes}} }
            system.hamiltonian = "{{hamiltonian}}"
            jumps = { {{jumps}} }
            time.duration = 1e-4
            states.s = 'steady()'
            costs.x = "at(0, {{reading}})"
            results.x = "at(0, {{reading}})"

            """;

    public static string Kerr(double detuning, double kerr, object drive) =>
        FormattableString.Invariant($"{detuning} * n(a) + {kerr} * a'^2 * a^2 + {drive} * (a + a')");

    /// <summary>⟨a†ᵐaᵐ⟩ of <see cref="Kerr"/> with <see cref="Loss"/>, by Drummond and Walls' series.</summary>
    public static double KerrMoment(double detuning, double kerr, double drive, int order = 1)
    {
        double strength = Math.Pow(drive / kerr, 2);
        double Pole(int k) => Math.Pow((detuning / kerr) + k, 2) + Math.Pow(0.5 / kerr, 2);
        double Series(int m)
        {
            double term = Enumerable.Range(0, m).Aggregate(1.0, (product, k) => product * strength / Pole(k));
            double sum = 0;
            for (int k = 0; k < 1000; k++)
            {
                sum += term;
                term *= 2 * strength / ((k + 1) * Pole(m + k));
            }

            return sum;
        }

        return Series(order) / Series(0);
    }
}
