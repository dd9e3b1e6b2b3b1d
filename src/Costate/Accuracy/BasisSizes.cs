using Costate.Compiler.Algebra;
using Costate.Compiler.Lowering;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// The sizes that a basis takes: the first, the next and a clearly larger one. One model serves all members of an
/// ensemble.
/// </summary>
internal sealed class BasisSizes(RunContext run)
{
    /// <summary>A mode whose edge holds less than this has nothing to gain from more levels.</summary>
    public const double EmptyEdge = 1e-10;

    /// <summary>A mode whose edge holds more than this is plainly too small.</summary>
    public const double CrowdedEdge = 3e-2;

    /// <summary>The share by which an oscillator grows in one enlargement.</summary>
    public const double UsualGrowth = 0.35;

    // A transmon grows by this part of that share, and by at least these levels.
    private const double TransmonShareOfGrowth = 0.7;
    private const int LeastTransmonGrowth = 2;

    // The least number of levels that make a mode clearly larger.
    private const int ClearOscillatorGrowth = 2;
    private const int ClearTransmonGrowth = 3;

    private readonly IReadOnlyList<BoundMode> _modes = run.Problem.Modes;

    public List<int> Automatic { get; } =
    [.. Enumerable.Range(0, run.Problem.Modes.Count).Where(mode => run.Problem.Modes[mode].Levels is null)];

    /// <inheritdoc cref="Truncation.Axes"/>
    public List<List<int>> Axes(Approximation model) => model.Truncation.Axes(_modes);

    /// <summary>The smallest sensible model, with every mode displaced that can be.</summary>
    public Approximation Smallest(IReadOnlyList<double> variables)
    {
        var oscillators = Automatic.FindAll(mode => !HasDevice(mode));
        var truncation = new Truncation([.. _modes.Select(mode => mode.Levels ?? 1)], oscillators);
        var displaced = run.Problem.States.Select(
            (_, state) => Automatic.Count == 0 ? [] : Displacements.Possible(run, state)
        );
        return new RankChoice(run).Choose(WithFrames(new(truncation, [], run.Stepping), [.. displaced], variables));
    }

    /// <summary>The first model to try at a point: the smallest, displaced where there is a field to follow.</summary>
    public Approximation First(IReadOnlyList<double> variables)
    {
        var smallest = Smallest(variables);
        if (smallest.Displaced.All(modes => modes.Count == 0))
        {
            return new RankChoice(run).ChooseFirst(smallest, variables);
        }

        return new StiffModels(run).Undisplaced(smallest, variables)
            ?? WithFrames(smallest, Displacements.Worthwhile(run, smallest, variables), variables);
    }

    /// <summary>
    /// A model in other frames, enlarged as needed to hold every ket and operator of the problem. One among the dressed
    /// states keeps its frame.
    /// </summary>
    public Approximation WithFrames(
        Approximation model,
        IReadOnlyList<IReadOnlyList<int>> displaced,
        IReadOnlyList<double> variables
    )
    {
        model = model.Truncation.Averaging is null ? model with { Displaced = displaced } : model;
        foreach (var member in run.Members)
        {
            model = model.WithLevels(LeastLevels.Of(member, model, Automatic, variables));
        }

        return model;
    }

    /// <summary>
    /// The next size up for some modes. Steps are wide, for convergence is not monotonic and one more level proves
    /// nothing.
    /// </summary>
    public Approximation Grown(Approximation model, IEnumerable<int> modes, double growth = UsualGrowth)
    {
        int[] levels = [.. model.Truncation.Levels];
        var reaches = run
            .Members.Select(member => member.Compiled.Equation.Reach(levels.Length, model.Truncation.Capped))
            .ToList();
        foreach (int mode in modes)
        {
            int added = HasDevice(mode)
                ? Math.Max(LeastTransmonGrowth, (int)(TransmonShareOfGrowth * growth * levels[mode]))
                : (int)Math.Round(growth * (levels[mode] - 1));

            // Fewer levels than one term of the equation adds might stay empty.
            levels[mode] += Math.Max(added, reaches.Max(reach => reach[mode]));
        }

        return model.WithLevels(levels);
    }

    /// <summary>A clearly larger model than one that was solved, whether its levels are automatic or not.</summary>
    public Approximation Larger(Evaluation solved)
    {
        var model = solved.Approximation;
        var growable = Enumerable.Range(0, _modes.Count).Where(mode => !_modes[mode].IsQubit).ToList();
        var occupied = growable.FindAll(mode => solved.EdgeWeights[mode] > EmptyEdge);
        var growing = occupied.Count > 0 ? occupied : growable;

        int[] levels = [.. Grown(model, growing).Truncation.Levels];
        foreach (int mode in growing)
        {
            int added = HasDevice(mode) ? ClearTransmonGrowth : ClearOscillatorGrowth;
            levels[mode] = Math.Max(levels[mode], model.Truncation.Levels[mode] + added);
        }

        return model.WithLevels([.. levels.Select((count, mode) => Math.Min(count, _modes[mode].MostLevels))]);
    }

    private bool HasDevice(int mode) => _modes[mode].Device is not null;
}
