//! The eigenvalues of a diagonal matrix within a hyperplane, by the secular equation (Golub 1973).

const BISECTIONS: usize = 44;

/// Those of the matrix restricted to the directions across a unit normal, least first.
pub fn eigenvalues_across(diagonal: &[f64], normal: &[f64]) -> Vec<f64> {
    let mut entries: Vec<_> = diagonal.iter().zip(normal).map(|(&entry, part)| (entry, part * part)).collect();
    entries.sort_by(|a, b| a.0.total_cmp(&b.0));
    // An entry that the normal misses, or that repeats, is an eigenvalue as it stands.
    let (mut values, mut poles) = (Vec::new(), Vec::<(f64, f64)>::new());
    for (entry, weight) in entries {
        match poles.last_mut() {
            _ if weight < 1e-30 => values.push(entry),
            Some(pole) if entry - pole.0 <= 1e-12 * entry.abs() => {
                pole.1 += weight;
                values.push(entry);
            }
            _ => poles.push((entry, weight)),
        }
    }
    let secular = |value: f64| poles.iter().map(|(entry, weight)| weight / (entry - value)).sum::<f64>();
    let halved = |[low, high]: [f64; 2], _| {
        let middle = low.midpoint(high);
        if secular(middle) < 0.0 { [middle, high] } else { [low, middle] }
    };
    values.extend(poles.windows(2).map(|pair| (0..BISECTIONS).fold([pair[0].0, pair[1].0], halved)[0]));
    values.sort_by(f64::total_cmp);
    values
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn it_agrees_with_the_full_matrix() {
        let diagonal = DVector::from_vec(vec![3.0, 1.0, 2.0, 2.0, 7.0, 0.5]);
        let normal = DVector::from_vec(vec![1.0, -2.0, 0.5, 3.0, 0.0, 1e-4]).normalize();
        let across = DMatrix::identity(6, 6) - &normal * normal.transpose();
        let mut full: Vec<f64> =
            (&across * DMatrix::from_diagonal(&diagonal) * &across).symmetric_eigenvalues().data.into();
        full.sort_by(f64::total_cmp);
        let found = eigenvalues_across(diagonal.as_slice(), normal.as_slice());
        assert_eq!(found.len(), 5);
        assert!(found.iter().zip(&full[1..]).all(|(a, b)| (a - b).abs() < 1e-11), "{found:?}, not {full:?}");
    }
}
