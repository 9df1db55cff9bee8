//! The dual of a small quadratic programme with inequality constraints.

use nalgebra::{DMatrix, DVector};

/// Keeps dependent or contradictory constraints solvable: they are then met as nearly as they can be.
const RIDGE: f64 = 1e-12;

/// The λ ≥ 0 that minimises ½ λᵀ G λ - λᵀ v, by Lawson and Hanson's (1974) active set. `gram` holds the products of
/// the constraints' normals, and `violations` says how far the free minimum lies on the wrong side of each.
pub fn multipliers(gram: &DMatrix<f64>, violations: &[f64]) -> Vec<f64> {
    let count = violations.len();
    let mut lambda = vec![0.0; count];
    for _ in 0..3 * count {
        let left =
            |row: usize| violations[row] - (0..count).map(|column| gram[(row, column)] * lambda[column]).sum::<f64>();
        let idle = (0..count).filter(|&row| lambda[row] == 0.0).map(|row| (row, left(row)));
        let Some((worst, _)) = idle.filter(|(_, left)| *left > 1e-13).max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let mut active: Vec<_> = (0..count).filter(|&row| lambda[row] > 0.0 || row == worst).collect();
        while let Some(wanted) = solve_on(gram, violations, &active) {
            // Move towards the solution, but only until a multiplier reaches zero.
            let reach = active
                .iter()
                .zip(&wanted)
                .filter(|(_, to)| **to <= 0.0)
                .map(|(&row, to)| (row, lambda[row] / (lambda[row] - to)));
            let blocked = reach.min_by(|a, b| a.1.total_cmp(&b.1));
            let share = blocked.map_or(1.0, |(_, share)| share.max(0.0));
            active
                .iter()
                .zip(&wanted)
                .for_each(|(&row, to)| lambda[row] = (lambda[row] + share * (to - lambda[row])).max(0.0));
            let Some((dropped, _)) = blocked else { break };
            lambda[dropped] = 0.0;
            active.retain(|&row| row != dropped);
        }
    }
    lambda
}

fn solve_on(gram: &DMatrix<f64>, violations: &[f64], active: &[usize]) -> Option<DVector<f64>> {
    let entry =
        |row: usize, column: usize| gram[(active[row], active[column])] * if row == column { 1.0 + RIDGE } else { 1.0 };
    let factor = DMatrix::from_fn(active.len(), active.len(), entry).cholesky()?;
    Some(factor.solve(&DVector::from_fn(active.len(), |row, _| violations[active[row]])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drops_a_constraint_that_another_makes_idle() {
        // x ≥ 3, (x + y)/√2 ≥ 2.2 and y ≥ 1: the nearest point is (3, 1), where the second holds with room to spare.
        let half = 0.5f64.sqrt();
        let gram = DMatrix::from_row_slice(3, 3, &[1.0, half, 0.0, half, 1.0, half, 0.0, half, 1.0]);
        let lambda = multipliers(&gram, &[3.0, 2.2, 1.0]);
        assert!(lambda.iter().zip([3.0, 0.0, 1.0]).all(|(found, exact)| (found - exact).abs() < 1e-9), "{lambda:?}");
    }
}
