using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Solving;

namespace Costate.Accuracy;

/// <summary>
/// Differentiates each number by every parameter, with one backward pass in each model. Each parameter gets a free
/// change of zero added to it, so that it still follows the parameters in which it is written.
/// </summary>
internal sealed class Sensitivities(RunContext run, bool wasEnsemble)
{
    private readonly List<string> _notes = wasEnsemble
        ? ["the ensemble is left out: these are the derivatives at the values in [parameters]"]
        : [];

    private Definition Written => run.Problem.Definition;

    public Sensitivity Of(Solution solution)
    {
        var (names, varied) = Vary();
        var parameters = new OrderedDictionary<string, Quantity>(
            names.Select(name => KeyValuePair.Create(name, run.Problem.ValueOf(name)!.Value))
        );

        // A cost that is also a result is the same node, and is differentiated once.
        var gradients = new Dictionary<Node, double[]?>();
        OrderedDictionary<string, IReadOnlyDictionary<string, Quantity>> Derivatives(IEnumerable<int> indices)
        {
            var derivatives = new OrderedDictionary<string, IReadOnlyDictionary<string, Quantity>>();
            foreach (int index in indices)
            {
                var output = varied.Outputs.All[index];
                if (!gradients.TryGetValue(output.Node, out double[]? gradient))
                {
                    gradient = Differentiate(varied, index);
                    gradients[output.Node] = gradient;
                }

                if (gradient is not null)
                {
                    derivatives.Add(output.Name, ByParameter(varied.Problem, parameters, output, gradient));
                }
            }

            return derivatives;
        }

        var (results, costs) = (Derivatives(varied.Outputs.Results), Derivatives(varied.Outputs.Costs));
        return new(solution with { Warnings = [.. run.Notices.Warnings] })
        {
            Parameters = parameters,
            Results = results,
            Costs = costs,
            Notes = _notes,
        };
    }

    private static OrderedDictionary<string, Quantity> ByParameter(
        BoundProblem varied,
        OrderedDictionary<string, Quantity> parameters,
        Output output,
        double[] gradient
    )
    {
        var derivatives = new OrderedDictionary<string, Quantity>();
        foreach (var ((name, value), change) in parameters.Zip(varied.FreeParameters))
        {
            derivatives.Add(name, new(gradient[change.Index], output.TimePower - value.TimePower));
        }

        return derivatives;
    }

    private static string CauseOf(Exception fault) =>
        (fault as ProblemException)?.Cause ?? ((NumericalException)fault).Cause;

    /// <summary>The parameters that have derivatives, and the problem in which just their changes are free.</summary>
    private (List<string> Names, RunContext Varied) Vary()
    {
        var names = Written
            .Parameters.Select(entry => entry.Name)
            .Where(name => run.Problem.ValueOf(name) is not null)
            .ToList();
        _notes.AddRange(
            Written
                .Parameters.Select(entry => entry.Name)
                .Except(names)
                .Select(name => $"'{name}' is left out, because it is not a real constant")
        );
        if (Open(names, out _) is not { } varied)
        {
            foreach (string name in names.ToList())
            {
                if (Open([name], out var fault) is null)
                {
                    names.Remove(name);
                    _notes.Add($"'{name}' is left out, because it could not be free: {fault!.Cause}");
                }
            }

            varied = Open(names, out var together) ?? throw together!;
        }

        return names.Count > 0 && run.Outputs.Results.Concat(run.Outputs.Costs).Any()
            ? (names, varied)
            : throw new ProblemException(
                Written.At,
                $"there is nothing to differentiate{string.Concat(_notes.Select(note => $"; {note}"))}",
                "name the device's values in [parameters], and the numbers of interest in [results]"
            );
    }

    private RunContext? Open(List<string> names, out ProblemException? refusal)
    {
        // The suffix makes the changes' names new, however the problem's own are spelt.
        var taken = Written
            .Parameters.Concat<Entry>(Written.Modes)
            .Concat(Written.Pulses)
            .Concat(Written.Operators)
            .Concat(Written.States)
            .Concat(Written.Series)
            .Concat(Written.Results)
            .ToList();
        string suffix = "_change";
        while (taken.Exists(entry => entry.Name.EndsWith(suffix, StringComparison.Ordinal)))
        {
            suffix += "_";
        }

        ParameterEntry Held(ParameterEntry entry) =>
            new(
                entry.Name,
                names.Contains(entry.Name)
                    ? new BinarySyntax('+', entry.Value, new NameSyntax(entry.Name + suffix))
                    : entry.Value
            )
            {
                At = entry.At,
            };
        var definition = Written with
        {
            Parameters =
            [
                .. Written.Parameters.Select(Held),
                .. names.Select(name => new ParameterEntry(name + suffix, new NumberSyntax(0)) { Free = true }),
            ],
            Pulses = [.. Written.Pulses.Select(pulse => pulse.Basis is null ? pulse : pulse with { Free = false })],
            Constraints = [],
            SourceText = null,
        };

        // The problem as written has had its summary and warnings.
        bool introduced = false;
        void PassOn(Notice notice)
        {
            if (introduced)
            {
                run.Notices.Tell(notice);
            }
        }

        try
        {
            var varied = new RunContext(definition, run.Options with { OnNotice = PassOn });
            varied.Introduce();
            (introduced, refusal) = (true, null);
            return varied;
        }
        catch (ProblemException fault)
        {
            refusal = fault;
            return null;
        }
    }

    private double[]? Differentiate(RunContext varied, int output)
    {
        try
        {
            var number = varied.Outputs.All[output].Node;
            double scale = new NaturalScale(varied.Problem).Of(number);
            var weights = new ObjectiveWeights([new OneOutput(number)], CostWeight: 0) { Scale = scale };
            return new Convergence(varied, varied.Problem.Start, EvaluationFlags.Gradient, weights)
                .Run()
                .Accurate()
                .Evaluation.Gradient;
        }
        catch (Exception fault) when (fault is NumericalException or ProblemException)
        {
            _notes.Add($"{varied.Outputs.Label(output)} is left out: {CauseOf(fault)}");
            return null;
        }
    }

    /// <summary>One number, in place of the cost.</summary>
    private sealed class OneOutput(Node number) : IPenalty
    {
        public IReadOnlyList<Node> Nodes => [number];

        public Node Guard => number.Graph.Zero;

        public double Value(ReadOnlySpan<double> nodes, Span<double> derivatives)
        {
            derivatives[0] = 1;
            return nodes[0];
        }
    }
}
