//! A frame's capacities and loads as functions of standard normal variables, and the planes of their weighted sums.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use crate::graph::{Fragment, Term};
use crate::math::multinormal::HalfSpace;
use crate::math::normal::HORIZON;
use crate::math::vector::{Sparse, distance, dot, moved, norm, scaled};
use crate::mechanics::{Release, Structure, Way};

const MOST_STEPS: usize = 25;
const LONGEST_STEP: f64 = 4.0;
const TOLERANCE: f64 = 0.02;

pub struct Loaded<'g> {
    pub structure: Arc<Structure>,
    /// The capacities, and the loads times the factor that the frame must reach.
    pub terms: Vec<Term<'g>>,
    pub dimension: usize,
    /// Operations so far.
    pub work: Cell<usize>,
    values: Fragment,
    slopes: Fragment,
    scratch: RefCell<Vec<f64>>,
}

impl<'g> Loaded<'g> {
    /// `None` where only the shape is random.
    pub fn new(structure: &Arc<Structure>, values: &[Term<'g>], factor: Term<'g>) -> Option<Self> {
        let (capacities, loads) = values.split_at(2 * structure.frame.sections.len());
        let terms: Vec<_> = capacities.iter().copied().chain(loads.iter().map(|&load| load * factor)).collect();
        let (graph, mut axes) = (factor.graph(), Some(Term::inputs(&terms)).filter(|axes| !axes.is_empty())?);
        axes.sort_by_cached_key(|&axis| axis.noise_name());
        let weights: Vec<_> = terms.iter().map(|_| graph.free_input()).collect();
        let sum = weights.iter().zip(&terms).fold(graph.constant(0.0), |sum, (weight, &term)| sum + weight.chain(term));
        let slopes = Fragment::new(&[&axes[..], &weights].concat(), &sum.gradient(&axes));
        let (values, (work, scratch)) = (Fragment::new(&axes, &terms), Default::default());
        Some(Self { structure: structure.clone(), terms, dimension: axes.len(), work, values, slopes, scratch })
    }

    pub fn at(&self, u: &[f64]) -> Vec<f64> {
        self.evaluate(&self.values, u)
    }

    pub fn way(&self, releases: Vec<Release>) -> Way {
        Way { structure: self.structure.clone(), releases }
    }

    /// Where a margin is negative, to first order. It only ranks modes, so plain steps of Rackwitz and Fiessler do.
    pub fn plane(&self, margin: &Sparse) -> HalfSpace {
        let (weights, mut u) = (margin.dense(self.terms.len()), vec![0.0; self.dimension]);
        let mut plane = HalfSpace { normal: Sparse(vec![(0, 1.0)]).dense(self.dimension), offset: HORIZON };
        for steps in 0..MOST_STEPS {
            let (value, gradient) =
                (margin.dot(&self.at(&u)), self.evaluate(&self.slopes, &[&u[..], &weights].concat()));
            let slope = norm(&gradient);
            if !(value / slope).is_finite() {
                return HalfSpace { offset: if steps == 0 && value < 0.0 { -HORIZON } else { HORIZON }, ..plane };
            }
            plane.normal = scaled(&gradient, -slope.recip());
            plane.offset = (value / slope + dot(&plane.normal, &u)).clamp(-HORIZON, HORIZON);
            let aim = scaled(&plane.normal, plane.offset);
            let length = distance(&aim, &u);
            if length < TOLERANCE {
                break;
            }
            u = moved(&u, (LONGEST_STEP / length).min(if steps < 6 { 1.0 } else { 0.5 }), &moved(&aim, -1.0, &u));
        }
        plane
    }

    fn evaluate(&self, fragment: &Fragment, inputs: &[f64]) -> Vec<f64> {
        self.work.set(self.work.get() + fragment.steps() + 30);
        fragment.evaluate(inputs, &mut self.scratch.borrow_mut()).collect()
    }
}
