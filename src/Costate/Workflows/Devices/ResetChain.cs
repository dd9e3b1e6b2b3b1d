using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Workflows.Calibration;
using Costate.Workflows.Spectra;
using static Costate.Physics;

namespace Costate.Workflows.Devices;

/// <summary>
/// A reset reduced to the chain e, f, g with a photon, and any filter, in the frame of both drives. The driven levels
/// give its couplings and Stark shifts. Nothing in it is fast, so a solve takes milliseconds.
/// </summary>
internal sealed class ResetChain
{
    public const int TransmonLevels = 10;

    private readonly FittedDevice _device;
    private readonly double _amplitude;
    private readonly RamanResonance _driven;
    private readonly double _resonator;

    // Without a drive.
    private readonly double _ef;
    private readonly double _f0g1;

    public ResetChain(ProblemTemplate template, double amplitude)
    {
        (_device, _amplitude) = (template.Device, amplitude);
        var run = template.Open(new ProblemDraft(_device.Bare.WithoutFilter()).Build());
        var levels = new LabelledLevels(run.Nominal.Lower(new([TransmonLevels, 3], []), []), 2);
        var drive = levels.Lowered.Matrices.Of(new([new(0, OperatorKind.Charge)])).Scaled((_, _) => 0.5);
        _driven = RamanResonance.Of(levels, 0, 1, drive, drive, amplitude);

        double Energy(int mode, int quanta) => levels.Energy(levels.Label((mode, quanta)));
        (_resonator, _ef) = (Energy(1, 1), Energy(0, 2) - Energy(0, 1));
        _f0g1 = Energy(0, 2) - _resonator;
    }

    /// <summary>The pulses that are resonant with the probed line, which a filter pulls from the resonator.</summary>
    public ResetCandidate Guess(double max)
    {
        var line = _device.Observed.Probed;
        double efCoupling = Math.Min(_driven.Coupling, line.Width / 3) * ResetExperiments.LikelyBest;
        return new()
        {
            Amplitude = _amplitude,
            Carrier = _driven.Carrier + _resonator - line.G.Real,
            EfCarrier = _driven.EfCarrier,
            EfAmplitude = Math.Min(max, efCoupling / _driven.EfElement),
            Coupling = _driven.Coupling,
        };
    }

    /// <summary>The chain under flat pulses, with the results of the whole problem.</summary>
    public Definition Under(ResetCandidate pulses, ResetProblem problem)
    {
        var (bare, builder) = (_device.Bare, new ProblemBuilder { Duration = Nanoseconds(problem.Duration) });
        static Scalar Rate(double value) => RadiansPerNanosecond(value);
        var (q, a) = (builder.Oscillator("q", levels: 3), builder.Qubit("a"));

        // Both pulses have this shape, and the Stark shifts follow its square.
        var shape = builder.Pulse("shape", 1, problem.Edges);
        Scalar Shifted(double idle, double driven) => Rate(idle) + (Rate(driven - idle) * shape * shape);
        var f = Shifted(_ef - pulses.EfCarrier, _driven.EfCarrier - pulses.EfCarrier);
        var photon = f + Shifted(pulses.Carrier - _f0g1, pulses.Carrier - _driven.Carrier) - Rate(bare.ExchangeShift);
        var links =
            (Rate(pulses.EfAmplitude * _driven.EfElement) * q.KetBra(2, 1))
            + (Rate(_driven.Coupling) * q.KetBra(0, 2) * a.Dagger);
        builder.Hamiltonian = (f * q.Projector(2)) + (photon * a.Number) + (shape * (links + links.Dagger));
        if (bare.HasFilter)
        {
            var filter = builder.Qubit("f");
            var exchange = Rate(bare.Exchange) * filter.Dagger * a;
            builder.Hamiltonian +=
                ((photon + Rate(bare.Filter - _resonator)) * filter.Number) + exchange + exchange.Dagger;
            builder.Jump("output", filter, Rate(bare.Kappa));
        }
        else
        {
            builder.Jump("output", a, Rate(_device.Observed.Probed.Width));
        }

        double decay = 1 / _device.Observed.Qubit.Lifetime;
        builder.Jump("relaxation", q, Rate((1 - bare.Thermal) * decay));
        builder.Jump("heating", q.Dagger, Rate(bare.Thermal * decay));
        builder.Jump("dephasing", q.Number, Rate(Math.Max(0, bare.Dephasing)));
        ResetProblem.AddResiduals(builder, q, Fock);
        return builder.Build().Definition;
    }
}
