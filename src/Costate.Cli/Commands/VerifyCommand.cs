using System.CommandLine;
using Costate.Cli.Terminal;
using Costate.IO.Runs;

namespace Costate.Cli.Commands;

internal sealed class VerifyCommand : ProblemCommand
{
    private readonly Option<bool> _full = new("--full")
    {
        Description =
            "Also solve without the rotating-wave approximation, with each carrier retuned to its transition.",
        Arity = ArgumentArity.Zero,
    };

    public VerifyCommand()
        : base(
            "verify",
            "Solve again in a larger basis with a tighter tolerance, and say how far each number moves."
        ) => Add(_full);

    public override string Example => "run/optimized.toml --full";

    protected override bool GoesBeyondRwa(ParseResult arguments) => arguments.GetValue(_full);

    protected override CommandOutcome Execute(Job job, ParseResult arguments)
    {
        var verification = Solver.Verify(job.Problem, arguments.GetValue(_full), job.Options);
        return new()
        {
            Json = () => SolutionJson.Write(verification),
            Report = () => OutcomeTables.Of(job.Problem, verification),
            Doubts = verification.Doubts,
        };
    }
}
