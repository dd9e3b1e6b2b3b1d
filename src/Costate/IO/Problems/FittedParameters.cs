using Costate.Compiler.Binding;
using Costate.IO.Outcomes;
using Costate.IO.Toml;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Numerics;
using Costate.Numerics.Faults;
using Costate.Solving.Ensembles;

namespace Costate.IO.Problems;

/// <summary>Gives a problem the values of a fit, and an ensemble that has the fit's covariance.</summary>
internal static class FittedParameters
{
    /// <summary>The value of <c>name = { file = "fit.json" }</c>.</summary>
    public static (Syntax Value, FitOrigin Origin) Read(TomlField parameter, TomlTable table, string folder)
    {
        if (table["value"] is { } value)
        {
            throw value.Invalid("and 'file' exclude each other", "remove one");
        }

        var file = Attachments.Read(table, TableLayout.Parameter, folder);
        var fit = FitOf(file);
        return fit.Parameters.ContainsKey(parameter.Key)
            ? (
                ValueOf(fit, parameter.Key) with
                {
                    At = file.At,
                },
                new(file, fit.Doubts.Count > 0 ? fit.Doubts[0] : null)
            )
            : throw new ProblemException(
                parameter.At,
                $"the fit in '{file.Path}' has no parameter '{Excerpt.Of(parameter.Key)}'",
                Spelling.Suggest(parameter.Key, fit.Parameters.Keys)
            );
    }

    public static Syntax ValueOf(FitJson fit, string name) =>
        FreeValueWriter.Literal(fit.Parameters[name], fit.Ranges[name].TimePower);

    /// <summary>The problem with <c>[ensemble] draws</c> written out as values.</summary>
    public static Definition WithDraws(Definition definition, TomlField? draws)
    {
        if (draws is null)
        {
            return definition;
        }

        var fits = definition
            .Parameters.Where(entry => entry is { Fitted: not null, Free: false })
            .GroupBy(entry => entry.Fitted!.File.Digest)
            .Select(same => (FitOf(same.First().Fitted!.File), same.Select(entry => entry.Name).ToList()));
        return WithDraws(definition, [.. fits], draws.WholeNumber(), draws.At);
    }

    /// <summary>Combines each draw with each member that the problem has. Separate fits are independent.</summary>
    public static Definition WithDraws(
        Definition definition,
        List<(FitJson Fit, List<string> Names)> fits,
        int count,
        SourcePosition? at
    )
    {
        var drawn = fits.SelectMany(each => each.Names.Select(name => (each.Fit, Name: name))).ToList();
        var listed = definition.Ensemble ?? new([]);
        Check(drawn, listed, count, at);
        var members = listed.Values.Count > 0 ? EnsembleVariant.All(definition) : [];
        int others = Math.Max(1, members.Count);
        double Correlation(int j, int k) =>
            ReferenceEquals(drawn[j].Fit, drawn[k].Fit) ? drawn[j].Fit.Correlations[drawn[j].Name][drawn[k].Name] : 0.0;
        double[][] normal = NormalDraws.Of(drawn.Count, Correlation, count);

        // An offset from the parameter's own value follows --set.
        EnsembleAxis Drawn((FitJson Fit, string Name) parameter, int index)
        {
            var (fit, name) = parameter;
            var (value, range) = (fit.Parameters[name].Value, fit.Ranges[name]);
            Syntax Member(double[] draw)
            {
                double offset = draw[index] * fit.Uncertainties[name];
                offset = double.MinNumber(double.MaxNumber(offset, range.Min - value), range.Max - value);
                var size = FreeValueWriter.Literal(Math.Abs(offset), range.TimePower);
                return new BinarySyntax(offset < 0 ? '-' : '+', new NameSyntax(name), size) { At = at };
            }

            return new(name, [.. normal.SelectMany(draw => Enumerable.Repeat(Member(draw), others))]) { At = at };
        }

        EnsembleAxis Repeated(EnsembleAxis axis, int index)
        {
            int stride = listed.Together
                ? 1
                : listed.Values.Skip(index + 1).Aggregate(1, (n, later) => n * later.Values.Count);
            var values = Enumerable.Range(0, count * others).Select(k => axis.Values[k / stride % axis.Values.Count]);
            return axis with { Values = [.. values] };
        }

        return definition with
        {
            Ensemble = listed with
            {
                Values = [.. drawn.Select(Drawn), .. listed.Values.Select(Repeated)],
                Together = true,
                Weights = listed.Weights is { } weights ? [.. normal.SelectMany(_ => weights)] : null,
            },
        };
    }

    private static FitJson FitOf(Attachment file) =>
        FitJson.Read(TextFile.Decode(file.Bytes, file.Path, file.At), file.Path, file.At);

    private static void Check(
        List<(FitJson Fit, string Name)> drawn,
        EnsembleEntry listed,
        int count,
        SourcePosition? at
    )
    {
        ProblemException Fault(string cause, string fix) => new(at, cause, fix);
        if (drawn.Count == 0)
        {
            throw Fault(
                "no fixed parameter comes from a fit, so nothing can be drawn",
                "write kappa = { file = \"fit/fit.json\" }"
            );
        }

        if (count % 2 != 0 || count < 2 * drawn.Count || count > EnsembleVariant.Most)
        {
            throw Fault(
                FormattableString.Invariant($"{count} draws cannot have the covariance of {drawn.Count} parameters"),
                FormattableString.Invariant($"use an even number from {2 * drawn.Count} to {EnsembleVariant.Most}")
            );
        }

        if (listed is { Weights: not null, Values: [] })
        {
            throw Fault("all draws count alike", "remove the weights");
        }

        foreach (var (fit, name) in drawn)
        {
            if (!double.IsFinite(fit.Uncertainties[name]))
            {
                throw Fault(
                    $"the fit does not determine '{name}', so it cannot be drawn",
                    "give it a value of its own"
                );
            }

            if (listed.Values.Any(axis => axis.Name == name))
            {
                throw Fault(
                    $"'{name}' is drawn, and has listed values too",
                    "list those of an offset that is added to it"
                );
            }
        }
    }
}
