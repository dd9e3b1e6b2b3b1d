"""Draws a result with Matplotlib."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import CostateError

if TYPE_CHECKING:
    from ._results import Result, Series


def plot(result: "Result", units: dict[str, str]) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise CostateError("plot() needs Matplotlib\n  fix: pip install matplotlib") from None

    pulses = {name: pulse.envelope for name, pulse in result.pulses.items()}
    panels = {label: curves for label, curves in {"pulses": pulses, "series": result.series}.items() if curves}
    count = len(panels) + bool(result.history.size)
    if not count:
        raise CostateError("this run has no pulses or series to draw\n  fix: add an entry to `series`")

    figure, (axes,) = pyplot.subplots(1, count, figsize=(4.2 * count, 3.2), squeeze=False, layout="constrained")
    brackets = {name: f" ({unit})" for name, unit in units.items()}
    for each, (kind, curves) in zip(axes, panels.items(), strict=False):
        _draw(each, {name + brackets.get(f"{kind}/{name}", ""): curve for name, curve in curves.items()})
        each.set(title=kind, xlabel="time" + brackets.get("time", ""))
    if result.history.size:
        axes[-1].plot(result.history)
        axes[-1].set(title="cost", xlabel="iteration", yscale="log" if (result.history > 0).all() else "linear")
    return axes


def _draw(axes: Any, curves: dict[str, "Series"]) -> None:
    lines, labels = [], []
    for name, (time, value) in curves.items():
        parts = {f"Re {name}": value.real, f"Im {name}": value.imag} if np.iscomplexobj(value) else {name: value}
        for label, part in parts.items():
            lines += axes.plot(time, part)
            labels.append(label)
    for text in axes.legend(lines, labels).get_texts():
        text.set_parse_math(False)
