using Costate.Compiler.Lowering;

namespace Costate.Compiler.SteadyStates;

/// <summary>
/// The ways to invert a master equation, in the order in which they are tried. A factorisation is sure to converge, but
/// its cost rises steeply with the number of modes. An iteration goes first if it promises to be cheaper, and is given
/// up once it has cost as much.
/// </summary>
/// <param name="equation">The equation.</param>
/// <param name="dressed">Its Hamiltonian's eigenstates.</param>
/// <param name="spare">What a factorisation may use.</param>
internal sealed class Preconditioners(Liouvillian equation, DressedStates dressed, Allowance spare)
{
    // For each element of ρ, a step of an iteration takes as long as about the first number of operations of a
    // factorisation. Turning into the dressed basis and back adds the second for each state.
    private const double WorkOfStep = 1000;
    private const double WorkOfRotation = 20;
    private const double UsualSteps = 700;

    // A factorisation of the first size takes about a second, and of the second half an hour.
    private const double SlightWork = 1e10;
    private const double MostWork = 2e13;

    // An equation is dense if each element of ρ changes so many others. With over so many in all, it is not even
    // written out until an iteration has failed.
    private const double DenseRow = 500;
    private const double MostDenseElements = 2e7;

    // Beyond this ratio of frequencies to decay rates, the secular approximation is the better guess.
    private const double WeakDamping = 1000;

    /// <summary>Each is made when its turn comes, and may take so many steps.</summary>
    public IEnumerable<(IPreconditioner Inverse, double MostSteps)> InOrder()
    {
        double unknowns = Math.Pow(equation.Size, 2),
            elements = DirectPlan.Elements(equation);
        bool isDense = elements > DenseRow * unknowns;
        bool isSecular = dressed.CanDiagonalise && (isDense || equation.Norm > WeakDamping * equation.Decay);
        double workOfStep = unknowns * (WorkOfStep + (isSecular ? WorkOfRotation * equation.Size : 0));
        var plan = new Lazy<DirectPlan?>(() => DirectPlan.Of(equation, MostWork, spare));
        double work = (isDense && elements > MostDenseElements ? null : plan.Value?.Work) ?? double.PositiveInfinity;

        if (work > SlightWork + (UsualSteps * workOfStep) && (isSecular || !isDense))
        {
            yield return (isSecular ? Secular() : new IncompleteInverse(equation), work / workOfStep);
        }

        if (plan.Value is not null)
        {
            yield return (plan.Value.Factorise(), double.PositiveInfinity);
        }
        else if (dressed.CanDiagonalise && !isDense)
        {
            yield return (isSecular ? new IncompleteInverse(equation) : Secular(), double.PositiveInfinity);
        }
    }

    private SecularInverse Secular() => new(equation, dressed.Whole(at: null));
}
