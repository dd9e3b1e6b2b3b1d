using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Costate.Expressions.Graphs;

/// <summary>
/// The value and the derivative of each operation. The adjoint of a complex z is ∂C/∂Re z + i ∂C/∂Im z.
/// A real node takes the real function, so the logarithm of a negative number is not finite rather than complex.
/// </summary>
internal static class Arithmetic
{
    private const double TwoOverRootPi = 1.1283791670955126;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex Evaluate(Node node, Complex x, Complex y) => node.Op switch
    {
        Op.Add => x + y,
        Op.Multiply => node.IsReal ? x.Real * y.Real : x * y,
        Op.Pulse => x,
        Op.Deviation => Complex.Zero,
        Op.Conj => Complex.Conjugate(x),
        Op.Re => x.Real,
        Op.Im => double.IsNaN(x.Real) ? double.NaN : x.Imaginary,
        Op.Abs => x.Magnitude,
        Op.Real => RealPart(x, (RealDemand)node.Payload!),
        _ => node.IsReal ? OfReal(node.Op, x.Real, y.Real) : OfComplex(node.Op, x, y),
    };

    public static double OfReal(Op op, double x, double y = 0) => op switch
    {
        Op.Reciprocal => 1 / x,
        Op.Power => y == 2 ? x * x : Math.Pow(x, y),
        Op.Sin => Math.Sin(x),
        Op.Cos => Math.Cos(x),
        Op.Tan => Math.Tan(x),
        Op.Atan => Math.Atan(x),
        Op.Exp => Math.Exp(x),
        Op.Log => Math.Log(x),
        Op.Sqrt => Math.Sqrt(x),
        Op.Tanh => Math.Tanh(x),
        Op.Erf => Erf(x),
        Op.Erfc => Erfc(x),
        Op.Max => Math.Max(x, y),
        Op.Reached => x >= y - (1e-13 * Math.Abs(y)) ? 1 : 0,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    /// <summary>The adjoints of a node's operands, given its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Complex A, Complex B) Pull(Node node, Complex x, Complex y, Complex value, Complex bar)
    {
        if (node.IsReal)
        {
            bar = bar.Real;
        }

        return node.Op switch
        {
            Op.Add => (bar, bar),
            Op.Multiply => (Complex.Conjugate(y) * bar, Complex.Conjugate(x) * bar),
            Op.Pulse or Op.Deviation or Op.Re or Op.Real => (bar, 0),
            Op.Conj => (Complex.Conjugate(bar), 0),
            Op.Im => (new(0, bar.Real), 0),
            Op.Abs => (value.Real == 0 ? 0 : x * (bar.Real / value.Real), 0),

            // At a tie the second operand wins, which makes relu flat at zero.
            Op.Max => x.Real > y.Real ? (bar, 0) : (0, bar),
            Op.Reached => (0, 0),
            Op.Power => (
                y == Complex.Zero ? 0 : Complex.Conjugate(y * Evaluate(node, x, y - 1)) * bar,
                node.B!.Has(Traits.Free | Traits.Time) && value != Complex.Zero ? Complex.Conjugate(value * Complex.Log(x)) * bar : 0),
            _ => (Complex.Conjugate(Slope(node.Op, x, value)) * bar, 0),
        };
    }

    public static Complex Slope(Op op, Complex x, Complex value) => op switch
    {
        Op.Reciprocal => -(value * value),
        Op.Sin => Complex.Cos(x),
        Op.Cos => -Complex.Sin(x),
        Op.Tan => 1 + (value * value),
        Op.Atan => 1 / (1 + (x * x)),
        Op.Exp => value,
        Op.Log => 1 / x,
        Op.Sqrt => 0.5 / value,
        Op.Tanh => 1 - (value * value),
        Op.Erf => TwoOverRootPi * Math.Exp(-x.Real * x.Real),
        Op.Erfc => -TwoOverRootPi * Math.Exp(-x.Real * x.Real),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    /// <summary>The value as a real number; rounding error in its imaginary part is forgiven.</summary>
    public static double RealPart(Complex value, RealDemand demand) =>
        Math.Abs(value.Imaginary) > 1e-9 * Math.Max(Math.Abs(value.Real), 1e-3)
            ? throw new ProblemException(
                demand.At,
                FormattableString.Invariant($"{demand.What} must be real, but is complex ({value.Real:g4} + {value.Imaginary:g4} i)"),
                "take re(...), im(...) or abs(...) of it")
            : double.IsNaN(value.Imaginary) ? double.NaN : value.Real;

    public static Complex OfComplex(Op op, Complex x, Complex y) => op switch
    {
        Op.Reciprocal => 1 / x,
        Op.Power => y == 2 ? x * x : y == 1 ? x : Complex.Pow(x, y),
        Op.Sin => Complex.Sin(x),
        Op.Cos => Complex.Cos(x),
        Op.Tan => Complex.Tan(x),
        Op.Atan => Complex.Atan(x),
        Op.Exp => Complex.Exp(x),
        Op.Log => Complex.Log(x),
        Op.Sqrt => Complex.Sqrt(x),
        Op.Tanh => Complex.Tanh(x),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    // Apart, so that a problem without them does not load the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Erf(double x) => SpecialFunctions.Erf(x);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Erfc(double x) => SpecialFunctions.Erfc(x);
}
