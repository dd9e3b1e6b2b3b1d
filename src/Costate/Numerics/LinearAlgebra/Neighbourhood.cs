using System.Numerics;

namespace Costate.Numerics.LinearAlgebra;

/// <summary>
/// Diagonalises a large Hermitian matrix only near one of its states. An eigenvector that lies mostly on that state
/// falls off quickly with the number of elements that lead from it.
/// </summary>
internal static class Neighbourhood
{
    // What the eigenvector may have on the farthest states.
    private const double MostAtEdge = 1e-20;
    private const int FirstSize = 100;

    /// <summary>A block that begins with the state, and holds the eigenvector that overlaps it most.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="links">Matrices whose elements make states neighbours, and which hold those of the first.</param>
    /// <param name="state">The state.</param>
    public static EigenBlock Of(SparseMatrix matrix, IEnumerable<SparseMatrix> links, int state)
    {
        var neighbours = links.SelectMany(link => link.Elements).ToLookup(e => e.Row, e => e.Column);
        var places = new OrderedDictionary<int, int> { [state] = 0 };
        int firstAtEdge = 0;
        for (int size = FirstSize; ; size = 3 * places.Count / 2)
        {
            while (places.Count < size && firstAtEdge < places.Count)
            {
                int[] edge = [.. places.Keys.Skip(firstAtEdge)];
                firstAtEdge = places.Count;
                foreach (int next in edge.SelectMany(each => neighbours[each]))
                {
                    places.TryAdd(next, places.Count);
                }
            }

            var dense = new Complex[places.Count, places.Count];
            foreach (
                var (row, column, value) in matrix.Elements.Where(e =>
                    places.ContainsKey(e.Row) && places.ContainsKey(e.Column)
                )
            )
            {
                dense[places[row], places[column]] = value;
            }

            var (values, vectors) = Eigenproblem.Hermitian(dense);
            var nearest = vectors.MaxBy(vector => vector[0].Magnitude)!;
            if (nearest.Skip(firstAtEdge).Sum(amplitude => amplitude.SquaredMagnitude) <= MostAtEdge)
            {
                return new([.. places.Keys], values, vectors);
            }
        }
    }
}
