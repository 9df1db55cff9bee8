//! Continuous families, each as a map from a standard normal score.

use std::f64::consts::{PI, SQRT_2};

use statrs::consts::EULER_MASCHERONI;

use super::numerics::{bell, score_of, short, tail};

#[derive(Clone, Copy)]
pub enum Family {
    Normal { mean: f64, sd: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Gumbel { location: f64, scale: f64 },
    Weibull { scale: f64, shape: f64 },
}

pub const FAMILIES: [&str; 4] = ["normal", "lognormal", "gumbel", "weibull"];

impl Family {
    /// With its text. Weibull's law has only roughly this mean and cov.
    pub fn named(name: &str, mean: f64, cov: f64) -> (Self, String) {
        let (mean, sd) = (short(mean), short(mean * cov));
        match name {
            "normal" => (Self::Normal { mean, sd }, format!("normal({mean}, {sd})")),
            "lognormal" => {
                let variance = (cov * cov).ln_1p();
                let family = Self::Lognormal { mu: mean.ln() - variance / 2.0, sigma: variance.sqrt() };
                (family, format!("lognormal(mean={mean}, cov={cov})"))
            }
            "gumbel" => {
                let scale = sd * SQRT_2 * 3f64.sqrt() / PI;
                let family = Self::Gumbel { location: mean - EULER_MASCHERONI * scale, scale };
                (family, format!("gumbel(mean={mean}, sd={sd})"))
            }
            _ => {
                let shape = short(1.2 / cov);
                (Self::Weibull { scale: mean, shape }, format!("weibull(scale={mean}, shape={shape})"))
            }
        }
    }

    pub fn value(self, score: f64) -> f64 {
        // −ln Φ(score), without losing the digits of a Φ near 1.
        let minus_ln_cdf = |score: f64| if score > 0.0 { -(-tail(score)).ln_1p() } else { -tail(-score).ln() };
        match self {
            Self::Normal { mean, sd } => mean + sd * score,
            Self::Lognormal { mu, sigma } => (mu + sigma * score).exp(),
            Self::Gumbel { location, scale } => location - scale * minus_ln_cdf(score).ln(),
            Self::Weibull { scale, shape } => scale * minus_ln_cdf(-score).powf(1.0 / shape),
        }
    }

    pub fn score(self, x: f64) -> f64 {
        let from_minus_ln_cdf = |power: f64| score_of((-power).exp(), -(-power).exp_m1());
        match self {
            Self::Normal { mean, sd } => (x - mean) / sd,
            Self::Lognormal { mu, sigma } => (x.max(0.0).ln() - mu) / sigma,
            Self::Gumbel { location, scale } => from_minus_ln_cdf(((location - x) / scale).exp()),
            Self::Weibull { scale, shape } => -from_minus_ln_cdf((x.max(0.0) / scale).powf(shape)),
        }
    }

    pub fn density(self, x: f64) -> f64 {
        match self {
            Self::Normal { sd, .. } => bell(self.score(x)) / sd,
            Self::Gumbel { location, scale } => {
                let reduced = (x - location) / scale;
                (-reduced - (-reduced).exp()).exp() / scale
            }
            _ if x <= 0.0 => 0.0,
            Self::Lognormal { sigma, .. } => bell(self.score(x)) / (sigma * x),
            Self::Weibull { scale, shape } => {
                let ln_power = shape * (x / scale).ln();
                shape / x * (ln_power - ln_power.exp()).exp()
            }
        }
    }
}
