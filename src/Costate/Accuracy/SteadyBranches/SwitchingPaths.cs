using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Costate.Accuracy.SteadyBranches.ClassicalEquations;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>
/// The paths from a saddle to the branches that it parts. The rates of switching, and so the weights of the branches,
/// are only right in a basis that holds them. In a Kerr oscillator they swing out to twice the bright branch's quanta.
/// </summary>
/// <param name="equations">The classical equations.</param>
/// <param name="branch">The state of the other modes.</param>
/// <param name="brightest">The largest amplitude of a point that holds weight.</param>
internal sealed class SwitchingPaths(ClassicalEquations equations, int? branch, double brightest)
{
    // The first swing is the widest, and takes fewer steps than these.
    private const int Steps = 200;

    // A step is this share of the fastest time. A path starts this far from the saddle, as vacuum noise would put it.
    private const double Stride = 0.3;
    private const double Offset = 0.5;

    // A path that goes this many times as far as every branch leads to none of them.
    private const double Runaway = 2.5;

    /// <summary>The farthest point of the path to either side.</summary>
    public IEnumerable<Complex[]> Farthest(Complex[] saddle)
    {
        var modes = equations.Jacobian(branch, saddle).Evd(Symmetricity.Asymmetric);
        int unstable = modes.EigenValues.Index().MaxBy(rate => rate.Item.Real).Index;
        var parts = modes.EigenVectors.Column(unstable).Normalize(2);
        Complex[] away = [.. saddle.Select((_, k) => new Complex(parts[2 * k], parts[(2 * k) + 1]))];
        return new[] { Offset, -Offset }.Select(offset => Follow(Plus(saddle, offset, away))).OfType<Complex[]>();
    }

    private static Complex[] Plus(Complex[] fields, double factor, Complex[] change) =>
        [.. fields.Zip(change, (field, part) => field + (factor * part))];

    private Complex[]? Follow(Complex[] fields)
    {
        var farthest = fields;
        for (int count = 0; count < Steps; count++)
        {
            fields = Step(fields, Stride / equations.Jacobian(branch, fields).InfinityNorm());
            if (!(Norm(fields) <= Runaway * brightest))
            {
                return null;
            }

            farthest = Norm(fields) > Norm(farthest) ? fields : farthest;
        }

        return farthest;
    }

    /// <summary>The explicit midpoint rule, which is exact enough to choose a basis.</summary>
    private Complex[] Step(Complex[] fields, double time) =>
        Plus(fields, time, equations.Velocity(branch, Plus(fields, time / 2, equations.Velocity(branch, fields))));
}
