//! Gumbel's laws, the generalised extreme-value law and the generalised Pareto law (Coles 2001).

use std::f64::consts::PI;
use std::rc::Rc;

use super::arguments::Checked;
use super::derived::Mirrored;
use super::piecewise::unless_certain;
use super::{Arguments, Family, Law, Level, Nature, supported};
use crate::graph::Term;

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

pub fn gumbel<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    largest(given, 1.0)
}

pub fn gumbel_min<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Mirrored(largest(given, -1.0)?)))
}

pub fn gev<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Largest(Stretch::of(given)?)))
}

pub fn pareto<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    Ok(Rc::new(Pareto(Stretch::of(given)?)))
}

/// Gumbel's law for `sign * X`.
fn largest<'g>(given: &Arguments<'g>, sign: f64) -> Checked<Law<'g>> {
    let law = |location, scale| -> Law<'g> { Rc::new(Largest(Stretch { location, scale, shape: None })) };
    if given.has("scale") {
        return Ok(law(sign * given.finite("location")?, given.positive("scale")?));
    }
    let mean = sign * given.finite("mean")?;
    let scale = given.sd(mean)? * (6f64.sqrt() / PI);
    unless_certain(mean, scale, || Ok(law(mean - EULER_GAMMA * scale, scale)))
}

/// `location + scale * (exp(shape * y) - 1) / shape`, of a reduced variate y.
struct Stretch<'g> {
    location: Term<'g>,
    scale: Term<'g>,
    shape: Option<Term<'g>>,
}

impl<'g> Stretch<'g> {
    fn of(given: &Arguments<'g>) -> Checked<Self> {
        Ok(Self {
            location: given.finite("location")?,
            scale: given.positive("scale")?,
            shape: Some(given.finite("shape")?),
        })
    }

    fn value(&self, y: Term<'g>) -> Term<'g> {
        let stretched =
            |shape: Term<'g>| shape.equals(0.0).branch(|| near_zero(shape, y), || (shape * y).exp_m1() / shape);
        self.location + self.scale * self.shape.map_or(y, stretched)
    }

    /// Infinite outside the support.
    fn reduced(&self, x: Term<'g>) -> Term<'g> {
        let w = (x - self.location) / self.scale;
        let shrunk = |shape: Term<'g>| {
            shape.equals(0.0).branch(|| near_zero(-shape, w), || (shape * w).max(-1.0).ln_1p() / shape)
        };
        self.shape.map_or(w, shrunk)
    }

    /// The log density of the value, from that of its reduced variate.
    fn ln_density(&self, y: Term<'g>, reduced: Term<'g>) -> Term<'g> {
        let unstretched = reduced - self.scale.ln();
        supported(y.abs().less(f64::INFINITY), self.shape.map_or(unstretched, |shape| unstretched - shape * y))
    }
}

/// The stretch at zero shape, with the term that gives it the right derivative there.
fn near_zero<'g>(shape: Term<'g>, y: Term<'g>) -> Term<'g> {
    y + shape * y.square().min(f64::MAX) / 2.0
}

struct Largest<'g>(Stretch<'g>);

impl<'g> Family<'g> for Largest<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        Level::LnBelow(-(-self.0.reduced(x)).exp())
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        self.0.value(-(-level.ln_below()).ln())
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        let y = self.0.reduced(x);
        self.0.ln_density(y, -y - (-y).exp())
    }

    fn nature(&self) -> Nature {
        if self.0.shape.is_none() { Nature::Gumbel } else { Nature::Continuous }
    }

    fn moments(&self) -> Option<[Term<'g>; 2]> {
        let Stretch { location, scale, shape } = self.0;
        shape.is_none().then(|| [location + EULER_GAMMA * scale, scale * (PI / 6f64.sqrt())])
    }
}

struct Pareto<'g>(Stretch<'g>);

impl<'g> Family<'g> for Pareto<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        Level::LnAbove(-self.0.reduced(x).max(0.0))
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        self.0.value(-level.ln_above())
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        let y = self.0.reduced(x);
        supported(y.at_least(0.0), self.0.ln_density(y, -y))
    }
}
