//! Compiled programs against plain scalar code.

mod arrays;
mod expressions;

use super::Program;
use crate::graph::{Fragment, Graph, Op, Term};
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;

/// Seeded choices.
struct Dice {
    stream: Stream,
    unused: Vec<f64>,
}

impl Dice {
    fn new(seed: u64) -> Self {
        Self { stream: Stream::new(seed, 0, 0), unused: Vec::new() }
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        if self.unused.is_empty() {
            self.unused.resize(GROUP, 0.0);
            self.stream.fill_uniform(Simd::best(), &mut self.unused);
        }
        low + (high - low) * self.unused.pop().unwrap()
    }

    fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

fn free_inputs(graph: &Graph, count: usize) -> Vec<Term<'_>> {
    (0..count).map(|_| graph.free_input()).collect()
}

/// A row of outputs for each row of inputs. They must have the same bits at every width and block length.
fn run(inputs: &[Term], outputs: &[Term], rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let fragment = Fragment::new(inputs, outputs);
    let first = run_in_blocks(&Program::compile(&fragment, Simd::Portable), usize::MAX, outputs.len(), rows);
    for simd in Simd::available() {
        let program = Program::compile(&fragment, simd);
        for length in [1, 7, GROUP, 101, usize::MAX] {
            let results = run_in_blocks(&program, length, outputs.len(), rows);
            for ((found, expected), row) in results.iter().zip(&first).zip(rows) {
                assert!(are_identical(found, expected), "{simd:?} in blocks of {length} differs at {row:?}");
            }
        }
    }
    first
}

fn run_in_blocks(program: &Program, length: usize, output_count: usize, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let (mut workspace, length) = (program.workspace(), length.min(program.block()));
    let mut results = vec![vec![0.0; output_count]; rows.len()];
    for (rows, results) in rows.chunks(length).zip(results.chunks_mut(length)) {
        program.run(
            &mut workspace,
            rows.len(),
            |input, values| values.iter_mut().zip(rows).for_each(|(value, row)| *value = row[input]),
            |output, values| values.iter().zip(&mut *results).for_each(|(value, row)| row[output] = *value),
        );
    }
    results
}

/// The sign of a zero counts, and that of a NaN does not.
fn are_identical(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()))
}

fn assert_table_agrees(op: Op, shapes: &[f64], exact: impl Fn(f64) -> f64) {
    let graph = Graph::default();
    let z = graph.free_input();
    let arguments: Vec<_> = shapes.iter().map(|&shape| graph.constant(shape)).chain([z]).collect();
    // These scores meet the ends of every piece, and go beyond the table.
    let rows: Vec<_> = (-180..=180).map(|step| vec![f64::from(step) / 20.0]).collect();
    for (row, found) in rows.iter().zip(run(&[z], &[graph.apply(op.clone(), &arguments)], &rows)) {
        let expected = exact(row[0]);
        let error = (found[0] - expected).abs() / expected.abs().max(1.0);
        assert!(error < 1e-10, "{op:?}{shapes:?} at {row:?} is {found:?}, not {expected}");
    }
}

#[test]
fn tabulated_quantiles_agree_with_closed_forms() {
    let below = |z: f64| libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0;
    let ln_below = |z: f64| if z < 0.0 { below(z).ln() } else { (-below(-z)).ln_1p() };
    assert_table_agrees(Op::LogGammaQuantile, &[1.0], |z| (-ln_below(-z)).ln());
    for a in [0.1, 1.0, 30.0] {
        assert_table_agrees(Op::LogitBetaQuantile, &[a, 1.0], |z| -(-ln_below(z) / a).exp_m1().ln());
    }
}

#[test]
fn tabulated_quantiles_agree_with_the_search_that_they_replace() {
    for a in [0.01, 0.5, 7.0, 1e5] {
        assert_table_agrees(Op::LogGammaQuantile, &[a], |z| Op::LogGammaQuantile.at(&[a, z]));
        for b in [0.05, 400.0] {
            assert_table_agrees(Op::LogitBetaQuantile, &[a, b], |z| Op::LogitBetaQuantile.at(&[a, b, z]));
        }
    }
}
