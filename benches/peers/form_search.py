"""Time one design-point search in OpenTURNS and in Pystra, and print one JSON line for each workload.

Both start at the means, have analytic gradients and keep their default tolerances. Each counts with the fastest of its
optimisers that converges. Start-up and model building are left out. OpenTURNS is timed twice: its optimiser alone,
and `ot.FORM` as its manual recommends, whose other work takes far longer than a small search.
"""

import json
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import openturns as ot
import pystra

RUNS = 20
SECONDS_OF_AN_OPTIMISER = 2.0
# An optimiser has converged if it comes this close to the beta of a search with tight tolerances.
AGREEMENT = 1e-3

OPENTURNS_LAWS: dict[str, Callable[[float, float], Any]] = {
    "Normal": ot.Normal,
    "Lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
    "Gumbel": lambda mean, sd: ot.GumbelMuSigma(mean, sd).getDistribution(),
    "Uniform": lambda mean, sd: ot.Uniform(mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd),
}
OPENTURNS_OPTIMISERS: dict[str, Callable[[], Any]] = {
    "AbdoRackwitz": ot.AbdoRackwitz,
    "SQP": ot.SQP,
    "Cobyla": ot.Cobyla,
    "SLSQP": lambda: ot.NLopt("LD_SLSQP"),
}
# A step of 0 selects Armijo's rule, and 1 the plain iteration of Rackwitz and Fiessler.
PYSTRA_STEPS = {"Armijo": 0, "full step": 1}

# Seconds and beta.
Timing = tuple[float, float]


@dataclass
class Problem:
    laws: list[tuple[str, float, float]]  # family, mean and sd of x0, x1, ...
    formula: str  # for OpenTURNS, which differentiates it
    with_gradient: Callable[[Any], tuple[Any, Any]]  # for Pystra, with a column for each point


def frame() -> Problem:
    moments = [(120, 12)] * 4 + [(50, 10), (40, 8)]
    slopes = np.array([[1.0, 2, 2, 1, -5, -5]])
    formula = "x0 + 2*x1 + 2*x2 + x3 - 5*x4 - 5*x5"
    return Problem([("Lognormal", mean, sd) for mean, sd in moments], formula, lambda x: (slopes @ x, slopes.T))


def shaft() -> Problem:
    def with_gradient(x: Any) -> tuple[Any, Any]:
        strength, diameter, force, length, torque = x
        moment = np.hypot(force * length / 4, torque)
        stress = 32 / (math.pi * diameter**3) * moment
        rate = -stress / moment**2
        by_loads = [rate * force * length**2 / 16, rate * force**2 * length / 16, rate * torque]
        return strength - stress, np.array([np.ones_like(strength), 3 * stress / diameter, *by_loads])

    laws = [("Uniform", 75.0, 10 / math.sqrt(12)), ("Normal", 39, 0.1), ("Gumbel", 1500, 350)]
    laws += [("Normal", 400, 0.1), ("Normal", 25e4, 35e3)]
    return Problem(laws, f"x0 - 32/({math.pi}*x1^3)*sqrt(x2^2*x3^2/16 + x4^2)", with_gradient)


def chain() -> Problem:
    n = 99
    weights = (0.5 + np.arange(1, n + 1) / n) / n

    def with_gradient(x: Any) -> tuple[Any, Any]:
        parts = weights[:, np.newaxis] * (x[0] / x[1:]) ** 1.5
        stretch = parts.sum(axis=0)
        return 2 - stretch, 1.5 * np.vstack([-stretch, parts]) / x

    terms = " + ".join(f"{weight}*(x0/x{i})^1.5" for i, weight in enumerate(weights, 1))
    return Problem([("Gumbel", 1.0, 0.1)] + [("Lognormal", 1.0, 0.2)] * n, f"2 - ({terms})", with_gradient)


def openturns_event(problem: Problem) -> Any:
    joint = ot.JointDistribution([OPENTURNS_LAWS[family](mean, sd) for family, mean, sd in problem.laws])
    margin = ot.SymbolicFunction([f"x{i}" for i in range(len(problem.laws))], [problem.formula])
    margin.gradient(joint.getMean())
    assert margin.getGradient().getImplementation().getClassName() == "SymbolicGradient"
    return ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0.0)


