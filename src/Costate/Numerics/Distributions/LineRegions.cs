namespace Costate.Numerics.Distributions;

/// <summary>Where one region of a line ends and the next begins.</summary>
/// <param name="At">The place.</param>
/// <param name="Above">Whose region begins.</param>
/// <param name="IsCrossing">Whether the two densities are equal there, so that it moves with them.</param>
internal readonly record struct Border(double At, int Above, bool IsCrossing);

/// <summary>A line, divided among some densities.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
/// <param name="First">Whose region comes first.</param>
/// <param name="Borders">The others, in order.</param>
internal sealed record LineRegions(double From, double To, int First, IReadOnlyList<Border> Borders)
{
    // Densities have the noise of variance 1 in them, so they are smooth on this scale.
    private const double ScanStep = 0.125;
    private const int Halvings = 40;

    /// <summary>Each place goes to the highest density. Where all are below the noise, a region goes on.</summary>
    public static LineRegions Likeliest(LineDensity[] densities, double from, double to, double noise)
    {
        int? first = null;
        int owner = 0;
        var borders = new List<Border>();
        for (double x = from; x < to; x += ScanStep)
        {
            var (best, highest) = Highest(densities, x);
            if (highest > noise)
            {
                if (first is not null && best != owner)
                {
                    AddBorders(borders, densities, (owner, best), (x - ScanStep, x), densities.Length - 2);
                }

                (first, owner) = (first ?? best, best);
            }
        }

        return new(from, to, first ?? 0, borders);
    }

    /// <summary>The one threshold between two densities at which the least of them is on the wrong side.</summary>
    /// <param name="densities">The two.</param>
    /// <param name="given">A threshold with each on its own side. It stays if its error is below the noise.</param>
    /// <param name="noise">That noise.</param>
    public static LineRegions Best(LineDensity[] densities, LineRegions given, double noise)
    {
        var (below, above) = (densities[given.First], densities[1 - given.First]);
        double beyond = below.Antiderivative(given.To) - above.Antiderivative(given.From);
        double Error(double x) => beyond + above.Antiderivative(x) - below.Antiderivative(x);
        if (Error(given.Borders[0].At) < noise)
        {
            return given;
        }

        int steps = (int)((given.To - given.From) / ScanStep);
        double near = Enumerable.Range(1, steps - 1).Select(k => given.From + (k * ScanStep)).MinBy(Error);
        return given with
        {
            Borders = [Between(densities, given.First, 1 - given.First, near - ScanStep, near + ScanStep)],
        };
    }

    public int OwnerOf(double x) => Borders.Where(border => border.At <= x).Select(b => b.Above).LastOrDefault(First);

    /// <summary>Adds the weight of a density in each region, times a factor.</summary>
    public void AddWeights(LineDensity density, double factor, double[] weights)
    {
        var (owner, before) = (First, density.Antiderivative(From));
        foreach (var border in Borders.Append(new(To, 0, false)))
        {
            double after = density.Antiderivative(border.At);
            weights[owner] += factor * (after - before);
            (owner, before) = (border.Above, after);
        }
    }

    /// <summary>The derivatives by the densities that made these regions, given those by their weights.</summary>
    /// <param name="densities">The densities.</param>
    /// <param name="byWeights">For each density, and each region's owner.</param>
    /// <param name="byFixed">The derivative by the place of the borders that are no crossings.</param>
    public LineDensity[] PullBack(LineDensity[] densities, double[][] byWeights, out double byFixed)
    {
        var derivatives = Array.ConvertAll(densities, density => density.Zero());
        byFixed = 0;
        int below = First;
        foreach (var (at, above, isCrossing) in Borders)
        {
            double byPlace = 0;
            for (int each = 0; each < densities.Length; each++)
            {
                double gain = byWeights[each][below] - byWeights[each][above];
                derivatives[each].AddDerivative(at, 0, gain);
                byPlace += gain * densities[each].Value(at);
            }

            double parting = densities[above].Slope(at) - densities[below].Slope(at);
            if (isCrossing && parting > 0)
            {
                derivatives[below].AddDerivative(at, byPlace / parting, 0);
                derivatives[above].AddDerivative(at, -byPlace / parting, 0);
            }

            byFixed += isCrossing ? 0 : byPlace;
            below = above;
        }

        for (int each = 0; each < densities.Length; each++)
        {
            derivatives[each].AddDerivative(From, 0, -byWeights[each][First]);
            derivatives[each].AddDerivative(To, 0, byWeights[each][below]);
        }

        return derivatives;
    }

    private static (int Owner, double Value) Highest(LineDensity[] densities, double x)
    {
        var (best, highest) = (0, double.NegativeInfinity);
        for (int each = 0; each < densities.Length; each++)
        {
            double value = densities[each].Value(x);
            (best, highest) = value > highest ? (each, value) : (best, highest);
        }

        return (best, highest);
    }

    // Near where three regions meet, one is thinner than a step. It has little weight, but its borders move.
    private static void AddBorders(
        List<Border> borders,
        LineDensity[] densities,
        (int Below, int Above) owners,
        (double From, double To) step,
        int mostBetween
    )
    {
        var border = Between(densities, owners.Below, owners.Above, step.From, step.To);
        int third = Highest(densities, border.At).Owner;
        if (!border.IsCrossing || mostBetween == 0 || third == owners.Below || third == owners.Above)
        {
            borders.Add(border);
            return;
        }

        AddBorders(borders, densities, (owners.Below, third), (step.From, border.At), mostBetween - 1);
        AddBorders(borders, densities, (third, owners.Above), (border.At, step.To), mostBetween - 1);
    }

    private static Border Between(LineDensity[] densities, int below, int above, double from, double to)
    {
        bool IsAbove(double x) => densities[above].Value(x) > densities[below].Value(x);
        bool crosses = !IsAbove(from) && IsAbove(to);
        for (int halving = 0; crosses && halving < Halvings; halving++)
        {
            double middle = (from + to) / 2;
            (from, to) = IsAbove(middle) ? (from, middle) : (middle, to);
        }

        return new((from + to) / 2, above, crosses);
    }
}
