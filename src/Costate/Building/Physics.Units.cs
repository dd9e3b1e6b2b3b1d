namespace Costate;

public static partial class Physics
{
    /// <summary>2π × <paramref name="value"/> Hz.</summary>
    public static Frequency Hz(double value) => Frequency.FromHertz(value);

    /// <summary>2π × <paramref name="value"/> kHz.</summary>
    public static Frequency KHz(double value) => Frequency.FromKilohertz(value);

    /// <summary>2π × <paramref name="value"/> MHz.</summary>
    public static Frequency MHz(double value) => Frequency.FromMegahertz(value);

    /// <summary>2π × <paramref name="value"/> GHz.</summary>
    public static Frequency GHz(double value) => Frequency.FromGigahertz(value);

    /// <summary>A frequency in rad/ns, with no further 2π.</summary>
    public static Frequency RadiansPerNanosecond(double value) => Frequency.FromRadiansPerNanosecond(value);

    /// <summary>A temperature in millikelvin, which stands for the frequency k_B T/ħ.</summary>
    public static Scalar Millikelvin(double value) => new(Building.Formula.Number(value, Expressions.Unit.Millikelvin));

    /// <summary>A time in seconds.</summary>
    public static Time Seconds(double value) => Time.FromSeconds(value);

    /// <summary>A time in milliseconds.</summary>
    public static Time Milliseconds(double value) => Time.FromMilliseconds(value);

    /// <summary>A time in microseconds.</summary>
    public static Time Microseconds(double value) => Time.FromMicroseconds(value);

    /// <summary>A time in nanoseconds.</summary>
    public static Time Nanoseconds(double value) => Time.FromNanoseconds(value);

    /// <summary>A time in picoseconds.</summary>
    public static Time Picoseconds(double value) => Time.FromPicoseconds(value);
}
