using Costate.Compiler.Algebra;
using Costate.Language.Graphs;

namespace Costate.Compiler.Lowering;

/// <summary>A term of the Hamiltonian.</summary>
/// <param name="Coefficient">Its whole coefficient.</param>
/// <param name="Product">Its operator.</param>
/// <param name="Change">What the rotating-wave approximation keeps of it: see <see cref="Matrices.Of"/>.</param>
/// <param name="Phase">The fast factor of modulus 1 within the coefficient, if one is known.</param>
internal sealed record HamiltonianTerm(Node Coefficient, Product Product, int? Change = null, Node? Phase = null);

/// <summary>
/// The Hamiltonian and the jumps, still symbolic, after the rotating-wave approximation and any displacement.
/// </summary>
internal sealed record MasterEquation(IReadOnlyList<HamiltonianTerm> Hamiltonian, IReadOnlyList<BoundJump> Jumps)
{
    /// <summary>Each mode's <see cref="BoundMode.Stride"/>.</summary>
    private int[]? Strides { get; init; }

    public static MasterEquation Of(BoundProblem problem) =>
        new(
            Terms(problem.Hamiltonian, problem.Definition.RotatingWave, problem.Modes),
            [
                .. problem.Jumps.Select(jump =>
                    jump with
                    {
                        Operator = jump.Dressed.WithDeviceDerivatives(problem.Modes),
                    }
                ),
            ]
        )
        {
            Strides = [.. problem.Modes.Select(mode => mode.Stride)],
        };

    /// <summary>The undriven Hamiltonian alone.</summary>
    public static MasterEquation Of(Dressing dressing, IReadOnlyList<BoundMode> modes) =>
        new(Terms([new(dressing.Hamiltonian, null)], dressing.RotatingWave, modes), []);

    private static List<HamiltonianTerm> Terms(
        IEnumerable<Summand> summands,
        bool rotatingWave,
        IReadOnlyList<BoundMode> modes
    )
    {
        var hamiltonian = new List<HamiltonianTerm>();
        foreach (var (sum, at) in summands)
        {
            foreach (var (coefficient, product) in sum.WithDeviceDerivatives(modes).Terms)
            {
                var tones = Carriers.Split(coefficient);
                if (!rotatingWave)
                {
                    hamiltonian.AddRange(
                        tones?.Select(tone => new HamiltonianTerm(tone.Node, product, null, tone.Carrier))
                            ?? [new(coefficient, product)]
                    );
                    continue;
                }

                if (tones is null)
                {
                    throw new ProblemException(
                        at,
                        "under rwa a carrier must enter linearly, "
                            + "and here it is multiplied by another or is inside a function",
                        "remove rwa = true and write the problem in its rotating frame or in the laboratory frame"
                    );
                }

                hamiltonian.AddRange(tones.Select(tone => Resonant(tone, product)).OfType<HamiltonianTerm>());
            }
        }

        return Merged(hamiltonian);
    }

    /// <summary>
    /// What the rotating-wave approximation keeps of a term, or null if its symbols show that nothing is left.
    /// </summary>
    public static HamiltonianTerm? Resonant(Tone tone, Product product)
    {
        var byMode = product.Factors.GroupBy(factor => factor.Mode).ToList();
        var definite = new Product(byMode.Where(ofMode => !Matrices.IsSpread(ofMode)).SelectMany(ofMode => ofMode));
        int rest = tone.Quanta - definite.Factors.Sum(factor => factor.Change);
        if (byMode.Exists(Matrices.IsSpread))
        {
            return new(tone.Node, product, rest, tone.Carrier);
        }

        return rest == 0 ? new(tone.Node, product, null, tone.Carrier) : null;
    }

