//! Correlated variables share a normal copula: each one's score is a weighted sum of independent normals.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError};

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::value::Value;
use super::{Context, Lowered, Lowering, Stop, refuse};
use crate::graph::{Fragment, NoiseKind, Term};
use crate::law::{Law, Level, Marginal, copula_coefficient, factor};
use crate::math::digits::{plain, short};
use crate::model::scope::{EntryId, ScopeId};
use crate::model::{Namespace, limits};
use crate::syntax::{CorrelatedPair, CorrelationKind, Element, Problem, Span};

#[derive(Default)]
pub struct Copula<'g> {
    has_started: bool,
    scores: FxHashMap<String, Term<'g>>,
    laws: FxHashMap<EntryId, Option<Value<'g>>>,
    marginals: FxHashMap<String, Arc<Marginal>>,
    /// The names that correlations give for each variable.
    elements: FxHashMap<EntryId, BTreeMap<Vec<usize>, Element>>,
}

/// The copula's coefficient for each pair of names, with the file and the place that give it.
type Coefficients = BTreeMap<[String; 2], (f64, ScopeId, Span)>;

/// A scalar variable that a correlation names.
struct Member<'e> {
    name: String,
    entry: EntryId,
    element: &'e Element,
}

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn correlated_score(&self, variable: &str) -> Option<Term<'g>> {
        self.copula.scores.get(variable).copied()
    }

    /// Runs once, before the first variable is lowered.
    pub(super) fn correlate(&mut self) {
        if std::mem::replace(&mut self.copula.has_started, true) {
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
    }

    fn add_pair(
        &mut self,
        coefficients: &mut Coefficients,
        scope: ScopeId,
        kind: CorrelationKind,
        pair: &'m CorrelatedPair,
    ) -> Lowered<()> {
        let given =
            self.lower(&pair.coefficient, &mut Context::of(scope))?.known_number("a correlation coefficient")?;
        if given.abs() > 1.0 {
            return refuse(format!("a correlation coefficient lies between -1 and 1, but this is {}", plain(given)));
        }
        let (Some(a), Some(b)) = (self.member(scope, &pair.members[0])?, self.member(scope, &pair.members[1])?) else {
            return Ok(());
        };
        if a.name == b.name {
            return refuse(format!("`{}` cannot be correlated with itself", a.name));
        }
        let coefficient = self.in_the_copula(kind, [&a, &b], given)?;
        let mut names = [a.name, b.name];
        names.sort();
        let message = format!("the correlation of `{}` and `{}` is given twice", names[0], names[1]);
        match coefficients.insert(names, (coefficient, scope, pair.coefficient.span)) {
            Some((earlier, base, span))
                if earlier != coefficient && !self.model.extension_chain(base).skip(1).any(|later| later == scope) =>
            {
                Err(Problem::new(message).related(span, "first given here").into())
            }
            _ => Ok(()),
        }
    }

    /// `None` where an extending file has fixed the variable at one value.
    fn member<'e>(&mut self, scope: ScopeId, element: &'e Element) -> Lowered<Option<Member<'e>>> {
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

    fn in_the_copula(&mut self, kind: CorrelationKind, members: [&Member; 2], given: f64) -> Lowered<f64> {
        let [a, b] = members;
        match kind {
            CorrelationKind::Normal => Ok(given),
            _ if given == 0.0 => Ok(0.0),
            CorrelationKind::Spearman => {
                for member in members {
                    let transform = self.transform(member)?;
                    if self.law_of(member)?.nature().is_discrete() && transform.nodes.len() > 1 {
                        let problem = Problem::at(
                            member.element.name.span,
                            format!("`{}` is discrete, so its ranks are tied", member.name),
                        );
                        return Err(problem.help("use `kind = \"pearson\"` or `kind = \"normal\"`").into());
                    }
                }
                Ok(if given.abs() == 1.0 { given } else { 2.0 * libm::sin(std::f64::consts::FRAC_PI_6 * given) })
            }
            CorrelationKind::Pearson => {
                copula_coefficient(&*self.marginal(a)?, &*self.marginal(b)?, given).map_err(|[least, most]| {
                    let message =
                        format!("`{}` and `{}` cannot have a correlation of {}", a.name, b.name, plain(given));
                    let reach = format!("their distributions allow {} to {}", short(least, 3), short(most, 3));
                    Problem::new(format!("{message}: {reach}"))
                        .help("`kind = \"spearman\"` takes any value from -1 to 1")
                        .into()
                })
            }
        }
    }

    fn law_of(&mut self, member: &Member) -> Lowered<Law<'g>> {
        if !self.copula.laws.contains_key(&member.entry) {
            let laws = self.laws_of(member.entry);
            let laws = self.report(laws);
            self.copula.laws.insert(member.entry, laws);
        }
        let laws = self.copula.laws[&member.entry].as_ref().ok_or(Stop::Reported)?;
        Ok(scalar_law(laws, member.element)?)
    }

    /// The variable as a function of its score alone.
    fn transform(&mut self, member: &Member) -> Lowered<Fragment> {
        let score = self.graph.free_input();
        let value = self.law_of(member)?.value_at(Level::Score(score));
        if Term::inputs(&[value]).iter().any(|&input| input != score) {
            let problem = Problem::at(
                member.element.name.span,
                format!("the distribution of `{}` depends on other variables", member.name),
            );
            return Err(problem
                .help("correlate it with `kind = \"normal\"`, which ties the variables' normal scores")
                .into());
        }
        Ok(Fragment::new(&[score], &[value]))
    }

    fn marginal(&mut self, member: &Member) -> Lowered<Arc<Marginal>> {
        if let Some(marginal) = self.copula.marginals.get(&member.name) {
            return Ok(marginal.clone());
        }
        let transform = self.transform(member)?;
        let mut cache = self.model.caches.marginals.lock().unwrap_or_else(PoisonError::into_inner);
        let marginal =
            cache.entry(transform).or_insert_with_key(|transform| Marginal::new(transform.clone()).map(Arc::new));
        let marginal = marginal.clone().ok_or_else(|| {
            let message = format!("`{}` has no finite variance, and so no Pearson correlation", member.name);
            Problem::at(member.element.name.span, message).help("use `kind = \"spearman\"`")
        })?;
        self.copula.marginals.insert(member.name.clone(), marginal.clone());
        Ok(marginal)
    }

    /// Variables go in the order of their names, so the order of the file changes nothing.
    fn scores(&mut self, coefficients: &Coefficients) -> Lowered<FxHashMap<String, Term<'g>>> {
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
        let mut matrix = DMatrix::identity(names.len(), names.len());
        for (pair, &(coefficient, ..)) in coefficients {
            let [row, column] = pair.each_ref().map(|name| names.partition_point(|&other| other < name));
            (matrix[(row, column)], matrix[(column, row)]) = (coefficient, coefficient);
        }
        let weights = factor(&matrix).map_err(|inconsistent| {
            let eigenvalue = short(inconsistent.smallest_eigenvalue, 2);
            let message = format!("the correlations contradict each other: their matrix is not positive semi-definite (eigenvalue {eigenvalue})");
            Problem::new(message).help("a pair that is not listed has a correlation of 0")
        })?;
        let normals: Vec<_> = names.iter().map(|name| self.graph.noise(name, NoiseKind::Normal)).collect();
        let score = |row: usize| {
            let weighted = weights
                .row(row)
                .into_iter()
                .zip(&normals)
                .filter(|(weight, _)| **weight != 0.0)
                .map(|(&weight, &normal)| weight * normal)
                .reduce(|sum, term| sum + term);
            (names[row].clone(), weighted.unwrap_or(normals[row]))
        };
        Ok((0..names.len()).map(score).collect())
    }

    /// Every name in a correlation must be one scalar variable. Known only once the variable has been lowered.
    pub(super) fn check_members(&mut self, entry: EntryId, laws: &Value<'g>) -> Lowered<()> {
        let elements = self.copula.elements.remove(&entry).unwrap_or_default();
        elements.values().try_for_each(|element| Ok(scalar_law(laws, element).map(drop)?))
    }
}

fn scalar_law<'g>(laws: &Value<'g>, element: &Element) -> Result<Law<'g>, Problem> {
    let found = element.indices.iter().try_fold(laws, |array, index| array.items().ok()?.get(index.checked_sub(1)?));
    match found {
        Some(Value::Law { law, .. }) => Ok(law.clone()),
        Some(_) => Err(Problem::at(element.name.span, format!("`{element}` is an array"))
            .help(format!("name its elements, as in `{element}[1]`"))),
        None => Err(Problem::at(element.name.span, format!("the variable has no element `{element}`"))),
    }
}
