//! What a tree's probability comes from: its minimal cut sets, its events' importance, and its parameters.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explanation::Explanation;
use super::system_report::{CutSet, CutSets, EventImportance};
use crate::graph::Term;
use crate::law::{Level, Nature, Variable};
use crate::math::boolean::{Conditional, Cuts};
use crate::math::digits::plain;
use crate::math::normal::normal_pdf;
use crate::method::reduce::tree::{Leaf, Step, Tree};
use crate::method::{Estimate, Question};

const LISTED_SETS: usize = 20;
const STEPS_FOR_SETS: usize = 1 << 25;
const STEPS_FOR_UNIONS: usize = 1 << 21;

pub fn explain<'g>(estimate: &Estimate, tree: &Tree<'g>, question: &Question<'g>) -> Explanation {
    let (mut explanation, chances) = (Explanation::default(), &tree.chances[..]);
    if tree.leaves.iter().any(|leaf| matches!(leaf, Leaf::Dependent(_))) {
        explanation.notes.tell("Limit states share variables, so no cut sets or importance are given.");
        return explanation;
    }
    let (diagram, pf) = (&tree.diagrams[0], estimate.pf.unwrap_or(0.0));
    let variables: FxHashMap<_, _> =
        question.variables.iter().filter_map(|variable| Some((variable.score.as_ref()?.term, variable))).collect();
    let name = |leaf: &Leaf<'g>| match leaf {
        Leaf::Basic(step) => step_name(step, variables[&step.axis]),
        Leaf::Alone(event) | Leaf::Dependent(event) => question.names.of_event(*event, true),
    };
    let names: Vec<_> = tree.leaves.iter().map(name).collect();
    let conditionals = diagram.conditionals(chances);
    let criticality = |level: usize| conditionals[level].slope * chances[level][1] / pf;
    let mut ranked: Vec<_> = (0..names.len())
        .filter(|&level| !matches!(tree.leaves[level], Leaf::Basic(Step { is_only: false, .. })))
        .collect();
    ranked.sort_by(|&a, &b| criticality(b).total_cmp(&criticality(a)).then(names[a].cmp(&names[b])));

    let cuts = Cuts::of(diagram, STEPS_FOR_SETS);
    // With negated events, a cut set may hold while the top event does not.
    let any = cuts.as_ref().and_then(|cuts| Some((cuts, cuts.any(chances, STEPS_FOR_UNIONS)?)));
    let unions = any.map(|(cuts, _)| cuts.unions(&ranked, chances, STEPS_FOR_UNIONS)).unwrap_or_default();
    let measures = |(rank, &level): (usize, &usize)| {
        let Conditional { given: [without, with], slope } = conditionals[level];
        let importance = EventImportance {
            probability: chances[level][1],
            birnbaum: slope,
            criticality: criticality(level),
            fussell_vesely: unions.get(rank).zip(any).map(|(union, (_, any))| union / any),
            risk_achievement: with / pf,
            risk_reduction: pf / without,
        };
        (names[level].clone(), importance)
    };
    explanation.system.events = ranked.iter().enumerate().map(measures).collect();
    let set = |(levels, probability): (Vec<usize>, f64)| {
        // Of the steps of one score, the highest says all.
        let is_implied = |&level: &usize| {
            let Leaf::Basic(own) = tree.leaves[level] else { return false };
            levels.iter().any(|&other| matches!(tree.leaves[other], Leaf::Basic(step) if step.axis == own.axis && step.lower == Some(own.threshold)))
        };
        let mut events: Vec<_> =
            levels.iter().filter(|level| !is_implied(level)).map(|&level| names[level].clone()).collect();
        events.sort();
        CutSet { events, probability }
    };
    explanation.system.cut_sets = cuts.map(|cuts| CutSets {
        count: cuts.count(),
        likeliest: cuts.likeliest(chances, LISTED_SETS).into_iter().map(set).collect(),
    });
    if explanation.system.cut_sets.is_none() {
        explanation.notes.tell("The cut sets are too many to count.");
    } else if unions.len() < ranked.len() {
        explanation.notes.tell("Fussell-Vesely's measure is left out where it would take too long.");
    }
    explanation.sensitivity = sensitivities(tree, &conditionals, question, estimate.beta.unwrap_or(f64::NAN));
    explanation
}

fn step_name<'g>(step: &Step<'g>, variable: &Variable<'g>) -> String {
    let below = || variable.law.value_at(Level::Score(step.threshold - 1e-9)).known();
    let is_plain = variable.law.nature() == Nature::Event || variable.value == step.threshold.less(step.axis);
    (!is_plain)
        .then(below)
        .flatten()
        .map_or(variable.name.clone(), |value| format!("{} > {}", variable.name, plain(value)))
}

/// To the parameters that act only through the probabilities of basic events.
fn sensitivities<'g>(
    tree: &Tree<'g>,
    conditionals: &[Conditional],
    question: &Question<'g>,
    beta: f64,
) -> IndexMap<String, f64> {
    let (mut parts, mut limit_states) = (Vec::new(), Vec::new());
    for (leaf, conditional) in tree.leaves.iter().zip(conditionals) {
        match leaf {
            // A probability of 0 or 1 has no score, and so no slope.
            Leaf::Basic(step) if step.threshold.known().is_some_and(f64::is_infinite) => {
                limit_states.push(step.threshold)
            }
            Leaf::Basic(step) => parts.push(step.probability().chain(conditional.slope)),
            Leaf::Alone(event) | Leaf::Dependent(event) => limit_states.push(*event),
        }
    }
    let Some(pf) = parts.into_iter().reduce(|a, b| a + b).filter(|_| beta.is_finite()) else { return IndexMap::new() };
    let [inside, elsewhere] = [&[pf][..], &limit_states].map(|terms| FxHashSet::from_iter(Term::walk(terms)));
    let (names, handles): (Vec<_>, Vec<_>) = question
        .parameters
        .iter()
        .filter(|(_, handle)| inside.contains(handle) && !elsewhere.contains(handle))
        .cloned()
        .unzip();
    names
        .into_iter()
        .zip(pf.gradient(&handles))
        .map(|(name, slope)| (name, 0.0 - slope.known().unwrap_or(f64::NAN) / normal_pdf(beta)))
        .collect()
}
