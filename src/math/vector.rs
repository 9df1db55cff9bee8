//! Dense and sparse vectors.

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four running sums, always the same four, let the compiler use vector lanes.
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add =
        |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    let sums = a_groups.iter().zip(b_groups).fold([0.0; 4], add);
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// Without overflow or underflow, whatever the units.
pub fn norm(a: &[f64]) -> f64 {
    let square = dot(a, a);
    if square.is_nan() || (1e-280..1e280).contains(&square) {
        return square.sqrt();
    }
    let largest = a.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if largest == 0.0 || largest.is_infinite() {
        largest
    } else {
        largest * a.iter().map(|x| (x / largest) * (x / largest)).sum::<f64>().sqrt()
    }
}

/// `target += factor * other`
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(target, other)| *target += factor * other);
}

pub fn scaled(a: &[f64], factor: f64) -> Vec<f64> {
    a.iter().map(|x| x * factor).collect()
}

/// `a + factor * b`
pub fn moved(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// `None` where it has no direction.
pub fn unit(a: &[f64]) -> Option<Vec<f64>> {
    let length = norm(a);
    (length > 0.0 && length.is_finite()).then(|| a.iter().map(|x| x / length).collect())
}

/// Removes the parts along an orthonormal basis. A second pass removes what rounding left.
pub fn orthogonalise(vector: &mut [f64], basis: &[Vec<f64>]) {
    for axis in basis.iter().chain(basis) {
        let along = dot(vector, axis);
        add_scaled(vector, -along, axis);
    }
}

/// Adds the direction of a unit vector to an orthonormal basis, unless the basis spans it already.
pub fn extend_basis(basis: &mut Vec<Vec<f64>>, vector: &[f64]) -> bool {
    let mut rest = vector.to_vec();
    orthogonalise(&mut rest, basis);
    let is_new = norm(&rest) > 1e-7;
    basis.extend(unit(&rest).filter(|_| is_new));
    is_new
}

/// The entries that are not zero, with their positions, in rising order.
#[derive(Clone, Debug, Default)]
pub struct Sparse(pub Vec<(usize, f64)>);

impl Sparse {
    pub fn of(dense: &[f64]) -> Self {
        Self(dense.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect())
    }

    pub fn dot(&self, dense: &[f64]) -> f64 {
        self.0.iter().map(|&(position, value)| value * dense[position]).sum()
    }

    pub fn dot_sparse(&self, other: &Self) -> f64 {
        let mut others = other.0.iter().peekable();
        let product = |&(position, value): &(usize, f64)| {
            while others.next_if(|entry| entry.0 < position).is_some() {}
            others.next_if(|entry| entry.0 == position).map_or(0.0, |entry| entry.1 * value)
        };
        self.0.iter().map(product).sum()
    }

    pub fn add_to(&self, dense: &mut [f64], factor: f64) {
        self.0.iter().for_each(|&(position, value)| dense[position] += factor * value);
    }

    pub fn dense(&self, length: usize) -> Vec<f64> {
        let mut dense = vec![0.0; length];
        self.add_to(&mut dense, 1.0);
        dense
    }
}
