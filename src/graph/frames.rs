//! A frame's collapse load factor as one node.

use indexmap::IndexSet;

use super::{Input, NoiseKind, Op, Point, Term};
use crate::mechanics::{Defect, Frame, Structures};

impl<'g> Term<'g> {
    pub fn collapse_factor(frame: Frame, quantities: &[Self], structures: &Structures) -> Result<Self, Defect> {
        let mut arguments = IndexSet::new();
        let slots = quantities.iter().map(|&quantity| arguments.insert_full(quantity).0).collect();
        let has_random_shape = quantities[..frame.shape_length()].iter().any(|term| term.known().is_none());
        let structure = structures.build(frame, slots, Self::medians(quantities), has_random_shape)?;
        Ok(quantities[0].graph().apply(Op::Collapse(structure), &Vec::from_iter(arguments)))
    }

    /// The values with every input at its median.
    pub fn medians(terms: &[Self]) -> Vec<f64> {
        let median = |input: Self| match input.as_input() {
            Some(Input::Noise { kind: NoiseKind::Uniform, .. }) => (input, 0.5),
            _ => (input, 0.0),
        };
        let point = Point::new(terms, Term::inputs(terms).into_iter().map(median));
        terms.iter().map(|&term| point.value(term).unwrap_or(f64::NAN)).collect()
    }
}
