using System.Numerics.Tensors;

namespace Costate.Numerics.SparseSolvers;

/// <summary>
/// One cycle of flexible GMRES (Saad), as a step of iterative refinement (Carson and Higham). It keeps the
/// preconditioned vectors and adds them up without rounding, so a preconditioner's own rounding does no harm.
/// </summary>
/// <param name="map">The matrix.</param>
/// <param name="precondition">Roughly its inverse.</param>
internal sealed class Gmres(Func<double[], double[]> map, Func<double[], double[]> precondition)
{
    public static double Norm(double[] vector) => Math.Sqrt(TensorPrimitives.Dot(vector, vector));

    /// <summary>
    /// Adds to a solution what brings the norm of its residual down to a target, or as near as so many steps can. Each
    /// step keeps two vectors.
    /// </summary>
    public void Improve(WideVector solution, double[] residual, double target, int mostSteps)
    {
        List<double> right = [Norm(residual)];
        List<double[]> basis = [new double[residual.Length]];
        DenseUpdates.AddScaled(basis[0], 1 / right[0], residual);
        var (directions, columns) = (new List<double[]>(), new List<double[]>());
        var rotations = new List<(double Cos, double Sin)>();
        while (columns.Count < mostSteps && Math.Abs(right[^1]) > target)
        {
            directions.Add(precondition(basis[^1]));
            double[] next = map(directions[^1]);
            var column = new double[basis.Count];
            for (int k = 0; k < column.Length; k++)
            {
                column[k] = TensorPrimitives.Dot(basis[k], next);
                DenseUpdates.AddScaled(next, -column[k], basis[k]);
            }

            for (int k = 0; k < rotations.Count; k++)
            {
                var (cos, sin) = rotations[k];
                (column[k], column[k + 1]) = (
                    (cos * column[k]) + (sin * column[k + 1]),
                    (cos * column[k + 1]) - (sin * column[k])
                );
            }

            double length = Norm(next),
                pivot = double.Hypot(column[^1], length);
            if (!(pivot > 0))
            {
                break;
            }

            rotations.Add((column[^1] / pivot, length / pivot));
            column[^1] = pivot;
            columns.Add(column);
            right.Add(-rotations[^1].Sin * right[^1]);
            right[^2] *= rotations[^1].Cos;
            TensorPrimitives.Divide(next, length, next);
            basis.Add(next);
        }

        for (int k = columns.Count - 1; k >= 0; k--)
        {
            double weight = right[k] / columns[k][k];
            solution.AddScaled(weight, new(directions[k], null));
            for (int j = 0; j < k; j++)
            {
                right[j] -= weight * columns[k][j];
            }
        }

        solution.Carry();
    }
}
