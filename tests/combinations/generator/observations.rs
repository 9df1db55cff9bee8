//! The kinds of `given`. All observations of a problem are made on one hidden truth, so that they agree.

use super::dice::Dice;
use super::draft::Draft;
use super::exact::Evidence;
use super::law::Law;
use super::likelihood::{Likelihood, edges_around};
use super::numerics::{bell, short};
use super::structure::Structure;

/// Gives the event's text, and its likelihood.
type Observe = fn(&mut Dice, &mut Draft, &Subject) -> (String, Likelihood);

#[derive(Clone, Copy, PartialEq)]
enum Of {
    Load,
    /// The first member, or each.
    Members,
    /// The first member, or the load.
    Either,
    Cause,
    Nothing,
}

const KINDS: [(&str, Of, Observe); 12] = [
    ("proof load", Of::Members, proof_load),
    ("nothing found", Of::Members, nothing_found),
    ("added error", Of::Either, added_error),
    ("multiplied error", Of::Either, multiplied_error),
    ("many readings", Of::Either, many_readings),
    ("exact reading", Of::Either, exact_reading),
    ("rounded reading", Of::Either, rounded_reading),
    ("gauge at its stop", Of::Load, gauge_at_stop),
    ("count", Of::Either, count),
    ("discrete state", Of::Cause, discrete_state),
    ("irrelevant reading", Of::Nothing, added_error),
    ("two peaks", Of::Either, two_peaks),
];

/// The quantity that is observed.
#[derive(Clone, Copy)]
struct Subject {
    name: &'static str,
    /// Above 1 for an array, each element of which is observed.
    count: u32,
    truth: f64,
    spread: f64,
    is_on_atom: bool,
}

impl Subject {
    fn new(name: &'static str, law: &Law, score: f64, factor: f64) -> Self {
        let value = law.value(score);
        let is_on_atom = law.atoms.iter().any(|&(atom, _)| atom == value);
        Self { name, count: 1, truth: factor * value, spread: law.spread, is_on_atom }
    }
}

pub fn observe(dice: &mut Dice, draft: &mut Draft, structure: &Structure) -> Evidence {
    let mut kinds: Vec<_> = (0..dice.weighted(&[(4, 0), (10, 1), (4, 2), (2, 3)])).map(|_| dice.pick(&KINDS)).collect();
    kinds.sort_by_key(|&(name, ..)| name);
    kinds.dedup_by_key(|&mut (name, ..)| name);

    let is_gauge_at_stop = kinds.iter().any(|&(_, of, _)| of == Of::Load);
    let load_score = if is_gauge_at_stop { dice.between(1.0, 7.5) } else { dice.normal() };
    let load = Subject::new("S", &structure.load, load_score, 1.0);
    let present_cause = structure.cause.filter(|_| dice.chance(0.35));
    let weakening = present_cause.map_or(1.0, |cause| cause.weakening);
    let first_name = if structure.members == 1 { "R" } else { "R[1]" };
    let first = Subject::new(first_name, &structure.strength, 1.2 * dice.normal(), weakening);

    let mut evidence = Evidence::none();
    for (kind, of, observe) in kinds {
        let (subject, likelihoods) = match of {
            Of::Cause if structure.cause.is_some() => {
                evidence.on_cause = alarm(dice, draft, present_cause.is_some());
                continue;
            }
            Of::Nothing => {
                draft.declare("other", "normal(40, 5)", 1);
                (Subject { name: "other", count: 1, truth: 44.0, spread: 5.0, is_on_atom: false }, &mut Vec::new())
            }
            Of::Load => (load, &mut evidence.on_load),
            Of::Either if dice.chance(0.35) => (load, &mut evidence.on_load),
            Of::Members if dice.chance(0.5) => {
                (Subject { name: "R", count: structure.members, ..first }, &mut evidence.on_each_member)
            }
            _ => (first, &mut evidence.on_first_member),
        };
        let (event, likelihood) = observe(dice, draft, &subject);
        likelihoods.push(likelihood);
        draft.given.push(event);
        draft.features.push(format!("{kind} of {}", subject.name));
    }
    evidence
}

fn for_each_element(subject: &Subject, event: String) -> String {
    if subject.count == 1 { event } else { format!("all({event})") }
}

fn proof_load(dice: &mut Dice, _: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let limit = short(subject.truth - subject.spread * dice.between(0.1, 2.5));
    (for_each_element(subject, format!("{} > {limit}", subject.name)), Likelihood::above(limit))
}

fn nothing_found(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let mean = short(subject.truth - subject.spread * dice.between(0.3, 2.5));
    let sd = short(subject.spread * dice.across(0.2, 1.5));
    let limit = draft.declare_for_observation("detectable", &format!("normal({mean}, {sd})"), subject.count);
    (for_each_element(subject, format!("{} > {limit}", subject.name)), Likelihood::above_normal(mean, sd))
}

