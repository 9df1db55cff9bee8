//! A fixed number of samples, drawn in shards. Merging repeats the very additions of one run, and so gives its bits.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::conclude::PlainRun;
use super::run::{conclude_all, next_look, tally_all};
use super::stopping::Stopping;
use super::tally::{Counter, Counts, Tally};
use crate::math::sketch::Sketch;
use crate::method::{Machine, Question, Sampler, Settings};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub number: u64,
    pub count: u64,
}

/// What one shard has drawn for one question.
#[derive(Serialize, Deserialize)]
pub struct Sums {
    chunks: Vec<Counts>,
    sketches: Vec<Sketch>,
}

impl Shard {
    fn of(self, all: u64) -> Range<u64> {
        let end = |number: u64| (u128::from(all) * u128::from(number) / u128::from(self.count)) as u64;
        end(self.number - 1)..end(self.number)
    }
}

/// A shard takes whole chunks.
pub fn draw_shard(questions: &[Question], settings: &Settings, shard: Shard, machine: &Machine) -> Vec<Sums> {
    let samples = settings.samples.unwrap_or(0);
    let chunks = shard.of(samples.div_ceil(Sampler::CHUNK));
    // Plain counts add up in any order, but moments do not.
    let mut tallies: Vec<_> = questions.iter().map(Tally::new).collect();
    tallies.iter_mut().for_each(|tally| tally.chunks = (tally.is_averaged || !tally.outputs.is_empty()).then(Vec::new));
    let (random, mut open): (Vec<_>, Vec<_>) =
        questions.iter().zip(&mut tallies).filter(|row| Stopping::new(row.0, settings).limit > 0).unzip();
    if !open.is_empty() {
        let mut counter = Counter::new(&random, settings.seed, machine);
        let end = samples.min(chunks.end * Sampler::CHUNK);
        counter.count(chunks.start * Sampler::CHUNK..end, &mut open, end);
        counter.hand_over_sketches(&mut open);
    }
    let sums = |tally: Tally| Sums {
        chunks: tally.chunks.unwrap_or(vec![tally.failure]),
        sketches: tally.outputs.into_iter().map(|output| output.1).collect(),
    };
    tallies.into_iter().map(sums).collect()
}

/// With outside solvers, a shard only makes the calls of its own samples.
pub fn call_for_shard(question: &Question, settings: &Settings, shard: Shard, machine: &Machine) {
    let (samples, sampler) =
        (shard.of(settings.samples.unwrap_or(0)), Sampler::new(&question.terms(), settings.seed, machine.simd));
    let mut scratch = sampler.scratch();
    scratch.first_wanted = samples.start;
    for chunk in samples.start / Sampler::CHUNK..samples.end.div_ceil(Sampler::CHUNK) {
        sampler.draw(&mut scratch, chunk, samples.end, |_, _, _| {});
    }
}

/// For each question, the sums of all shards in their order.
pub fn merge_shards(
    questions: &[Question],
    settings: &Settings,
    sums: Vec<Vec<Sums>>,
    machine: &Machine,
) -> Vec<PlainRun> {
    let merged = |(question, shards): (&Question, Vec<Sums>)| {
        let mut tally = Tally { samples: Stopping::new(question, settings).limit, ..Tally::new(question) };
        for Sums { chunks, sketches } in shards {
            let has_event = question.tallied().is_some() || tally.outputs.is_empty();
            for chunk in chunks.chunks(usize::from(has_event) + tally.outputs.len()) {
                let totals = has_event
                    .then_some(&mut tally.failure)
                    .into_iter()
                    .chain(tally.outputs.iter_mut().map(|output| &mut output.0));
                totals.zip(chunk).for_each(|(total, counts)| total.merge(counts));
            }
            tally.outputs.iter_mut().zip(&sketches).for_each(|(output, sketch)| output.1.merge(sketch));
        }
        tally
    };
    let mut tallies: Vec<_> = questions.iter().zip(sums).map(merged).collect();
    // One run would have ended at its first look, had most samples been undefined.
    if tallies.iter().any(|tally| 2 * tally.failure.undefined > next_look(0)) {
        let first = tally_all(
            questions,
            &Settings { samples: Some(next_look(0)).min(settings.samples), ..settings.clone() },
            machine,
        );
        for ((tally, first), question) in tallies.iter_mut().zip(first).zip(questions) {
            if Stopping::new(question, settings).is_mostly_undefined(&first) {
                *tally = first;
            }
        }
    }
    conclude_all(questions, settings, &tallies, machine)
}
