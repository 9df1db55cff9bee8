//! Quadrature rules that adapt to kinks and jumps.

use std::collections::BinaryHeap;

/// The five-point Gauss-Lobatto rule on [0, 1]. It samples both ends, so no jump can hide between two panels.
const NODES: [f64; 5] = [0.0, 0.172_673_164_646_011_43, 0.5, 0.827_326_835_353_988_6, 1.0];
const WEIGHTS: [f64; 5] = [1.0 / 20.0, 49.0 / 180.0, 16.0 / 45.0, 49.0 / 180.0, 1.0 / 20.0];
const TOLERANCE: f64 = 1e-11;
const MAX_PANELS: usize = 4000;

/// Points and weights that integrate `function`, and smooth multiples of it, between the first and the last edge.
///
/// The panel with the largest error is halved until the sum is good to 1e-11, or 4,000 panels are in use.
pub fn adapted_rule(mut function: impl FnMut(f64) -> f64, edges: &[f64]) -> Vec<(f64, f64)> {
    let mut integral = |low, high| rule(low, high).map(|(x, weight)| weight * function(x)).sum::<f64>();
    let mut panels = Vec::new();
    let mut by_error = BinaryHeap::new();
    let mut unrated: Vec<_> = edges.windows(2).map(|ends| (ends[0], ends[1], integral(ends[0], ends[1]))).collect();
    let size: f64 = unrated.iter().map(|panel| panel.2.abs()).sum();
    loop {
        for (low, high, whole) in unrated.drain(..) {
            let middle = low.midpoint(high);
            let halves = [(low, middle, integral(low, middle)), (middle, high, integral(middle, high))];
            // The bits of floats without a sign are ordered like the floats.
            by_error.push(((halves[0].2 + halves[1].2 - whole).abs().to_bits(), panels.len()));
            panels.push(Some(halves));
        }
        let Some((error, worst)) = by_error.pop() else { break };
        if f64::from_bits(error) <= TOLERANCE * size || by_error.len() >= MAX_PANELS {
            break;
        }
        unrated.extend(panels[worst].take().into_iter().flatten());
    }
    panels.into_iter().flatten().flatten().flat_map(|(low, high, _)| rule(low, high)).collect()
}

fn rule(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    NODES.into_iter().zip(WEIGHTS).map(move |(node, weight)| (low + node * (high - low), weight * (high - low)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_across_a_jump_and_a_kink() {
        let function = |x: f64| if x < 0.3 { 1.0 } else { (x - 0.7).abs() };
        let integral: f64 = adapted_rule(function, &[0.0, 1.0]).iter().map(|&(x, weight)| weight * function(x)).sum();
        assert!((integral - (0.3 + 0.08 + 0.045)).abs() < 1e-10);
    }
}
