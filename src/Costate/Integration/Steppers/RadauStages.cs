using static Costate.Integration.Steppers.RadauTableau;

namespace Costate.Integration.Steppers;

/// <summary>
/// Solves the equations of one <see cref="RadauTableau"/> step, Σ slopeᵢⱼ Zⱼ = h f(tᵢ, y + Zᵢ). They are linear, so
/// while J is constant one solve with each shift gives the stages. Otherwise J is frozen at one time and the solves
/// are repeated on what is left.
/// </summary>
/// <remarks>
/// f(t, y) is formed apart from J(t)Z. Its rounding, about 1e-16 of the fastest flows, is then the same at every node
/// and in every iteration, and passes neither for an error of the step nor for a failure to converge.
/// </remarks>
internal sealed class RadauStages(IOdeSystem system, IResolvents resolvents, double tolerance)
{
    /// <summary>The states that it borrows.</summary>
    public const int Borrowed = (4 * Stages) + 1;

    // The share of the tolerance that the iteration may leave.
    private const double Share = 0.01;
    private const int MostIterations = 40;

    // The iteration is given up if two rounds shrink its corrections by less than this.
    private const double Slowest = 0.4;

    // Factors serve a step that differs from theirs by this much, which is then the iteration's contraction.
    private const double MostMismatch = 0.01;

    private readonly IStateSpace _space = system.Field.Space;
    private readonly Weighted[] _terms = new Weighted[IStateSpace.MostTerms];
    private double _time;
    private double _step;

    // What the factors at hand leave of an error while J is constant, and what they have cost since it changed.
    private double _steadyContraction = 1;
    private int _freshIterations;
    private int _extraIterations;

    public IState[] States { get; } = new IState[Borrowed];

    public IOperand[] Operand { get; } = new IOperand[1];

    /// <summary>The stages Z.</summary>
    public Span<IState> Changes => States.AsSpan(0, Stages);

    /// <summary>The factor by which each iteration shrank the error.</summary>
    public double Contraction { get; private set; }

    /// <summary>Whether the factors were made for this step, or for another just like it.</summary>
    public bool HadFreshFactors { get; private set; }

    /// <summary>Whether f may have jumped since the last step.</summary>
    public bool HasJumped { get; set; } = true;

    // f(t, y) at the nodes, and last at the probe.
    private Span<IState> StartSlopes => States.AsSpan(Stages, Stages + 1);
    private Span<IState> Residuals => States.AsSpan((2 * Stages) + 1, Stages);
    private Span<IState> Modes => States.AsSpan((3 * Stages) + 1, Stages);

    private double Length => Math.Abs(_step);

    private double Mismatch => Math.Abs((Length / resolvents.Step) - 1);

    /// <summary>The time of a node, or after the last one that of the probe.</summary>
    public double TimeOf(int point) => _time + ((point < Stages ? Nodes[point] : Probe) * _step);

    /// <summary>Finds the stages. Returns 0, or if the iteration fails, the norm of the error that it leaves.</summary>
    public double Solve(double time, double step, IState start, double scale)
    {
        (_time, _step) = (time, step);
        system.Prepare(time + (step / 2), Operand);
        bool isOutdated = !resolvents.AreCurrent && (HasJumped || _extraIterations > resolvents.CostInSolves);
        bool isFresh = isOutdated || !(Mismatch <= MostMismatch);
        if (isFresh)
        {
            Factor();
        }

        bool isSteady = FindStartSlopes(start);
        double goal = Share * tolerance * scale;
        var (left, iterations) = Iterate(isSteady, goal);
        if (!(left <= goal) && !isFresh && !isSteady)
        {
            system.Prepare(time + (step / 2), Operand);
            Factor();
            (left, iterations) = Iterate(isSteady, goal);
            isFresh = true;
        }

        _freshIterations = isFresh ? iterations : _freshIterations;
        _extraIterations += Math.Max(isSteady ? 0 : 1, iterations - _freshIterations);
        (HadFreshFactors, HasJumped) = (isFresh || isSteady, false);
        return left <= goal ? 0 : left;
    }

