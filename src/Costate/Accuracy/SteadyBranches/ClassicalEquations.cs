using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.MeanFields;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>
/// dα/dt of the oscillators without pulses. Where the equation is symmetric under a turn of their phases, motion along
/// that turn is left out, so that a laser's ring counts as a fixed point.
/// </summary>
internal sealed class ClassicalEquations
{
    // What is left of a direction that lies in the span of others, or of an eigenvalue that is zero.
    private const double Dependent = 1e-9;

    // The step of a difference, as a share of the amplitude.
    private const double Difference = 1e-5;

    private readonly List<ClassicalOperator> _forces;
    private readonly List<double[]> _charges;

    /// <param name="fields">The oscillators.</param>
    /// <param name="rest">The problem with one level of each.</param>
    public ClassicalEquations(List<int> fields, LoweredProblem rest)
    {
        Rest = new(fields, rest);
        _forces = fields.ConvertAll(mode => new ClassicalOperator(FieldForce.On(mode, rest.Equation), fields, rest));
        _charges = [.. Charges(rest).Select(charges => fields.Select(mode => charges[mode]).ToArray())];
    }

    public QuantumRest Rest { get; }

    public int Count => _forces.Count;

    public Complex[] Velocity(int? branch, Complex[] fields)
    {
        var state = Rest.State(branch, fields);
        Complex[] velocity = [.. _forces.Select(force => QuantumRest.Trace(force.At(fields), state))];
        Turns(fields).ForEach(turn => Remove(velocity, turn));
        return velocity;
    }

    /// <summary>The derivative of the velocity, in the order of <see cref="Part"/>.</summary>
    public Matrix<double> Jacobian(int? branch, Complex[] fields)
    {
        double step = Difference * (1 + Norm(fields));
        var jacobian = CreateMatrix.Dense<double>(2 * fields.Length, 2 * fields.Length);
        for (int column = 0; column < jacobian.ColumnCount; column++)
        {
            Complex[] Beside(double distance)
            {
                Complex[] moved = [.. fields];
                moved[column / 2] += column % 2 == 0 ? distance : new Complex(0, distance);
                return Velocity(branch, moved);
            }

            var (ahead, behind) = (Beside(step), Beside(-step));
            for (int row = 0; row < jacobian.RowCount; row++)
            {
                jacobian[row, column] = (Part(ahead, row) - Part(behind, row)) / (2 * step);
            }
        }

        return jacobian;
    }

    /// <summary>The directions in which the symmetries move some fields, orthonormal as real vectors.</summary>
    public List<Complex[]> Turns(Complex[] fields)
    {
        List<Complex[]> turns = [];
        foreach (double[] charges in _charges)
        {
            Complex[] turn = [.. fields.Zip(charges, (field, charge) => new Complex(0, charge) * field)];
            turns.ForEach(earlier => Remove(turn, earlier));
            double length = Norm(turn);
            if (length > Dependent * Norm(fields))
            {
                turns.Add(Array.ConvertAll(turn, part => part / length));
            }
        }

        return turns;
    }

    /// <summary>The real and imaginary parts of some fields, by turns.</summary>
    public static double Part(Complex[] fields, int index) =>
        index % 2 == 0 ? fields[index / 2].Real : fields[index / 2].Imaginary;

    public static double Norm(Complex[] fields) => Math.Sqrt(KetAlgebra.Dot(fields, fields).Real);

    private static void Remove(Complex[] vector, Complex[] direction) =>
        KetAlgebra.AddScaled(vector, -KetAlgebra.Dot(direction, vector).Real, direction);

    /// <summary>A basis of the q for which H conserves Σ qₘnₘ, and each jump changes it by one amount.</summary>
    private static IEnumerable<double[]> Charges(LoweredProblem rest)
    {
        int modes = rest.Problem.Modes.Count;
        int[] Change(Product product) =>
            [
                .. Enumerable
                    .Range(0, modes)
                    .Select(mode => product.Factors.Where(f => f.Mode == mode).Sum(f => f.Change)),
            ];

        var products = rest
            .Equation.Hamiltonian.Where(term => rest.Values[Undriven.Coefficient(term.Coefficient, rest.Values)] != 0)
            .Select(term => term.Product)
            .ToList();
        var conserved = products.ConvertAll(Change);
        foreach (var terms in rest.Equation.Jumps.Select(jump => jump.Operator.Terms))
        {
            products.AddRange(terms.Select(term => term.Product));
            conserved.AddRange(
                terms.Select(term => Change(term.Product).Zip(Change(terms[0].Product), (a, b) => a - b).ToArray())
            );
        }

        // A mode whose level changes by several amounts at once can bear no charge.
        conserved.AddRange(
            from factor in products.SelectMany(product => product.Factors)
            where factor.IsSpread
            select Change(new([new(factor.Mode, OperatorKind.Raise)]))
        );
        var (values, vectors) = Eigenproblem.Symmetric(modes, (j, k) => conserved.Sum(change => change[j] * change[k]));
        return vectors.Where((_, k) => values[k] < Dependent);
    }
}
