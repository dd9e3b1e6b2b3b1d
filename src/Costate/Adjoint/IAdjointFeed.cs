using Costate.Kernels;

namespace Costate.Adjoint;

/// <summary>What the cost gives to the matrix that runs against the forward pass.</summary>
internal interface IAdjointFeed
{
    /// <summary>The times at which it jumps.</summary>
    IEnumerable<double> JumpTimes { get; }

    /// <summary>Whether a free variable moves one of those times.</summary>
    bool JumpsMove => false;

    /// <summary>∫‖source‖ dt, roughly; zero if there is no source.</summary>
    double SourceStrength => 0;

    /// <summary>Times that a step must not cross, for the source's sake.</summary>
    IEnumerable<double> SourceStops => [];

    void Jump(double time, IHermitian state, IHermitian adjoint);

    /// <summary>Says in which smooth stretch the next sources lie.</summary>
    void Enter(double probe)
    {
    }

    /// <summary>Writes the source at a time.</summary>
    void Source(double time, IOperand state, IHermitian source)
    {
    }

    /// <summary>Takes the adjoint matrix where the forward pass began.</summary>
    void Finish(IHermitian adjoint, Expressions.Graphs.Adjoints adjoints);
}
