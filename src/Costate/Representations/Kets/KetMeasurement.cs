using System.Numerics;
using Costate.Backends;
using Costate.Compiler.Lowering.Averaging;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Kets;

/// <summary>
/// Reads ρ = ZZ† / Tr[Z†Z]. Dividing by the norm leaves an infidelity of second order in the error of the kets.
/// </summary>
internal sealed class KetMeasurement : IMeasurement, IDisposable
{
    private readonly IKetBackend _backend;
    private readonly int _dimension;
    private readonly int _columns;
    private readonly DressedBasis? _dressed;

    // If Z is one combination of a solve's columns: the matrix that takes them to it, and its adjoint.
    private readonly SmallMatrix? _choice;
    private readonly SmallMatrix? _choiceAdjoint;
    private readonly IState?[] _scratch = new IState?[3];

    /// <param name="backend">Holds the kets.</param>
    /// <param name="dimension">Their length.</param>
    /// <param name="columns">Their number.</param>
    /// <param name="shares">Each column's amplitude in the one ket to read; null to read all as a mixture.</param>
    /// <param name="dressed">
    /// The basis that the kets are held in, if not the bare one. Observables must be given in it too, but
    /// populations and kets are read in the bare one.
    /// </param>
    public KetMeasurement(
        IKetBackend backend,
        int dimension,
        int columns,
        Complex[]? shares,
        DressedBasis? dressed = null
    )
    {
        (_backend, _dimension, _columns, _dressed) = (backend, dimension, columns, dressed);
        if (shares is not null)
        {
            (_choice, _choiceAdjoint) = (new(columns), new(columns));
            for (int column = 0; column < columns; column++)
            {
                _choice[column, 0] = shares[column];
            }

            _choiceAdjoint.SetAdjoint(1, _choice);
        }
    }

    private enum Scratch
    {
        State,
        Slope,
        Gradient,
    }

    public bool IsLinear => false;

    public Complex Expect(SparseMatrix observable, IState state, double time)
    {
        var z = Chosen(state, Scratch.State);
        return _backend.Between(z, observable, z, time) / _backend.Dot(z, z);
    }

    public Complex ExpectAlong(SparseMatrix observable, IState state, IState slope, double time)
    {
        var (z, change) = (Chosen(state, Scratch.State), Chosen(slope, Scratch.Slope));
        var moved = _backend.Between(change, observable, z, time) + _backend.Between(z, observable, change, time);
        return (moved - (2 * _backend.Dot(z, change) * Expect(observable, state, time))) / _backend.Dot(z, z);
    }

    public void PullbackExpect(Complex weight, SparseMatrix observable, IState state, IState adjoint, double time)
    {
        var (z, gradient) = (Chosen(state, Scratch.State), Of(Scratch.Gradient));
        _backend.Clear(gradient);
        _backend.AddHermitianProduct(weight, observable, z, gradient, time);
        AddNormalised(z, gradient, degree: 1, adjoint);
    }

    public double Purity(IState state)
    {
        var z = Chosen(state, Scratch.State);
        var gram = Gram(z, z);
        return gram.Dot(gram) / Math.Pow(_backend.Dot(z, z), 2);
    }

    public double PurityAlong(IState state, IState slope)
    {
        using var gradient = _backend.NewState();
        PullbackPurity(1, state, gradient);
        return _backend.Dot(gradient, slope);
    }

    public void PullbackPurity(double weight, IState state, IState adjoint)
    {
        var (z, gradient) = (Chosen(state, Scratch.State), Of(Scratch.Gradient));
        var gram = Gram(z, z);
        gram.Set(4 * weight, gram);
        _backend.Mix([new(z, gram)], gradient);
        AddNormalised(z, gradient, degree: 2, adjoint);
    }

    public void ReadPopulations(IState state, Span<double> populations)
    {
        ReadHeldPopulations(state, populations);
        _dressed?.ToBarePopulations(populations);
    }

