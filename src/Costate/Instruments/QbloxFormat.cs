using System.Text.Json.Nodes;
using Costate.Files;

namespace Costate.Instruments;

/// <summary>A sequence for each pulse, since each needs a sequencer of its own. The bits are a QCM's.</summary>
internal sealed class QbloxFormat() : FormatWriter(ExportFormat.Qblox, "qblox", new(Rate: 1, Granularity: 4, MinimumLength: 4, Bits: 16, Range: 1))
{
    private const int WaveformMemory = 16_384;
    private const int ShortestWait = 4;

    public override void Check(Export export, Action<Notice> tell)
    {
        RequireRange(export, 1);
        if (export.SampleRate != 1)
        {
            throw new ProblemException(null, "a Qblox sequencer plays only 1 GS/s", "remove --rate");
        }

        if (Channels(export).Find(channel => channel.Outputs.Length * export.Length > WaveformMemory) is { } large)
        {
            throw new ProblemException(
                null,
                FormattableString.Invariant($"the pulse '{large.Id}' takes {large.Outputs.Length * export.Length} samples, and a Qblox sequencer holds {WaveformMemory}"),
                "shorten the run, or export as csv and play the samples in parts");
        }
    }

    public override IEnumerable<ExportFile> Files(Export export) => Channels(export).Select(channel => new ExportFile(
        $"{channel.File}.json",
        new JsonObject
        {
            ["waveforms"] = Memory(channel, channel.Outputs),

            // Each path has its own real weight, and Re[W (I + iQ)] = I Re W − Q Im W.
            ["weights"] = Memory(channel, channel.Weights is { } weights ? [("weight_I", weights.Select(each => each.Real)), ("weight_Q", weights.Select(each => 0 - each.Imaginary))] : []),
            ["acquisitions"] = channel.Weights is null ? [] : new JsonObject { [$"{channel.Id}_result"] = new JsonObject { ["num_bins"] = 1, ["index"] = 0 } },
            ["program"] = string.Concat(Program(export, channel).Select(line => $"{line}\n")),
        }.ToJsonString(SolutionJson.Readable) + "\n"));

    private static JsonObject Memory(Channel channel, (string Name, IEnumerable<double> Samples)[] entries) => SolutionJson.Objects(
        entries.Select((entry, index) => KeyValuePair.Create($"{channel.Id}_{entry.Name}", (entry.Samples, Index: index))),
        entry => new JsonObject { ["data"] = new JsonArray([.. entry.Samples.Select(SolutionJson.Number)]), ["index"] = entry.Index });

    private static IEnumerable<string> Program(Export export, Channel channel)
    {
        int wait = Math.Max(ShortestWait, export.Length), second = channel.Outputs.Length - 1;
        string[] playing = channel.Weights is null ? [$"play 0,{second},{wait}"] :
        [
            $"play 0,{second},{ShortestWait} # make the last number the time of flight in ns",
            $"acquire_weighed 0,0,0,1,{wait} # the signal is the sum of the two paths",
        ];
        return [.. Heading("#", export, channel), $"wait_sync {ShortestWait}", "reset_ph", $"set_awg_gain 32767,{32767 * second}", .. playing, "stop"];
    }
}
