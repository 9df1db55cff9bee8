//! The density that `auto` learns for an event where the updated distribution is taken to be normal.
//!
//! It brings the searches of `auto` to observations. The weights of its samples make up for the assumption.

use rustc_hash::FxHashMap;

use super::cloud::Cloud;
use super::gaussian::Gaussian;
use crate::graph::Term;
use crate::math::simd::Simd;
use crate::math::vector::{Sparse, add_scaled};
use crate::method::engine::auto::Explored;
use crate::method::geometry::Space;
use crate::method::geometry::block::Block;
use crate::method::sampling::importance::Mixture;

/// The products of a transformation with more entries than this would swamp the event's own formula.
const MOST_ENTRIES: usize = 160_000;

pub struct Searched {
    /// Takes the coordinates in which the event was searched to the axes.
    normal: Gaussian,
    /// The directions in those coordinates that the mixture spans.
    basis: Vec<Sparse>,
    mixture: Mixture,
    pub samples_to_cover: f64,
}

impl Searched {
    /// `None` where `explore` finds no place at which the event holds.
    pub fn new<'g>(
        event: Term<'g>,
        axes: &[Term<'g>],
        normal: &Gaussian,
        explore: impl FnOnce(Space<'g>) -> Explored<'g>,
    ) -> Option<Self> {
        if normal.directions.len() * normal.mean.len() > MOST_ENTRIES {
            return None;
        }
        let event = Term::substituted(&[event], &axes.iter().copied().zip(normal.in_terms_of(axes)).collect())[0];
        if event.known().is_some() {
            return None;
        }
        let explored = explore(Space::new(event, &[]));
        (explored.mixture.is_some() || !explored.components.is_empty()).then(|| Self::of(&explored, axes, normal))
    }

    /// From searches that were made in the coordinates of `normal`.
    pub fn of<'g>(explored: &Explored<'g>, axes: &[Term<'g>], normal: &Gaussian) -> Self {
        let positions: FxHashMap<_, _> = axes.iter().zip(0..).collect();
        let among_axes = |direction: &Sparse| {
            Sparse(direction.0.iter().map(|&(axis, part)| (positions[&explored.whole.axes[axis]], part)).collect())
        };
        Self {
            normal: normal.clone(),
            basis: explored.subspace.basis.iter().map(among_axes).collect(),
            mixture: explored.density(),
            samples_to_cover: explored.samples_to_cover,
        }
    }

    /// Turns standard points into its own. `phase` is a uniform number that rounds the components' shares.
    pub fn shape(&self, cloud: &mut Cloud, phase: f64, simd: Simd) {
        let mut block = Block::new(self.basis.len());
        for first in (0..cloud.count).step_by(block.width) {
            let count = self.load(&mut block, cloud, first);
            let before = block.clone();
            self.mixture.shape(&mut block, first, cloud.count, phase, simd);
            for (row, direction) in self.basis.iter().enumerate() {
                for &(axis, part) in &direction.0 {
                    let column = &mut cloud.columns[axis][first..first + count];
                    add_scaled(column, -part, before.row(row));
                    add_scaled(column, part, block.row(row));
                }
            }
        }
        self.normal.shape(cloud);
    }

    /// The logarithm of its density over the standard one.
    pub fn ln_ratios(&self, cloud: &Cloud, simd: Simd) -> Vec<f64> {
        let (scores, mut ln_ratios) = (self.normal.standardised(cloud), self.normal.ln_ratios(cloud));
        let mut block = Block::new(self.basis.len());
        let mut own = vec![0.0; block.width];
        for first in (0..cloud.count).step_by(block.width) {
            let count = self.load(&mut block, &scores, first);
            self.mixture.ln_ratios(&block, simd, &mut own);
            add_scaled(&mut ln_ratios[first..first + count], 1.0, &own);
        }
        ln_ratios
    }

    /// Operations for each point.
    pub fn cost(&self) -> usize {
        2 * self.normal.cost() + self.mixture.cost()
    }

    /// Fills the block with the points from number `first` on, as the mixture sees them. Returns their number.
    fn load(&self, block: &mut Block, cloud: &Cloud, first: usize) -> usize {
        let count = block.width.min(cloud.count - first);
        block.values.fill(0.0);
        for (row, direction) in self.basis.iter().enumerate() {
            for &(axis, part) in &direction.0 {
                add_scaled(&mut block.row_mut(row)[..count], part, &cloud.columns[axis][first..]);
            }
        }
        count
    }
}
