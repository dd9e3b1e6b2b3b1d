"""The tool's JSON and its data.h5, as NumPy arrays. Times are in ns and frequencies in rad/ns."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from . import _plots
from ._display import Report, Table, page, rounded
from ._errors import CostateError
from ._shots import shots_of

_MOST_ROWS = 60


class Series(NamedTuple):
    """A real or complex function of time."""

    time: np.ndarray
    value: np.ndarray


@dataclass(frozen=True, eq=False)
class Pulse:
    """The envelope after any filter, and the pixels before it, if it has any.

    Pixel k lasts from `edges[k]` to `edges[k + 1]`.
    """

    envelope: Series
    carrier: float | None
    pixels: np.ndarray | None
    edges: np.ndarray | None


@dataclass(frozen=True, eq=False)
class State:
    """A final state, in the frame of the Hamiltonian as written: D(α) · stored · D(α)†.

    α is the `displacement` of each mode. Row k of `basis` gives each mode's level in row k of `stored`.
    """

    _matrix: np.ndarray = field(repr=False)
    basis: np.ndarray = field(repr=False)
    displacement: dict[str, complex]
    _dims: list[int] | None = field(default=None, repr=False)
    _is_kets: bool = field(default=False, repr=False)

    @property
    def stored(self) -> np.ndarray:
        """The density matrix in the solver's basis. That of a large state is multiplied out only here."""
        return self._matrix.T @ self._matrix.conj() if self._is_kets else self._matrix

    @property
    def levels(self) -> dict[str, int]:
        """The levels of each mode, in the order of the tensor product."""
        return dict(zip(self.displacement, map(int, self.basis.max(axis=0) + 1), strict=True))

    @property
    def rho(self) -> np.ndarray:
        """The density matrix on the tensor product of `levels`. With a displaced mode, use `to_qutip` instead."""
        if displaced := [mode for mode, alpha in self.displacement.items() if alpha]:
            fix = f"call to_qutip({displaced[0]}=LEVELS), or give that mode explicit levels"
            raise CostateError(f"the solver has displaced '{displaced[0]}'\n  fix: {fix}")
        return self._on_product()

    def to_qutip(self, **levels: int) -> Any:
        """The density matrix as a `Qobj`, with so many levels for each mode named, as displaced ones must be."""
        import qutip

        if unknown := levels.keys() - self.levels.keys():
            raise ValueError(f"there is no mode '{unknown.pop()}'; the modes are {', '.join(self.levels)}")
        if not levels:
            return qutip.Qobj(self.rho, dims=[self._dims or list(self.levels.values())] * 2)

        shifts = []
        for mode, held in self.levels.items():
            alpha = self.displacement[mode]
            if alpha and mode not in levels:
                raise ValueError(f"the solver has displaced '{mode}', so say how many levels it shall have")
            wanted = levels.get(mode, held)
            room = max(wanted, math.ceil((math.sqrt(held) + abs(alpha) + 5) ** 2))
            shifts.append(qutip.Qobj(qutip.displace(room, alpha).full()[:wanted, :held]))
        shift = qutip.tensor(shifts)
        state = shift * qutip.Qobj(self._on_product(), dims=[shift.dims[1]] * 2) * shift.dag()
        if (lost := np.trace(self.stored).real - state.tr().real) > 1e-6:
            raise ValueError(f"a weight of {lost:.2g} lies beyond these levels; ask for more")
        return state

    def _on_product(self) -> np.ndarray:
        shape = tuple(self.levels.values())
        places, rho = np.ravel_multi_index(tuple(self.basis.T), shape), np.zeros((math.prod(shape),) * 2, complex)
        rho[np.ix_(places, places)] = self.stored
        return rho


