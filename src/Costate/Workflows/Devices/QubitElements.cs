using Costate.Compiler.Binding;
using Costate.Numerics.LinearAlgebra;
using Costate.Workflows.Spectra;

namespace Costate.Workflows.Devices;

/// <summary>What the operators of the jumps do to dressed g and e. They turn measured rates into bare ones.</summary>
/// <param name="Lowering">⟨g|q|e⟩.</param>
/// <param name="Emission">The same of the outer oscillator, with the root of κ.</param>
/// <param name="Dephasing">The width that n(q) gives the qubit's line, over its rate.</param>
internal sealed record QubitElements(double Lowering, double Emission, double Dephasing)
{
    public static QubitElements Of(BareDevice circuit, int digits)
    {
        var draft = new ProblemDraft(circuit with { Decays = false, PurcellCancellation = 0 }, digits);
        draft.Builder.Jump("lowering", draft.Qubit, 1 / Physics.Nanoseconds(1));
        draft.Builder.Jump("level", draft.Qubit.Number, 1 / Physics.Nanoseconds(1));
        var problem = ProblemBinder.Bind(draft.Build());
        var levels = Diagonalizer.Converge(problem, 2, default);
        var (g, e) = (levels[levels.Label()]!.State, levels[levels.Label((0, 1))]!.State);

        SparseMatrix Jump(Index place) => Losses.Matrix(levels.Lowered, problem.Jumps[place]);
        var (fromG, fromE) = (Jump(^1).Apply(g), Jump(^1).Apply(e));
        var stays = KetAlgebra.Dot(e, fromE) * KetAlgebra.Dot(fromG, g);
        var lowering = Jump(^2).Between(g, e);
        return new(
            lowering.Magnitude,
            circuit.HasResonator ? (Jump(0).Between(g, e) / lowering).Real * lowering.Magnitude : 0,
            (KetAlgebra.Dot(fromG, fromG) + KetAlgebra.Dot(fromE, fromE) - (2 * stays)).Real
        );
    }
}
