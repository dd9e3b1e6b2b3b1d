using System.Numerics;

namespace Costate.Numerics.Distributions;

/// <summary>The distribution of a vector X, from E[exp(ik·X)] at each wave of a lattice.</summary>
internal sealed class Distribution(WaveLattice lattice, Complex[] transform)
{
    public WaveLattice Lattice => lattice;

    public Complex[] Transform => transform;

    /// <summary>The largest value at the rim of the lattice, which shows what lies beyond it.</summary>
    public double AtRim
    {
        get
        {
            double inner = lattice.Radius - lattice.Spacings.Max();
            bool IsAtRim(int k) => WaveLattice.Length(lattice.Waves[k]) >= inner;
            return Enumerable.Range(0, lattice.Points.Count).Where(IsAtRim).Max(k => transform[k].Magnitude);
        }
    }

    /// <summary>A Gaussian of unit variance with the same weight and mean.</summary>
    public Distribution Gaussian()
    {
        double weight = transform[0].Real;
        double Moment(int axis) =>
            Marginal(axis).Sum(term => -2 * term.Value.Imaginary * (term.N % 2 == 0 ? 1 : -1) / term.N)
            / lattice.Spacings[axis];
        double[] mean = [.. lattice.Centre.Select((centre, axis) => centre + (Moment(axis) / weight))];
        Complex At(double[] wave) =>
            weight * Complex.Exp(new(-WaveLattice.Dot(wave, wave) / 2, WaveLattice.Dot(wave, mean)));
        return new(lattice, [.. lattice.Waves.Select(wave => weight > 0 ? At(wave) : 0)]);
    }

    /// <summary>
    /// About the weight beyond the box along an axis. The series folds it back in, and so misses the wave that lies off
    /// the lattice.
    /// </summary>
    public double Beyond(int axis)
    {
        int check = lattice.Points.Count + axis;
        double wave = lattice.Waves[check][axis];
        double Overlap(int n)
        {
            double angle = Math.PI * ((wave / lattice.Spacings[axis]) - n);
            return Math.Sin(angle) / angle;
        }

        var folded = Marginal(axis)
            .Aggregate(transform[0] * Overlap(0), (sum, term) =>
                sum + (term.Value * Overlap(term.N)) + (Complex.Conjugate(term.Value) * Overlap(-term.N))
            );
        return (transform[check] * Complex.FromPolarCoordinates(1, -wave * lattice.Centre[axis]) - folded).Magnitude;
    }

    /// <summary>
    /// The density along the first axis, at a place on the next axes. It is summed over any that the place leaves out.
    /// </summary>
    public LineDensity Along(double[] place)
    {
        var coefficients = new Complex[lattice.Highest[0] + 1];
        var factors = Factors(place);
        for (int k = 0; k < factors.Length; k++)
        {
            coefficients[lattice.Points[k][0]] += factors[k] * transform[k];
        }

        return new(coefficients, lattice.Spacings[0]);
    }

    /// <summary>Adds the derivative by the transform, given that by <see cref="Along"/>.</summary>
    public void PullBack(double[] place, LineDensity byLine, Complex[] byTransform)
    {
        var factors = Factors(place);
        for (int k = 0; k < factors.Length; k++)
        {
            byTransform[k] += Complex.Conjugate(factors[k]) * byLine.Coefficients[lattice.Points[k][0]];
        }
    }

    /// <summary>The values along one axis for n &gt; 0, about the centre of the box.</summary>
    private IEnumerable<(int N, Complex Value)> Marginal(int axis) =>
        from each in lattice.Points.Index()
        let n = each.Item[axis]
        where n > 0 && each.Item.Count(part => part != 0) == 1
        let angle = -n * lattice.Spacings[axis] * lattice.Centre[axis]
        select (n, transform[each.Index] * Complex.FromPolarCoordinates(1, angle));

    private Complex[] Factors(double[] place)
    {
        var factors = new Complex[lattice.Points.Count];
        Array.Fill(factors, 2 / lattice.Widths[0]);
        factors[0] /= 2;
        for (int axis = 1; axis < lattice.Axes; axis++)
        {
            int highest = lattice.Highest[axis];
            var phases = new Complex[(2 * highest) + 1];
            phases[highest] = 1;
            for (int n = -highest; n <= highest && axis <= place.Length; n++)
            {
                double angle = -n * lattice.Spacings[axis] * place[axis - 1];
                phases[highest + n] = Complex.FromPolarCoordinates(1 / lattice.Widths[axis], angle);
            }

            for (int k = 0; k < factors.Length; k++)
            {
                factors[k] *= phases[highest + lattice.Points[k][axis]];
            }
        }

        return factors;
    }
}
