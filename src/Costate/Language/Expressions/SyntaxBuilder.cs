namespace Costate.Language.Expressions;

/// <summary>Builds the expressions that the solver adds to a problem.</summary>
internal static class SyntaxBuilder
{
    public static Syntax Name(string name) => new NameSyntax(name);

    public static Syntax Number(double value) => new NumberSyntax(value);

    public static Syntax Call(string function, params IEnumerable<Syntax> arguments) =>
        new CallSyntax(function, [.. arguments.Select(argument => new Argument(argument))]);

    public static Syntax Sum(params IEnumerable<Syntax> terms) => Chain('+', terms);

    public static Syntax Difference(Syntax left, Syntax right) => Chain('-', left, right);

    public static Syntax Product(params IEnumerable<Syntax> factors) => Chain('*', factors);

    public static Syntax Quotient(Syntax above, Syntax below) => Chain('/', above, below);

    public static Syntax Power(Syntax value, double exponent) => Chain('^', value, Number(exponent));

    private static Syntax Chain(char sign, params IEnumerable<Syntax> operands) =>
        operands.Aggregate((left, right) => new BinarySyntax(sign, left, right));
}
