using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Observables;

/// <summary>Tr[Aρ]. In a displaced frame A is a sum of matrices with powers of the fields for coefficients.</summary>
internal sealed class LinearEvaluator : ObservableEvaluator
{
    private readonly SparseMatrix[] _bare;

    // The same in the basis in which the state is held.
    private readonly SparseMatrix[] _matrices;
    private readonly double[] _energies;
    private readonly Frame _frame;
    private readonly bool _isProjector;

    // Its probe stays at 0, so the fields answer from the step that ends at each time.
    private readonly Tape _coefficients;
    private readonly double[] _largestCoefficients;
    private SparseMatrix[]? _commutators;

    public LinearEvaluator(
        Observable observable,
        List<(Node Coefficient, SparseMatrix Matrix)> terms,
        double[] energies,
        LoweredProblem lowered,
        Frame frame,
        SymbolicState? followed
    )
    {
        var averaged = lowered.System(frame.Modes).Averaged;
        bool isField = observable is ProductObservable { Product: var product } && !product.Equals(product.Adjoint());
        SparseMatrix AsHeld(SparseMatrix bare) =>
            averaged is null ? bare
            : followed is null ? averaged.Basis.Into(bare)
            : averaged.Slow(bare, isField, followed, lowered.Values);

        _bare = [.. terms.Select(term => term.Matrix)];
        _matrices = Array.ConvertAll(_bare, AsHeld);
        (_energies, _frame, _largestCoefficients) = (energies, frame, new double[terms.Count]);
        _isProjector = observable is OverlapObservable;
        _coefficients = new(terms.ConvertAll(term => term.Coefficient), lowered.Values, frame.Supply);
        if (isField && _matrices[0].Elements is [var lowest, ..])
        {
            Frequency = averaged?.Basis.Lines.Strongest(_matrices[0]).Line.Frequency
                ?? energies[lowest.Row] - energies[lowest.Column];
        }
    }

    public override double Frequency { get; }

    public override bool IsLinear => true;

    public override double Gain => _bare.Select((matrix, k) => matrix.NormBound * _coefficients[k].Magnitude).Sum();

    public override double Range => _bare.Select((matrix, k) => RangeOf(matrix) * _largestCoefficients[k]).Sum();

    public override Complex Read(IMeasurement measurement, IState state, double time)
    {
        _coefficients.Evaluate(time);
        for (int k = 0; k < _matrices.Length; k++)
        {
            _largestCoefficients[k] = Math.Max(_largestCoefficients[k], _coefficients[k].Magnitude);
        }

        return Sum(measurement, _matrices, state, time);
    }

    public override Complex Rate(IMeasurement measurement, IState state, IState slope, double time)
    {
        _commutators ??= Array.ConvertAll(_matrices, matrix => new SparseMatrix(
            matrix.Dimension,
            matrix.Elements.Select(e =>
                e with
                {
                    Value = new Complex(0, _energies[e.Row] - _energies[e.Column]) * e.Value,
                }
            )
        ));
        double ThroughFields(Complex direction)
        {
            for (int k = 0; k < _matrices.Length; k++)
            {
                _coefficients.Seed(k, direction * Complex.Conjugate(measurement.Expect(_matrices[k], state, time)));
            }

            return _coefficients.Backward();
        }

        _coefficients.Evaluate(time);
        var alongSlope = Complex.Zero;
        for (int k = 0; k < _matrices.Length; k++)
        {
            alongSlope += _coefficients[k] * measurement.ExpectAlong(_matrices[k], state, slope, time);
        }

        var turning = Sum(measurement, _commutators, state, time);
        return alongSlope + turning + new Complex(ThroughFields(1), ThroughFields(Complex.ImaginaryOne));
    }

    public override void Pullback(IMeasurement measurement, Complex bar, IState state, IState adjoint, double time)
    {
        _coefficients.Evaluate(time);
        for (int k = 0; k < _matrices.Length; k++)
        {
            measurement.PullbackExpect(Complex.Conjugate(bar) * _coefficients[k], _matrices[k], state, adjoint, time);
            _coefficients.Seed(
                k,
                _frame.Gradient is null ? 0 : bar * Complex.Conjugate(measurement.Expect(_matrices[k], state, time))
            );
        }

        _coefficients.Backward();
    }

    // The field of a displaced frame is the same for every state, and a parity lies on both sides of zero.
    private double RangeOf(SparseMatrix matrix)
    {
        bool All(Predicate<Element> holds) => Array.TrueForAll(matrix.Elements, holds);
        bool isLadder = All(e => e.Row < e.Column) || All(e => e.Row > e.Column);
        bool isPositive = _isProjector || All(e => e.Row == e.Column && e.Value is { Real: >= 0, Imaginary: 0 });
        return matrix.IsIdentity ? 0 : (isLadder || isPositive ? 1 : 2) * matrix.NormBound;
    }

    private Complex Sum(IMeasurement measurement, SparseMatrix[] matrices, IState state, double time)
    {
        var sum = Complex.Zero;
        for (int k = 0; k < matrices.Length; k++)
        {
            sum += _coefficients[k] * measurement.Expect(matrices[k], state, time);
        }

        return sum;
    }
}
