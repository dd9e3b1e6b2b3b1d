using Costate.Integration.Passes;
using Costate.Integration.Steppers;

namespace Costate.Representations;

/// <summary>
/// How much of the true state a low rank lacks, in the trace norm. Its rate is integrated, because the state's own
/// trace also drifts with the error of the steps. It must observe a step first, while the equation is still at its end.
/// </summary>
/// <param name="system">What is solved.</param>
/// <param name="initial">What is lacking at the start.</param>
/// <param name="rate">The rate of loss through one of the generator's jumps, at the point last evaluated.</param>
internal sealed class LostWeight(FramedSystem system, double initial, Func<int, double> rate) : IStepObserver
{
    private readonly int[] _causes =
    [
        .. system.System.JumpSources.Select(source =>
            system.Lowered.Problem.Jumps.TakeWhile(jump => jump.Name != source.Name).Count()
        ),
    ];

    private readonly double?[] _lastRates = new double?[system.System.JumpSources.Count];

    /// <summary>For each of the problem's jumps, and last for the initial state.</summary>
    public double[] ByCause { get; } = [.. new double[system.Lowered.Problem.Jumps.Count], initial];

    public void Observe(double from, double to, IStepper stepper)
    {
        for (int jump = 0; to > from && jump < _causes.Length; jump++)
        {
            double now = rate(jump);
            ByCause[_causes[jump]] += (to - from) * (now + (_lastRates[jump] ?? now)) / 2;
            _lastRates[jump] = now;
        }
    }
}
