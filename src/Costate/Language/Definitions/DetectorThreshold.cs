namespace Costate;

/// <summary>Where a detector of two states divides its signal.</summary>
public enum DetectorThreshold
{
    /// <summary>Where the readout error is lowest.</summary>
    Best,

    /// <summary>Midway between the means of the two states.</summary>
    Middle,
}
