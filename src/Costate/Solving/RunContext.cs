using Costate.Compiler.Algebra;
using Costate.Compiler.Binding;
using Costate.Integration.Steppers;
using Costate.Language.Definitions;
using Costate.Solving.Ensembles;

namespace Costate.Solving;

/// <summary>One run of one problem, as the layers above see it: its parts, and the way to evaluate it.</summary>
internal sealed record RunContext
{
    public RunContext(Definition definition, RunOptions options)
    {
        if (options.Threads < 1 || options.MemoryBytes < 1 || options.DeviceMemoryBytes < 1)
        {
            throw new ProblemException(
                null,
                "the number of threads and the memory must be positive",
                "leave them out to use the defaults"
            );
        }

        var problem = ProblemBinder.Bind(definition);
        Options = options;
        Nominal = new(problem, options, Resources.Of(problem, options), new(options.OnNotice));
        Ensemble = Outputs.Members.Count == 0 ? null : new(Nominal, options);
    }

    public RunOptions Options { get; private init; }

    /// <summary>The problem with its own parameters. Of an ensemble, only the members are solved.</summary>
    public SolveContext Nominal { get; private init; }

    public Ensemble? Ensemble { get; }

    /// <summary>The problems that are solved: an ensemble's members, or else the nominal one.</summary>
    public IReadOnlyList<SolveContext> Members => Ensemble?.MembersWith(Resources) ?? [Nominal];

    public BoundProblem Problem => Nominal.Problem;

    public Outputs Outputs => Nominal.Outputs;

    public Stepping Stepping => Nominal.Stepping;

    public Resources Resources => Nominal.Resources;

    public NoticeLog Notices => Nominal.Notices;

    /// <summary>Solves the problem, or every member of its ensemble, once.</summary>
    public Evaluation Evaluate(
        Approximation model,
        IReadOnlyList<double> variables,
        EvaluationFlags flags,
        ObjectiveWeights? weights = null
    )
    {
        var request = new EvaluationRequest(model, variables, flags, weights);
        return Ensemble is null ? request.Run(Nominal) : new EnsembleEvaluator(Ensemble, Nominal).Evaluate(request);
    }

    /// <summary>Whether the memory allows all the states to be solved in a model.</summary>
    public bool Fits(Approximation model, bool gradient) =>
        Resources.Memory.Fits(model.Truncation, model.Stepping, gradient, Problem.States.Count);

    /// <summary>The same run under another cancellation, so that it can go on after the first.</summary>
    public RunContext With(CancellationToken cancellation) =>
        this with
        {
            Options = Options with { Cancellation = cancellation },
            Nominal = Nominal with { Resources = Resources with { Cancellation = cancellation } },
        };
}