class Result:
    """What a run found. `json` is all that the tool printed, and `folder` is where it wrote, if anywhere."""

    def __init__(self, json: dict[str, Any], folder: Path | None = None) -> None:
        self.json = json
        self.folder = folder
        self.results = _numbers(json["results"])
        self.costs = _numbers(json["costs"])
        self.cost = _number(json["cost"])

        self.errors = {name: _total_error(error) for name, error in json["errors"]["results"].items()}
        """Each result's estimated error, from the basis and from time stepping together."""

        self.gradient = {name: _derivative(value) for name, value in json.get("gradient", {}).items()}
        """From `gradient`: a number for each free parameter, and for each free pulse an array ∂/∂re + i ∂/∂im."""

        self.parameters = _numbers(json.get("parameters", {}))
        """From `optimize`: the free parameters at the optimum. From `sensitivity`: every parameter."""

        slopes = json.get("sensitivity", {}).get("results", {})
        self.sensitivity = {name: _numbers(each) for name, each in slopes.items()}
        """From `sensitivity`: each result's derivative by each parameter."""

        self.detectors = {name: shots_of(each) for name, each in json.get("detectors", {}).items()}
        """From `simulate` and `optimize`: the shots of each detector that the problem reads."""

        self._data: _Data | None = None

    def __repr__(self) -> str:
        return f"Result(results={self.results}, cost={self.cost})"

    def _repr_html_(self) -> str:
        json = self.json
        start = json.get("start", {})
        rows = [
            ("result", name, value, self.errors[name], start.get("results", {}).get(name))
            for name, value in self.results.items()
        ]
        for name, value in self.costs.items():
            error = _total_error(json["errors"]["costs"][name])
            rows.append(("cost", name, value, error, start.get("costs", {}).get(name)))
        width = 5 if start else 4
        numbers = [(kind, name, value, rounded(error), before)[:width] for kind, name, value, error, before in rows]
        numbers += [("parameter", name, value, None, None)[:width] for name, value in self.parameters.items()]
        constraints = [
            (name, each["value"], each["bound"], "yes" if each["met"] else "NO")
            for name, each in json.get("constraints", {}).items()
        ]
        slopes = [(name, value) for name, value in self.gradient.items() if np.ndim(value) == 0]
        tables = [
            Table(["", "name", "value", "error", "at the start"][:width], numbers),
            Table(["constraint", "value", "bound", "met"], constraints),
            Table(["derivative of the cost by", "value"], slopes),
        ]
        notes = [json["explanation"]] if "explanation" in json else []
        return page(tables, notes + [f"doubt: {doubt}" for doubt in json.get("doubts", [])])

    def plot(self) -> Any:
        """Draws the pulses, the series and an optimisation's cost with Matplotlib, and returns the axes."""
        return _plots.plot(self, self._recorded.units)

    def report(self, height: int = 800) -> Report:
        """The run's report, which a notebook shows in a frame of so many pixels."""
        return Report(self._recorded.report, height)

    @property
    def series(self) -> dict[str, Series]:
        """Each entry of `[series]`."""
        return self._recorded.series

    @property
    def pulses(self) -> dict[str, Pulse]:
        """Each pulse; after `optimize`, at the optimum."""
        return self._recorded.pulses

    @property
    def states(self) -> dict[str, State]:
        """What each initial state has become, unless the matrices were too large for the memory budget."""
        return self._recorded.states

    @property
    def history(self) -> np.ndarray:
        """From `optimize`: the cost at each iteration, in the search's own model."""
        return self._recorded.history

    @property
    def _recorded(self) -> "_Data":
        if self._data is None:
            fix = "call simulate with record=True"
            raise CostateError(f"this run has not recorded series, pulses or states\n  fix: {fix}")
        return self._data


