using Costate.Integration;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Emissions;

namespace Costate.Representations.Kets;

/// <summary>
/// What a <see cref="LowRankEquation"/> keeps of one point. The equations of one solve take turns with it.
/// </summary>
internal sealed class LowRankWorkspace(IStateSpace space, int columns, int jumps, double leastWeight) : IDisposable
{
    /// <inheritdoc cref="InitialKets.LeastWeight"/>
    public double LeastWeight => leastWeight;

    public SmallMatrix W { get; } = new(columns);

    /// <summary>What multiplies Z itself: Ω − Σ rate·B†B/2.</summary>
    public SmallMatrix OfColumns { get; } = new(columns);
    public SmallMatrix H { get; } = new(columns);

    /// <summary>The derivative by S, with its adjoint added.</summary>
    public SmallMatrix SBar { get; } = new(columns);
    public SmallMatrix Scratch { get; } = new(columns);
    public Jump[] Jumps { get; } = [.. Enumerable.Range(0, jumps).Select(_ => new Jump(space, columns))];

    /// <summary>What detectors add to the derivatives by each B and rate, and its value at the point.</summary>
    public (ReducedGradient Gradient, ColumnOperators Now)? Detected { get; set; }

    public void Dispose() => Array.ForEach(Jumps, jump => jump.Dispose());

    internal sealed class Jump(IStateSpace space, int columns) : IDisposable
    {
        public IState Y { get; } = space.NewState();
        public IState YBar { get; } = space.NewState();
        public SmallMatrix M { get; } = new(columns);
        public SmallMatrix B { get; } = new(columns);
        public SmallMatrix MBar { get; } = new(columns);
        public SmallMatrix Weights { get; } = new(columns);
        public double RateBar { get; set; }

        public void Dispose()
        {
            Y.Dispose();
            YBar.Dispose();
        }
    }
}
