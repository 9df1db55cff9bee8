//! The exact failure probability of a structure, given what was observed.
//!
//! Given the rare cause and the factor behind the correlation, the load and the members are independent, before the
//! observations and after. So pf is a sum over the cause, and an integral over that factor and the load, of a
//! binomial tail.

use statrs::function::factorial::binomial;

use super::likelihood::{Likelihood, Point, weighted_points};
use super::numerics::bell;
use super::structure::Structure;

#[derive(Clone)]
pub struct Evidence {
    pub on_load: Vec<Likelihood>,
    pub on_first_member: Vec<Likelihood>,
    /// These hold for the first member too.
    pub on_each_member: Vec<Likelihood>,
    /// The likelihood without the rare cause, and with it.
    pub on_cause: [f64; 2],
}

impl Evidence {
    pub fn none() -> Self {
        Self { on_load: Vec::new(), on_first_member: Vec::new(), on_each_member: Vec::new(), on_cause: [1.0; 2] }
    }
}

/// A member fails where `size` times its strength is below the load.
pub fn failure_probability(structure: &Structure, evidence: &Evidence, size: f64) -> f64 {
    let states = match structure.cause {
        Some(cause) => vec![(1.0 - cause.probability, 1.0), (cause.probability, cause.weakening)],
        None => vec![(1.0, 1.0)],
    };
    let (mut failing, mut total) = (0.0, 0.0);
    for ((prior, weakening), likelihood) in states.into_iter().zip(evidence.on_cause) {
        let state = State::new(structure, evidence, size, weakening);
        for (common, weight) in common_factor_points(structure) {
            let [state_failing, state_total] = state.weights_given(common);
            failing += prior * likelihood * weight * state_failing;
            total += prior * likelihood * weight * state_total;
        }
    }
    failing / total
}

/// The trapezoid rule, whose error falls exponentially for such smooth integrands.
fn common_factor_points(structure: &Structure) -> Vec<(f64, f64)> {
    let reach = if structure.member_loading == 0.0 { 0 } else { 35 };
    (-reach..=reach).map(|step| 0.3 * f64::from(step)).map(|common| (common, bell(common))).collect()
}

/// The structure with or without its rare cause.
struct State<'a> {
    structure: &'a Structure,
    loads: Vec<Point>,
    /// For each load, the strength below which a member fails.
    demands: Vec<f64>,
    first_member: Vec<Point>,
    other_member: Vec<Point>,
}

impl<'a> State<'a> {
    fn new(structure: &'a Structure, evidence: &Evidence, size: f64, weakening: f64) -> Self {
        let Structure { strength, load, .. } = structure;
        let on_first = [evidence.on_first_member.as_slice(), &evidence.on_each_member].concat();
        // The chance that a member fails has a jump, a kink or a steep rise at these loads.
        let strength_edges = strength.edges.iter().map(|edge| weakening * edge);
        let edges = strength_edges.chain(on_first.iter().flat_map(Likelihood::edges).copied());
        let loads = weighted_points(load, 1.0, &evidence.on_load, &edges.map(|edge| size * edge).collect::<Vec<_>>());
        let demands: Vec<_> = loads.iter().map(|load| load.value / size).collect();
        let first_member = weighted_points(strength, weakening, &on_first, &demands);
        let other_member = match structure.members {
            1 => Vec::new(),
            _ => weighted_points(strength, weakening, &evidence.on_each_member, &demands),
        };
        Self { structure, loads, demands, first_member, other_member }
    }

    /// The weight of failure with the evidence, and that of the evidence.
    fn weights_given(&self, common: f64) -> [f64; 2] {
        let (others, needed) = (self.structure.members - 1, self.structure.failures_needed);
        let (first_below, first_total) = self.weights_below_demands(&self.first_member, common);
        let (other_below, other_total) = self.weights_below_demands(&self.other_member, common);
        let ways: Vec<_> = (0..=others).map(|count| binomial(others.into(), count.into())).collect();
        let (mut failing, mut total) = (0.0, 0.0);
        for ((load, first), other) in self.loads.iter().zip(first_below).zip(other_below) {
            let others_failing = |count: u32| {
                ways[count as usize] * other.powi(count as i32) * (other_total - other).powi((others - count) as i32)
            };
            let whatever_the_first = first_total * (needed..=others).map(others_failing).sum::<f64>();
            let weight = load.weight_given(common, self.structure.load_loading);
            failing += weight * (whatever_the_first + first * others_failing(needed - 1));
            total += weight * first_total * other_total.powi(others as i32);
        }
        [failing, total]
    }

    /// Also the weight of all strengths.
    fn weights_below_demands(&self, strengths: &[Point], common: f64) -> (Vec<f64>, f64) {
        let (mut strengths, mut sum) = (strengths.iter().peekable(), 0.0);
        let mut weight_below = |demand: f64| {
            while let Some(strength) = strengths.next_if(|strength| strength.value < demand) {
                sum += strength.weight_given(common, self.structure.member_loading);
            }
            sum
        };
        (self.demands.iter().map(|&demand| weight_below(demand)).collect(), weight_below(f64::INFINITY))
    }
}
