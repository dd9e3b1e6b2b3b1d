using System.Numerics;
using Costate.Backends;
using Costate.Integration;
using Costate.Representations.Emissions;

namespace Costate.Representations.Kets;

/// <summary>
/// The master equation for ρ = ZZ† with a fixed number of columns, by the dynamical low-rank method of Koch and Lubich:
/// dZ/dt = GZ + Σ rate·(YB − ZB†B/2) + ZΩ, with Y = LZ, B = Y†ZW and W = (Z†Z + ε)⁻¹.
/// </summary>
/// <remarks>
/// With P = ZWZ† and J = Σ rate·LρL†, this is the master equation less (1 − P)J(1 − P). That term is positive, so the
/// true state exceeds ZZ† by a positive matrix, and the trace that ZZ† has lost is its error in the trace norm.
/// Ω is anti-Hermitian and leaves ρ alone, so the adjoint takes it as given.
/// </remarks>
internal sealed class LowRankEquation : KetEquation
{
    private readonly LowRankWorkspace _work;
    private readonly bool[] _hasSensitiveTerms;
    private readonly Mixed[] _mixed;
    private IState? _z;
    private IState? _pulledBack;
    private double _time;

    public LowRankEquation(FramedSystem system, IKetBackend backend, LowRankWorkspace work, bool differentiable)
        : base(system, backend, differentiable)
    {
        var generator = System.Generator;
        _work = work;
        _hasSensitiveTerms =
        [
            .. generator.Jumps.Select(jump => jump.Terms.Any(term => generator.Sensitive[term.Coefficient])),
        ];
        _mixed = new Mixed[generator.Jumps.Count + 2];
    }

    public override bool IsLinear => false;

    private LowRankWorkspace.Jump[] Jumps => _work.Jumps;

    public override void Prepare(double time, IOperand? state)
    {
        base.Prepare(time, state);
        (_z, _pulledBack, _time) = ((IState)state!, null, time);
        Backend.Gram(_z, _z, _work.W);
        double trace = _work.W.Trace.Real;

        // Orthogonal columns keep Z†Z invertible in single precision. This rate is no stiffer than G itself.
        _work.OfColumns.SetDiagonalizingTurn(FastestDecay / 2, _work.W);
        _work.W.InvertShifted(_work.LeastWeight);
        for (int j = 0; j < Jumps.Length; j++)
        {
            var jump = Jumps[j];
            Backend.ApplyJump(j, adjoint: false, _z, jump.Y);
            Backend.Gram(jump.Y, _z, jump.M);
            jump.B.Clear();
            jump.B.AddProduct(1, jump.M, _work.W);

            _work.OfColumns.AddProduct(-Rate(j) / 2, jump.B, jump.B, adjointOfA: true);

            // Ω undoes the turning of the columns by ⟨L⟩, which would shorten the steps and mix light with heavy.
            _work.OfColumns.AddAntiHermitianPart(-Rate(j) * Complex.Conjugate(jump.M.Trace) / trace, jump.B);
        }
    }

    /// <summary>
    /// One jump's part of Tr[(1 − P)J(1 − P)] at the point last prepared: rate·(‖Y‖² − 2 Tr[B†Y†Z] + ‖ZB†‖²).
    /// </summary>
    public double LossRate(int index)
    {
        // With W⁻¹ = Z†Z + ε, the last two terms are −Tr[B†Y†Z] − ε‖B‖².
        var jump = Jumps[index];
        double outside = Backend.Dot(jump.Y, jump.Y) - jump.B.Dot(jump.M) - (_work.LeastWeight * jump.B.Dot(jump.B));
        return Math.Max(0, Rate(index) * outside);
    }

    /// <summary>Copies what acts on the columns at the point last prepared.</summary>
    public void ReadOperators(ColumnOperators operators)
    {
        operators.Turn.Clear();
        operators.Turn.AddAntiHermitianPart(1, _work.OfColumns);
        for (int j = 0; j < Jumps.Length; j++)
        {
            operators.B[j].Set(1, Jumps[j].B);
            operators.Rates[j] = Rate(j);
        }
    }

