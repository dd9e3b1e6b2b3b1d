using System.Numerics.Tensors;
using Costate.Workflows.Spectra;

namespace Costate.Workflows.Floquet;

/// <summary>Quasienergies, and their modes at the start of a period, which are real there.</summary>
internal sealed record FloquetModes(double[] Energies, double[][] Vectors)
{
    public int Count => Energies.Length;

    public double Overlap(int own, FloquetModes other, int theirs) =>
        Math.Abs(TensorPrimitives.Dot<double>(Vectors[own], other.Vectors[theirs]));

    public FloquetModes InOrder(int[] order) =>
        new(Array.ConvertAll(order, mode => Energies[mode]), Array.ConvertAll(order, mode => Vectors[mode]));

    /// <summary>These modes, each in the place of the earlier one that it overlaps most.</summary>
    public FloquetModes Continuing(FloquetModes earlier)
    {
        // A mode can hold over half of only one other, so most need no contest.
        var order = new int[Count];
        List<int> open = [],
            free = [.. Enumerable.Range(0, Count)];
        for (int branch = 0; branch < Count; branch++)
        {
            int place = free.FindIndex(mode => earlier.Overlap(branch, this, mode) > 0.71);
            if (place < 0)
            {
                open.Add(branch);
                continue;
            }

            order[branch] = free[place];
            free.RemoveAt(place);
        }

        if (open.Count > 0)
        {
            int[] rest = Pairing.Greedy(open.Count, free.Count, (j, k) => earlier.Overlap(open[j], this, free[k]));
            for (int k = 0; k < rest.Length; k++)
            {
                order[open[k]] = free[rest[k]];
            }
        }

        return InOrder(order);
    }

    /// <summary>The mean number of the undriven level in a mode.</summary>
    public double MeanLevel(int mode, FloquetModes undriven) =>
        Enumerable.Range(0, Count).Sum(level => level * Math.Pow(Overlap(mode, undriven, level), 2));
}
