//! Sobol's points, moved to the failure regions, for the mean of a probability.
//!
//! Every region gets the same points, and each weighs the standard density over that of all regions together. So the
//! integrand stays smooth, and the error falls far faster than that of random points.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::eval::Workspace;
use crate::graph::Term;
use crate::law::Level;
use crate::math::kernel::{BLOCK, Operand, map};
use crate::math::normal::NormalQuantile;
use crate::math::simd::Simd;
use crate::math::sobol::Coordinate;
use crate::math::vector::dot;
use crate::method::Machine;
use crate::method::geometry::block::{Block, Function};
use crate::method::policy::CAUTION_OF_SCRAMBLINGS;
use crate::method::sampling::estimator::{Estimator, SampleMean, Work};
use crate::method::sampling::importance::{Component, Mixture};
use crate::method::sampling::sobol::{SCRAMBLINGS, scramblings};
use crate::method::sampling::trail::Trail;

/// A unit is one point in every scrambling and every region. Their number is best a power of two.
pub struct ShiftedSobol {
    chance: Function,
    mixture: Mixture,
    is_moved: Vec<bool>,
    /// For each scrambling, every axis with its coordinate.
    scramblings: Vec<Vec<(usize, Coordinate)>>,
    sums: Vec<f64>,
    units: u64,
    trail: Trail<SampleMean>,
}

impl ShiftedSobol {
    /// `order` lists the axes from the one that matters most, since the first coordinates are the most even.
    pub fn new<'g>(
        chance: Term<'g>,
        axes: &[Term<'g>],
        centres: &[Vec<f64>],
        order: &[usize],
        seed: u64,
        simd: Simd,
    ) -> Self {
        let is_moved: Vec<_> = (0..axes.len()).map(|axis| centres.iter().any(|centre| centre[axis] != 0.0)).collect();
        let chance = of_levels(chance, axes, &is_moved, simd);
        let with_axes = |coordinates| order.iter().copied().zip(coordinates).collect();
        Self {
            chance,
            is_moved,
            mixture: Mixture::around(centres),
            scramblings: scramblings(order.len(), seed).into_iter().map(with_axes).collect(),
            sums: vec![0.0; SCRAMBLINGS as usize],
            units: 0,
            trail: Trail::default(),
        }
    }

    fn sum(&self, workspace: &mut Workspace, scrambling: usize, points: Range<u64>, machine: &Machine) -> f64 {
        let [mut normals, mut moved] = [(); 2].map(|()| Block::new(self.mixture.dimension));
        let (width, mut sum) = (normals.width, 0.0);
        let [mut uniforms, mut chances, mut weights] = [[0.0; BLOCK]; 3];
        for first in points.clone().step_by(width) {
            for (axis, coordinate) in &self.scramblings[scrambling] {
                if self.is_moved[*axis] {
                    coordinate.fill(first, &mut uniforms[..width]);
                    let levels = [Operand { values: &uniforms, scale: 1.0, offset: 0.0 }];
                    map(machine.simd, NormalQuantile, &levels, normals.row_mut(*axis));
                } else {
                    coordinate.fill(first, normals.row_mut(*axis));
                }
            }
            for Component { mean, .. } in &self.mixture.components {
                moved.values.copy_from_slice(&normals.values);
                mean.0.iter().for_each(|&(axis, shift)| moved.row_mut(axis).iter_mut().for_each(|x| *x += shift));
                self.chance.at(workspace, &moved, &mut chances[..width]);
                self.mixture.weights(&moved, machine.simd, &mut weights[..width]);
                let count = width.min((points.end - first) as usize);
                sum += dot(&chances[..count], &weights[..count]);
            }
        }
        sum
    }
}

/// An axis that is not moved comes as its level Φ(u), which spares many laws the way to the score and back.
fn of_levels<'g>(term: Term<'g>, axes: &[Term<'g>], is_moved: &[bool], simd: Simd) -> Function {
    let input = |(&axis, &is_moved): (&Term<'g>, &bool)| if is_moved { axis } else { axis.graph().free_input() };
    let inputs: Vec<_> = axes.iter().zip(is_moved).map(input).collect();
    let mut replacements = FxHashMap::default();
    for (&axis, &level) in axes.iter().zip(&inputs).filter(|(axis, input)| axis != input) {
        let (score, level) = (Level::Score(axis), Level::Share(level));
        for form in [Level::score, Level::below, Level::above, Level::ln_below, Level::ln_above] {
            replacements.insert(form(score), form(level));
        }
    }
    Function::new(&inputs, &Term::substituted(&[term], &replacements), simd)
}

impl Estimator for ShiftedSobol {
    /// Its independent units are the scramblings.
    fn estimate(&self) -> SampleMean {
        let evaluations = self.units * self.unit_cost().evaluations;
        let mut mean = SampleMean { evaluations, ln_scale: -self.mixture.ln_unit, ..SampleMean::default() };
        self.sums.iter().for_each(|sum| mean.add(sum / (evaluations / SCRAMBLINGS).max(1) as f64));
        mean.with_cov(CAUTION_OF_SCRAMBLINGS * mean.cov())
    }

    fn trail(&self) -> &Trail<SampleMean> {
        &self.trail
    }

    fn unit_cost(&self) -> Work {
        let evaluations = SCRAMBLINGS * self.mixture.components.len() as u64;
        let each = self.chance.cost + self.mixture.cost() + 20 * self.mixture.dimension;
        Work { operations: evaluations * each as u64, evaluations }
    }

    fn reach(&mut self, units: u64, machine: &Machine) {
        let mut workspaces: Vec<_> =
            std::iter::repeat_with(|| self.chance.workspace()).take(machine.threads()).collect();
        let sums = machine.share(&mut workspaces, 0..SCRAMBLINGS, |workspace, scrambling| {
            self.sum(workspace, scrambling as usize, self.units..units, machine)
        });
        if sums.len() == self.sums.len() && units > self.units {
            self.sums.iter_mut().zip(sums).for_each(|(sum, more)| *sum += more);
            self.units = units;
            self.trail.note(self.estimate().evaluations, self.estimate());
        }
    }
}
