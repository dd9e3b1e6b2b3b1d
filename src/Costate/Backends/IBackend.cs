using System.Numerics;
using Costate.Integration;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Backends;

internal enum MapKind
{
    /// <summary>The whole Lindbladian.</summary>
    Lindblad,

    /// <summary>Σ rate·JρJ† alone.</summary>
    Jumps,

    /// <summary>MρM† with M = 1 + factor·G.</summary>
    Kraus,
}

/// <summary>A linear map of Hermitian matrices that a generator defines, or its dual.</summary>
internal readonly record struct Map(MapKind Kind, bool Dual, Complex Factor = default);

/// <summary>Which maps a back end must prepare beyond the plain Lindbladian, and whether in single precision.</summary>
internal readonly record struct BackendNeeds(bool Dual, bool Kraus, bool Single = false)
{
    /// <summary>
    /// Whether the matrices are small and read at every stage, so that waiting for a device would cost more than it
    /// saves.
    /// </summary>
    public bool OnHost { get; init; }
}

/// <summary>
/// A device's memory. A running solve must fit in it; checkpoints and stored steps go on to the host when it is full.
/// </summary>
/// <param name="Name">The device, for messages.</param>
/// <param name="Bytes">How much of it may be used.</param>
/// <param name="LargestBuffer">The most that one matrix may take.</param>
/// <param name="IsHostMemory">Whether it is a part of the host's memory, and so adds nothing to it.</param>
internal sealed record Card(string Name, double Bytes, double LargestBuffer, bool IsHostMemory);

/// <summary>The bytes of one packed matrix, of one operand, and of a back end itself.</summary>
internal readonly record struct Footprint(double Matrix, double Operand, double Backend)
{
    /// <summary>Where they are, if not in the host's memory.</summary>
    public Card? Card { get; init; }

    /// <summary>The bytes of an implicit method's factors, which are held only while a pass runs.</summary>
    public double Factors { get; init; }
}

/// <summary>
/// Owns the Hermitian matrices of one solve and does all arithmetic on them, for one <see cref="Generator"/>.
/// Results never depend on the number of threads.
/// </summary>
internal interface IBackend : IStateSpace, IGeneratorKernels, ITraceKernels, IDisposable;

/// <summary>The products with a generator, from which a vector field is built.</summary>
internal interface IGeneratorKernels
{
    /// <summary>Fixes the time and the generator's coefficients for the calls that follow.</summary>
    void SetGenerator(double time, ReadOnlySpan<Complex> coefficients);

    /// <summary>
    /// Sets <paramref name="result"/> to the map of <paramref name="source"/>, or adds that to it, and in the same
    /// pass forms <paramref name="next"/>, which may hold <paramref name="result"/> but not overwrite the source.
    /// </summary>
    void Apply(Map map, IOperand source, IState result, bool add = false, Combination next = default);

    /// <summary>For each sensitive coefficient c, ∂/∂Re c + i ∂/∂Im c of Tr[φ Lρ]; zero for the others.</summary>
    void Sensitivities(IOperand phi, IOperand rho, Span<Complex> derivatives);
}

/// <summary>The access to a matrix's elements, from which a measurement is built.</summary>
internal interface ITraceKernels
{
    /// <summary>Tr[Aρ] for an operator of the Schrödinger picture and a state at <paramref name="time"/>.</summary>
    Complex Expect(SparseMatrix observable, IState state, double time);

    /// <summary>
    /// Adds the Hermitian part of weight·A, an operator of the Schrödinger picture, at <paramref name="time"/>.
    /// </summary>
    void AddHermitianPart(Complex weight, SparseMatrix matrix, IState target, double time);

    /// <summary>The matrix's diagonal.</summary>
    void ReadDiagonal(IState source, Span<double> diagonal);

    /// <summary>The whole matrix at <paramref name="time"/>, in the Schrödinger picture.</summary>
    Complex[,] Read(IState source, double time);
}
