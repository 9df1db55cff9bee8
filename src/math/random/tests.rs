use std::f64::consts::FRAC_1_SQRT_2;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::*;

type Fill = fn(&mut Stream, Simd, &mut [f64]);

/// Small, since the tests judge some hundreds of statistics.
const SIGNIFICANCE: f64 = 1e-5;

#[test]
fn each_lane_is_a_xoshiro_generator() {
    let mut stream = Stream::new(1, 2, 3);
    for lane in 0..LANES {
        let bytes = stream.state.map(|words| words[lane].to_le_bytes());
        let mut reference = Xoshiro256PlusPlus::from_seed(bytes.as_flattened().try_into().unwrap());
        assert!((0..100).all(|_| stream.next(lane) == reference.next_u64()));
    }
}

#[test]
fn the_sequence_depends_on_neither_width_nor_cuts() {
    for fill in [Stream::fill_uniform as Fill, Stream::fill_normal] {
        let expected = draw(fill, Stream::new(4, 5, 6), 100 * GROUP);
        for simd in Simd::available() {
            for groups in [1, 3, 8, 100] {
                let (mut stream, mut values) = (Stream::new(4, 5, 6), vec![0.0; expected.len()]);
                values.chunks_mut(groups * GROUP).for_each(|piece| fill(&mut stream, simd, piece));
                assert_eq!(values, expected);
            }
        }
    }
}

#[test]
#[should_panic(expected = "whole groups")]
fn part_of_a_group_is_refused() {
    draw(Stream::fill_normal, Stream::new(0, 0, 0), LANES);
}

#[test]
fn uniforms_stay_strictly_inside_and_symmetric() {
    assert_eq!([uniform(0), 1.0 - uniform(u64::MAX)], [f64::EPSILON / 2.0; 2]);
    assert!(draw(Stream::fill_uniform, Stream::new(0, 0, 0), 1 << 12).iter().all(|&u| 1.0 - (1.0 - u) == u));
}

#[test]
fn uniforms_fit_their_distribution() {
    let values = draw(Stream::fill_uniform, Stream::new(7, 0, 0), 1 << 20);
    assert_even(values.iter().map(|u| (u * 1000.0) as usize), 1000);
}

#[test]
fn normals_fit_their_distribution() {
    let values = draw(Stream::fill_normal, Stream::new(8, 0, 0), 1 << 20);
    assert_even(values.iter().map(|&z| (cdf(z) * 1000.0) as usize), 1000);
}

#[test]
fn normals_fit_both_tails() {
    let (mut stream, mut block, blocks) = (Stream::new(9, 0, 0), [0.0; 1024], 1 << 15);
    let mut outliers = Vec::new();
    for _ in 0..blocks {
        stream.fill_normal(Simd::best(), &mut block);
        outliers.extend(block.into_iter().filter(|z| z.abs() > 3.0));
    }
    for threshold in [-4.5, -4.0, -3.5, -3.0, 3.0, 3.5, 4.0, 4.5_f64] {
        let observed = outliers.iter().filter(|&z| z / threshold > 1.0).count() as f64;
        let expected = (blocks * block.len()) as f64 * cdf(-threshold.abs());
        assert!((observed - expected).abs() < 4.0 * expected.sqrt(), "{observed} beyond {threshold}, not {expected}");
    }
}

#[test]
fn the_radius_is_right_further_out_than_sampling_can_reach() {
    for bits in (0..64).map(|shift| u64::MAX >> shift) {
        let expected = -2.0 * libm::log(libm::scalbn(bits as f64, -64));
        assert!((squared_radius(bits) - expected).abs() <= 2.0 * f64::EPSILON * expected);
    }
    assert!((9.4..9.5).contains(&squared_radius(0).sqrt()));
}

#[test]
fn normals_of_one_stream_are_independent() {
    let values: Vec<_> = draw(Stream::fill_normal, Stream::new(10, 0, 0), 1 << 18).into_iter().map(cdf).collect();
    for lag in [1, LANES / 2, LANES, GROUP] {
        assert_independent(values.chunks(2 * lag).flat_map(|run| run[..lag].iter().zip(&run[lag..])));
    }
}

#[test]
fn streams_of_neighbouring_seeds_keys_and_chunks_are_independent() {
    let streams = (0..27).map(|n| Stream::new(n % 3, n / 3 % 3, n / 9));
    let draws: Vec<_> = streams.map(|stream| draw(Stream::fill_uniform, stream, 1 << 13)).collect();
    for (index, first) in draws.iter().enumerate() {
        for second in &draws[..index] {
            assert_independent(first.iter().zip(second));
        }
    }
}

#[test]
fn the_first_values_of_consecutive_streams_are_independent() {
    for [seed, key, chunk] in [[1, 0, 0], [0, 1, 0], [0, 0, 1]] {
        let streams = (0..1 << 12).map(|n| Stream::new(n * seed, n * key, n * chunk));
        let draws: Vec<_> = streams.map(|stream| draw(Stream::fill_uniform, stream, GROUP)).collect();
        assert_independent(draws.chunks(2).flat_map(|pair| pair[0].iter().zip(&pair[1])));
    }
}

fn draw(fill: Fill, mut stream: Stream, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    fill(&mut stream, Simd::best(), &mut values);
    values
}

fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// Asserts that pairs of uniform values cover the unit square evenly.
#[track_caller]
fn assert_independent<'a>(pairs: impl Iterator<Item = (&'a f64, &'a f64)>) {
    assert_even(pairs.map(|(u, v)| 16 * (u * 16.0) as usize + (v * 16.0) as usize), 16 * 16);
}

/// Asserts by the chi-squared test that the bins are equally likely, and not suspiciously evenly hit either.
#[track_caller]
fn assert_even(hits: impl Iterator<Item = usize>, bins: usize) {
    let mut counts = vec![0.0; bins];
    hits.for_each(|bin| counts[bin] += 1.0);
    let expected = counts.iter().sum::<f64>() / bins as f64;
    let statistic = counts.iter().map(|count| (count - expected) * (count - expected) / expected).sum();
    let p = ChiSquared::new((bins - 1) as f64).unwrap().cdf(statistic);
    assert!((SIGNIFICANCE..1.0 - SIGNIFICANCE).contains(&p), "chi-squared is {statistic} over {bins} bins");
}
