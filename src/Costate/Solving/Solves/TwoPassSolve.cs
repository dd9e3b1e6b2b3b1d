using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Representations;

namespace Costate.Solving.Solves;

/// <summary>The two passes of one state, and what lasts from the first to the second.</summary>
/// <param name="represent">Makes the state's representation.</param>
/// <param name="frame">Its displacements.</param>
/// <param name="settings">How to solve.</param>
internal sealed class TwoPassSolve(RepresentationFactory represent, Frame frame, SolveSettings settings) : IPasses
{
    // An interpolant is about this much less exact than the ends of its step.
    private const double StoredTighterBy = 10;

    private IRepresentation? _representation;
    private IGradientMethod? _gradientMethod;

    /// <summary>That of the pass which is running or is next. It is made on the thread that first uses it.</summary>
    public IRepresentation Representation =>
        _representation ??= represent(
            differentiable: settings.Differentiates && !Stepping.SingleBackward,
            Stepping.Single
        );

    public long Steps { get; private set; }

    public double StepError { get; private set; }

    /// <inheritdoc cref="LostWeight.ByCause"/>
    public double[] LostWeights { get; private set; } = [];

    /// <summary>Makes a second observer for the forward pass, which is disposed of at its end.</summary>
    public Func<IVectorField, IStepObserver?>? AlsoObserve { get; set; }

    private Stepping Stepping => settings.Stepping;

    /// <param name="start">Fills in the state at its start.</param>
    /// <param name="observe">Makes the observer, if there is one. It is disposed of at the end of the pass.</param>
    /// <param name="end">Reads the state at its end.</param>
    public void Forward(Action<IState> start, Func<IVectorField, IStepObserver>? observe, Action<IState>? end = null)
    {
        Integrate(start, observe, end);
        if (_gradientMethod is not null && Stepping.SingleBackward)
        {
            using var exact = Representation;
            _representation = represent(differentiable: true, single: true);
            _gradientMethod.MoveTo(_representation.Space);
        }
    }

    /// <summary>Runs the backward pass, and adds what it finds for the free variables.</summary>
    public void Backward(IAdjointSource source, Adjoints adjoints)
    {
        if (source.SourceStrength == 0 && !source.JumpTimes.Any())
        {
            return;
        }

        IDifferentiableEquation NewEquation()
        {
            // A source's own dependence on the fields is not integrated, so with one the frame stays frozen.
            frame.StartBackward(frozen: source.SourceStrength > 0);
            return Representation.NewDifferentiableEquation();
        }

        _gradientMethod!.Backward(NewEquation, source).Flush(adjoints);
        frame.Respond(adjoints);
    }

    public void Dispose()
    {
        _gradientMethod?.Dispose();
        _representation?.Dispose();
    }

    private void Integrate(Action<IState> start, Func<IVectorField, IStepObserver>? observe, Action<IState>? end)
    {
        var equation = Representation.NewEquation();
        bool stores = settings.Stored > 0;
        _gradientMethod = settings.Differentiates ? NewGradientMethod(equation) : null;

        var stepping = stores && !Stepping.Scheme.IsImplicit ? Stepping.TighterBy(StoredTighterBy) : Stepping;
        using var pool = new StatePool(equation.Space);
        using var pass = new ForwardPass(
            equation,
            stepping,
            pool,
            stores || observe is not null,
            settings.Cancellation
        );
        start(pass.State);
        var loss = Representation.ObserveLoss(equation);
        var observer = observe?.Invoke(equation);
        var second = AlsoObserve?.Invoke(equation);
        using (observer as IDisposable)
        using (second as IDisposable)
        {
            pass.Run(loss, _gradientMethod, observer, second);
        }

        end?.Invoke(pass.State);
        LostWeights = loss?.ByCause ?? [];
        (Steps, StepError) = (pass.Control.Steps, pass.Control.TotalError);
    }

    private IGradientMethod NewGradientMethod(IVectorField equation)
    {
        IGradientMethod fromCheckpoints =
            Representation.IsReversible && !Stepping.Scheme.IsImplicit
                ? new ReverseTime(equation, settings.Checkpoints, Stepping, settings.Cancellation)
                : new ReplayedSteps(equation, settings.Checkpoints, Stepping, settings.Cancellation);
        return settings.Stored > 0
            ? new StoredSteps(new(equation.Space, settings.Stored), fromCheckpoints, Stepping, settings.Cancellation)
            : fromCheckpoints;
    }
}
