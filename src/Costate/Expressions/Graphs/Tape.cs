using System.Numerics;
using System.Runtime.CompilerServices;

namespace Costate.Expressions.Graphs;

/// <summary>Evaluates some nodes at any time, and differentiates them in reverse mode, without allocating. One thread's.</summary>
internal sealed class Tape
{
    private readonly Instruction[] _program;
    private readonly Complex[] _values;
    private readonly Complex[] _bars;
    private readonly int[] _outputs;

    // Nodes that do not depend on time come first; their adjoints build up until they are flushed.
    private readonly int _statics;
    private double _time;

    /// <param name="outputs">The nodes to evaluate.</param>
    /// <param name="values">The values of everything that does not depend on time.</param>
    /// <param name="supply">Gives the run of a signal that reads a solve.</param>
    public Tape(IReadOnlyList<Node> outputs, Valuation values, Func<Signal, SignalRun?>? supply = null)
    {
        var nodes = Node.Beneath(outputs, node => node.Has(Traits.Time));
        nodes = [.. nodes.Where(node => !node.Has(Traits.Time)), .. nodes.Where(node => node.Has(Traits.Time))];
        var slots = new Dictionary<Node, int>();
        nodes.ForEach(node => slots.Add(node, slots.Count));
        _statics = nodes.Count(node => !node.Has(Traits.Time));
        _values = new Complex[nodes.Count + 1];
        _bars = new Complex[nodes.Count + 1];
        _program = new Instruction[nodes.Count];
        for (int slot = 0; slot < nodes.Count; slot++)
        {
            var node = nodes[slot];
            int Slot(Node? operand) => operand is null || slot < _statics ? nodes.Count : slots[operand];
            var run = node.Payload is Signal signal ? supply?.Invoke(signal) ?? signal.Start(values) : null;
            _program[slot] = new(node, node.Op, Slot(node.A), Slot(node.B), run);
            _values[slot] = slot < _statics ? values[node] : default;
        }

        _outputs = [.. outputs.Select(output => slots[output])];
        Signals = [.. _program.Select(instruction => instruction.Run).OfType<SignalRun>()];
    }

    public SignalRun[] Signals { get; }

    public ReadOnlySpan<Instruction> Program => _program;

    /// <summary>Each instruction's value at the time last evaluated.</summary>
    public ReadOnlySpan<Complex> Values => _values;

    public Complex this[int output] => _values[_outputs[output]];

    public void SetProbe(double probe)
    {
        foreach (var signal in Signals)
        {
            signal.Probe = probe;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double time)
    {
        _time = time;
        var values = _values;
        for (int slot = _statics; slot < _program.Length; slot++)
        {
            ref readonly var step = ref _program[slot];
            values[slot] = step.Op switch
            {
                Op.Add => values[step.A] + values[step.B],
                Op.Multiply => values[step.A] * values[step.B],
                Op.Time => time,
                Op.Signal => step.Run!.Value(time),
                Op.Carrier => Turn(-values[step.A].Real * time),
                _ => Arithmetic.Evaluate(step.Node, values[step.A], values[step.B]),
            };
        }
    }

    public void Seed(int output, Complex bar) => _bars[_outputs[output]] += bar;

    /// <summary>Carries the seeds back through the last evaluation, and returns the adjoint of its time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Backward()
    {
        double timeBar = 0;
        for (int slot = _program.Length - 1; slot >= _statics; slot--)
        {
            var bar = _bars[slot];
            if (bar == Complex.Zero)
            {
                continue;
            }

            _bars[slot] = default;
            ref readonly var step = ref _program[slot];
            switch (step.Op)
            {
                case Op.Time:
                    timeBar += bar.Real;
                    break;
                case Op.Signal:
                    timeBar += step.Run!.Backward(_time, step.Node.IsReal ? bar.Real : bar);
                    break;
                case Op.Carrier:
                    double angleBar = (Complex.Conjugate(bar) * _values[slot]).Imaginary;
                    _bars[step.A] += angleBar * _time;
                    timeBar += angleBar * _values[step.A].Real;
                    break;
                default:
                    var (a, b) = Arithmetic.Pull(step.Node, _values[step.A], _values[step.B], _values[slot], bar);
                    _bars[step.A] += a;
                    _bars[step.B] += b;
                    break;
            }
        }

        return timeBar;
    }

    /// <summary>Hands on the adjoints that <see cref="Backward"/> has gathered.</summary>
    public void Flush(Adjoints adjoints)
    {
        for (int slot = 0; slot < _statics; slot++)
        {
            adjoints.Add(_program[slot].Node, _bars[slot]);
            _bars[slot] = default;
        }

        Array.ForEach(Signals, signal => signal.Flush(adjoints));
    }

    /// <summary>exp(i·angle).</summary>
    public static Complex Turn(double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(cos, sin);
    }
}

/// <summary>A node on a tape, with the slots of its operands.</summary>
internal readonly record struct Instruction(Node Node, Op Op, int A, int B, SignalRun? Run);
