//! How an estimate moved while its samples grew.

/// Each look lies at least this factor beyond the one before.
const SPACING: f64 = 1.15;

/// A sampler's sums at growing counts of evaluations.
#[derive(Clone, Default)]
pub struct Trail<T>(pub Vec<(u64, T)>);

impl<T> Trail<T> {
    pub fn note(&mut self, evaluations: u64, sums: T) {
        if self.0.last().is_none_or(|(earlier, _)| evaluations as f64 >= SPACING * *earlier as f64) {
            self.0.push((evaluations, sums));
        }
    }
}
