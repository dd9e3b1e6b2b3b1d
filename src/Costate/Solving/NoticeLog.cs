namespace Costate.Solving;

/// <summary>Passes a run's notices on to its user, and keeps its warnings. Any thread may use it.</summary>
internal sealed class NoticeLog(Action<Notice>? listener, NoticeLog? whole = null)
{
    private readonly Lock _gate = new();
    private readonly List<Notice> _warnings = [];
    private readonly HashSet<object> _seen = [];

    public IReadOnlyList<Notice> Warnings => _warnings;

    /// <summary>A warning is given once, however often it arises.</summary>
    public void Tell(Notice notice)
    {
        lock (_gate)
        {
            if (_warnings.Contains(notice))
            {
                return;
            }

            if (notice.IsWarning)
            {
                _warnings.Add(notice);
            }

            listener?.Invoke(notice);
        }
    }

    /// <summary>Tells something once in a run, even if only a member of its ensemble has it to tell.</summary>
    public void TellOnce(Notice notice)
    {
        if (whole is not null)
        {
            whole.TellOnce(notice);
        }
        else if (IsFirst(notice))
        {
            Tell(notice);
        }
    }

    /// <summary>Whether this key is new, for notices that would otherwise be repeated with other numbers.</summary>
    public bool IsFirst(object key)
    {
        lock (_gate)
        {
            return _seen.Add(key);
        }
    }

    /// <summary>A log that passes its warnings on to this one, and drops the rest.</summary>
    public NoticeLog WarningsOnly() =>
        new(
            notice =>
            {
                if (notice.IsWarning)
                {
                    Tell(notice);
                }
            },
            this
        );
}
