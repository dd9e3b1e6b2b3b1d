namespace Costate.Tests.Accuracy;

internal static class IonisedReadout
{
    /// <summary>A strongly coupled transmon far above its resonator, which three photons ionise.</summary>
    public static string Text() =>
        """
            [parameters]
            ng = 0
            [modes]
            q = { kind = 'transmon', ec = '313.2 MHz', ej = '17.46 GHz', offset_charge = 'ng', levels = 14 }
            a = { kind = 'oscillator', levels = 17 }
            [pulses]
            probe = { carrier = '4.746 GHz', envelope = '70 MHz', stop = '30 ns' }
            [system]
            hamiltonian = "energy(q) + 4.796 GHz * n(a) + 212.3 MHz * (charge(q) - ng) * (a + a') + probe * (a + a')"
            rwa = 'search'
            [jumps]
            line = { operator = 'a', rate = '36 MHz' }
            [time]
            duration = '30 ns'
            [states]
            e = 'dressed(q=1)'
            [ionisation.q]
            limit = 0.01

            """;
}
