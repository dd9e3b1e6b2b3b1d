using System.Numerics;
using Costate.Language.Expressions;

namespace Costate.Language.Definitions;

/// <summary>An entry of <c>[data]</c>: a measured trace, and the series that should match it.</summary>
internal sealed record DataEntry(string Name, Attachment File, Syntax Model, DataColumns Columns, DataRow[] Rows)
    : Entry(Name)
{
    /// <summary>For a network analyser's file, the S-parameter that was chosen.</summary>
    public string? Ports { get; init; }

    /// <summary>For such a file, the parameter that its frequencies set.</summary>
    public string? Frequency { get; init; }
}

/// <summary>What a data file holds.</summary>
/// <param name="Time">Null if each row is read at the end of the run.</param>
/// <param name="Value">The measured values.</param>
/// <param name="IsComplex">Whether they have two parts.</param>
/// <param name="HasSigma">Whether the file gives their noise.</param>
/// <param name="Settings">The columns that set parameters.</param>
internal sealed record DataColumns(
    DataColumn? Time,
    DataColumn Value,
    bool IsComplex,
    bool HasSigma,
    DataColumn[] Settings
);

/// <summary>A column, with its unit as written, and as Costate knows it if it does.</summary>
internal sealed record DataColumn(string Name, string? Symbol, Unit? Unit, SourcePosition At)
{
    public double Size => Unit?.Size ?? 1;

    public int TimePower => Unit?.TimePower ?? 0;
}

/// <summary>A measured point. Its settings are in their columns' units, and all else in ns and rad/ns.</summary>
internal sealed record DataRow(double Time, Complex Value, double Sigma, double[] Settings, SourcePosition At);

/// <summary>The fit from which a parameter has its value, and what speaks against that fit, if anything does.</summary>
internal sealed record FitOrigin(Attachment File, string? Doubt);
