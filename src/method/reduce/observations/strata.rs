//! From a question with observations to a weighted one for each state.

use super::condition::condition;
use super::states::{self, Choice, State, Switch};
use crate::graph::Term;
use crate::method::engine::bayes::{Carried, Posterior, Weighted};
use crate::method::geometry::Space;
use crate::method::geometry::domain::outside_domains;
use crate::method::policy::budget;
use crate::method::{Concern, Machine, Question, Settings, Warning};
use crate::syntax::Method;

/// Of more switches than this, the less rare are left to the samplers.
const MOST_SWITCHES: usize = 32;
/// How many switches may be turned on the way to the likeliest state.
const MOST_TURNS: usize = 8;

pub struct Strata<'a, 'g> {
    question: &'a Question<'g>,
    carried: Carried<'g>,
    switches: Vec<Switch<'g>>,
    machine: &'a Machine,
}

/// `None` where the question has several states.
pub fn as_one_state<'g>(question: &Question<'g>, machine: &Machine) -> Option<Weighted<'g>> {
    let strata = Strata::of(question, machine);
    if strata.switches.is_empty() { strata.unsplit(0).ok() } else { None }
}

impl<'a, 'g> Strata<'a, 'g> {
    pub fn of(question: &'a Question<'g>, machine: &'a Machine) -> Self {
        let never = question.given[0].graph().constant(0.0);
        let failure = question.failure.unwrap_or(never);
        let carried = Carried {
            portions: question.portions.clone(),
            failure,
            gap: outside_domains(&Space::new(failure, &question.variables)).into_iter().fold(never, Term::or),
            outputs: question.outputs.iter().map(|output| output.1).collect(),
            values: question.variables.iter().map(|variable| variable.value).collect(),
            scores: question
                .variables
                .iter()
                .map(|variable| variable.score.as_ref().map_or(never, |score| score.term))
                .collect(),
        };
        let mut switches = states::switches(question);
        switches.truncate(MOST_SWITCHES);
        Self { question, carried, switches, machine }
    }

    /// With all states together. Up to `most_events` inequalities stay events.
    pub fn unsplit(&self, most_events: usize) -> Result<Weighted<'g>, Warning> {
        self.weighted(&vec![None; self.switches.len()], most_events)
    }

    /// State by state, where they are few.
    pub fn listed(&self, most_events: usize) -> Result<Vec<Weighted<'g>>, Warning> {
        if states::count(&self.switches) > budget::MOST_STATES {
            return Ok(vec![self.unsplit(most_events)?]);
        }
        states::all_choices(&self.switches).iter().map(|choice| self.weighted(choice, most_events)).collect()
    }

    /// The updated distribution in each state in which the observations can hold.
    pub fn posteriors(&self, settings: &Settings) -> Result<Vec<Posterior<'g>>, Warning> {
        let is_plain = settings.method == Method::Mc;
        let mut found = match states::count(&self.switches) {
            1 if is_plain => Vec::from_iter(Posterior::plain(self.unsplit(0)?, 0, settings)),
            ..=budget::MOST_STATES => {
                self.explored(&states::all_choices(&self.switches), settings)?.into_iter().flatten().collect()
            }
            _ => self.around_the_likeliest(settings)?,
        };
        // A probability outweighs any density, and so does a density in fewer dimensions.
        let fewest =
            found.iter().map(|posterior| posterior.weighted.readings).min().ok_or_else(Warning::impossible_evidence)?;
        found.retain(|posterior| posterior.weighted.readings == fewest);
        Ok(if is_plain { found.into_iter().map(Posterior::unaided).collect() } else { found })
    }

    /// Turns one switch at a time, for as long as that makes the observations likelier.
    fn around_the_likeliest(&self, settings: &Settings) -> Result<Vec<Posterior<'g>>, Warning> {
        let mut tried = vec![self.switches.iter().map(Switch::likeliest).collect::<Vec<_>>()];
        loop {
            let base = &tried[tried.len() - 1];
            let choices = states::choices_around(&self.switches, base);
            let found = self.explored(&choices, settings)?;
            let possible =
                found.iter().zip(&choices).filter_map(|(posterior, choice)| Some((posterior.as_ref()?, choice)));
            let best = possible.max_by(|(a, _), (b, _)| {
                b.weighted.readings.cmp(&a.weighted.readings).then(a.ln_evidence.total_cmp(&b.ln_evidence))
            });
            let next =
                best.map(|(_, choice)| choice.iter().zip(base).map(|(cell, &usual)| cell.unwrap_or(usual)).collect());
            match next.filter(|next| !tried.contains(next) && tried.len() <= MOST_TURNS) {
                Some(next) => tried.push(next),
                None => return Ok(found.into_iter().flatten().collect()),
            }
        }
    }

    fn explored(&self, choices: &[Choice], settings: &Settings) -> Result<Vec<Option<Posterior<'g>>>, Warning> {
        let explored = |(choice, number)| {
            Ok(Posterior::plain(self.weighted(choice, 0)?, number, settings)
                .and_then(|plain| plain.explored(self.machine)))
        };
        choices.iter().zip(0..).map(explored).collect()
    }

    fn weighted(&self, choice: &Choice, most_events: usize) -> Result<Weighted<'g>, Warning> {
        let state = State::new(&self.switches, choice, &self.question.given, &self.carried);
        condition(self.question, state, &self.carried, most_events, self.machine).ok_or_else(|| {
            let message = "the exact readings would take too long to solve together; give each an error of its own";
            Warning::new(Concern::Unfit, message)
        })
    }
}
