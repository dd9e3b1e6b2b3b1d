using System.CommandLine;
using Costate.Cli.Terminal;
using Costate.IO;
using Costate.IO.Toml;
using Costate.Numerics.Faults;

namespace Costate.Cli.Commands;

/// <summary>Hands out the examples that are installed with the tool.</summary>
internal sealed class ExamplesCommand : ToolCommand
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "examples");

    private readonly Argument<string?> _name = new("NAME")
    {
        Description = "The example to print.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _directory = new("--out")
    {
        Description = "Copy all the examples, with the files that they read, into this folder.",
        HelpName = "DIR",
    };

    public ExamplesCommand()
        : base("examples", "List the examples, print one, or copy them all into a folder.")
    {
        Add(_name);
        Add(_directory);
    }

    public override string Example => "--out examples";

    public override int Run(ParseResult arguments, Host host)
    {
        if (!Directory.Exists(Folder))
        {
            throw new ProblemException(null, $"the examples are missing from '{Folder}'", "install the tool again");
        }

        var files = Directory
            .EnumerateFiles(Folder, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Folder, file))
            .Order(StringComparer.Ordinal)
            .ToList();
        var examples = files.FindAll(file => Path.GetExtension(file) is ".toml" or ".cs");
        switch (arguments.GetValue(_name), arguments.GetValue(_directory))
        {
            case (null, null):
                int width = examples.Max(file => file.Length);
                examples.ForEach(file => host.Output.WriteLine($"{file.PadRight(width)}  {TitleOf(file)}"));
                break;
            case ({ } name, null):
                host.Output.Write(File.ReadAllText(Path.Combine(Folder, Find(name, examples))));
                break;
            case (null, { } directory):
                Copy(files, directory);
                host.Output.WriteLine(SafeText.Lines($"The examples are in {directory}."));
                break;
            default:
                throw new ProblemException(
                    null,
                    "--out copies all the examples, so it takes no name",
                    "drop the name, or drop --out to print that example"
                );
        }

        return ExitCode.Done;
    }

    private static string Find(string name, List<string> examples) =>
        examples.Find(file => file == name || Path.ChangeExtension(file, null) == name)
        ?? throw new ProblemException(
            null,
            $"there is no example '{Excerpt.Of(name)}'",
            Spelling.Suggest(name, examples.ConvertAll(file => Path.ChangeExtension(file, null)))
        );

    // A script's title is its first comment. A problem is not loaded, since it may take its values from a fit.
    private static string? TitleOf(string file) =>
        Path.GetExtension(file) == ".toml"
            ? TomlTree.Read(new(File.ReadAllText(Path.Combine(Folder, file)), file))["title"]?.Text("Readout").Value
            : File.ReadLines(Path.Combine(Folder, file)).First().TrimStart('/', ' ').TrimEnd('.');

    private static void Copy(List<string> files, string directory)
    {
        var copies = files.ConvertAll(file => new OutputFile(file, File.ReadAllBytes(Path.Combine(Folder, file))));
        RunStore.WriteNew(directory, copies);
    }
}
