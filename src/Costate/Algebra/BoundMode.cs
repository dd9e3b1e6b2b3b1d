using Costate.Expressions.Graphs;

namespace Costate.Algebra;

/// <summary>A mode. Without <paramref name="Levels"/> the solver chooses its basis.</summary>
internal sealed record BoundMode(string Name, int? Levels, TransmonDevice? Device, bool IsQubit, SourcePosition? At);

internal sealed record TransmonDevice(Node Ec, Node Ej, Node OffsetCharge)
{
    public IEnumerable<(DeviceParameter Kind, Node Node)> Free =>
        new (DeviceParameter Kind, Node Node)[] { (DeviceParameter.Ec, Ec), (DeviceParameter.Ej, Ej), (DeviceParameter.OffsetCharge, OffsetCharge) }
            .Where(parameter => parameter.Node.Has(Traits.Free));
}
