using Costate.Language.Definitions;
using static Costate.Physics;

namespace Costate.Workflows.Devices;

/// <summary>The problem of an f0-g1 reset through the readout line.</summary>
internal sealed record ResetProblem(BareDevice Device, double Duration, double Max)
{
    private const int Pixels = 40;

    /// <summary>How the pulses rise and fall. Steps of the strong drive would excite the transmon.</summary>
    public PulseSettings Edges =>
        new() { Filter = Literal.Frequency(2.5 / Math.Min(Pixel, Ramp / 2), 2), Ramp = Literal.Nanoseconds(Ramp) };

    private double Pixel => Math.Max(2, Math.Round(Duration / Pixels));

    private double Ramp => Math.Clamp(2 * Pixel, 6, 20);

    /// <summary>What is not in the ground state at the end, from g, e and f.</summary>
    public static List<Scalar> AddResiduals(ProblemBuilder builder, Mode qubit, Func<Level[], Ket> ket) =>
        [
            .. from level in Enumerable.Range(0, 3)
            let state = builder.State($"from_{"gef"[level]}", ket([qubit[level]]))
            select builder.Result($"residual_{"gef"[level]}", 1 - Final(state.Overlap(ket([qubit[0]])))),
        ];

    public ProblemDraft Draft(ResetCandidate pulses)
    {
        var draft = Driven(pulses);
        var (builder, toml) = (draft.Builder, draft.Toml);
        var squares = AddResiduals(builder, draft.Qubit, Dressed).Select(residual => Pow(residual, 2));
        builder.Cost("reset", Log10(squares.Aggregate((sum, square) => sum + square)) / 2);
        toml.Above("results.residual_g", "What is not in the ground state at the end, photons included.");
        toml.Above("costs.reset", "Near the worst case: a sum of logarithms would give up one state for another.");
        builder.Solver = new() { Accuracy = 0.03 };
        builder.Optimizer = new() { Iterations = 80, Target = -4 };
        return draft;
    }

    /// <summary>The experiment that finds what the drives leave beyond f, from an even mixture of g, e and f.</summary>
    public Definition Leakage(ResetCandidate pulses)
    {
        var draft = Driven(pulses);
        var qubit = draft.Qubit;
        var mixed = draft.Builder.State(
            "mixed",
            Mix((1, Dressed(qubit[0])), (1, Dressed(qubit[1])), (1, Dressed(qubit[2])))
        );
        var within = qubit.DressedProjector(0) + qubit.DressedProjector(1) + qubit.DressedProjector(2);
        draft.Builder.Result("leakage", 1 - Final(mixed.Expect(within)));
        return draft.Build();
    }

    private ProblemDraft Driven(ResetCandidate pulses)
    {
        var draft = new ProblemDraft(Device);
        var (builder, toml) = (draft.Builder, draft.Toml);
        builder.Title = $"Reset of a {NumberText.Frequency(Device.Given.QubitFrequency)} transmon";

        builder.Duration = builder.Parameter("T", Literal.Nanoseconds(Duration));
        var efCarrier = builder.FreeParameter("w_ef", Literal.Frequency(pulses.EfCarrier, 8));
        var carrier = builder.FreeParameter("w_f0g1", Literal.Frequency(pulses.Carrier, 8));
        toml.Above("parameters.T", "");
        toml.Above(
            "parameters.w_ef",
            "One drive moves e to f, and the other turns f into g and a photon, which leaves. "
                + "Both include the Stark shift."
        );

        var f0g1 = builder.Pulse("f0g1", Literal.Frequency(pulses.Amplitude, 5), Settings(carrier));
        var ef = builder.Pulse("ef", Literal.Frequency(pulses.EfAmplitude, 5), Settings(efCarrier));
        draft.AddToHamiltonian((f0g1 + ef) * draft.Qubit.Charge);
        return draft;
    }

    private PulseSettings Settings(Scalar carrier) =>
        Edges with
        {
            Basis = PulseBasis.Pixels,
            Step = Literal.Nanoseconds(Pixel),
            Max = Literal.Frequency(Max, 6),
            Carrier = carrier,
        };
}
