//! Makes a mixture reach every place where Markov chains have found failure.
//!
//! A single such point with a huge weight reveals a missed region, long before two estimates could be told apart.

use super::regions::FailureRegions;
use crate::math::vector::unit;
use crate::method::policy::{UNCOVERED_SHARE, UNCOVERED_WEIGHT, VISITS};
use crate::method::sampling::importance::{CHAIN_KINSHIP, Component, Gate, Mixture, Particles};

/// The design points list all combinations of fewer yes-or-no outcomes than this.
const FEWEST_GATES: usize = 5;
const REPAIRS: usize = 4;

/// Searches from the chains' points that the design points do not cover, and gives the rest components of their own.
pub fn mixture_for(regions: &mut FailureRegions, guide: &Particles, pf: f64) -> Mixture {
    let dimension = regions.dimension();
    let tolerated = 0.2 * UNCOVERED_SHARE * pf;
    let mut uncovered = Particles::default();
    for repair in 0..=REPAIRS {
        uncovered = beyond(&Mixture::new(regions.components(), dimension), guide, UNCOVERED_WEIGHT * pf, regions);
        let starts = if repair < REPAIRS && uncovered.total() > tolerated { uncovered.picks(4) } else { Vec::new() };
        if starts.into_iter().filter(|start| regions.survey.search_from(start)).count() == 0 {
            break;
        }
        regions.find_narrow_regions();
    }
    // First-order probabilities can be far off, so the small ones start with more than their share.
    let mut components = regions.components();
    components.iter_mut().for_each(|component| component.weight = component.weight.sqrt());
    let mut components = Mixture::new(components, dimension).components;
    if uncovered.total() > tolerated {
        let share = (uncovered.total() / pf).clamp(0.1, 1.0);
        let directions: Vec<_> =
            components.iter().take(4).filter_map(|component| unit(&component.mean.dense(dimension))).collect();
        let seeds = if dimension <= 12 { uncovered.picks(24) } else { Vec::new() };
        components.extend(seeds.iter().map(|seed| Component::beside(seed, share / seeds.len() as f64)));
        components.extend([&uncovered, guide].map(|points| Component::around(points, &directions, share)));
    }
    let gates = Gate::all(&regions.subspace.space);
    if gates.len() >= FEWEST_GATES {
        let gated = Mixture::new(vec![Component { gates, ..Component::at(&[], 1.0) }], dimension);
        let gated =
            if guide.points.is_empty() { gated } else { gated.fitted(guide, CHAIN_KINSHIP, regions.machine.simd) };
        components.extend(gated.components);
    }
    Mixture::new(components, dimension)
}

pub fn samples_needed(mixture: &Mixture, guide: &Particles, pf: f64, regions: &FailureRegions) -> f64 {
    let mut points: Vec<_> = mixture.weights_of(guide, regions.machine.simd).into_iter().zip(&guide.weights).collect();
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left_out = points.into_iter().scan(0.0, |share, (weight, own)| {
        *share += own / pf;
        Some((weight, *share))
    });
    left_out.find(|(_, share)| *share > UNCOVERED_SHARE).map_or(0.0, |(weight, _)| VISITS * weight / pf)
}

/// The points at which a sample of the mixture would weigh more than this.
fn beyond(mixture: &Mixture, particles: &Particles, weight: f64, regions: &FailureRegions) -> Particles {
    if mixture.components.is_empty() {
        return particles.clone();
    }
    let mut heavy = Particles::default();
    for (number, _) in
        mixture.weights_of(particles, regions.machine.simd).into_iter().enumerate().filter(|(_, own)| *own > weight)
    {
        heavy.push(particles.points[number].clone(), particles.weights[number]);
    }
    heavy
}
