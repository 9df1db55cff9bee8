//! Roots of a function of one variable.

/// Where `function` changes sign between `a` and `b`, to within `tolerance` or to the last bit. At a jump the answer
/// lies on `b`'s side.
///
/// `None` where the ends have the same sign, or the function is undefined on the way.
pub fn sign_change(mut function: impl FnMut(f64) -> f64, mut a: f64, mut b: f64, tolerance: f64) -> Option<f64> {
    let (mut at_a, mut at_b) = (function(a), function(b));
    if at_a == 0.0 || at_b == 0.0 {
        return Some(if at_a == 0.0 { a } else { b });
    }
    if at_a.is_nan() || at_b.is_nan() || (at_a < 0.0) == (at_b < 0.0) {
        return None;
    }
    let negative_at_a = at_a < 0.0;
    let mut last_moved_a = None;
    let mut earlier_widths = [u64::MAX; 3];
    loop {
        let width = rank(a).abs_diff(rank(b));
        if width <= 1 || (b - a).abs() <= tolerance {
            return Some(b);
        }
        // False position with the Illinois rule (Dowell and Jarratt 1971), and bisection when that stalls.
        let secant = a + (b - a) * (at_a / (at_a - at_b));
        let is_stalled = width > earlier_widths[0] / 2;
        let x =
            if is_stalled || !secant.is_finite() { middle(a, b, tolerance) } else { inside(secant, a, b, tolerance) };
        earlier_widths = [earlier_widths[1], earlier_widths[2], width];

        let at_x = function(x);
        if at_x == 0.0 || at_x.is_nan() {
            return (at_x == 0.0).then_some(x);
        }
        let moves_a = (at_x < 0.0) == negative_at_a;
        let damping = if last_moved_a.replace(moves_a) == Some(moves_a) { 0.5 } else { 1.0 };
        if moves_a {
            (a, at_a, at_b) = (x, at_x, at_b * damping);
        } else {
            (b, at_b, at_a) = (x, at_x, at_a * damping);
        }
    }
}

/// A step too close to an end would not shrink the bracket.
fn inside(x: f64, a: f64, b: f64, tolerance: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    x.max(low + tolerance / 2.0).min(high - tolerance / 2.0).clamp(low.next_up(), high.next_down())
}

/// Without a tolerance, halving the count of floats between the ends finishes in 64 steps at any scale.
fn middle(a: f64, b: f64, tolerance: f64) -> f64 {
    if tolerance > 0.0 && (b - a).is_finite() {
        return inside(a.midpoint(b), a, b, 0.0);
    }
    let halfway = rank(a).midpoint(rank(b));
    f64::from_bits(halfway.unsigned_abs()).copysign(halfway as f64)
}

/// The place of a float among all floats.
fn rank(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_smooth_root_at_any_scale() {
        for scale in [1e-200, 1.0, 1e200] {
            let root = sign_change(|x| (x / scale).powi(2) - 2.0, 0.0, 10.0 * scale, 0.0).unwrap();
            assert!((root / scale - std::f64::consts::SQRT_2).abs() < 1e-15);
        }
    }

    #[test]
    fn lands_exactly_on_a_jump() {
        assert_eq!(sign_change(|x| x.floor() - 2.5, -7.0, f64::INFINITY, 0.0), Some(3.0));
    }

    #[test]
    fn refuses_ends_of_one_sign_and_undefined_values() {
        assert_eq!(sign_change(|x| x * x + 1.0, -1.0, 1.0, 0.0), None);
        assert_eq!(sign_change(|x| x * (x * x - 0.25).sqrt(), -1.0, 1.0, 0.0), None);
    }
}
