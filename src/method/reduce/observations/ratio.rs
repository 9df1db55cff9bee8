//! The updated pf as the ratio of two ordinary analyses, of failure with the evidence and of the evidence alone
//! (Madsen 1986). Under FORM a likelihood is expanded to second order at each one's design point.

use rustc_hash::FxHashMap;

use crate::graph::Term;
use crate::math::vector::norm;
use crate::method::engine::auto;
use crate::method::engine::bayes::Weighted;
use crate::method::engine::bayes::cloud::{Cloud, weights_from};
use crate::method::engine::bayes::gaussian::Gaussian;
use crate::method::engine::bayes::laplace::{Expansion, Laplace};
use crate::method::engine::form::Starts;
use crate::method::geometry::{Space, axes_of};
use crate::method::policy::NEGLIGIBLE_PART;
use crate::method::reduce::components::{Approximation, approximate};
use crate::method::{Concern, Error, Estimate, Evidence, Machine, Question, Settings, Trust, Warning};

const MOST_EXPANSIONS: usize = 12;
/// Of the logarithm of a probability.
const SETTLED: f64 = 1e-4;

pub struct Ratio<'g> {
    pub states: Vec<Weighted<'g>>,
    pub points: Vec<UpdatedPoint<'g>>,
    /// Failure is the rule, so the points are those of survival.
    pub is_flipped: bool,
    pub evaluations: u64,
}

/// The design point of one state.
pub struct UpdatedPoint<'g> {
    /// Its position among the states.
    pub state: usize,
    pub axes: Vec<Term<'g>>,
    pub point: Vec<f64>,
    /// The likeliest point that agrees with the observations, and the updated distribution around it.
    pub centre: Vec<f64>,
    pub spread: Gaussian,
    pub share: f64,
}

/// The weighted probabilities of one state.
struct Integrals<'a, 'g> {
    state: usize,
    weighted: &'a Weighted<'g>,
    /// Those of the likelihood come first.
    axes: Vec<Term<'g>>,
    laplace: Option<(Laplace<'a>, Expansion)>,
    settings: &'a Settings,
    machine: &'a Machine,
}

/// One probability, weighted by the likelihood.
struct Part {
    ln: f64,
    estimate: Estimate,
    /// Its nearest design point, unless the origin lies inside.
    point: Option<Vec<f64>>,
}

pub fn estimate<'g>(states: Vec<Weighted<'g>>, settings: &Settings, machine: &Machine) -> (Estimate, Ratio<'g>) {
    let cov = settings.wanted_cov().map(|cov| cov / 2f64.sqrt());
    let own = Settings { target: None, sought_pf: None, cov, ..settings.clone() };
    let (estimate, points, is_flipped) = match possible(&states, &own, machine) {
        Ok(possible) => divided(&possible, &own),
        Err(reason) => (Estimate::declined(settings.method, reason), Vec::new(), false),
    };
    let ratio = Ratio { states, points, is_flipped, evaluations: estimate.evaluations };
    (estimate, ratio)
}

/// The states in which the observations can hold, each with its evidence.
fn possible<'a, 'g>(
    states: &'a [Weighted<'g>],
    settings: &'a Settings,
    machine: &'a Machine,
) -> Result<Vec<(Integrals<'a, 'g>, Part)>, Warning> {
    let all: Vec<_> = (0..states.len()).filter_map(|state| Integrals::new(states, state, settings, machine)).collect();
    if all.is_empty() {
        let message = "the likeliest point that agrees with the observations was not found; use `auto`";
        return Err(Warning::new(Concern::SearchFailed, message));
    }
    let with_evidence = all.into_iter().map(|state| (state.of(state.weighted.holds), state));
    let mut possible: Vec<_> = with_evidence
        .filter(|(evidence, _)| evidence.ln != f64::NEG_INFINITY)
        .map(|(evidence, state)| (state, evidence))
        .collect();
    let fewest =
        possible.iter().map(|(state, _)| state.weighted.readings).min().ok_or_else(Warning::impossible_evidence)?;
    possible.retain(|(state, _)| state.weighted.readings == fewest);
    Ok(possible)
}

