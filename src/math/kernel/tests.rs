use super::checks::{assert_maps_like_at, between, edges, same};
use super::*;

/// Tells which of its two paths was taken.
#[derive(Clone, Copy)]
struct NegateLarge;

impl Kernel<1> for NegateLarge {
    fn fast(self, [x]: [f64; 1]) -> f64 {
        x
    }

    fn is_ordinary(self, [x]: [f64; 1]) -> bool {
        x < 10.0
    }

    fn careful(self, [x]: [f64; 1]) -> f64 {
        -x
    }
}

#[test]
fn one_extraordinary_value_is_patched_at_any_position_and_length() {
    for simd in Simd::available() {
        for length in 0..70 {
            for position in 0..length {
                let (mut values, mut expected, mut out) = (vec![1.0; length], vec![5.0; length], vec![0.0; length]);
                (values[position], expected[position]) = (3.0, -13.0);
                map(simd, NegateLarge, &[Operand { values: &values, scale: 4.0, offset: 1.0 }], &mut out);
                assert_eq!(out, expected);
            }
        }
    }
}

#[test]
fn operands_are_rounded_after_scaling_and_again_after_shifting() {
    for simd in Simd::available() {
        let mut out = [f64::NAN; 64];
        map(simd, |[x]: [f64; 1]| x, &[Operand { values: &[0.1; 64], scale: 10.0, offset: -1.0 }], &mut out);
        assert_eq!(out, [0.0; 64]);
    }
}

#[test]
fn the_identity_operand_changes_nothing() {
    let values = edges();
    let mut out = vec![0.0; values.len()];
    map(Simd::best(), |[x]: [f64; 1]| x, &[Operand { values: &values, scale: 1.0, offset: -0.0 }], &mut out);
    assert!(out.into_iter().zip(values).all(|(actual, expected)| same(actual, expected)));
}

#[test]
fn closures_take_their_operands_in_order() {
    let columns = [1.0, 2.0, 3.0, 4.0].map(|high| between(0.0, high));
    assert_maps_like_at(|[a, b, c, d]: [f64; 4]| (a - b) / c - d, columns.each_ref().map(Vec::as_slice));
}
