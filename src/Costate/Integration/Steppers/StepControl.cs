using Costate.Numerics.Faults;

namespace Costate.Integration.Steppers;

/// <summary>Chooses the steps of one integration, and says when it cannot go on.</summary>
internal sealed class StepControl(Stepping stepping, int errorOrder, double duration)
{
    public const long MostSteps = 50_000_000;

    // A fixed step that is longer than a feature of the coefficients takes the feature in this many parts.
    private const int PartsOfAFeature = 16;
    private const int StepsBetweenChecks = 100_000;
    private const double Safety = 0.9;
    private const double MostShrinking = 0.2;
    private const double MostGrowth = 5;
    private const double Memory = 0.3;

    // What a step in single precision loses to rounding, relative to the state.
    private const double SingleRounding = 1e-7;

    // An implicit step of another length needs new factors, so it changes by at least these. Once the old factors have
    // served so many steps, less will do.
    private const double LeastGrowth = 2;
    private const double LeastLateGrowth = 1.15;
    private const int StepsOfOneLength = 10;
    private const double LeastShrinking = 0.7;

    private double _proposal = stepping.FixedStep ?? 1e-3 * duration;
    private bool _justRejected;
    private long _lastChange;
    private double _lastExcess = 1;
    private double _covered;
    private double _coveredAtCheck;

    public long Steps { get; private set; }

    public bool IsFixed => stepping.FixedStep is not null;

    public bool IsImplicit { get; } = stepping.Scheme.IsImplicit;

    /// <summary>The sum of the accepted steps' estimated errors, relative to the state.</summary>
    public double TotalError { get; private set; }

    /// <summary>
    /// Starts from a step that suits the fastest rate. Growing from a timid one would take a third of a short run.
    /// </summary>
    public void Begin(double rate)
    {
        if (stepping.FixedStep is null && rate > 0 && IsImplicit)
        {
            // Growing from the shortest lifetime follows the first decay even where it is below the tolerance, which
            // keeps small populations right. The clock must still tell such steps apart at the end of the run.
            _proposal = Math.Clamp(1 / rate, 1e-13 * duration, _proposal);
        }
        else if (stepping.FixedStep is null && rate > 0)
        {
            _proposal = Math.Max(
                _proposal,
                Math.Min(Math.Min(stepping.AngleOfAStep, 2.0) / rate, duration / PartsOfAFeature)
            );
        }
    }

    /// <summary>The next step from a time towards the end of a smooth stretch.</summary>
    /// <param name="time">The current time.</param>
    /// <param name="end">Where to stop.</param>
    /// <param name="stretch">The length of the whole stretch.</param>
    /// <param name="longest">Shortens a step so that it misses no feature of the coefficients.</param>
    public double Next(double time, double end, double stretch, Func<double, double, double> longest)
    {
        double remaining = end - time,
            length = _proposal;
        if (stepping.FixedStep is not null && stretch < length * (1 - 1e-9))
        {
            length = stretch / PartsOfAFeature;
        }

        // Equal steps to the end leave no sliver.
        double step = remaining / Math.Max(1, Math.Ceiling((Math.Abs(remaining) / length) - 1e-6));
        double allowed = longest(time, step);
        return allowed != step && stepping.FixedStep is not null ? allowed / PartsOfAFeature : allowed;
    }

    /// <summary>Whether a step with this relative error stands.</summary>
    /// <param name="time">Its start.</param>
    /// <param name="step">The step.</param>
    /// <param name="error">Its error.</param>
    /// <param name="rounding">A further error, which shorter steps would not lessen.</param>
    /// <param name="mostGrowth">The most by which the stepper would have it grow.</param>
    public bool Accepts(double time, double step, double error, double rounding = 0, double mostGrowth = MostGrowth)
    {
        double length = Math.Abs(step);
        if (IsFixed && !(error < 1))
        {
            throw new NumericalException(
                $"the integration diverged at {When(time)}",
                "shorten [solver] step, or check that every coefficient is finite there"
            );
        }

        double ratio = error / stepping.Tolerance;
        if (IsFixed || (IsImplicit ? AdaptRarely(length, ratio, mostGrowth) : Adapt(length, ratio)))
        {
            Count(time, length, error + rounding);
            return true;
        }

        if (!(_proposal > 1e-15 * Math.Max(Math.Abs(time), 1e-9 * duration)))
        {
            string why = double.IsFinite(error) ? "the step has shrunk to nothing" : "the state is not finite";
            throw new NumericalException(
                $"the integration cannot pass {When(time)}: {why}",
                "check for a coefficient that is infinite or undefined there, or loosen [solver] tolerance"
            );
        }

        return false;
    }

