namespace Costate.Workflows.Floquet;

/// <summary>The mean level and the quasienergy of each branch, at each number of photons.</summary>
internal sealed record BranchDiagram(double[] Photons, double[][] MeanLevels, double[][] Quasienergies)
{
    private const int MostPoints = 400;
    private const int FewestBranches = 12;

    /// <summary>The branches up to a little above the highest that a crossing leads to.</summary>
    public static BranchDiagram Of(Transitions transitions)
    {
        var (walk, carrier) = (transitions.Converged.Walk, transitions.Probed.Carrier);
        var undriven = walk.Points[0];
        int stride = (walk.Points.Count + MostPoints - 1) / MostPoints;
        int[] places = [.. Enumerable.Range(0, walk.Points.Count).Where(place => place % stride == 0)];
        int highest = transitions.Crossings.Select(each => each.To + 3).Append(FewestBranches).Max();
        double[][] Each(Func<FloquetModes, int, double> value) =>
            [
                .. Enumerable
                    .Range(0, Math.Min(highest, undriven.Count))
                    .Select(branch => Array.ConvertAll(places, k => Math.Round(value(walk.Points[k], branch), 5))),
            ];
        return new(
            Array.ConvertAll(places, place => Math.Round(Math.Pow(place * walk.Step, 2), 5)),
            Each((modes, branch) => modes.MeanLevel(branch, undriven)),
            Each((modes, branch) => Math.IEEERemainder(modes.Energies[branch] - undriven.Energies[0], carrier))
        );
    }
}