class Sweep:
    """What a sweep found.

    `axes` holds the values of each axis, and `results`, `errors` and `cost` have one dimension for each.
    Random starts add a last dimension, and a point that failed is NaN. `json` is all that the tool printed.
    """

    def __init__(self, json: dict[str, Any]) -> None:
        self.json = json
        self.axes = {name: np.array(values, dtype=float) for name, values in json["axes"].items()}
        points, shape = json["points"], [len(values) for values in self.axes.values()]
        shape += [-1] if any(point["start"] for point in points) else []

        def grids(key: str) -> dict[str, np.ndarray]:
            names = dict.fromkeys(name for point in points for name in point[key])
            columns = {name: [point[key].get(name) for point in points] for name in names}
            return {name: np.array(column, dtype=float).reshape(shape) for name, column in columns.items()}

        self.results = grids("results")
        self.errors = grids("errors")
        self.cost = np.array([point["cost"] for point in points], dtype=float).reshape(shape)

    def _repr_html_(self) -> str:
        rows = [
            [*(values[k] for values, k in zip(self.axes.values(), index, strict=False))]
            + [grid[index] for grid in [*self.results.values(), self.cost]]
            for index in itertools.islice(np.ndindex(self.cost.shape), _MOST_ROWS)
        ]
        notes = [f"These are the first {_MOST_ROWS} of {self.cost.size} rows."] * (self.cost.size > _MOST_ROWS)
        return page([Table([*self.axes, *self.results, "cost"], rows)], notes)


class Export:
    """What was exported: the results as `designed` and as `played` from the samples.

    `arrays` holds any .npy files, by their stems.
    """

    def __init__(self, json: dict[str, Any], folder: Path) -> None:
        self.json = json
        self.files = [folder / name for name in json["files"]]
        self.designed = Result(json["designed"])
        self.played = Result(json["played"])
        self.arrays: dict[str, np.ndarray] = {file.stem: np.load(file) for file in self.files if file.suffix == ".npy"}


class _Data(NamedTuple):
    series: dict[str, Series]
    pulses: dict[str, Pulse]
    states: dict[str, State]
    history: np.ndarray
    report: str
    units: dict[str, str]
    """That of "time", and of each entry such as "pulses/NAME" that has one."""


def with_data(result: Result, folder: Path, dims: list[int] | None = None) -> Result:
    if (folder / "data.h5").exists():
        with h5py.File(folder / "data.h5", "r") as data:
            kept = {name: group for name, group in data["states"].items() if "rho" in group or "kets" in group}
            states = {name: _state(data, group, dims) for name, group in kept.items()}
            series = {name: _series(group) for name, group in data["series"].items()}
            pulses = {name: _pulse(group) for name, group in data["pulses"].items()}
            file = folder / "report.html"
            report = file.read_text(encoding="utf-8") if file.exists() else "This run has no report.html."
            result._data = _Data(series, pulses, states, np.array(data.get("cost", [])), report, _units(data))
    return result


def _units(data: Any) -> dict[str, str]:
    if np.ravel(data.attrs["time_unit"])[0] not in ("ns", b"ns"):
        return {}
    groups = {f"{kind}/{name}": group for kind in ("pulses", "series") for name, group in data[kind].items()}
    powers = {name: group.attrs["time_power"].item() for name, group in groups.items()}
    names = {-1: "rad/ns", 1: "ns"}
    return {"time": "ns"} | {name: names.get(power, f"ns^{power:g}") for name, power in powers.items() if power}


def _state(data: Any, group: Any, dims: list[int] | None) -> State:
    displacement = dict(zip(data["modes"].asstr(), map(complex, group["displacement"][()]), strict=True))
    is_kets = "kets" in group
    return State(group["kets" if is_kets else "rho"][()], data["basis"][()], displacement, dims, is_kets)


def _series(group: Any) -> Series:
    return Series(group["time"][()], group["value"][()])


def _pulse(group: Any) -> Pulse:
    carrier = group.attrs["carrier"].item() if "carrier" in group.attrs else None
    if "pixels" not in group:
        return Pulse(_series(group), carrier, None, None)

    # The file repeats the last pixel at its end.
    edges, pixels = _series(group["pixels"])
    return Pulse(_series(group), carrier, pixels[:-1], edges)


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _total_error(error: Mapping[str, float | None]) -> float:
    return (error["truncation"] or 0.0) + _number(error["stepping"])


def _numbers(values: Mapping[str, float | None]) -> dict[str, float]:
    return {name: _number(value) for name, value in values.items()}


def _derivative(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return _number(value)
    real = np.array(value["re"], dtype=float)
    return real + 1j * np.array(value["im"], dtype=float) if "im" in value else real
