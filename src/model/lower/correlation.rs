//! Correlated variables share a normal copula: each one's score is a weighted sum of independent normals.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::coefficient::{Member, Transform, scalar_law};
use super::value::Value;
use super::{Context, Lowered, Lowering, Mapping, Stop, refuse};
use crate::graph::{NoiseKind, Term};
use crate::law::{PearsonPair, Score, scores};
use crate::math::digits::{plain, short};
use crate::model::scope::{EntryId, ScopeId};
use crate::model::{Namespace, limits};
use crate::syntax::{CorrelatedPair, CorrelationKind, Element, Problem, Span};

#[derive(Default)]
pub struct Copula<'g> {
    has_started: bool,
    scores: FxHashMap<String, Score<'g>>,
    pub laws: FxHashMap<EntryId, Option<Value<'g>>>,
    pub transforms: FxHashMap<String, Transform<'g>>,
    /// By their names. A later file may replace a pair.
    pub pearson_pairs: BTreeMap<[String; 2], PearsonPair>,
    /// The argument of all transforms.
    pub free_score: Option<Term<'g>>,
    /// The names that correlations give for each variable.
    elements: FxHashMap<EntryId, BTreeMap<Vec<usize>, Element>>,
}

/// The copula's coefficient for each pair of names, with the file and the place that give it.
type Coefficients<'g> = BTreeMap<[String; 2], (Term<'g>, ScopeId, Span)>;

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn correlated_score(&self, variable: &str) -> Option<Score<'g>> {
        self.copula.scores.get(variable).cloned()
    }

    /// Runs once, before the first variable is lowered.
    pub(super) fn correlate(&mut self) {
        if std::mem::replace(&mut self.copula.has_started, true) || self.mapping == Mapping::Means {
            return;
        }
        let mut coefficients = Coefficients::new();
        for (scope, correlation) in &self.model.correlations {
            for pair in &correlation.pairs {
                let added = self.add_pair(&mut coefficients, *scope, correlation.kind, pair);
                if self.report(added.map_err(|stop| stop.at(pair.coefficient.span))).is_none() {
                    return;
                }
            }
        }
        if let Some((_, last)) = self.model.correlations.last() {
            let scores = self.scores(&coefficients).map_err(|stop| stop.at(last.span));
            self.copula.scores = self.report(scores).unwrap_or_default();
        }
        // A coefficient of 0 ties nothing.
        let pairs = coefficients.iter().filter(|(_, given)| given.0.constant() != Some(0.0));
        let mut ties = pairs.flat_map(|(names, given)| names.clone().map(|name| (name, given.2))).collect();
        for (scope, table) in &self.model.copulas {
            let scores = self.tie(*scope, table, &mut ties).map_err(|stop| stop.at(table.name.span));
            let scores = self.report(scores).unwrap_or_default();
            self.copula.scores.extend(scores);
        }
    }

    fn add_pair(
        &mut self,
        coefficients: &mut Coefficients<'g>,
        scope: ScopeId,
        kind: CorrelationKind,
        pair: &'m CorrelatedPair,
    ) -> Lowered<()> {
        let value = self.lower(&pair.coefficient, &mut Context::of(scope))?;
        let given = value.known_number("a correlation coefficient")?;
        if given.abs() > 1.0 {
            return refuse(format!("a correlation coefficient lies between -1 and 1, but this is {}", plain(given)));
        }
        let (Some(a), Some(b)) = (self.member(scope, &pair.members[0])?, self.member(scope, &pair.members[1])?) else {
            return Ok(());
        };
        if a.name == b.name {
            return refuse(format!("`{}` cannot be correlated with itself", a.name));
        }
        if self.model.entries[a.entry].period() != self.model.entries[b.entry].period() {
            return refuse(format!(
                "`{}` and `{}` can be correlated only if they have the same `period`",
                a.name, b.name
            ));
        }
        let coefficient = self.between_scores(kind, [&a, &b], value.number()?)?;
        let mut names = [a.name, b.name];
        names.sort();
        self.copula.pearson_pairs.remove(&names);
        if kind == CorrelationKind::Pearson && given != 0.0 {
            self.copula.pearson_pairs.insert(names.clone(), PearsonPair { names: names.clone(), coefficient: given });
        }
        let message = format!("the correlation of `{}` and `{}` is given twice", names[0], names[1]);
        match coefficients.insert(names, (coefficient, scope, pair.coefficient.span)) {
            Some((earlier, base, span))
                if earlier.known() != coefficient.known()
                    && !self.model.extension_chain(base).skip(1).any(|later| later == scope) =>
            {
                Err(Problem::new(message).related(span, "first given here").into())
            }
            _ => Ok(()),
        }
    }

    /// `None` where an extending file has fixed the variable at one value.
    pub(super) fn member<'e>(&mut self, scope: ScopeId, element: &'e Element) -> Lowered<Option<Member<'e>>> {
        let (model, name) = (self.model, &element.name);
        let id = model
            .look_up(scope, Namespace::Values, &name.value)
            .ok_or_else(|| model.unknown(scope, Namespace::Values, name))?;
        let entry = &model.entries[id];
        entry.definition.as_ref().ok_or(Stop::Reported)?;
        if entry.is_variable() {
            self.copula
                .elements
                .entry(id)
                .or_default()
                .entry(element.indices.clone())
                .or_insert_with(|| element.clone());
            let indices: String = element.indices.iter().map(|index| format!("[{index}]")).collect();
            return Ok(Some(Member { name: format!("{}{indices}", entry.name), entry: id, element }));
        }
        let was_variable =
            model.scopes[scope].names[0].get(&name.value).is_some_and(|&old| model.entries[old].is_variable());
        if was_variable && self.element(scope, element)?.number()?.known().is_some() {
            return Ok(None);
        }
        let problem = Problem::at(name.span, format!("`{}` is not a random variable", name.value));
        Err(problem.help("only names under `[variables]` can be correlated").into())
    }

    /// Variables go in the order of their names, so the order of the file changes nothing.
    fn scores(&mut self, coefficients: &Coefficients<'g>) -> Lowered<FxHashMap<String, Score<'g>>> {
        let mut names: Vec<_> = coefficients.keys().flatten().collect();
        names.sort_unstable();
        names.dedup();
        if names.len() > limits::CORRELATED_VARIABLES {
            return refuse(format!(
                "{} correlated variables exceed the limit of {}",
                names.len(),
                limits::CORRELATED_VARIABLES
            ));
        }
        if let Some(early) = self.variables.iter().find(|variable| names.binary_search(&&variable.name).is_ok()) {
            return refuse(format!("the correlation of `{0}` depends on `{0}` itself", early.name));
        }
        names.sort_by_key(|&name| self.leading.iter().position(|leader| leader == name).unwrap_or(usize::MAX));
        let numbers: FxHashMap<_, _> = names.iter().copied().zip(0..).collect();
        let positions = |pair: &[String; 2]| pair.each_ref().map(|name| numbers[name]);
        let coefficients: Vec<_> = coefficients.iter().map(|(pair, given)| (positions(pair), given.0)).collect();
        let normals: Vec<_> = names.iter().map(|name| self.graph.noise(name, NoiseKind::Normal)).collect();
        let scores = scores(&normals, &coefficients).map_err(|inconsistent| {
            let cause = format!(
                "their matrix is not positive semi-definite (eigenvalue {})",
                short(inconsistent.smallest_eigenvalue, 2)
            );
            Problem::new(format!("the correlations contradict each other: {cause}"))
                .help("a pair that is not listed has a correlation of 0")
        })?;
        Ok(names.into_iter().cloned().zip(scores).collect())
    }

    /// Every name in a correlation must be one scalar variable. Known only once the variable has been lowered.
    pub(super) fn check_members(&mut self, entry: EntryId, laws: &Value<'g>) -> Lowered<()> {
        let elements = self.copula.elements.remove(&entry).unwrap_or_default();
        elements.values().try_for_each(|element| Ok(scalar_law(laws, element).map(drop)?))
    }
}
