using Costate.Integration.Steppers;

namespace Costate.Integration.Passes;

/// <summary>
/// Every step of a forward pass as its interpolant, so that the backward pass need not integrate it again.
/// </summary>
/// <param name="space">Owns the states.</param>
/// <param name="capacity">The most states that it may hold.</param>
internal sealed class Trajectory(IStateSpace space, long capacity) : IDisposable
{
    private readonly List<Step> _steps = [];
    private readonly Weighted[] _terms = new Weighted[IStateSpace.MostTerms];
    private int _current;

    /// <summary>False once the steps have been dropped, as they are when they outgrow the capacity.</summary>
    public bool IsWhole { get; private set; } = true;

    public void Add(double from, double to, IStepper stepper)
    {
        if (_steps is [var first, ..] && (_steps.Count + 1L) * first.Terms.Length > capacity)
        {
            Dispose();
        }

        if (IsWhole)
        {
            _steps.Add(new(from, to, stepper.CopyInterpolant()));
            _current = _steps.Count - 1;
            _steps[_current].MarkIdle();
        }
    }

    /// <summary>The start of the step that holds a time.</summary>
    public double StartOfStepAt(double time) => StepAt(time).From;

    /// <summary>Writes the state at a time to an operand, to a state, or to both.</summary>
    public void Read(double time, IOperand? operand, IState? state)
    {
        var step = StepAt(time);
        for (int k = 0; k < step.Terms.Length; k++)
        {
            _terms[k] = new(Tableau.Shape(k, step.Fraction(time)), step.Terms[k]);
        }

        space.Combine(new(_terms.AsSpan(0, step.Terms.Length), operand, state));
    }

    public void Clear()
    {
        _steps.ForEach(step => Array.ForEach(step.Terms, term => term.Dispose()));
        _steps.Clear();
    }

    public void Dispose()
    {
        Clear();
        IsWhole = false;
    }

    private Step StepAt(double time)
    {
        while (_current > 0 && _steps[_current].Fraction(time) < 0)
        {
            _steps[_current--].MarkIdle();
        }

        while (_current + 1 < _steps.Count && _steps[_current].Fraction(time) > 1)
        {
            _steps[_current++].MarkIdle();
        }

        return _steps[_current];
    }

    private sealed record Step(double From, double To, IState[] Terms)
    {
        public double Fraction(double time) => (time - From) / (To - From);

        public void MarkIdle() => Array.ForEach(Terms, term => term.MarkIdle());
    }
}
