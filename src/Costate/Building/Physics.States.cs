using Costate.Building;

namespace Costate;

public static partial class Physics
{
    /// <summary>The product state with these levels, as in <c>Fock(q[1], a[2])</c>.</summary>
    public static Ket Fock(params Level[] levels) => Labelled("fock", levels);

    /// <summary>The eigenstate of the undriven Hamiltonian that overlaps most with these levels.</summary>
    public static Ket Dressed(params Level[] levels) => Labelled("dressed", levels);

    /// <summary>The coherent state of one mode.</summary>
    public static Ket Coherent(Mode mode, Scalar amplitude) => new(Formula.CallByMode("coherent", (mode, amplitude)));

    /// <summary>The thermal state of one mode, by its mean number before truncation.</summary>
    public static Mixture Thermal(Mode mode, Scalar meanNumber) => new(Formula.CallByMode("thermal", (mode, meanNumber)));

    /// <summary>A series' value at the end of the run.</summary>
    public static Scalar Final(Scalar series) => Call("final", series);

    /// <summary>A series' value at one time.</summary>
    public static Scalar At(Scalar time, Scalar series) => Call("at", time, series);

    /// <summary>A series' integral over the run.</summary>
    public static Scalar Integral(Scalar series) => Call("integral", series);

    /// <summary>A series' integral divided by the duration.</summary>
    public static Scalar Mean(Scalar series) => Call("mean", series);

    /// <summary>A series' greatest value.</summary>
    public static Scalar Peak(Scalar series) => Call("peak", series);

    private static Ket Labelled(string function, Level[] levels) =>
        new(Formula.CallByMode(function, Array.ConvertAll(levels, level => (level.Mode, level.Index))));
}
