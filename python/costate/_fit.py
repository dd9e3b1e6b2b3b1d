"""The outcome of a fit, in ns and rad/ns."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ._display import Table, page, rounded


class Fit:
    """What a fit found. `json` is all that the tool printed, and `folder` is where it wrote, if anywhere."""

    def __init__(self, json: dict[str, Any], folder: Path | None = None) -> None:
        self.json = json
        self.folder = folder
        self.parameters: dict[str, float] = json["parameters"]

        self.uncertainties = {name: math.nan if each is None else each for name, each in json["uncertainties"].items()}
        """One standard deviation of each parameter, or NaN for those in `undetermined`."""

        self.correlations = np.array([list(row.values()) for row in json["correlations"].values()], dtype=float)
        """A matrix, in the order of `parameters`."""

        self.undetermined: list[list[str]] = json["undetermined"]
        """The groups of parameters that the data cannot tell apart."""

        self.chi2: float = json["chi2"]
        self.degrees_of_freedom: int = json["degrees_of_freedom"]

    def __repr__(self) -> str:
        return f"Fit(parameters={self.parameters}, uncertainties={self.uncertainties}, chi2={self.chi2})"

    def _repr_html_(self) -> str:
        rows = [(name, value, rounded(self.uncertainties[name])) for name, value in self.parameters.items()]
        note = f"χ² = {self.chi2:.4g} for {self.degrees_of_freedom} degrees of freedom"
        return page([Table(["parameter", "value", "uncertainty"], rows)], [note])

    @property
    def covariance(self) -> np.ndarray:
        """A matrix, in the order of `parameters`."""
        sizes = list(self.uncertainties.values())
        return np.asarray(self.correlations * np.outer(sizes, sizes))
