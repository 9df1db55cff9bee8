//! What the surrogate says of each point: whether it fails, and how sure that is.

use rayon::prelude::*;

use super::oracle::{Oracle, at_points};
use super::surrogate::{Features, Surrogate};
use crate::graph::Term;
use crate::math::normal::normal_cdf;
use crate::method::geometry::block::Function;

/// In standard deviations of the surrogate. Up to the third, a change of the event is part of the interval.
const REACHES: [f64; 4] = [0.5, 1.2, 1.96, 3.0];
pub const COVERED: f64 = REACHES[2];
/// Several results are moved in up to this many patterns of signs.
const MOST_PATTERNS: usize = 8;
const TASK: usize = 512;

#[derive(Clone, Copy)]
pub struct Prediction {
    /// 1, 0, or NaN where it is undefined.
    pub truth: f64,
    /// How far the results must move to change it.
    pub reach: f64,
    /// The greatest standard deviation of a result, in units of that result's scatter.
    pub vagueness: f64,
}

pub struct Judge {
    event: Function,
    scatters: Vec<f64>,
}

impl Prediction {
    pub fn doubt(self) -> f64 {
        normal_cdf(-self.reach)
    }
}

impl Judge {
    pub fn new<'g>(oracle: &Oracle<'_, 'g>, event: Term<'g>) -> Self {
        let scatter = |result: usize| {
            let values = || oracle.known.iter().map(|known| known.1[result]);
            (values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min)).max(f64::MIN_POSITIVE)
        };
        Self { event: oracle.given_results(&[event]), scatters: (0..oracle.results.len()).map(scatter).collect() }
    }

    pub fn predictions(
        &self,
        oracle: &Oracle,
        features: &Features,
        surrogate: &Surrogate,
        points: &[Vec<f64>],
    ) -> Vec<Prediction> {
        let of_task = |points: &[Vec<f64>]| self.of_task(surrogate, points, &features.at(points));
        oracle.machine.pool.install(|| points.par_chunks(TASK).flat_map_iter(of_task).collect())
    }

    fn of_task(&self, surrogate: &Surrogate, points: &[Vec<f64>], places: &[Vec<f64>]) -> Vec<Prediction> {
        let count = surrogate.processes.len();
        let guess = |place: &Vec<f64>| {
            surrogate.processes.iter().map(|process| [process.mean_at(place), process.sd_at(place)]).collect()
        };
        let (guesses, failing): (Vec<Vec<_>>, Vec<_>) =
            (places.iter().map(guess).collect(), places.iter().map(|place| surrogate.would_fail(place)).collect());
        let truths = |shift: &dyn Fn(usize) -> f64, is_missing: &dyn Fn([bool; 2]) -> bool| {
            let row = |at: usize| {
                let results = guesses[at].iter().enumerate().map(|(result, [mean, sd])| {
                    if is_missing(failing[at]) { f64::NAN } else { mean + shift(result) * sd }
                });
                points[at].iter().copied().chain(results).collect()
            };
            at_points(&self.event, 1, &(0..points.len()).map(row).collect::<Vec<_>>()).concat()
        };
        let prediction = |(truth, guess): (f64, &Vec<[f64; 2]>)| {
            let vagueness =
                guess.iter().zip(&self.scatters).map(|(guess, scatter)| guess[1] / scatter).fold(0.0, f64::max);
            Prediction { truth, reach: f64::INFINITY, vagueness }
        };
        let mut predictions: Vec<_> =
            truths(&|_| 0.0, &|failing| failing[0]).into_iter().zip(&guesses).map(prediction).collect();
        let mut note = |others: Vec<f64>, reach: f64| {
            let differs = |(prediction, other): &(&mut Prediction, f64)| {
                prediction.truth != *other && !(prediction.truth.is_nan() && other.is_nan())
            };
            predictions
                .iter_mut()
                .zip(others)
                .filter(differs)
                .for_each(|(prediction, _)| prediction.reach = prediction.reach.min(reach));
        };
        note(truths(&|_| 0.0, &|[fails, is_open]| fails != is_open), REACHES[0]);
        for (reach, pattern) in REACHES
            .into_iter()
            .flat_map(|reach| (0..MOST_PATTERNS.min(1 << count.min(8))).map(move |pattern| (reach, pattern)))
        {
            let sign =
                |result: usize| if (pattern & (2 * result + 1)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
            note(truths(&|result| reach * sign(result), &|failing| failing[0]), reach);
        }
        predictions
    }
}
