//! Decides whether an event is a tree, and sums it.

use super::leaves::{self, Leaf, Tree};
use super::{limit_states, logic};
use crate::graph::Term;
use crate::method::engine::certain;
use crate::method::reduce::observations::with_rounding;
use crate::method::{Concern, Estimate, Evidence, Machine, Question, Settings, Warning};
use crate::syntax::Method;

/// A tree with fewer basic events than this beside its limit states is as well left to the samplers.
const FEWEST_EVENTS: usize = 3;

/// Whether some variable is only ever yes or no, however the file has made it.
pub fn has_basic_events(question: &Question) -> bool {
    let mut discrete = question.variables.iter().filter(|variable| variable.law.nature().is_discrete());
    discrete.any(|variable| variable.value.parts().0.gives_event())
}

/// The error says why the event is no such tree.
pub fn estimate<'g>(
    question: &Question<'g>,
    event: Term<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Result<(Estimate, Option<Tree<'g>>), &'static str> {
    let observed = question.given.iter().copied().map(with_rounding).reduce(Term::and);
    if event.known().is_some() && observed.is_none() {
        return Ok((certain::not_random(event, question, Method::Exact, settings), None));
    }
    let events = observed.map_or(vec![event], |observed| vec![event.and(observed), observed]);
    let (leaves, circuit, outputs) = leaves::wired(&logic::of(&events, &question.variables)?, &question.variables);
    let basic = leaves.iter().filter(|leaf| matches!(leaf, Leaf::Basic(_))).count();
    match basic {
        _ if basic == leaves.len() => {}
        0 => return Err("it has no basic events, only limit states"),
        _ if observed.is_some() => return Err("it has both limit states and observations"),
        ..FEWEST_EVENTS if settings.method == Method::Auto => return Err("it has few basic events"),
        _ if leaves.len() - basic > limit_states::MOST => return Err("it has too many limit states"),
        _ => {}
    }
    let rank = |leaf: usize| u8::from(!matches!(leaves[leaf], Leaf::Dependent(_)));
    let Some((order, diagrams)) = circuit.diagrams(&outputs, rank, || !machine.is_interrupted()) else {
        return match machine.is_interrupted() {
            true => Ok((Estimate::declined(Method::Exact, Warning::interrupted()), None)),
            false => Err("its decision diagram is too large"),
        };
    };
    let ordered: Vec<_> = order.into_iter().map(|leaf| leaves[leaf]).collect();
    let mut tree = Tree { chances: ordered.iter().map(Leaf::chances).collect(), leaves: ordered, diagrams };
    let estimate = match &tree.diagrams[..] {
        [joint, observed] => ratio(joint.probability(&tree.chances), observed.probability(&tree.chances)),
        _ if basic < leaves.len() => limit_states::sample(&mut tree, question, settings, machine)?,
        _ => Estimate::exact(Method::Exact, tree.diagrams[0].probability(&tree.chances)),
    };
    Ok((estimate, Some(tree)))
}

fn ratio(joint: f64, observed: f64) -> Estimate {
    if observed == 0.0 {
        let reason = Warning::new(Concern::ImpossibleEvidence, "the observations cannot all hold");
        return Estimate::declined(Method::Exact, reason);
    }
    let evidence = Some(Evidence::of(libm::log(observed), false));
    Estimate { evidence, ..Estimate::exact(Method::Exact, (joint / observed).min(1.0)) }
}
