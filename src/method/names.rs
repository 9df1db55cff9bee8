//! What a result calls an event or a margin, in the model's own words.

use rustc_hash::FxHashMap;

use crate::graph::{Op, Term};
use crate::math::digits::short;

const SHOWN_VARIABLES: usize = 3;

/// The name under which the model defines each random term.
#[derive(Clone, Default)]
pub struct Names<'g>(pub FxHashMap<Term<'g>, String>);

impl<'g> Names<'g> {
    pub fn of_event(&self, event: Term<'g>, holds: bool) -> String {
        let (op, sides) = event.parts();
        let sign = match (self.0.get(&event), op, holds) {
            (Some(name), ..) => return if holds { name.clone() } else { format!("not {name}") },
            (_, Op::Not, _) => return self.of_event(sides[0], !holds),
            (_, Op::Less, true) => ["<", ">"],
            (_, Op::Less, false) => [">=", "<="],
            (_, Op::LessOrEqual, true) => ["<=", ">="],
            (_, Op::LessOrEqual, false) => [">", "<"],
            (_, Op::Equal, true) => ["=="; 2],
            (_, Op::Equal, false) => ["!="; 2],
            _ => return format!("{}{}", if holds { "" } else { "not " }, self.of_number(event)),
        };
        let first = usize::from(sides[0].known().is_some());
        format!("{} {} {}", self.of_number(sides[first]), sign[first], self.of_number(sides[1 - first]))
    }

    /// The event that it is negative.
    pub fn of_margin(&self, margin: Term<'g>) -> String {
        match margin.parts() {
            (Op::Subtract, sides) if !self.0.contains_key(&margin) => match sides[1].constant() {
                Some(f64::MIN_POSITIVE) => self.of_margin(sides[0]),
                _ => self.of_event(sides[0].less(sides[1]), true),
            },
            _ => format!("{} < 0", self.of_number(margin)),
        }
    }

    fn of_number(&self, number: Term<'g>) -> String {
        let unnamed = || {
            let mut variables: Vec<_> = Term::inputs(&[number]).into_iter().filter_map(Term::noise_name).collect();
            if variables.len() > SHOWN_VARIABLES {
                variables.splice(SHOWN_VARIABLES.., ["…".into()]);
            }
            format!("f({})", variables.join(", "))
        };
        number.known().map(|value| short(value, 4)).or_else(|| self.0.get(&number).cloned()).unwrap_or_else(unnamed)
    }
}
