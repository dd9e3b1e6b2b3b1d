using System.CommandLine;
using Costate.Cli.Terminal;
using Costate.Workflows.Devices;

namespace Costate.Cli.Commands;

/// <summary>A command that takes a device's measured values, and writes a problem for it.</summary>
internal abstract class DeviceCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The problem file to write." };

    private readonly QuantityOption _qubit = new("--qubit", -1, "The g-e frequency.") { Required = true },
        _anharmonicity =
            new("--anharmonicity", -1, "The e-f frequency less the g-e frequency, which is negative.")
            {
                Required = true,
            },
        _resonator = new("--resonator", -1, "The readout line with the qubit in g."),
        _shift =
            new(
                "--shift",
                -1,
                "The full dispersive shift: that line with the qubit in e, less that in g. "
                    + "It is twice the chi of chi * sz * n, and usually negative."
            ),
        _linewidth =
            new(
                "--linewidth",
                -1,
                "That line's full width, as seen through any filter: 4MHz means kappa / 2 pi = 4 MHz."
            ),
        _filter = new("--filter", -1, "The centre of a Purcell filter."),
        _filterLinewidth =
            new("--filter-linewidth", -1, "The filter's own full width, which is the sum of both lines' widths."),
        _filterCoupling =
            new(
                "--filter-coupling",
                -1,
                "Instead of --linewidth: J. --resonator and --shift are then those without the filter."
            ),
        _filterShift =
            new(
                "--filter-shift",
                -1,
                "Instead of --linewidth: the full shift of the other normal mode. "
                    + "--resonator and --filter are then the two normal modes."
            ),
        _t1 = new("--t1", 1, "The measured lifetime, Purcell decay included; by default that decay alone."),
        _t2 = new("--t2", 1, "The coherence time of an echo; by default there is no pure dephasing."),
        _t2Star = new("--t2-star", 1, "The coherence time of a Ramsey fringe, which adds slow noise as an ensemble."),
        _thermal = new("--thermal", 0, "The idle qubit's population of e, such as 0.01; by default 0."),
        _efficiency = new("--efficiency", 0, "Of the readout chain, such as 0.4; by default 1."),
        _duration = new("--duration", 1, "By default one that suits the device."),
        _max = new("--max-amplitude", -1, "The limit on every pulse; by default well above the calibrated ones.");

    private readonly Option<string> _rwa = new Option<string>("--rwa")
    {
        Description = "The model to fit and write: search, the full one and the default, or true, which is quicker.",
    }.AcceptOnlyFromAmong("search", "true");

    private readonly Option<bool> _force = new("--force")
    {
        Description = "Replace FILE if it exists.",
        Arity = ArgumentArity.Zero,
    };
    private readonly Option<bool> _json = JsonOption();
    private readonly Option<string> _threads = ThreadsOption();

    protected DeviceCommand(string name, string description)
        : base(name, description)
    {
        Add(_file);
        Array.ForEach<Option>(
            [
                _qubit,
                _anharmonicity,
                _resonator,
                _shift,
                _linewidth,
                _filter,
                _filterLinewidth,
                _filterCoupling,
                _filterShift,
                _t1,
                _t2,
                _t2Star,
                _thermal,
                _efficiency,
                _duration,
                _max,
                _rwa,
                _force,
                _json,
                _threads,
            ],
            Add
        );
    }

    public override int Run(ParseResult arguments, Host host)
    {
        string path = arguments.GetRequiredValue(_file);
        var options = new RunOptions
        {
            Threads = arguments.Count(_threads),
            OnNotice = notice => host.Tell(notice.ToString()),
            Cancellation = host.Cancellation,
        };
        StartingProblem.RequireRoom(path, arguments.GetValue(_force));
        var device = FittedDevice.Of(
            new()
            {
                QubitFrequency = _qubit.In(arguments)!.Value,
                Anharmonicity = _anharmonicity.In(arguments)!.Value,
                ResonatorFrequency = _resonator.In(arguments),
                DispersiveShift = _shift.In(arguments),
                Linewidth = _linewidth.In(arguments),
                FilterFrequency = _filter.In(arguments),
                FilterLinewidth = _filterLinewidth.In(arguments),
                FilterCoupling = _filterCoupling.In(arguments),
                FilterShift = _filterShift.In(arguments),
                T1 = _t1.In(arguments),
                T2 = _t2.In(arguments),
                T2Star = _t2Star.In(arguments),
                ThermalPopulation = _thermal.In(arguments),
                Efficiency = _efficiency.In(arguments),
            },
            arguments.GetValue(_rwa) == "true",
            options
        );
        var problem = Design(
            device,
            new() { Duration = _duration.In(arguments), MaxAmplitude = _max.In(arguments) },
            arguments,
            options
        );
        problem.Write(path, arguments.GetValue(_force));
        host.Print(
            arguments.GetValue(_json),
            () => StartingJson.Write(device, problem),
            () => InitReport.Of(device, problem, path)
        );
        return ExitCode.Done;
    }

    protected abstract StartingProblem Design(
        FittedDevice device,
        PulseLimits limits,
        ParseResult arguments,
        RunOptions options
    );
}
