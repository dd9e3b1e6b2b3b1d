using System.Numerics.Tensors;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Representations.Kets;

namespace Costate.Representations.Observables;

/// <summary>The probability that a state would have made one of the jumps that an averaged equation drops.</summary>
/// <param name="measurement">Reads the state.</param>
/// <param name="rates">Of those jumps, out of each dressed state.</param>
internal sealed class DroppedJumps(KetMeasurement measurement, double[] rates) : IStepObserver
{
    private readonly double[] _populations = new double[rates.Length];
    private double _rate;

    public double Probability { get; private set; }

    public void Observe(double from, double to, IStepper stepper)
    {
        measurement.ReadHeldPopulations(stepper[0], _populations);
        double rate = TensorPrimitives.Dot<double>(rates, _populations);
        Probability += (to - from) * (_rate + rate) / 2;
        _rate = rate;
    }
}
