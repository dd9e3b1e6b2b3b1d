using System.Numerics;
using Costate.Integration.Steppers;

namespace Costate.Integration;

/// <summary>
/// An equation dy/ds = f(t, y), where s = <see cref="Direction"/>·t. To be integrated by every stepper, a new kind of
/// state needs this and an <see cref="IStateSpace"/>. It is used by one thread.
/// </summary>
internal interface IVectorField
{
    IStateSpace Space { get; }

    ITimeline Timeline { get; }

    /// <summary>
    /// 1 if the equation is stable forwards in time, as a state's is; -1 if backwards, as an observable's.
    /// </summary>
    int Direction { get; }

    /// <summary>Whether f is linear in y, so that <see cref="Prepare"/> needs no state.</summary>
    bool IsLinear { get; }

    /// <summary>
    /// The rate at which integrating against the direction amplifies errors, at the point last prepared.
    /// </summary>
    double FastestDecay { get; }

    /// <summary>Fixes the point (t, y) for the calls that follow.</summary>
    void Prepare(double time, IOperand? state);

    /// <summary>
    /// Sets <paramref name="slope"/> to f, or adds f to it, and then forms <paramref name="next"/>, which may hold
    /// the slope. Doing both in one pass over memory is what makes a large solve fast.
    /// </summary>
    void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default);

    /// <summary>About how fast a state can change at a time; 0 if that is not known.</summary>
    double FastestRate(double time) => 0;

    /// <summary>The same, with each carrier set against the frequency that it drives, and with decay.</summary>
    /// <param name="time">The middle of a step.</param>
    /// <param name="step">Its length.</param>
    double FastestChange(double time, double step) => 0;

    /// <summary>Ends a pass early if the equation shows that it cannot finish within its limit on steps.</summary>
    void CheckStepLimit(StepControl control, double from, double time, double to, int segment) { }
}

/// <summary>A vector field with the derivatives that the adjoint method needs. λ is the adjoint state.</summary>
internal interface IDifferentiableField : IVectorField
{
    /// <summary>The number of coefficients c(t) through which the free variables enter f.</summary>
    int Coefficients { get; }

    /// <summary>Like <see cref="IVectorField.Evaluate"/>, for the vector-Jacobian product (∂f/∂y)ᵀλ.</summary>
    void Pullback(IOperand adjoint, IState slope, bool add = false, Combination next = default);

    /// <summary>∂⟨λ, f⟩/∂c for each coefficient, at the point last prepared.</summary>
    void Sensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities);

    /// <summary>What the error of a sensitivity's integral is measured against, for states of unit norm.</summary>
    double SensitivityScale(int coefficient);

    /// <summary>Carries one quadrature node of the sensitivities on to the free variables.</summary>
    void Accumulate(double time, double weight, ReadOnlySpan<Complex> sensitivities);

    /// <summary>Says that all the nodes of a step have been accumulated.</summary>
    void FinishStep(double from, double to) { }

    /// <summary>Whether a free variable moves a jump of f at a cut of the timeline.</summary>
    bool JumpMoves(int cut) => false;

    /// <summary>Adds the derivative by that jump's time, which is ⟨λ, f⟩ before it less ⟨λ, f⟩ after it.</summary>
    /// <param name="cut">The cut.</param>
    /// <param name="product">Evaluates ⟨λ, f⟩ on the side of the jump that the field has just chosen.</param>
    void AccumulateJump(int cut, Func<double> product) { }
}

/// <summary>
/// A Lindbladian Lρ = Gρ + ρG† + Jρ whose parts can be applied alone, for schemes that keep ρ positive.
/// </summary>
internal interface IKrausField : IVectorField
{
    /// <summary>Like <see cref="IVectorField.Evaluate"/>, for Jρ = Σ rate·LρL† or its dual.</summary>
    void ApplyJumps(bool dual, IOperand source, IState result, bool add = false, Combination next = default);

    /// <summary>The same for MρM† with M = 1 + factor·G.</summary>
    void ApplyKraus(bool dual, Complex factor, IOperand source, IState result, Combination next);

    double Trace(IState state);

    void AddIdentity(double weight, IState target, double time);
}
