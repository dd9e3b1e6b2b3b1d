using Costate.Language.Definitions;

namespace Costate.Workflows.Devices;

/// <summary>A problem under construction that holds a fitted device, and the comments that its file gets.</summary>
internal sealed class ProblemDraft
{
    private static readonly Dictionary<string, string> Meanings = new()
    {
        ["w_r"] = "the bare resonator",
        ["coupling"] = "to the transmon's charge",
        ["kappa"] = "the loss into the output line",
        ["w_f"] = "the bare Purcell filter",
        ["J"] = "between resonator and filter",
        ["offset_charge"] = "it drifts in an experiment, and moves the high levels",
        ["drift"] = "of the qubit's frequency, from shot to shot",
        ["dephasing_share"] = "of the rate of n(q) that widens the qubit's line",
        ["thermal"] = "the idle qubit's population of e",
        ["purcell"] = "the part of 1 / T1 that goes through the output line",
        ["share"] = "of dressed e that is in the transmon",
    };

    private readonly Dictionary<string, Scalar> _parameters = [];
    private readonly List<Operator> _terms = [];

    /// <param name="device">The device, which is undriven until terms are added.</param>
    /// <param name="digits">Of its fitted parameters.</param>
    /// <param name="dephases">False for a problem that never holds the qubit in a superposition of levels.</param>
    /// <param name="offsetCharge">Of the transmon, if the problem is meant for others than the fit's 0.</param>
    public ProblemDraft(
        BareDevice device,
        int digits = Literal.FileDigits,
        bool dephases = true,
        double? offsetCharge = null
    )
    {
        foreach (var (name, value) in device.Parameters)
        {
            Declare(name, Literal.Frequency(value, digits));
        }

        (Builder.RotatingWave, Builder.RotatingWaveSearch) = (device.RotatingWave, !device.RotatingWave);
        Qubit = Builder.Transmon(
            "q",
            this["ec"],
            this["ej"],
            offsetCharge: Declare("offset_charge", offsetCharge ?? 0)
        );
        AddToHamiltonian(Qubit.Energy);
        if (device.HasResonator)
        {
            Resonator = AddOscillator("a", "the readout resonator", this["w_r"]);

            // The mean charge would displace the resonator, which changes nothing but makes its photons ripple.
            var charge = offsetCharge is null ? Qubit.Charge : Qubit.Charge - this["offset_charge"];
            AddToHamiltonian(this["coupling"] * charge * Quadrature(Resonator));
            if (device.HasFilter)
            {
                Filter = AddOscillator("f", "its Purcell filter", this["w_f"]);
                AddToHamiltonian(this["J"] * Quadrature(Resonator) * Quadrature(Filter));
            }

            Output = AddOutput(device.PurcellCancellation);
        }

        if (device.Decays)
        {
            AddDecay(device, dephases && device.Dephases);
        }

        if (device.Dephases && !dephases)
        {
            Toml.Above("jumps", "Dephasing moves no population between dressed levels, so T2 plays no part here.");
        }
    }

    public ProblemBuilder Builder { get; } = new() { Duration = Physics.Nanoseconds(1) };

    public CommentedToml Toml { get; } = new();

    public Transmon Qubit { get; }

    public Mode? Resonator { get; }

    public Mode? Filter { get; }

    /// <summary>The oscillator that the line drives and reads.</summary>
    public Mode? Outer => Filter ?? Resonator;

    /// <summary>The operator of the output field.</summary>
    public Operator? Output { get; }

    /// <summary>One of the device's parameters.</summary>
    public Scalar this[string parameter] => _parameters[parameter];

    public static Operator Quadrature(Mode mode) => mode + mode.Dagger;

    public void AddToHamiltonian(Operator term)
    {
        Builder.Hamiltonian = Builder.Hamiltonian is { } sum ? sum + term : term;
        _terms.Add(term);
    }

    /// <summary>Makes it an ensemble of two, whose mean is exact for an error that is quadratic in the drift.</summary>
    public void AddSlowNoise(FittedDevice device)
    {
        var drift = Declare("drift", Literal.Frequency(0));
        AddToHamiltonian(
            (device.Bare.HasResonator ? drift / Literal.Number(device.Bare.Share, 4) : drift) * Qubit.Number
        );
        Builder.Vary("drift", Literal.Frequency(-device.Drift, 4), Literal.Frequency(device.Drift, 4));
        Toml.Beside(
            "ensemble.values.drift",
            "one standard deviation of the slow noise that gives T2* = "
                + NumberText.Time(device.Bare.Given.T2Star!.Value)
        );
    }

    public Definition Build() => Builder.Build().Definition;

    /// <summary>The problem file.</summary>
    public string Print()
    {
        Toml.OnLines("system.hamiltonian", [$"{_terms[0]}", .. _terms.Skip(1).Select(term => $"+ {term}")]);
        return Toml.Write(Build());
    }

    private Scalar Declare(string name, Scalar value)
    {
        if (Meanings.TryGetValue(name, out string? meaning))
        {
            Toml.Beside($"parameters.{name}", meaning);
        }

        _parameters[name] = Builder.Parameter(name, value);
        return _parameters[name];
    }

    private Mode AddOscillator(string name, string meaning, Scalar frequency)
    {
        var mode = Builder.Oscillator(name);
        Toml.Beside($"modes.{name}", meaning);
        AddToHamiltonian(frequency * mode.Number);
        return mode;
    }

    private Operator AddOutput(double cancellation)
    {
        Operator output = Outer!;
        if (cancellation != 0)
        {
            var admixture = Literal.Number(Math.Abs(cancellation)) * Qubit;
            output = Builder.Operator("port", cancellation < 0 ? output - admixture : output + admixture);
            Toml.Above(
                "operators.port",
                $"The measured T1 is longer than loss through {Outer} alone would allow, "
                    + "so the output is made blind to the qubit."
            );
        }

        Builder.Jump("output", output, this["kappa"]);
        return output;
    }

    private void AddDecay(BareDevice device, bool dephases)
    {
        var t1 = Declare("T1", Literal.Time(device.Given.T1!.Value));
        var t2 = dephases ? Declare("T2", Literal.Time(device.Given.T2!.Value)) : null;
        var thermal = device.Thermal > 0 ? Declare("thermal", Literal.Number(device.Thermal)) : null;
        var purcell = device.Purcell > 0 ? Declare("purcell", 1 / Literal.Time(1 / device.Purcell)) : null;
        var share = device.HasResonator ? Declare("share", Literal.Number(device.Share)) : null;

        // The jumps act on the bare transmon, and the measured rates are those of the dressed levels.
        Scalar Bare(Scalar dressed) => share is null ? dressed : dressed / share;

        var down = thermal is null ? 1 / t1 : (1 - thermal) / t1;
        Builder.Jump("relaxation", Qubit, Bare(purcell is null ? down : down - purcell));
        if (thermal is not null)
        {
            Builder.Jump("heating", Qubit.Dagger, Bare(thermal / t1));
        }

        if (t2 is not null)
        {
            var width = thermal is null ? 1 / t1 : (1 + Bare(2 * thermal)) / t1;
            var rate = (2 / t2) - width;
            var own = share is null ? null : Declare("dephasing_share", Literal.Number(device.DephasingShare));
            Builder.Jump("dephasing", Qubit.Number, own is null ? rate : rate / own);
        }
    }
}
