namespace Costate.Tests.Support;

/// <summary>A test that takes minutes, and runs only when COSTATE_SLOW_TESTS is set.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SlowTheoryAttribute : TheoryAttribute
{
    public SlowTheoryAttribute() => Skip = Environment.GetEnvironmentVariable("COSTATE_SLOW_TESTS") is null ? "slow: set COSTATE_SLOW_TESTS=1 to run it" : null;
}
