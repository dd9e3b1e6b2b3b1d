using Costate.Language.Graphs;
using Costate.Numerics.Threading;
using Costate.Solving.Remote;
using Costate.Solving.Series;

namespace Costate.Solving.Solves;

/// <summary>Runs the solves of one evaluation, on this rank's threads and beside those of other ranks.</summary>
/// <param name="solves">This rank's part.</param>
/// <param name="atOnce">How many the memory allows at the same time.</param>
/// <param name="groups">The other ranks.</param>
/// <param name="request">The evaluation.</param>
/// <param name="recording">What they fill in.</param>
/// <param name="owned">All that they hold, to be disposed of from the top.</param>
internal sealed class SolveBatch(
    IReadOnlyList<ISolve> solves,
    int atOnce,
    SolveGroups groups,
    EvaluationRequest request,
    Recording recording,
    Stack<IDisposable> owned
) : IDisposable
{
    private WorkerPool Workers => groups.Own.Resources.Workers;

    public ForwardSummary Forward()
    {
        Workers.ForEach(solves.Count, index => solves[index].Forward(), atOnce);
        var withErrors = request.Has(EvaluationFlags.StepErrors) ? recording.Records : [];
        var own = ForwardSummary.Of(solves, withErrors, groups.Own.Problem);
        return groups.Exchange([.. recording.Records], own, request.Has(EvaluationFlags.Gradient));
    }

    /// <summary>Runs the backward passes, and adds what they find in a fixed order.</summary>
    public void Backward(Adjoints adjoints)
    {
        var parts = new Adjoints[solves.Count];
        Workers.ForEach(solves.Count, index => parts[index] = solves[index].Backward(), atOnce);
        groups.Gather(parts, recording.Values, adjoints);
    }

    public void Dispose() => owned.DisposeAll();
}

internal static class Disposables
{
    public static void DisposeAll(this Stack<IDisposable> owned)
    {
        while (owned.TryPop(out var last))
        {
            last.Dispose();
        }
    }
}
