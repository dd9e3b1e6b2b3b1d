using Costate.IO.Runs;

namespace Costate.IO;

/// <summary>What <see cref="RunStore"/> must know of each kind of output folder.</summary>
/// <param name="Name">The kind, as messages name it.</param>
/// <param name="Record">The JSON file that says what the folder holds.</param>
/// <param name="Key">A key that tells the record from another program's file of that name.</param>
internal sealed record FolderKind(string Name, string Record, string Key)
{
    public static readonly FolderKind Optimization = new("run", RunRecord.FileName, "command");
    public static readonly FolderKind Simulation = Optimization with { AllowsOtherFiles = true };
    public static readonly FolderKind Calibration = new("calibration", "calibration.json", "explicit_levels");
    public static readonly FolderKind Fit = new("fit", "fit.json", "uncertainties");
    public static readonly FolderKind Transitions = new("list of transitions", "transitions.json", "crossings");
    public static readonly FolderKind Export = new("export", "export.json", "instrument");
    public static readonly FolderKind Sweep = new("sweep", "sweep.json", "axes") { Locking = LockMode.Sweep };
    public static readonly FolderKind Study = new("study", "study.json", "steps");

    /// <summary>The kinds that hold many runs. They are resumed, and never replaced.</summary>
    public static readonly FolderKind[] Collections = [Sweep, Study];

    /// <summary>Whether only files of the same names are in the way, rather than any file.</summary>
    public bool AllowsOtherFiles { get; private init; }

    public LockMode Locking { get; private init; }

    public bool IsIn(string folder) => RecordJson.HasKey(Path.Combine(folder, Record), Key);
}
