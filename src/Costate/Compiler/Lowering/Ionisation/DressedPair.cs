using System.Numerics;
using Costate.Numerics.Faults;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Compiler.Lowering.Ionisation;

/// <summary>
/// The eigenstates of a transmon and its resonator at one offset charge, up to an energy. Each photon takes the phase
/// of the coupling, which makes them real.
/// </summary>
internal sealed class DressedPair
{
    private const double Rounding = 1e-9;

    // More take over a minute for all offset charges.
    private const int MostStates = 2000;

    private readonly Complex _phase;
    private readonly List<(int Level, int Photons)> _bare;
    private readonly Dictionary<(int Level, int Photons), int> _indices;
    private readonly List<(int Upper, int Lower, double Element)> _ladder;

    /// <param name="probed">The two modes.</param>
    /// <param name="offsetCharge">In place of the transmon's own.</param>
    /// <param name="levels">Of the transmon.</param>
    /// <param name="highest">The bare state above whose energy none is held.</param>
    public DressedPair(ProbedTransmon probed, double offsetCharge, int levels, (int Level, int Photons) highest)
    {
        _phase = probed.Coupling / probed.Coupling.Magnitude;
        List<(int Level, int Photons)> all =
        [
            .. from photons in Enumerable.Range(0, highest.Photons + 1)
            from level in Enumerable.Range(0, levels)
            select (level, photons),
        ];
        var states = all.ConvertAll(each => probed.State((probed.Qubit, each.Level), (probed.Resonator, each.Photons)));
        var whole = probed.Undriven(probed.In(states, offsetCharge));
        var energies = new double[all.Count];
        Array.ForEach(whole.Where(e => e.Row == e.Column).Elements, e => energies[e.Row] = e.Value.Real);

        double most = energies[all.IndexOf(highest)];
        _bare = [.. all.Where((_, index) => energies[index] <= most)];
        _indices = _bare.Index().ToDictionary(each => each.Item, each => each.Index);
        _ladder =
        [
            .. from upper in _bare
            where upper.Photons > 0
            select (_indices[upper], _indices[(upper.Level, upper.Photons - 1)], Math.Sqrt(upper.Photons)),
        ];
        if (_bare.Count > MostStates)
        {
            throw new NumericalException(
                $"to check the ionisation up to {highest.Photons} photons takes over {MostStates} states",
                "remove [ionisation], and look for crossings with costate transitions"
            )
            {
                Kind = FaultKind.OutOfMemory,
            };
        }

        var real = new double[_bare.Count, _bare.Count];
        foreach (var (row, column, value) in whole.Elements)
        {
            if (_indices.TryGetValue(all[row], out int j) && _indices.TryGetValue(all[column], out int k))
            {
                var turned = value * Complex.Pow(_phase, all[column].Photons - all[row].Photons);
                real[j, k] =
                    Math.Abs(turned.Imaginary) <= Rounding * probed.Coupling.Magnitude
                        ? turned.Real
                        : throw probed.Refusal(
                            "its coupling is not its charge times a quadrature of the resonator",
                            "write it as g * charge(q) * (a + a')"
                        );
            }
        }

        // The mean charge only displaces the resonator, whether or not the problem has taken it out.
        double force = real[_indices[(0, 1)], _indices[(0, 0)]];
        foreach (var (upper, lower, element) in _ladder)
        {
            real[lower, upper] = real[upper, lower] -= force * element;
        }

        (Energies, Vectors) = Eigenproblem.Symmetric(_bare.Count, (row, column) => real[row, column]);
    }

    public double[] Energies { get; }

    public double[][] Vectors { get; }

    /// <summary>The eigenstate that is most like a bare one.</summary>
    public int Like(int level, int photons) =>
        Enumerable.Range(0, Energies.Length).MaxBy(k => Math.Abs(Vectors[k][_indices[(level, photons)]]));

    /// <summary>a + a† on an eigenstate.</summary>
    public double[] Quadrature(int eigenstate)
    {
        var (ket, result) = (Vectors[eigenstate], new double[_bare.Count]);
        foreach (var (upper, lower, element) in _ladder)
        {
            result[lower] += element * ket[upper];
            result[upper] += element * ket[lower];
        }

        return result;
    }

    /// <summary>An eigenstate among the bare states as the problem has them.</summary>
    public IEnumerable<(int Level, int Photons, Complex Amplitude)> Amplitudes(int eigenstate) =>
        _bare.Zip(Vectors[eigenstate], (bare, amplitude) =>
            (bare.Level, bare.Photons, amplitude * Complex.Pow(_phase, bare.Photons))
        );
}
