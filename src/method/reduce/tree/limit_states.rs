//! The limit states of a mixed tree, each found as `auto` would find it.
//!
//! One that shares no variable is one more basic event. The others stand at the top of the diagram, and each way through
//! them ends at a function of the basic events. With those ends in rising order of probability w, pf is the sum of each rise
//! in w times the probability of ending at least that high.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::leaves::{Leaf, Tree};
use super::logic::either;
use crate::graph::Term;
use crate::math::digits::short;
use crate::math::vector::norm;
use crate::method::engine::{auto, mc};
use crate::method::geometry::Space;
use crate::method::policy::DEFAULT_COV;
use crate::method::policy::budget::ATTEMPTS;
use crate::method::{Concern, Engine, Error, Estimate, Machine, Question, Settings, Trust, Verdict};

pub const MOST: usize = 64;
const MOST_ENDS: usize = 32;
const MOST_FORKS: usize = 500;

/// The probability of an event, or of its opposite.
#[derive(Clone, Copy)]
struct Sampled {
    share: f64,
    cov: f64,
    is_opposite: bool,
}

impl Sampled {
    /// That the event does not hold, and that it does.
    fn chances(self, is_moved_by_error: bool) -> [f64; 2] {
        let share = self.share * if is_moved_by_error { 1.0 + self.cov } else { 1.0 };
        if self.is_opposite { [share, 1.0 - share] } else { [1.0 - share, share] }
    }
}

/// Also sets the chances of the limit states that stand alone.
pub fn sample<'g>(
    tree: &mut Tree<'g>,
    question: &Question<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Result<Estimate, &'static str> {
    let (forks, mut ends) = top(tree).ok_or("too many of its limit states share variables")?;
    let alone = tree
        .leaves
        .iter()
        .enumerate()
        .filter_map(|(level, leaf)| if let Leaf::Alone(event) = leaf { Some((level, *event)) } else { None });
    let (levels, alone): (Vec<_>, Vec<_>) = alone.unzip();
    let (wanted, diagram) = (settings.wanted_cov().unwrap_or(DEFAULT_COV), &tree.diagrams[0]);
    let mut cov = wanted / (levels.len() as f64 + 1.0).sqrt().min(2.0);
    let (mut whole, mut chances) = (Estimate { engine: Engine::Tree, ..Estimate::default() }, tree.chances.clone());
    for attempt in 1..=ATTEMPTS {
        let mut found = Vec::new();
        let mut estimate = |event: Term<'g>, needs_both_sides: bool| {
            let seed = settings.seed.wrapping_add(found.len() as u64);
            let own = Settings { seed, on_undefined: None, ..settings.auto(cov) };
            let mut part = probability(question, event, &own, machine);
            whole.evaluations += part.evaluations;
            // What is left of a probability near 1 may be all that the tree uses.
            let is_opposite = needs_both_sides && part.pf.is_some_and(|pf| pf > 0.5);
            if is_opposite {
                part = probability(question, !event, &own, machine);
                whole.evaluations += part.evaluations;
            }
            let sampled = Sampled { share: part.pf.unwrap_or(0.0), cov: part.cov().unwrap_or(0.0), is_opposite };
            found.push(sampled);
            match part.trust() == Trust::Sound && !part.notes.has(Concern::FewUndefined) {
                true => Ok(sampled),
                false => Err("one of its limit states has no trustworthy probability of its own"),
            }
        };
        for (&level, &event) in levels.iter().zip(&alone) {
            chances[level] = estimate(event, true)?.chances(false);
        }
        let below = diagram.probabilities(&chances);
        ends.sort_by(|&a, &b| below[a as usize].total_cmp(&below[b as usize]));
        (1..ends.len())
            .try_for_each(|rank| estimate(ending_at(tree, &forks, &ends, rank, question), false).map(drop))?;

        // With the estimate of this number moved by its error.
        let total = |moved: Option<usize>| {
            let value = |number: usize| found[number].chances(moved == Some(number));
            let mut chances = chances.clone();
            levels.iter().enumerate().for_each(|(number, &level)| chances[level] = value(number));
            let below = diagram.probabilities(&chances);
            let rises = ends.windows(2).map(|pair| below[pair[1] as usize] - below[pair[0] as usize]);
            rises.zip(levels.len()..).fold(below[ends[0] as usize], |sum, (rise, number)| sum + rise * value(number)[1])
        };
        let pf = total(None);
        let reached = if pf > 0.0 {
            norm(&(0..found.len()).map(|number| total(Some(number)) / pf - 1.0).collect::<Vec<_>>())
        } else {
            0.0
        };
        let interval = [-1.96, 1.96].map(|reach| (pf * libm::exp(reach * reached)).min(1.0));
        let is_open = settings.target.is_some_and(|target| Verdict::of(interval, target) == Verdict::Undecided);
        whole = whole.at(pf, if pf > 0.0 { Error::sampled(interval, reached) } else { Error::Exact });
        if reached <= wanted && !is_open {
            break;
        } else if attempt == ATTEMPTS && reached > wanted {
            whole.notes.warn(
                Concern::Imprecise,
                format!("pf ended at a cov of {}, not the {wanted} wanted", short(reached, 2)),
            );
        }
        cov *= (0.8 * wanted / reached).min(0.5);
    }
    tree.chances = chances;
    whole.notes.tell("The limit states were sampled, and the basic events summed exactly.");
    Ok(whole)
}

fn probability<'g>(question: &Question<'g>, event: Term<'g>, settings: &Settings, machine: &Machine) -> Estimate {
    let question = question.about(event);
    let plain = mc::run(std::slice::from_ref(&question), settings, machine).swap_remove(0);
    if !plain.is_open {
        return plain.estimate;
    }
    let space = Space::new(event, &question.variables);
    let (estimate, explored) = auto::estimate(&question, space, settings, Some(&plain.estimate), machine);
    match explored.and_then(|explored| auto::undefined_share(&explored, &question.variables, settings, machine)) {
        Some(undefined) => undefined.weigh_against(estimate),
        None => estimate,
    }
}

/// The nodes of the dependent limit states, lowest first, and the nodes at which the ways through them end.
fn top(tree: &Tree) -> Option<(Vec<u32>, Vec<u32>)> {
    let diagram = &tree.diagrams[0];
    let (mut pending, mut forks, mut ends) = (BTreeSet::from([diagram.root]), Vec::new(), Vec::new());
    while let Some(id) = pending.pop_last() {
        let node = diagram.nodes[id as usize];
        if let Some(Leaf::Dependent(_)) = tree.leaves.get(node.level as usize) {
            pending.extend(node.next);
            forks.push(id);
        } else {
            ends.push(id);
        }
    }
    forks.reverse();
    (forks.len() <= MOST_FORKS && ends.len() <= MOST_ENDS).then_some((forks, ends))
}

/// The event that the way ends at this rank or a higher one.
fn ending_at<'g>(tree: &Tree<'g>, forks: &[u32], ends: &[u32], rank: usize, question: &Question<'g>) -> Term<'g> {
    let (diagram, graph) = (&tree.diagrams[0], question.variables[0].value.graph());
    let mut events: FxHashMap<_, _> =
        ends.iter().enumerate().map(|(at, &end)| (end, graph.constant(f64::from(at >= rank)))).collect();
    for &fork in forks {
        let node = diagram.nodes[fork as usize];
        if let Leaf::Dependent(event) = tree.leaves[node.level as usize] {
            events.insert(fork, either(event, events[&node.next[1]], events[&node.next[0]]));
        }
    }
    events[&diagram.root]
}
