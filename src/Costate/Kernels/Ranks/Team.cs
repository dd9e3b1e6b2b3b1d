namespace Costate.Kernels.Ranks;

/// <summary>This rank and those after it that are at its disposal.</summary>
internal sealed class Team(Cluster cluster, int count)
{
    private readonly Lock _inUse = new();

    public Cluster Cluster { get; } = cluster;

    /// <summary>How many they are. A thread that has already divided the team is left with itself.</summary>
    public int Count => _inUse.IsHeldByCurrentThread ? 1 : count;

    /// <summary>Divides the team into groups of nearly equal size. Other threads wait their turn, so timing never changes who does what.</summary>
    public Groups Divide(int groups)
    {
        int ranks = Count;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(groups, ranks);
        _inUse.Enter();
        return new(Cluster, ranks, groups, _inUse);
    }
}

/// <summary>A divided team. This rank leads group 0, and hires the first rank of each other.</summary>
internal sealed class Groups(Cluster cluster, int ranks, int count, Lock inUse) : IDisposable
{
    private readonly List<Employee> _engaged = [];

    public int Count { get; } = count;

    public Team Own { get; } = new(cluster, ranks / count);

    /// <summary>All the ranks again, for when no group is at work.</summary>
    public Team Whole { get; } = new(cluster, ranks);

    /// <summary>Hires a group for one service, until the answer is disposed.</summary>
    public Employee Hire(int group, IService service, CancellationToken cancellation) =>
        new(cluster.Wire, cluster.Wire.Rank + Start(group), new(service, Start(group + 1) - Start(group)), cancellation);

    /// <summary>Hires every group but the first, until the division ends.</summary>
    public IReadOnlyList<Employee> HireOthers(Func<int, IService> service, CancellationToken cancellation)
    {
        for (int group = 1; group < Count; group++)
        {
            _engaged.Add(Hire(group, service(group), cancellation));
        }

        return _engaged;
    }

    public void Dispose()
    {
        // All hear of it before any is waited for.
        _engaged.ForEach(employee => employee.Dismiss());
        _engaged.ForEach(employee => employee.Dispose());
        inUse.Exit();
    }

    private int Start(int group) => (int)((long)group * ranks / Count);
}
