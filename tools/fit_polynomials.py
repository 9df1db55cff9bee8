"""Regenerate the coefficients of the vector kernels. Needs mpmath and rustfmt."""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from mpmath import mp

Real: TypeAlias = Any  # mpmath has no type hints.

MATH = Path(__file__).resolve().parent.parent / "src" / "math"
HEADER = "//! Near-minimax coefficients, lowest power first. Written by `tools/fit_polynomials.py`.\n"
NODES = 120
ROUNDS = 16
mp.dps = 100


@dataclass(frozen=True)
class Fit:
    """A function to approximate by a polynomial, or by a ratio of two."""

    name: str
    meaning: str
    function: Callable[[Real], Real]
    # The relative change in the kernel's result per unit change in the function.
    sensitivity: Callable[[Real], Real]
    interval: tuple[float, float]
    degree: int
    denominator_degree: int = 0


def minimax(fit: Fit) -> tuple[list[Real], list[Real], Real]:
    """Return numerator, denominator and the worst relative error they cause.

    Least squares, linearised after Sanathanan and Koerner (1963) and reweighted after Lawson (1961).
    """
    low, high = fit.interval
    nodes = [low + (high - low) * mp.sin(mp.pi * (i + 0.5) / (2 * NODES)) ** 2 for i in range(NODES)]
    values = [fit.function(x) for x in nodes]
    sensitivities = [fit.sensitivity(x) for x in nodes]
    rows = [
        [x**k for k in range(fit.degree + 1)] + [-y * x**k for k in range(1, fit.denominator_degree + 1)]
        for x, y in zip(nodes, values, strict=True)
    ]
    emphasis = [mp.one] * NODES
    denominator = [mp.one]
    for round_number in range(ROUNDS):
        weights = [mp.sqrt(emphasis[i]) * sensitivities[i] / evaluate(denominator, x) for i, x in enumerate(nodes)]
        matrix = mp.matrix([[weight * entry for entry in row] for weight, row in zip(weights, rows, strict=True)])
        target = mp.matrix([weight * y for weight, y in zip(weights, values, strict=True)])
        solution = list(mp.lu_solve(matrix.T * matrix, matrix.T * target))
        numerator, denominator = solution[: fit.degree + 1], [mp.one, *solution[fit.degree + 1 :]]
        errors = [
            abs((evaluate(numerator, x) / evaluate(denominator, x) - values[i]) * sensitivities[i])
            for i, x in enumerate(nodes)
        ]
        if round_number >= ROUNDS // 4:  # The denominator has settled.
            emphasis = [old * error / max(errors) for old, error in zip(emphasis, errors, strict=True)]
    return numerator, denominator, max(errors)


def evaluate(coefficients: list[Real], x: Real) -> Real:
    """Return the polynomial's value."""
    return mp.fsum(coefficient * x**k for k, coefficient in enumerate(coefficients))


def rust_constants(fit: Fit) -> str:
    """Return the fit as documented Rust arrays."""
    numerator, denominator, error = minimax(fit)
    arrays = {"_NUMERATOR": numerator, "_DENOMINATOR": denominator} if fit.denominator_degree else {"": numerator}
    low, high = fit.interval
    text = f"\n/// `{fit.meaning}` on [{low}, {high}]; the fit costs the result {float(error):.0e}.\n"
    for suffix, array in arrays.items():
        text += f"pub const {fit.name}{suffix}: [f64; {len(array)}] = {[float(entry) for entry in array]};\n"
    return text


def atanh_remainder(z: Real, skipped: int) -> Real:
    """Return the series of 2 atanh(s) without its first terms, over its leading power, at z = s²."""
    return mp.fsum(2 * z**k / (2 * (k + skipped) + 1) for k in range(60))


def tail_divisor(a: Real) -> Real:
    """Return exp(-a²/2) / Φ(-a)."""
    return mp.exp(-a * a / 2) / mp.ncdf(-a)


def stretch(w: Real) -> Real:
    """Return Φ⁻¹(p) / (2p - 1) at w = -ln(4p(1 - p))."""
    centred = mp.sqrt(-mp.expm1(-w))
    return mp.sqrt(2) * mp.erfinv(centred) / centred


def tail_distance(root: Real) -> Real:
    """Return -Φ⁻¹(p) at root = √(-2 ln(p))."""
    return mp.findroot(lambda a: mp.log(mp.ncdf(-a)) + root**2 / 2, root)


ELEMENTARY = [
    Fit(
        name="EXP",
        meaning="(exp(r) - 1 - r) / r²",
        function=lambda r: (mp.expm1(r) - r) / r**2,
        sensitivity=lambda r: r**2 / mp.exp(r),
        interval=(-0.3466, 0.3466),
        degree=9,
    ),
    Fit(
        name="LN",
        meaning="(2 atanh(s) - 2s) / s³ of s²",
        function=lambda z: atanh_remainder(z, 1),
        sensitivity=lambda z: z / 2,
        interval=(0, 0.02944),
        degree=6,
    ),
    Fit(
        name="WIDE_LN",
        meaning="(2 atanh(s) - 2s - 2s³/3) / s⁵ of s²",
        function=lambda z: atanh_remainder(z, 2),
        sensitivity=lambda z: z**2 / 2,
        interval=(0, 0.02944),
        degree=7,
    ),
    Fit(
        name="SIN",
        meaning="(sin(r) - r) / r³ of r²",
        function=lambda z: (mp.sinc(mp.sqrt(z)) - 1) / z,
        sensitivity=lambda z: z / mp.sinc(mp.sqrt(z)),
        interval=(0, 0.617),
        degree=5,
    ),
    Fit(
        name="COS",
        meaning="(cos(r) - 1) / r² of r²",
        function=lambda z: (mp.cos(mp.sqrt(z)) - 1) / z,
        sensitivity=lambda z: z / mp.cos(mp.sqrt(z)),
        interval=(0, 0.617),
        degree=6,
    ),
]

NORMAL = [
    Fit(
        name="TAIL",
        meaning="exp(-a²/2) / Φ(-a) - √(2π) a",
        function=lambda a: tail_divisor(a) - mp.sqrt(2 * mp.pi) * a,
        # The pole pins the value at zero, so that Φ(0) is exactly a half.
        sensitivity=lambda a: (1 + 0.01 / a) / tail_divisor(a),
        interval=(0, 39),
        degree=9,
        denominator_degree=10,
    ),
    Fit(
        name="NEAR",
        meaning="(Φ⁻¹(p) / (2p - 1) - √(π/2)) / w of w = -ln(4p(1 - p))",
        function=lambda w: (stretch(w) - mp.sqrt(mp.pi / 2)) / w,
        sensitivity=lambda w: w / stretch(w),
        interval=(0, 4.84),
        degree=7,
        denominator_degree=8,
    ),
    Fit(
        name="FAR",
        meaning="√(-2 ln(p)) + Φ⁻¹(p) of √(-2 ln(p)) - 3.5",
        function=lambda t: t + 3.5 - tail_distance(t + 3.5),
        sensitivity=lambda t: 1 / tail_distance(t + 3.5),
        interval=(0, 34.2),
        degree=9,
        denominator_degree=10,
    ),
]


def main() -> None:
    """Write and format one file of coefficients per module."""
    for module, fits in {"elementary": ELEMENTARY, "normal": NORMAL}.items():
        path = MATH / module / "coefficients.rs"
        path.write_text(HEADER + "".join(map(rust_constants, fits)), encoding="utf-8")
        subprocess.run(["rustfmt", path], check=True)


if __name__ == "__main__":
    main()
