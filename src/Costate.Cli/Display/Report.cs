namespace Costate.Cli.Display;

/// <summary>What a command shows to people, apart from how it is drawn. All of it is plain text.</summary>
internal sealed record Report(string? Title, IReadOnlyList<ReportTable> Tables, IReadOnlyList<string> Notes);

internal sealed record ReportTable(string[] Headers, IReadOnlyList<string[]> Rows);
