using System.Numerics;
using Costate.Kernels;

namespace Costate.Integrators;

/// <summary>
/// What a stepper integrates: one or two matrices that each follow dρ/dt = Lρ or, if dual, dφ/dt = −L†φ − source;
/// and integrals of scalars along their way.
/// </summary>
internal interface IEquation
{
    IBackend Backend { get; }

    /// <summary>For each matrix, whether it follows the dual equation.</summary>
    IReadOnlyList<bool> Duals { get; }

    /// <summary>The number of scalars that are integrated.</summary>
    int Integrands => 0;

    /// <summary>Sets the back end's generator for a time.</summary>
    void Prepare(double time);

    /// <summary>The longest step from a time, up to the given one, that misses no feature of the coefficients.</summary>
    double LongestStep(double time, double step);

    /// <summary>About how fast the matrices can change at a time; 0 if that is not known.</summary>
    double FastestRate(double time) => 0;

    /// <summary>Writes a matrix's source, if it has one, given all the matrices at that time.</summary>
    bool TrySource(int matrix, double time, ReadOnlySpan<IOperand> matrices, IHermitian source) => false;

    /// <summary>The size that a matrix's error is measured against while the matrix itself is smaller.</summary>
    double SmallestScale(int matrix) => 0;

    /// <summary>Tr[φρ], if this matrix is the adjoint φ of a state ρ.</summary>
    double? TraceWithState(int matrix, double time, ReadOnlySpan<IHermitian> matrices) => null;

    /// <summary>Evaluates the scalars at the time last prepared.</summary>
    void Sample(ReadOnlySpan<IOperand> matrices, Span<Complex> integrands)
    {
    }

    /// <summary>The size that a scalar's error is measured against, for matrices of unit norm.</summary>
    double IntegralScale(int integrand) => 1;

    /// <summary>Takes one node of an accepted step's quadrature. The weight is positive for time that runs either way.</summary>
    void Accumulate(double time, double weight, ReadOnlySpan<Complex> integrands)
    {
    }
}

/// <summary>Takes single steps, in either direction of time.</summary>
internal interface IStepper : IDisposable
{
    /// <summary>The order of the solution.</summary>
    int Order { get; }

    /// <summary>The power of the step that the error estimate follows.</summary>
    int ErrorOrder { get; }

    /// <summary>The factor by which the last step changed the state's trace, if the stepper then divided by it.</summary>
    double TraceGrowth => 1;

    /// <summary>A matrix at the current time. After changing it, call <see cref="Restart"/>.</summary>
    IHermitian this[int matrix] { get; }

    /// <summary>Forgets what the last step knew, because a matrix or a coefficient has jumped.</summary>
    void Restart();

    /// <summary>Restarts, and gives its <see cref="Scratch"/> back until the next step.</summary>
    void Rest();

    /// <summary>Tries a step, and returns its relative error: not finite if it diverged, and 0 if there is no estimate.</summary>
    double Attempt(double time, double step);

    void Accept();

    /// <summary>The first matrix at a fraction of the step just accepted. It leaves the integration as it is.</summary>
    void Interpolate(double fraction, IHermitian target);

    /// <summary>The same interpolant as new matrices, which <see cref="Tableau.Shape"/> weighs.</summary>
    IHermitian[] Keep();
}
