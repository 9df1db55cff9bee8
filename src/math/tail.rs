//! Tail probabilities kept as logarithms, and the search that inverts them.

use std::f64::consts::LN_2;

use libm::{exp, expm1, log, log1p};

use super::normal::{ln_normal_cdf, normal_quantile_of_ln};

/// No series, fraction or search needs this many steps; one that gets there gives NaN.
const MOST_STEPS: u32 = 400;

/// The probability on one side of a point.
#[derive(Clone, Copy, Debug)]
pub enum Tail {
    LnBelow(f64),
    LnAbove(f64),
}

impl Tail {
    /// The smaller of the two tails of the standard normal law at `z`.
    pub fn of_score(z: f64) -> Self {
        if z <= 0.0 { Self::LnBelow(ln_normal_cdf(z)) } else { Self::LnAbove(ln_normal_cdf(-z)) }
    }

    pub fn score(self) -> f64 {
        match self {
            Self::LnBelow(ln) => normal_quantile_of_ln(ln),
            Self::LnAbove(ln) => -normal_quantile_of_ln(ln),
        }
    }

    /// The same tail, seen from the negated variable.
    pub fn mirrored(self) -> Self {
        match self {
            Self::LnBelow(ln) => Self::LnAbove(ln),
            Self::LnAbove(ln) => Self::LnBelow(ln),
        }
    }

    pub fn ln_below(self) -> f64 {
        match self {
            Self::LnBelow(ln) => ln,
            // ln(1 − eˡ), after Mächler (2012).
            Self::LnAbove(ln) if ln > -LN_2 => log(-expm1(ln)),
            Self::LnAbove(ln) => log1p(-exp(ln)),
        }
    }

    pub fn ln_above(self) -> f64 {
        self.mirrored().ln_below()
    }
}

/// What a law looks like at one point.
pub struct Point {
    pub tail: Tail,
    pub ln_density: f64,
    pub ln_density_slope: f64,
}

/// The point strictly within `bounds` that has the `target` tail, or NaN if the search fails.
///
/// Halley's method on the logarithm of the tail, which is concave; bisection takes over when it strays or stalls.
pub fn invert(law: impl Fn(f64) -> Point, target: Tail, guess: f64, bounds: [f64; 2]) -> f64 {
    // The error after a step is about the cube of the error before it.
    const CLOSE: f64 = 1e-5;
    let [mut low, mut high] = bounds;
    let mut y = guess.max(low).min(high);
    let mut recent_moves = [f64::INFINITY; 2];
    for _ in 0..MOST_STEPS {
        let point = law(y);
        let (ln_tail, ln_target, direction) = match target {
            Tail::LnBelow(ln) => (point.tail.ln_below(), ln, 1.0),
            Tail::LnAbove(ln) => (point.tail.ln_above(), ln, -1.0),
        };
        let miss = ln_target - ln_tail;
        if miss.is_nan() {
            break;
        }
        let slope = direction * exp(point.ln_density - ln_tail);
        let bend = point.ln_density_slope - slope;
        let newton = miss / slope;
        let halley = y + newton / (1.0 + 0.5 * newton * bend).clamp(0.25, 4.0);
        if miss.abs() < CLOSE && newton.abs() * (1.0 + bend.abs()) < CLOSE {
            return halley;
        }
        if direction * miss > 0.0 {
            low = y;
        } else {
            high = y;
        }
        let is_progress = low < halley && halley < high && (halley - y).abs() < 0.75 * recent_moves[0];
        let next = if is_progress { halley } else { low.midpoint(high) };
        if !next.is_finite() {
            break;
        }
        if next == low || next == high {
            // No float is left between the two. That locates the answer only if both were tried.
            return if low == bounds[0] || high == bounds[1] { f64::NAN } else { next };
        }
        recent_moves = [recent_moves[1], (next - y).abs()];
        y = next;
    }
    f64::NAN
}

/// The sum of `term(1)`, `term(2)`, … as far as they matter.
pub fn series(mut term: impl FnMut(f64) -> f64) -> f64 {
    let mut sum = 0.0;
    for n in 1..MOST_STEPS {
        let term = term(f64::from(n));
        sum += term;
        if term.abs() <= 0.25 * f64::EPSILON * sum.abs() {
            return sum;
        }
    }
    f64::NAN
}

/// `first + a₁/(b₁ + a₂/(b₂ + …))` with `(aₙ, bₙ) = link(n)`, by Steed's algorithm (Barnett et al. 1974).
pub fn continued_fraction(first: f64, link: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (a, b) = link(1.0);
    let mut ratio = 1.0 / b;
    let mut change = a * ratio;
    let mut value = first + change;
    for n in 2..MOST_STEPS {
        if change.abs() <= 0.25 * f64::EPSILON * value.abs() {
            return value;
        }
        let (a, b) = link(f64::from(n));
        let carried = a * ratio;
        ratio = 1.0 / (b + carried);
        change *= -carried * ratio;
        value += change;
    }
    f64::NAN
}
