using System.Globalization;
using Costate.Tests.Support;

namespace Costate.Tests.Solving;

/// <summary>The adjoint gradient against finite differences, wherever a free variable can stand.</summary>
public sealed class GradientTests
{
    private const string Final = "final(expect(s, n(q))) + re(final(expect(r, a)))";

    private static readonly string[] Pulses =
    [
        "envelope = 'x * exp(-(t - y)^2 / 0.3) * exp(i * z * t)'",
        "envelope = 'x * window(y / 3, 1.1 * z) + 0.2 * i * window(y, 2 * y)'",
        "envelope = 'x * relu(1 - abs(t - y) / z)'\ncarrier = '3 * z'",
        "envelope = 'x * window(y / 2, 1.3 * z) * t'\nfilter = '4 * z'",
        "envelope = 'x * cos(t)'\nstart = 'y / 4'\nstop = '1.2 * z'\nfilter = 5",
        "envelope = ['x', 'i * y', '0.3', 'z^2']",
        "basis = 'pixels'\nstep = 'duration / 5'\nenvelope = '0.4 + 0.3 * i * t'\ncarrier = 'x'",
        "basis = 'pixels'\nstep = 'duration / 4'\nenvelope = '0.7 * sin(t)'\nfilter = '5 * y'",
        "basis = 'pixels'\nstep = 0.3\nstart = 'y / 4'\nstop = 'y / 4 + 1'\nenvelope = '0.8'\nreal = true",
        "basis = 'pixels'\nstep = 'duration / 3'\nenvelope = 'x * t + i * y'\nfree = false",
        "basis = 'spline'\nstep = 'duration / 3'\nenvelope = '0.5 * t * i + 0.2'",
        "basis = 'spline'\nstep = 'duration / 2'\nenvelope = '0.5 * t'\nfilter = '3 * x'",
        "basis = 'fourier'\nharmonics = 2\nenvelope = '0.5 * t + 0.1 * i'",
    ];

    private static readonly string[] Costs =
    [
        Final,
        "at(y, expect(s, sx(q) * (a + a'))) * at(z / 2, overlap(r, coherent(a=x/3) * (fock(q=0) + i * y * fock(q=1))))",
        "sqrt(integral(abs(expect(s, a) - expect(r, a))^2))",
        "mean(relu(expect(s, n(a)) - 0.05 * x)) + integral(abs(envelope(u))^2)",
        "peak(expect(r, n(a))) + peak(abs(expect(s, q) * exp(-t / 9)))",
        "final(purity(s)) + integral(purity(r) * cos(x * t))",
        "integral((expect(s, n(q)) - mean(expect(s, n(q))))^2)",
        "log(1 + final(overlap(s, dressed(q=1))))",
    ];

    public static TheoryData<int> EachPulse => [.. Enumerable.Range(0, Pulses.Length)];

