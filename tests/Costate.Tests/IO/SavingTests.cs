using System.Globalization;
using System.Numerics;
using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Tests.Language;
using CsCheck;
using static Costate.Tests.IO.ProblemSamples;

namespace Costate.Tests.IO;

public sealed class SavingTests : IDisposable
{
    private static readonly TableEnvelope Pixels = new(
        [new(0, new Complex(117, -0.1) * Unit.Megahertz.Size), new(0.5, 0)],
        true,
        -1
    );

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static Definition Unwritten(string text) => ProblemFile.Parse(text).Definition with { SourceText = null };

    private string SaveAndCompare(Definition definition, string name = "p.toml")
    {
        ProblemFile.Save(new Problem(definition), _folder[name]);
        Assert.Equal(Meaning(definition), Meaning(ProblemFile.Load(_folder[name]).Definition));
        return _folder.Read(name);
    }

    [Fact]
    public void ASearchUnderRwaLeavesTheModelFullAndIsSaved()
    {
        var definition = Unwritten($"{Smallest}rwa = 'search'");
        Assert.Equal((false, true), (definition.RotatingWave, definition.RotatingWaveSearch));
        Assert.Contains("rwa = \"search\"", SaveAndCompare(definition));
    }

    [Fact]
    public void EveryKeyIsReadAndPrintedInAnyLocale()
    {
        var usual = CultureInfo.CurrentCulture;
        var foreign = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        foreign.NumberFormat = new NumberFormatInfo
        {
            NumberDecimalSeparator = ",",
            NumberGroupSeparator = ".",
            NegativeSign = "−",
        };
        CultureInfo.CurrentCulture = foreign;
        try
        {
            Assert.Equal(EveryKey, SaveAndCompare(Unwritten(EveryKey)));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void ReferenceCasesKeepTheirTextAndMeaning() => Assert.All(Cases, path =>
        {
            Assert.Equal(File.ReadAllText(path), SaveAndCompare(ProblemFile.Load(path).Definition));
            SaveAndCompare(ProblemFile.Load(path).Definition with { SourceText = null });
        });

    [Fact]
    public void RandomProblemsKeepTheirMeaning()
    {
        var texts = Gen.OneOf(
            Gen.String[Gen.Char["aA \"'\\\n\r\t\0\u007f\u0085\u2028\ufeff\uffff#=.[]/é"], 0, 8],
            Gen.Const("😀")
        );
        var rows = Gen.Select(Gen.Double[0, 100], Gen.Double[-9, 9], Gen.Double[-9, 9], (time, re, im) =>
            new PixelRow(time, new Complex(re, im) * Math.E)
        );
        var envelopes = Gen.OneOf(
            SyntaxSamples.Trees(2).Select(tree => (Envelope)new FormulaEnvelope(tree)),
            SyntaxSamples.Trees(0).Array[1, 9].Select(values => (Envelope)new ListEnvelope(values)),
            Gen.Select(rows.Array[1, 5], Gen.Bool, Gen.Int[-1, 0], (table, hasUnit, power) =>
                (Envelope)new TableEnvelope(table, hasUnit, power)
            )
        );
        var template = Unwritten(Smallest);
        var definitions = Gen.Select(texts, texts, SyntaxSamples.Trees(3), envelopes, (title, name, tree, envelope) =>
            template with
            {
                Title = title,
                Hamiltonian = tree,
                Parameters = [new ParameterEntry(name, tree) { Max = tree }],
                Pulses = [new PulseEntry(name, envelope)],
                Optimizer =
                    title.Length % 2 == 0
                        ? new() { History = 5 }
                        : new() { Method = OptimizerMethod.Sgd, Momentum = 0.5 },
            }
        );
        SyntaxSamples.ForAll(definitions, 200, definition => SaveAndCompare(definition));
    }

    [Fact]
    public void OnlyEditedValuesChange()
    {
        static string Text(string a, string b, string p) =>
            $"{Smallest}# 😀 note\r\n[parameters]\r\na = {a}  # why\r\nb.value = {b}\r\nc = '1+1'\r\n"
            + $"[pulses]\r\np = {{ envelope = {p}, step = 1 }}\r\n";
        var read = ProblemFile.Parse(Text("1", "'''\n2 GHz'''", "[1,\n 2 ]")).Definition;
        var edited = read with
        {
            Parameters =
            [
                read.Parameters[0] with
                {
                    Value = new NumberSyntax(-0.1),
                    Edited = true,
                },
                read.Parameters[1] with
                {
                    Value = new NumberSyntax(2.5, Unit.Gigahertz),
                    Edited = true,
                },
                read.Parameters[2],
            ],
            Pulses = [read.Pulses[0] with { Envelope = Pixels, Edited = true }],
        };
        Assert.Equal(Text("-0.1", "\"2.5 GHz\"", "{ file = \"p.csv\" }"), SaveAndCompare(edited));
        Assert.Equal("time (ns),re (MHz),im (MHz)\n0,117,-0.1\n0.5,0,0\n", _folder.Read("p.csv"));
    }

    [Fact]
    public void PulseFilesTravelWithTheProblem()
    {
        File.WriteAllText(_folder["scope.csv"], "time;re\n0;0,5");
        var read = ProblemFile
            .Parse($"{Smallest}[pulses.p.envelope]\nfile = 'scope.csv' # measured", _folder["p.toml"])
            .Definition;
        Assert.EndsWith("file = \"p.csv\" # measured", SaveAndCompare(read, "out/p.toml"));
        SaveAndCompare(
            read with
            {
                Pulses = [read.Pulses[0] with { Envelope = new ListEnvelope([new NumberSyntax(1)]), Edited = true }],
            }
        );
    }

    [Fact]
    public void PulseFileNamesAreDistinctAndPortable()
    {
        string[] names = ["p", "P", "aux", "../up"];
        SaveAndCompare(Unwritten(Smallest) with { Pulses = [.. names.Select(name => new PulseEntry(name, Pixels))] });
        Assert.Equal(["P-2.csv", "___up.csv", "aux-2.csv", "p.csv", "p.toml"], _folder.Names);
    }

    [Fact]
    public void AFailedSaveLeavesNothingBehind()
    {
        var plain = Unwritten(Smallest);
        var withCode = plain with
        {
            Pulses = [new PulseEntry("p", Pixels)],
            Hamiltonian = new ShapeSyntax(null!, null, []),
        };
        Assert.Contains(
            "C#",
            Assert.Throws<ProblemException>(() => ProblemFile.Save(new Problem(withCode), _folder["p.toml"])).Cause
        );
        Directory.CreateDirectory(_folder["taken"]);
        Assert.Contains(
            "cannot write",
            Assert.Throws<ProblemException>(() => ProblemFile.Save(new Problem(plain), _folder["taken"])).Cause
        );
        Assert.Empty(_folder.Names);
    }
}
