using Costate.Language.Graphs;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>A forward pass whose backward pass can follow.</summary>
internal interface ISolve : IDisposable
{
    /// <summary>The steps of the forward pass.</summary>
    long Steps { get; }

    /// <summary>
    /// What the errors estimated for those steps may add up to in a record; 0 if it is another solve's.
    /// </summary>
    double StepError(Record record);

    /// <summary>The largest weight that a state had at the edge of a mode's levels; 0 if it saw no state.</summary>
    double EdgeWeight(int mode) => 0;

    /// <summary>The states and modes whose displacement did more harm than good.</summary>
    IEnumerable<(int State, int Mode)> WorseDisplaced => [];

    /// <summary>What a state lacks at the end for want of rank, by its cause; empty if it is held whole.</summary>
    double[] LostWeights => [];

    /// <summary>What may have left the basis, for each of its axes; empty unless asked for.</summary>
    double[] DiscardedWeights => [];

    /// <summary>About how far a record's readings can differ between states; 0 if it is another solve's.</summary>
    double Range(Record record);

    /// <summary>Integrates, and fills in the records.</summary>
    void Forward();

    /// <summary>Takes the records' seeds and sources back, and returns what they add to the gradient.</summary>
    Adjoints Backward();
}