    public static TheoryData<int, bool> EachCost
    {
        get
        {
            var data = new TheoryData<int, bool>();
            for (int cost = 0; cost < 2 * Costs.Length; cost++)
            {
                data.Add(cost / 2, cost % 2 == 1);
            }

            return data;
        }
    }

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 24)];

    [Theory]
    [MemberData(nameof(EachPulse))]
    public void EveryKindOfPulse(int pulse) => Problems.AssertGradient(Problem(Pulses[pulse], Final));

    [Theory]
    [MemberData(nameof(EachCost))]
    public void EveryKindOfCost(int cost, bool sampled) =>
        Problems.AssertGradient(Problem(Pulses[0], Costs[cost], sampled ? "sample = 'duration / 7.5'" : ""));

    [Theory]
    [MemberData(nameof(Seeds))]
    public void RandomProblems(int seed)
    {
        var random = new Random(seed);
        string Number() => (0.8 + (0.2 * random.NextDouble())).ToString("r", CultureInfo.InvariantCulture);
        string solver = random.Next(2) == 0 ? "" : "[solver]\nmethod = 'dopri5'";
        Problems.AssertGradient(
            Problem(
                Pulses[random.Next(Pulses.Length)],
                $"{Costs[random.Next(Costs.Length)]} + {Number()} * {Costs[random.Next(3)]}",
                $"{(random.Next(2) == 0 ? "sample = 'duration / 4.3'" : "")}\n{solver}",
                [Number(), Number(), Number()]
            )
        );
    }

    [Theory]
    [InlineData(1, 1, "")]
    [InlineData(2, 4, "")]
    [InlineData(3, 5, "")]
    [InlineData(6, 2, "sample = 'duration / 4.3'")]
    [InlineData(8, 3, "")]
    [InlineData(10, 7, "")]
    public void TheImplicitMethodServesPulsesAndCostsAlike(int pulse, int cost, string sample) =>
        Problems.AssertGradient(Problem(Pulses[pulse], Costs[cost], $"{sample}\n[solver]\nmethod = 'radau'"));

    [Theory]
    [InlineData(0, "")]
    [InlineData(2, "")]
    [InlineData(2, "sample = 'duration / 8'")]
    public void RouchonsSchemeHasTheGradientOfItsOwnOrder(int cost, string sample) =>
        Problems.AssertGradient(
            Problem(Pulses[7], Costs[cost], $"{sample}\n[solver]\nmethod = 'rouchon2'\nstep = 0.002"),
            tolerance: 2e-4,
            step: 2e-3
        );

    [Fact]
    public void SharedSolvesOfOneObservable() =>
        Problems.AssertGradient(
            Problem(
                Pulses[1],
                "final(expect(s, n(q)))^2 + log(final(expect(r, n(q)))) * final(expect(w, n(q)))",
                duration: "2"
            )
        );

    [Fact]
    public void SharedSolvesOfAComplexObservable() =>
        Problems.AssertGradient(
            Problem(
                Pulses[0],
                "abs(final(expect(s, a)) + final(expect(r, a))) + im(final(expect(w, a)))",
                duration: "2"
            )
        );

    [Fact]
    public void APeakOnTheCornerThatAPulsesEdgeMakes() =>
        Problems.AssertGradient(
            Problems.Parse(
                """
                parameters = { stop = { value = 1.1, free = true }, push = { value = 0.7, free = true } }
                modes.a = { kind = "oscillator", levels = 10 }
                pulses.u.envelope = "push * window(0, stop)"
                system.hamiltonian = "u * (a + a')"
                jumps.loss = { operator = "a", rate = 1 }
                time.duration = 3
                states.s = "fock(a=0)"
                costs.most = "peak(expect(s, n(a)))"
                """
            )
        );

    [Theory]
    [InlineData("true")]
    [InlineData("false")]
    public void DeviceParametersReachMatricesDressedStatesAndObservables(string rwa) =>
        Problems.AssertGradient(
            Problems.Parse(
                $$"""
                [parameters]
                ec = { value = 0.3, free = true }
                ej = { value = 4.5, free = true }
                ng = { value = 0.2, free = true }
                g = { value = 0.3, free = true }
                w = { value = 2.9, free = true }
                [modes]
                q = { kind = "transmon", ec = "ec", ej = "ej", offset_charge = "ng", levels = 4 }
                a = { kind = "oscillator", levels = 3 }
                [pulses.u]
                carrier = "w"
                envelope = "0.6 * sin(t)"
                [system]
                hamiltonian = '''
                energy(q) + 4 * n(a) + g * charge(q) * (a + a')
                + u * charge(q) + 0.1 * cosphi(q) + 0.1 * charge(q)^2
                '''
                rwa = {{rwa}}
                [jumps]
                loss = { operator = "sinphi(q)", rate = 0.1 }
                [time]
                duration = 2
                [states]
                s = "dressed(q=1) + i * dressed(a=1)"
                [costs]
                sum = "final(expect(s, charge(q) + energy(q))) + final(overlap(s, dressed(q=2) + dressed(q=1)))"
                """
            )
        );

    [Theory]
    [InlineData(0, 9)]
    [InlineData(0, 14)]
    [InlineData(0.5, 12)]
    public void AnOffsetChargeAtWhichHighLevelsAreDegenerate(double offset, int levels) =>
        Problems.AssertGradient(
            Problems.Parse(
                FormattableString.Invariant(
                    $$"""
                    parameters.ng = { value = {{offset}}, free = true }
                    modes.q = { kind = "transmon", ec = 1, ej = 5, offset_charge = "ng", levels = {{levels}} }
                    system.hamiltonian = "energy(q) + 2 * cos(5 * t) * charge(q) + sinphi(q)"
                    time.duration = 1
                    states.s = "fock(q=0)"
                    costs.c = "final(expect(s, charge(q) + proj(q, 1)))"
                    """
                )
            ),
            tolerance: 1e-5
        );

    [Fact]
    public void AMovingFrameGivesTheGradientOfEvenASmallBasis() =>
        Problems.AssertGradient(
            Problems.Parse(
                """
                parameters = { w = { value = 5, free = true }, k = { value = 0.6, free = true } }
                modes = { q.kind = "qubit", a.kind = "oscillator" }
                pulses.u = { basis = "pixels", step = 1, envelope = 5, carrier = "w", filter = 4 }
                system.hamiltonian = "5.2 * n(a) + 2 * n(q) + 0.5 * sx(q) * (a + a') + u * (a + a' + 0.1 * sx(q))"
                system.rwa = true
                jumps = { loss = { operator = "a", rate = "k" }, decay = { operator = "q", rate = 0.1 } }
                time = { duration = 3, sample = 0.5 }
                states.s = "fock(q=1)"
                costs.sum = "re(final(expect(s, a * sx(q)))) + 0.1 * mean(expect(s, n(a)))"
                """
            ),
            tolerance: 1e-4,
            step: 1e-3,
            adjust: model =>
                model.Displaced[0] is [1] && model.Truncation.Dimension == 6
                    ? model
                    : throw new InvalidOperationException("not small and displaced")
        );

    [Fact]
    public void AFrozenDisplacementGivesTheGradientToTheTruncationError() =>
        Problems.AssertGradient(
            Problems.Parse(
                """
                parameters.w = { value = 5.2, free = true }
                parameters.k = { value = 0.6, free = true }
                parameters.T = { value = 2, free = true }
                parameters.b = { value = 3, free = true }
                modes = { q.kind = "qubit", a.kind = "oscillator" }
                pulses.u = { basis = "pixels", step = "duration / 3", envelope = 6, carrier = 5 }
                system = { hamiltonian = "w * n(a) + 0.05 * n(q) * n(a) + u * (a + a')", rwa = true }
                jumps.loss = { operator = "a", rate = "k" }
                time.duration = "T"
                states.s = "(fock(q=0) + fock(q=1)) * coherent(a=b * i)"
                costs.sum = "re(final(expect(s, a * sx(q)))) + 0.1 * mean(expect(s, n(a)))"
                """
            ),
            tolerance: 1e-5,
            adjust: model =>
                model.Displaced[0] is [1]
                    ? model with
                    {
                        Truncation = model.Truncation with { Levels = [2, 9] },
                    }
                    : throw new InvalidOperationException("not displaced")
        );

    private static Problem Problem(
        string pulse,
        string cost,
        string more = "",
        string[]? values = null,
        string duration = "'T'"
    ) =>
        Problems.Parse(
            $$"""
            [parameters]
            x = { value = {{values?[0] ?? "0.9"}}, free = true }
            y = { value = {{values?[1] ?? "0.83"}}, free = true }
            z = { value = {{values?[2] ?? "1.07"}}, free = true }
            T = { value = 2.1, free = true }
            [modes]
            q = { kind = "qubit" }
            a = { kind = "oscillator", levels = 4 }
            [pulses.u]
            {{pulse}}
            [system]
            hamiltonian = '''
            2 * x * n(q) + 1.5 * n(a) + 0.4 * y * (q' * a + a' * q)
            + u * q' + conj(u) * q + 0.2 * z * cos(t) * n(a)^2
            '''
            [jumps]
            loss = { operator = "a + 0.2 * z * q + 0.1 * i * x", rate = "0.3 * y * (1 + sin(t) / 2)" }
            dephasing = { operator = "n(q) * abs(u)", rate = 0.2 }
            [states]
            s = "(fock(q=0) + z * fock(q=1)) * coherent(a=0.3 * x + 0.1 * i * y)"
            r = "fock(q=1) * thermal(a=0.05 * z)"
            w = "dressed(q=1)"
            [costs]
            cost = "{{cost}}"
            [time]
            duration = {{duration}}
            {{more}}
            """
        );
}
