using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;
using Costate.Cli;
using Costate.Tests.IO;
using Costate.Tests.Support;

namespace Costate.Tests;

/// <summary>Follows the manual as a reader would.</summary>
public sealed partial class ManualTests
{
    private static readonly string Docs = Path.Combine(Problems.Root, "docs");

    public static TheoryData<string> Pages =>
        [
            "../README.md",
            "../benchmarks/README.md",
            "../tests/README.md",
            "../src/Costate/Backends/README.md",
            .. Directory.GetFiles(Docs, "*.md").Select(path => Path.GetFileName(path)),
        ];

    [Fact]
    public void TheTutorialWorks() => Follow("tutorial.md");

    [SlowTheory]
    [InlineData("recipes.md")]
    [InlineData("data-to-pulse.md")]
    public void TheLongerPagesWork(string page) => Follow(page);

    [Theory]
    [MemberData(nameof(Pages))]
    public void EveryLinkLeadsSomewhere(string page)
    {
        string path = Path.Combine(Docs, page);
        Assert.All(Link().Matches(Block().Replace(Read(path), "${lead}")), link =>
        {
            string target =
                link.Groups["file"].Length == 0
                    ? path
                    : Path.Combine(Path.GetDirectoryName(path)!, link.Groups["file"].Value);
            Assert.True(Path.Exists(target), target);
            Assert.True(
                !link.Groups["anchor"].Success || Anchors(target).Contains(link.Groups["anchor"].Value),
                link.Value
            );
        });
    }

    [Fact]
    public void TheReadmeListsEveryPage() =>
        Assert.All(Directory.GetFiles(Docs, "*.md"), page =>
            Assert.Contains($"(docs/{Path.GetFileName(page)})", Read(Path.Combine(Problems.Root, "README.md")))
        );

    [Fact]
    public void TheLibraryPageNamesEverySetting()
    {
        string[] rows = Read(Path.Combine(Docs, "library.md")).Split('\n');
        var types = typeof(Solver)
            .Assembly.ExportedTypes.Where(type => type.Name.EndsWith("Settings", StringComparison.Ordinal))
            .Concat([typeof(RunOptions), typeof(Measurements), typeof(PulseLimits)]);
        Assert.All(types, type =>
        {
            string row = Assert.Single(rows, row => row.StartsWith($"| `{type.Name}` |", StringComparison.Ordinal));
            Assert.All(type.GetProperties(), property => Assert.Contains($"`{property.Name}`", row));
        });
    }

    /// <summary>
    /// Saves what the page says to save, runs its commands, and compares what it quotes from their output and from the
    /// examples.
    /// </summary>
    private static void Follow(string page)
    {
        using var folder = new ScratchFolder();
        string printed = "";
        foreach (Match block in Block().Matches(Read(Path.Combine(Docs, page))))
        {
            var (lead, body) = (block.Groups["lead"].Value, block.Groups["body"].Value);
            string[] lines = body.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            if (block.Groups["language"].Value == "sh")
            {
                foreach (string line in lines)
                {
                    printed = Run(line, folder.Root);
                }
            }
            else if (block.Groups["language"].Value == "text")
            {
                Assert.All(lines, line => Assert.Contains(printed.Split('\n'), actual => StartsAlike(line, actual)));
            }
            else
            {
                SaveOrCompare(lead, body, folder);
            }
        }

        Assert.NotEmpty(printed);
    }

    private static void SaveOrCompare(string lead, string body, ScratchFolder folder)
    {
        var named = NamedFile().Match(lead);
        Assert.True(named.Success, $"nothing checks the block after '{lead}'");
        string name = named.Groups["name"].Value;
        if (named.Groups["verb"].Value == "From")
        {
            string[] example = Read(Path.Combine(Problems.Root, "examples", name)).Split('\n');
            Assert.Empty(body.Split('\n', StringSplitOptions.RemoveEmptyEntries).Except(example));
        }
        else
        {
            File.WriteAllText(folder[name], body);
        }
    }

    private static string Run(string line, string folder)
    {
        string[] words = [.. CommandLineParser.SplitCommandLine(line)];
        Assert.Equal("costate", words[0]);
        var (code, output, error) = Child.RunIn(
            folder,
            Environment.ProcessPath!,
            [typeof(App).Assembly.Location, .. words[1..]]
        );
        Assert.True(code == 0, $"{line}\n{error}");
        return output;
    }

    /// <summary>Numbers may differ as the default accuracy allows, since rounding differs between processors.</summary>
    private static bool StartsAlike(string quoted, string actual)
    {
        static string[] Words(string line) =>
            line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        static double Number(string word) =>
            double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        var (expected, found) = (Words(quoted), Words(actual));
        return found.Length >= expected.Length
            && expected
                .Zip(found)
                .All(pair =>
                    pair.First == pair.Second
                    || Math.Abs(Number(pair.First) - Number(pair.Second))
                        <= Math.Max(1e-5, 0.01 * Math.Abs(Number(pair.First)))
                );
    }

    private static IEnumerable<string> Anchors(string path) =>
        Read(path)
            .Split('\n')
            .Where(line => line.StartsWith('#'))
            .Select(line =>
                string.Concat(
                    line.TrimStart('#', ' ')
                        .ToLowerInvariant()
                        .Replace(' ', '-')
                        .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')
                )
            );

    private static string Read(string path) => File.ReadAllText(path).ReplaceLineEndings("\n");

    [GeneratedRegex(@"(?<lead>.*)\n\n```(?<language>\w+)\n(?<body>(?s:.*?))(?=```\n)")]
    private static partial Regex Block();

    [GeneratedRegex(@"(?<verb>From|Save this as) `(?<name>[^`]+)`:$")]
    private static partial Regex NamedFile();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#]*)(#(?<anchor>[^)]+))?\)")]
    private static partial Regex Link();
}
