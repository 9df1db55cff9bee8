//! How the surface bends at a design point.
//!
//! The eigenvalues here are beta times the principal curvatures, and are positive where the failure region curves away
//! from the origin. One below -1 marks a saddle of the distance.

use nalgebra::DMatrix;

use super::sqp::Solution;
use super::surface::Surface;
use crate::math::lanczos::eigenpairs;
use crate::math::vector::{add_scaled, dot, extend_basis, orthogonalise};

const LANCZOS_STEPS: usize = 40;

/// The extreme eigenvalues with their directions, least first. `None` where the second derivatives are not finite.
pub fn extreme_bends(surface: &Surface, solution: &Solution) -> Option<Vec<(f64, Vec<f64>)>> {
    let normals = normals(solution);
    let steps = (surface.dimension() - normals.len()).min(LANCZOS_STEPS);
    if surface.is_linear || steps == 0 {
        return Some(Vec::new());
    }
    // No symmetry of a model is likely to hide a direction from this start.
    let mut start: Vec<_> = (1..=surface.dimension()).map(|axis| libm::sin((axis * axis) as f64)).collect();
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

/// Every eigenvalue, least first.
pub fn all_bends(surface: &Surface, solution: &Solution) -> Option<Vec<f64>> {
    let (normals, dimension) = (normals(solution), surface.dimension());
    if surface.is_linear || dimension == normals.len() {
        return Some(vec![0.0; dimension - normals.len()]);
    }
    let weights = solution.weights();
    let column = |axis: usize| {
        let mut direction: Vec<_> = (0..dimension).map(|other| f64::from(other == axis)).collect();
        orthogonalise(&mut direction, &normals);
        let mut bend = surface.bend(&solution.u, &solution.pins, &weights, &direction);
        orthogonalise(&mut bend, &normals);
        bend
    };
    let hessian = DMatrix::from_iterator(dimension, dimension, (0..dimension).flat_map(column));
    let mut bends: Vec<f64> =
        hessian.iter().all(|entry| entry.is_finite()).then(|| hessian.symmetric_eigenvalues())?.data.into();
    // Each normal leaves a zero that is no curvature.
    bends.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    bends.drain(..normals.len());
    bends.sort_by(f64::total_cmp);
    Some(bends)
}

fn normals(solution: &Solution) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    solution.active().for_each(|constraint| _ = extend_basis(&mut basis, &constraint.normal));
    basis
}
