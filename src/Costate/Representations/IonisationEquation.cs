using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Compiler.Lowering.Ionisation;
using Costate.Integration;
using Costate.Language.Graphs;
using Costate.Language.Timelines;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations;

/// <summary>
/// A readout as one ket ψ among <see cref="LadderStates"/>. Each loss is written around its mean, L − ⟨L⟩, so a
/// coherent field makes no jumps. The rare ones that are left belong to what has changed its ladder. Each is counted
/// with its chance to end ionised, and is not followed.
/// </summary>
/// <remarks>
/// The filters are displaced by their fields, and hold at most one photon beyond them. So the state is ψ with no such
/// photon, ψ with one in each filter, the filters' fields, and the mean number of ionising jumps so far.
/// </remarks>
internal sealed class IonisationEquation : IVectorField
{
    private readonly LadderStates _ladder;
    private readonly Tape _tape;
    private readonly Timeline _timeline;
    private readonly Complex[,] _rates;
    private readonly Complex[,] _loss;
    private readonly int _modes;
    private readonly int _size;

    // For each mode: its field, the force on it, and its fluctuation acting on the state.
    private readonly Complex[] _fields;
    private readonly Complex[] _forces;
    private readonly Complex[] _fluctuations;
    private readonly Complex[] _lowered;
    private readonly Complex[] _raised;

    public IonisationEquation(LadderStates ladder, ReadoutNetwork network, Valuation values, double duration)
    {
        (_ladder, _modes, _size) = (ladder, network.Drives.Count, ladder.Rungs.Length);
        (_rates, _loss) = (network.Rates(ladder.Frequency).ToArray(), network.Loss.ToArray());
        _tape = new(network.Drives, values);
        _timeline = new(_tape, 0, duration);
        Space = new ComplexVectors((_modes * _size) + _modes);
        (_fields, _forces) = (new Complex[_modes], new Complex[_modes]);
        (_fluctuations, _lowered, _raised) = (new Complex[Length], new Complex[Length], new Complex[_size]);
    }

    public IStateSpace Space { get; }

    public ITimeline Timeline => _timeline;

    public int Direction => 1;

    public bool IsLinear => false;

    public double FastestDecay => 0;

    // The ket comes first. The count of jumps stands where the resonator's field would.
    private int Length => _modes * _size;

    public void Start(IState state) => ((ComplexVector)state).Values[_ladder.Start] = 1;

    /// <summary>The chance to be ionised, if the pulse stopped now.</summary>
    public double Probability(IState state)
    {
        var values = ((ComplexVector)state).Values;
        double held = 0;
        for (int mode = 0; mode < _modes; mode++)
        {
            held += Ionised(Part(values, mode), Part(values, mode)).Real;
        }

        return Math.Clamp(1 - (Math.Exp(-values[Length].Real) * (1 - (held / Norm(values)))), 0, 1);
    }

    /// <summary>The mean rung.</summary>
    public double Photons(IState state)
    {
        var values = ((ComplexVector)state).Values;
        return values[..Length].Select((value, k) => value.SquaredMagnitude * _ladder.Rungs[k % _size]).Sum()
            / Norm(values);
    }

    public void Prepare(double time, IOperand? state)
    {
        var values = ((ComplexVector)state!).Values;
        Array.Clear(_lowered);
        for (int mode = 0; mode < _modes; mode++)
        {
            AddLadder(raises: false, Part(values, mode), Part(_lowered, mode));
        }

        values.AsSpan(Length).CopyTo(_fields);
        _fields[0] = KetAlgebra.Dot(values.AsSpan(0, Length), _lowered) / Norm(values);
        KetAlgebra.AddScaled(_lowered, -_fields[0], values.AsSpan(0, Length));
        values.AsSpan(0, Length).CopyTo(_fluctuations);
        Part(_lowered, 0).CopyTo(_fluctuations);

        _tape.Evaluate(_timeline.Inside(time));
        var turn = -Complex.ImaginaryOne * Tape.Turn(_ladder.Frequency * time);
        for (int j = 0; j < _modes; j++)
        {
            _forces[j] = turn * _tape[j];
            for (int k = 0; k < _modes; k++)
            {
                _forces[j] += _rates[j, k] * _fields[k];
            }
        }
    }

