"""Time OpenTURNS' Monte Carlo on the workloads, and print one JSON line for each.

It is called as its manual recommends. Start-up and model building are left out, which favours it.
"""

import json
import math
import time
from typing import Any

import openturns as ot

BLOCK = 20_000
SAMPLES = 400_000

Problem = tuple[dict[str, Any], str]


def cut_normal(mean: float, sd: float) -> Any:
    return ot.TruncatedNormal(mean, sd, mean - 3.5 * sd, mean + 3.5 * sd)


def bridge() -> Problem:
    lows = [12.6, 46.7, 60.7, 81.2, 108.9, 115.6, 150.6]
    highs = [59.7, 80.5, 107.9, 114.9, 156.1, 149.4, 162.6]
    cycles = [18966, 2032, 12870, 2372, 8806, 4064, 6774]
    laws = {"dm": cut_normal(1, 0.2), "lognd": cut_normal(math.log10(5e6) + 1.645 * 0.18, 0.18)}
    for i in range(7):
        laws |= {f"s{i}": ot.Uniform(lows[i], highs[i]), f"n{i}": cut_normal(cycles[i], 0.05 * cycles[i])}
    damage = " + ".join(f"n{i}*((s{i}>=sl)*s{i}/104)^(3+2*(s{i}<104))" for i in range(7))
    return laws, f"var k := 10^lognd; var sl := 104*(k/1e8)^0.2; g := dm - 100*({damage})/k"


def frame() -> Problem:
    moments = [(120, 12)] * 4 + [(50, 10), (40, 8)]
    laws = {f"x{i}": ot.LogNormalMuSigma(mean, sd).getDistribution() for i, (mean, sd) in enumerate(moments)}
    return laws, "g := x0 + 2*x1 + 2*x2 + x3 - 5*x4 - 5*x5"


def shaft() -> Problem:
    force = ot.GumbelMuSigma(1500, 350).getDistribution()
    laws = {"r": ot.Uniform(70, 80), "d": ot.Normal(39, 0.1), "f": force}
    laws |= {"l": ot.Normal(400, 0.1), "t": ot.Normal(25e4, 35e3)}
    return laws, "g := r - 32/(pi_*d^3)*sqrt(f^2*l^2/16 + t^2)"


def failure_event(problem: Problem) -> Any:
    laws, formula = problem
    variables = ot.RandomVector(ot.JointDistribution(list(laws.values())))
    margin = ot.CompositeRandomVector(ot.SymbolicFunction(list(laws), ["g"], formula), variables)
    return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def timed_run(event: Any) -> tuple[float, float]:
    run = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    run.setBlockSize(BLOCK)
    run.setMaximumOuterSampling(SAMPLES // BLOCK)
    run.setMaximumCoefficientOfVariation(0.0)
    start = time.perf_counter()
    run.run()
    return time.perf_counter() - start, run.getResult().getProbabilityEstimate()


if __name__ == "__main__":
    for workload in (bridge, frame, shaft):
        seconds, pf = min(timed_run(failure_event(workload())) for _ in range(3))
        print(json.dumps({"workload": workload.__name__, "samples_per_s": SAMPLES / seconds, "pf": pf}))
