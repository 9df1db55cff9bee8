//! The Poisson and binomial laws, with probabilities as standard normal scores. Invalid arguments give NaN.

use libm::{exp, log, log1p};

use super::beta::{logit_beta_quantile, logit_beta_score};
use super::gamma::log_gamma_score;
use super::normal::{normal_cdf, normal_quantile};

/// Below this mean, adding up masses from zero is quicker than searching.
const SMALL_MEAN: f64 = 100.0;

/// Φ⁻¹(P(X ≤ k)).
pub fn poisson_score(mean: f64, k: f64) -> f64 {
    if !is_mean(mean) || k.is_nan() {
        f64::NAN
    } else if k < 0.0 {
        f64::NEG_INFINITY
    } else if k == f64::INFINITY {
        f64::INFINITY
    } else {
        -log_gamma_score(k.floor() + 1.0, log(mean))
    }
}

/// Φ⁻¹(P(X ≤ k)).
pub fn binomial_score(n: f64, p: f64, k: f64) -> f64 {
    if !is_binomial(n, p) || k.is_nan() {
        f64::NAN
    } else if k < 0.0 {
        f64::NEG_INFINITY
    } else if k >= n {
        f64::INFINITY
    } else {
        -logit_beta_score(k.floor() + 1.0, n - k.floor(), logit(p))
    }
}

/// The smallest possible count whose score is at least `z`.
pub fn poisson_quantile(mean: f64, z: f64) -> f64 {
    if !is_mean(mean) || z.is_nan() {
        return f64::NAN;
    }
    if mean == 0.0 || z == f64::NEG_INFINITY {
        return 0.0;
    }
    if z == f64::INFINITY {
        return z;
    }
    let walked = (mean < SMALL_MEAN).then(|| walk_up(exp(-mean), |k| mean / (k + 1.0), z)).flatten();
    walked.unwrap_or_else(|| search(|k| poisson_score(mean, k), z, cornish_fisher(mean, mean, 1.0, z)))
}

/// The smallest possible count whose score is at least `z`.
pub fn binomial_quantile(n: f64, p: f64, z: f64) -> f64 {
    if !is_binomial(n, p) || z.is_nan() {
        return f64::NAN;
    }
    if p == 0.0 || p == 1.0 {
        return n * p;
    }
    if z.is_infinite() {
        return z.clamp(0.0, n);
    }
    let (mean, odds, ln_none) = (n * p, p / (1.0 - p), n * log1p(-p));
    let walked = (-ln_none < SMALL_MEAN).then(|| walk_up(exp(ln_none), |k| odds * (n - k) / (k + 1.0), z)).flatten();
    let guess = || cornish_fisher(mean, mean * (1.0 - p), 1.0 - 2.0 * p, z).min(n);
    walked.unwrap_or_else(|| search(|k| binomial_score(n, p, k), z, guess()))
}

/// The exact two-sided interval for a probability (Clopper and Pearson 1934).
pub fn clopper_pearson(hits: u64, trials: u64, confidence: f64) -> [f64; 2] {
    if hits > trials || !(0.0..=1.0).contains(&confidence) {
        return [f64::NAN; 2];
    }
    let z = normal_quantile(0.5 * (1.0 - confidence));
    let (misses, hits) = ((trials - hits) as f64, hits as f64);
    let beta_quantile = |a, b, z| 1.0 / (1.0 + exp(-logit_beta_quantile(a, b, z)));
    [
        if hits == 0.0 { 0.0 } else { beta_quantile(hits, misses + 1.0, z) },
        if misses == 0.0 { 1.0 } else { beta_quantile(hits + 1.0, misses, -z) },
    ]
}

fn is_mean(mean: f64) -> bool {
    mean >= 0.0 && mean.is_finite()
}

fn is_count(k: f64) -> bool {
    is_mean(k) && k == k.floor()
}

fn is_binomial(n: f64, p: f64) -> bool {
    is_count(n) && (0.0..=1.0).contains(&p)
}

fn logit(p: f64) -> f64 {
    log(p / (1.0 - p))
}

/// The quantile, by adding masses from zero up, each `growth(k)` times the one before; `None` if rounding could
/// make that disagree with the score.
fn walk_up(mass_at_zero: f64, growth: impl Fn(f64) -> f64, z: f64) -> Option<f64> {
    const DOUBT: f64 = 1e-11;
    if z > 6.0 {
        return None;
    }
    let target = normal_cdf(z);
    let (mut k, mut mass, mut total) = (0.0, mass_at_zero, mass_at_zero);
    while total < target * (1.0 - DOUBT) && mass > 0.0 {
        mass *= growth(k);
        total += mass;
        k += 1.0;
    }
    (total > target * (1.0 + DOUBT)).then_some(k)
}

/// A count near the quantile (Cornish and Fisher 1938); `lean` is the third cumulant over the variance.
fn cornish_fisher(mean: f64, variance: f64, lean: f64, z: f64) -> f64 {
    (mean + z * variance.sqrt() + lean * (z * z - 1.0) / 6.0).round().max(0.0)
}

/// The smallest count whose `score` is at least the finite `z`: strides that double away from `guess`, then bisection.
fn search(score: impl Fn(f64) -> f64, z: f64, guess: f64) -> f64 {
    const FIRST_GAP_IN_COUNTS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let (mut too_small, mut enough) = (-1.0, FIRST_GAP_IN_COUNTS);
    let (mut k, mut stride) = (guess, 1.0);
    while enough - too_small > 1.0 {
        if k <= too_small || k >= enough {
            k = too_small + (0.5 * (enough - too_small)).floor();
        }
        match score(k) {
            found if found >= z => (enough, k) = (k, (k - stride).max(0.0)),
            found if found < z => (too_small, k) = (k, k + stride),
            _ => return f64::NAN,
        }
        stride *= 2.0;
    }
    if enough < FIRST_GAP_IN_COUNTS { enough } else { f64::NAN }
}

#[cfg(test)]
mod tests;
