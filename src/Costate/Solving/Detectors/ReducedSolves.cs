using System.Numerics;
using Costate.Backends;
using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Language.Graphs;
using Costate.Numerics;
using Costate.Numerics.Distributions;
using Costate.Numerics.LinearAlgebra;
using Costate.Representations.Emissions;

namespace Costate.Solving.Detectors;

/// <summary>Tilted solves within the columns of a low rank: one for each state, of all wave vectors at once.</summary>
/// <param name="resources">What they may use.</param>
/// <param name="stepping">How steps are chosen.</param>
/// <param name="emissions">What the states' own solves have left.</param>
/// <param name="line">The place of the detector's jump among the generator's.</param>
/// <param name="newTilt">Makes the tilt for one thread.</param>
internal sealed class ReducedSolves(
    Resources resources,
    Stepping stepping,
    IReadOnlyList<Emission> emissions,
    int line,
    Func<Tilt> newTilt
) : ITiltedSolves
{
    // Of the memory, for the checkpoints of all the solves.
    private const double ShareOfMemory = 0.125;

    public Complex[][] Transforms(IReadOnlyList<double[]> waves, double resolution, IReadOnlyList<int> barred)
    {
        var transforms = new Complex[emissions.Count][];
        resources.Workers.ForEach(emissions.Count, state =>
        {
            var model = emissions[state].Reduced!;
            using var equation = new ReducedEquation(model, newTilt(), new(line, barred), waves);
            transforms[state] = new Complex[waves.Count];
            Forward(equation, model, waves, null, final =>
            {
                using var weights = equation.Space.NewState();
                equation.Backend.Fill([.. waves.Select(_ => Complex.One)], model.Final, weights);
                equation.Backend.Traces(weights, final, transforms[state]);
            });
        });
        return transforms;
    }

    public void Backward(
        IReadOnlyList<double[]> waves,
        double resolution,
        Complex[][] byTransforms,
        CellDensity byTilt,
        Adjoints adjoints
    )
    {
        var parts = new CellDensity[emissions.Count];
        resources.Workers.ForEach(emissions.Count, state =>
            parts[state] = Backward(emissions[state], waves, byTransforms[state], byTilt.Edges)
        );
        Array.ForEach(parts, byTilt.Add);
    }

    private CellDensity Backward(
        Emission emission,
        IReadOnlyList<double[]> waves,
        Complex[] byTransform,
        IReadOnlyList<double> cells
    )
    {
        var (model, tilt) = (emission.Reduced!, newTilt());
        var gradient = emission.Gradient ??= new(model, cells);
        var byTilt = new CellDensity(cells, tilt.Axes);
        using var equation = new ReducedEquation(model, tilt, new(line, []), waves);
        equation.Densities = (gradient.Density, byTilt);

        double stackBytes = 2.0 * sizeof(double) * model.Columns * model.Columns * waves.Count;
        long capacity = (long)(ShareOfMemory * resources.Memory.Bytes / emissions.Count / stackBytes);
        capacity = Math.Max(StateCheckpoints.Fewest, capacity);
        using var replay = new ReplayedSteps(equation, capacity, stepping, resources.Cancellation);
        Forward(equation, model, waves, replay, final =>
        {
            using var identities = equation.Space.NewState();
            var byFinal = new SmallMatrix(model.Columns);
            equation.Backend.Fill(byTransform, Projector(model.Columns, model.Columns), identities);
            equation.Backend.AddContraction(1, final, identities, Side.Right, byFinal);
            byFinal.AddOwnAdjoint(0.5);
            gradient.ByFinal.Add(1, byFinal);
        });

        void Start(IState adjoint) => equation.Backend.Fill(byTransform, model.Final, adjoint);
        replay.Backward(() => equation, new TiltedSource(tilt, byTilt, Start));
        return byTilt;
    }

    private static SmallMatrix Projector(int size, int held)
    {
        var projector = new SmallMatrix(size);
        for (int column = 0; column < held; column++)
        {
            projector[column, column] = 1;
        }

        return projector;
    }

    private void Forward(
        ReducedEquation equation,
        ReducedModel model,
        IReadOnlyList<double[]> waves,
        IStepObserver? observer,
        Action<IState> end
    )
    {
        using var pool = new StatePool(equation.Space);
        using var pass = new ForwardPass(equation, stepping, pool, interpolating: false, resources.Cancellation);

        // With the noise in from the start, each wave counts in the error of a step as it does in the distribution.
        // Spare columns are left out, or their weight would pass for shots.
        Complex[] noise = [.. waves.Select(wave => (Complex)Math.Exp(-WaveLattice.Dot(wave, wave) / 2))];
        equation.Backend.Fill(noise, Projector(model.Columns, model.Held), pass.State);
        pass.Run(observer);
        end(pass.State);
    }
}
