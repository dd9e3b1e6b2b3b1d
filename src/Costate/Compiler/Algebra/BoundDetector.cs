using Costate.Language.Definitions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Algebra;

/// <summary>
/// A detector of the signal X = √η ∫ (w* c + w c†) dt plus noise of variance ∫ |w|² dt, where c is a jump operator
/// times the root of its rate.
/// </summary>
internal sealed class BoundDetector
{
    public required DetectorEntry Entry { get; init; }

    /// <summary>The place of its jump among the problem's.</summary>
    public required int Jump { get; init; }

    public required IReadOnlyList<DetectedState> States { get; init; }

    /// <summary>√η times the root of the jump's rate.</summary>
    public required Node Coupling { get; init; }

    /// <summary>The series w(t). Their real combinations are the axes of the signal.</summary>
    public required IReadOnlyList<Node> Weights { get; init; }

    /// <summary>The modes in whose levels its states differ.</summary>
    public required IReadOnlyList<int> QubitModes { get; init; }

    public IEnumerable<Node> Series =>
        [Coupling, .. Weights, .. States.SelectMany(state => new[] { state.Field, state.Emission })];
}

/// <summary>One of the states that a detector tells apart.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Field">The mean of the jump operator.</param>
/// <param name="Emission">The reading of an <see cref="EmissionObservable"/>.</param>
/// <param name="Label">The product or dressed ket that it is, if it is one.</param>
internal sealed record DetectedState(string Name, Node Field, Node Emission, KetTerm? Label);

/// <summary>All that a state sends out through its jumps. It has no value; a detector asks its solve for it.</summary>
internal sealed record EmissionObservable : Observable;

/// <summary>
/// The probability that a shot from one of a detector's states is read as another; without an entry, the readout error.
/// </summary>
internal sealed record ShotProbability(BoundDetector Detector, (int From, int To)? Entry) : IHasInputs
{
    public IEnumerable<Node> Inputs => Detector.Series;

    public static bool IsBeneath(Node node) => Node.AllBeneath(node).Exists(part => part.Payload is ShotProbability);

    /// <summary>What an entry of the assignment matrix counts in it.</summary>
    public double Share(int from, int to) =>
        Entry switch
        {
            null => from == to ? 0 : 1.0 / Detector.States.Count,
            var entry => entry == (from, to) ? 1 : 0,
        };
}
