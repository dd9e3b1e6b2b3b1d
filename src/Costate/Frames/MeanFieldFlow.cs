using System.Numerics;
using System.Runtime.CompilerServices;
using Costate.Adjoint;
using Costate.Expressions.Graphs;
using Costate.Integrators;
using Costate.Kernels;
using Costate.Series;

namespace Costate.Frames;

/// <summary>An accepted step, with the state that it began from.</summary>
internal sealed record MeanFieldStep(int Segment, double Time, double Step, IHermitian State, Complex[] Fields);

/// <summary>Integrates a <see cref="MeanField"/>. Each step becomes one panel of the fields' curves.</summary>
internal sealed class MeanFieldFlow(MeanField field, SolveSettings settings) : IDisposable
{
    // Tight enough that the joints between steps do not disturb the integrator that uses the fields.
    private const double Tolerance = 1e-7;

    // The history may hold this many matrix elements, or 32 MB. Beyond that the gradient takes the frame as frozen.
    private const double MostKept = 4e6;

    private static readonly Tableau Tableau = MeanFieldStages.Tableau;

    public MeanFieldStages Stages { get; } = new(field, settings);

    /// <summary>The steps, if a gradient is wanted and they are few enough to keep.</summary>
    public List<MeanFieldStep>? History { get; private set; } = settings.Differentiates ? [] : null;

    public Curves Integrate()
    {
        var timeline = Stages.Timeline;
        var control = new StepControl(new(IntegrationMethod.DormandPrince8, Tolerance, null) { MostSteps = settings.Stepping.MostSteps }, Tableau.ErrorOrder, field.Rest.Duration);
        var curves = new Curves([.. field.Frequencies.Select(frequency => -frequency)], tolerance: double.PositiveInfinity);
        Func<double, double, double> longest = timeline.LongestStep;
        Sampler sample = Interpolate;
        Stages.Backend.AddHermitianPart(1, field.Initial, Stages.Start, 0);
        field.Modes.Select(mode => field.Origin[mode]).ToArray().CopyTo(Stages.StartFields, 0);
        for (int segment = 0; segment < timeline.Segments; segment++)
        {
            timeline.Enter(segment);
            for (double end = timeline.Times[segment + 1]; Stages.Time < end;)
            {
                settings.Cancellation.ThrowIfCancellationRequested();
                Stages.Step = control.Next(Stages.Time, end, end - timeline.Times[segment], longest);
                Stages.Evaluate(0, Tableau.Stages);
                if (control.Accepts(Stages.Time, Stages.Step, Error()))
                {
                    double reached = Stages.Step == end - Stages.Time ? end : Stages.Time + Stages.Step;
                    Stages.Evaluate(Tableau.Stages, Tableau.Rows.Length);
                    curves.Append(Stages.Time, reached, sample);
                    Remember(segment);
                    MoveTo(reached);
                }
            }
        }

        return curves;
    }

    public void Dispose() => Stages.Dispose();

    private void Remember(int segment)
    {
        History = History?.Count * (64 + Math.Pow(field.Rest.Basis.Count, 2)) > MostKept ? null : History;
        if (History is not null)
        {
            History.Add(new(segment, Stages.Time, Stages.Step, Stages.Own(Stages.Backend.NewMatrix()), [.. Stages.StartFields]));
            Stages.Backend.Combine(new([new(1, Stages.Start)], null, History[^1].State));
        }
    }

    private void MoveTo(double time)
    {
        Stages.Backend.Combine(new(Stages.Terms(Tableau.Weights, fromStart: true), null, Stages.Start));
        for (int k = 0; k < field.Modes.Count; k++)
        {
            Stages.StartFields[k] += Stages.Change(k, Tableau.Weights);
        }

        Stages.Time = time;
    }

    private double Error()
    {
        double[] fine = Tableau.Errors[0], crude = Tableau.Errors[1];
        double error = Tableau.Error(Stages.Backend.Norm(Stages.Terms(fine, fromStart: false)), Stages.Backend.Norm(Stages.Terms(crude, fromStart: false)));
        for (int k = 0; k < field.Modes.Count; k++)
        {
            error = Math.Max(error, Tableau.Error(Stages.Change(k, fine).Magnitude, Stages.Change(k, crude).Magnitude) / (1 + Stages.StartFields[k].Magnitude));
        }

        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate(double time, Span<Complex> values)
    {
        Span<double> weights = stackalloc double[Tableau.Rows.Length];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            weights[stage] = Tableau.WeightAt(stage, (time - Stages.Time) / Stages.Step);
        }

        for (int k = 0; k < values.Length; k++)
        {
            values[k] = (Stages.StartFields[k] + Stages.Change(k, weights)) * Tape.Turn(-field.Frequencies[k] * time);
        }
    }
}
