//! Events whose probability needs no method: they hold always or never.

use crate::graph::{Point, Term};
use crate::method::geometry::Space;
use crate::method::{Concern, Estimate, Question, Settings, Undefined, Warning};
use crate::syntax::{Method, OnUndefined};

/// `None` unless the event is not random, or the ranges of its terms decide it.
pub fn settled<'g>(space: &Space<'g>, question: &Question<'g>, settings: &Settings) -> Option<Estimate> {
    if space.event.known().is_some() {
        return Some(not_random(space.event, question, settings.method, settings));
    }
    Some(proved(settings.method, space.ranges[&space.event].certain()?))
}

pub fn proved(method: Method, truth: f64) -> Estimate {
    let how_often = if truth == 0.0 { "impossible" } else { "certain" };
    let message = format!("within the bounds of the variables, failure is {how_often}");
    Estimate::exact(method, truth).with(Warning::new(Concern::Proved, message))
}

pub fn not_random<'g>(event: Term<'g>, question: &Question<'g>, method: Method, settings: &Settings) -> Estimate {
    let reading = settings.on_undefined.map(|reading| f64::from(reading == OnUndefined::Fail));
    let Some(truth) = event.known().filter(|truth| !truth.is_nan()).or(reading) else {
        let source = Undefined::trace(event, &Point::new(&[event], []), &question.variables);
        return Estimate::declined(method, Warning::new(Concern::Undefined, source.to_string()));
    };
    let mut estimate = Estimate::exact(method, truth);
    if question.chance.is_none() {
        estimate.notes.warn(Concern::NotRandom, "the failure event depends on no random variable");
    }
    estimate
}