    public void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default)
    {
        var (values, result) = (((ComplexVector)state).Values, ((ComplexVector)slope).Values);
        if (!add)
        {
            Array.Clear(result);
        }

        var (lost, ionising) = Jumps();
        double norm = Norm(values);
        result[Length] += ionising / norm;
        for (int mode = 0; mode < _modes; mode++)
        {
            // The ket keeps its norm, as the state of the shots that have not been ionised.
            AddResonator(mode, Part(values, mode), Part(result, mode), lost / norm / 2);
            for (int other = 0; mode > 0 && other < _modes; other++)
            {
                KetAlgebra.AddScaled(Part(result, mode), _rates[mode, other], Part(_fluctuations, other));
            }

            result[Length + mode] += mode > 0 ? _forces[mode] : 0;
        }

        Space.Combine(next);
    }

    private Span<Complex> Part(Complex[] ket, int mode) => ket.AsSpan(mode * _size, _size);

    private double Norm(Complex[] values) => KetAlgebra.Dot(values.AsSpan(0, Length), values.AsSpan(0, Length)).Real;

    /// <summary>The rate of all jumps, and of those that ionise, times the squared norm.</summary>
    private (double Lost, double Ionising) Jumps()
    {
        var (lost, ionising) = (Complex.Zero, Complex.Zero);
        for (int j = 0; j < _modes; j++)
        {
            for (int k = 0; k < _modes; k++)
            {
                if (_loss[j, k] != 0)
                {
                    lost += _loss[j, k] * KetAlgebra.Dot(Part(_fluctuations, j), Part(_fluctuations, k));
                    ionising += _loss[j, k] * Ionised(Part(_fluctuations, j), Part(_fluctuations, k));
                }
            }
        }

        return (lost.Real, ionising.Real);
    }

    /// <summary>With δ₀ = A − α and the force u: (−iΔ + uA† − u*A + δ₀†·Σ K₀ₖ δₖ)ψ, on one part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddResonator(int mode, ReadOnlySpan<Complex> ket, Span<Complex> result, double growth)
    {
        var (field, force) = (_fields[0], _forces[0]);
        var lowered = Part(_lowered, mode);
        Array.Clear(_raised);
        KetAlgebra.AddScaled(_raised, _rates[0, 0], lowered);
        for (int filter = 1; mode == 0 && filter < _modes; filter++)
        {
            KetAlgebra.AddScaled(_raised, _rates[0, filter], Part(_fluctuations, filter));
        }

        for (int k = 0; k < _size; k++)
        {
            result[k] +=
                (new Complex(growth, -_ladder.Detunings[k]) * ket[k])
                - (Complex.Conjugate(force) * (lowered[k] + (field * ket[k])))
                - (Complex.Conjugate(field) * _raised[k]);
            _raised[k] += force * ket[k];
        }

        AddLadder(raises: true, _raised, result);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLadder(bool raises, ReadOnlySpan<Complex> ket, Span<Complex> result)
    {
        foreach (ref readonly var e in _ladder.Lowering.Elements.AsSpan())
        {
            result[raises ? e.Column : e.Row] += e.Value.Real * ket[raises ? e.Row : e.Column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex Ionised(ReadOnlySpan<Complex> bra, ReadOnlySpan<Complex> ket)
    {
        var sum = Complex.Zero;
        foreach (ref readonly var e in _ladder.Ionised.Elements.AsSpan())
        {
            sum += Complex.Conjugate(bra[e.Row]) * e.Value * ket[e.Column];
        }

        return sum;
    }
}
