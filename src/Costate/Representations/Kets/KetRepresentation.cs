using System.Numerics;
using Costate.Backends;
using Costate.Compiler.Lowering.Averaging;
using Costate.Integration;
using Costate.Language.Graphs;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Emissions;

namespace Costate.Representations.Kets;

/// <summary>
/// States as kets. A closed system needs one column for each state, or one for each dimension that its states span. An
/// open one holds ρ = ZZ† in as many columns as its rank.
/// </summary>
internal sealed class KetRepresentation : IRepresentation
{
    private readonly FramedSystem _system;
    private readonly InitialKets _initial;
    private readonly IKetBackend _backend;
    private readonly LowRankWorkspace? _lowRank;
    private readonly KetMeasurement _whole;
    private readonly KetMeasurement[] _states;

    private KetRepresentation(FramedSystem system, InitialKets initial, IKetBackend backend)
    {
        (_system, _initial, _backend) = (system, initial, backend);
        int jumps = system.System.Generator.Jumps.Count;
        _lowRank = jumps == 0 ? null : new(backend, initial.Columns.Count, jumps, initial.LeastWeight);
        _whole = new(backend, Dimension, initial.Columns.Count, shares: null, Dressed);
        _states =
        [
            .. initial.Shares?.Select(shares => new KetMeasurement(backend, Dimension, shares.Length, shares, Dressed))
                ?? [],
        ];
    }

    public IStateSpace Space => _backend;

    public IMeasurement Measurement => _whole;

    public int Multiplicity => _initial.Shares is null ? 1 : _initial.Columns.Count;

    // In reverse a column's weight would fall to nothing, where the equation is singular.
    public bool IsReversible => _lowRank is null;

    private int Dimension => _system.Lowered.Basis.Count;

    private DressedBasis? Dressed => _system.System.Averaged?.Basis;

    public static RepresentationFactory Factory(FramedSystem system, InitialKets initial, SolveSettings settings) =>
        (_, single) =>
            new KetRepresentation(
                system,
                initial,
                settings.NewKets(system.System.Generator, initial.Columns.Count, single)
            );

    public IMeasurement MeasurementOf(int state) => _initial.Shares is null ? _whole : _states[state];

    public IVectorField NewEquation() => Equation(differentiable: false);

    public IDifferentiableEquation NewDifferentiableEquation() => Equation(differentiable: true);

    public void SetInitial(IState target) => _backend.AddColumns([.. _initial.Columns.SelectMany(AsHeld)], target, 0);

    public void PullbackInitial(IState adjoint, Adjoints adjoints)
    {
        var columns = new Complex[_initial.Columns.Count * Dimension];
        _backend.ReadColumns(adjoint, 0, columns);
        foreach (var (column, variable, tangent) in _initial.Tangents)
        {
            adjoints.Add(variable, KetAlgebra.Dot(columns.AsSpan(column * Dimension, Dimension), AsHeld(tangent)).Real);
        }
    }

    public LostWeight ObserveLoss(IVectorField equation) =>
        new(_system, _initial.Missing, jump => ((LowRankEquation)equation).LossRate(jump));

    /// <summary>An empty record of what an open system's solve sends out.</summary>
    public ReducedModel NewReducedModel() =>
        new(
            _initial.Columns.Count,
            _initial.Held,
            [.. _system.System.Generator.Jumps.Select((_, jump) => _system.System.JumpFrequency(jump))]
        );

    /// <summary>Makes the backward pass take in the derivatives by that record.</summary>
    public void TakeIn(ReducedGradient gradient) =>
        _lowRank!.Detected = (gradient, new(_initial.Columns.Count, _lowRank.Jumps.Length));

    /// <summary>Z†Z, scaled to trace 1.</summary>
    public void ReadGram(IState state, SmallMatrix gram)
    {
        _backend.Gram(state, state, gram);
        gram.Set(1 / gram.Trace.Real, gram);
    }

    /// <summary>Adds the derivative by the state to an adjoint, given the Hermitian one by that matrix.</summary>
    public void PullbackGram(SmallMatrix byGram, IState state, IState adjoint)
    {
        var weights = new SmallMatrix(byGram.Size);
        ReadGram(state, weights);
        double mean = weights.Dot(byGram),
            norm = _backend.Dot(state, state);
        weights.Set(2 / norm, byGram);
        _backend.Mix([new(state, weights)], adjoint, add: true);
        _backend.Combine(new([new(1, adjoint), new(-2 * mean / norm, state)], null, adjoint));
    }

    public void Dispose()
    {
        Array.ForEach([_whole, .. _states], measurement => measurement.Dispose());
        _lowRank?.Dispose();
        _backend.Dispose();
    }

    private Complex[] AsHeld(Complex[] ket) => Dressed?.Into(ket) ?? ket;

    private KetEquation Equation(bool differentiable) =>
        _lowRank is null
            ? new KetEquation(_system, _backend, differentiable)
            : new LowRankEquation(_system, _backend, _lowRank, differentiable);
}