fn added_error(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let sd = short(subject.spread * dice.across(0.1, 1.5));
    let reading = short(subject.truth + sd * dice.normal());
    let error = draft.declare_for_observation("error", &format!("normal(0, {sd})"), 1);
    (format!("{} + {error} == {reading}", subject.name), Likelihood::near(reading, sd))
}

fn multiplied_error(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let sigma = dice.across(0.02, 0.2);
    let reading = short(subject.truth * (sigma * dice.normal()).exp());
    let factor = draft.declare_for_observation("factor", &format!("lognormal(median=1, sigma={sigma})"), 1);
    // The reading is lognormal about x. Its density has a divisor, but that is the reading and not x.
    let density = move |x: f64| if x > 0.0 { bell((reading / x).ln() / sigma) } else { 0.0 };
    let edges = edges_around(reading.ln(), sigma).map(f64::exp);
    (format!("{}*{factor} == {reading}", subject.name), Likelihood::curve(edges, density))
}

fn many_readings(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let (count, sd) = (dice.whole(3, 30), short(subject.spread * dice.across(0.3, 2.0)));
    let readings: Vec<_> = (0..count).map(|_| short(subject.truth + sd * dice.normal())).collect();
    let errors = draft.declare_for_observation("errors", &format!("normal(0, {sd})"), count);
    let mean = readings.iter().sum::<f64>() / f64::from(count);
    (format!("all({} + {errors} == {readings:?})", subject.name), Likelihood::near(mean, sd / f64::from(count).sqrt()))
}

fn exact_reading(
    _: &mut Dice,
    _: &mut Draft,
    &Subject { name, truth, is_on_atom, .. }: &Subject,
) -> (String, Likelihood) {
    if is_on_atom {
        // An ordinary event, beside which a density counts for nothing.
        let on_atom = Likelihood::curve([], move |x| f64::from(x == truth));
        (format!("{name} == {truth}"), on_atom)
    } else {
        (format!("{name} == {}", short(truth)), Likelihood::Spike(short(truth)))
    }
}

fn rounded_reading(dice: &mut Dice, _: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let step = dice.pick(&[1.0, 5.0, 10.0, 25.0]);
    let reading = step * (subject.truth / step).round();
    let event = format!("{step}*round({}/{step}) == {reading}", subject.name);
    (event, Likelihood::between(reading - step / 2.0, reading + step / 2.0))
}

fn gauge_at_stop(dice: &mut Dice, _: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let stop = short(subject.truth - subject.spread * dice.between(0.05, 0.4));
    (format!("min({}, {stop}) == {stop}", subject.name), Likelihood::above(stop))
}

fn count(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let (seen, usual) = (dice.whole(0, 8), short(subject.truth));
    let rate = short(f64::from(seen) + dice.between(0.3, 1.5));
    let law = format!("poisson(mean={rate}*({}/{usual})^4)", subject.name);
    let counted = draft.declare_for_observation("counted", &law, 1);
    let mass = move |x: f64| {
        let mean = rate * (x / usual).powi(4);
        mean.powi(seen as i32) * (-mean).exp()
    };
    (format!("{counted} == {seen}"), Likelihood::curve(edges_around(usual, usual / 15.0), mass))
}

/// A test that the stronger members pass more often.
fn discrete_state(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let (mean, sd) = (short(subject.truth + subject.spread * dice.normal()), short(subject.spread));
    let law = format!("bernoulli(Phi(({} - {mean})/{sd}))", subject.name);
    let passed = draft.declare_for_observation("passed", &law, 1);
    (format!("{passed} == 1"), Likelihood::above_normal(mean, sd))
}

/// A discrete state that tells of the rare cause itself. Gives its likelihood without the cause, and with it.
fn alarm(dice: &mut Dice, draft: &mut Draft, rings: bool) -> [f64; 2] {
    let (falsely, rightly) = (dice.across(1e-5, 0.05), dice.between(0.6, 0.99));
    let alarm = draft.declare_for_observation("alarm", &format!("bernoulli(if(bad, {rightly}, {falsely:e}))"), 1);
    draft.given.push(format!("{alarm} == {}", u8::from(rings)));
    draft.features.push("discrete state of bad".into());
    if rings { [falsely, rightly] } else { [1.0 - falsely, 1.0 - rightly] }
}

fn two_peaks(dice: &mut Dice, draft: &mut Draft, subject: &Subject) -> (String, Likelihood) {
    let gap = subject.spread * dice.between(0.6, 2.0);
    let width = gap * dice.across(0.03, 0.2);
    let (centre, reading, sd) = (short(subject.truth + dice.sign() * gap), short(gap * gap), short(2.0 * gap * width));
    let error = draft.declare_for_observation("error", &format!("normal(0, {sd})"), 1);
    let edges = edges_around(centre - gap, width).chain(edges_around(centre + gap, width));
    let density = move |x: f64| bell(((x - centre).powi(2) - reading) / sd);
    (format!("({} - {centre})^2 + {error} == {reading}", subject.name), Likelihood::curve(edges, density))
}