fn divided<'g>(states: &[(Integrals<'_, 'g>, Part)], settings: &Settings) -> (Estimate, Vec<UpdatedPoint<'g>>, bool) {
    let mut estimate = Estimate::by(settings.method);
    let evidence: Vec<_> = states.iter().map(|state| &state.1).collect();
    let (ln_evidence, evidence_cov) = total(&evidence, &mut estimate);
    if !estimate.is_ok() {
        return (estimate, Vec::new(), false);
    }
    let is_density = states[0].0.weighted.readings > 0;
    estimate.evidence = Some(Evidence { cov: evidence_cov, ..Evidence::of(ln_evidence, is_density) });

    let mut joints = joint_parts(states, false);
    // The less likely side is the better known.
    let ln_joints: Vec<_> = joints.iter().map(|part| part.ln).collect();
    let is_flipped = ln_sum(&ln_joints) - ln_evidence > -std::f64::consts::LN_2;
    if is_flipped {
        joints = joint_parts(states, true);
    }
    let (ln_joint, joint_cov) = total(&joints.iter().collect::<Vec<_>>(), &mut estimate);
    let point = |((state, evidence), joint): (&(Integrals<'_, 'g>, Part), &Part)| {
        let spread = state.laplace.as_ref().map(|(_, peak)| peak.gaussian.clone()).unwrap_or_default();
        let mut centre = evidence.point.clone().unwrap_or_else(|| spread.mean.clone());
        centre.resize(state.axes.len(), 0.0);
        let share = libm::exp(joint.ln - ln_joint);
        Some(UpdatedPoint {
            state: state.state,
            axes: state.axes.clone(),
            point: joint.point.clone()?,
            centre,
            spread,
            share,
        })
    };
    let points = states.iter().zip(&joints).filter_map(point).collect();
    if !estimate.is_ok() {
        return (estimate, points, is_flipped);
    }
    let share = libm::exp(ln_joint - ln_evidence).min(1.0);
    let noise = norm(&[evidence_cov, joint_cov].map(|cov| cov.unwrap_or(0.0)));
    let pf_at = |reach: f64| {
        let moved = (share * libm::exp(if is_flipped { -reach } else { reach } * noise)).min(1.0);
        if is_flipped { 1.0 - moved } else { moved }
    };
    let error = match joints.iter().find_map(|joint| joint.estimate.error.scatter()) {
        // No sample has failed, so there is only the bound on failure with the evidence.
        Some(scatter) if share == 0.0 => {
            let most = (scatter.ci95[1] / evidence[0].estimate.pf.unwrap_or(1.0)).min(1.0);
            Error::bound(if is_flipped { [1.0 - most, 1.0] } else { [0.0, most] })
        }
        _ if share > 0.0 && noise > 0.0 => Error::sampled([-1.96, 1.96].map(pf_at), noise * share / pf_at(0.0)),
        _ => Error::Exact,
    };
    let is_proved = joints.iter().all(|joint| joint.estimate.error == Error::Exact) && share == 0.0;
    let error =
        if settings.is_first_or_second_order() && !is_proved { Error::Approximate(error.scatter()) } else { error };
    (estimate.at(pf_at(0.0), error), points, is_flipped)
}

/// Of failure, or of survival, with the evidence. A state that cannot matter is passed over.
fn joint_parts(states: &[(Integrals, Part)], is_flipped: bool) -> Vec<Part> {
    let mut order: Vec<_> = (0..states.len()).collect();
    order.sort_by(|&a, &b| states[b].1.ln.total_cmp(&states[a].1.ln));
    let mut parts: Vec<_> =
        states.iter().map(|_| Part { ln: f64::NEG_INFINITY, estimate: Estimate::default(), point: None }).collect();
    let mut ln_found = f64::NEG_INFINITY;
    for number in order {
        let (state, evidence) = &states[number];
        if evidence.ln > ln_found + libm::log(NEGLIGIBLE_PART) {
            let failure = state.settings.judged(state.weighted.terms.failure);
            parts[number] = state.of(if is_flipped { !failure } else { failure }.and(state.weighted.holds));
            ln_found = ln_found.max(parts[number].ln);
        }
    }
    parts
}

