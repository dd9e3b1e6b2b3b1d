using Costate.Compiler.Algebra;

namespace Costate.Compiler.Lowering;

/// <summary>
/// Tells from which basis states the master equation could raise a mode beyond its explicit levels. If every term
/// conserves the number of quanta, |2, 0⟩ has nothing to take a third from, so three levels are exact for it.
/// </summary>
internal sealed class ReachableStates
{
    private readonly IReadOnlyList<int> _levels;
    private readonly IReadOnlyList<int> _displaced;
    private readonly List<(IReadOnlyList<ElementaryOperator> Factors, int? Change)> _terms;
    private readonly bool[] _alwaysCut;

    public ReachableStates(LoweredProblem lowered, IReadOnlyList<int> displaced)
    {
        var problem = lowered.Problem;
        (_levels, _displaced) = (lowered.Basis.Levels, displaced);
        _terms = [.. lowered.Equation.Hamiltonian.Select(term => (term.Product.Factors, term.Change))];
        foreach (var terms in lowered.Equation.Jumps.Select(jump => jump.Operator.Terms))
        {
            // L†L holds every path that L itself takes.
            _terms.AddRange(
                from left in terms
                from right in terms
                let factors = (IReadOnlyList<ElementaryOperator>)
                    [.. left.Product.Adjoint().Factors, .. right.Product.Factors]
                select (factors, (int?)null)
            );
        }

        var observables = problem.Readings().Select(reading => reading.Observable).ToList();
        var states = problem
            .States.Select(state => state.State)
            .Concat(observables.Select(observable => observable.Target).OfType<SymbolicState>())
            .SelectMany(state => state.Components)
            .ToList();
        var products = observables.OfType<ProductObservable>().Select(observable => observable.Product).ToList();
        _alwaysCut =
        [
            .. problem.Modes.Select(
                (mode, index) =>
                    mode.Levels is null
                    || mode.IsQubit
                    || problem.States.Any(state => state.State.Clicks.Any())
                    || states.Exists(state => IsCut(state, index))
                    || products.Exists(product => IsCut(product, index))
            ),
        ];
    }

    public bool IsPossible(int[] state, int mode) =>
        _alwaysCut[mode] || _terms.Exists(term => Raises(term.Factors, term.Change, state, mode));

    /// <summary>Whether a reading passes through higher levels, as a·a† does.</summary>
    private static bool IsCut(Product observable, int mode)
    {
        var ofMode = observable.Factors.Where(factor => factor.Mode == mode).ToList();
        return observable.IsGlobal
            || ofMode.Exists(factor => factor.Inner is FunctionOf)
            || ofMode
                .SkipWhile(factor => factor.Kind != OperatorKind.Lower && !factor.IsSpread)
                .Skip(1)
                .Any(factor => factor.Kind == OperatorKind.Raise || factor.IsSpread);
    }

    /// <summary>Whether a state may have a tail beyond the levels before any time has passed.</summary>
    private static bool IsCut(SymbolicState state, int mode) =>
        state.Preparation is not null
        || state.Thermal.Any(factor => factor.Mode == mode)
        || state.Terms.Any(term => term.FactorOf(mode).Amplitude is not null)
        || state
            .Terms.SelectMany(term => term.Applied.Factors)
            .Any(factor => factor.Mode == mode || factor.Mode == ElementaryOperator.EveryMode);

    /// <param name="factors">A term's factors, of which the last acts first.</param>
    /// <param name="change">What the rotating-wave approximation keeps of it.</param>
    /// <param name="state">The state that it acts on.</param>
    /// <param name="mode">The mode.</param>
    private bool Raises(IReadOnlyList<ElementaryOperator> factors, int? change, int[] state, int mode)
    {
        if (factors.Any(factor => factor.Mode == ElementaryOperator.EveryMode))
        {
            return true;
        }

        if (!factors.Any(factor => factor.Mode == mode))
        {
            return false;
        }

        // Other modes whose factors change their level by a range of amounts can give up all that they hold.
        int spare = 0;
        foreach (var ofMode in factors.Where(factor => factor.Mode != mode).GroupBy(factor => factor.Mode))
        {
            if (Matrices.IsSpread(ofMode))
            {
                spare += state[ofMode.Key];
            }
            else if (!_displaced.Contains(ofMode.Key) && Path(ofMode, state[ofMode.Key]).Contains(-1))
            {
                return false;
            }
        }

        var own = factors.Where(factor => factor.Mode == mode).ToList();
        return own switch
        {
            [{ IsSpread: true, Inner: not FunctionOf }] when change is { } kept => state[mode] + kept + spare
                >= _levels[mode],
            _ when own.Exists(factor => factor.IsSpread) => true,
            _ => Path(own, state[mode]).Any(level => level >= _levels[mode]),
        };
    }

    /// <summary>
    /// The levels that a product of one mode's operators passes through. It ends with −1 where it gives zero.
    /// </summary>
    private static IEnumerable<int> Path(IEnumerable<ElementaryOperator> ofMode, int level)
    {
        foreach (var factor in ofMode.Reverse())
        {
            // A diagonal function such as sqrt(a·a†) may look at higher levels, and comes back.
            if (factor.Inner is FunctionOf function)
            {
                var passed = function.Argument.Terms.SelectMany(term => Path(term.Product.Factors, level));
                yield return passed.Append(level).Max();
            }

            level = factor.Kind == OperatorKind.KetBra && factor.Column != level ? -1 : level + factor.Change;
            yield return level;
            if (level < 0)
            {
                yield break;
            }
        }
    }
}
