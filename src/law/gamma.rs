//! The gamma and chi-squared laws.

use std::rc::Rc;

use super::arguments::Checked;
use super::piecewise::unless_certain;
use super::{Arguments, Family, Law, Level, Noise, supported, with_limit};
use crate::graph::{Op, Term};

pub fn gamma<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    if given.has("shape") {
        return Ok(Rc::new(Gamma { scale: given.positive("scale")?, shape: given.positive("shape")? }));
    }
    let mean = given.positive("mean")?;
    let cov = given.cov(mean)?;
    unless_certain(mean, cov, || Ok(Rc::new(Gamma { scale: mean * cov.square(), shape: 1.0 / cov.square() })))
}

pub fn chi_squared<'g>(given: &Arguments<'g>) -> Checked<Law<'g>> {
    let dof = given.positive("dof")?;
    Ok(Rc::new(Gamma { scale: dof.graph().constant(2.0), shape: dof / 2.0 }))
}

struct Gamma<'g> {
    scale: Term<'g>,
    shape: Term<'g>,
}

impl<'g> Gamma<'g> {
    fn of_logarithm(&self, op: Op, argument: Term<'g>) -> Term<'g> {
        argument.graph().apply(op, &[self.shape, argument])
    }
}

impl<'g> Family<'g> for Gamma<'g> {
    fn level_at(&self, x: Term<'g>) -> Level<'g> {
        Level::Score(self.of_logarithm(Op::LogGammaScore, (x.max(0.0) / self.scale).ln()))
    }

    fn value_at(&self, level: Level<'g>) -> Term<'g> {
        self.scale * self.of_logarithm(Op::LogGammaQuantile, level.score()).exp()
    }

    fn ln_density(&self, x: Term<'g>) -> Term<'g> {
        let y = (x / self.scale).clamp(f64::MIN_POSITIVE, f64::MAX).ln();
        let ln_density = self.of_logarithm(Op::LogGammaLnDensity, y) - y - self.scale.ln();
        supported(x.at_least(0.0), with_limit(x.equals(0.0), self.shape - 1.0, ln_density))
    }

    fn draw(&self, noise: &Noise<'g>) -> Term<'g> {
        self.value_at(Level::Score(noise.normal()))
    }

    fn moments(&self) -> Option<[Term<'g>; 2]> {
        Some([self.scale * self.shape, self.scale * self.shape.sqrt()])
    }

    fn refitted(&self, moments: Arguments<'g>) -> Option<Checked<Law<'g>>> {
        Some(gamma(&moments))
    }
}
