//! A law that is given by one of its quantiles, in place of its mean.

use super::arguments::{Checked, Invalid, require};
use super::{Argument, Arguments, Kind, Law, Level};
use crate::graph::Term;
use crate::math::root::sign_change;

/// A change of the mean only moves these.
const SHIFTING: [&str; 4] = ["normal", "gumbel", "gumbel_min", "uniform"];
/// The means that are tried, to find two that enclose the right one.
const TRIES: i32 = 48;

impl Kind {
    pub fn law<'g>(&self, given: &Arguments<'g>) -> Checked<Law<'g>> {
        if given.has("quantile") { fitted(self, given) } else { (self.build)(given) }
    }
}

fn fitted<'g>(kind: &Kind, given: &Arguments<'g>) -> Checked<Law<'g>> {
    let (level, value) = (given.finite("quantile")?, given.finite("value")?);
    let level = require("quantile", level, level.greater(0.0).and(level.less(1.0)), "lie above 0 and below 1")?;
    let with_mean = |mean: Term<'g>| {
        let others = given.0.iter().filter(|(name, _)| !matches!(*name, "quantile" | "value")).cloned();
        (kind.build)(&Arguments(others.chain([("mean", Argument::Number(mean))]).collect()))
    };
    let quantile = |mean: Term<'g>| Ok(with_mean(mean)?.value_at(Level::Share(level)));
    let (graph, shifts) = (value.graph(), SHIFTING.contains(&kind.name));
    if !shifts && kind.optional.is_empty() {
        given.positive("value")?;
    }
    with_mean(if given.has("cov") && kind.optional.is_empty() {
        let sign = if shifts { value.less(0.0).select(-1.0, 1.0) } else { graph.constant(1.0) };
        let size = value / quantile(sign)?;
        sign * require("value", size, size.greater(0.0), "have the sign of the mean").map_err(|_| impossible())?
    } else if shifts {
        value - quantile(graph.constant(0.0))?
    } else {
        searched(kind, given, &|mean| Ok(quantile(mean)? - value))?
    })
}

/// The mean at which `excess` is zero. A last step of Newton's method gives it its derivatives.
fn searched<'g>(
    kind: &Kind,
    given: &Arguments<'g>,
    excess: &dyn Fn(Term<'g>) -> Checked<Term<'g>>,
) -> Checked<Term<'g>> {
    let known = |name: &'static str, default: f64| match given.number(name) {
        None => Ok(default),
        Some(term) => term.known().ok_or_else(|| Invalid {
            argument: name,
            message: format!(
                "`{name}` must not be random where the mean has to be searched for; `cov` needs no search"
            ),
        }),
    };
    ["quantile", "sd", "cov"].into_iter().try_for_each(|name| known(name, 0.0).map(drop))?;
    ["sd", "cov"].into_iter().filter(|name| given.has(name)).try_for_each(|name| given.not_negative(name).map(drop))?;
    let (value, low, high, graph) =
        (known("value", 0.0)?, known("min", 0.0)?, known("max", 1.0)?, given.finite("value")?.graph());
    // From the value outwards. A bounded law spreads the tries by their odds.
    let place = |step: f64| match (kind.optional.is_empty(), libm::exp(step)) {
        (true, factor) => value * factor,
        (false, factor) => low + (high - low) / (1.0 + (high - value) / (value - low) / factor),
    };
    let at = |mean: f64| excess(graph.constant(mean)).ok().and_then(Term::known).unwrap_or(f64::NAN);
    let encloses = |number: i32| {
        let (side, distance) = (if number % 2 == 0 { -0.25 } else { 0.25 }, f64::from(number / 2));
        let ends = [distance, distance + 1.0].map(|distance| place(side * distance));
        (at(ends[0]) * at(ends[1]) <= 0.0).then_some(ends)
    };
    let [a, b] = (0..TRIES).find_map(encloses).ok_or_else(impossible)?;
    let mean = sign_change(at, a, b, 1e-10 * (b - a).abs()).ok_or_else(impossible)?;
    let step = 1e-5 * (b - a);
    Ok(mean - excess(graph.constant(mean))? * (2.0 * step / (at(mean + step) - at(mean - step))))
}

fn impossible() -> Invalid {
    Invalid { argument: "value", message: "no mean gives this `value` at this `quantile` with this scatter".into() }
}
