//! A correlation coefficient of one kind as one of another.

use std::f64::consts::FRAC_PI_6;
use std::sync::{Arc, PoisonError};

use super::value::Value;
use super::{Caches, Lowered, Lowering, Mapping, Stop};
use crate::graph::{Fragment, Op, Term};
use crate::law::{Law, Level, Marginal, Nature, copula_coefficient, pearson_coefficient};
use crate::math::digits::{plain, short};
use crate::model::EntryId;
use crate::syntax::{CorrelationKind, Element, Problem};

/// A scalar variable that a correlation names.
pub struct Member<'e> {
    pub name: String,
    pub entry: EntryId,
    pub element: &'e Element,
}

/// A variable as a function of its normal score alone.
#[derive(Clone)]
pub struct Transform<'g> {
    value: Term<'g>,
    nature: Nature,
    is_conditional: bool,
    /// Its expansion, where that does not change with any handle.
    marginal: Option<Arc<Marginal>>,
}

impl<'g> Lowering<'_, 'g> {
    /// The coefficient of the normal scores. Among moments that is Pearson's, and otherwise the copula's.
    pub(super) fn between_scores(
        &mut self,
        kind: CorrelationKind,
        members: [&Member; 2],
        given: Term<'g>,
    ) -> Lowered<Term<'g>> {
        let wants_pearson = self.mapping == Mapping::Moments;
        let is_wanted = kind == if wants_pearson { CorrelationKind::Pearson } else { CorrelationKind::Normal };
        if is_wanted || given.constant() == Some(0.0) {
            return Ok(given);
        }
        let transforms = [self.transform(members[0])?, self.transform(members[1])?];
        for (member, transform) in members.iter().zip(&transforms).filter(|_| kind != CorrelationKind::Normal) {
            check(kind, member, transform)?;
        }
        let given = match kind {
            CorrelationKind::Spearman => {
                given.abs().equals(1.0).select(given, 2.0 * self.graph.apply(Op::Sin, &[FRAC_PI_6 * given]))
            }
            _ => given,
        };
        let is_settled = kind == CorrelationKind::Spearman && !wants_pearson;
        if is_settled || transforms.iter().all(|transform| transform.nature == Nature::Normal) {
            return Ok(given);
        }
        let convert = |a: &Marginal, b: &Marginal, given: f64| match wants_pearson {
            true => Ok(pearson_coefficient(a, b, given)),
            false => copula_coefficient(a, b, given).map_err(|reach| out_of_reach(members, given, reach)),
        };
        if let (Some(a), Some(b), Some(given)) = (&transforms[0].marginal, &transforms[1].marginal, given.constant()) {
            return Ok(self.graph.constant(convert(a, b, given)?));
        }
        let score = self.free_score();
        let [coefficient] = Term::linearised(&[transforms[0].value, transforms[1].value, given], score, |terms| {
            let marginal = |side: usize| {
                self.model
                    .caches
                    .marginal(Fragment::new(&[score], &terms[side..=side]))
                    .ok_or_else(|| no_variance(members[side]))
            };
            convert(&*marginal(0)?, &*marginal(1)?, terms[2].known().unwrap_or(f64::NAN))
                .map(|coefficient| [coefficient])
        })?;
        Ok(coefficient)
    }

    fn free_score(&mut self) -> Term<'g> {
        *self.copula.free_score.get_or_insert_with(|| self.graph.free_input())
    }

    fn transform(&mut self, member: &Member) -> Lowered<Transform<'g>> {
        if let Some(transform) = self.copula.transforms.get(&member.name) {
            return Ok(transform.clone());
        }
        if !self.copula.laws.contains_key(&member.entry) {
            let laws = self.laws_of(member.entry);
            let laws = self.report(laws);
            self.copula.laws.insert(member.entry, laws);
        }
        let law = scalar_law(self.copula.laws[&member.entry].as_ref().ok_or(Stop::Reported)?, member.element)?;
        let score = self.free_score();
        let (value, nature) = (law.value_at(Level::Score(score)), law.nature());
        let is_fixed = Term::walk(&[value]).iter().all(|&term| term == score || term.as_input().is_none());
        let marginal = is_fixed.then(|| self.model.caches.marginal(Fragment::new(&[score], &[value]))).flatten();
        let is_conditional = Term::inputs(&[value]).iter().any(|&input| input != score);
        let transform = Transform { value, nature, is_conditional, marginal };
        self.copula.transforms.insert(member.name.clone(), transform.clone());
        Ok(transform)
    }
}

fn check(kind: CorrelationKind, member: &Member, transform: &Transform) -> Result<(), Problem> {
    let (name, span) = (&member.name, member.element.name.span);
    if transform.is_conditional {
        let problem = Problem::at(span, format!("the distribution of `{name}` depends on other variables"));
        return Err(problem.help("correlate it with `kind = \"normal\"`, which ties the variables' normal scores"));
    }
    if kind == CorrelationKind::Spearman && transform.nature.is_discrete() && transform.value.known().is_none() {
        let problem = Problem::at(span, format!("`{name}` is discrete, so its ranks are tied"));
        return Err(problem.help("use `kind = \"pearson\"` or `kind = \"normal\"`"));
    }
    Ok(())
}

fn out_of_reach([a, b]: [&Member; 2], given: f64, [least, most]: [f64; 2]) -> Problem {
    let message = format!("`{}` and `{}` cannot have a correlation of {}", a.name, b.name, plain(given));
    let reach = format!("their distributions allow {} to {}", short(least, 3), short(most, 3));
    Problem::new(format!("{message}: {reach}")).help("`kind = \"spearman\"` takes any value from -1 to 1")
}

fn no_variance(member: &Member) -> Problem {
    let message = format!("`{}` has no finite variance, and so no Pearson correlation", member.name);
    Problem::at(member.element.name.span, message).help("use `kind = \"spearman\"`")
}

impl Caches {
    fn marginal(&self, transform: Fragment) -> Option<Arc<Marginal>> {
        let mut cache = self.marginals.lock().unwrap_or_else(PoisonError::into_inner);
        cache.entry(transform).or_insert_with_key(|transform| Marginal::new(transform.clone()).map(Arc::new)).clone()
    }
}

pub fn scalar_law<'g>(laws: &Value<'g>, element: &Element) -> Result<Law<'g>, Problem> {
    let found = element.indices.iter().try_fold(laws, |array, index| array.items().ok()?.get(index.checked_sub(1)?));
    match found {
        Some(Value::Law { law, .. }) => Ok(law.clone()),
        Some(_) => Err(Problem::at(element.name.span, format!("`{element}` is an array"))
            .help(format!("name its elements, as in `{element}[1]`"))),
        None => Err(Problem::at(element.name.span, format!("the variable has no element `{element}`"))),
    }
}
