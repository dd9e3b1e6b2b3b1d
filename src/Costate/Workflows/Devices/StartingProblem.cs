using Costate.IO;

namespace Costate;

/// <summary>A commented problem for a measured device, whose pulses are calibrated and ready to be optimised.</summary>
public sealed record StartingProblem
{
    internal StartingProblem() { }

    /// <summary>The problem file.</summary>
    public string Text { get; internal init; } = "";

    /// <summary>The problem that it holds.</summary>
    public Problem Problem { get; internal init; } = null!;

    /// <summary>The settings of its pulses, chosen or calibrated.</summary>
    public IReadOnlyDictionary<string, Quantity> Settings { get; internal init; } =
        new OrderedDictionary<string, Quantity>();

    /// <summary>
    /// What the problem gives as it is written. Results without a stated error are estimates from a reduced model.
    /// </summary>
    public Solution Start { get; internal init; } = new();

    /// <summary>
    /// For a readout, what a square pulse with the same peak of photons gives. If the resonator must be emptied, that
    /// pulse stops in time to wait for it.
    /// </summary>
    public Solution? Square { get; internal init; }

    /// <summary>The warnings of the fit and of the calibration.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Writes the problem file.</summary>
    /// <param name="path">The file. Its folder is created if need be.</param>
    /// <param name="overwrite">Whether to replace a file that is there.</param>
    /// <exception cref="ProblemException">The file is there already, or cannot be written.</exception>
    public void Write(string path, bool overwrite = false)
    {
        ArgumentNullException.ThrowIfNull(path);
        RequireRoom(path, overwrite);
        TextFile.Write(path, Text);
    }

    internal static void RequireRoom(string path, bool overwrite)
    {
        if (Directory.Exists(path))
        {
            throw new ProblemException(null, $"'{path}' is a folder", "name a file inside it");
        }

        if (!overwrite && Path.Exists(path))
        {
            throw new ProblemException(
                null,
                $"'{path}' already exists",
                "name another file, or add --force to replace it"
            );
        }
    }
}
