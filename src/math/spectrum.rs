//! All eigenvalues of a large symmetric matrix, in vector lanes: Householder's reduction to three diagonals, then
//! bisection on Sturm counts (Golub and Van Loan 2013, sections 8.3 and 8.4).

use super::simd::Simd;
use super::vector::{add_scaled, dot, norm};

const BISECTIONS: usize = 56;

/// Least first. Row i holds the entries up to the diagonal.
pub fn eigenvalues(rows: Vec<Vec<f64>>, simd: Simd) -> Vec<f64> {
    simd.run(
        #[inline(always)]
        || {
            let (diagonal, beside) = three_diagonals(rows);
            by_bisection(&diagonal, &beside)
        },
    )
}

/// The diagonal, and the entries to its left.
#[inline(always)]
fn three_diagonals(mut rows: Vec<Vec<f64>>) -> (Vec<f64>, Vec<f64>) {
    let (mut diagonal, mut beside) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
    while let Some(mut mirror) = rows.pop() {
        let size = rows.len();
        diagonal[size] = mirror.pop().unwrap_or(0.0);
        beside[size] = norm(&mirror);
        if size < 2 || beside[size] < 1e-150 {
            continue;
        }
        mirror[size - 1] += beside[size].copysign(mirror[size - 1]);
        let scale = std::f64::consts::SQRT_2 / norm(&mirror);
        mirror.iter_mut().for_each(|x| *x *= scale);

        let mut image = vec![0.0; size];
        for (number, row) in rows.iter().enumerate() {
            add_scaled(&mut image[..number], mirror[number], row);
            image[number] += dot(row, &mirror[..=number]);
        }
        let along = dot(&image, &mirror);
        add_scaled(&mut image, -along / 2.0, &mirror);
        for (number, row) in rows.iter_mut().enumerate() {
            add_scaled(row, -mirror[number], &image);
            add_scaled(row, -image[number], &mirror);
        }
    }
    (diagonal, beside)
}

/// Narrows all brackets together. The negative pivots of the shifted matrix count the eigenvalues below the shift.
#[inline(always)]
fn by_bisection(diagonal: &[f64], beside: &[f64]) -> Vec<f64> {
    let largest = |entries: &[f64]| entries.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let mut step = largest(diagonal) + 2.0 * largest(beside);
    let mut shifts = vec![0.0; diagonal.len()];
    for _ in 0..BISECTIONS {
        let (mut pivots, mut counts) = (vec![1.0; shifts.len()], vec![0u64; shifts.len()]);
        for (&entry, &left) in diagonal.iter().zip(beside) {
            for ((pivot, count), shift) in pivots.iter_mut().zip(&mut counts).zip(&shifts) {
                // The last term keeps a pivot from being exactly zero.
                *pivot = entry - shift - left * left / *pivot - f64::MIN_POSITIVE;
                *count += pivot.to_bits() >> 63;
            }
        }
        step /= 2.0;
        for (rank, (shift, count)) in shifts.iter_mut().zip(counts).enumerate() {
            *shift += if count > rank as u64 { -step } else { step };
        }
    }
    shifts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_spectrum_of_the_matrix_of_minima() {
        // min(i, j) has the eigenvalues 1 / (4 sin²((2k - 1)π / (4n + 2))).
        let size = 40;
        let rows: Vec<Vec<_>> = (1..=size).map(|row| (1..=row).map(f64::from).collect()).collect();
        let exact = (1..=size)
            .rev()
            .map(|k| 0.25 / (f64::from(2 * k - 1) * std::f64::consts::PI / f64::from(4 * size + 2)).sin().powi(2));
        for (found, exact) in eigenvalues(rows, Simd::best()).into_iter().zip(exact) {
            assert!((found - exact).abs() < 1e-11, "{found} is not {exact}");
        }
    }
}
