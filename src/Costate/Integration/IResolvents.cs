using System.Numerics;

namespace Costate.Integration;

/// <summary>A linear vector field f = Jy that can also solve systems with J, as an implicit stepper needs.</summary>
internal interface IImplicitField : IVectorField
{
    IResolvents Resolvents { get; }
}

/// <summary>
/// The inverses of shift − step·J for a few shifts. A forward and a backward stepper that take turns share them.
/// </summary>
internal interface IResolvents
{
    /// <summary>The step that they were made for; NaN if there are none.</summary>
    double Step { get; }

    /// <summary>Whether J at the point last prepared is, within rounding, the one that they were made for.</summary>
    bool AreCurrent { get; }

    /// <summary>About how many solves with every shift take as long as making them anew.</summary>
    double CostInSolves { get; }

    /// <summary>Makes them for J at the point last prepared.</summary>
    void Factor(Complex[] shifts, double step);

    /// <summary>Applies one, or its transpose, to real + i·imaginary. Rounding may leave only a few digits.</summary>
    void Solve(int shift, bool transposed, IState real, IState imaginary);

    /// <summary>The norm that Jy would have if none of its terms cancelled, which sets its rounding error.</summary>
    double GrossRate(IState state);

    /// <summary>Gives up their memory.</summary>
    void Release();
}
