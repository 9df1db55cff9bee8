//! The mean-value first-order second-moment method (Cornell 1969): beta is the margin's mean over its standard
//! deviation, both from its tangent at the variables' means.

use super::certain;
use crate::graph::{Op, Term};
use crate::law::{Nature, Variable};
use crate::math::normal::normal_cdf;
use crate::math::vector::norm;
use crate::method::geometry::Space;
use crate::method::{Concern, Error, Estimate, Question, Settings, Undefined, Warning};
use crate::syntax::Method;

/// The margin at the variables' means.
pub struct Tangent<'g> {
    /// Of the margin.
    space: Space<'g>,
    slopes: Vec<Term<'g>>,
    mean: f64,
    sd: f64,
    /// The margin is linear and its variables are normal.
    pub is_exact: bool,
}

/// The variables must be lowered as `mean + sd * score`.
pub fn estimate<'g>(question: &Question<'g>, event: Term<'g>, settings: &Settings) -> (Estimate, Option<Tangent<'g>>) {
    if event.known().is_some() {
        return (Estimate { evaluations: 1, ..certain::not_random(event, question, Method::Fosm, settings) }, None);
    }
    let mut estimate = Estimate { evaluations: 1, ..Estimate::by(Method::Fosm) };
    let tangent = match margin_of(event).and_then(|margin| Tangent::of(question, margin)) {
        Ok(tangent) => tangent,
        Err(reason) => return (estimate.with(reason), None),
    };
    let beta = tangent.mean / tangent.sd;
    (estimate.pf, estimate.beta, estimate.error) = (Some(normal_cdf(-beta)), Some(beta), Error::Approximate(None));
    if !tangent.is_exact {
        let message = "FOSM takes the margin as linear and the variables as normal. They are not, so pf may be wrong by orders of magnitude; use `form` or `auto`";
        estimate.notes.warn(Concern::MomentsOnly, message);
    }
    if has_branches(tangent.space.event) {
        let message =
            "the margin has branches, and FOSM sees only the one that holds at the means; use `form` or `auto`";
        estimate.notes.warn(Concern::Jump, message);
    }
    (estimate, Some(tangent))
}

impl<'g> Tangent<'g> {
    fn of(question: &Question<'g>, margin: Term<'g>) -> Result<Self, Warning> {
        let space = Space::new(margin, &[]);
        let values: Vec<_> = question.variables.iter().map(|variable| variable.value).collect();
        let mut means = question.variables.iter().zip(at_means(&space, &values));
        if let Some((variable, _)) =
            means.find(|(variable, mean)| !mean.is_finite() && space.depends_on(variable.value))
        {
            return Err(unfit(&format!("FOSM needs moments, but `{}` has no finite variance", variable.name)));
        }
        let slopes = margin.gradient(&space.axes);
        let (mean, sd) = (at_means(&space, &[margin])[0], norm(&at_means(&space, &slopes)));
        if mean.is_nan() {
            let point = space.point(&[margin], &vec![0.0; space.dimension()]);
            let source = Undefined::trace(margin, &point, &question.variables);
            return Err(Warning::new(Concern::Undefined, format!("at the variables' means {source}")));
        }
        if !(sd > 0.0 && sd.is_finite() && mean.is_finite()) {
            return Err(unfit("the margin has no usable slope at the variables' means"));
        }
        let is_skewed =
            |variable: &Variable<'g>| variable.law.nature() != Nature::Normal && space.depends_on(variable.value);
        let is_exact = !question.variables.iter().any(is_skewed) && slopes.iter().all(|slope| slope.known().is_some());
        Ok(Self { space, slopes, mean, sd, is_exact })
    }

    /// The derivative of mean/sd by each parameter, with that of sd taken along the gradient's own direction.
    pub fn sensitivities(&self, parameters: &[(String, Term<'g>)]) -> Vec<(String, f64)> {
        let &Self { ref space, ref slopes, mean, sd, .. } = self;
        let margin = space.event;
        let parts = slopes.iter().zip(at_means(space, slopes));
        let turned = parts.fold(margin.graph().constant(0.0), |sum, (&slope, value)| sum + slope * (value / sd));
        let (names, handles): (Vec<_>, Vec<_>) =
            parameters.iter().filter(|(_, handle)| space.depends_on(*handle)).cloned().unzip();
        names.into_iter().zip(at_means(space, &((margin - turned * (mean / sd)) / sd).gradient(&handles))).collect()
    }
}

fn margin_of(event: Term<'_>) -> Result<Term<'_>, Warning> {
    let (op, x) = event.parts();
    match op {
        Op::Less | Op::LessOrEqual if !event.is_part_of_a_law() => Ok(x[0] - x[1]),
        Op::Not => margin_of(x[0]).map(|margin| -margin),
        _ => Err(unfit("FOSM needs a failure event that is one comparison")),
    }
}

fn at_means<'g>(space: &Space<'g>, terms: &[Term<'g>]) -> Vec<f64> {
    let point = space.point(terms, &vec![0.0; space.dimension()]);
    terms.iter().map(|&term| point.value(term).unwrap_or(f64::NAN)).collect()
}

fn has_branches(margin: Term) -> bool {
    let is_switch = |op: Op| matches!(op, Op::Min | Op::Max | Op::Abs | Op::If) || op.is_step();
    Term::walk(&[margin])
        .iter()
        .any(|term| term.known().is_none() && !term.is_part_of_a_law() && is_switch(term.parts().0))
}

fn unfit(reason: &str) -> Warning {
    Warning::new(Concern::Unfit, format!("{reason}; use `form` or `auto`"))
}