    /// <summary>The same in the basis that the kets are held in.</summary>
    public void ReadHeldPopulations(IState state, Span<double> populations)
    {
        var z = Chosen(state, Scratch.State);
        double norm = _backend.Dot(z, z);
        _backend.ReadRowSquares(z, populations);
        foreach (ref double population in populations)
        {
            population /= norm;
        }
    }

    public Complex[,] ReadDensityMatrix(IState state, double time)
    {
        var rho = new Complex[_dimension, _dimension];
        foreach (var ket in ReadKets(state, time))
        {
            for (int row = 0; row < _dimension; row++)
            {
                for (int column = 0; column < _dimension; column++)
                {
                    rho[row, column] += ket[row] * Complex.Conjugate(ket[column]);
                }
            }
        }

        return rho;
    }

    /// <summary>The columns of Z in the Schrödinger picture, scaled so that ρ is the sum of their projectors.</summary>
    public Complex[][] ReadKets(IState state, double time)
    {
        var z = Chosen(state, Scratch.State);
        var all = new Complex[_columns * _dimension];
        _backend.ReadColumns(z, time, all);
        double scale = 1 / Math.Sqrt(_backend.Dot(z, z));
        foreach (ref var amplitude in all.AsSpan())
        {
            amplitude *= scale;
        }

        return
        [
            .. all.Chunk(_dimension).Take(_choice is null ? _columns : 1).Select(ket => _dressed?.OutOf(ket) ?? ket),
        ];
    }

    /// <summary>Adds to an adjoint the derivative by the state, given that by each of <see cref="ReadKets"/>.</summary>
    public void PullbackKets(Complex[][] byKets, IState state, IState adjoint, double time)
    {
        var (z, gradient) = (Chosen(state, Scratch.State), Of(Scratch.Gradient));
        var all = new Complex[_columns * _dimension];
        double norm = Math.Sqrt(_backend.Dot(z, z));
        for (int column = 0; column < byKets.Length; column++)
        {
            var held = _dressed?.Into(byKets[column]) ?? byKets[column];
            KetAlgebra.AddScaled(all.AsSpan(column * _dimension, _dimension), norm, held);
        }

        _backend.Clear(gradient);
        _backend.AddColumns(all, gradient, time);
        AddNormalised(z, gradient, degree: 1, adjoint);
    }

    /// <summary>The same derivative, along a slope of the state.</summary>
    public double Along(Complex[][] byKets, IState state, IState slope, double time)
    {
        using var gradient = _backend.NewState();
        PullbackKets(byKets, state, gradient, time);
        return _backend.Dot(gradient, slope);
    }

    public void Dispose() => Array.ForEach(_scratch, state => state?.Dispose());

    private IState Of(Scratch use) => _scratch[(int)use] ??= _backend.NewState();

    private IState Chosen(IState state, Scratch use)
    {
        if (_choice is null)
        {
            return state;
        }

        _backend.Mix([new(state, _choice)], Of(use));
        return Of(use);
    }

    private SmallMatrix Gram(IState left, IState right)
    {
        var gram = new SmallMatrix(_columns);
        _backend.Gram(left, right, gram);
        return gram;
    }

    /// <summary>
    /// Takes the gradient of a function of some degree in ZZ†, and adds that of the same function of ρ to an adjoint.
    /// Dividing by the norm removes the part along Z.
    /// </summary>
    private void AddNormalised(IState z, IState gradient, int degree, IState adjoint)
    {
        double norm = _backend.Dot(z, z);
        double scale = Math.Pow(norm, -degree);
        _backend.Combine(
            new([new(scale, gradient), new(-scale * _backend.Dot(z, gradient) / norm, z)], null, gradient)
        );
        if (_choiceAdjoint is null)
        {
            _backend.Combine(new([new(1, adjoint), new(1, gradient)], null, adjoint));
        }
        else
        {
            _backend.Mix([new(gradient, _choiceAdjoint)], adjoint, add: true);
        }
    }
}
