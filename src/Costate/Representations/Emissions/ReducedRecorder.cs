using Costate.Integration;
using Costate.Integration.Passes;
using Costate.Integration.Steppers;
using Costate.Numerics.Faults;
using Costate.Representations.Kets;

namespace Costate.Representations.Emissions;

/// <summary>Fills in a <see cref="ReducedModel"/> as a forward pass goes, from the interpolant of each step.</summary>
/// <param name="equation">The equation of the pass.</param>
/// <param name="model">What it fills in.</param>
/// <param name="mostBytes">What that may take.</param>
internal sealed class ReducedRecorder(LowRankEquation equation, ReducedModel model, double mostBytes)
    : IStepObserver,
        IDisposable
{
    private readonly IState _state = equation.Space.NewState();
    private readonly ColumnOperators _operators = new(model.Columns, model.Frequencies.Count);

    public void Observe(double from, double to, IStepper stepper)
    {
        ColumnOperators Sample(double fraction)
        {
            stepper.Interpolate(fraction, _state);
            equation.Prepare(from + (fraction * (to - from)), (IOperand)_state);
            equation.ReadOperators(_operators);
            return _operators;
        }

        if (to > from)
        {
            model.Append(from, to, isSmooth: equation.Timeline.CutAt(from) < 0, Sample);
        }

        if (model.Bytes > mostBytes)
        {
            throw new NumericalException(
                FormattableString.Invariant($"a detector's record of one state at rank {model.Columns} has outgrown ")
                    + $"its {ByteSize.Format(mostBytes)} of memory",
                "raise --memory, or shorten the run"
            )
            {
                Kind = FaultKind.OutOfMemory,
            };
        }
    }

    public void Dispose() => _state.Dispose();
}
