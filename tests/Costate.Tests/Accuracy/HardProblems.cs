using System.Globalization;

namespace Costate.Tests.Accuracy;

/// <summary>A problem with one result y, and explicit levels that hold it with room to spare.</summary>
internal sealed record HardProblem(string Modes, string Rest, params int[] Levels)
{
    public string Automatic => Text([.. Levels.Select(_ => "")], "");

    public string Reference => Text([.. Levels.Select(count => $", levels = {count}")], "solver.tolerance = 1e-11");

    private string Text(object[] levels, string solver) =>
        $"modes = {{ {string.Format(CultureInfo.InvariantCulture, Modes, levels)} }}\n{Rest}\n{solver}";
}

/// <summary>Seeded problems whose small bases tend to agree with each other and be wrong.</summary>
internal sealed class HardProblems(int seed)
{
    private const string Cavity = "a = {{ kind = 'oscillator'{0} }}";
    private const string WithQubit = "q.kind = 'qubit', " + Cavity;
    private const string Pair = Cavity + ", b = {{ kind = 'oscillator'{1} }}";
    private const string Photons = "final(expect(s, n(a)))";
    private const string Bump = "sin(pi * t / duration)^2";

    private readonly Random _random = new(seed);

    public static int Families => new HardProblems(0).All.Length;

    private Func<HardProblem>[] All =>
        [
            KerrCollapse,
            CatBitFlips,
            ResonanceOfSeveralPhotons,
            Bistability,
            RareBranch,
            ParametricOscillator,
            DrivenTransmon,
            DispersiveRevival,
            RabiRevival,
            DownConversion,
            Autoresonance,
            ThreePhotonRabiResonance,
            Laser,
            Optomechanics,
            Squeezing,
            WeakBlockade,
            DecayOntoResonance,
            BlockadeBreakdown,
            HeatingWithATail,
            SmallReadout,
        ];

    public HardProblem Draw() => All[seed % All.Length]();

    private static string Body(
        FormattableString hamiltonian,
        double duration,
        FormattableString state,
        string result,
        params (string Operator, double Rate)[] jumps
    ) =>
        string.Join(
            '\n',
            [
                $"system.hamiltonian = \"{FormattableString.Invariant(hamiltonian)}\"",
                .. jumps.Select(
                    (jump, k) =>
                        FormattableString.Invariant(
                            $"jumps.j{k} = {{ operator = \"{jump.Operator}\", rate = {jump.Rate} }}"
                        )
                ),
                FormattableString.Invariant($"time.duration = {duration}"),
                $"states.s = \"{FormattableString.Invariant(state)}\"",
                $"results.y = \"{result}\"",
            ]
        );

    private static int Holding(double photons) => (int)Math.Pow(Math.Sqrt(photons) + 4.5, 2);

    private double Between(double low, double high) => low + ((high - low) * _random.NextDouble());

    private double Decades(double low, double high) => Math.Exp(Between(Math.Log(low), Math.Log(high)));

    private HardProblem KerrCollapse()
    {
        double alpha = Between(3, 7);
        return new(
            Cavity,
            Body(
                $"{Between(0.3, 1) / alpha} * a'^2 * a^2",
                1,
                $"coherent(a={alpha})",
                "abs(final(expect(s, a)))",
                ("a", Between(0.01, 0.1))
            ),
            Holding(alpha * alpha)
        );
    }

    private HardProblem CatBitFlips()
    {
        double alpha = Between(1.3, 2);
        string twoPhoton = FormattableString.Invariant($"a^2 - {alpha * alpha}");
        return new(
            Cavity,
            Body(
                $"0",
                Between(20, 200),
                $"coherent(a={alpha})",
                "final(re(expect(s, a)))",
                (twoPhoton, 1),
                ("n(a)", Between(0.05, 0.2)),
                ("a'", Between(0.001, 0.005))
            ),
            32
        );
    }

