using Costate.Language.Definitions;
using Costate.Language.Expressions;
using Costate.Language.Graphs;
using Costate.Numerics.Faults;

namespace Costate.Compiler.Binding;

/// <summary>
/// The problem's names. Each is bound when first used, so entries may come in any order, but not in a cycle.
/// </summary>
internal sealed class Scope(Graph graph)
{
    public static readonly string[] Reserved = ["i", "pi", "t", "duration"];

    private const int LongestChain = 200;

    private readonly Dictionary<string, List<Slot>> _slots = [];
    private readonly List<(Slot Slot, bool Undriven)> _open = [];
    private int _dropped;

    /// <summary>Whether pulses stand for zero just now.</summary>
    public bool DropsPulses { get; private set; }

    /// <summary>
    /// Binds with every pulse zero, so that a pulse's own settings can depend on the undriven system.
    /// </summary>
    public T WithoutPulses<T>(Func<T> bind)
    {
        int before = _dropped;
        DropsPulses = true;
        var bound = bind();
        (DropsPulses, _dropped) = (false, before);
        return bound;
    }

    public ScalarValue DroppedPulse()
    {
        _dropped++;
        return new(graph.Zero, Dimension.Any());
    }

    /// <summary>
    /// Adds a name. States and results may share one with something else, as long as no use is ambiguous.
    /// </summary>
    public Slot Declare(string section, Entry entry, Func<Value> bind)
    {
        if (!Parser.IsName(entry.Name) || (section != "states" && Reserved.Contains(entry.Name)))
        {
            string reason = Parser.IsName(entry.Name)
                ? "it already has a meaning"
                : "an expression could not refer to it";
            throw new ProblemException(
                entry.At,
                $"'{entry.Name}' cannot be a name in [{section}]: {reason}",
                $"use letters, digits and underscores, begin with a letter, and avoid {string.Join(", ", Reserved)}"
            );
        }

        _slots.TryAdd(entry.Name, []);
        var others = _slots[entry.Name];
        bool Clashes(Slot other) =>
            other.Section == section || (section is not ("states" or "results") && other.Section != "states");
        if (others.Find(Clashes) is { } taken)
        {
            throw new ProblemException(
                entry.At,
                $"the name '{entry.Name}' is already used in [{taken.Section}]",
                "rename one of them"
            );
        }

        others.Add(new(section, entry, bind));
        return others[^1];
    }

    public Value Resolve(NameSyntax name)
    {
        var found = _slots.GetValueOrDefault(name.Name) ?? throw Unknown(name);
        if (found.Count > 1)
        {
            // A result that shares its name is not a candidate until it has been defined.
            found = found.FindAll(slot =>
                slot.Section != "states" && (slot.Section != "results" || slot.Value is not null)
            );
        }

        return found switch
        {
            [var slot] => Use(slot, name.At),
            [] => throw Unknown(name),
            _ => throw new ProblemException(
                name.At,
                $"'{name.Name}' is both in [{found[0].Section}] and in [{found[1].Section}]",
                "rename one of them"
            ),
        };
    }

    /// <summary>The entry of a section that an argument names.</summary>
    public Slot Find(string section, string what, Syntax argument) =>
        Find(section, what, (argument as NameSyntax)?.Name, argument.At);

    public Slot Find(string section, string what, string? name, SourcePosition? at)
    {
        var slot = _slots.GetValueOrDefault(name ?? "")?.Find(slot => slot.Section == section)
            ?? throw new ProblemException(
                at,
                name is null ? $"expected the name of a {what} here" : $"'{name}' is not a {what} in [{section}]",
                Spelling.Suggest(
                    name ?? "",
                    _slots
                        .Values.SelectMany(slots => slots)
                        .Where(other => other.Section == section)
                        .Select(other => other.Entry.Name)
                )
            );
        slot.Used = true;
        return slot;
    }

    /// <summary>The values of a section, as far as they are bound.</summary>
    public IEnumerable<Value> BoundIn(string section) =>
        _slots
            .Values.SelectMany(slots => slots)
            .Where(slot => slot.Section == section)
            .Select(slot => slot.Value)
            .OfType<Value>();

    public Value Bind(Slot slot, SourcePosition? usedAt = null)
    {
        if (slot.Value is not null)
        {
            return slot.Value;
        }

        if (DropsPulses && (slot.Section == "pulses" || slot.Undriven is not null))
        {
            var zero = DroppedPulse();
            return slot.Undriven ?? zero;
        }

        if (_open.Contains((slot, DropsPulses)))
        {
            var cycle = _open
                .SkipWhile(open => open != (slot, DropsPulses))
                .Select(open => open.Slot)
                .Append(slot)
                .Select(open => open.Entry.Name);
            throw new ProblemException(
                usedAt,
                $"'{slot.Entry.Name}' is defined through itself: {string.Join(" -> ", cycle)}",
                "break the circle"
            );
        }

        if (_open.Count > LongestChain)
        {
            throw new ProblemException(
                usedAt,
                $"more than {LongestChain} names are defined through one another, which is the limit",
                "define them in the order of their use"
            );
        }

        int before = _dropped;
        _open.Add((slot, DropsPulses));
        var value = Within(
            slot.Section == "" ? slot.Entry.Name : $"{slot.Section}.{slot.Entry.Name}",
            slot.Entry.At,
            slot.Bind
        );
        _open.RemoveAt(_open.Count - 1);
        if (_dropped == before)
        {
            slot.Value = value;
        }
        else
        {
            slot.Undriven = value;
        }

        return value;
    }

    /// <summary>
    /// Gives a fault with no place of its own the place, or else the name, of the entry that holds it.
    /// </summary>
    public static T Within<T>(string entry, SourcePosition? at, Func<T> bind)
    {
        try
        {
            return bind();
        }
        catch (ProblemException fault) when (fault.Position is null && !fault.NamesEntry)
        {
            throw new ProblemException(at, $"in {entry}: {fault.Cause}", fault.Fix)
            {
                Kind = fault.Kind,
                NamesEntry = true,
            };
        }
    }

    private Value Use(Slot slot, SourcePosition? at)
    {
        slot.Used = true;
        return Bind(slot, at);
    }

    private ProblemException Unknown(NameSyntax name) =>
        new(name.At, $"unknown name '{name.Name}'", AdviceFor(name.Name));

    private string AdviceFor(string unknown)
    {
        if (Unit.Find(unknown) is not null && unknown != "s")
        {
            return $"a unit follows its number directly, as in '1 {unknown}'";
        }

        return Functions.Names.Contains(unknown)
            ? $"'{unknown}' is a function: write {unknown}(...)"
            : Spelling.Suggest(unknown, _slots.Keys.Concat(Reserved));
    }
}

/// <summary>A name, and its value once it is bound.</summary>
internal sealed class Slot(string section, Entry entry, Func<Value> bind)
{
    public string Section { get; } = section;
    public Entry Entry { get; } = entry;
    public Func<Value> Bind { get; } = bind;
    public Value? Value { get; set; }

    /// <summary>Its value with every pulse zero, if that is another.</summary>
    public Value? Undriven { get; set; }
    public bool Used { get; set; }
}
