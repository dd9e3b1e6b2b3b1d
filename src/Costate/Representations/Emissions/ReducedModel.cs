using System.Numerics;
using System.Numerics.Tensors;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Representations.Emissions;

/// <summary>What acts on the columns of Z at one time, in the notation of the low-rank equation.</summary>
internal sealed class ColumnOperators(int columns, int jumps)
{
    /// <summary>For each jump, LZ ≈ ZB†.</summary>
    public SmallMatrix[] B { get; } = [.. Enumerable.Range(0, jumps).Select(_ => new SmallMatrix(columns))];

    /// <summary>Ω.</summary>
    public SmallMatrix Turn { get; } = new(columns);

    public double[] Rates { get; } = new double[jumps];

    /// <summary>All its numbers.</summary>
    public double[][] Parts => field ??= [Rates, .. B.Append(Turn).SelectMany(each => new[] { each.Re, each.Im })];
}

/// <summary>
/// The jumps of a low-rank solve as they act on its columns, against time. They hold all that the state has sent out:
/// this is the matrix product form of its output field, with the columns for the bond.
/// </summary>
/// <param name="columns">The columns of Z.</param>
/// <param name="held">How many of them make up the initial state. The others are spare.</param>
/// <param name="frequencies">The frequency at which each jump mostly turns. B is kept without that phase.</param>
internal sealed class ReducedModel(int columns, int held, double[] frequencies)
{
    /// <summary>The samples in a step.</summary>
    public const int Nodes = 7;

    private static readonly double[] Fractions =
    [
        .. Enumerable.Range(0, Nodes).Select(node => (1 - Math.Cos(Math.PI * node / (Nodes - 1))) / 2),
    ];

    private readonly List<double> _starts = [];
    private readonly List<(double Length, double[][] Samples)> _steps = [];

    public int Columns => columns;

    public int Held => held;

    public IReadOnlyList<double> Frequencies => frequencies;

    /// <summary>Z†Z at the end, scaled to trace 1.</summary>
    public SmallMatrix Final { get; } = new(columns);

    public double Bytes { get; private set; }

    /// <summary>Multiplies a matrix by exp(i·angle).</summary>
    public static void Turn(SmallMatrix matrix, double angle)
    {
        var phase = Tape.Turn(angle);
        for (int k = 0; angle != 0 && k < matrix.Re.Length; k++)
        {
            var value = phase * new Complex(matrix.Re[k], matrix.Im[k]);
            (matrix.Re[k], matrix.Im[k]) = (value.Real, value.Imaginary);
        }
    }

    /// <summary>Adds the next step.</summary>
    /// <param name="from">Its start.</param>
    /// <param name="to">Its end.</param>
    /// <param name="isSmooth">Whether nothing jumps at its start.</param>
    /// <param name="sample">Gives the operators at a share of the step. They may be overwritten.</param>
    public void Append(double from, double to, bool isSmooth, Func<double, ColumnOperators> sample)
    {
        double[] Sample(double fraction)
        {
            var operators = sample(fraction);
            for (int jump = 0; jump < frequencies.Length; jump++)
            {
                Turn(operators.B[jump], frequencies[jump] * (from + (fraction * (to - from))));
            }

            var numbers = new double[operators.Parts.Sum(part => part.Length)];
            int next = 0;
            foreach (double[] part in operators.Parts)
            {
                part.CopyTo(numbers, next);
                next += part.Length;
            }

            Bytes += sizeof(double) * numbers.Length;
            return numbers;
        }

        double[] first = isSmooth ? _steps[^1].Samples[^1] : Sample(0);
        _starts.Add(from);
        _steps.Add((to - from, [first, .. Fractions.Skip(1).Select(Sample)]));
    }

    public void Read(double time, ColumnOperators operators)
    {
        int found = _starts.BinarySearch(time);
        int step = Math.Max(0, found >= 0 ? found : ~found - 1);
        var (length, samples) = _steps[step];
        Span<double> weights = stackalloc double[Nodes];
        LagrangeWeights((time - _starts[step]) / length, weights);
        int next = 0;
        foreach (double[] part in operators.Parts)
        {
            Array.Clear(part);
            for (int node = 0; node < Nodes; node++)
            {
                TensorPrimitives.MultiplyAdd(samples[node].AsSpan(next, part.Length), weights[node], part, part);
            }

            next += part.Length;
        }
    }

    private static void LagrangeWeights(double fraction, Span<double> weights)
    {
        for (int node = 0; node < Nodes; node++)
        {
            double above = 1,
                below = 1;
            for (int other = 0; other < Nodes; other++)
            {
                above *= other == node ? 1 : fraction - Fractions[other];
                below *= other == node ? 1 : Fractions[node] - Fractions[other];
            }

            weights[node] = above / below;
        }
    }
}