    private HardProblem ResonanceOfSeveralPhotons()
    {
        int order = _random.Next(3, 8);
        return new(
            Cavity,
            Body(
                $"{order - 1} * n(a) - a'^2 * a^2 + {Between(0.07, 0.14) * order} * {Bump} * (a + a')",
                Between(100, 400),
                $"fock()",
                Photons
            ),
            18
        );
    }

    private HardProblem Bistability()
    {
        double detuning = Between(6, 9);
        return new(
            Cavity,
            Body(
                $"{detuning} * n(a) - 0.5 * a'^2 * a^2 + {Between(0.48, 0.56) * detuning} * (a + a')",
                Between(30, 150),
                $"fock()",
                Photons,
                ("a", 1)
            ),
            36
        );
    }

    private HardProblem RareBranch()
    {
        var (drive, weight) = (Between(1.5, 2.6), Decades(1e-5, 1e-2));
        return new(
            WithQubit,
            Body(
                $"{Between(5, 12)} * (1 - n(q)) * n(a) + {drive} * (a + a')",
                Between(3, 8),
                $"mix({1 - weight}, fock(), {weight}, fock(q=1))",
                Photons,
                ("a", 1)
            ),
            Holding(4 * drive * drive) - 15
        );
    }

    private HardProblem ParametricOscillator() =>
        new(
            Cavity,
            Body(
                $"{Between(0.15, 0.24)} * (a^2 + a'^2) + {Between(0.05, 0.4)} * (a + a') - {Between(0.008, 0.02)} * a'^2 * a^2",
                Between(10, 30),
                $"fock()",
                Photons,
                ("a", 1)
            ),
            70
        );

    private HardProblem DrivenTransmon() =>
        new(
            FormattableString.Invariant(
                $"q = {{{{ kind = 'transmon', ec = 0.25, ej = {Between(12, 18)}, offset_charge = {Between(0, 0.5)}{{0}} }}}}"
            ),
            Body(
                $"energy(q) + {Between(0.5, 1.6)} * {Bump} * cos({Between(6.3, 7.5)} * t) * charge(q)",
                Between(50, 150),
                $"fock(q=1)",
                "final(expect(s, n(q)))"
            ),
            30
        );

    private HardProblem DispersiveRevival()
    {
        double alpha = Between(2, 4.5);
        return new(
            WithQubit,
            Body(
                $"0.5 * sz(q) * n(a)",
                Math.Tau + Between(-0.1, 0.1),
                $"coherent(a={alpha}) * (fock(q=0) + fock(q=1))",
                "abs(final(expect(s, q)))",
                ("a", Between(0.001, 0.01))
            ),
            Holding(alpha * alpha)
        );
    }

    private HardProblem RabiRevival()
    {
        double alpha = Between(2, 5);
        return new(
            WithQubit,
            Body(
                $"q' * a + q * a'",
                Math.Tau * alpha * Between(0.9, 1.1),
                $"coherent(a={alpha}) * fock(q=1)",
                "final(expect(s, n(q)))"
            ),
            Holding(alpha * alpha)
        );
    }

    private HardProblem DownConversion() =>
        new(
            Pair,
            Body($"a * b'^2 + a' * b^2", Between(0.3, 1), $"coherent(a={Between(1.5, 2.7)})", "final(expect(s, n(b)))"),
            40,
            80
        );

    // A chirp that captures a small part of the state, and carries it up the ladder.
    private HardProblem Autoresonance()
    {
        var (duration, top) = (Between(30, 60), Between(8, 25));
        return new(
            Cavity,
            Body(
                $"({top + 3} * t / duration - 3) * n(a) - 0.5 * a'^2 * a^2 + {Decades(0.03, 0.4)} * (a + a')",
                duration,
                $"fock()",
                Photons
            ),
            50
        );
    }

