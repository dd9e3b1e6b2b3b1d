using System.Numerics;
using System.Reflection;
using Costate.Accuracy.Solutions;
using Costate.IO.Problems;
using Costate.Solving.Histories;
using PureHDF;
using PureHDF.Selections;

namespace Costate.IO.Runs;

/// <summary>
/// data.h5: series, pulses and density matrices, in ns and rad/ns and in the frame in which the Hamiltonian was
/// written.
/// </summary>
internal static class DataFile
{
    public static void Write(Stream stream, Solution solution, Optimization? optimization)
    {
        var dynamics = solution.Dynamics!;
        var file = new H5File
        {
            ["series"] = Named(solution.Series, series => series.Key, series => Sampled(series.Value)),
            ["pulses"] = Named(dynamics.Pulses, pulse => pulse.Name, Pulse),
            Attributes =
            {
                ["format"] = Keywords.FormatVersion,
                ["title"] = dynamics.Title,
                ["time_unit"] = dynamics.HasUnits ? "ns" : "1",
            },
        };
        if (optimization is not null)
        {
            file["start_pulses"] = Named(optimization.Start.Dynamics?.Pulses ?? [], pulse => pulse.Name, Pulse);
            file["cost"] = optimization.History.Select(iteration => iteration.Cost).ToArray();
        }

        var large = new List<(H5Dataset<Pair[]> Dataset, Complex[,] Rho)>();
        if (dynamics.Histories is { } histories)
        {
            file["modes"] = histories.Modes.Select(mode => mode.Name).ToArray();
            file["basis"] = Shaped(
                histories.Basis.States.SelectMany(levels => levels),
                histories.Basis.Count,
                histories.Modes.Count
            );
            file["states"] = Named(histories.States, state => state.Name, state => State(histories, state, large));
        }

        using var writer = file.BeginWrite(stream, new(FieldNameMapper: FieldName));
        large.ForEach(each => WriteRows(writer, each.Dataset, each.Rho));
    }

    /// <summary>Reads the snapshots of each mode of each state, in the order given.</summary>
    public static List<List<List<Snapshot>>> ReadSnapshots(
        string path,
        IEnumerable<string> states,
        IEnumerable<string> modes
    )
    {
        try
        {
            using var file = H5File.Open(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.Read | FileShare.Delete,
                new(FieldNameMapper: FieldName)
            );
            return
            [
                .. states.Select(state =>
                    modes.Select(mode => Snapshots(file.Group($"states/{state}/modes/{mode}/reduced"))).ToList()
                ),
            ];
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // PureHDF throws plain exceptions.
            throw new ProblemException(
                null,
                $"cannot read '{path}': {fault.Message}",
                "restore the file, or remove it for a report without Wigner functions"
            );
        }
    }

    private static List<Snapshot> Snapshots(IH5Group group)
    {
        var elements = group.Dataset("rho").Read<Pair[]>();
        var displacements = group.Dataset("displacement").Read<Pair[]>();
        int levels = (int)group.Dataset("rho").Space.Dimensions[1];
        var snapshots = new List<Snapshot>();
        foreach (var (index, time) in group.Dataset("time").Read<double[]>().Index())
        {
            var rho = new Complex[levels, levels];
            for (int place = 0; place < rho.Length; place++)
            {
                rho[place / levels, place % levels] = elements[(index * rho.Length) + place].ToComplex();
            }

            snapshots.Add(new(time, rho, displacements[index].ToComplex()));
        }

        return snapshots;
    }

    private static H5Group State(
        StateHistories histories,
        StateHistory state,
        List<(H5Dataset<Pair[]>, Complex[,])> large
    )
    {
        var group = new H5Group
        {
            ["time"] = histories.Times,
            ["displacement"] = Pairs(state.Modes.Select(mode => mode.Snapshots[^1].Displacement)),
            ["modes"] = Named(histories.Modes.Zip(state.Modes), each => each.First.Name, each => Mode(each.Second)),
        };
        if (state.Rho is not null)
        {
            var rho = new H5Dataset<Pair[]>(fileDims: [(ulong)histories.Basis.Count, (ulong)histories.Basis.Count]);
            group["rho"] = rho;
            large.Add((rho, state.Rho));
        }

        if (state.Kets is { } kets)
        {
            group["kets"] = Shaped(Pairs(kets.SelectMany(ket => ket)), kets.Length, histories.Basis.Count);
        }

        return group;
    }

