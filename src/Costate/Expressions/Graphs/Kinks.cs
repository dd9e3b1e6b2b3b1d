namespace Costate.Expressions.Graphs;

/// <summary>Finds the times at which abs, relu, min and max of known functions of time change branch.</summary>
internal static class Kinks
{
    // Where bounds cannot tell a function from zero, only changes of sign are followed beyond this many stretches.
    private const int MostStretches = 2048;

    /// <summary>The kinks between two times that have no edge between them.</summary>
    public static List<double> Between(Tape tape, Enclosure enclosure, double from, double to, double resolution)
    {
        var kinks = new List<double>();
        for (int slot = 0; slot < tape.Program.Length; slot++)
        {
            var step = tape.Program[slot];
            if (!step.Node.Has(Traits.Time) || step.Node.Has(Traits.State) || !(step.Op == Op.Max || (step.Op == Op.Abs && step.Node.A!.IsReal)))
            {
                continue;
            }

            double Gap() => tape.Values[step.A].Real - (step.Op == Op.Max ? tape.Values[step.B].Real : 0);
            bool IsAbove(double time)
            {
                tape.Evaluate(time);
                return Gap() > 0;
            }

            bool MayCross((double From, double To) stretch)
            {
                enclosure.Enclose(stretch.From, stretch.To);
                double radius = enclosure.Radii[step.A] + enclosure.Radii[step.B];
                return radius > 0 && Math.Abs(Gap()) <= radius * (1 + 1e-9);
            }

            bool Crosses((double From, double To) stretch) => IsAbove(stretch.From) != IsAbove(stretch.To);

            List<(double From, double To)> live = [(from, to)];
            for (double width = to - from; width > resolution && live.Count > 0; width /= 2)
            {
                live = [.. live.Where(live.Count > MostStretches ? Crosses : MayCross)
                    .SelectMany(stretch => new[] { (stretch.From, (stretch.From + stretch.To) / 2), ((stretch.From + stretch.To) / 2, stretch.To) })];
            }

            kinks.AddRange(live.Where(Crosses).Select(stretch => stretch.To));
        }

        return kinks;
    }
}
