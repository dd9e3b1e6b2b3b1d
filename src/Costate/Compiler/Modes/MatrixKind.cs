using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Modes;

/// <summary>A mode whose energies and operators come from files.</summary>
internal sealed class MatrixKind : IModeKind
{
    // Shares of a matrix's largest element:
    // what a file's digits leave of a Hermitian matrix, and of a forbidden element.
    private const double Asymmetry = 1e-7;
    private const double Noise = 1e-12;

    public string Description => "a matrix mode";

    public IReadOnlyList<string> Keys => ["energies", "operators"];

    public bool IsFinite => true;

    public BoundMode Bind(BindingContext context, ModeEntry entry, int? levels)
    {
        if (!entry.Matrices.Any())
        {
            throw new ProblemException(
                entry.At,
                $"the matrix mode '{entry.Name}' names no file",
                "add energies = { file = \"energies.npy\", unit = \"GHz\" }, "
                    + "or operators = { n = { file = \"n.npy\" } }"
            );
        }

        var device = Read(context, entry);
        levels ??= device.Size;
        if (levels > device.Size)
        {
            throw new ProblemException(
                entry.Levels!.At,
                FormattableString.Invariant($"the files of '{entry.Name}' hold only {device.Size} levels"),
                "lower levels, or export more of them"
            );
        }

        // Levels with energies are the lowest of a real device. Bare matrices are the whole space.
        bool complete = levels == device.Size && (device.Energies is null || device.Size == 2);
        return new(entry.Name, levels, device, complete, entry.At);
    }

    private static Tabulated Tabulate(int size, IEnumerable<Element> elements)
    {
        var all = elements.ToList();
        double largest = all.Select(e => e.Value.Magnitude).DefaultIfEmpty().Max();
        var matrix = new SparseMatrix(size, all.Where(e => e.Value.Magnitude > Noise * largest));
        bool hermitian = SparseMatrix
            .Sum(size, [(1, matrix), (-1, matrix.Adjoint())])
            .Elements.All(e => e.Value.Magnitude <= Asymmetry * largest);
        return new(hermitian ? SparseMatrix.Sum(size, [(0.5, matrix), (0.5, matrix.Adjoint())]) : matrix, hermitian);
    }

    private static IEnumerable<Element> Elements(MatrixEntry matrix) =>
        matrix.Elements.Select(e => e with { Value = e.Value * (matrix.Unit?.Size ?? 1) });

    private static TabulatedDevice Read(BindingContext context, ModeEntry entry)
    {
        var first = entry.Matrices.First();
        int size = first.Rows;
        foreach (var matrix in entry.Matrices)
        {
            var (rows, columns) = (matrix.Rows, matrix.Columns);
            bool isList = columns == 1 && ReferenceEquals(matrix, entry.Energies);
            if (rows != size || (columns != size && !isList))
            {
                string mismatch = FormattableString.Invariant($", but '{first.File.Path}' has {size} levels");
                throw new ProblemException(
                    matrix.At,
                    FormattableString.Invariant(
                        $"'{matrix.File.Path}' is {rows} by {columns}{(rows == size ? "" : mismatch)}"
                    ),
                    "give one energy for each level and square operators of that size, "
                        + "with no header row or index column that looks like data"
                );
            }

            if (matrix.Unit is not null)
            {
                context.Units.Note(matrix.Unit, matrix.At);
            }
        }

        if (entry.Operators.FirstOrDefault(matrix => !Parser.IsName(matrix.Name)) is { } misnamed)
        {
            throw new ProblemException(
                misnamed.At,
                $"an expression could not refer to an operator named '{misnamed.Name}'",
                "use letters, digits and underscores, and begin with a letter"
            );
        }

        return new(
            size,
            entry.Energies is null ? null : Energies(context, entry, size),
            entry.Operators.ToDictionary(
                matrix => matrix.Name,
                matrix => (Tabulate(size, Elements(matrix)), matrix.Unit?.TimePower ?? 0)
            )
        );
    }

    private static Tabulated Energies(BindingContext context, ModeEntry entry, int size)
    {
        var energies = entry.Energies!;
        if (context.Units.HasUnits && energies.Unit?.TimePower != -1)
        {
            throw new ProblemException(
                energies.At,
                $"the energies of '{entry.Name}' need a unit of frequency",
                "add unit = \"GHz\", as for scqubits, or unit = \"rad/ns\" if they include 2 pi"
            );
        }

        var levels = Tabulate(
            size,
            Elements(energies).Select(e => energies.Columns == 1 ? e with { Column = e.Row } : e)
        );
        if (!levels.IsHermitian || !levels.IsDiagonal)
        {
            throw new ProblemException(
                energies.At,
                $"'{energies.File.Path}' must hold real energies, as a list or a diagonal matrix",
                "give any other matrix under operators, and write it as op(mode, name)"
            );
        }

        Complex ground = Elements(energies).Where(e => e is { Row: 0, Column: 0 }).Sum(e => e.Value.Real);
        return levels with
        {
            Matrix = SparseMatrix.Sum(size, [(1, levels.Matrix), (-ground, SparseMatrix.Identity(size))]),
        };
    }
}

/// <summary>A mode from files. Its energies count from level 0, and each operator has a power of time.</summary>
internal sealed record TabulatedDevice(
    int Size,
    Tabulated? Energies,
    IReadOnlyDictionary<string, (Tabulated Operator, int TimePower)> Operators
) : Device
{
    public override IReadOnlyList<Node> Parameters => [];

    public override int MostLevels => Size;
}
