using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>
/// A square complex matrix of a few dozen rows, whose arithmetic allocates nothing. Real and imaginary parts lie apart,
/// in rows that are padded with zeros to whole vectors.
/// </summary>
internal sealed class SmallMatrix
{
    public SmallMatrix(int size)
    {
        int width = Vector<double>.Count;
        (Size, Stride) = (size, (size + width - 1) / width * width);
        (Re, Im) = (new double[size * Stride], new double[size * Stride]);
    }

    public int Size { get; }

    public int Stride { get; }

    public double[] Re { get; }

    public double[] Im { get; }

    public Complex this[int row, int column]
    {
        get => new(Re[(row * Stride) + column], Im[(row * Stride) + column]);
        set => (Re[(row * Stride) + column], Im[(row * Stride) + column]) = (value.Real, value.Imaginary);
    }

    public Complex Trace
    {
        get
        {
            var sum = Complex.Zero;
            for (int k = 0; k < Size; k++)
            {
                sum += this[k, k];
            }

            return sum;
        }
    }

    public void Clear()
    {
        Array.Clear(Re);
        Array.Clear(Im);
    }

    /// <summary>Sets it to factor·A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double factor, SmallMatrix a)
    {
        for (int k = 0; k < Re.Length; k++)
        {
            (Re[k], Im[k]) = (factor * a.Re[k], factor * a.Im[k]);
        }
    }

    /// <summary>Adds factor·A.</summary>
    public void Add(double factor, SmallMatrix a)
    {
        TensorPrimitives.MultiplyAdd(a.Re, factor, Re, Re);
        TensorPrimitives.MultiplyAdd(a.Im, factor, Im, Im);
    }

    /// <summary>Sets it to factor·A†, for another matrix A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetAdjoint(double factor, SmallMatrix a)
    {
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0; column < Size; column++)
            {
                Re[(row * Stride) + column] = factor * a.Re[(column * Stride) + row];
                Im[(row * Stride) + column] = -factor * a.Im[(column * Stride) + row];
            }
        }
    }

    /// <summary>Replaces it by factor·(A + A†).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddOwnAdjoint(double factor)
    {
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                var sum = factor * (this[row, column] + Complex.Conjugate(this[column, row]));
                (this[column, row], this[row, column]) = (Complex.Conjugate(sum), sum);
            }
        }
    }

    /// <summary>Adds (X − X†)/2 for X = factor·A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddAntiHermitianPart(Complex factor, SmallMatrix a)
    {
        double re = factor.Real / 2,
            im = factor.Imaginary / 2;
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0, at = row * Stride, mirror = row; column < Size; column++, at++, mirror += Stride)
            {
                Re[at] += (re * (a.Re[at] - a.Re[mirror])) - (im * (a.Im[at] - a.Im[mirror]));
                Im[at] += (re * (a.Im[at] + a.Im[mirror])) + (im * (a.Re[at] + a.Re[mirror]));
            }
        }
    }

    /// <summary>
    /// Sets it to an anti-Hermitian Ω under which dS/dt = [S, Ω] makes a positive S diagonal, at up to a rate.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetDiagonalizingTurn(double rate, SmallMatrix s)
    {
        for (int row = 0; row < Size; row++)
        {
            double first = s.Re[(row * Stride) + row];
            for (int column = 0, at = row * Stride; column < Size; column++, at++)
            {
                double second = s.Re[(column * Stride) + column];
                double factor = first == second ? 0 : rate * (second - first) / ((first + second) * (first + second));
                (Re[at], Im[at]) = (factor * s.Re[at], factor * s.Im[at]);
            }
        }
    }

    /// <summary>Re Tr[A†B].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Dot(SmallMatrix other)
    {
        double sum = 0;
        for (int k = 0; k < Re.Length; k++)
        {
            sum += (Re[k] * other.Re[k]) + (Im[k] * other.Im[k]);
        }

        return sum;
    }

    /// <summary>Adds factor·AB, or factor·A†B. Neither may be this matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double factor, SmallMatrix a, SmallMatrix b, bool adjointOfA = false)
    {
        var (rowStep, innerStep, sign) = adjointOfA ? (1, Stride, -1.0) : (Stride, 1, 1.0);
        ref double bRe = ref MemoryMarshal.GetArrayDataReference(b.Re);
        ref double bIm = ref MemoryMarshal.GetArrayDataReference(b.Im);
        double[] aRe = a.Re,
            aIm = a.Im;
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0; column < Stride; column += Vector<double>.Count)
            {
                // Four sums, so that none waits for another.
                Vector<double> reRe = default,
                    imIm = default,
                    reIm = default,
                    imRe = default;
                for (int k = 0, inA = row * rowStep, inB = column; k < Size; k++, inA += innerStep, inB += Stride)
                {
                    Vector<double> re = Vector.LoadUnsafe(ref bRe, (nuint)inB),
                        im = Vector.LoadUnsafe(ref bIm, (nuint)inB);
                    Vector<double> x = new(aRe[inA]),
                        y = new(aIm[inA]);
                    reRe = Vector.MultiplyAddEstimate(x, re, reRe);
                    reIm = Vector.MultiplyAddEstimate(x, im, reIm);
                    imRe = Vector.MultiplyAddEstimate(y, re, imRe);
                    imIm = Vector.MultiplyAddEstimate(y, im, imIm);
                }

                int at = (row * Stride) + column;
                (new Vector<double>(Re, at) + (factor * (reRe - (sign * imIm)))).CopyTo(Re, at);
                (new Vector<double>(Im, at) + (factor * (reIm + (sign * imRe)))).CopyTo(Im, at);
            }
        }
    }

    /// <summary>Replaces a positive semidefinite matrix A by (A + shift)⁻¹, by Gauss-Jordan elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InvertShifted(double shift)
    {
        for (int k = 0; k < Size; k++)
        {
            Re[(k * Stride) + k] += shift;
        }

        // A positive definite matrix needs no pivoting.
        for (int pivot = 0; pivot < Size; pivot++)
        {
            double reciprocal = 1 / Re[(pivot * Stride) + pivot];
            this[pivot, pivot] = 1;
            for (int at = pivot * Stride; at < (pivot + 1) * Stride; at++)
            {
                (Re[at], Im[at]) = (reciprocal * Re[at], reciprocal * Im[at]);
            }

            for (int row = 0; row < Size; row++)
            {
                if (row != pivot)
                {
                    var factor = this[row, pivot];
                    this[row, pivot] = 0;
                    SubtractRow(row, factor, pivot);
                }
            }
        }

        AddOwnAdjoint(0.5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SubtractRow(int row, Complex factor, int other)
    {
        for (int column = 0; column < Stride; column += Vector<double>.Count)
        {
            int from = (other * Stride) + column,
                to = (row * Stride) + column;
            Vector<double> re = new(Re, from),
                im = new(Im, from);
            (new Vector<double>(Re, to) - (factor.Real * re) + (factor.Imaginary * im)).CopyTo(Re, to);
            (new Vector<double>(Im, to) - (factor.Real * im) - (factor.Imaginary * re)).CopyTo(Im, to);
        }
    }
}
