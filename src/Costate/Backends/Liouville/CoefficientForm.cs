using System.Numerics;

namespace Costate.Backends.Liouville;

/// <summary>What is known of one of a generator's coefficients before it is evaluated.</summary>
/// <param name="Frequency">It is an envelope times exp(i·Frequency·t).</param>
/// <param name="Axis">If it is always a real multiple of one number, that number, of modulus 1.</param>
/// <param name="Constant">Its value, if neither time nor a free variable changes it.</param>
/// <param name="Varies">Whether time changes it.</param>
internal readonly record struct CoefficientForm(double Frequency, Complex? Axis, Complex? Constant, bool Varies);
