using Costate.Backends;
using Costate.Backends.Liouville;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Numerics.Faults;
using Costate.Numerics.Threading;
using Costate.Solving.Memory;
using Costate.Solving.Stiffness;

namespace Costate.Cli.Evolutions;

/// <summary>Chooses an evolution's method and back end, and runs its forward pass.</summary>
internal sealed class EvolutionSolve(Evolution evolution, CancellationToken cancellation)
{
    // Explicit steps through fewer of the shortest lifetimes are over before the implicit method has been set up.
    private const double FewestStiffLifetimes = 1e4;

    // A second thread would only wait for a smaller state.
    private const int FewestSharedElements = 8000;

    private const int BytesOfAStackedElement = 200;

    private readonly EvolutionSettings _settings = evolution.Settings;

    // Any length will do for a run that only reads its start.
    private readonly double _duration = evolution.Times[^1] > 0 ? evolution.Times[^1] : 1;

    private readonly bool _interpolates = Array.Exists(evolution.Times, time => time > 0 && time < evolution.Times[^1]);

    private double Elements => Math.Pow(evolution.Levels, evolution.Form == StateForm.Kets ? 1 : 2) * Matrices;

    private int Matrices => evolution.Form == StateForm.Hermitian ? 1 : evolution.Columns;

    public EvolutionSummary Run(Action<Batch> send)
    {
        RequireSize();
        if (Platforms.NamesDevice(_settings.Device) && evolution.Form != StateForm.Hermitian)
        {
            throw new ProblemException(
                null,
                "a device holds only Hermitian density matrices, under no superoperator",
                "leave out the option device"
            );
        }

        var built = new EvolutionGenerator(evolution, rotating: true);
        var bounds = new GeneratorBounds(evolution, built);
        bool isImplicit =
            _settings.Implicit
            && !Platforms.NamesDevice(_settings.Device)
            && evolution is { Form: StateForm.Hermitian, Levels: <= StiffPlan.MostStates }
            && bounds.Decay * _duration >= FewestStiffLifetimes;
        built = isImplicit ? new(evolution, rotating: false) : built;

        var method = isImplicit ? IntegrationMethod.Radau11 : IntegrationMethod.DormandPrince8;
        var stepping = new Stepping(method, _settings.Tolerance, FixedStep: null);
        var timeline = new FunctionTimeline(evolution.Functions, bounds.Sensitivities, _settings.Tolerance, _duration);
        int threads = Elements < FewestSharedElements ? 1 : _settings.Threads ?? int.MaxValue;
        var workers = new WorkerPool(Math.Min(threads, Environment.ProcessorCount));

        using var states = isImplicit ? ForImplicitSteps(built, stepping) : ForExplicitSteps(built, stepping, workers);
        using var pool = new StatePool(states.Space);
        var rescaling = new Rescaling(states.Space);
        using var reader = new EvolutionReader(evolution, states, rescaling, send);
        var equation = new EvolutionEquation(states.Space, built.Factors, bounds, timeline);
        using var pass = new ForwardPass(equation, stepping, pool, _interpolates, cancellation);
        states.SetStart(pass.State);
        workers.ForEach(1, _ => Integrate(pass, reader, rescaling));
        double error = pass.Control.TotalError + timeline.UnseenError;
        return new(isImplicit ? "radau" : "dop853", pass.Control.Steps, error, bounds.Sensitivities);
    }

    private void Integrate(ForwardPass pass, EvolutionReader reader, Rescaling rescaling)
    {
        try
        {
            pass.Run(0, evolution.Times[^1] > 0 ? _duration : double.Epsilon, reader, rescaling);
        }
        catch (NumericalException fault)
        {
            // Its own fix speaks of a problem file.
            throw new NumericalException(
                fault.Cause,
                "look for a coefficient that is infinite there, or use a rotating frame; "
                    + "if decay is far faster than all else, set the option method to \"bdf\""
            );
        }
    }

    private IEvolutionStates ForExplicitSteps(EvolutionGenerator built, Stepping stepping, WorkerPool workers)
    {
        var generator = built.Generator;
        if (evolution.Form == StateForm.Hermitian)
        {
            var platform = Platforms.Open(_settings.Device, single: false, deviceBytes: null);
            var needs = new BackendNeeds(Dual: false, Kraus: false);
            Require(platform.FootprintOf(generator, needs), stepping);
            return new HermitianStates(evolution, platform.Create(generator, needs, workers));
        }

        double elements = generator.Terms.Sum(term => (double)term.Matrix.Elements.Length);
        Require(KetBackends.FootprintOf(evolution.Rows, evolution.Columns, elements, jumps: 0), stepping);
        return new KetStates(evolution, KetBackends.Create(generator, evolution.Columns, single: false, workers));
    }

    private HermitianStates ForImplicitSteps(EvolutionGenerator built, Stepping stepping)
    {
        Require(Superoperator.BytesFor(built.Generator));
        var forms = built.Factors.Select(factor =>
            factor.IsConstant ? new CoefficientForm(0, 1, 1, Varies: false) : new(0, null, null, Varies: true)
        );
        var superoperator = new Superoperator(built.Generator, [.. forms]);
        Require(LiouvilleBackend.FootprintOf(superoperator, RadauTableau.Stages / 2), stepping);
        return new(evolution, new LiouvilleBackend(superoperator));
    }

    /// <summary>Refuses what is sure not to fit, before any of it is built.</summary>
    private void RequireSize()
    {
        Require(EvolutionReader.ComplexBytes * Elements);
        bool isWhole = evolution.Form != StateForm.Hermitian || _settings.FirstState < evolution.Times.Length;
        if (isWhole && EvolutionReader.ComplexBytes * Elements > Array.MaxLength)
        {
            throw new ProblemException(
                null,
                "a state of more than 2 GB cannot be returned",
                "give e_ops and store no states, or use fewer levels"
            );
        }

        if (evolution.Form == StateForm.Stacked)
        {
            Require(BytesOfAStackedElement * EvolutionGenerator.StackedElements(evolution));
        }
    }

    private void Require(Footprint footprint, Stepping stepping)
    {
        var (matrices, operands) = stepping.Scheme.Holds(components: 1, _interpolates);
        double solve = ((matrices + 1) * footprint.Matrix) + (operands * footprint.Operand) + footprint.Factors;

        // The start, and a state on its way to Python.
        Require(solve + footprint.Backend + (3 * EvolutionReader.ComplexBytes * Elements));
    }

    private void Require(double bytes)
    {
        double budget = _settings.Memory is { } size
            ? ByteSize.Parse(size)
            : MemoryBudget.ShareOfFree * MemoryBudget.Free();
        if (bytes > budget)
        {
            throw new ProblemException(
                null,
                $"this solve needs at least {ByteSize.Format(bytes)}, and may use {ByteSize.Format(budget)}",
                "use fewer levels, or raise the option memory"
            );
        }
    }
}