    public override void Evaluate(IOperand state, IState slope, bool add = false, Combination next = default)
    {
        for (int j = 0; j < Jumps.Length; j++)
        {
            Jumps[j].Weights.Set(Rate(j), Jumps[j].B);
            _mixed[j] = new(Jumps[j].Y, Jumps[j].Weights);
        }

        _mixed[Jumps.Length] = new(_z!, _work.OfColumns);
        Backend.Mix(_mixed.AsSpan(..^1), slope, add);
        base.Evaluate(state, slope, add: true, next);
    }

    public override void Pullback(IOperand adjoint, IState slope, bool add = false, Combination next = default)
    {
        var lambda = (IState)adjoint;
        PullBackToProducts(lambda);
        for (int j = 0; j < Jumps.Length; j++)
        {
            _mixed[j] = new(Jumps[j].Y, Jumps[j].MBar);
        }

        _mixed[^2] = new(_z!, _work.SBar);
        _work.Scratch.SetAdjoint(1, _work.OfColumns);
        _mixed[^1] = new(lambda, _work.Scratch);
        Backend.Mix(_mixed, slope, add);
        for (int j = 0; j < Jumps.Length; j++)
        {
            Backend.ApplyJump(j, adjoint: true, Jumps[j].YBar, slope, add: true);
        }

        base.Pullback(adjoint, slope, add: true, next);
    }

    protected override void FindSensitivities(IOperand state, IOperand adjoint, Span<Complex> sensitivities)
    {
        base.FindSensitivities(state, adjoint, sensitivities);
        PullBackToProducts((IState)adjoint);
        for (int j = 0; j < Jumps.Length; j++)
        {
            int rate = System.Generator.Jumps[j].Rate;
            sensitivities[rate] = System.Generator.Sensitive[rate] ? Jumps[j].RateBar : 0;
            if (_hasSensitiveTerms[j])
            {
                Backend.JumpSensitivities(j, Jumps[j].YBar, _z!, sensitivities);
            }
        }
    }

    /// <summary>
    /// The derivatives of Re Tr[λ†·Σ rate·(YB − ZB†B/2)] by each M = Y†Z, by each Y, by each rate, and by S = Z†Z. A
    /// stage asks for them twice, for its quadrature and for its pullback.
    /// </summary>
    private void PullBackToProducts(IState lambda)
    {
        if (_pulledBack == lambda)
        {
            return;
        }

        _pulledBack = lambda;
        var (h, bBar, sBar) = (_work.H, _work.Scratch, _work.SBar);
        Backend.Gram(_z!, lambda, h);
        h.AddOwnAdjoint(0.5);
        sBar.Clear();
        _work.Detected?.Gradient.Read(_time, _work.Detected.Value.Now);
        for (int j = 0; j < Jumps.Length; j++)
        {
            // With A = Y†λ and H the Hermitian part of Z†λ, the term is rate·Re Tr[B†(A − BH/2)].
            var jump = Jumps[j];
            Backend.Gram(jump.Y, lambda, bBar);
            double withA = jump.B.Dot(bBar);
            bBar.AddProduct(-1, jump.B, h);
            jump.RateBar = (withA + jump.B.Dot(bBar)) / 2;

            bBar.Set(Rate(j), bBar);
            if (_work.Detected is var (_, detected))
            {
                bBar.Add(1, detected.B[j]);
                jump.RateBar += detected.Rates[j];
            }

            jump.MBar.Clear();
            jump.MBar.AddProduct(1, bBar, _work.W);
            sBar.AddProduct(-1, jump.B, jump.MBar, adjointOfA: true);

            bBar.SetAdjoint(1, jump.MBar);
            jump.Weights.SetAdjoint(Rate(j), jump.B);
            Backend.Mix([new(_z!, bBar), new(lambda, jump.Weights)], jump.YBar);
        }

        sBar.AddOwnAdjoint(1);
    }
}