/// The logarithm of the parts' sum, and its cov where they are sampled. Their work and warnings go to `whole`.
fn total(parts: &[&Part], whole: &mut Estimate) -> (f64, Option<f64>) {
    let ln_total = ln_sum(&parts.iter().map(|part| part.ln).collect::<Vec<_>>());
    for Part { estimate, .. } in parts {
        whole.evaluations += estimate.evaluations;
        let is_moot = |concern: Concern| match concern {
            Concern::NotRandom | Concern::Proved => true,
            Concern::NoFailure => ln_total.is_finite(),
            _ => false,
        };
        whole.notes.extend(estimate.notes.warnings.iter().filter(|warning| !is_moot(warning.concern)).cloned());
    }
    let errors = parts.iter().filter_map(|part| Some(part.estimate.cov()? * libm::exp(part.ln - ln_total)));
    (ln_total, errors.reduce(libm::hypot))
}

fn ln_sum(lns: &[f64]) -> f64 {
    let (weights, ln_unit) = weights_from(lns);
    ln_unit + libm::log(weights.iter().sum())
}

impl<'a, 'g> Integrals<'a, 'g> {
    /// `None` where the likelihood has no peak.
    fn new(states: &'a [Weighted<'g>], state: usize, settings: &'a Settings, machine: &'a Machine) -> Option<Self> {
        let weighted = &states[state];
        let own = axes_of(&[weighted.ln_likelihood], &[]);
        let laplace = match weighted.ln_likelihood.known() {
            Some(_) => None,
            None => {
                let laplace = Laplace::new(weighted.ln_likelihood, &own, machine)?;
                let peak = laplace.at_peak(vec![1e-3; own.len()])?;
                Some((laplace, peak))
            }
        };
        Some(Self {
            state,
            weighted,
            axes: axes_of(&[weighted.terms.failure, weighted.holds], &own),
            laplace,
            settings,
            machine,
        })
    }

    fn of(&self, event: Term<'g>) -> Part {
        let mut starts = Starts::default();
        let Some((laplace, peak)) = &self.laplace else {
            let ln_mass = self.weighted.ln_likelihood.known().filter(|ln| !ln.is_nan()).unwrap_or(f64::NEG_INFINITY);
            return self.under(&Gaussian::default(), ln_mass, event, &mut starts);
        };
        let mut part = self.under(&peak.gaussian, peak.ln_mass, event, &mut starts);
        for _ in 0..MOST_EXPANSIONS {
            let Some(point) = &part.point else { return part };
            let Some(there) = laplace.at(&point[..peak.gaussian.mean.len()]) else { break };
            let mut next = self.under(&there.gaussian, there.ln_mass, event, &mut starts);
            next.estimate.evaluations += part.estimate.evaluations;
            let change = (next.ln - part.ln).abs();
            part = next;
            if change < SETTLED {
                return part;
            }
        }
        let message = "the design point does not settle under the observations; use `auto`";
        part.estimate.notes.warn(Concern::SearchFailed, message);
        part
    }

    fn under(&self, gaussian: &Gaussian, ln_mass: f64, event: Term<'g>, starts: &mut Starts) -> Part {
        let replacements: FxHashMap<_, _> = self.axes.iter().copied().zip(gaussian.in_terms_of(&self.axes)).collect();
        let event = Term::substituted(&[event], &replacements)[0];
        let question = Question::default().about(event);
        let (estimate, basis) = match self.settings.is_first_or_second_order() {
            true => approximate(&question, event, self.settings, starts, self.machine),
            false => (
                auto::estimate(&question, Space::new(event, &[]), self.settings, None, self.machine).0,
                Approximation::None,
            ),
        };
        let point = match basis {
            Approximation::Planes(planes) if !planes.system.origin_fails => {
                let nearest = planes.nearest();
                let coordinate = |&axis: &Term<'g>| planes.space.position(axis).map_or(0.0, |at| nearest[at]);
                let mut cloud = Cloud::of(&[self.axes.iter().map(coordinate).collect()]);
                gaussian.shape(&mut cloud);
                Some(cloud.point(0))
            }
            _ => None,
        };
        let ln_share = match estimate.trust() {
            Trust::NoFailureFound => f64::NEG_INFINITY,
            _ => estimate.pf.map_or(f64::NAN, libm::log),
        };
        Part { ln: ln_mass + ln_share, estimate, point }
    }
}
