using System.Buffers.Binary;
using System.Text.Json;

namespace Costate.Cli.Worker;

/// <summary>
/// The pipes to Python. A message is the number of its parts, the length of each, and the parts. The numbers are
/// little-endian, of 32 bits. The first part is JSON, and the others are arrays. python/costate/_worker.py is the
/// other end.
/// </summary>
internal sealed class Channel(Stream input, Stream output)
{
    public static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private readonly Lock _writing = new();

    /// <summary>The next request, or null once Python has gone.</summary>
    public Request? Receive()
    {
        try
        {
            int[] lengths = [.. Enumerable.Range(0, ReadNumber()).Select(_ => ReadNumber())];
            byte[][] parts = Array.ConvertAll(lengths, ReadBytes);
            return JsonSerializer.Deserialize<Request>(parts[0], Json)! with { Arrays = parts[1..] };
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    public void Send(Reply reply, params IReadOnlyList<ReadOnlyMemory<byte>> arrays)
    {
        ReadOnlyMemory<byte>[] parts = [JsonSerializer.SerializeToUtf8Bytes(reply, Json), .. arrays];
        byte[] lengths = new byte[sizeof(int) * (1 + parts.Length)];
        foreach (var (index, number) in parts.Select(part => part.Length).Prepend(parts.Length).Index())
        {
            BinaryPrimitives.WriteInt32LittleEndian(lengths.AsSpan(sizeof(int) * index), number);
        }

        lock (_writing)
        {
            output.Write(lengths);
            Array.ForEach(parts, part => output.Write(part.Span));
            output.Flush();
        }
    }

    private int ReadNumber() => BinaryPrimitives.ReadInt32LittleEndian(ReadBytes(sizeof(int)));

    private byte[] ReadBytes(int count)
    {
        byte[] bytes = new byte[count];
        input.ReadExactly(bytes);
        return bytes;
    }
}