    /// <summary>
    /// The norm of the polynomial's error between the nodes: its defect d at the probe, as (shift − hJ)⁻¹hd. That is
    /// about hd / 8 in what changes slowly, and in what decays within the step the distance from where it would settle.
    /// </summary>
    public double Error()
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            _terms[stage] = new(WeightAt(stage, Probe), Changes[stage]);
        }

        _space.Combine(new(_terms.AsSpan(0, Stages), Operand[0]));
        FindResidual(Stages, Modes[0]);
        _space.Clear(Modes[1]);
        resolvents.Solve(0, system.Components[0].IsAdjoint, Modes[0], Modes[1]);
        var (real, imaginary, _) = _space.Norms([new(1, Modes[0])], [new(1, Modes[1])], []);
        return double.Hypot(real, imaginary);
    }

    private void Factor()
    {
        resolvents.Factor(Shifts, Length);
        (_steadyContraction, _extraIterations) = (1, 0);
    }

    /// <summary>Returns whether J is that of the factors throughout the step.</summary>
    private bool FindStartSlopes(IState start)
    {
        bool isSteady = true;
        _space.Copy(start, Operand[0], null);
        for (int point = 0; point <= Stages; point++)
        {
            system.Prepare(TimeOf(point), Operand);
            isSteady &= resolvents.AreCurrent;
            bool hasSource = system.TrySource(0, TimeOf(point), Operand, StartSlopes[point]);
            if (point > 0 && isSteady && !hasSource)
            {
                _space.Copy(StartSlopes[0], StartSlopes[point]);
            }
            else
            {
                system.Evaluate(0, Operand[0], StartSlopes[point], hasSource, default);
            }
        }

        return isSteady;
    }

    private (double Left, int Iterations) Iterate(bool isSteady, double goal)
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            _space.Clear(Changes[stage]);
            _space.Combine(new([new(Length, StartSlopes[stage])], null, Residuals[stage]));
        }

        double first = Correct(),
            last = first,
            beforeLast = double.PositiveInfinity;
        double left = first * (isSteady ? Math.Max(_steadyContraction, Mismatch) : 1);
        int iterations = 1;
        Contraction = 0;

        // The goal is blind to small populations. A changing drive reaches them only by way of the coherences.
        int fewest =
            first == 0 || (isSteady && _steadyContraction < 1) ? 1
            : isSteady ? 2
            : 3;
        while ((left > goal || iterations < fewest) && iterations < MostIterations)
        {
            for (int stage = 0; stage < Stages; stage++)
            {
                _space.Copy(Changes[stage], Operand[0], null);
                FindResidual(stage, Residuals[stage]);
            }

            // An error can pass back and forth between fast and slow parts, and shrink only every second time.
            double size = Correct();
            Contraction = Math.Pow(size / first, 1.0 / iterations++);
            _steadyContraction = isSteady && iterations == 2 ? Contraction : _steadyContraction;
            if (!(size < Slowest * beforeLast))
            {
                left = Math.Max(size, last);
                break;
            }

            left = size * double.MinNumber(1, 2 * Math.Max(Contraction, size / last));
            (beforeLast, last) = (last, size);
        }

        // What rounding makes of a state that stands still says nothing of the next step.
        Contraction = first <= goal ? 0 : Contraction;
        return (left, iterations);
    }

    /// <summary>h f − p' at a node or the probe, where the operand holds p − y.</summary>
    private void FindResidual(int point, IState residual)
    {
        system.Prepare(TimeOf(point), Operand);
        (_terms[Stages], _terms[Stages + 1]) = (new(Length, StartSlopes[point]), new(Length, residual));
        Weigh(Slopes[point], Changes, sign: -1);
        system.Evaluate(0, Operand[0], residual, add: false, new(_terms.AsSpan(0, Stages + 2), null, residual));
    }

    /// <summary>Adds to the stages what their residuals ask for, and returns about its largest norm.</summary>
    private double Correct()
    {
        for (int part = 0; part < Stages; part++)
        {
            _space.Combine(new(Weigh(ToModes[part], Residuals), null, Modes[part]));
        }

        for (int shift = 0; shift < Shifts.Length; shift++)
        {
            resolvents.Solve(shift, system.Components[0].IsAdjoint, Modes[2 * shift], Modes[(2 * shift) + 1]);
        }

        for (int stage = 0; stage < Stages; stage++)
        {
            _space.Combine(new(Weigh(FromModes[stage], Modes), null, Residuals[stage]));
            _space.Combine(new([new(1, Changes[stage]), new(1, Residuals[stage])], null, Changes[stage]));
        }

        var sizes = _space.Norms([new(1, Residuals[1])], [new(1, Residuals[3])], [new(1, Residuals[^1])]);
        return Math.Max(sizes.First, Math.Max(sizes.Second, sizes.Third));
    }

    private ReadOnlySpan<Weighted> Weigh(double[] weights, Span<IState> states, int sign = 1)
    {
        for (int k = 0; k < Stages; k++)
        {
            _terms[k] = new(sign * weights[k], states[k]);
        }

        return _terms.AsSpan(0, Stages);
    }
}
