using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Costate.Accuracy.SteadyBranches.ClassicalEquations;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>Finds where classical fields can stay, by Newton's method from starts near and far.</summary>
internal sealed class FixedPoints(ClassicalEquations equations, int? branch)
{
    private const int StartsOfField = 32;
    private const int MostStarts = 160;
    private const int MostSteps = 50;

    // Starts have amplitudes up to the first, and a search ends beyond the second.
    private const double FarthestStart = 1e3;
    private const double Farthest = 1e5;

    // A search has arrived once its step is this share of the amplitude.
    private const double Arrived = 1e-5;

    // A search that comes this near to a known point would only find it again.
    private const double Known = 1e-2;

    // As shares of the Jacobian: the shift that keeps it regular, and the size of an eigenvalue that counts as zero.
    private const double Shift = 1e-9;
    private const double Neutral = 1e-7;

    private readonly List<Complex[]> _found = [];

    /// <summary>The points that can hold weight, and the saddles.</summary>
    public (List<Complex[]> Held, List<Complex[]> Saddles) Search()
    {
        var random = new Random(1);
        int starts = Math.Min(MostStarts, StartsOfField * equations.Count * equations.Count);
        for (int start = 0; start < starts; start++)
        {
            // Half of the fields take the whole amplitude, and the others less.
            double amplitude = Math.Pow(FarthestStart, (double)start / starts);
            Complex Field() =>
                Complex.FromPolarCoordinates(
                    Math.Pow(amplitude, Math.Min(1, 2 * random.NextDouble())),
                    Math.Tau * random.NextDouble()
                );

            if (Newton([.. Enumerable.Range(0, equations.Count).Select(_ => Field())]) is { } point)
            {
                _found.Add(point);
            }
        }

        var bySaddle = _found.Where(IsDamped).ToLookup(IsSaddle);
        return ([.. bySaddle[false]], [.. bySaddle[true]]);
    }

    /// <summary>
    /// A weakly damped oscillator's fixed points lie along a narrow ring, which a straight step would leave.
    /// </summary>
    private static Complex Moved(Complex field, Complex step)
    {
        if (field.Magnitude <= 1)
        {
            return field + (step / Math.Max(1, step.Magnitude));
        }

        var relative = step / field;
        return field
            * Complex.FromPolarCoordinates(
                1 + Math.Clamp(relative.Real, -0.8, 1),
                Math.Clamp(relative.Imaginary, -1, 1)
            );
    }

    /// <summary>The eigenvalues that are not zero.</summary>
    private static List<Complex> Rates(Matrix<double> jacobian) =>
        [
            .. jacobian
                .Evd(Symmetricity.Asymmetric)
                .EigenValues.Where(rate => rate.Magnitude > Neutral * jacobian.InfinityNorm()),
        ];

    /// <summary>The new fixed point that a start leads to, if any.</summary>
    private Complex[]? Newton(Complex[] fields)
    {
        for (int count = 0; count < MostSteps && Norm(fields) < Farthest && !IsKnown(fields); count++)
        {
            var (jacobian, velocity) = (equations.Jacobian(branch, fields), equations.Velocity(branch, fields));
            jacobian.SetDiagonal(jacobian.Diagonal() - (Shift * jacobian.InfinityNorm()));
            var step = jacobian.Solve(CreateVector.Dense(jacobian.RowCount, index => -Part(velocity, index)));
            if (step.L2Norm() <= Arrived * (1 + Norm(fields)))
            {
                return fields;
            }

            fields = [.. fields.Select((field, k) => Moved(field, new(step[2 * k], step[(2 * k) + 1])))];
        }

        return null;
    }

    private bool IsKnown(Complex[] fields) =>
        _found.Exists(point => Norm([.. point.Zip(fields, Complex.Subtract)]) < Known * (1 + Norm(point)));

    /// <summary>Whether a point is not one of a continuum that nothing damps, and its branch lasts.</summary>
    private bool IsDamped(Complex[] point)
    {
        var jacobian = equations.Jacobian(branch, point);
        return jacobian.InfinityNorm() > 0
            && jacobian.RowCount - Rates(jacobian).Count <= equations.Turns(point).Count
            && equations.Rest.Sustains(branch, point, Math.Abs(jacobian.Trace()));
    }

    /// <summary>Fields that spiral out of a point may still circle it, so only a straight escape counts.</summary>
    private bool IsSaddle(Complex[] point) =>
        Rates(equations.Jacobian(branch, point)).Exists(rate => rate.Real >= Math.Abs(rate.Imaginary));
}
