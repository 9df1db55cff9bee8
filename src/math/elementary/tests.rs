//! The bounds include the reference's own error, which is up to an ulp.

use std::f64::consts::FRAC_PI_2;

use super::*;
use crate::math::kernel::Kernel;
use crate::math::kernel::checks::{assert_follows, assert_maps_like_at, between, edges, everywhere, within};

#[test]
fn exponentials_follow_libm() {
    assert_follows(Exp, libm::exp, 1, &everywhere());
    assert_follows(ExpM1, libm::expm1, 3, &everywhere());
}

#[test]
fn logarithms_follow_libm() {
    assert_follows(Ln, libm::log, 2, &everywhere());
    assert_follows(Ln1p, libm::log1p, 2, &everywhere());
    assert_follows(Log2, libm::log2, 2, &everywhere());
    assert_follows(Log10, libm::log10, 2, &everywhere());
}

#[test]
fn sine_and_cosine_follow_libm_even_next_to_their_zeros() {
    let quarter_turns = [between(0.0, 100.0), between(0.0, 1e9)].concat();
    let arguments = [everywhere(), quarter_turns.iter().map(|k| k.round() * FRAC_PI_2).collect()].concat();
    assert_follows(Sin, libm::sin, 2, &arguments);
    assert_follows(Cos, libm::cos, 2, &arguments);
}

#[test]
fn landmarks_are_exact() {
    assert_eq!([Exp.at([0.0]), Cos.at([0.0]), Ln.at([1.0])], [1.0, 1.0, 0.0]);
    for n in -1074..=1023 {
        let power = libm::scalbn(1.0, n);
        assert_eq!(Log2.at([power]), f64::from(n));
        assert_eq!(Pow.at([2.0, f64::from(n)]), power);
    }
    for n in -307..=308 {
        assert_eq!(Log10.at([format!("1e{n}").parse().unwrap()]), f64::from(n));
    }
}

#[test]
fn whole_powers_and_square_roots_are_exact_where_representable() {
    for base in -2000..=2000_i64 {
        let powers = (0..54).map_while(|n| base.checked_pow(n).filter(|power| power.unsigned_abs() <= 1 << 53));
        for (n, power) in powers.enumerate() {
            assert_eq!(Pow.at([base as f64, n as f64]), power as f64, "{base}^{n}");
        }
        assert_eq!(Pow.at([(base * base) as f64, 0.5]), base.abs() as f64);
    }
}

#[test]
fn powers_follow_libm_at_every_pair_of_edges() {
    let (bases, exponents): (Vec<_>, Vec<_>) =
        edges().into_iter().flat_map(|x| edges().into_iter().map(move |y| (x, y))).unzip();
    assert_powers_follow_libm(&bases, &exponents);
}

#[test]
fn powers_follow_libm_from_underflow_to_overflow() {
    for bases in [between(0.7, 1.5), between(0.0, 1e3), between(0.0, 1e300)] {
        let exponents: Vec<_> = bases.iter().zip(between(-750.0, 715.0)).map(|(&x, ln)| ln / libm::log(x)).collect();
        assert_powers_follow_libm(&bases, &exponents);
    }
}

#[test]
fn negative_bases_need_whole_exponents() {
    let halves: Vec<_> = between(-40.0, 40.0).iter().map(|y| y.round() / 2.0).collect();
    assert_powers_follow_libm(&between(-9.0, 0.0), &halves);
}

#[test]
fn a_zero_base_is_ordinary() {
    assert!(Pow.is_ordinary([0.0, 3.0]));
}

#[track_caller]
fn assert_powers_follow_libm(bases: &[f64], exponents: &[f64]) {
    for (&x, &y) in bases.iter().zip(exponents) {
        let actual = Pow.at([x, y]);
        let expected = if x.is_nan() || y.is_nan() { f64::NAN } else { libm::pow(x, y) };
        assert!(within(1, actual, expected), "{actual:e} is not {expected:e} at {x:e}^{y:e}");
    }
    assert_maps_like_at(Pow, [bases, exponents]);
}
