using System.Numerics;
using Costate.Language.Expressions;

namespace Costate.Workflows.Instruments;

/// <summary>
/// A waveform with its names in an export. They are plain ASCII words, so no name of a user's can be code or a path.
/// </summary>
/// <param name="Id">
/// Starts the identifiers in programs. A suffix always follows, which keeps it apart from keywords.
/// </param>
/// <param name="File">Its file's name, without an extension.</param>
/// <param name="Waveform">What it plays.</param>
/// <param name="Weights">The integration weights, if it is a probe.</param>
/// <param name="WeightsFile">Their file's name, without an extension.</param>
internal sealed record Channel(
    string Id,
    string File,
    Waveform Waveform,
    IReadOnlyList<Complex>? Weights,
    string WeightsFile
)
{
    /// <summary>The suffix and the samples of each output.</summary>
    public (string Name, IEnumerable<double> Samples)[] Outputs =>
        Waveform.HasQuadratures
            ?
            [
                ("I", Waveform.Samples.Select(sample => sample.Real)),
                ("Q", Waveform.Samples.Select(sample => sample.Imaginary)),
            ]
            : [("single", Waveform.Samples.Select(sample => sample.Real))];

    /// <summary>What the user must set on the instrument.</summary>
    public string Setup => $"{Id}: full scale must give {Waveform.FullScale}; {CarrierSetup}.";

    private string CarrierSetup =>
        Waveform switch
        {
            { CarrierInHertz: { } carrier } => $"the carrier is {Printer.Print(carrier)} Hz",
            { HasQuadratures: true } => "the carrier is the frequency of the problem's rotating frame",
            _ => "it has no carrier",
        };
}
