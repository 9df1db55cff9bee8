//! Random variables: a distribution applied to the graph's inputs.

use super::value::{Value, check_length};
use super::{Context, Lowered, Lowering, Mapping, Setting, Stop, refuse};
use crate::graph::{Origin, OriginKind};
use crate::law::{Level, Nature, Noise, Score, Variable};
use crate::math::digits::{plain, short};
use crate::model::EntryId;
use crate::model::scope::ScopeId;
use crate::syntax::{Characteristic, Expr, Problem, Role};

/// A nominal value may lie far out in a narrow distribution, so only one that is off by both of these is absurd.
const ABSURD_SCORE: f64 = 5.0;
const ABSURD_FACTOR: f64 = 2.5;

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn variable(&mut self, entry: EntryId) -> Lowered<Value<'g>> {
        let own = &self.model.entries[entry];
        let (body, scope) = self.distribution_of(entry)?;
        if self.model.is_process(scope, body) {
            return self.lower(body, &mut Context::of(scope));
        }
        let laws = self.laws_of(entry)?;
        self.check_members(entry, &laws)?;
        let first = self.variables.len();
        let value = self.realise(own.name.clone(), own.period(), &laws)?;
        if let Some(Role::Variable { characteristic: Some(characteristic), .. }) = own.role()
            && self.variables.len() > first
        {
            self.characterise(first, characteristic, self.model.entries[entry].scope)
                .map_err(|stop| stop.at(characteristic.expr().span))?;
        }
        Ok(value)
    }

    /// Gives the variables from number `first` on their characteristic values.
    fn characterise(&mut self, first: usize, characteristic: &'m Characteristic, scope: ScopeId) -> Lowered<()> {
        let last = self.variables.len();
        let given = self.lower(characteristic.expr(), &mut Context::of(scope))?;
        let given = self.named_leaves(String::new(), &given)?;
        if given.len() != 1 && given.len() != last - first {
            return refuse(format!("{} characteristic values are given for {} variables", given.len(), last - first));
        }
        for (variable, (_, given)) in self.variables[first..last].iter_mut().zip(given.iter().cycle()) {
            let number = given.known_number("a characteristic value")?;
            variable.characteristic = Some(match characteristic {
                Characteristic::Value(_) => number,
                Characteristic::Quantile(_) if number <= 0.0 || number >= 1.0 => {
                    return refuse("a quantile's probability lies above 0 and below 1");
                }
                Characteristic::Quantile(_) => {
                    variable.law.value_at(Level::Share(given.number()?)).known().ok_or_else(|| {
                        Problem::new("a conditional variable has no quantile of its own")
                            .help("give the characteristic value as a number")
                    })?
                }
            });
        }
        let doubt = self.variables[first..last].iter().find_map(absurd_characteristic);
        doubt.into_iter().for_each(|message| self.doubt(Problem::at(characteristic.expr().span, message)));
        Ok(())
    }

    /// As it is written or set, with the file that its names are of.
    fn distribution_of(&mut self, id: EntryId) -> Lowered<(&'m Expr, ScopeId)> {
        let entry = &self.model.entries[id];
        match self.settings.get(&id) {
            Some(&Setting::Written(expr)) => self.check_further(expr, Some(id)).map(|_| (expr, self.model.root)),
            _ => Ok((&entry.definition.as_ref().ok_or(Stop::Reported)?.body, entry.scope)),
        }
    }

    /// The variable's distribution, or an array of them.
    pub(super) fn laws_of(&mut self, id: EntryId) -> Lowered<Value<'g>> {
        let (entry, (body, scope)) = (&self.model.entries[id], self.distribution_of(id)?);
        if self.model.is_process(scope, body) {
            return refuse("a process or a field cannot be correlated with other variables");
        }
        let laws = self.lower(body, &mut Context::of(scope))?;
        self.each(std::slice::from_ref(&laws), &mut |_, leaf| leaf[0].law().map(|_| leaf[0].clone()))
            .map_err(|stop| stop.at(body.span))?;
        match entry.role() {
            Some(Role::Variable { count: Some(count), .. }) => {
                self.copies(laws, count, &mut Context::of(entry.scope)).map_err(|stop| stop.at(count.span))
            }
            _ => Ok(laws),
        }
    }

    /// The mean and the standard deviation of a variable, and its quantiles. Of an array, those of its first element.
    #[cfg(feature = "lsp")]
    pub fn figures_of(&mut self, id: EntryId, probabilities: &[f64]) -> Option<Vec<f64>> {
        let laws = self.laws_of(id).ok()?;
        let (law, _) = self.named_leaves(String::new(), &laws).ok()?.first()?.1.law().ok()?;
        let quantiles = probabilities.iter().map(|&share| law.value_at(Level::Share(self.graph.constant(share))));
        let quantiles: Vec<_> = quantiles.collect();
        self.moments.of(&law).into_iter().chain(quantiles).map(crate::graph::Term::known).collect()
    }

    fn copies(&mut self, laws: Value<'g>, count: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        let count = self.lower(count, context)?;
        let count = self.shaped_by(&count).whole_number("`count`")?;
        check_length(count)?;
        match &laws {
            _ if count < 1.0 => refuse(format!("`count` must be at least 1, but is {count}")),
            Value::Array { items, .. } if items.len() == count as usize => Ok(laws),
            Value::Array { items, .. } => {
                refuse(format!("`count` is {count}, but the arguments are arrays of {}", items.len()))
            }
            _ => Value::array(vec![laws; count as usize]),
        }
    }

    fn realise(&mut self, name: String, period: Option<f64>, laws: &Value<'g>) -> Lowered<Value<'g>> {
        if let Value::Array { items, .. } = laws {
            let elements =
                items.iter().zip(1..).map(|(law, index)| self.realise(format!("{name}[{index}]"), period, law));
            return Value::array(elements.collect::<Lowered<_>>()?);
        }
        let (law, work) = laws.law()?;
        self.spend(work + 8)?;
        let kind = if law.nature().is_discrete() { OriginKind::DiscreteLaw } else { OriginKind::ContinuousLaw };
        let outer = self.graph.set_origin(Some(Origin { name: name.clone(), kind }.into()));
        let noise = Noise { graph: self.graph, name: self.clock.name_now(&name, period) };
        let correlated = self.correlated_score(&name).map(|score| self.clock.score_now(score, period));
        // A law may change with time, and only its score then says which value stays the same one.
        let needs_score = self.mapping != Mapping::Sampling || self.clock.is_running();
        let is_independent = correlated.is_none();
        let score = correlated.or_else(|| needs_score.then(|| Score::independent(noise.normal())));
        let is_event = law.nature() == Nature::Event;
        let value = match &score {
            _ if self.held.contains_key(&noise.name) => self.graph.constant(self.held[&noise.name]),
            _ if self.mapping == Mapping::Means && is_event => law.value_at(Level::Score(self.graph.constant(0.0))),
            _ if self.mapping == Mapping::Means => self.moments.of(&law)[0],
            None => law.draw(&noise),
            Some(score) if self.mapping == Mapping::Moments && !is_event => {
                let [mean, sd] = self.moments.of(&law);
                if sd.known() == Some(0.0) { mean } else { mean + sd * score.term }
            }
            Some(score) => law.value_at(Level::Score(score.term)),
        };
        self.graph.set_origin(outer);
        self.ties.note(value, &law);
        if is_independent {
            self.clock.note_independent(name, period, &law, value);
        }
        if self.clock.is_new(&noise.name) {
            self.variables.push(Variable {
                name: noise.name,
                law,
                value,
                score,
                characteristic: None,
                prior_score: None,
            });
        }
        Ok(if is_event { Value::Event(value) } else { Value::Number(value) })
    }
}

fn absurd_characteristic(Variable { name, law, value, characteristic, .. }: &Variable) -> Option<String> {
    let (given, at) = ((*characteristic)?, |score| law.value_at(Level::Score(value.graph().constant(score))).known());
    let (median, plausible) = (at(0.0)?, at(-ABSURD_SCORE)?..=at(ABSURD_SCORE)?);
    let is_probability = given > 0.0 && given < 1.0 && median.abs() > 10.0 * given;
    let is_far = !plausible.contains(&given) || (is_probability && median.abs() > 50.0 * given);
    (is_far && !(1.0 / ABSURD_FACTOR..=ABSURD_FACTOR).contains(&(given / median))).then(|| {
        let given = plain(given);
        let guess = match is_probability {
            true => format!("`characteristic = {{ quantile = {given} }}` is probably meant"),
            false => "it may be in another unit".into(),
        };
        format!(
            "the characteristic value {given} lies far from `{name}`, whose median is {}; {guess}",
            short(median, 3)
        )
    })
}
