namespace Costate.Kernels;

/// <summary>Where a run's matrices live: it makes their back ends, and says how much of this process's memory they take.</summary>
internal interface IPlatform
{
    /// <summary>The sizes for a basis whose operators are not known yet.</summary>
    Footprint FootprintOf(double dimension, bool single);

    Footprint FootprintOf(Generator generator, BackendNeeds needs);

    /// <summary>A back end, which may ask <paramref name="crew"/> for help. Several threads may call this at once.</summary>
    IBackend Create(Generator generator, BackendNeeds needs, Crew crew);
}
