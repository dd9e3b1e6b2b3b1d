using Costate.Integrators;
using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>Every step of a forward pass as its interpolant, so that the backward pass need not integrate it again.</summary>
/// <param name="backend">Owns the matrices.</param>
/// <param name="capacity">The most matrices that it may hold.</param>
internal sealed class Trajectory(IBackend backend, long capacity) : IDisposable
{
    private readonly List<Step> _steps = [];
    private readonly Weighted[] _terms = new Weighted[IBackend.MostTerms];
    private int _current;

    /// <summary>False once the steps have outgrown the capacity, and been dropped.</summary>
    public bool IsWhole { get; private set; } = true;

    public void Keep(double from, double to, IStepper stepper)
    {
        if (_steps is [var first, ..] && (_steps.Count + 1L) * first.Terms.Length > capacity)
        {
            Dispose();
            IsWhole = false;
        }

        if (IsWhole)
        {
            _steps.Add(new(from, to, stepper.Keep()));
            _current = _steps.Count - 1;
            _steps[_current].Shelve();
        }
    }

    /// <summary>Writes the matrix at a time to an operand, to a packed matrix, or to both.</summary>
    public void Read(double time, IOperand? operand, IHermitian? matrix)
    {
        while (_current > 0 && _steps[_current].Fraction(time) < 0)
        {
            _steps[_current--].Shelve();
        }

        while (_current + 1 < _steps.Count && _steps[_current].Fraction(time) > 1)
        {
            _steps[_current++].Shelve();
        }

        var step = _steps[_current];
        for (int k = 0; k < step.Terms.Length; k++)
        {
            _terms[k] = new(Tableau.Shape(k, step.Fraction(time)), step.Terms[k]);
        }

        backend.Combine(new(_terms.AsSpan(0, step.Terms.Length), operand, matrix));
    }

    public void Dispose()
    {
        _steps.ForEach(step => Array.ForEach(step.Terms, term => term.Dispose()));
        _steps.Clear();
    }

    private sealed record Step(double From, double To, IHermitian[] Terms)
    {
        public double Fraction(double time) => (time - From) / (To - From);

        public void Shelve() => Array.ForEach(Terms, term => term.Shelve());
    }
}
