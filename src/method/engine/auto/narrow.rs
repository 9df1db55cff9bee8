//! Failure regions that are much narrower than the standard density: thin layers, small islands, rare middle states.
//!
//! Samples around such a place would never fall into it. So its extent is measured along a few directions, and it gets
//! a density that fits.

use std::f64::consts::FRAC_PI_2;

use crate::graph::{Op, Term};
use crate::math::normal::{normal_cdf, normal_pdf};
use crate::math::vector::{Sparse, add_scaled, dot, extend_basis, moved};
use crate::method::geometry::Mode;
use crate::method::geometry::Space;
use crate::method::geometry::block::Function;
use crate::method::geometry::modes::modes;
use crate::method::sampling::importance::Component;

/// Each probe lies this many times further out than the one before, from 1e-13 to 40 standard deviations.
const RATIO: f64 = 1.5;
const PROBES: usize = 84;
/// Up to this dimension, every direction is measured.
const ALL_DIRECTIONS: usize = 128;
/// A direction is narrow if the region's standard deviation along it is below this.
const NARROW: f64 = 0.85;
/// A region that is no narrower than this, over all directions together, is hit often enough anyway.
const WIDE_ENOUGH: f64 = 0.05;
const MOST_CLUES: usize = 16;

pub struct NarrowRegion {
    /// Its weight is a rough probability.
    pub component: Component,
    /// The design point that it stands for.
    pub point: Option<Vec<f64>>,
}

pub struct Prober<'a> {
    pub event: &'a Function,
    pub workspace: crate::eval::Workspace,
}

impl Prober<'_> {
    /// The narrow region that begins at a point, or a little way from it along `inwards`. `None` where there is no failure, or
    /// plenty of room. `directions` are the likeliest to be narrow.
    pub fn measure(
        &mut self,
        start: &[f64],
        inwards: &[f64],
        directions: &[Vec<f64>],
        is_thorough: bool,
    ) -> Option<Component> {
        let truths = self.along(start, inwards, 1.0);
        let first = truths.iter().position(|&fails| fails)?;
        let depth = truths[first..]
            .iter()
            .position(|fails| !fails)
            .map_or(f64::INFINITY, |beyond| distance(first + beyond - 1));
        if depth > 0.3 && !is_thorough {
            return None;
        }
        let mut centre = moved(start, (depth / 2.0).min(0.1).max(distance(first)), inwards);
        let mut basis = Vec::new();
        directions.iter().for_each(|direction| _ = extend_basis(&mut basis, direction));
        for axis in (0..start.len()).filter(|_| start.len() <= ALL_DIRECTIONS) {
            extend_basis(&mut basis, &Sparse(vec![(axis, 1.0)]).dense(start.len()));
        }
        let mut widths = Vec::new();
        for axis in &basis {
            let [back, ahead] = [-1.0, 1.0].map(|side| self.extent(&centre, axis, side));
            if back + ahead < 1.0 && self.along(&moved(&centre, (ahead - back) / 2.0, axis), axis, 1.0)[0] {
                add_scaled(&mut centre, (ahead - back) / 2.0, axis);
            }
            widths.push([back, ahead]);
        }
        fitted(&centre, &basis, &widths)
    }

    fn extent(&mut self, centre: &[f64], direction: &[f64], side: f64) -> f64 {
        self.along(centre, direction, side)
            .iter()
            .position(|fails| !fails)
            .map_or(f64::INFINITY, |beyond| distance(beyond) / RATIO.sqrt())
    }

    fn along(&mut self, start: &[f64], direction: &[f64], side: f64) -> Vec<bool> {
        let distances: Vec<_> = (0..PROBES).map(|probe| side * distance(probe)).collect();
        let load = |axis: usize, first: usize, values: &mut [f64]| {
            values
                .iter_mut()
                .zip(&distances[first..])
                .for_each(|(value, distance)| *value = start[axis] + distance * direction[axis]);
        };
        let mut truths = vec![0.0; PROBES];
        self.event.run(&mut self.workspace, PROBES, load, &mut truths);
        truths.into_iter().map(|truth| truth == 1.0).collect()
    }
}

fn distance(probe: usize) -> f64 {
    1e-13 * libm::pow(RATIO, probe as f64)
}

