//! Common runs of cheap operations as one step, which saves the trips through memory. Each rounds as its parts do.

use smallvec::{SmallVec, smallvec};

use crate::graph::kernels::{choose, less};
use crate::graph::{Evaluator, Fragment, NodeId, Op};

#[derive(Clone, Copy)]
pub enum Fused {
    /// `a + b*c`
    AddProduct,
    /// `pos(a - b)`
    Exceeds,
    /// `x^5` where an event holds and else `x^3`, or the reverse: the two slopes of a Wöhler curve.
    Woehler { is_fifth_if: bool },
}

pub enum Role {
    Itself,
    /// With these arguments.
    Fused(Fused, SmallVec<[NodeId; 4]>),
    /// Its only user does its work.
    Absorbed,
}

impl Fused {
    pub fn meaning<E: Evaluator>(self, to: E) -> E::Output {
        match self {
            Fused::AddProduct => to.simple(|[a, b, c]: [f64; 3]| a + b * c),
            Fused::Exceeds => to.simple(|[a, b]: [f64; 2]| less(0.0, a - b)),
            Fused::Woehler { is_fifth_if: true } => {
                to.simple(|[event, x]: [f64; 2]| choose(event, x * x * x * (x * x), x * x * x))
            }
            Fused::Woehler { is_fifth_if: false } => {
                to.simple(|[event, x]: [f64; 2]| choose(event, x * x * x, x * x * x * (x * x)))
            }
        }
    }
}

/// One for each node.
pub fn roles(fragment: &Fragment) -> Vec<Role> {
    let mut uses = vec![0; fragment.nodes.len()];
    fragment
        .nodes
        .iter()
        .flat_map(|node| &node.arguments)
        .chain(&fragment.outputs)
        .for_each(|&used| uses[used as usize] += 1);
    let pattern = Pattern { fragment, uses };
    let mut roles: Vec<_> = fragment.nodes.iter().map(|_| Role::Itself).collect();
    for id in (0..fragment.nodes.len()).rev() {
        if let (Role::Itself, Some((role, absorbed))) = (&roles[id], pattern.at(id)) {
            absorbed.into_iter().for_each(|inner| roles[inner as usize] = Role::Absorbed);
            roles[id] = role;
        }
    }
    roles
}

struct Pattern<'f> {
    fragment: &'f Fragment,
    uses: Vec<u32>,
}

impl Pattern<'_> {
    /// The node's role, and the nodes that it absorbs.
    fn at(&self, id: usize) -> Option<(Role, SmallVec<[NodeId; 3]>)> {
        let node = &self.fragment.nodes[id];
        match (&node.op, node.arguments.as_slice()) {
            (Op::Add, &[first, second]) => {
                [(first, second), (second, first)].into_iter().find_map(|(addend, product)| {
                    let [b, c] = self.inner(product, Op::Multiply, 1)?;
                    Some((Role::Fused(Fused::AddProduct, smallvec![addend, b, c]), smallvec![product]))
                })
            }
            (Op::Less, &[zero, difference]) if self.fragment.nodes[zero as usize].op == Op::Constant(0) => {
                let [a, b] = self.inner(difference, Op::Subtract, 1)?;
                Some((Role::Fused(Fused::Exceeds, smallvec![a, b]), smallvec![difference]))
            }
            (Op::If, &[event, then, otherwise]) => {
                [(then, otherwise), (otherwise, then)].into_iter().find_map(|(fifth, third)| {
                    let ([cube, square], [x]) = (self.inner(fifth, Op::Multiply, 1)?, self.inner(third, Op::Cube, 2)?);
                    (cube == third && self.inner(square, Op::Square, 1)? == [x]).then_some(())?;
                    Some((
                        Role::Fused(Fused::Woehler { is_fifth_if: fifth == then }, smallvec![event, x]),
                        smallvec![fifth, third, square],
                    ))
                })
            }
            _ => None,
        }
    }

    /// The arguments of a node with this operation and this many uses. With a constant it costs no step anyway.
    fn inner<const N: usize>(&self, id: NodeId, op: Op, uses: u32) -> Option<[NodeId; N]> {
        let node = &self.fragment.nodes[id as usize];
        let is_constant = |argument: &NodeId| matches!(self.fragment.nodes[*argument as usize].op, Op::Constant(_));
        (node.op == op && self.uses[id as usize] == uses && !node.arguments.iter().any(is_constant))
            .then(|| node.arguments.as_slice().try_into().ok())?
    }
}
