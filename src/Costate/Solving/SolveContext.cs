using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Integration.Steppers;
using Costate.Representations;
using Costate.Solving.Remote;
using Costate.Solving.Stiffness;

namespace Costate.Solving;

/// <summary>What the solves of one problem share. Each member of an ensemble has its own.</summary>
internal sealed record SolveContext
{
    // The default errors of one adaptive step.
    private const double Tolerance = 1e-8;
    private const double SingleTolerance = 1e-6;

    public SolveContext(BoundProblem problem, RunOptions options, Resources resources, NoticeLog notices)
    {
        (Resources, Notices) = (resources, notices);
        Outputs = new(problem);
        Compiled = new(problem);
        Codec = new(problem, options);

        var solver = problem.Definition.Solver;
        double tolerance = solver.SinglePrecision
            ? SingleTolerance
            : Math.Min(Tolerance, Outputs.Scales.LoosestTolerance);
        Stepping = new(
            solver.Method ?? IntegrationMethod.DormandPrince8,
            solver.Tolerance ?? tolerance,
            problem.FixedStep
        )
        {
            Single = solver.SinglePrecision,
        };
    }

    public CompiledProblem Compiled { get; }

    public Outputs Outputs { get; }

    /// <summary>The integrator that the problem asks for.</summary>
    public Stepping Stepping { get; }

    public Resources Resources { get; init; }

    public NoticeLog Notices { get; }

    public RemoteCodec Codec { get; }

    public StiffPlans StiffPlans { get; } = new();

    public KnownFields KnownFields { get; } = new();

    public BoundProblem Problem => Compiled.Problem;

    /// <summary>The problem in one basis at one point. A basis that cannot fit is refused before it is built.</summary>
    public LoweredProblem Lower(Truncation truncation, IReadOnlyList<double> variables)
    {
        Resources.Memory.Require(truncation, Stepping, gradient: false);
        return Compiled.Lower(truncation, Problem.At(variables), new(Resources.Memory.Bytes, Resources.Cancellation));
    }

    /// <summary>The settings of a forward pass that no backward pass follows.</summary>
    public SolveSettings Settings(Stepping stepping) =>
        new(stepping, 0, Resources.NewBackend, Resources.Cancellation) { NewKets = Resources.NewKets };
}
