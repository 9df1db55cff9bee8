//! Lays out the levels in a trial run: first the threshold falls until the chains fail, then the spread falls to 1.

use super::population::{ChainPopulation, FAILED, Level};
use crate::math::root::sign_change;
use crate::method::Machine;

/// The share of states that passes each threshold.
const PASSING: f64 = 0.1;
/// The effective share of states that survives each narrowing of the spread.
const SURVIVING: f64 = 0.3;

pub struct Ladder {
    pub start: f64,
    /// The last is the failure region under the standard density.
    pub levels: Vec<Level>,
    /// The trial's own estimate.
    pub ln_probability: f64,
}

/// `None` where the chains get stuck, or fall below `ln_floor`, before they fail. Also returns the levels tried.
pub fn lay_out(
    mut chains: ChainPopulation,
    most_levels: usize,
    ln_floor: f64,
    machine: &Machine,
) -> (Option<Ladder>, usize) {
    let (start, mut levels) = (chains.level.spread, Vec::new());
    while levels.len() < most_levels && chains.ln_probability > ln_floor && !machine.is_interrupted() {
        let next = if chains.level.threshold > FAILED { lower_threshold(&chains) } else { Some(narrower(&chains)) };
        let Some(weights) = next.and_then(|next| chains.enter(next)) else { break };
        if chains.level.threshold == FAILED && chains.level.spread == 1.0 {
            levels.push(chains.level);
            let count = levels.len();
            return (Some(Ladder { start, levels, ln_probability: chains.ln_probability }), count);
        }
        chains.walk(&weights, true);
        levels.push(chains.level);
    }
    (None, levels.len() + 1)
}

fn lower_threshold(chains: &ChainPopulation) -> Option<Level> {
    let mut scores = chains.scores.clone();
    scores.sort_by(f64::total_cmp);
    let passing = (PASSING * scores.len() as f64) as usize;
    if scores[passing / 2] == FAILED {
        return Some(Level { threshold: FAILED, ..chains.level });
    }
    // On a plateau, only the few states below it make progress.
    let is_progress = |score: &&f64| **score < scores[scores.len() * 3 / 4];
    scores[..=passing].iter().rev().find(is_progress).map(|&threshold| Level { threshold, ..chains.level })
}

fn narrower(chains: &ChainPopulation) -> Level {
    let squares = chains.squared_lengths();
    let excess = |spread: f64| {
        let (weights, _) = chains.weights(Level { spread, ..chains.level }, &squares);
        let (total, squared): (f64, f64) = (weights.iter().sum(), weights.iter().map(|weight| weight * weight).sum());
        total * total / (squared * weights.len() as f64) - SURVIVING
    };
    let spread = sign_change(excess, chains.level.spread, 1.0, 1e-4 * (chains.level.spread - 1.0)).unwrap_or(1.0);
    Level { spread, ..chains.level }
}
