using static Costate.Physics;

namespace Costate.Workflows.Devices;

/// <summary>A cosine pulse, with its derivative times <paramref name="Weight"/> in the other quadrature.</summary>
internal sealed record DragPulse(double Amplitude, double Weight, double Detuning);

/// <summary>The problem of a rotation about x.</summary>
internal sealed record GateProblem(FittedDevice Device, double Angle, double Duration)
{
    public ProblemDraft Draft(DragPulse pulse, double max)
    {
        var draft = new ProblemDraft(Device.Bare);
        var (builder, toml) = (draft.Builder, draft.Toml);
        builder.Title = $"A gate on a {NumberText.Frequency(Device.Bare.Given.QubitFrequency)} transmon";

        var duration = builder.Parameter("T", Literal.Nanoseconds(Duration));
        var angle = builder.Parameter("angle", Angle == Math.PI ? Pi : Literal.Number(Angle / Math.PI) * Pi);
        var carrier = builder.Parameter("w_q", Literal.Frequency(Device.Observed.Qubit.Frequency));
        toml.Above("parameters.T", "");
        toml.Beside("parameters.angle", "about x, in the frame of the qubit");
        builder.Duration = duration;

        var settings = new PulseSettings
        {
            Basis = PulseBasis.Pixels,
            Step = Nanoseconds(1),
            Max = Literal.Frequency(max, 6),
            Carrier = carrier,
        };
        var drive = builder.Pulse("drive", Envelope(pulse, duration, toml), settings);
        draft.AddToHamiltonian(drive * draft.Qubit.Charge);
        toml.Above(
            "pulses.drive",
            "The pixels are held, as an instrument's samples are. A gate this short feels the control line: "
                + "give it as a response."
        );

        var error = AddResults(draft, angle, Exp(-I * carrier * duration));
        builder.Cost("gate", Log10(error + 1e-6));
        toml.Beside("costs.gate", "the floor keeps the solver's own error out of the logarithm");
        builder.Optimizer = new() { Iterations = 60, Tolerance = 1e-3 };
        return draft;
    }

    private static Scalar Envelope(DragPulse pulse, Scalar duration, CommentedToml toml)
    {
        var cosine = Pow(Sin(Pi * T / duration), 2);
        var derivative = Literal.Time(pulse.Weight, 6) * I * Pi / duration * Sin(2 * Pi * T / duration);
        var shape = Literal.Frequency(pulse.Amplitude, 7) * (cosine + derivative);
        var detuning = Exp(Literal.Frequency(-pulse.Detuning, 6) * I * (T - (duration / 2)));
        toml.Above(
            "pulses.drive.envelope",
            "The calibrated start: a cosine pulse, with its derivative in the other quadrature (DRAG), and detuned."
        );
        toml.OnLines("pulses.drive.envelope", $"{shape}", $"* {detuning}");
        return shape * detuning;
    }

    /// <returns>The gate's error.</returns>
    private static Scalar AddResults(ProblemDraft draft, Scalar angle, Scalar idlePhase)
    {
        var (g, e) = (Dressed(draft.Qubit[0]), Dressed(draft.Qubit[1]));
        var (stays, flips) = (Cos(angle / 2), I * Sin(angle / 2));
        var fromG = (stays * g) - (flips * idlePhase * e);
        var fromE = (stays * idlePhase * e) - (flips * g);

        var error = draft.Builder.Result("error", 1 - Final(GateFidelity((g, fromG), (e, fromE))));
        draft.Toml.Above(
            "results.error",
            "Averaged over all states of the qubit. The gate takes each ket to the one after it."
        );
        draft.Toml.OnLines("results.error", "1 - final(gate_fidelity(", $"  {g}, {fromG},", $"  {e}, {fromE}))");
        draft.Builder.Result("leakage", Final(GateLeakage(g, e)), accuracy: 0.3);
        return error;
    }
}