    private static H5Group Mode(ModeHistory mode)
    {
        var group = new H5Group
        {
            ["n"] = mode.MeanLevels.ToArray(),
            ["field"] = Pairs(mode.Fields),
            ["reduced"] = new H5Group
            {
                ["time"] = mode.Snapshots.Select(snapshot => snapshot.Time).ToArray(),
                ["rho"] = Stacked(mode.Snapshots),
                ["displacement"] = Pairs(mode.Snapshots.Select(snapshot => snapshot.Displacement)),
            },
        };
        if (mode.Populations.Count > 0)
        {
            group["populations"] = Shaped(
                mode.Populations.SelectMany(populations => populations),
                mode.Populations.Count,
                mode.Populations[0].Length
            );
        }

        return group;
    }

    // Snapshots that end at their last occupied level are padded with zeros.
    private static H5Dataset Stacked(List<Snapshot> snapshots)
    {
        int levels = snapshots.Max(snapshot => snapshot.Rho.GetLength(0));
        var elements =
            from snapshot in snapshots
            from row in Enumerable.Range(0, levels)
            from column in Enumerable.Range(0, levels)
            select new Pair(Math.Max(row, column) < snapshot.Rho.GetLength(0) ? snapshot.Rho[row, column] : 0);
        return Shaped(elements, snapshots.Count, levels, levels);
    }

    private static H5Group Pulse(PulseTrace pulse)
    {
        var group = Sampled(pulse.Envelope);
        if (pulse.Pixels is not null)
        {
            group["pixels"] = Sampled(pulse.Pixels);
        }

        if (pulse.Carrier is { } carrier)
        {
            group.Attributes["carrier"] = carrier;
        }

        return group;
    }

    private static H5Group Sampled(TimeSeries series) =>
        new()
        {
            ["time"] = series.Times.ToArray(),
            ["value"] = series.IsReal ? series.Values.Select(value => value.Real).ToArray() : Pairs(series.Values),
            Attributes = { ["time_power"] = series.TimePower },
        };

    // A row at a time, so that a large matrix is never in memory twice.
    private static void WriteRows(H5NativeWriter writer, H5Dataset<Pair[]> dataset, Complex[,] rho)
    {
        var pairs = new Pair[rho.GetLength(1)];
        for (int row = 0; row < rho.GetLength(0); row++)
        {
            for (int column = 0; column < pairs.Length; column++)
            {
                pairs[column] = new(rho[row, column]);
            }

            writer.Write(
                dataset,
                pairs,
                fileSelection: new HyperslabSelection(2, [(ulong)row, 0], [1, (ulong)pairs.Length])
            );
        }
    }

    private static H5Group Named<T>(IEnumerable<T> items, Func<T, string> name, Func<T, H5Group> describe)
    {
        var group = new H5Group();
        foreach (var item in items)
        {
            group[name(item)] = describe(item);
        }

        return group;
    }

    private static H5Dataset Shaped<T>(IEnumerable<T> values, params int[] shape) =>
        new(values.ToArray(), fileDims: [.. shape.Select(length => (ulong)length)]);

    private static string FieldName(FieldInfo field) => field.Name.ToLowerInvariant();

    private static Pair[] Pairs(IEnumerable<Complex> values) => [.. values.Select(value => new Pair(value))];

    /// <summary>h5py takes a compound of the fields r and i for a complex number.</summary>
    private struct Pair(Complex value)
    {
        public double R = value.Real;
        public double I = value.Imaginary;

        public readonly Complex ToComplex() => new(R, I);
    }
}
