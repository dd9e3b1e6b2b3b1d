using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;

namespace Costate.Cli.Evolutions;

/// <summary>
/// Keeps a state's norm near 1 while a Hamiltonian that is not Hermitian drains or fills it. The estimate of a step's
/// error would otherwise leave the range of the numbers.
/// </summary>
internal sealed class Rescaling(IStateSpace space) : IStepObserver
{
    private const int StepsApart = 8;
    private const double MostDecades = 30;

    private long _steps;

    /// <summary>The true state is this times the one that is integrated.</summary>
    public double Scale { get; private set; } = 1;

    public void Observe(double from, double to, IStepper stepper)
    {
        if (++_steps % StepsApart != 0)
        {
            return;
        }

        double norm = space.Norm(stepper[0]);
        if (norm > 0 && Math.Abs(Math.Log10(norm)) > MostDecades)
        {
            space.Combine(new([new(1 / norm, stepper[0])], null, stepper[0]));
            stepper.Restart();
            Scale *= norm;
        }
    }
}