/// Takes the region for an ellipsoid in the directions that are closed on both sides.
fn fitted(centre: &[f64], basis: &[Vec<f64>], widths: &[[f64; 2]]) -> Option<Component> {
    let closed = widths.iter().filter(|[back, ahead]| (back + ahead).is_finite()).count();
    let (mut axes, mut narrowness, mut probability) = (Vec::new(), 1.0, 1.0);
    let mut unmeasured = dot(centre, centre);
    for (axis, &[back, ahead]) in basis.iter().zip(widths) {
        let (along, sd) = (dot(axis, centre), (back + ahead) / 2.0 / (closed as f64 + 2.0).sqrt());
        unmeasured -= along * along;
        if sd < NARROW {
            axes.push((Sparse::of(axis), sd));
            narrowness *= sd;
            probability *= sd * normal_pdf(along) / normal_pdf(0.0);
        } else {
            probability *= normal_cdf(if along > 0.0 { back } else { ahead } - along.abs());
        }
    }
    let weight = probability * libm::exp(-0.5 * unmeasured.max(0.0));
    (narrowness < WIDE_ENOUGH && weight > 0.0).then(|| Component { axes, ..Component::at(centre, weight) })
}

/// Places where the formula does something sudden, as modes of their own: a bell-shaped term peaks, or a divisor vanishes.
pub fn peaks<'g>(space: &Space<'g>) -> Vec<Mode<'g>> {
    let origin = space.point(&[space.event], &vec![0.0; space.dimension()]);
    let at_peak = |term: Term<'g>| {
        let (op, x) = term.parts();
        let argument = *x.last()?;
        let range = *space.ranges.get(&argument).filter(|_| argument.known().is_none())?;
        let small = 1e-10 * origin.value(argument)?.abs();
        match op {
            Op::Exp if range.high.is_finite() => Some(vec![vec![range.high - 0.01 - argument]]),
            Op::Tan => {
                let beside = [-FRAC_PI_2, FRAC_PI_2].into_iter().flat_map(|pole| [argument - pole, pole - argument]);
                Some(beside.map(|side| vec![side - 2e-10, 1e-10 - side]).collect())
            }
            Op::NormalPdf => Some(vec![vec![argument - 0.1, -0.1 - argument]]),
            Op::Divide if range.low >= 0.0 => Some(vec![vec![argument - 1.1 * range.low - small]]),
            Op::Divide if range.high > 0.0 => {
                Some([argument, -argument].map(|side| vec![side - 2.0 * small, small - side]).into())
            }
            _ => None,
        }
    };
    equations(space).filter_map(at_peak).take(MOST_CLUES).flatten().collect()
}

/// The event where a condition inside it has the other outcome than at the origin. Several switches may have to turn
/// together for that, which no search would chance upon.
pub fn branches<'g>(space: &Space<'g>) -> Vec<Mode<'g>> {
    let origin = space.point(&[space.event], &vec![0.0; space.dimension()]);
    let condition = |term: Term<'g>| {
        let (op, x) = term.parts();
        (op == Op::If || (op == Op::Multiply && x.iter().any(|factor| factor.parts().0.gives_event()))).then_some(())?;
        x.into_iter().find(|argument| {
            argument.known().is_none() && argument.parts().0.gives_event() && !argument.is_part_of_a_law()
        })
    };
    let conditions: indexmap::IndexSet<_> = equations(space).filter_map(condition).collect();
    let turned = |condition: Term<'g>| {
        let holds = origin.value(condition) != Some(1.0);
        let event = Term::substituted(
            &[space.event],
            &[(condition, condition.graph().constant(f64::from(holds)))].into_iter().collect(),
        )[0];
        modes(event.and(if holds { condition } else { !condition }), true, &space.ranges)
    };
    let is_few = conditions.len() <= MOST_CLUES;
    conditions
        .into_iter()
        .filter(|_| is_few)
        .map(turned)
        .filter(|modes| modes.len() <= MOST_CLUES)
        .flatten()
        .filter(|mode| mode.len() > 2)
        .collect()
}

fn equations<'g>(space: &Space<'g>) -> impl Iterator<Item = Term<'g>> {
    Term::walk(&[space.event]).into_iter().filter(|term| term.known().is_none() && !term.is_part_of_a_law())
}
