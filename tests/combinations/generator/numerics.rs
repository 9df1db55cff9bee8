//! The standard normal law, quadrature and searches in one dimension.

use std::f64::consts::{SQRT_2, TAU};

/// P(U > score), with its relative precision far into the tail.
pub fn tail(score: f64) -> f64 {
    0.5 * libm::erfc(score / SQRT_2)
}

pub fn bell(score: f64) -> f64 {
    (-score * score / 2.0).exp() / TAU.sqrt()
}

/// The score with these probabilities below and above it. It comes from the smaller, which has more digits.
pub fn score_of(below: f64, above: f64) -> f64 {
    let distance = SQRT_2 * statrs::function::erf::erfc_inv(2.0 * below.min(above).max(1e-300));
    if below < above { -distance } else { distance }
}

/// P(low < U < high), as a difference of the smaller tails.
pub fn mass_between(low: f64, high: f64) -> f64 {
    if low > 0.0 { tail(low) - tail(high) } else { tail(-high) - tail(-low) }
}

/// Points and weights of the four-point Gauss–Legendre rule between each two neighbouring edges.
pub fn gauss_points(mut edges: Vec<f64>) -> Vec<(f64, f64)> {
    const RULE: [(f64, f64); 4] = [
        (-0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
        (-0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
        (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
        (0.861_136_311_594_052_6, 0.347_854_845_137_453_8),
    ];
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let panels = edges.windows(2).map(|ends| (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0));
    panels.flat_map(|(middle, half)| RULE.map(|(place, weight)| (middle + half * place, half * weight))).collect()
}

/// Where a condition starts to hold, by halving the range so many times.
pub fn first_where([mut low, mut high]: [f64; 2], halvings: u32, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..halvings {
        let middle = low.midpoint(high);
        if holds(middle) { high = middle } else { low = middle }
    }
    high
}

/// Where a function of a positive argument is least. The scan comes first, since there may be several valleys.
pub fn least_at([low, high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    const STEPS: i32 = 40;
    let ratio = (high / low).powf(1.0 / f64::from(STEPS));
    let scan = (0..=STEPS).map(|step| low * ratio.powi(step)).map(|at| (at, function(at)));
    let (best, _) = scan.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    first_where([low.max(best / ratio), high.min(best * ratio)], 12, |at| function(at * 1.000_01) > function(at))
}

/// To six digits, so that a model is easy to read and still says exactly what was computed.
pub fn short(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap()
}
