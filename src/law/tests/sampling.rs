//! Samples fit their laws.

use super::{law, references};
use crate::graph::{Graph, Term};
use crate::law::{Level, Noise};
use crate::math::simd::Simd;
use crate::method::Sampler;

/// Each event holds as often as its probability says, within five standard errors.
fn assert_frequencies(events: &[(Term, f64)], chunks: u64, what: &str) {
    let sampler = Sampler::new(&events.iter().map(|event| event.0).collect::<Vec<_>>(), 1, Simd::best());
    let (mut scratch, mut counts) = (sampler.scratch(), vec![0.0; events.len()]);
    for chunk in 0..chunks {
        sampler.draw(&mut scratch, chunk, u64::MAX, |event, _, values| counts[event] += values.iter().sum::<f64>());
    }
    for (count, (_, p)) in counts.into_iter().zip(events) {
        let expected = (chunks * Sampler::CHUNK) as f64 * p;
        let allowed = 5.0 * (expected * (1.0 - p)).sqrt() + 0.5;
        assert!((count - expected).abs() < allowed, "{what}: {count} samples where {expected} are due");
    }
}

#[test]
fn every_family_is_sampled_from_its_distribution() {
    for (call, rows) in references() {
        let graph = Graph::default();
        let (law, noise) = (law(&graph, call), Noise { graph: &graph, name: call.into() });
        // A mixture's quantile takes a search.
        let chunks = if call.starts_with("mixture") { 2 } else { 32 };
        for (value, chunks) in [(law.draw(&noise), 32), (law.value_at(Level::Score(noise.normal())), chunks)] {
            let events: Vec<_> = rows.iter().map(|row| (value.at_most(row.x), row.cdf)).collect();
            assert_frequencies(&events, chunks, call);
        }
    }
}

#[test]
fn the_streams_of_different_variables_are_independent() {
    let graph = Graph::default();
    let noises = ["x", "y", "x[1]", "x[2]", "x/1"].map(|name| Noise { graph: &graph, name: name.into() });
    let shares: Vec<_> = noises.iter().flat_map(|noise| [noise.uniform(), noise.normal().normal_cdf()]).collect();
    let mut events = Vec::new();
    for (position, a) in shares.iter().enumerate() {
        for b in &shares[..position] {
            events.extend([0.03, 0.5].map(|p| (a.less(p).and(b.less(p)), p * p)));
            events.push((a.less(0.1).and(b.greater(0.9)), 0.01));
        }
    }
    assert_frequencies(&events, 16, "a pair of streams");
}