    /// <summary>
    /// The same dynamics with every constant taken out of the jumps:
    /// D[L + c] is D[L] and a Hamiltonian (i/2)(c*L − cL†), which is cheaper and less stiff.
    /// </summary>
    public MasterEquation WithoutJumpConstants()
    {
        var hamiltonian = Hamiltonian.ToList();
        var jumps = new List<BoundJump>();
        foreach (var jump in Jumps)
        {
            var rest = new OperatorSum(jump.Operator.Terms.Where(term => !term.Product.IsIdentity));
            foreach (var constant in jump.Operator.Terms.Where(term => term.Product.IsIdentity))
            {
                var half = rest.Scaled(new System.Numerics.Complex(0, 0.5) * jump.Rate * constant.Coefficient.Conj());
                hamiltonian.AddRange(
                    half.Terms.Concat(half.Adjoint().Terms)
                        .Select(term => new HamiltonianTerm(
                            term.Coefficient,
                            term.Product,
                            null,
                            PhaseOf(term.Coefficient)
                        ))
                );
            }

            jumps.Add(jump with { Operator = rest });
        }

        return new(Merged(hamiltonian), jumps);
    }

    /// <summary>
    /// For each mode, the most quanta that one term adds: to it, or if it is capped, to all capped modes. A two-photon
    /// drive leaves every other level empty, so both the edge of a basis and a step of its growth must be this wide.
    /// </summary>
    public int[] Reach(int modes, IReadOnlyList<int> capped)
    {
        static int Raises(ElementaryOperator factor) =>
            factor switch
            {
                { IsSpread: false } => factor.Change,
                { Kind: OperatorKind.CosPhi } or { Inner: FunctionOf } => 2,
                _ => 1,
            };

        // A jump's L†L raises by as much as its terms differ, which its own terms and their adjoints bound.
        var terms = Hamiltonian
            .Select(term => (term.Product, term.Change))
            .Concat(
                Jumps
                    .SelectMany(jump =>
                        jump.Operator.Terms.Concat(jump.Operator.Terms.Count > 1 ? jump.Operator.Adjoint().Terms : [])
                    )
                    .Select(term => (term.Product, (int?)null))
            );
        int[] reach = [.. Strides ?? Enumerable.Repeat(1, modes)];
        foreach (var (product, change) in terms)
        {
            int together = product.Of(capped.Contains).Factors.Sum(Raises);
            var local = product.Of(mode => mode != ElementaryOperator.EveryMode);
            foreach (var ofMode in local.Factors.GroupBy(factor => factor.Mode))
            {
                int own = Matrices.IsSpread(ofMode) && change is { } kept ? kept : ofMode.Sum(Raises);
                reach[ofMode.Key] = Math.Max(
                    reach[ofMode.Key],
                    capped.Contains(ofMode.Key) ? Math.Max(own, together) : own
                );
            }
        }

        return reach;
    }

    /// <summary>Adds up terms of one operator. Those that the gradient needs stay apart by phase.</summary>
    public static List<HamiltonianTerm> Merged(IEnumerable<HamiltonianTerm> terms) =>
        [
            .. from term in terms
            where !term.Product.IsIdentity && !term.Coefficient.IsZero
            let free = term.Coefficient.Has(Traits.Free)
            group term.Coefficient by (
                term.Product,
                term.Change,
                Phase: free ? term.Phase : null,
                free,
                term.Coefficient.Has(Traits.Time)
            ) into same
            select new HamiltonianTerm(same.First().Graph.Sum(same), same.Key.Product, same.Key.Change, same.Key.Phase),
        ];

    /// <summary>The phase of a product of fields and carriers. A sum has none.</summary>
    public static Node? PhaseOf(Node coefficient) =>
        coefficient switch
        {
            { Op: Op.Carrier } => coefficient,
            { Payload: FieldSignal field } => coefficient.Graph.Signal(field with { Part = FieldPart.Phase }),
            { Op: Op.Conj } => PhaseOf(coefficient.A!)?.Conj(),
            { Op: Op.Multiply } when coefficient.Has(Traits.Time) => (
                PhaseOf(coefficient.A!),
                PhaseOf(coefficient.B!)
            ) switch
            {
                ({ } a, { } b) => a * b,
                var (a, b) => a ?? b,
            },
            _ => null,
        };
}
