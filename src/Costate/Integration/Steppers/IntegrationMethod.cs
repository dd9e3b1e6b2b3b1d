namespace Costate;

/// <summary>How the master equation is stepped in time.</summary>
public enum IntegrationMethod
{
    /// <summary>Adaptive Dormand-Prince 8(5,3): <c>"dop853"</c>, the default unless a problem is stiff.</summary>
    DormandPrince8,

    /// <summary>Adaptive Dormand-Prince 5(4): <c>"dopri5"</c>.</summary>
    DormandPrince5,

    /// <summary>
    /// Rouchon's second-order scheme at a fixed step, which keeps trace and positivity: <c>"rouchon2"</c>.
    /// </summary>
    Rouchon2,

    /// <summary>The implicit Radau IIA method of order 11, for stiff problems: <c>"radau"</c>.</summary>
    Radau11,
}
