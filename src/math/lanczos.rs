//! Eigenvalues of a symmetric matrix that is known only by its products with vectors (Lanczos 1950).

use nalgebra::{DMatrix, SymmetricEigen};

use super::vector::{add_scaled, dot, norm, orthogonalise, unit};

/// The eigenvalues and unit eigenvectors in the space that repeated products reach from `start`, least first. The
/// extreme ones are accurate long before `steps` reaches the size of the matrix. `None` if a product is not finite.
pub fn eigenpairs(
    mut product: impl FnMut(&[f64]) -> Vec<f64>,
    start: &[f64],
    steps: usize,
) -> Option<Vec<(f64, Vec<f64>)>> {
    let Some(first) = unit(start) else { return Some(Vec::new()) };
    let mut basis = vec![first];
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let mut size = 0.0;
    loop {
        let last = &basis[basis.len() - 1];
        let mut next = product(last);
        size = Some(norm(&next)).filter(|length| length.is_finite())?.max(size);
        diagonal.push(dot(&next, last));
        orthogonalise(&mut next, &basis);
        if basis.len() >= steps || norm(&next) <= 1e-10 * size {
            break;
        }
        beside.push(norm(&next));
        basis.push(unit(&next)?);
    }
    let entry = |row: usize, column: usize| match row.abs_diff(column) {
        0 => diagonal[row],
        1 => beside[row.min(column)],
        _ => 0.0,
    };
    let small =
        SymmetricEigen::try_new(DMatrix::from_fn(basis.len(), basis.len(), entry), f64::EPSILON, 100 * basis.len())?;
    let pair = |(&value, weights): (&f64, nalgebra::DVectorView<f64>)| {
        let mut vector = vec![0.0; start.len()];
        weights.iter().zip(&basis).for_each(|(&weight, axis)| add_scaled(&mut vector, weight, axis));
        (value, vector)
    };
    let mut pairs: Vec<_> = small.eigenvalues.iter().zip(small.eigenvectors.column_iter()).map(pair).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(pairs)
}
