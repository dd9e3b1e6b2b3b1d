using System.Numerics;
using Costate.Kernels.Cpu;

namespace Costate.Kernels.Ranks;

/// <summary>The first ranks of a team, holding the matrices of one basis in row blocks of equal area. It serves one solve at a time.</summary>
internal sealed class SplitRows : IDisposable
{
    private readonly Groups _groups;
    private readonly RowKeeper _keeper;
    private readonly Crew _crew;
    private readonly SparseMatrix?[] _sparse = new SparseMatrix?[RowKeeper.SparsePlaces];
    private int _loaded;
    private int _made;

    /// <param name="team">The ranks.</param>
    /// <param name="blocks">See <see cref="Blocks"/>.</param>
    /// <param name="crew">This rank's threads.</param>
    /// <param name="threads">The most threads of each other rank; its share of the cores by default.</param>
    public SplitRows(Team team, RowBlock[] blocks, Crew crew, int? threads)
    {
        var (cluster, first) = (team.Cluster, team.Cluster.Wire.Rank);
        (_crew, _keeper) = (crew, new(new(blocks, new(cluster.Wire, first, blocks.Length)), cluster.VectorBits, crew));
        _groups = team.Divide(team.Count);
        _groups.HireOthers(_ => new Keeping(blocks, first, threads), CancellationToken.None);
    }

    /// <summary>The blocks of up to so many ranks. They start on whole vectors of either precision.</summary>
    public static RowBlock[] Blocks(int dimension, int ranks, int vectorBits)
    {
        int grain = vectorBits / 8 / sizeof(float);
        return RowBlock.OfEqualArea(dimension, Math.Min(ranks, (dimension + grain - 1) / grain), grain);
    }

    /// <summary>Dense operators are as large as ρ and need all of it, so splitting would spare nothing.</summary>
    public static bool Suits(Generator generator) => !new GeneratorParts(generator, dual: false).HasDense;

    public IBackend Create(Generator generator, BackendNeeds needs) =>
        Suits(generator) ? new SplitBackend(this, Make(new(CallKind.NewBackend), (generator, needs)), generator.Dimension) : CpuBackend.Create(generator, needs, _crew);

    /// <summary>Makes an object on every rank, and returns its number.</summary>
    public int Make(Call call, object? argument = null)
    {
        Run(call with { Target = ++_made }, [], argument);
        return _made;
    }

    public void Free(int number) => Run(new(CallKind.Free, target: number), []);

    /// <summary>Where every rank has a sparse matrix. An observable is read at each step, but travels once.</summary>
    public int PlaceOf(SparseMatrix matrix)
    {
        int place = Array.IndexOf(_sparse, matrix);
        if (place < 0)
        {
            _sparse[place = _loaded] = matrix;
            _loaded = (_loaded + 1) % _sparse.Length;
            Run(new(CallKind.LoadSparse, target: matrix.Dimension) { Number = place }, [], matrix);
        }

        return place;
    }

    public Complex[,]? Run(Call call, Span<Complex> values, object? argument = null)
    {
        _keeper.Execute(ref call, values, argument, out var whole);
        return whole;
    }

    public void Dispose()
    {
        Run(new(CallKind.End), []);
        _keeper.Dispose();
        _groups.Dispose();
    }

    private sealed record Keeping(RowBlock[] Blocks, int First, int? Threads) : IService
    {
        public void Perform(Employer employer, Team team)
        {
            var circle = new Circle(team.Cluster.Wire, First, Blocks.Length);
            if (circle.Place < circle.Count)
            {
                var crew = new Crew(Math.Min(Threads ?? team.Cluster.Threads, Environment.ProcessorCount));
                using var keeper = new RowKeeper(new(Blocks, circle), team.Cluster.VectorBits, crew);
                crew.ForEach(1, _ => keeper.Follow());
            }
        }
    }
}
