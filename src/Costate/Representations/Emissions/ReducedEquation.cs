using System.Numerics;
using Costate.Backends;
using Costate.Integration;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Emissions;

/// <summary>
/// The tilted equation within a low rank. The tilted state is the mean of exp(ikX) times each shot's own state, so it
/// lies in the span of ρ = ZZ†, as ZA_kZ†. With f = k·a and K = Ω − Σ rate·B†B/2,
/// dA/dt = K†A + AK + Σ rate·B†AB + i(f B†A + f* AB), where the last B is that of the detector's jump.
/// </summary>
/// <remarks>
/// This is the exact equation of a system with one state for each column, so it gives a true distribution at any rank.
/// All k take the same steps. The error of a step is then itself the transform of a narrow function, and leaves the
/// tails of the distribution alone.
/// </remarks>
internal sealed class ReducedEquation : IDifferentiableField, IDisposable
{
    private readonly ReducedModel _model;
    private readonly Tilt _tilt;
    private readonly TiltedJumps _jumps;
    private readonly IReadOnlyList<double[]> _waves;
    private readonly ColumnOperators _operators;
    private readonly SmallMatrix _drift;
    private readonly SmallMatrix _byDrift;
    private readonly SmallMatrix _byB;
    private readonly SmallMatrix _part;
    private readonly IState _product;

    // For each k: if, and if*.
    private readonly Complex[] _left;
    private readonly Complex[] _right;
    private readonly Complex[] _scratch;
    private Complex _phase;

    public ReducedEquation(ReducedModel model, Tilt tilt, TiltedJumps jumps, IReadOnlyList<double[]> waves)
    {
        (_model, _tilt, _jumps, _waves) = (model, tilt, jumps, waves);
        int size = model.Columns;
        Backend = IStackBackend.Create(size, waves.Count);
        _operators = new(size, model.Frequencies.Count);
        (_drift, _byDrift, _byB, _part) = (new(size), new(size), new(size), new(size));
        (_left, _right, _scratch) = (new Complex[waves.Count], new Complex[waves.Count], new Complex[waves.Count]);
        _product = Backend.NewState();
    }

    public IStackBackend Backend { get; }

    /// <summary>Where a backward pass gathers the derivatives by the model, and those by the tilt.</summary>
    public (CellDensity OfModel, CellDensity OfTilt) Densities { get; set; }

    public IStateSpace Space => Backend;

    public ITimeline Timeline => _tilt.Timeline;

    public int Direction => 1;

    public bool IsLinear => true;

    public double FastestDecay => -2 * _drift.Trace.Real;

    public int Coefficients => ReducedGradient.LengthOf(_model) + _tilt.Axes;

    public void Prepare(double time, IOperand? state)
    {
        _model.Read(_tilt.Timeline.Inside(time), _operators);
        _drift.Set(1, _operators.Turn);
        for (int j = 0; j < _operators.B.Length; j++)
        {
            _drift.AddProduct(-_operators.Rates[j] / 2, _operators.B[j], _operators.B[j], adjointOfA: true);
        }

        _phase = Tape.Turn(_model.Frequencies[_jumps.Line] * time);
        var coefficients = _tilt.At(time);
        for (int k = 0; k < _waves.Count; k++)
        {
            var f = _phase * Tilt.Along(_waves[k], coefficients);
            (_left[k], _right[k]) = (Complex.ImaginaryOne * f, Complex.ImaginaryOne * Complex.Conjugate(f));
        }
    }

