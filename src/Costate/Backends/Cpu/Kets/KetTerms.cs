using System.Numerics;

namespace Costate.Backends.Cpu.Kets;

/// <summary>
/// An operator and its adjoint, each cut when it is first used. A displaced frame gives several terms the same matrix,
/// so those are cut once, under the first of their coefficients.
/// </summary>
internal sealed class KetTerms<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly List<GeneratorTerm> _distinct = [];
    private readonly KetLayout _layout;
    private KetOperator<T>? _plain;
    private KetOperator<T>? _adjoint;

    public KetTerms(IReadOnlyList<GeneratorTerm> terms, KetLayout layout)
    {
        _layout = layout;
        Coefficients = new (int, int)[terms.Count];
        foreach (var (index, term) in terms.Index())
        {
            var same = _distinct.Find(other => other.Matrix.Elements.AsSpan().SequenceEqual(term.Matrix.Elements));
            if (same is null)
            {
                _distinct.Add(term);
            }

            Coefficients[index] = (term.Coefficient, (same ?? term).Coefficient);
        }
    }

    /// <summary>Each term's coefficient, and that under which its matrix is cut.</summary>
    public (int Own, int Shared)[] Coefficients { get; }

    public KetOperator<T> Plain => _plain ??= new(_distinct, _layout.Dimension, _layout.Width);

    public KetOperator<T> Adjoint =>
        _adjoint ??= new(GeneratorTerm.Adjoints(_distinct), _layout.Dimension, _layout.Width);

    public void Dispose()
    {
        _plain?.Dispose();
        _adjoint?.Dispose();
    }
}
