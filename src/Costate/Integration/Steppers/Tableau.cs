using System.Runtime.CompilerServices;

namespace Costate.Integration.Steppers;

/// <summary>An explicit Runge-Kutta method whose last stage is the first of the next step.</summary>
internal sealed class Tableau
{
    /// <param name="order">The order of the solution.</param>
    /// <param name="errorOrder">The power of the step that the error estimate follows.</param>
    /// <param name="stages">The index of the row that gives the solution. Later rows serve only to interpolate.</param>
    /// <param name="rows">The Butcher matrix.</param>
    /// <param name="errors">
    /// The weights of the error estimate, and of a cruder one that tempers it if there is one.
    /// </param>
    /// <param name="extension">What the interpolant adds to the cubic through both ends of the step.</param>
    public Tableau(int order, int errorOrder, int stages, double[][] rows, double[][] errors, double[][] extension)
    {
        Order = order;
        ErrorOrder = errorOrder;
        Stages = stages;
        Rows = rows;
        Errors = errors;
        Nodes = new double[rows.Length];
        for (int stage = 0; stage < rows.Length; stage++)
        {
            double node = rows[stage].Sum();
            Nodes[stage] = Math.Abs(node - 1) < 1e-12 ? 1 : node;
        }

        double[] Blend(double whole, double first, double last) =>
            [
                .. Enumerable
                    .Range(0, stages + 1)
                    .Select(stage =>
                        (whole * At(Weights, stage))
                        + (
                            stage == 0 ? first
                            : stage == stages ? last
                            : 0
                        )
                    ),
            ];
        Interpolant = [Weights, Blend(-1, 1, 0), Blend(2, -1, -1), .. extension];
        Slots = ShareSlots();
    }

    public int Order { get; }
    public int ErrorOrder { get; }
    public int Stages { get; }
    public double[][] Rows { get; }
    public double[][] Errors { get; }
    public double[] Nodes { get; }

    /// <summary>
    /// The weights of the stages in each term of the interpolant but the first, which is the step's start.
    /// </summary>
    public double[][] Interpolant { get; }

    /// <summary>The matrix that holds each stage's derivative. One that nothing reads again lends its place.</summary>
    public int[] Slots { get; }

    public double[] Weights => Rows[Stages];

    /// <summary>The matrices that the stages need, with or without interpolation.</summary>
    public int SlotCount(bool interpolating) => 1 + Slots.Take(interpolating ? Rows.Length : Stages + 1).Max();

    /// <summary>The estimated error, from the sizes of the weighted sums in <see cref="Errors"/>.</summary>
    public double Error(double fine, double crude) =>
        Errors.Length == 1 || fine == 0 ? fine
        : !double.IsFinite(crude) ? double.NaN
        : fine * (fine / double.Hypot(fine, 0.1 * crude));

    /// <summary>Writes the weight of each stage in the solution at a fraction of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WeightsAt(double fraction, Span<double> weights)
    {
        weights.Clear();
        for (int term = 0; term < Interpolant.Length; term++)
        {
            double shape = Shape(term + 1, fraction);
            for (int stage = 0; stage < Interpolant[term].Length; stage++)
            {
                weights[stage] += shape * Interpolant[term][stage];
            }
        }
    }

    /// <summary>What multiplies a term of the interpolant: 1, θ, θ(1 − θ), θ²(1 − θ), and so on.</summary>
    public static double Shape(int term, double fraction)
    {
        double shape = 1;
        for (int k = 0; k < term; k++)
        {
            shape *= k % 2 == 0 ? fraction : 1 - fraction;
        }

        return shape;
    }

    private static double At(double[] row, int stage) => stage < row.Length ? row[stage] : 0;

    private int[] ShareSlots()
    {
        var slots = new int[Rows.Length];
        var lastRead = new List<int>();
        for (int stage = 0; stage < Rows.Length; stage++)
        {
            int own = stage;
            bool keptToTheEnd = stage == 0 || Errors.Concat(Interpolant).Any(row => At(row, own) != 0);
            int free = lastRead.FindIndex(row => row <= own);
            slots[stage] = free >= 0 ? free : lastRead.Count;
            if (free < 0)
            {
                lastRead.Add(0);
            }

            lastRead[slots[stage]] =
                keptToTheEnd || stage == Stages ? int.MaxValue : Array.FindLastIndex(Rows, row => At(row, own) != 0);
        }

        return slots;
    }
}
