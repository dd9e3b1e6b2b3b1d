using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>One part of a low matrix element of one mode's operator, as the free variables change it.</summary>
internal sealed class ModeElement(BoundMode mode, Product product, int row, int column, bool imaginary) : IComputed
{
    private const int Levels = 8;

    public IEnumerable<Node> Inputs => product.Variables(_ => mode);

    /// <summary>⟨row|product|column⟩.</summary>
    public static Node Of(BoundMode mode, Product product, int row, int column, Valuation start)
    {
        var (graph, real) = (start.Graph, new ModeElement(mode, product, row, column, imaginary: false));
        return real.Inputs.Any()
            ? graph.Computed(real)
                + (Complex.ImaginaryOne * graph.Computed(new ModeElement(mode, product, row, column, imaginary: true)))
            : graph.Constant(real.In(real.MatricesAt(start), product));
    }

    public (double Value, IReadOnlyDictionary<Node, double> Slopes) Compute(Valuation values)
    {
        var matrices = MatricesAt(values);
        double Part(Product of) => imaginary ? In(matrices, of).Imaginary : In(matrices, of).Real;
        return (Part(product), Inputs.ToDictionary(by => by, by => product.Derivatives(by, _ => mode).Sum(Part)));
    }

    private ModeMatrices MatricesAt(Valuation values) => new(mode, Math.Min(mode.Levels ?? Levels, Levels), values);

    private Complex In(ModeMatrices matrices, Product of) =>
        Array.Find(matrices.Of(of.Factors).Elements, e => e.Row == row && e.Column == column).Value;
}
