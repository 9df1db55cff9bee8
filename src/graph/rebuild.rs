//! Copies of terms with parts replaced.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Fragment, Graph, Op, Term};

/// Of the value of a handle, or in standard deviations. The computations that are differenced are good to about 1e-10.
const STEP: f64 = 2e-4;

impl<'g> Term<'g> {
    /// The copy of every term that the outputs depend on. `replace` sees each term with its operation and the copies of
    /// its arguments, and may give another term in its place.
    pub fn rebuild(
        outputs: &[Self],
        mut replace: impl FnMut(Self, &Op, &[Self]) -> Option<Self>,
    ) -> FxHashMap<Self, Self> {
        let mut copies = FxHashMap::default();
        for term in Term::walk(outputs) {
            let (op, old) = term.parts();
            let new: SmallVec<[_; 4]> = old.iter().map(|argument| copies[argument]).collect();
            let copy = replace(term, &op, &new)
                .unwrap_or_else(|| if new == old { term } else { term.graph().apply(op, &new) });
            copies.insert(term, copy);
        }
        copies
    }

    pub fn substituted(outputs: &[Self], replacements: &FxHashMap<Self, Self>) -> Vec<Self> {
        let copies = Self::rebuild(outputs, |term, _, _| replacements.get(&term).copied());
        outputs.iter().map(|output| copies[output]).collect()
    }

    /// Numbers that code outside the graph computes from functions of one free input, as terms that are right to first
    /// order in the handles, and in any other inputs around zero.
    pub fn linearised<const N: usize, E>(
        functions: &[Self],
        free: Self,
        mut compute: impl FnMut(&[Self]) -> Result<[f64; N], E>,
    ) -> Result<[Self; N], E> {
        let graph = free.graph();
        let dials: Vec<_> =
            Term::walk(functions).into_iter().filter(|&term| term != free && term.as_input().is_some()).collect();
        let resting = |dial: Self| dial.known().unwrap_or(0.0);
        let mut at = |moved: Option<(Self, f64)>| {
            let setting = |dial| resting(dial) + moved.filter(|moved| moved.0 == dial).map_or(0.0, |moved| moved.1);
            compute(&Self::substituted(
                functions,
                &dials.iter().map(|&dial| (dial, graph.constant(setting(dial)))).collect(),
            ))
        };
        let values = at(None)?;
        let mut terms = values.map(|value| graph.constant(value));
        for &dial in &dials {
            let step = if resting(dial) == 0.0 { STEP } else { STEP * resting(dial).abs() };
            // At the end of a range only one side exists.
            let [(below, from), (above, to)] =
                [-step, step].map(|step| at(Some((dial, step))).map_or((values, 0.0), |moved| (moved, step)));
            for (number, term) in terms.iter_mut().enumerate() {
                *term = *term + (dial - resting(dial)).chain((above[number] - below[number]) / (to - from));
            }
        }
        Ok(terms)
    }
}

impl Fragment {
    /// The outputs as terms again.
    pub fn inline<'g>(&self, graph: &'g Graph, inputs: &[Term<'g>]) -> Vec<Term<'g>> {
        let mut terms = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let arguments: SmallVec<[_; 4]> = node.arguments.iter().map(|&argument| terms[argument as usize]).collect();
            terms.push(match node.op {
                Op::Input(number) => inputs[number as usize],
                Op::Constant(bits) => graph.constant(f64::from_bits(bits)),
                _ => graph.apply(node.op.clone(), &arguments),
            });
        }
        self.outputs.iter().map(|&output| terms[output as usize]).collect()
    }
}
