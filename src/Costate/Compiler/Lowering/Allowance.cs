namespace Costate.Compiler.Lowering;

/// <summary>What the costly parts of lowering may use: memory, and time until they are stopped.</summary>
internal sealed record Allowance(double Bytes, CancellationToken Cancellation)
{
    public static readonly Allowance Unlimited = new(double.PositiveInfinity, CancellationToken.None);
}
