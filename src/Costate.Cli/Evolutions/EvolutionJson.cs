using System.Numerics;
using System.Runtime.InteropServices;
using Costate.Numerics;
using Costate.Numerics.LinearAlgebra;

namespace Costate.Cli.Evolutions;

/// <summary>An <see cref="Evolution"/> as Python sends it, with each array as its index among the message's.</summary>
internal sealed record EvolutionJson(
    string Form,
    int Levels,
    EvolutionSettings Settings,
    TermJson[] Hamiltonian,
    TermJson[][] Jumps,
    TermJson[] Superoperators,
    FunctionJson[] Functions,
    int Start,
    int Times,
    int[] Observables
)
{
    public Evolution Read(byte[][] arrays)
    {
        T[] Values<T>(int index)
            where T : struct => MemoryMarshal.Cast<byte, T>(arrays[index]).ToArray();
        Term[] Terms(TermJson[] terms, int rows) =>
            Array.ConvertAll(terms, term => new Term(new(rows, Values<Element>(term.Elements)), term.Function));

        return new(Enum.Parse<StateForm>(Form, ignoreCase: true), Levels, Settings)
        {
            Hamiltonian = Terms(Hamiltonian, Levels),
            Jumps = Array.ConvertAll(Jumps, jump => Terms(jump, Levels)),
            Superoperators = Superoperators is [] ? [] : Terms(Superoperators, Levels * Levels),
            Functions = Array.ConvertAll(Functions, each => new PiecewisePolynomial(
                Values<double>(each.Edges),
                Values<Complex>(each.Coefficients)
            )),
            Start = Values<Complex>(Start),
            Times = Values<double>(Times),
            Observables = Array.ConvertAll(Observables, index => new SparseMatrix(Levels, Values<Element>(index))),
        };
    }
}

/// <param name="Elements">An array laid out as <see cref="Element"/> is.</param>
/// <param name="Function">The index of its function, if it has one.</param>
internal sealed record TermJson(int Elements, int? Function);

internal sealed record FunctionJson(int Edges, int Coefficients);