    /// <summary>A time as messages give it.</summary>
    public string When(double time) =>
        FormattableString.Invariant($"t = {time:g6} ({100 * time / duration:0.#}% of the run)");

    /// <summary>Ends an integration that would need more steps than its limit.</summary>
    public void Require(double needed, string reason, string fix)
    {
        if (needed > stepping.MostSteps)
        {
            throw new NumericalException(
                FormattableString.Invariant(
                    $"{reason}, so the run would need about {needed:g2} steps; the limit is {stepping.MostSteps:n0}"
                ),
                fix
            )
            {
                Kind = FaultKind.TooManySteps,
            };
        }
    }

    /// <summary>
    /// Proposes the next step from one's error over the tolerance, and returns whether that one stands.
    /// </summary>
    private bool Adapt(double length, double ratio)
    {
        // Remembering the last error (Gustafsson's control) stops the swings that reject every fourth step at the limit
        // of stability.
        bool accepted = ratio <= 1;
        double excess = ratio / Math.Pow(Safety, errorOrder);
        double smoothed = accepted ? Math.Pow(excess, 1 - (0.75 * Memory)) / Math.Pow(_lastExcess, Memory) : excess;
        double wanted = Math.Pow(smoothed, -1.0 / errorOrder);
        double factor = double.IsNaN(ratio)
            ? MostShrinking
            : Math.Clamp(wanted, MostShrinking, _justRejected ? 1 : MostGrowth);

        // A step that something else cut short says nothing against the longer one.
        bool wasCutShort = accepted && factor >= 1 && length < 0.7 * _proposal;
        _proposal = wasCutShort ? Math.Max(_proposal, length * factor) : length * factor;
        _lastExcess = accepted ? Math.Max(excess, 0.05) : _lastExcess;
        _justRejected = !accepted;
        return accepted;
    }

    /// <summary>The same for an implicit method, which keeps a step as long as it serves.</summary>
    private bool AdaptRarely(double length, double ratio, double mostGrowth)
    {
        bool accepted = ratio <= 1;
        double wanted = double.IsNaN(ratio) ? 0 : Safety * Math.Pow(ratio, -1.0 / errorOrder);
        double growth = Math.Min(wanted, double.MinNumber(mostGrowth, MostGrowth));
        double before = _proposal;
        if (!accepted)
        {
            // While a step is far longer than a decay that it must follow, its error does not shrink with it.
            _proposal =
                length * (_justRejected ? MostShrinking / 2 : Math.Clamp(wanted, MostShrinking, LeastShrinking));
        }
        else if (growth >= (Steps - _lastChange < StepsOfOneLength ? LeastGrowth : LeastLateGrowth) && !_justRejected)
        {
            _proposal = Math.Max(_proposal, length * growth);
        }
        else if (wanted < (1 + Safety) / 2)
        {
            _proposal = length * LeastShrinking;
        }

        _lastChange = _proposal == before ? _lastChange : Steps;
        _justRejected = !accepted;
        return accepted;
    }

    private void Count(double time, double length, double error)
    {
        TotalError += error + (stepping.Single ? SingleRounding : 0);
        _covered += length;
        Steps++;
        if (Steps % StepsBetweenChecks != 0 && Steps <= stepping.MostSteps)
        {
            return;
        }

        long recentSteps = 1 + ((Steps - 1) % StepsBetweenChecks);
        double meanStep = (_covered - _coveredAtCheck) / recentSteps;
        _coveredAtCheck = _covered;
        Require(
            needed: Steps + ((duration - _covered) / meanStep),
            FormattableString.Invariant($"at {When(time)} the steps are {meanStep:g3} long"),
            "look for a pole there; if the problem oscillates too fast, use a rotating frame or rwa, "
                + "remove the fastest term, or shorten the run"
        );
    }
}
