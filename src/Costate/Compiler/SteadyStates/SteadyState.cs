using System.Numerics;
using Costate.Compiler.Lowering;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Numerics.SparseSolvers;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// Solves Lρ = 0 for the undriven master equation, and Lρ′ = −L′ρ for each free variable. It tries one preconditioner
/// after another, the cheapest first; <see cref="Refinement"/> makes the result the same for all.
/// </summary>
internal sealed class SteadyState(LoweredProblem lowered, SourcePosition? at)
{
    // Two solves that end further apart than this have not found the same state.
    private const double Agreement = 1e-6;

    // A smaller element of a derivative is rounding error.
    private const double Unseen = 1e-20;

    // The product of two smaller elements underflows.
    private const double Negligible = 1e-150;

    private readonly UndrivenEquation _undriven = new(lowered);
    private readonly int _size = lowered.Basis.Count;

    private Liouvillian Equation => _undriven.Liouvillian;

    private SteadyStateFaults Faults => new(_size, at);

    /// <summary>The memory without which no steady state of so many basis states is found.</summary>
    public static double LeastBytes(double states) =>
        sizeof(double) * states * states * (Refinement.NumbersHeld + (2 * Refinement.ShortestCycle));

    public static MatrixState Of(LoweredProblem lowered, SourcePosition? at) => new SteadyState(lowered, at).Solve();

    /// <summary>The state by one preconditioner, or null if it does not converge within so many steps.</summary>
    public MatrixState? Solve(IPreconditioner inverse, double mostSteps = double.PositiveInfinity)
    {
        var refinement = new Refinement(Equation, inverse, lowered.Allowance, mostSteps);
        var lowest = new double[_size * _size];
        lowest[0] = 1;
        if (refinement.Relax(lowest) is not { } rho)
        {
            return null;
        }

        // What the dynamics conserve stays as a start has it, so a second start shows whether anything is.
        bool Agrees(double[] other) => Distance(rho.High, other) <= Agreement;
        var second = refinement.Relax(Scattered(withCoherences: true), Agrees);

        // A unique state has every symmetry of its equation, as a diagonal start has. So a mode that breaks one, such
        // as the flip of a cat's sign, has no part in it however slow it is.
        bool needsSymmetry = second is not null && !Agrees(second.High);
        if (needsSymmetry)
        {
            second = Equation.HasOneSink()
                ? refinement.Relax(Scattered(withCoherences: false), Agrees)
                : throw Faults.NotUnique();
        }

        if (second is null)
        {
            return null;
        }

        if (!Agrees(second.High))
        {
            throw Faults.TooSlow();
        }

        double trace = SplitMatrix.Trace(rho.High, _size);
        var tangents = new Dictionary<Node, SparseMatrix>();
        foreach (var variable in _undriven.Variables)
        {
            if (refinement.Response(rho, _undriven.Derivative(variable)) is not { } tangent)
            {
                return null;
            }

            if (needsSymmetry && tangent.High.Where((_, e) => second.High[e] == 0).Any(part => Math.Abs(part) > Unseen))
            {
                // This variable breaks the symmetry.
                throw Faults.TooSlow();
            }

            tangents[variable] = Unpacked(tangent.High, trace);
        }

        return new(Unpacked(rho.High, trace), tangents);
    }

    private MatrixState Solve()
    {
        if (_size == 1)
        {
            return new(SparseMatrix.Identity(1), []);
        }

        if (!(Equation.Decay > 0))
        {
            throw Faults.NotUnique();
        }

        if (LeastBytes(_size) > lowered.Allowance.Bytes || (long)_size * _size >= Array.MaxLength)
        {
            throw Faults.TooLarge(LeastBytes(_size), lowered.Allowance.Bytes);
        }

        var spare = lowered.Allowance with { Bytes = lowered.Allowance.Bytes - LeastBytes(_size) };
        var ways = new Preconditioners(Equation, lowered.Kets.Dressed, spare).InOrder();
        return ways.Select(way => Solve(way.Inverse, way.MostSteps)).FirstOrDefault(state => state is not null)
            ?? throw Faults.NotConverged();
    }

    /// <summary>A pure state that has a part in every basis state, or only its populations.</summary>
    private double[] Scattered(bool withCoherences)
    {
        var random = new Random(1);
        var ket = Array.ConvertAll(new Complex[_size], _ => new Complex(
            random.NextDouble() - 0.5,
            random.NextDouble() - 0.5
        ));
        double norm = KetAlgebra.Dot(ket, ket).Real;
        var packed = new double[_size * _size];
        for (int j = 0; j < _size; j++)
        {
            for (int k = j; k < (withCoherences ? _size : j + 1); k++)
            {
                SplitMatrix.Set(packed, _size, j, k, ket[j] * Complex.Conjugate(ket[k]) / norm);
            }
        }

        return packed;
    }

    private double Distance(double[] one, double[] other)
    {
        var difference = new double[one.Length];
        DenseUpdates.AddScaled(difference, 1 / SplitMatrix.Trace(one, _size), one);
        DenseUpdates.AddScaled(difference, -1 / SplitMatrix.Trace(other, _size), other);
        return Gmres.Norm(difference);
    }

    private SparseMatrix Unpacked(double[] packed, double trace)
    {
        var elements = new List<Element>();
        for (int j = 0; j < _size; j++)
        {
            for (int k = 0; k < _size; k++)
            {
                var value = SplitMatrix.Element(packed, _size, j, k);
                if (Math.Abs(value.Real) + Math.Abs(value.Imaginary) > Negligible)
                {
                    elements.Add(new(j, k, value / trace));
                }
            }
        }

        return new(_size, elements);
    }
}
