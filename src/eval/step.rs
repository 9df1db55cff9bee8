//! One operation as a closure over a block.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plan::View;
use super::registers::{Register, Registers};
use super::tabulated::Tabulated;
use crate::graph::{Evaluator, Op};
use crate::math::kernel::{Kernel, Operand, map};
use crate::math::simd::Simd;

pub type Step = Box<dyn Fn(&mut Registers) + Send + Sync>;

pub struct Compiler {
    simd: Simd,
    tables: FxHashMap<(Op, Vec<u64>), Arc<Tabulated>>,
}

impl Compiler {
    pub fn new(simd: Simd) -> Self {
        Self { simd, tables: FxHashMap::default() }
    }

    pub fn step(&mut self, op: &Op, operands: &[View], into: Register) -> Step {
        if let (Op::PoissonQuantile | Op::BinomialQuantile, [shapes @ .., score]) = (op, operands)
            && let Some(shapes) = shapes.iter().map(|view| view.constant()).collect::<Option<Vec<_>>>()
            && let Some(steps) = op.steps_of_count(&shapes)
        {
            return self.step(&Op::CountBelow(steps), &[*score], into);
        }
        match self.table(op, operands) {
            Some(table) => Builder { simd: self.simd, operands: &operands[operands.len() - 1..], into }
                .scalar(move |z| table.at(z[0])),
            None => op.meaning(Builder { simd: self.simd, operands, into }),
        }
    }

    /// A quantile that takes a search is tabulated, where its shapes are constant.
    fn table(&mut self, op: &Op, operands: &[View]) -> Option<Arc<Tabulated>> {
        if !matches!(op, Op::LogGammaQuantile | Op::LogitBetaQuantile) {
            return None;
        }
        let shapes: Vec<f64> =
            operands[..operands.len() - 1].iter().map(|view| view.constant()).collect::<Option<_>>()?;
        let key = (op.clone(), shapes.iter().map(|shape| shape.to_bits()).collect());
        Some(self.tables.entry(key).or_insert_with(|| Arc::new(Tabulated::new(op.clone(), shapes))).clone())
    }
}

struct Builder<'a> {
    simd: Simd,
    operands: &'a [View],
    into: Register,
}

impl Evaluator for Builder<'_> {
    type Output = Step;

    fn vector<const N: usize>(self, kernel: impl Kernel<N> + Send + Sync + 'static) -> Step {
        let Self { simd, operands, into } = self;
        let views: [View; N] = std::array::from_fn(|i| operands[i]);
        Box::new(move |registers| {
            let (out, others) = registers.split(into);
            let mut operands = [Operand { values: &[], scale: 0.0, offset: 0.0 }; N];
            for (operand, view) in operands.iter_mut().zip(&views) {
                *operand = Operand { values: others.get(view.register), scale: view.scale, offset: view.offset };
            }
            map(simd, kernel, &operands, out);
        })
    }

    fn scalar(self, function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Step {
        let (views, into) = (self.operands.to_vec(), self.into);
        Box::new(move |registers| {
            let (out, others) = registers.split(into);
            let columns: SmallVec<[_; 8]> = views.iter().map(|view| (others.get(view.register), view)).collect();
            let mut arguments = SmallVec::<[f64; 8]>::from_elem(0.0, views.len());
            let (columns, arguments) = (columns.as_slice(), arguments.as_mut_slice());
            for (sample, result) in out.iter_mut().enumerate() {
                for (argument, (values, view)) in arguments.iter_mut().zip(columns) {
                    *argument = values[sample] * view.scale + view.offset;
                }
                *result = function(arguments);
            }
        })
    }
}
