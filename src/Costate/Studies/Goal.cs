using Costate.Control;
using Costate.Optimizers;

namespace Costate.Studies;

/// <summary>What a search minimises: the cost, or a smooth stand-in for an ensemble's worst, with a penalty for every member's constraints.</summary>
internal sealed class Goal
{
    private readonly Figures _figures;
    private readonly List<ConstraintPenalty> _penalties;
    private readonly WorstCase? _worst;

    public Goal(Session session, Evaluation start, State? saved)
    {
        _figures = session.Figures;
        CostScale = Math.Abs(_figures.Cost(start.Values)) is > 1e-9 and var size ? size : 1;
        _penalties = [.. session.Members.Select((member, index) => new ConstraintPenalty(member, _figures.Of(index, start.Values), CostScale, 1.0 / session.Members.Count))];
        _worst = _figures.TakesWorst ? new(_figures.MemberCosts(start.Values)) : null;
        Aim = new(_penalties, _worst);
        if (saved is not null)
        {
            _penalties.Zip(saved.Penalties).ToList().ForEach(pair => pair.First.Restore(pair.Second));
            _worst?.Now = saved.Worst!;
        }
    }

    public Aim Aim { get; }

    /// <summary>The size of the cost at the start.</summary>
    public double CostScale { get; }

    public bool IsConstrained => _penalties[0].Nodes.Count > 0;

    public bool HasMultipliers => IsConstrained || _worst is not null;

    public State Save() => new([.. _penalties.Select(penalty => penalty.Save())], _worst?.Now);

    /// <inheritdoc cref="ConstraintPenalty.Correct"/>
    public void Correct(double[] offsets) => Split(offsets).ForEach(each => each.Penalty.Correct(each.Nodes));

    /// <inheritdoc cref="ConstraintPenalty.Violation"/>
    public double Violation(Evaluation at) => Split(at.PenaltyNodes).Max(each => each.Penalty.Violation(each.Nodes));

    /// <inheritdoc cref="ConstraintPenalty.IsSafe"/>
    public bool IsSafe(Evaluation at) => Split(at.PenaltyNodes).TrueForAll(each => each.Penalty.IsSafe(each.Nodes));

    /// <summary>Whether no multiplier has further to go.</summary>
    public bool IsSettled(Evaluation at) =>
        Split(at.PenaltyNodes).TrueForAll(each => each.Penalty.IsSettled(each.Nodes)) && _worst?.IsSettled(_figures.MemberCosts(at.Values)) != false;

    /// <inheritdoc cref="ConstraintPenalty.Update"/>
    public void Update(Evaluation at, bool closing)
    {
        Split(at.PenaltyNodes).ForEach(each => each.Penalty.Update(each.Nodes, closing));
        _worst?.Update(_figures.MemberCosts(at.Values), closing);
    }

    private List<(ConstraintPenalty Penalty, double[] Nodes)> Split(double[] nodes)
    {
        int first = 0;
        return _penalties.ConvertAll(penalty => (penalty, nodes[first..(first += penalty.Nodes.Count)]));
    }

    public sealed record State(ConstraintPenalty.State[] Penalties, WorstCase.State? Worst);
}
