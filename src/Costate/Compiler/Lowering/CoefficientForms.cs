using System.Numerics;
using Costate.Backends.Liouville;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>Reads a <see cref="CoefficientForm"/> from a coefficient's formula.</summary>
internal sealed class CoefficientForms(Valuation values)
{
    // A formula can use a node many times over.
    private readonly Dictionary<Node, double> _frequencies = [];

    public CoefficientForm Of(Node coefficient) =>
        new(
            Frequency(coefficient),
            Frequency(coefficient) == 0 ? Axis(coefficient) : null,
            coefficient.Has(Traits.Time | Traits.Free) ? null : values[coefficient],
            coefficient.Has(Traits.Time)
        );

    // Any frequency would be right, since what it misses stays in the envelope. Of a sum, one tone stands for all.
    private double Frequency(Node node)
    {
        if (node.IsReal || !node.Has(Traits.Time))
        {
            return 0;
        }

        if (!_frequencies.TryGetValue(node, out double frequency))
        {
            _frequencies[node] = frequency = node.Op switch
            {
                Op.Carrier => -values.Real(node.A!),
                Op.Exp => Slope(node.A!)?.Imaginary ?? 0,
                Op.Conj => -Frequency(node.A!),
                Op.Pulse => Frequency(node.A!),
                Op.Multiply => Frequency(node.A!) + Frequency(node.B!),
                Op.Add => Frequency(node.A!) is var first && first != 0 ? first : Frequency(node.B!),
                _ => 0,
            };
        }

        return frequency;
    }

    /// <summary>The derivative by time of a node that is linear in it.</summary>
    private Complex? Slope(Node node) =>
        node.Op switch
        {
            _ when !node.Has(Traits.Time) => Complex.Zero,
            Op.Time => Complex.One,
            Op.Add => Slope(node.A!) + Slope(node.B!),
            Op.Multiply when !node.A!.Has(Traits.Time) => values[node.A] * Slope(node.B!),
            Op.Multiply when !node.B!.Has(Traits.Time) => values[node.B] * Slope(node.A),
            _ => null,
        };

    private Complex? Axis(Node node)
    {
        if (node.IsReal)
        {
            return Complex.One;
        }

        if (node.Has(Traits.Time | Traits.Free))
        {
            return node.Op == Op.Multiply && Axis(node.A!) is { } first ? first * Axis(node.B!) : null;
        }

        return values[node] == 0 ? Complex.One : values[node] / values[node].Magnitude;
    }
}
