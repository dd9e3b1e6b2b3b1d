namespace Costate.Kernels.Ranks;

/// <summary>Consecutive ranks that act in step. Messages go along a binary tree, so sums are added in a fixed order.</summary>
internal sealed class Circle(Wire wire, int first, int count)
{
    private double[] _arriving = [];

    public Wire Wire { get; } = wire;

    public int First { get; } = first;

    public int Count { get; } = count;

    /// <summary>This rank's number among them.</summary>
    public int Place { get; } = wire.Rank - first;

    private int Parent => First + ((Place - 1) / 2);

    private int FirstChild => First + (2 * Place) + 1;

    private int ChildrenEnd => Math.Min(FirstChild + 2, First + Count);

    /// <summary>Gives every rank the first one's values.</summary>
    public void Broadcast<T>(Span<T> values)
        where T : unmanaged
    {
        if (Place > 0)
        {
            Wire.Receive(Parent, Channel.Calls, values);
        }

        for (int child = FirstChild; child < ChildrenEnd; child++)
        {
            Wire.Send<T>(child, Channel.Calls, values);
        }
    }

    /// <summary>Gives the first rank the sum of everyone's values.</summary>
    public void Sum(Span<double> values)
    {
        _arriving = _arriving.Length < values.Length ? new double[values.Length] : _arriving;
        for (int child = FirstChild; child < ChildrenEnd; child++)
        {
            Wire.Receive(child, Channel.Sums, _arriving.AsSpan(0, values.Length));
            for (int k = 0; k < values.Length; k++)
            {
                values[k] += _arriving[k];
            }
        }

        if (Place > 0)
        {
            Wire.Send<double>(Parent, Channel.Sums, values);
        }
    }
}
