using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// Keeps a branch on its own level through a crossing that is many photons wide. Rung by rung it would bend into the
/// other level, and an ionised transmon would count as e. So it changes sides where the two mean levels meet.
/// </summary>
internal sealed class BranchCrossings(Eigenbasis eigen, Basis basis, int mode)
{
    // Dressing alone moves a mean level by less than this with each photon.
    private const double SlowestCrossing = 0.02;

    private readonly Dictionary<int, double> _meanLevels = [];

    /// <summary>Exchanges the weights of two eigenstates that have just crossed.</summary>
    /// <param name="level">The branch.</param>
    /// <param name="below">An eigenstate of its last rung.</param>
    /// <param name="reached">The eigenstates that one more quantum leads to.</param>
    public (int Eigenstate, double Weight)[] Passed(int level, int below, (int Eigenstate, double Weight)[] reached)
    {
        if (reached.Length < 2)
        {
            return reached;
        }

        int own = reached.Index().MaxBy(each => each.Item.Weight).Index;
        double mean = MeanLevel(reached[own].Eigenstate);
        double move = Math.Abs(mean - MeanLevel(below));

        // The two have met if they are within two moves, and the move came from their mixing if the other's share is
        // at least (move / their distance)². Neighbouring levels mix without crossing.
        bool HasCrossed((int Eigenstate, double Weight) other) =>
            other.Weight > Math.Pow(move / basis.Levels[mode], 2) * reached[own].Weight
            && Math.Abs(MeanLevel(other.Eigenstate) - mean) < 2.5 * move
            && Math.Abs(MeanLevel(other.Eigenstate) - level) < Math.Abs(mean - level) - 1e-9;
        if (move < SlowestCrossing || Math.Abs(mean - level) < 0.75)
        {
            return reached;
        }

        foreach (var (place, other) in reached.Index().Where(each => HasCrossed(each.Item)).Take(1).ToList())
        {
            (reached[place].Weight, reached[own].Weight) = (reached[own].Weight, other.Weight);
        }

        return reached;
    }

    private double MeanLevel(int eigenstate)
    {
        if (!_meanLevels.TryGetValue(eigenstate, out double mean))
        {
            var block = eigen.BlockOf(eigenstate);
            foreach (var (state, amplitude) in block.States.Zip(block.Vectors[eigen.PlaceOf(eigenstate)]))
            {
                mean += basis.States[state][mode] * amplitude.Magnitude * amplitude.Magnitude;
            }

            _meanLevels[eigenstate] = mean;
        }

        return mean;
    }
}
