using System.CommandLine;

namespace Costate.Cli.Commands;

internal sealed class InitCommand : Command
{
    private const string Resonator = "--resonator 7GHz --shift -2MHz --linewidth 4MHz";
    private const string Qubit = "--qubit 5GHz --anharmonicity -250MHz --t1 50us";

    public InitCommand()
        : base(
            "init",
            "Write a problem from a transmon's measured values, with fitted parameters and calibrated pulses."
        )
    {
        Add(new Readout());
        Add(new Reset());
        Add(new Gate());
    }

    private sealed class Readout : DeviceCommand
    {
        private readonly QuantityOption _photons = new(
            "--photons",
            0,
            "The most photons in the resonator; by default at most 5, and clear of the first crossing."
        );
        private readonly QuantityOption _left = new(
            "--photons-left",
            0,
            "The most photons at the end, for a readout that empties the resonator."
        );
        private readonly QuantityOption _leakage = new(
            "--leakage",
            0,
            "The most that may leak or ionise at any offset charge, which can lower the photons; by default 0.01."
        );

        public Readout()
            : base(
                "readout",
                "A dispersive readout, starting from a pulse of two steps, and compared with a square one."
            )
        {
            Add(_photons);
            Add(_left);
            Add(_leakage);
        }

        public override string Example => $"readout.toml {Qubit} {Resonator} --efficiency 0.4 --duration 400ns";

        protected override StartingProblem Design(
            FittedDevice device,
            PulseLimits limits,
            ParseResult arguments,
            RunOptions options
        ) =>
            device.Readout(
                limits with
                {
                    Leakage = _leakage.In(arguments),
                },
                _photons.In(arguments),
                _left.In(arguments),
                options
            );
    }

    private sealed class Reset()
        : DeviceCommand("reset", "An f0-g1 reset through the readout resonator, starting from flat pulses.")
    {
        public override string Example => $"reset.toml {Qubit} {Resonator} --thermal 0.01";

        protected override StartingProblem Design(
            FittedDevice device,
            PulseLimits limits,
            ParseResult arguments,
            RunOptions options
        ) => device.Reset(limits, options);
    }

    private sealed class Gate : DeviceCommand
    {
        private readonly QuantityOption _angle = new(
            "--angle",
            0,
            "The rotation in radians, such as pi/2; by default pi."
        );

        public Gate()
            : base("gate", "A rotation of the qubit about x, starting from a DRAG pulse. It needs no resonator.") =>
            Add(_angle);

        public override string Example => $"gate.toml {Qubit} --t2 60us --angle pi/2";

        protected override StartingProblem Design(
            FittedDevice device,
            PulseLimits limits,
            ParseResult arguments,
            RunOptions options
        ) => device.Gate(limits, _angle.In(arguments) ?? Math.PI, options);
    }
}