    private HardProblem ThreePhotonRabiResonance()
    {
        double coupling = Between(0.03, 0.1);
        return new(
            WithQubit,
            Body(
                $"n(a) + {3 - (3 * coupling * coupling * Between(0.5, 1.5))} * n(q) + {coupling} * sx(q) * (a + a')",
                Between(100, 600),
                $"fock(q=1)",
                Photons
            ),
            16
        );
    }

    private HardProblem Laser()
    {
        double loss = Between(0.04, 0.2);
        return new(
            WithQubit,
            Body(
                $"{Between(0.2, 0.6)} * (q' * a + q * a')",
                Between(10, 40),
                $"fock()",
                Photons,
                ("q'", 1),
                ("a", loss)
            ),
            45
        );
    }

    // Each photon pushes the other mode further, so the rare high photon numbers go furthest.
    private HardProblem Optomechanics() =>
        new(
            Pair,
            Body(
                $"n(b) + {Between(0.2, 0.5)} * n(a) * (b + b')",
                Between(2, 4),
                $"coherent(a={Between(0.3, 1)})",
                "final(expect(s, n(b)))"
            ),
            13,
            220
        );

    private HardProblem Squeezing() =>
        new(
            Cavity,
            Body(
                $"0.5 * (a^2 + a'^2) + {Between(0, 1)} * (a + a')",
                Between(0.3, 1.2),
                $"fock(a={_random.Next(3)})",
                "final(expect(s, n(a)^2))"
            ),
            400
        );

    private HardProblem WeakBlockade() =>
        new(
            Cavity,
            Body(
                $"{Between(-1, 1)} * n(a) + {Between(0.3, 3)} * a'^2 * a^2 + {Decades(1e-5, 1e-2)} * (a + a')",
                Between(1, 20),
                $"fock()",
                "final(expect(s, a'^2 * a^2) / expect(s, n(a))^2)",
                ("a", 1)
            ),
            8
        );

    private HardProblem DecayOntoResonance()
    {
        double drive = Between(1.2, 2.2);
        return new(
            WithQubit,
            Body(
                $"{Between(4, 10)} * n(q) * n(a) + {drive} * (a + a')",
                Between(4, 10),
                $"fock(q=1)",
                Photons,
                ("a", 1),
                ("q", Decades(1e-5, 1e-2))
            ),
            Holding(4 * drive * drive) - 12
        );
    }

    private HardProblem BlockadeBreakdown() =>
        new(
            WithQubit,
            Body(
                $"{Between(-1.2, -0.6)} * (n(a) + n(q)) + {Between(4, 6)} * (q' * a + q * a') + {Between(1, 1.8)} * (a + a')",
                Between(10, 40),
                $"fock()",
                Photons,
                ("a", 0.7)
            ),
            48
        );

    private HardProblem HeatingWithATail()
    {
        double thermal = Between(0.2, 2.5);
        string tail = $"final(expect(s, proj(a, {_random.Next(4, 14)})))";
        return new(
            Cavity,
            Body(
                $"{Between(0, 0.5)} * (a + a')",
                Between(0.3, 3),
                $"fock()",
                tail,
                ("a", 1 + thermal),
                ("a'", thermal)
            ),
            70
        );
    }

    private HardProblem SmallReadout() =>
        new(
            "q = {{ kind = 'transmon', ec = 0.3, ej = 15{0} }}, a = {{ kind = 'oscillator'{1} }}",
            Body(
                $"energy(q) + 7.2 * n(a) + {Between(0.15, 0.3)} * charge(q) * (a + a') + u * (a + a')",
                Between(15, 30),
                $"dressed(q=1)",
                "abs(final(expect(s, a)))",
                ("a", 0.15),
                ("q", Decades(1e-5, 1e-3))
            )
                + FormattableString.Invariant(
                    $"\nsystem.rwa = true\npulses.u = {{ carrier = {Between(7.15, 7.3)}, envelope = {Between(0.1, 0.3)} }}"
                ),
            8,
            26
        );
}
