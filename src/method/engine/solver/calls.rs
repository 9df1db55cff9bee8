//! Gives a question's solvers leave to run, and counts their calls.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::graph::{Answers, Op, Procedure, Source, Term};
use crate::law::Variable;
use crate::math::digits::grouped;
use crate::method::{Concern, Question, Warning};
use crate::solver::{Answer, Runner, Solver};

/// The distinct calls that one answer rests on, by their keys, each with the cause of its failure.
#[derive(Clone)]
pub struct Calls {
    runner: Arc<Runner>,
    made: Arc<Mutex<BTreeMap<String, Option<String>>>>,
}

impl Calls {
    pub fn by(runner: &Arc<Runner>) -> Self {
        Self { runner: runner.clone(), made: Arc::default() }
    }

    /// The question, in which evaluating a solver's output calls it.
    pub fn armed<'g>(&self, question: &Question<'g>) -> Question<'g> {
        let values = question.variables.iter().map(|variable| variable.value);
        let copies = self.arm(&question.terms().into_iter().chain(question.chance).chain(values).collect::<Vec<_>>());
        Question {
            failure: question.failure.map(|event| copies[&event]),
            chance: question.chance.map(|chance| copies[&chance]),
            outputs: question.outputs.iter().map(|(name, term)| (name.clone(), copies[term])).collect(),
            variables: question
                .variables
                .iter()
                .map(|variable| Variable { value: copies[&variable.value], ..variable.clone() })
                .collect(),
            ..Question::default()
        }
    }

    pub fn arm<'g>(&self, terms: &[Term<'g>]) -> FxHashMap<Term<'g>, Term<'g>> {
        Term::rebuild(terms, |term, op, arguments| {
            let Op::Run(procedure) = op else { return None };
            let Procedure::Outside(solver, _) = &**procedure else { return None };
            Some(term.graph().apply(
                Op::Run(Arc::new(Procedure::Outside(solver.clone(), Some(Source(self.source(solver)))))),
                arguments,
            ))
        })
    }

    pub fn failures(&self) -> Option<Warning> {
        let made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        let failed: Vec<_> = made.values().flatten().collect();
        let [bad, all] = [failed.len(), made.len()].map(|count| grouped(count as u64));
        Some(Warning::new(Concern::FailedCalls, format!("{bad} of {all} calls failed. One of {}", failed.first()?)))
    }

    /// No further call can be made.
    pub fn has_fault(&self) -> bool {
        self.runner.fault().is_some()
    }

    pub fn count(&self) -> u64 {
        self.made.lock().unwrap_or_else(PoisonError::into_inner).len() as u64
    }

    fn source(&self, solver: &Arc<Solver>) -> Arc<Answers> {
        let (calls, solver) = (self.clone(), solver.clone());
        Arc::new(move |rows| {
            let outputs = |asked: Option<(String, Answer)>| {
                let (key, answer) = asked?;
                let failure = if let Answer::Failure(cause) = &answer {
                    Some(format!("`{}` {cause}", solver.name))
                } else {
                    None
                };
                calls.made.lock().unwrap_or_else(PoisonError::into_inner).insert(key, failure);
                if let Answer::Outputs(outputs) = answer { Some(outputs) } else { None }
            };
            let asked = calls.runner.ask(&solver, &rows).into_iter();
            asked.map(|asked| outputs(asked).unwrap_or_else(|| vec![f64::NAN; solver.outputs.len()])).collect()
        })
    }
}
