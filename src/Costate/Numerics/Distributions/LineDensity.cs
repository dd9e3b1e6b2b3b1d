using System.Numerics;

namespace Costate.Numerics.Distributions;

/// <summary>A density along a line, p(x) = Re Σ cₙ exp(−i·n·spacing·x), or a derivative by its coefficients.</summary>
internal sealed class LineDensity(Complex[] coefficients, double spacing)
{
    public Complex[] Coefficients => coefficients;

    public LineDensity Zero() => new(new Complex[coefficients.Length], spacing);

    public double Value(double x)
    {
        var (turn, sum) = (Turn(x), Complex.Zero);
        for (int n = coefficients.Length - 1; n >= 0; n--)
        {
            sum = (sum * turn) + coefficients[n];
        }

        return sum.Real;
    }

    public double Slope(double x)
    {
        var (turn, sum) = (Turn(x), Complex.Zero);
        for (int n = coefficients.Length - 1; n >= 0; n--)
        {
            sum = (sum * turn) + (n * coefficients[n]);
        }

        return spacing * sum.Imaginary;
    }

    public double Antiderivative(double x)
    {
        var (turn, sum) = (Turn(x), Complex.Zero);
        for (int n = coefficients.Length - 1; n > 0; n--)
        {
            sum = (sum + (coefficients[n] / n)) * turn;
        }

        return (coefficients[0].Real * x) - (sum.Imaginary / spacing);
    }

    /// <summary>Adds the derivative of byValue·p(x) + byAntiderivative·∫p dx by the coefficients.</summary>
    public void AddDerivative(double x, double byValue, double byAntiderivative)
    {
        var (turn, power) = (Complex.Conjugate(Turn(x)), Complex.One);
        coefficients[0] += byValue + (byAntiderivative * x);
        for (int n = 1; n < coefficients.Length; n++)
        {
            power *= turn;
            coefficients[n] += power * new Complex(byValue, -byAntiderivative / (n * spacing));
        }
    }

    private Complex Turn(double x) => Complex.FromPolarCoordinates(1, -spacing * x);
}
