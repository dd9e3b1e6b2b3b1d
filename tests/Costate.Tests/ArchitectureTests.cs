using System.Text.RegularExpressions;
using Costate.Tests.Support;

namespace Costate.Tests;

public sealed partial class ArchitectureTests
{
    /// <summary>The library's folders. Each may use only those before it.</summary>
    private static readonly string[] Layers =
    [
        "Diagnostics", "Kernels", "Optimizers", "Expressions", "Model", "Integrators", "Pulses", "Algebra", "Lowering", "Binding", "Checks",
        "Series", "Adjoint", "Frames", "Control", "Studies", "Spectra", "Files", "Sweeps", "Calibration", "Devices", "Instruments",
        "Notebooks", "Pages", "Building",
    ];

    private static readonly string Library = Path.Combine(Problems.Root, "src", "Costate");

    [Fact]
    public void EveryFolderIsALayer() =>
        Assert.Empty(Directory.GetDirectories(Library).Select(Path.GetFileName).Except(["bin", "obj", .. Layers]));

    [Fact]
    public void DependenciesPointDown() => Assert.Empty(
        from layer in Layers.Index()
        from file in Sources(layer.Item)
        from used in Qualifier().Matches(File.ReadAllText(file)).Select(match => match.Groups[1].Value)
        where Array.IndexOf(Layers, used) > layer.Index
        select $"{Path.GetFileName(file)} uses {used}");

    [Fact]
    public void OnlyTheKernelsAreUnsafe() => Assert.All(
        Layers.Where(layer => layer != "Kernels").SelectMany(Sources),
        file => Assert.DoesNotContain("unsafe ", File.ReadAllText(file), StringComparison.Ordinal));

    private static IEnumerable<string> Sources(string layer) =>
        Directory.GetDirectories(Library, layer).SelectMany(folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories));

    [GeneratedRegex(@"\bCostate\.(\w+)")]
    private static partial Regex Qualifier();
}
