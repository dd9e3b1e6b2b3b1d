using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Costate.Workflows.Spectra;

/// <summary>What the jumps do to dressed levels, with all pulses zero and at t = 0.</summary>
internal sealed class Losses(LoweredProblem lowered)
{
    // Each with the root of its rate.
    private readonly List<SparseMatrix> _jumps = [.. lowered.Problem.Jumps.Select(jump => Matrix(lowered, jump))];

    /// <summary>A jump's operator times the root of its rate.</summary>
    public static SparseMatrix Matrix(LoweredProblem lowered, BoundJump jump)
    {
        double root = Math.Sqrt(Math.Max(0, lowered.Values.Real(Undriven.Coefficient(jump.Rate, lowered.Values))));
        return SparseMatrix.Sum(
            lowered.Basis.Count,
            jump.Dressed.Terms.Select(term =>
                (
                    root * lowered.Values[Undriven.Coefficient(term.Coefficient, lowered.Values)],
                    lowered.Matrices.Of(term.Product)
                )
            )
        );
    }

    public double Rate(LabelledLevel from, LabelledLevel to) =>
        _jumps.Sum(jump => Math.Pow(jump.Between(to.State, from.State).Magnitude, 2));

    public double DecayRate(LabelledLevel level) =>
        _jumps.Sum(jump =>
        {
            var jumped = jump.Apply(level.State);
            KetAlgebra.AddScaled(jumped, -KetAlgebra.Dot(level.State, jumped), level.State);
            return KetAlgebra.Dot(jumped, jumped).Real;
        });

    /// <summary>
    /// The centre and full width of the line from the ground state to each level, from the master equation's action on
    /// the coherences |level⟩⟨ground|. The golden rule would be wrong where lines overlap, as with a broad filter.
    /// </summary>
    public (double Frequency, double Width)[] Lines(LabelledLevel ground, IReadOnlyList<LabelledLevel> levels)
    {
        if (levels.Count == 0)
        {
            return [];
        }

        var generator = Matrix<Complex>.Build.DenseDiagonal(levels.Count, levels.Count, k =>
            new(0, ground.Energy - levels[k].Energy)
        );
        foreach (var jump in _jumps)
        {
            var jumped = levels.Select(level => jump.Apply(level.State)).ToList();
            var fromGround = jump.Apply(ground.State);
            Complex stays = KetAlgebra.Dot(fromGround, ground.State),
                leaves = KetAlgebra.Dot(fromGround, fromGround);
            generator += Matrix<Complex>.Build.Dense(levels.Count, levels.Count, (j, k) =>
                (stays * KetAlgebra.Dot(levels[j].State, jumped[k]))
                - ((KetAlgebra.Dot(jumped[j], jumped[k]) + (j == k ? leaves : 0)) / 2)
            );
        }

        var poles = generator.Evd(Symmetricity.Asymmetric);
        return Array.ConvertAll(
            Pairing.Greedy(levels.Count, levels.Count, (level, pole) =>
                poles.EigenVectors[level, pole].Magnitude / poles.EigenVectors.Column(pole).L2Norm()
            ),
            pole => (-poles.EigenValues[pole].Imaginary, Math.Max(0, -2 * poles.EigenValues[pole].Real))
        );
    }
}
