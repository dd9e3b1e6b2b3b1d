using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Workflows.Floquet;

/// <summary>
/// The Floquet modes of a circuit at one offset charge and frequency. A period is split into steps that alternate
/// exp(−iH dt) with a kick by the drive. In the drive's eigenbasis a kick is diagonal, so a step is one product.
/// </summary>
/// <remarks>
/// The period starts where H(−t) = H(t)*, so its second half is the transpose of the first. The propagator is then
/// symmetric, and its real and imaginary parts share real eigenvectors. One solver serves one thread.
/// </remarks>
internal sealed class FloquetSolver
{
    private readonly DrivenCircuit _circuit;
    private readonly double _period;
    private readonly double[] _kicks;
    private readonly SmallMatrix _enter;
    private readonly SmallMatrix _step;
    private readonly SmallMatrix _leave;
    private SmallMatrix _state;
    private SmallMatrix _spare;

    public FloquetSolver(DrivenCircuit circuit, double? offsetCharge, double frequency, int steps)
    {
        (_circuit, _period, Undriven) = (circuit, Math.Tau / frequency, circuit.Undriven(offsetCharge));
        int size = circuit.Levels;
        _kicks = new double[steps / 2];
        double dt = _period / (2 * _kicks.Length);
        for (int k = 0; k < _kicks.Length; k++)
        {
            var (sin, cos) = Math.SinCos(frequency * (k + 0.5) * dt);
            _kicks[k] = 2 * dt * (circuit.DriveIsImaginary ? sin : cos);
        }

        (_enter, _step, _leave, _state, _spare) = (new(size), new(size), new(size), new(size), new(size));
        for (int level = 0; level < size; level++)
        {
            Undriven.Vectors[level].CopyTo(_state.Re, level * _state.Stride);
        }

        var halfStep = new SmallMatrix(size);
        _spare.Set(1, _state);
        Turn(_spare, Undriven.Energies, dt / 2);
        halfStep.AddProduct(1, _state, _spare, adjointOfA: true);
        _enter.AddProduct(1, circuit.DriveVectors, halfStep, adjointOfA: true);
        _leave.AddProduct(1, halfStep, circuit.DriveVectors);
        _step.AddProduct(1, _enter, _leave);
    }

    public FloquetModes Undriven { get; }

    /// <summary>The modes in no particular order, at a field of √n.</summary>
    public FloquetModes At(double field)
    {
        _state.Set(1, _enter);
        for (int k = 0; k < _kicks.Length; k++)
        {
            Turn(_state, _circuit.DriveValues, field * _kicks[k]);
            _spare.Clear();
            _spare.AddProduct(1, k + 1 < _kicks.Length ? _step : _leave, _state);
            (_state, _spare) = (_spare, _state);
        }

        var whole = new SmallMatrix(_state.Size);
        _spare.Set(1, _state);
        TensorPrimitives.Negate<double>(_spare.Im, _spare.Im);
        whole.AddProduct(1, _spare, _state, adjointOfA: true);

        // Two phases that mirror each other about the angle would mix, and another angle parts them.
        return Diagonalise(whole, 1)
            ?? Diagonalise(whole, 2)
            ?? throw new NumericalException(
                "the Floquet modes of the circuit cannot be found",
                "check the sizes and units of the coupling and the carrier"
            );
    }

    /// <summary>Multiplies each row by exp(−i·rate·time).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Turn(SmallMatrix matrix, double[] rates, double time)
    {
        for (int row = 0; row < matrix.Size; row++)
        {
            var (sin, cos) = Math.SinCos(rates[row] * time);
            for (int at = row * matrix.Stride; at < (row + 1) * matrix.Stride; at += Vector<double>.Count)
            {
                Vector<double> re = new(matrix.Re, at),
                    im = new(matrix.Im, at);
                ((cos * re) + (sin * im)).CopyTo(matrix.Re, at);
                ((cos * im) - (sin * re)).CopyTo(matrix.Im, at);
            }
        }
    }

    private FloquetModes? Diagonalise(SmallMatrix propagator, double angle)
    {
        var (size, stride) = (propagator.Size, propagator.Stride);
        var (sin, cos) = Math.SinCos(angle);
        var (_, vectors) = Eigenproblem.Symmetric(size, (row, column) =>
        {
            int at = (Math.Min(row, column) * stride) + Math.Max(row, column);
            return (cos * propagator.Re[at]) + (sin * propagator.Im[at]);
        });
        _state.Clear();
        for (int mode = 0; mode < size; mode++)
        {
            vectors[mode].CopyTo(_state.Re, mode * stride);
        }

        _spare.Clear();
        _spare.AddProduct(1, _state, propagator);
        var energies = new double[size];
        for (int mode = 0; mode < size; mode++)
        {
            double re = TensorPrimitives.Dot<double>(vectors[mode], _spare.Re.AsSpan(mode * stride, size)),
                im = TensorPrimitives.Dot<double>(vectors[mode], _spare.Im.AsSpan(mode * stride, size));
            if (!(Math.Abs((re * re) + (im * im) - 1) < 1e-9))
            {
                return null;
            }

            energies[mode] = -Math.Atan2(im, re) / _period;
        }

        return new(energies, vectors);
    }
}