def openturns_run(event: Any, nearest: Any, new_optimiser: Callable[[], Any], is_whole: bool) -> Timing:
    """Times `ot.FORM`, or only the optimiser on the problem that `ot.FORM` gives it."""
    joint = event.getAntecedent().getDistribution()
    optimiser = new_optimiser()
    optimiser.setMaximumIterationNumber(1_000)
    optimiser.setMaximumCallsNumber(100_000)
    optimiser.setMaximumTimeDuration(SECONDS_OF_AN_OPTIMISER)
    if is_whole:
        optimiser.setStartingPoint(joint.getMean())
        algorithm = ot.FORM(optimiser, event)
    else:
        optimiser.setProblem(nearest)
        optimiser.setStartingPoint(joint.getIsoProbabilisticTransformation()(joint.getMean()))
        algorithm = optimiser
    start = time.perf_counter()
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        return math.inf, math.nan
    seconds, result = time.perf_counter() - start, algorithm.getResult()
    return seconds, result.getHasoferReliabilityIndex() if is_whole else result.getOptimalPoint().norm()


def pystra_form(problem: Problem) -> Any:
    model = pystra.StochasticModel()
    for i, (family, mean, sd) in enumerate(problem.laws):
        model.addVariable(getattr(pystra, family)(f"x{i}", mean, sd))
    margin = pystra.LimitState(lambda **values: problem.with_gradient(np.array(list(values.values()))))
    options = pystra.AnalysisOptions()
    options.setPrintOutput(False)
    options.setDiffMode("ddm")
    form = pystra.Form(stochastic_model=model, limit_state=margin, analysis_options=options)
    # `run` begins by working out the correlation matrix, which belongs to building the model.
    form.init_run()
    form.init_run = lambda: None
    return form


def pystra_run(form: Any, step: int, tolerance: float = 1e-3) -> Timing:
    form.options.setStepSize(step)
    form.options.setE1(tolerance)
    form.options.setE2(tolerance)
    start = time.perf_counter()
    form.run()
    return time.perf_counter() - start, float(form.getBeta())


def best_of(search: Callable[[], Timing]) -> Timing:
    timings = [search()]
    while len(timings) < RUNS and sum(seconds for seconds, _ in timings) < SECONDS_OF_AN_OPTIMISER:
        timings.append(search())
    return min(timings)


def fastest(peer: str, searches: Mapping[str, Callable[[], Timing]], reference: float) -> dict[str, Any]:
    timings = [(*best_of(search), name) for name, search in searches.items()]
    converged = [timing for timing in timings if abs(timing[1] - reference) < AGREEMENT]
    if not converged:
        return {}
    seconds, beta, name = min(converged)
    return {f"{peer}_ms": 1e3 * seconds, f"{peer}_beta": beta, f"{peer}_optimiser": name}


def compare(problem: Problem) -> dict[str, Any]:
    form, event = pystra_form(problem), openturns_event(problem)
    _, reference = pystra_run(form, PYSTRA_STEPS["Armijo"], tolerance=1e-6)
    figures = fastest(
        "pystra", {name: partial(pystra_run, form, step) for name, step in PYSTRA_STEPS.items()}, reference
    )
    # Shared by all runs, because its formulas are compiled on first use.
    nearest = ot.NearestPointProblem(ot.StandardEvent(event).getFunction(), 0.0)
    for peer, is_whole in (("openturns", False), ("openturns_whole", True)):
        runs = {
            name: partial(openturns_run, event, nearest, new, is_whole) for name, new in OPENTURNS_OPTIMISERS.items()
        }
        figures |= fastest(peer, runs, reference)
    return figures


if __name__ == "__main__":
    ot.Log.Show(ot.Log.NONE)
    for workload in (frame, shaft, chain):
        print(json.dumps({"workload": workload.__name__} | compare(workload())))
