//! What the searches have learnt of an event, and weighted points at which it fails, however rare that is.

use super::cross_check::CrossCheck;
use super::regions::{self, BRIEF, FailureRegions, THOROUGH};
use super::streams::Purpose;
use crate::graph::Term;
use crate::law::Variable;
use crate::math::random::{GROUP, Stream};
use crate::method::geometry::block::Function;
use crate::method::geometry::search::Located;
use crate::method::geometry::subspace::Subspace;
use crate::method::geometry::{Space, axes_of};
use crate::method::policy::{DEFAULT_COV, budget};
use crate::method::sampling::estimator::{Estimator, Goal, Work};
use crate::method::sampling::importance::{Component, Drawing, Mixture, Particles};
use crate::method::{Machine, Settings};

const MOST_POINTS: usize = 60_000;
/// The coordinates of all points of a batch together.
const MOST_COORDINATES: usize = 1_500_000;

/// Points and densities are those of the subspace.
pub struct Explored<'g> {
    pub whole: Space<'g>,
    pub subspace: Subspace<'g>,
    pub points: Vec<Located<'g>>,
    /// One for each region, which weighs its first-order probability.
    pub components: Vec<Component>,
    /// The density that importance sampling has learnt.
    pub mixture: Option<Mixture>,
    /// The samples of that density which it takes to come by every place where chains have found failure.
    pub samples_to_cover: f64,
}

/// A sample given failure: a column for each term, and a weight for each point. All batches share one unit of weight.
pub struct Batch {
    pub columns: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
}

impl<'g> Explored<'g> {
    /// By a short search for design points.
    pub fn briefly(whole: Space<'g>, variables: &[Variable<'g>], settings: &Settings, machine: &Machine) -> Self {
        let subspace = Subspace::of(&whole, variables);
        let event = regions::compiled(&subspace.space, settings, machine);
        let regions = FailureRegions::new(&subspace, &event, settings, BRIEF, machine);
        let (points, components) = (regions.survey.points(), regions.components());
        Self { whole, subspace, points, components, mixture: None, samples_to_cover: 0.0 }
    }

    /// By all the searches of `auto`, and a first look with each of its samplers.
    pub fn thoroughly(whole: Space<'g>, variables: &[Variable<'g>], settings: &Settings, machine: &Machine) -> Self {
        let (settings, subspace) = (&Settings { samples: None, ..settings.clone() }, Subspace::of(&whole, variables));
        let event = regions::compiled(&subspace.space, settings, machine);
        let mut regions = FailureRegions::new(&subspace, &event, settings, THOROUGH, machine);
        let budget = Work { operations: budget::RARE_FAILURE, ..Work::UNLIMITED };
        let cross_check = CrossCheck::new(&mut regions, Goal { cov: DEFAULT_COV, target: None, budget }, None);
        let (samples_to_cover, mixture) = (cross_check.samples_to_cover(), cross_check.into_mixture());
        let (points, components) = (regions.survey.points(), regions.components());
        Self { whole, subspace, points, components, mixture, samples_to_cover }
    }

    pub fn dimension(&self) -> usize {
        self.subspace.space.dimension()
    }

    /// The learnt density, or else the regions beside the variables' own distribution.
    pub fn density(&self) -> Mixture {
        self.mixture.clone().unwrap_or_else(|| {
            let near = Mixture::new(self.components.clone(), self.dimension()).plain();
            Mixture::new([near.components, vec![Component::at(&[], 1.0)]].concat(), self.dimension())
        })
    }

    /// How many points of so many coordinates make a batch.
    pub fn room(dimension: usize) -> usize {
        MOST_POINTS.min(MOST_COORDINATES / dimension)
    }

    /// About so many points of the subspace at which the event holds.
    pub fn sample(
        &self,
        mixture: Mixture,
        event: &Function,
        wanted: usize,
        [seed, batch]: [u64; 2],
        machine: &Machine,
    ) -> Particles {
        let mut drawing = Drawing::new(mixture, event, Purpose::Explaining.streams(seed, 2 * batch), wanted);
        let (affordable, mut samples) = (budget::FAILING_POINTS / drawing.unit_cost().operations, wanted as u64);
        while drawing.particles.points.len() < wanted
            && drawing.estimate().units < affordable
            && !machine.is_interrupted()
        {
            // As many as the share that has failed so far calls for, but at most twice as many.
            let needed = 1.02 * samples as f64 * wanted as f64 / drawing.particles.points.len() as f64;
            samples = ((needed as u64).min(2 * samples) + 1).min(affordable);
            drawing.reach(samples, machine);
        }
        drawing.particles
    }

    /// The same points with `dimension` coordinates. Those that the event does not see are drawn afresh.
    pub fn lifted(
        &self,
        mut particles: Particles,
        dimension: usize,
        [seed, batch]: [u64; 2],
        machine: &Machine,
    ) -> Particles {
        let [seed, key] = Purpose::Explaining.streams(seed, 2 * batch + 1);
        let (mut stream, mut rest) = (Stream::new(seed, key, 0), vec![0.0; dimension.next_multiple_of(GROUP)]);
        for point in &mut particles.points {
            if self.dimension() < dimension {
                stream.fill_normal(machine.simd, &mut rest);
            }
            let lifted = self.subspace.lift(point, Some(&rest));
            *point = lifted.iter().chain(&rest[lifted.len()..dimension]).copied().collect();
        }
        particles
    }

    /// Batches of the terms' values given failure, for as long as failing points turn up.
    pub fn batches(&self, terms: &[Term<'g>], settings: &Settings, machine: &Machine) -> impl Iterator<Item = Batch> {
        let (axes, count) = (axes_of(terms, &self.whole.axes), terms.len());
        let event = regions::compiled(&self.subspace.space, settings, machine);
        let function = Function::new(&axes, terms, machine.simd);
        (0..).map_while(move |batch| {
            let particles =
                self.sample(self.density(), &event, Self::room(axes.len()), [settings.seed, batch], machine);
            let particles = self.lifted(particles, axes.len(), [settings.seed, batch], machine);
            let (mut columns, mut workspace) = (vec![Vec::new(); count], function.workspace());
            for (block, weights) in particles.blocks() {
                let mut values = vec![0.0; count * block.width];
                function.at(&mut workspace, &block, &mut values);
                for (column, values) in columns.iter_mut().zip(values.chunks(block.width)) {
                    column.extend(&values[..weights.len()]);
                }
            }
            (!particles.points.is_empty()).then_some(Batch { columns, weights: particles.weights })
        })
    }
}

/// Hands batches to `wants_more`, until that has enough or no failing point turns up.
pub fn given_failure<'g>(
    event: Term<'g>,
    terms: &[Term<'g>],
    variables: &[Variable<'g>],
    settings: &Settings,
    machine: &Machine,
    wants_more: impl FnMut(Batch) -> bool,
) {
    if event.known().is_none() {
        let explored = Explored::thoroughly(Space::new(event, variables), variables, settings, machine);
        explored.batches(terms, settings, machine).all(wants_more);
    }
}
