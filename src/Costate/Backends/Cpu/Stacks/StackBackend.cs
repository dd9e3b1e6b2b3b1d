using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Backends.Cpu.Stacks;

/// <summary>
/// Stacks whose matrices lie in the lanes of vectors. A block holds as many as a vector does, and each of its elements
/// is a vector of real parts and one of imaginary parts. Products from either side are then scalars times vectors.
/// </summary>
internal sealed unsafe class StackBackend<TSimd, TVector>(int size, int count)
    : StackSpace(Blocks(count) * size * size * 2 * TSimd.Width),
        IStackBackend
    where TSimd : ISimd<TVector, double>
    where TVector : unmanaged
{
    private const int Tile = 4;

    private readonly int _blocks = Blocks(count);
    private readonly int _blockLength = size * size * 2 * TSimd.Width;
    private readonly NativeBuffer<double> _packed = new(2 * size * size);
    private readonly NativeBuffer<double> _lanes = new(Blocks(count) * 2 * TSimd.Width);

    private static int Element => 2 * TSimd.Width;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double factor, SmallMatrix matrix, bool adjoint, Side side, IState source, IState result)
    {
        Pack(factor, matrix, transposed: adjoint != (side == Side.Right), conjugated: adjoint);
        var (along, across) = Strides(side == Side.Left);
        for (int block = 0; block < _blocks; block++)
        {
            for (int line = 0; line < size; line++)
            {
                int start = (block * _blockLength) + (line * across);
                for (int first = 0; first < size; first += Tile)
                {
                    double* target = Start(result) + start + (first * along);
                    MultiplyTile(_packed.Start + (2 * first * size), Start(source) + start, target, along);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddScaled(ReadOnlySpan<Complex> factors, IState source, double kept, IState result)
    {
        SetLanes(factors);
        var keep = TSimd.Broadcast(&kept);
        double* from = Start(source),
            to = Start(result);
        for (int block = 0; block < _blocks; block++)
        {
            var factor = Pair.Load(_lanes.Start + (block * Element));
            for (int at = block * _blockLength; at < (block + 1) * _blockLength; at += Element)
            {
                var old = Pair.Load(to + at);
                var sum = new Pair(TSimd.Multiply(keep, old.Re), TSimd.Multiply(keep, old.Im));
                sum.Plus(factor, Pair.Load(from + at)).Store(to + at);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddContraction(double factor, IState x, IState y, Side sideOfY, SmallMatrix result)
    {
        var (along, across) = Strides(sideOfY == Side.Right);
        double* xs = Start(x),
            ys = Start(y);
        void Add(int ofX, int ofY, Pair sum) =>
            result[sideOfY == Side.Right ? ofX : ofY, sideOfY == Side.Right ? ofY : ofX] +=
                factor * new Complex(TSimd.Sum(sum.Re), TSimd.Sum(sum.Im));

        for (int first = 0; first < size; first += Tile)
        {
            for (int line = 0; line < size; line++)
            {
                Pair a = default,
                    b = default,
                    c = default,
                    d = default;
                for (int block = 0; block < _blocks; block++)
                {
                    double* left = xs + (block * _blockLength) + (first * along);
                    double* right = ys + (block * _blockLength) + (line * along);
                    for (int k = 0; k < size; k++, left += across, right += across)
                    {
                        var other = Pair.Load(right);
                        a = a.PlusConjugate(other, Pair.Load(left));
                        b = b.PlusConjugate(other, Pair.Load(left + along));
                        c = c.PlusConjugate(other, Pair.Load(left + (2 * along)));
                        d = d.PlusConjugate(other, Pair.Load(left + (3 * along)));
                    }
                }

                Add(first, line, a);
                Add(first + 1, line, b);
                Add(first + 2, line, c);
                Add(first + 3, line, d);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Traces(IState x, IState y, Span<Complex> traces)
    {
        double* xs = Start(x),
            ys = Start(y);
        for (int block = 0; block < _blocks; block++)
        {
            Pair sum = default;
            for (int at = block * _blockLength; at < (block + 1) * _blockLength; at += Element)
            {
                sum = sum.PlusConjugate(Pair.Load(xs + at), Pair.Load(ys + at));
            }

            sum.Store(_lanes.Start + (block * Element));
        }

        for (int k = 0; k < count; k++)
        {
            traces[k] = new(*Lane(k), Lane(k)[TSimd.Width]);
        }
    }

    public void Fill(ReadOnlySpan<Complex> factors, SmallMatrix matrix, IState result)
    {
        SetLanes(factors);
        double* target = Start(result);
        for (int block = 0; block < _blocks; block++)
        {
            for (int element = 0; element < size * size; element++, target += Element)
            {
                var value = matrix[element / size, element % size];
                var factor = Pair.Load(_lanes.Start + (block * Element));
                default(Pair).Plus(factor, Pair.Broadcast((double*)&value)).Store(target);
            }
        }
    }

    public void Dispose()
    {
        _packed.Dispose();
        _lanes.Dispose();
    }

    private static int Blocks(int count) => (count + TSimd.Width - 1) / TSimd.Width;

    /// <summary>From one element to the next, down a column or along a row, and the other way.</summary>
    private (int Along, int Across) Strides(bool downColumns) =>
        downColumns ? (size * Element, Element) : (Element, size * Element);

    private double* Lane(int k) => _lanes.Start + (k / TSimd.Width * Element) + (k % TSimd.Width);

    // Lanes beyond the last matrix stay zero in every stack.
    private void SetLanes(ReadOnlySpan<Complex> values)
    {
        for (int k = 0; k < count; k++)
        {
            (*Lane(k), Lane(k)[TSimd.Width]) = (values[k].Real, values[k].Imaginary);
        }
    }

    /// <summary>Lays a matrix out in tiles of rows, in the order in which a product reads it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack(double factor, SmallMatrix matrix, bool transposed, bool conjugated)
    {
        var (rowStep, columnStep) = transposed ? (1, matrix.Stride) : (matrix.Stride, 1);
        double* target = _packed.Start;
        for (int first = 0; first < size; first += Tile)
        {
            for (int column = 0; column < size; column++)
            {
                for (int row = first; row < first + Tile; row++, target += 2)
                {
                    int at = (row * rowStep) + (column * columnStep);
                    (target[0], target[1]) = (factor * matrix.Re[at], (conjugated ? -factor : factor) * matrix.Im[at]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyTile(double* weights, double* source, double* target, int along)
    {
        Pair a = Pair.Load(target),
            b = Pair.Load(target + along),
            c = Pair.Load(target + (2 * along)),
            d = Pair.Load(target + (3 * along));
        for (int k = 0; k < size; k++, source += along, weights += 2 * Tile)
        {
            var value = Pair.Load(source);
            a = a.Plus(Pair.Broadcast(weights), value);
            b = b.Plus(Pair.Broadcast(weights + 2), value);
            c = c.Plus(Pair.Broadcast(weights + 4), value);
            d = d.Plus(Pair.Broadcast(weights + 6), value);
        }

        a.Store(target);
        b.Store(target + along);
        c.Store(target + (2 * along));
        d.Store(target + (3 * along));
    }

    private readonly record struct Pair(TVector Re, TVector Im)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Load(double* source) => new(TSimd.Load(source), TSimd.Load(source + TSimd.Width));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Broadcast(double* number) => new(TSimd.Broadcast(number), TSimd.Broadcast(number + 1));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(double* target)
        {
            TSimd.Store(Re, target);
            TSimd.Store(Im, target + TSimd.Width);
        }

        /// <summary>This plus xy.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair Plus(Pair x, Pair y) =>
            new(
                TSimd.SubtractProduct(TSimd.AddProduct(Re, x.Re, y.Re), x.Im, y.Im),
                TSimd.AddProduct(TSimd.AddProduct(Im, x.Re, y.Im), x.Im, y.Re)
            );

        /// <summary>This plus x*y.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Pair PlusConjugate(Pair x, Pair y) =>
            new(
                TSimd.AddProduct(TSimd.AddProduct(Re, x.Re, y.Re), x.Im, y.Im),
                TSimd.SubtractProduct(TSimd.AddProduct(Im, x.Re, y.Im), x.Im, y.Re)
            );
    }
}
