using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Accuracy.SteadyBranches;

/// <summary>
/// The modes that stay quantum beside classical fields, such as a qubit. If they relax faster than the fields, they
/// are in their own steady state (Maxwell-Bloch). If not, they follow one of their eigenstates, as they do where a
/// photon blockade breaks down. Each choice is a branch: an eigenstate has its number, and the steady state none.
/// </summary>
internal sealed class QuantumRest
{
    // The steady state solves a system of the square of this size at every point.
    private const int MostRelaxing = 4;

    // One implicit step of this inverse length, in fastest rates, stands for an infinite time.
    private const double Shift = 1e-9;

    // An eigenstate matters if it is ever occupied, and lasts for this share of the time that the fields need.
    private const double LeastWeight = 1e-12;
    private const double LeastLife = 0.1;

    private readonly int _size;
    private readonly ClassicalOperator _hamiltonian;
    private readonly List<(double Rate, ClassicalOperator Operator)> _jumps;

    public QuantumRest(List<int> fields, LoweredProblem rest)
    {
        bool Acts(Product product) => product.Factors.Any(factor => !fields.Contains(factor.Mode));

        _size = rest.Basis.Count;
        _hamiltonian = new(rest.Equation.Hamiltonian.Where(term => Acts(term.Product)), fields, rest);
        _jumps =
        [
            .. from jump in rest.Equation.Jumps
            where jump.Operator.Terms.Any(term => Acts(term.Product))
            let terms = jump.Operator.Terms.Select(term => new HamiltonianTerm(term.Coefficient, term.Product))
            select (
                rest.Values.Real(Undriven.Coefficient(jump.Rate, rest.Values)),
                new ClassicalOperator(terms, fields, rest)
            ),
        ];
    }

    public IEnumerable<int?> Branches =>
        Enumerable
            .Range(0, _size)
            .Select(level => (int?)level)
            .Concat(_size is > 1 and <= MostRelaxing && _jumps.Count > 0 ? [null] : []);

    /// <summary>Tr[AB].</summary>
    public static Complex Trace(Complex[,] a, Complex[,] b)
    {
        var sum = Complex.Zero;
        for (int j = 0; j < a.GetLength(0); j++)
        {
            for (int k = 0; k < a.GetLength(0); k++)
            {
                sum += a[j, k] * b[k, j];
            }
        }

        return sum;
    }

    /// <summary>The density matrix on a branch.</summary>
    public Complex[,] State(int? branch, Complex[] fields)
    {
        if (branch is not { } level)
        {
            return Relaxed(fields);
        }

        Complex[] ket = _size == 1 ? [1] : Eigenproblem.Hermitian(_hamiltonian.At(fields)).Vectors[level];
        return NewMatrix((j, k) => ket[j] * Complex.Conjugate(ket[k]));
    }

    /// <summary>Whether a branch can carry fields that relax at some rate to a fixed point.</summary>
    public bool Sustains(int? branch, Complex[] fields, double rateOfFields)
    {
        if (branch is null || _size == 1)
        {
            return true;
        }

        var state = State(branch, fields);
        double escape = _jumps.Sum(jump =>
        {
            var matrix = jump.Operator.At(fields);
            return jump.Rate * (Trace(Square(matrix), state).Real - Math.Pow(Trace(matrix, state).Magnitude, 2));
        });
        return escape * LeastLife <= rateOfFields && Trace(Relaxed(fields), state).Real > LeastWeight;
    }

    /// <summary>Where the lowest level ends up.</summary>
    private Complex[,] Relaxed(Complex[] fields)
    {
        var hamiltonian = _hamiltonian.At(fields);
        var jumps = _jumps.ConvertAll(jump => (jump.Rate, Matrix: jump.Operator.At(fields)));
        var drift = NewMatrix((j, k) => -Complex.ImaginaryOne * hamiltonian[j, k]);
        foreach (var (rate, matrix) in jumps)
        {
            var (before, square) = (drift, Square(matrix));
            drift = NewMatrix((j, k) => before[j, k] - (rate / 2 * square[j, k]));
        }

        var generator = CreateMatrix.Dense(_size * _size, _size * _size, (row, column) =>
        {
            var ((j, k), (m, n)) = (Math.DivRem(row, _size), Math.DivRem(column, _size));
            var sum = (k == n ? drift[j, m] : 0) + (j == m ? Complex.Conjugate(drift[k, n]) : 0);
            foreach (var (rate, matrix) in jumps)
            {
                sum += rate * matrix[j, m] * Complex.Conjugate(matrix[k, n]);
            }

            return sum;
        });
        double shift = generator.InfinityNorm() is > 0 and var fastest ? Shift * fastest : 1;
        generator.SetDiagonal(generator.Diagonal() - shift);
        var rho = generator.Solve(CreateVector.Dense(_size * _size, e => e == 0 ? Complex.One : 0));
        double trace = Enumerable.Range(0, _size).Sum(k => rho[k * (_size + 1)].Real);
        return NewMatrix((j, k) => rho[(j * _size) + k] / trace);
    }

    /// <summary>L†L.</summary>
    private Complex[,] Square(Complex[,] jump) =>
        NewMatrix(
            (j, k) =>
                Enumerable
                    .Range(0, _size)
                    .Aggregate(Complex.Zero, (sum, m) => sum + (Complex.Conjugate(jump[m, j]) * jump[m, k]))
        );

    private Complex[,] NewMatrix(Func<int, int, Complex> element)
    {
        var matrix = new Complex[_size, _size];
        for (int e = 0; e < _size * _size; e++)
        {
            matrix[e / _size, e % _size] = element(e / _size, e % _size);
        }

        return matrix;
    }
}
