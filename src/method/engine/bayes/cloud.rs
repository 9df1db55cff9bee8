//! Many points, and terms evaluated on them.

use crate::graph::Term;
use crate::math::random::{GROUP, Stream};
use crate::math::simd::Simd;
use crate::math::vector::add_scaled;
use crate::method::Machine;
use crate::method::geometry::block::Function;

const POINTS_OF_A_TASK: usize = 256;

/// A column of values for each axis.
#[derive(Clone, Default)]
pub struct Cloud {
    pub columns: Vec<Vec<f64>>,
    pub count: usize,
}

pub struct Field {
    function: Function,
    outputs: usize,
    pub dimension: usize,
}

impl Cloud {
    pub fn standard(dimension: usize, count: usize, stream: &mut Stream, simd: Simd) -> Self {
        let column = |_| {
            let mut column = vec![0.0; count.next_multiple_of(GROUP)];
            stream.fill_normal(simd, &mut column);
            column.truncate(count);
            column
        };
        Self { columns: (0..dimension).map(column).collect(), count }
    }

    pub fn of(points: &[Vec<f64>]) -> Self {
        let column = |axis: usize| points.iter().map(|point| point[axis]).collect();
        Self { columns: (0..points[0].len()).map(column).collect(), count: points.len() }
    }

    pub fn point(&self, number: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[number]).collect()
    }

    pub fn picked(&self, numbers: &[usize]) -> Self {
        let pick = |column: &Vec<f64>| numbers.iter().map(|&number| column[number]).collect();
        Self { columns: self.columns.iter().map(pick).collect(), count: numbers.len() }
    }

    pub fn append(&mut self, later: Self) {
        self.columns.resize(later.columns.len(), Vec::new());
        self.columns.iter_mut().zip(later.columns).for_each(|(column, more)| column.extend(more));
        self.count += later.count;
    }

    /// The product of each point with a vector.
    pub fn along(&self, direction: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.count];
        self.columns.iter().zip(direction).for_each(|(column, &part)| add_scaled(&mut products, part, column));
        products
    }

    /// Of the first few coordinates.
    pub fn squared_lengths(&self, dimension: usize) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        for column in &self.columns[..dimension] {
            sums.iter_mut().zip(column).for_each(|(sum, x)| *sum += x * x);
        }
        sums
    }
}

impl Field {
    pub fn new(axes: &[Term], terms: &[Term], simd: Simd) -> Self {
        Self { function: Function::new(axes, terms, simd), outputs: terms.len(), dimension: axes.len() }
    }

    /// Operations for each point.
    pub fn cost(&self) -> usize {
        self.function.cost
    }

    /// A column for each term. After an interrupt, the values that are missing are NaN.
    pub fn at(&self, cloud: &Cloud, machine: &Machine) -> Vec<Vec<f64>> {
        let task = |_: &mut (), task: u64| {
            let first = task as usize * POINTS_OF_A_TASK;
            self.on_part(cloud, first..cloud.count.min(first + POINTS_OF_A_TASK))
        };
        let mut all = Cloud { columns: vec![Vec::new(); self.outputs], count: 0 };
        let tasks = 0..cloud.count.div_ceil(POINTS_OF_A_TASK) as u64;
        machine.share(&mut vec![(); machine.threads()], tasks, task).into_iter().for_each(|part| all.append(part));
        all.columns.iter_mut().for_each(|column| column.resize(cloud.count, f64::NAN));
        all.columns
    }

    pub fn on_part(&self, cloud: &Cloud, part: std::ops::Range<usize>) -> Cloud {
        let mut values = vec![0.0; self.outputs * part.len()];
        let load = |axis: usize, first: usize, values: &mut [f64]| {
            values.copy_from_slice(&cloud.columns[axis][part.start + first..][..values.len()]);
        };
        self.function.run(&mut self.function.workspace(), part.len(), load, &mut values);
        Cloud { columns: values.chunks(part.len()).map(<[f64]>::to_vec).collect(), count: part.len() }
    }
}

/// Weights whose greatest is 1, from their logarithms, and that logarithm. NaN counts as no weight.
pub fn weights_from(ln_weights: &[f64]) -> (Vec<f64>, f64) {
    let greatest = ln_weights.iter().filter(|ln| ln.is_finite()).fold(f64::NEG_INFINITY, |most, &ln| most.max(ln));
    (ln_weights.iter().map(|ln| if ln.is_finite() { libm::exp(ln - greatest) } else { 0.0 }).collect(), greatest)
}

/// Kish's (1965) count.
pub fn effective_count(weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    if total > 0.0 {
        weights.iter().map(|weight| (weight / total) * (weight / total)).sum::<f64>().recip()
    } else {
        0.0
    }
}

pub fn uniforms(count: usize, stream: &mut Stream, simd: Simd) -> Vec<f64> {
    let mut values = vec![0.0; count.next_multiple_of(GROUP)];
    stream.fill_uniform(simd, &mut values);
    values
}
