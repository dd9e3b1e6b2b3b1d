using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Workflows.Fitting;

/// <summary>A free parameter, with what a fit must know to move it.</summary>
/// <param name="Free">Its name, bounds and dimension.</param>
/// <param name="Start">Its value as written.</param>
/// <param name="Duration">That of the longest run.</param>
internal sealed record FitParameter(FreeParameter Free, double Start, double Duration)
{
    public string Name => Free.Name;

    /// <summary>Whether it stands in the formula of a model, and not only in what is solved.</summary>
    public bool IsInFormula { get; private init; }

    /// <summary>Whether it only sets rates of decay, which have no false minima.</summary>
    public bool IsRate { get; private init; }

    /// <summary>Whether it is a frequency, or in a problem without units may be one.</summary>
    public bool MayBeFrequency { get; private init; }

    /// <summary>Whether the models are linear in it, as in a gain or an offset.</summary>
    public bool IsLinear { get; init; }

    public static List<FitParameter> All(BoundProblem problem, List<BoundProblem> experiments)
    {
        double duration = experiments.Max(each => each.At(each.Start).Real(each.Duration));
        HashSet<string> Beneath(Func<BoundProblem, IEnumerable<Node>> roots) =>
            [
                .. from each in experiments
                from variable in Node.VariablesBeneath(roots(each))
                select each.FreeParameters.First(free => free.Index == (int)variable.Payload!).Name,
            ];

        var inFormulas = Beneath(each => each.Series.Select(series => series.Node));
        var inRates = Beneath(each => each.Jumps.Select(jump => jump.Rate));
        var inHamiltonian = Beneath(each => each.Hamiltonian.SelectMany(term => term.Operator.Coefficients));
        return
        [
            .. problem.FreeParameters.Select(free => new FitParameter(free, problem.Start[free.Index], duration)
            {
                IsInFormula = inFormulas.Contains(free.Name),
                IsRate = inRates.Contains(free.Name) && !inHamiltonian.Contains(free.Name),
                MayBeFrequency = free.TimePower == -1 || (!problem.HasUnits && inHamiltonian.Contains(free.Name)),
            }),
        ];
    }

    /// <summary>Its natural size near a value, which is never zero.</summary>
    public double Size(double value)
    {
        double least =
            MayBeFrequency ? 1 / Duration
            : Start != 0 ? Math.Abs(Start)
            : Math.Pow(Duration, Free.TimePower);
        return Math.Max(Math.Abs(value), least);
    }

    /// <summary>The farthest that it is moved at once. A much larger frequency could make a solve endless.</summary>
    public double Reach(double value) =>
        IsLinear ? double.PositiveInfinity : Math.Max(3 * Size(value), MayBeFrequency ? 30 / Duration : 0);

    /// <summary>The widest uncertainty that can still be tried. A wider one bounds nothing.</summary>
    public double Widest(double value) => (MayBeFrequency ? 1 : 30) * Reach(value);

    public bool Allows(double value) => value >= Free.Min && value <= Free.Max;

    public string Show(double value, int digits = 4) => new Quantity(value, Free.TimePower).ToString(digits);
}
