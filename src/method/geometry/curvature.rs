//! How the surface bends at a design point.
//!
//! The eigenvalues here are beta times the principal curvatures, and are positive where the failure region curves away
//! from the origin. One below -1 marks a saddle of the distance.

use super::sqp::Solution;
use super::surface::Surface;
use crate::math::lanczos::eigenpairs;
use crate::math::secular::eigenvalues_across;
use crate::math::simd::Simd;
use crate::math::spectrum::eigenvalues;
use crate::math::vector::{Sparse, add_scaled, dot, extend_basis, orthogonalise};

const LANCZOS_STEPS: usize = 40;
/// The eigenvalues of a full matrix take a time that grows with the cube of its size.
pub const MOST_COUPLED_AXES: usize = 3_000;

/// The extreme eigenvalues with their directions, least first. `None` where the second derivatives are not finite.
pub fn extreme_bends(surface: &Surface, solution: &Solution) -> Option<Vec<(f64, Vec<f64>)>> {
    let normals = normals(solution);
    let steps = (surface.dimension() - normals.len()).min(LANCZOS_STEPS);
    if surface.is_linear || steps == 0 {
        return Some(Vec::new());
    }
    let mut start = irregular(surface.dimension());
    orthogonalise(&mut start, &normals);
    let weights = solution.weights();
    let product = |direction: &[f64]| {
        let mut bend = surface.bend(&solution.u, &solution.pins, &weights, direction);
        // Adding the identity keeps a flat surface from ending in rounding noise.
        add_scaled(&mut bend, 1.0, direction);
        orthogonalise(&mut bend, &normals);
        bend
    };
    let mut pairs = eigenpairs(product, &start, steps)?;
    pairs.retain(|(_, direction)| normals.iter().all(|normal| dot(normal, direction).abs() < 0.1));
    Some(pairs.into_iter().map(|(value, direction)| (value - 1.0, direction)).collect())
}

/// Every eigenvalue, least first. `None` where the second derivatives are not finite, or are too many.
pub fn all_bends(surface: &Surface, solution: &Solution) -> Option<Vec<f64>> {
    let (normals, dimension) = (normals(solution), surface.dimension());
    if surface.is_linear || dimension == normals.len() {
        return Some(vec![0.0; dimension - normals.len()]);
    }
    if let [normal] = normals.as_slice()
        && let Some(diagonal) = diagonal_hessian(surface, solution)
    {
        return Some(eigenvalues_across(&diagonal, normal));
    }
    if dimension > MOST_COUPLED_AXES {
        return None;
    }
    let mut rows: Vec<_> = (0..dimension).map(|axis| Sparse(vec![(axis, 1.0)]).dense(dimension)).collect();
    rows.iter_mut().for_each(|direction| orthogonalise(direction, &normals));
    surface.bend_all(&solution.u, &solution.pins, &solution.weights(), &mut rows);
    for (axis, row) in rows.iter_mut().enumerate() {
        orthogonalise(row, &normals);
        row.truncate(axis + 1);
    }
    let mut bends = rows
        .iter()
        .flatten()
        .all(|entry| entry.is_finite())
        .then_some(rows)
        .map(|rows| eigenvalues(rows, Simd::best()))?;
    // Each normal leaves a zero that is no curvature.
    bends.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    bends.drain(..normals.len());
    bends.sort_by(f64::total_cmp);
    Some(bends)
}

/// The Hessian's diagonal if it has no other entries, as in a sum with a term for each variable.
fn diagonal_hessian(surface: &Surface, solution: &Solution) -> Option<Vec<f64>> {
    let times = |direction: &[f64]| surface.bend(&solution.u, &solution.pins, &solution.weights(), direction);
    let probe = irregular(surface.dimension());
    let diagonal = times(&vec![1.0; probe.len()]);
    let agrees = |((found, entry), step): ((&f64, &f64), &f64)| (found - entry * step).abs() < 1e-11;
    times(&probe).iter().zip(&diagonal).zip(&probe).all(agrees).then_some(diagonal)
}

/// No symmetry of a model is likely to hide a direction from this vector.
fn irregular(dimension: usize) -> Vec<f64> {
    (1..=dimension).map(|axis| libm::sin((axis * axis) as f64)).collect()
}

fn normals(solution: &Solution) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    solution.active().for_each(|constraint| _ = extend_basis(&mut basis, &constraint.normal));
    basis
}
