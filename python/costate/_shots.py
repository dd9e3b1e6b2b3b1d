"""What the tool prints of a detector, as NumPy arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Shots:
    """A detector's single shots. Signals are in standard deviations of the noise, and arrays follow `states`.

    `assignment[i, k]` is the probability that state i is read as state k. `histograms[i]` is the density of state i
    on `axes`, and in a plane it is indexed by Q and then I. So is `regions`, which is -1 where no shot falls.
    """

    states: list[str]
    readout_error: float
    assignment: np.ndarray
    budget: dict[str, float]
    survival: np.ndarray
    means: np.ndarray
    thresholds: np.ndarray
    axes: list[np.ndarray] = field(repr=False)
    histograms: np.ndarray = field(repr=False)
    regions: np.ndarray | None = field(repr=False)


def shots_of(json: Mapping[str, Any]) -> Shots:
    axes = [np.array(axis, float) for axis in json["axes"]]
    shape = tuple(len(axis) for axis in reversed(axes))
    return Shots(
        states=json["states"],
        readout_error=json["readout_error"],
        assignment=np.array(json["assignment"], float),
        budget=dict(json["budget"]),
        survival=np.array(json["survival"], float),
        means=np.array(json["means"], float),
        thresholds=np.array(json["thresholds"], float),
        axes=axes,
        histograms=np.array(json["histograms"], float).reshape(-1, *shape),
        regions=np.array(json["regions"]).reshape(shape) if json["regions"] else None,
    )
