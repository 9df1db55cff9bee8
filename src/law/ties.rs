//! Values that are equal on paper, as 3 × 0.1 and 0.3 are, can differ in the last digits of their floats.

use super::Law;
use crate::graph::Term;

/// Values that differ by less than this share are the same. It is 45 units in the last place.
pub const TIE: f64 = 1e-14;
/// Whole numbers beyond 1e11 must not be moved towards their neighbours.
const LARGEST_HAIR: f64 = 1e-3;

/// The distance within which a value ties with this one, with the sign of this one.
pub fn hair(x: Term<'_>) -> Term<'_> {
    (TIE * x).clamp(-LARGEST_HAIR, LARGEST_HAIR)
}

/// A limit, moved up or down past any value of a discrete law that ties with it.
pub fn past_ties<'g>(law: &Law<'g>, limit: Term<'g>, direction: f64) -> Term<'g> {
    if law.nature().is_discrete() { limit + direction * hair(limit).abs() } else { limit }
}
