"""What runs, tests and comparisons give."""

import html
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

from . import _native
from ._native import Findings as NativeFindings
from ._native import Report as NativeReport

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
INTERVALS = ("ci95", "bounds", "solution_ci95")


@dataclass(frozen=True)
class Plot:
    """A figure, which a notebook displays."""

    name: str
    caption: str
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Test:
    """An analysis compared with its `expect`. It is true if it has passed."""

    __test__ = False

    analysis: str
    mismatches: list[str]
    warnings: list[str]

    @property
    def passed(self) -> bool:
        """Whether every expectation is met."""
        return not self.mismatches

    def __bool__(self) -> bool:
        return self.passed


class Key(Generic[T]):
    """An attribute that reads the result's key of the same name, and is None where that is missing."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, answer: None, owner: type) -> "Key[T]": ...
    @overload
    def __get__(self, answer: "Answer", owner: type) -> T: ...
    def __get__(self, answer: "Answer | None", owner: type) -> "Key[T] | T":
        return self if answer is None else cast(T, answer.get(self.name))


class Answer(Mapping[str, Any]):
    """The result of one analysis, or of one of its rows. It is a mapping with the keys of the command's JSON."""

    status = Key[str]('Look at this first: the figures can be trusted only if it is "ok".')
    pf = Key[float | None]("The failure probability.")
    beta = Key[float | None]("The reliability index. It is None where pf is 0 or 1.")
    ci95 = Key[list[float] | None]("The 95 % interval of a sampled pf.")
    cov = Key[float | None]("The coefficient of variation of a sampled pf.")
    bounds = Key[list[float] | None]("Limits between which pf lies for certain.")
    verdict = Key[str | None]('"met", "missed" or "undecided", where there is a target.')
    verdict_proved = Key[bool | None]("Whether the bounds alone decide the verdict.")
    method = Key[str]("What gave pf.")
    evaluations = Key[int]("The samples drawn and the points evaluated.")
    warnings = Key[list[dict[str, str]]]("Each with its code and its message.")
    design_points = Key[list[dict[str, Any]] | None]("Each with beta, x, u, alpha and any partial_factors.")
    importance = Key[dict[str, float] | None]("Each variable's share, from the failing samples.")
    sensitivity = Key[dict[str, float] | None]("The slope of beta by each parameter.")
    outputs = Key[dict[str, dict[str, Any]] | None]("The moments and quantiles of each output.")
    solution = Key[dict[str, float] | None]("What `solve` or `minimise` has found.")
    indices = Key[dict[str, Any] | None]("Sobol's indices.")
    life = Key[dict[str, Any] | None]("A service life, with its curve.")
    id = Key[str | None]("The name of this row's case.")
    at = Key[dict[str, float] | None]("The values that a sweep or a table gives this row.")

    def __init__(self, report: NativeReport, name: str, row: int | None, keys: dict[str, Any]) -> None:
        self._report, self.name, self._row, self._keys = report, name, row, keys

    @property
    def rows(self) -> "list[Answer]":
        """Those of a sweep or of a table of cases, or else this answer alone."""
        return [Answer(self._report, self.name, row, keys) for row, keys in enumerate(self.get("sweep", []))] or [self]

    def to_dict(self) -> dict[str, Any]:
        """All its keys."""
        return dict(self._keys)

    def __getitem__(self, key: str) -> Any:
        return self._keys[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return f"<{self.name}: {self._report.headline(self.name, self._row)}>"


class Page:
    """What has plots, and shows itself as text or as a page."""

    _native: NativeReport | NativeFindings

    @property
    def plots(self) -> dict[str, Plot]:
        """By their names. A run must have had `plots=True`."""
        return {plot[0]: Plot(*plot) for plot in self._native.plots()}

    def to_html(self) -> str:
        """As `--report`."""
        return self._native.to_html()

    def __repr__(self) -> str:
        return self._native.to_text()

    def _repr_html_(self) -> str:
        return framed(self.to_html())


class Report(Page, Mapping[str, Answer]):
    """The answers of one run, by the names of their analyses. A notebook displays it as the HTML report."""

    _native: NativeReport

    def __init__(self, native: NativeReport) -> None:
        self._native = native

    @cached_property
    def _analyses(self) -> dict[str, dict[str, Any]]:
        return cast(dict[str, dict[str, Any]], self.to_dict()["analyses"])

    @property
    def assessment(self) -> str:
        """The worst of all answers: "accepted", "target_missed" or "untrustworthy"."""
        return self._native.assessment()

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return cast(dict[str, Any], json.loads(self.to_json()))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each analysis, or for each of its rows. The columns are the JSON's keys, joined by dots."""
        import pandas as pd

        rows = []
        for name, whole in self._analyses.items():
            for keys in whole.get("sweep") or [whole]:
                row: dict[str, Any] = {"analysis": name}
                flatten(keys, "", row)
                flatten((keys.get("design_points") or [{}])[0], "design_point.", row)
                row["warnings"] = " ".join(warning["code"] for warning in keys["warnings"])
                rows.append(row)
        return pd.DataFrame(rows)

    def to_json(self) -> str:
        """As `--format json`."""
        return self._native.to_json()

    def to_csv(self) -> str:
        """As `--format csv`."""
        return self._native.to_csv()

    def __getitem__(self, analysis: str) -> Answer:
        return Answer(self._native, analysis, None, self._analyses[analysis])

    def __iter__(self) -> Iterator[str]:
        return iter(self._analyses)

    def __len__(self) -> int:
        return len(self._analyses)


class Comparison:
    """What has changed between two models, and what that did to each result."""

    def __init__(self, native: _native.Comparison) -> None:
        self._native = native

    @property
    def assessment(self) -> str:
        """That of the new model."""
        return self._native.assessment()

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return cast(dict[str, Any], json.loads(self._native.to_json()))

    def to_markdown(self) -> str:
        """A comment for a pull request."""
        return self._native.to_markdown()

    def __repr__(self) -> str:
        return self._native.to_text()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def flatten(keys: Mapping[str, Any], prefix: str, row: dict[str, Any]) -> None:
    """Lists are left out, but for intervals."""
    for key, value in keys.items():
        kind = type(value)
        if kind is dict:
            flatten(value, f"{prefix}{key}.", row)
        elif kind is list:
            if key in INTERVALS:
                row[f"{prefix}{key}.low"], row[f"{prefix}{key}.high"] = value
        elif value is not None:
            row[prefix + key] = value
        elif key not in INTERVALS:
            row[prefix + key] = math.nan


def framed(page: str) -> str:
    """A page's styles must not reach the notebook's."""
    return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 40em; border: 0"></iframe>'
