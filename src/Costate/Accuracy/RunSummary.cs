using Costate.Compiler.Checks;
using Costate.Compiler.Lowering;
using Costate.Solving;
using Costate.Solving.Ensembles;

namespace Costate.Accuracy;

/// <summary>Makes the checks that need numbers before a run, and tells the user what will be solved.</summary>
internal static class RunSummary
{
    public static void Introduce(this RunContext run)
    {
        if (run.Resources.Platform.DeviceSummary is { } device)
        {
            run.Notices.Tell(new(device));
        }

        var sizes = new BasisSizes(run);
        var smallest = sizes.Smallest(run.Problem.Start).Truncation;
        var notices = StartChecks.Check(run.Nominal.Lower(smallest, run.Problem.Start));
        string basis = run.Problem.Modes.Any(mode => mode.Levels is null) ? "first automatic basis" : "basis";
        run.Notices.Tell(new($"{basis}: {sizes.First(run.Problem.Start).Describe(run.Problem)}"));
        notices.ForEach(run.Notices.Tell);
        if (run.Ensemble is not null)
        {
            IntroduceEnsemble(run, smallest);
        }
    }

    private static void IntroduceEnsemble(RunContext run, Truncation smallest)
    {
        var (definition, variants) = (run.Problem.Definition, run.Outputs.Members);
        string objective = run.Outputs.TakesWorst ? "worst" : "mean";
        string plural = variants.Count == 1 ? "" : "s";
        run.Notices.Tell(
            new(FormattableString.Invariant($"ensemble: the {objective} of {variants.Count} member{plural}"))
        );
        foreach (var axis in definition.Ensemble!.Values)
        {
            var entry = definition.Parameters.First(parameter => parameter.Name == axis.Name);
            if (entry.Edited && EnsembleVariant.Overrides(axis, entry))
            {
                string text =
                    $"'{axis.Name}' was given a new value, but the ensemble's values replace it; "
                    + $"to follow it, write them as \"{axis.Name} + ...\"";
                run.Notices.Tell(new(text, IsWarning: true, axis.At));
            }
        }

        foreach (var (variant, member) in variants.Zip(run.Members))
        {
            var notices = EnsembleVariant.InFaults(variant.Label, () =>
                StartChecks.Check(member.Lower(smallest, member.Problem.Start))
            );
            notices.ForEach(member.Notices.Tell);
        }
    }
}
