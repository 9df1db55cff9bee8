//! Targets, and results beside them, that are far more likely a slip than meant.

use crate::graph::{Point, Range, Term};
use crate::math::digits::{plain, short};
use crate::math::normal::{normal_cdf, normal_quantile};
use crate::method::{Concern, Outcome, Question, Warning, greatest_pf};
use crate::study::{Lint, Plan};
use crate::syntax::{Problem, Target};

/// The targets of the codes lie from 0 (ISO 2394, serviceability) to 5.2 (EN 1990, one year).
const LEAST_BETA: f64 = 0.3;
const GREATEST_BETA: f64 = 9.0;
/// A result is absurd beyond this beta, if it also exceeds its target by the second.
const ABSURD_BETA: f64 = 8.0;
const ABSURD_EXCESS: f64 = 4.0;
/// Without a target, a margin looks reversed if it fails wherever all scores lie within this.
const CENTRAL_SCORE: f64 = 1.5;

pub fn absurd_target(plan: &Plan) -> Option<Lint> {
    let target = plan.analysis.target.as_ref()?;
    let message = match plan.settings.target? {
        Target::Beta(beta) if beta > 0.0 && beta < LEAST_BETA => {
            format!("a beta of {0} lets about every second structure fail; `pf = {0}` is probably meant", plain(beta))
        }
        Target::Beta(beta) if beta < 0.0 => {
            format!("a beta of {} lets most structures fail; `beta = {}` is probably meant", plain(beta), plain(-beta))
        }
        Target::Beta(beta) if beta > GREATEST_BETA => {
            format!("no code asks for a beta of {}; `beta = {}` may be meant", plain(beta), short(beta / 10.0, 6))
        }
        Target::Pf(pf) if pf > 0.5 => {
            format!(
                "a pf of {} lets most structures fail; if that is the reliability, write `pf = {}`",
                plain(pf),
                short(1.0 - pf, 6)
            )
        }
        _ => return None,
    };
    Some(Lint { concern: Concern::Implausible, problem: Problem::at(target.span, message) })
}

pub fn reversed_margin<'g>(plan: &Plan, question: &Question<'g>) -> Option<Lint> {
    let (analysis, event) = (plan.analysis, question.failure.filter(|event| event.known().is_none())?);
    if plan.grid.has_rows()
        || analysis.choose.is_some()
        || plan.is_updated()
        || analysis.solve.is_some()
        || analysis.inspect.is_some()
        || analysis.is_conditional
    {
        return None;
    }
    let (inputs, is_strict) =
        (Term::inputs(&[event]), plan.settings.target.is_some_and(|target| greatest_pf(target) < 0.1));
    let is_costly = || Term::walk(&[event]).iter().any(|term| term.known().is_none() && !term.parts().0.has_range());
    let fails_centrally = || {
        let central = inputs.iter().map(|&input| (input, Range::new(-CENTRAL_SCORE, CENTRAL_SCORE))).collect();
        Range::of_all(&[event], &central)[&event].certain() == Some(1.0)
    };
    let fails_at_medians =
        || !is_costly() && Point::new(&[event], inputs.iter().map(|&input| (input, 0.0))).value(event) == Some(1.0);
    let is_reversed =
        (is_strict || plan.default_failure().is_some()) && fails_at_medians() && (is_strict || fails_centrally());
    is_reversed.then(|| {
        let message = "the structure fails with every variable at its median; the margin may be reversed, as in `S - R` for `R - S`";
        Lint { concern: Concern::Implausible, problem: Problem::at(analysis.failure.as_ref().map_or(analysis.name.span, |event| event.span), message) }
    })
}

/// In a sweep, every row must be so.
pub fn absurd_result(outcome: &Outcome) -> Option<Warning> {
    let absurd = ABSURD_BETA.max(ABSURD_EXCESS - normal_quantile(greatest_pf(outcome.target?)));
    let beta = |row: &Outcome| {
        let proved = row.bounds.map(|[_, high]| high).filter(|&high| high < normal_cdf(-absurd) && high > 1e-270);
        row.beta.filter(|beta| beta.is_finite()).or(proved.map(|high| -normal_quantile(high))).unwrap_or(0.0)
    };
    let least = outcome.rows().iter().map(beta).reduce(f64::min).filter(|&least| least > absurd)?;
    let message =
        format!("a beta of {} is far beyond any design; a factor or a unit is probably wrong", short(least, 3));
    Some(Warning::new(Concern::Implausible, message))
}
