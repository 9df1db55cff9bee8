//! Correlated normal scores from independent ones.

use nalgebra::DMatrix;

/// What may be left of a matrix that counts as factored.
const RESIDUE: f64 = 1e-9;

/// No set of variables has these correlations.
#[derive(Debug)]
pub struct Inconsistent {
    pub smallest_eigenvalue: f64,
}

/// A matrix L with L Lᵀ = `correlation`, by Cholesky's method with pivoting, which also takes singular matrices
/// (Higham 1990). Column j belongs to variable j, and is zero where the others determine that variable.
pub fn factor(correlation: &DMatrix<f64>) -> Result<DMatrix<f64>, Inconsistent> {
    let size = correlation.nrows();
    let mut factor = DMatrix::zeros(size, size);
    let mut rest = correlation.clone();
    loop {
        let largest = rest.diagonal().max();
        if largest <= RESIDUE {
            break;
        }
        // The first pivot that is large enough, so that a small change of the matrix seldom changes the order.
        let pivot = (0..size).find(|&i| rest[(i, i)] >= 0.1 * largest).expect("the largest qualifies");
        let column = rest.column(pivot) / rest[(pivot, pivot)].sqrt();
        for other in (0..size).filter(|&other| column[other] != 0.0) {
            rest.column_mut(other).axpy(-column[other], &column, 1.0);
        }
        rest.fill_row(pivot, 0.0);
        rest.fill_column(pivot, 0.0);
        factor.set_column(pivot, &column);
    }
    if rest.amax() > 100.0 * RESIDUE {
        return Err(Inconsistent { smallest_eigenvalue: correlation.symmetric_eigenvalues().min() });
    }
    Ok(factor)
}
