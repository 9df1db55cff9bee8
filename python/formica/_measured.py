"""From measurements to lines of a model."""

import io
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import numpy.typing as npt

from . import _native
from ._errors import ModelError, ModelWarning
from ._inputs import as_file, as_json
from ._native import Findings as NativeFindings
from ._results import Page

if TYPE_CHECKING:
    import pandas as pd

READING = {"column", "sheet", "name", "count", "missing", "skip_missing", "by"}
OF_A_LAW = {"dist", "censored", "intervals", "fix", "free_location", "confidence"}
OF_EXTREMES = {"time", "annual", "year_start", "over", "separation", "return_periods"}
OF_A_CURVE = {"sn", "censored", "fix", "confidence", "runout_at", "runouts"}


class Findings(Page, Mapping[str, Any]):
    """A fit or a count. It is a mapping with the keys of the command's JSON, which a notebook displays with plots."""

    _native: NativeFindings

    def __init__(self, native: NativeFindings) -> None:
        self._native = native
        self._keys: dict[str, Any] = json.loads(native.to_json())

    @property
    def parameters(self) -> dict[str, float]:
        """Those of a fit, by name."""
        return dict(self["parameters"])

    @property
    def cycles(self) -> npt.NDArray[np.float64]:
        """Those of a rainflow count: a row of range, mean and count for each."""
        return np.array([[cycle["range"], cycle["mean"], cycle["count"]] for cycle in self["cycles"]]).reshape(-1, 3)

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return dict(self._keys)

    def to_frame(self) -> "pd.DataFrame":
        """The parameters or the cycles, as `--format csv` has them."""
        import pandas as pd

        return pd.read_csv(io.StringIO(self._native.to_csv()))

    def __getitem__(self, key: str) -> Any:
        return self._keys[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def fit(data: Any, dist: str | None = None, **options: Any) -> Findings:
    """Fit a distribution, or rank them all, as `formica fit` does. Its warnings also come as `ModelWarning`.

    `data` is an array, a Series, a DataFrame, a dict of columns or a path. These options name its columns: `column`,
    `censored`, `count`, `by`, `time`, and `intervals=(lower, upper)`. The others are `sheet`, `name`, `missing`,
    `skip_missing`, `fix={"shape": 4}`, `free_location`, `confidence`, `annual`, `year_start`, `over`, `separation` and
    `return_periods`.

    `sn=(stress, cycles)` fits an S-N curve, with `censored`, `runout_at`, `runouts` and `fix={"slope": 3}`.
    `copula=(first, second)` ranks the copulas of two columns.
    """
    options = {key: value for key, value in {**options, "dist": dist}.items() if value is not None}
    known = OF_A_CURVE if "sn" in options else {"copula"} if "copula" in options else OF_A_LAW | OF_EXTREMES
    if "sn" in options and options.get("fix", {}).keys() - {"slope"}:
        raise ModelError("only the slope of an S-N curve can be fixed")
    if "fix" in options:
        options["fix"] = list(options["fix"].items())
    if "return_periods" in options:
        options["return_periods"] = np.atleast_1d(options["return_periods"])
    return examined(data, options, known)


def rainflow(
    data: Any,
    *,
    residue: Literal["half", "repeat", "drop"] = "half",
    bins: int | None = None,
    bin_width: float | None = None,
    matrix: bool = False,
    **options: Any,
) -> Findings:
    """Count the cycles of a record, as `formica rainflow` does. `data` and the options for reading it are as in `fit`."""
    own = {"residue": residue, "bins": bins, "bin_width": bin_width, "matrix": matrix}
    return examined(data, {**options, **own}, set(own))


def examined(data: Any, options: dict[str, Any], known: set[str]) -> Findings:
    if unknown := options.keys() - known - READING:
        raise TypeError(f"`{min(unknown)}` does not apply here; these do: {', '.join(sorted(known | READING))}")
    missing: Sequence[Any] = np.atleast_1d(options.get("missing", [])).tolist()
    with as_file(data, "data.csv") as path:
        found = Findings(_native.examine(path or "", as_json({**options, "missing": list(map(str, missing))})))
    for part in [found, *found.get("groups", {}).values()]:
        for warning in part["warnings"]:
            warnings.warn(warning["message"], ModelWarning, stacklevel=3)
    return found
