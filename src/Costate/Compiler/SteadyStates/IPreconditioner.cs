namespace Costate.Compiler.SteadyStates;

/// <summary>Roughly the inverse of a master equation, on packed Hermitian matrices without trace.</summary>
internal interface IPreconditioner
{
    /// <summary>Whether it errs only by rounding, and in rates too slow for double precision.</summary>
    bool IsDirect { get; }

    /// <summary>The memory that it holds.</summary>
    double Bytes { get; }

    double[] Solve(double[] source);
}
