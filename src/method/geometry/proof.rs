//! Proves an event impossible by cutting the space into boxes, in each of which interval arithmetic rules it out.

use super::Space;
use crate::graph::Range;
use crate::method::policy::budget;

/// A box that is still open after this many cuts of each side has reached the precision of a float, or a score of 1e19.
const MOST_CUTS: usize = 64;

pub fn is_impossible(space: &Space) -> bool {
    let mut given = space.ranges.clone();
    let mut boxes = vec![(vec![Range::ANY; space.dimension()], 0)];
    for _ in 0..budget::PROOF / space.ranges.len() {
        let Some((sides, cuts)) = boxes.pop() else { return true };
        given.extend(space.axes.iter().copied().zip(sides.iter().copied()));
        match Range::of_all(&[space.event], &given)[&space.event].certain() {
            Some(0.0) => continue,
            Some(_) => return false,
            None if cuts >= MOST_CUTS * sides.len() => return false,
            None => {}
        }
        let axis = cuts % sides.len();
        let Range { low, high, .. } = sides[axis];
        let middle = match (low.is_finite(), high.is_finite()) {
            (true, true) => low.midpoint(high),
            (true, false) => 2.0 * low + 1.0,
            (false, true) => 2.0 * high - 1.0,
            (false, false) => 0.0,
        };
        for half in [Range::new(low, middle), Range::new(middle, high)] {
            let mut sides = sides.clone();
            sides[axis] = half;
            boxes.push((sides, cuts + 1));
        }
    }
    false
}
