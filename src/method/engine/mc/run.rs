//! Draws until each question's stopping rule is met.

use super::conclude::{PlainRun, conclude};
use super::failures::Failures;
use super::stopping::Stopping;
use super::tally::{Counter, Tally};
use crate::method::sampling::trail::Trail;
use crate::method::{Look, Machine, Question, Sampler, Settings};

/// Answers several questions from the same samples. Each stops when it alone would have stopped.
pub fn run(questions: &[Question], settings: &Settings, machine: &Machine) -> Vec<PlainRun> {
    conclude_all(questions, settings, &tally_all(questions, settings, machine), machine)
}

pub(super) fn conclude_all(
    questions: &[Question],
    settings: &Settings,
    tallies: &[Tally],
    machine: &Machine,
) -> Vec<PlainRun> {
    let run = |(question, tally)| conclude(question, settings, &Stopping::new(question, settings), tally, machine.simd);
    questions.iter().zip(tallies).map(run).collect()
}

pub(super) fn tally_all(questions: &[Question], settings: &Settings, machine: &Machine) -> Vec<Tally> {
    let rules: Vec<_> = questions.iter().map(|question| Stopping::new(question, settings)).collect();
    let mut tallies: Vec<_> = questions.iter().map(Tally::new).collect();
    let mut drawn = 0;
    loop {
        let is_open = |row: usize, tally: &Tally| !rules[row].is_finished(tally);
        let (rows, mut open): (Vec<_>, Vec<_>) =
            tallies.iter_mut().enumerate().filter(|(row, tally)| is_open(*row, tally)).unzip();
        if open.is_empty() || machine.is_interrupted() {
            break;
        }
        let mut counter =
            Counter::new(&rows.iter().map(|&row| &questions[row]).collect::<Vec<_>>(), settings.seed, machine);
        while rows.iter().zip(&open).all(|(&row, tally)| is_open(row, tally)) && !machine.is_interrupted() {
            let expected =
                rows.iter().zip(&open).map(|(&row, tally)| rules[row].expected_samples(tally)).max().unwrap_or(0);
            let limit = rows.iter().map(|&row| rules[row].limit).min().unwrap_or(0);
            let end = if settings.wanted_cov().is_some() || drawn == 0 { next_look(drawn).min(limit) } else { limit };
            drawn = counter.count(drawn..end, &mut open, expected);
        }
        counter.hand_over_sketches(&mut open);
    }
    tallies
}

/// How the estimate settles over these samples of an event.
pub fn looks_at(truths: &[f64]) -> Vec<Look> {
    let (mut trail, mut hits) = (Trail::default(), 0);
    for (&truth, samples) in truths.iter().zip(1..) {
        hits += u64::from(truth == 1.0);
        trail.note(samples, hits);
    }
    let failures =
        trail.0.into_iter().map(|(samples, hits)| Failures { samples, total: hits as f64, ..Failures::default() });
    failures.filter(|failures| failures.samples >= 30).filter_map(Failures::look).collect()
}

/// The stopping rule is asked at fixed counts, each a fifth beyond the one before.
pub(super) fn next_look(drawn: u64) -> u64 {
    (drawn + drawn / 5 + 2 * Sampler::CHUNK).next_multiple_of(2 * Sampler::CHUNK)
}
