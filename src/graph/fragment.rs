//! A self-contained piece of a graph: what evaluators run, and the body of a loop operator.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Node, NodeId, Op, Term};

/// The nodes that some outputs need, in an order that keeps few values alive at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fragment {
    pub nodes: Vec<Node>,
    pub outputs: Vec<NodeId>,
}

impl Fragment {
    /// The outputs as a function of `inputs`, which must cut them off from every input of the graph.
    pub fn new(inputs: &[Term], outputs: &[Term]) -> Self {
        let numbers: FxHashMap<Term, u32> = inputs.iter().copied().zip(0..).collect();
        let order = Term::walk_until(outputs, |term| numbers.contains_key(&term) || term.known().is_some());
        let mut places = FxHashMap::with_capacity_and_hasher(order.len(), Default::default());
        let mut nodes = Vec::with_capacity(order.len());
        for term in order {
            places.insert(term, nodes.len() as NodeId);
            nodes.push(match (numbers.get(&term), term.known()) {
                (Some(&number), _) => Node { op: Op::Input(number), arguments: SmallVec::new() },
                (None, Some(value)) => Node { op: Op::Constant(value.to_bits()), arguments: SmallVec::new() },
                (None, None) => {
                    let (op, arguments) = term.parts();
                    assert!(!matches!(op, Op::Input(_)), "a fragment's inputs are all named");
                    Node { op, arguments: arguments.iter().map(|argument| places[argument]).collect() }
                }
            });
        }
        Self { nodes, outputs: outputs.iter().map(|output| places[output]).collect() }
    }

    /// About how many additions it costs for each sample of a block.
    pub fn cost(&self) -> usize {
        self.nodes.iter().map(|node| node.op.cost()).fold(0, usize::saturating_add)
    }

    /// About how many nodes' time one point takes.
    pub fn steps(&self) -> usize {
        let steps = |node: &Node| match node.op {
            Op::Loop(_) | Op::Collapse(_) | Op::CollapseSlope(..) => 50 + node.op.cost() / 20,
            Op::Run(_) => node.op.cost() / 2,
            _ => 1,
        };
        self.nodes.iter().map(steps).sum()
    }

    /// The outputs at one point.
    pub fn evaluate<'a>(&'a self, inputs: &[f64], scratch: &'a mut Vec<f64>) -> impl Iterator<Item = f64> + use<'a> {
        crate::math::halt::worked(self.nodes.len());
        scratch.clear();
        // The value of a run is its place here.
        let mut runs: Vec<Vec<f64>> = Vec::new();
        for node in &self.nodes {
            let value = |argument: &NodeId| scratch[*argument as usize];
            scratch.push(match (&node.op, node.arguments.as_slice()) {
                (&Op::Input(number), _) => inputs[number as usize],
                (&Op::Constant(bits), _) => f64::from_bits(bits),
                (Op::Run(procedure), all) => {
                    runs.push(procedure.at(&all.iter().map(value).collect::<Vec<_>>()));
                    (runs.len() - 1) as f64
                }
                (&Op::Result(number), [run]) => runs[value(run) as usize][number as usize],
                (op, [x]) => op.at(&[value(x)]),
                (op, [a, b]) => op.at(&[value(a), value(b)]),
                (op, many) => op.at(&many.iter().map(value).collect::<SmallVec<[f64; 4]>>()),
            });
        }
        self.outputs.iter().map(|&output| scratch[output as usize])
    }
}

impl<'g> Term<'g> {
    /// Everything that the outputs depend on, depth first, with arguments before their users.
    pub fn walk(outputs: &[Self]) -> Vec<Self> {
        Self::walk_until(outputs, |_| false)
    }

    /// Like [`Self::walk`], but does not look behind a leaf. `is_leaf` must not start a walk of its own.
    pub fn walk_until(outputs: &[Self], is_leaf: impl Fn(Self) -> bool) -> Vec<Self> {
        let Some(graph) = outputs.first().map(|output| output.graph()) else { return Vec::new() };
        let mut pending: Vec<_> = outputs.iter().rev().map(|output| (output.id(), false)).collect();
        let mut order = Vec::new();
        graph.nodes.borrow_mut().start_walk();
        while let Some((id, is_ready)) = pending.pop() {
            if is_ready {
                order.push(graph.term(id));
            } else if graph.nodes.borrow_mut().visit(id) {
                pending.push((id, true));
                if !is_leaf(graph.term(id)) {
                    graph.read(id, |node, _| {
                        pending.extend(node.arguments.iter().rev().map(|&argument| (argument, false)))
                    });
                }
            }
        }
        order
    }

    /// These inputs, and all within this term that depends on them.
    pub fn moving_with(self, inputs: &[Self]) -> FxHashSet<Self> {
        let mut moving: FxHashSet<_> = inputs.iter().copied().collect();
        for part in Self::walk(&[self]) {
            if part.parts().1.iter().any(|argument| moving.contains(argument)) {
                moving.insert(part);
            }
        }
        moving
    }

    /// The random inputs that the outputs depend on, in order of first use.
    pub fn inputs(outputs: &[Self]) -> Vec<Self> {
        let mut inputs = Self::walk_until(outputs, |term| term.known().is_some());
        inputs.retain(|term| {
            term.known().is_none() && term.graph().read(term.id(), |node, _| matches!(node.op, Op::Input(_)))
        });
        inputs
    }
}
