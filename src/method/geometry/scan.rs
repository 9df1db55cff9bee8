//! Looks along many rays from the origin for places where a mode fails, or nearly does.

use rustc_hash::FxHashSet;

use super::block::{Block, Function};
use super::surface::Surface;
use crate::graph::{Fragment, Op, Term};
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;
use crate::math::vector::{Sparse, moved, norm, scaled, unit};

const MOST_SUMS: usize = 64;
const BISECTIONS: usize = 8;

/// What one ray met.
pub struct Sighting {
    pub ray: Sparse,
    /// The multiple of the ray at which it first fails, or else at which the margin is least.
    pub reach: f64,
    /// Negative where it fails, and infinite if it is defined nowhere.
    pub margin: f64,
}

/// Along the axes, along and between the sums that the formula itself forms and the known directions, and at random.
///
/// A random ray is scaled to reach about as far in any one direction as the others, so in many dimensions its points
/// are samples of inflated variance.
pub fn rays(surface: &Surface, known: &[Vec<f64>], count: usize, simd: Simd) -> Vec<Sparse> {
    let dimension = surface.dimension();
    let both_ways = |ray: Vec<f64>| [Sparse::of(&ray), Sparse::of(&scaled(&ray, -1.0))];
    let mut sums = sum_directions(surface);
    let mut rays: Vec<_> = sums.iter().cloned().flat_map(both_ways).collect();
    // A region may need a sum to go out part of the way towards a known design point as well.
    for (sum, known) in sums.iter().flat_map(|sum| known.iter().map(move |known| (sum, known))) {
        rays.extend(
            [-2.5, -1.0, -0.4, 0.4, 1.0, 2.5]
                .iter()
                .filter_map(|&share| unit(&moved(known, share, sum)))
                .map(|ray| Sparse::of(&ray)),
        );
    }
    sums.extend_from_slice(known);
    rays.extend((0..dimension.min(8 * count)).flat_map(|axis| [1.0, -1.0].map(|sign| Sparse(vec![(axis, sign)]))));
    let mut stream = Stream::new(0, 0, 0);
    let mut normals = vec![0.0; dimension.max(sums.len()).next_multiple_of(GROUP)];
    for pair in 0..if dimension > 1 { count / 2 } else { 0 } {
        stream.fill_normal(simd, &mut normals);
        let ray = if pair % 2 == 1 && sums.len() > 1 && dimension > 4 {
            let blend = sums
                .iter()
                .zip(&normals)
                .fold(vec![0.0; dimension], |blend, (sum, weight)| moved(&blend, weight.powi(3), sum));
            unit(&blend).unwrap_or(blend)
        } else {
            scaled(&normals[..dimension], (dimension as f64 / 4.0).sqrt().max(1.0) / norm(&normals[..dimension]))
        };
        rays.extend(both_ways(ray));
    }
    rays
}

/// The directions in which the sums that feed a nonlinear operation grow. A mode that no axis shows lies along these.
fn sum_directions(surface: &Surface) -> Vec<Vec<f64>> {
    let mut sums = FxHashSet::default();
    let mut feeding = indexmap::IndexSet::new();
    for term in Term::walk_until(&surface.margins, |term| term.known().is_some())
        .into_iter()
        .filter(|term| term.known().is_none())
    {
        let (op, mut random) = term.parts();
        random.retain(|argument| argument.known().is_none());
        let is_addition = matches!(op, Op::Add | Op::Subtract);
        if is_addition || (random.len() == 1 && matches!(op, Op::Multiply | Op::Divide | Op::Negate)) {
            sums.extend((random.len() == 2 || sums.contains(&random[0])).then_some(term));
        } else {
            feeding.extend(random.into_iter().filter(|argument| sums.contains(argument)));
        }
    }
    let chosen: Vec<_> = feeding.iter().copied().step_by(feeding.len().div_ceil(MOST_SUMS).max(1)).collect();
    let Some(graph) = chosen.first().map(|sum| sum.graph()) else { return Vec::new() };
    let weights: Vec<_> = chosen.iter().map(|_| graph.free_input()).collect();
    let total =
        weights.iter().zip(&chosen).fold(graph.constant(0.0), |total, (weight, &sum)| total + weight.chain(sum));
    let slopes = Fragment::new(&[&weights, surface.coordinates()].concat(), &total.gradient(surface.coordinates()));
    let direction = |number: usize| {
        let inputs: Vec<_> = (0..chosen.len() + surface.dimension()).map(|input| f64::from(input == number)).collect();
        unit(&slopes.evaluate(&inputs, &mut Vec::new()).collect::<Vec<_>>())
    };
    (0..chosen.len()).filter_map(direction).collect()
}

/// Follows each ray in `steps` steps out to `farthest`.
pub fn scan(surface: &Surface, rays: Vec<Sparse>, farthest: f64, steps: usize, simd: Simd) -> Vec<Sighting> {
    let margin = surface.margins.iter().copied().reduce(Term::max).expect("a mode that is scanned has a margin");
    let function = Function::new(surface.coordinates(), &[margin], simd);
    let mut workspace = function.workspace();
    let mut block = Block::new(surface.dimension());
    let mut sightings: Vec<_> =
        rays.into_iter().map(|ray| Sighting { ray, reach: 0.0, margin: f64::INFINITY }).collect();
    let stride = farthest / steps as f64;
    for group in sightings.chunks_mut(block.width) {
        block.values.fill(0.0);
        for (column, sighting) in group.iter().enumerate() {
            sighting.ray.0.iter().for_each(|&(axis, value)| block.row_mut(axis)[column] = value);
        }
        let mut margins = vec![0.0; group.len()];
        let mut look = |reaches: Vec<f64>, group: &mut [Sighting], is_better: fn(f64, f64) -> bool| {
            let load = |axis, first, values: &mut [f64]| {
                values
                    .iter_mut()
                    .zip(&block.row(axis)[first..])
                    .zip(&reaches[first..])
                    .for_each(|((value, ray), reach)| *value = ray * reach);
            };
            function.run(&mut workspace, group.len(), load, &mut margins);
            surface.evaluations.set(surface.evaluations.get() + group.len() as u64);
            for ((sighting, &margin), &reach) in group
                .iter_mut()
                .zip(&margins)
                .zip(&reaches)
                .filter(|((sighting, margin), _)| is_better(sighting.margin, **margin))
            {
                (sighting.reach, sighting.margin) = (reach, margin);
            }
        };
        for step in 1..=steps {
            look(vec![stride * step as f64; group.len()], group, |old, new| old >= 0.0 && new < old);
        }
        for halving in 1..=BISECTIONS as i32 {
            if group.iter().any(|sighting| sighting.margin < 0.0) {
                look(
                    group.iter().map(|sighting| sighting.reach - stride * 0.5f64.powi(halving)).collect(),
                    group,
                    |old, new| old < 0.0 && new < 0.0,
                );
            }
        }
    }
    sightings
}