    public void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default) =>
        Apply(dual: false, (IState)state, slope, add, next);

    public void Pullback(IOperand adjoint, IState slope, bool add = false, Combination next = default) =>
        Apply(dual: true, (IState)adjoint, slope, add, next);

    public void Sensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities)
    {
        var (a, lambda) = ((IState)state, (IState)adjoint);
        var byTilt = sensitivities[^_tilt.Axes..];
        byTilt.Clear();
        _byDrift.Clear();
        Backend.AddContraction(1, a, lambda, Side.Right, _byDrift);
        Backend.AddContraction(1, lambda, a, Side.Left, _byDrift);
        _byDrift.AddOwnAdjoint(0.5);
        for (int j = 0; j < _operators.B.Length; j++)
        {
            // The part that the rate multiplies is quadratic in B, so it also gives the derivative by the rate.
            _part.Clear();
            _part.AddProduct(-1, _operators.B[j], _byDrift);
            _byB.Clear();
            AddSide(j, Side.Right, a, lambda, byTilt);
            AddSide(j, Side.Left, a, lambda, byTilt);
            double byRate = _operators.B[j].Dot(_part) / 2;
            _byB.Add(_operators.Rates[j], _part);
            ReducedGradient.Write(j, _byB, byRate, sensitivities);
        }
    }

    // The steps of the low rank have resolved whatever these depend on.
    public double SensitivityScale(int coefficient) => double.PositiveInfinity;

    public void Accumulate(double time, double weight, ReadOnlySpan<Complex> sensitivities)
    {
        Densities.OfModel.Add(_tilt.Cell, time, weight, sensitivities[..^_tilt.Axes]);
        _tilt.Gather(Densities.OfTilt, time, weight, sensitivities[^_tilt.Axes..]);
    }

    public void Dispose()
    {
        _product.Dispose();
        Backend.Dispose();
    }

    private void Apply(bool dual, IState source, IState slope, bool add, Combination next)
    {
        if (!add)
        {
            Backend.Clear(slope);
        }

        Backend.AddProduct(1, _drift, !dual, Side.Left, source, slope);
        Backend.AddProduct(1, _drift, dual, Side.Right, source, slope);
        for (int j = 0; j < _operators.B.Length; j++)
        {
            if (_jumps.Barred.Contains(j))
            {
                continue;
            }

            double rate = _operators.Rates[j];
            SetProduct(j, dual, Side.Right, source);
            if (j == _jumps.Line)
            {
                Backend.AddScaled(Factors(_right, dual), _product, 1, slope);
                Backend.AddScaled(Factors(_left, dual), source, rate, _product);
            }

            Backend.AddProduct(j == _jumps.Line ? 1 : rate, _operators.B[j], !dual, Side.Left, _product, slope);
        }

        Backend.Combine(next);
    }

    private Complex[] Factors(Complex[] factors, bool conjugated)
    {
        for (int k = 0; k < factors.Length; k++)
        {
            _scratch[k] = conjugated ? Complex.Conjugate(factors[k]) : factors[k];
        }

        return _scratch;
    }

    private void SetProduct(int jump, bool adjoint, Side side, IState source)
    {
        Backend.Clear(_product);
        Backend.AddProduct(1, _operators.B[jump], adjoint, side, source, _product);
    }

    /// <summary>The derivatives through P = AB or P = B†A, and for the detector's jump through its tilt.</summary>
    private void AddSide(int jump, Side side, IState a, IState lambda, Span<Complex> byTilt)
    {
        bool isLeft = side == Side.Left;
        void Contract(SmallMatrix result) =>
            Backend.AddContraction(1, isLeft ? lambda : _product, isLeft ? _product : lambda, side, result);

        SetProduct(jump, adjoint: isLeft, side, a);
        Contract(_part);
        if (jump != _jumps.Line)
        {
            return;
        }

        Backend.Traces(lambda, _product, _scratch);
        for (int k = 0; k < _waves.Count; k++)
        {
            var trace = Complex.ImaginaryOne * _scratch[k];
            var byF = Complex.Conjugate(_phase) * (isLeft ? Complex.Conjugate(trace) : trace);
            for (int axis = 0; axis < byTilt.Length; axis++)
            {
                byTilt[axis] += _waves[k][axis] * byF;
            }
        }

        Backend.AddScaled(isLeft ? _right : _left, a, 0, _product);
        Contract(_byB);
    }
}

/// <summary>What a tilted solve does with the generator's jumps.</summary>
/// <param name="Line">The one that is measured.</param>
/// <param name="Barred">Shots in which one of these happens are left out. Such a solve has no gradient.</param>
internal sealed record TiltedJumps(int Line, IReadOnlyList<int> Barred);
