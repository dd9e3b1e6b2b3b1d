namespace Costate.Kernels.Cpu;

/// <summary>This processor, holding whole matrices.</summary>
internal sealed class CpuPlatform : IPlatform
{
    public static CpuPlatform Instance { get; } = new();

    public Footprint FootprintOf(double dimension, bool single) => CpuBackend.FootprintOf(dimension, single);

    public Footprint FootprintOf(Generator generator, BackendNeeds needs) => CpuBackend.FootprintOf(generator, needs);

    public IBackend Create(Generator generator, BackendNeeds needs, Crew crew) => CpuBackend.Create(generator, needs, crew);
}
