using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Backends;
using Costate.Compiler.Checks;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Language.Timelines;

namespace Costate.Representations;

/// <summary>
/// What the equations of all representations share: the generator's coefficients against time, and the way from their
/// sensitivities to the free variables.
/// </summary>
internal abstract class GeneratorEquation : IDifferentiableEquation
{
    // A coupling this much weaker than its detuning, such as the far tail of a pulse, moves nothing that counts.
    private const double NegligibleCoupling = 1e-12;

    private readonly LoweredProblem _lowered;
    private readonly Frame _frame;
    private readonly IGeneratorKernels _kernels;
    private readonly Complex[] _coefficients;
    private readonly int[] _rates;
    private readonly double _duration;
    private readonly Adjoints _ofMovingJumps = new();

    /// <param name="system">What is solved.</param>
    /// <param name="kernels">Is told the coefficients.</param>
    /// <param name="differentiable">Whether a backward pass will use it.</param>
    protected GeneratorEquation(FramedSystem system, IGeneratorKernels kernels, bool differentiable)
    {
        (_lowered, System, _frame) = system;
        (_kernels, _duration) = (kernels, _lowered.Duration);
        _coefficients = new Complex[System.Coefficients.Count];
        _rates = [.. System.Generator.Jumps.Select(jump => jump.Rate)];
        Tape = new([.. System.Coefficients, .. differentiable ? System.Phases : []], _lowered.Values, _frame.Supply);
        Timeline = new(Tape, system.Span?.From ?? 0, system.Span?.To ?? _duration);

        // A search may move a pole into the run after the first checks.
        if (Timeline.Singularities.Any(singularity => singularity.IsPole))
        {
            Poles.Refuse(_lowered);
        }
    }

    public LoweredSystem System { get; }

    /// <summary>The coefficients, and in a backward pass their phases after them.</summary>
    public Tape Tape { get; }

    public Timeline Timeline { get; }

    ITimeline IVectorField.Timeline => Timeline;

    public abstract IStateSpace Space { get; }

    public virtual int Direction => 1;

    public virtual bool IsLinear => true;

    public int Coefficients => _coefficients.Length;

    public double FastestDecay => System.FastestDecay(_coefficients);

    public virtual void Prepare(double time, IOperand? state) => SetTime(time);

    public abstract void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default);

    public abstract void Pullback(IOperand adjoint, IState slope, bool add = false, Combination next = default);

    public double FastestRate(double time)
    {
        SetTime(time);
        double strength = 0;
        double detuning = 0;
        foreach (var (k, lowest, highest) in System.Frequencies)
        {
            strength += _coefficients[k].Magnitude * System.Norms[k];
            detuning = Math.Max(detuning, Math.Max(highest, -lowest));
        }

        return strength + detuning;
    }

    public double FastestChange(double time, double step)
    {
        var rates = RateBounds.At(System, Tape, time, Math.Max(1e-6 * step, Timeline.Resolution), NegligibleCoupling);
        return rates.Turn + rates.Decay;
    }

    public void CheckStepLimit(StepControl control, double from, double time, double to, int segment) =>
        StepLimitCheck.Check(this, control, from, time, to, segment);

    // Without its coefficient's fast phase, a resonant term's sensitivity is as slow as its envelope.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities)
    {
        FindSensitivities(state, adjoint, sensitivities);
        for (int k = 0; k < Coefficients; k++)
        {
            sensitivities[k] *= Complex.Conjugate(Tape[Coefficients + k]);
        }
    }

    // An error in a state spoils the integrals for the rest of the run, so they need be no more exact than that.
    public double SensitivityScale(int coefficient) => 0.1 * _duration * System.Norms[coefficient];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(double time, double weight, ReadOnlySpan<Complex> sensitivities)
    {
        Tape.Evaluate(Timeline.Inside(time));
        for (int k = 0; k < Coefficients; k++)
        {
            Tape.Seed(k, weight * sensitivities[k] * Tape[Coefficients + k]);
        }

        Tape.Backward();
    }

    public void FinishStep(double from, double to) => _frame.Gradient?.FinishStep(from, to);

    public bool JumpMoves(int cut) => Timeline.MovingEdges(cut).Any();

    public void AccumulateJump(int cut, Func<double> product) =>
        Timeline.DifferentiateCut(cut, product, _ofMovingJumps);

    public void Flush(Adjoints adjoints)
    {
        adjoints.Add(_ofMovingJumps);
        Tape.Flush(adjoints);
    }

    /// <summary>A jump's rate at the time last prepared.</summary>
    protected double Rate(int jump) => _coefficients[_rates[jump]].Real;

    /// <inheritdoc cref="IDifferentiableField.Sensitivities"/>
    protected abstract void FindSensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetTime(double time)
    {
        Tape.Evaluate(time);
        for (int k = 0; k < _coefficients.Length; k++)
        {
            _coefficients[k] = Tape[k];
        }

        for (int j = 0; j < _rates.Length; j++)
        {
            if (StartChecks.IsNegative(Rate(j), _duration))
            {
                throw StartChecks.NegativeRate(_lowered.Problem, System.JumpSources[j], Rate(j), time);
            }
        }

        _kernels.SetGenerator(time, _coefficients);
    }
}

/// <summary>A problem's master equation in the frame of one solve.</summary>
internal sealed record FramedSystem(LoweredProblem Lowered, LoweredSystem System, Frame Frame)
{
    /// <summary>The stretch of time that is solved, if not the whole run.</summary>
    public (double From, double To)? Span { get; init; }

    /// <summary>Lowering is not safe on the threads that solve, so this is called before they start.</summary>
    public static FramedSystem Of(LoweredProblem lowered, Frame frame) =>
        new(lowered, lowered.System(frame.Modes), frame);
}
