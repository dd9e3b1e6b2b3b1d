using System.Numerics;
using Costate.Compiler.Algebra;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;

namespace Costate.Compiler.Binding;

/// <summary>The reverse of binding: writes values of the free variables back into a problem.</summary>
internal static class FreeValueWriter
{
    /// <summary>The problem with other values for its free variables.</summary>
    public static Definition DefinitionAt(this BoundProblem problem, IReadOnlyList<double> variables)
    {
        var parameters = problem.FreeParameters.ToDictionary(
            free => free.Name,
            free => Literal(variables[free.Index], free.TimePower)
        );
        return problem.Definition with
        {
            Parameters =
            [
                .. problem.Definition.Parameters.Select(entry =>
                    entry.Free ? entry with { Value = parameters[entry.Name], Edited = true } : entry
                ),
            ],
            Pulses =
            [
                .. problem.Pulses.Select(pulse =>
                    pulse.Free is null
                        ? pulse.Entry
                        : pulse.Entry with
                        {
                            Envelope = Values(problem, pulse, variables),
                            Edited = true,
                        }
                ),
            ],
        };
    }

    public static Syntax Literal(double value, double timePower)
    {
        if (timePower == 0)
        {
            return new NumberSyntax(value);
        }

        if (new Quantity(value, timePower).FamiliarUnit is { } unit)
        {
            return new NumberSyntax(value / unit.Size, unit);
        }

        var power = new BinarySyntax('^', new NumberSyntax(1, Unit.Nanosecond), new NumberSyntax(timePower));
        return new BinarySyntax('*', new NumberSyntax(value), power);
    }

    private static Envelope Values(BoundProblem problem, BoundPulse pulse, IReadOnlyList<double> variables)
    {
        var free = pulse.Free!;
        var values = Enumerable
            .Range(free.First, free.Count)
            .Select(re => new Complex(variables[re], free.Real ? 0 : variables[re + free.Count]))
            .ToList();

        // Without a step, a file's times would fix what a list leaves to the duration.
        bool timed = pulse.Entry.Step is not null || !free.Step.Has(Traits.Free);
        if (pulse.Entry.Basis == PulseBasis.Pixels && pulse.TimePower is 0 or -1 && timed)
        {
            var at = problem.At(variables);
            return new TableEnvelope(
                [.. values.Select((value, k) => new PixelRow(at.Real(free.Begin) + (k * at.Real(free.Step)), value))],
                problem.HasUnits,
                (int)pulse.TimePower
            );
        }

        return new ListEnvelope([
            .. values.Select(value =>
                free.Real
                    ? Literal(value.Real, pulse.TimePower)
                    : new BinarySyntax(
                        '+',
                        Literal(value.Real, pulse.TimePower),
                        new BinarySyntax('*', Literal(value.Imaginary, pulse.TimePower), new NameSyntax("i"))
                    )
            ),
        ]);
    }
}
