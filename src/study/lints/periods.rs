//! Periods of loads and targets that do not fit the life.

use rustc_hash::FxHashMap;

use crate::math::digits::{plain, short};
use crate::method::Concern;
use crate::model::{Entry, EntryId};
use crate::study::plan::renewals;
use crate::study::{Lint, Plan};
use crate::syntax::Problem;
use crate::units::Unit;

pub fn unmatched(plan: &Plan) -> Vec<Lint> {
    let (analysis, mut lints) = (plan.analysis, Vec::new());
    let Some((load, period)) = renewals(plan.model, analysis).min_by(|a, b| a.1.total_cmp(&b.1)) else { return lints };
    let (load, length) = (plan.model.entry(load), plain(period));
    let mut lint = |concern, span, message| {
        lints.push(Lint {
            concern,
            problem: Problem::at(span, message).related(load.written.span, "its period is given here"),
        })
    };
    match (plan.life.as_deref(), &analysis.target, &analysis.life) {
        (None, Some(target), _) => {
            let message = format!(
                "`{}` has a period of {length}, and pf is that of one such period; give the target the `period` that it is meant for",
                load.name
            );
            lint(Concern::NoReferencePeriod, target.span, message)
        }
        (Some(checks), _, Some(life)) if checks.step > period * (1.0 + 1e-9) => {
            let message = format!(
                "a `step` of {} skips values of `{}`, whose period is {length}, so pf is too low; leave `step` out",
                plain(checks.step),
                load.name
            );
            lint(Concern::SkippedPeriods, life.span, message)
        }
        (Some(checks), target, life) => {
            let periods: Vec<_> = renewals(plan.model, analysis).map(|(_, period)| period).collect();
            if let Some([start, end]) = checks.unseen(&periods).map(|span| span.map(|at| short(at, 6))) {
                let message = format!(
                    "no check sees the loads that meet from {start} to {end}, so pf is too low; give `life` a `step` that divides every period"
                );
                let concern = if target.is_some() { Concern::SkippedPeriods } else { Concern::Implausible };
                lint(concern, life.as_ref().map_or(analysis.name.span, |life| life.span), message)
            }
        }
        _ => {}
    }
    lints
}

pub fn short_life(plan: &Plan) -> Option<Lint> {
    let (checks, life) = (plan.life.as_deref()?, plan.analysis.life.as_ref()?);
    let [from, to] = checks.whole().map(|count| checks.after(count));
    let period = checks.period.filter(|&period| period > (to - from) * (1.0 + 1e-9))?;
    let message = format!(
        "the target is for a period of {}, but is judged on a life of only {}; a later `to` may be meant",
        plain(period),
        short(to - from, 6)
    );
    Some(Lint { concern: Concern::Implausible, problem: Problem::at(life.span, message) })
}

/// A `life` whose checks are not those that its keys suggest.
pub fn unexpected_checks(plan: &Plan) -> Option<Lint> {
    let (checks, life) = (plan.life.as_deref()?, plan.analysis.life.as_ref()?);
    let (survived, start) = (life.value.survived, checks.after(checks.survived));
    let is_one_step = life.value.step.is_none() && checks.times.len() == 1 && checks.step > 1.0;
    let is_unchanging = || checks.time.is_none() && renewals(plan.model, plan.analysis).next().is_none();
    let message = if plan.analysis.is_conditional && is_one_step && checks.period.is_none() {
        let to = plain(life.value.to);
        format!("`conditional_pf` is taken as that of the whole life of {to}; give `life` the `step` that it holds for")
    } else if !plan.analysis.is_conditional && plan.analysis.failure.is_some() && is_unchanging() {
        "nothing changes during this life, so pf is that of one value of each variable; a load probably lacks its `period`".into()
    } else if survived - start > 1e-6 * checks.step {
        let [survived, start] = [survived, start].map(plain);
        format!(
            "`survived = {survived}` lies between two checks, so survival counts only until {start}; a shorter `step` helps"
        )
    } else {
        return None;
    };
    Some(Lint { concern: Concern::Implausible, problem: Problem::at(life.span, message) })
}

/// A variable whose distribution follows a renewed load is not itself renewed.
pub fn lasting_scatter(plan: &Plan) -> Option<Lint> {
    let model = plan.model;
    let loads: FxHashMap<_, _> = plan.life.iter().flat_map(|_| renewals(model, plan.analysis)).collect();
    // For each entry, a load that it depends on.
    let mut following = FxHashMap::default();
    for id in if loads.is_empty() { Vec::new() } else { plan.used_entries() } {
        let entry = model.entry(id);
        let parent = entry.uses.iter().find_map(|used| following.get(used).copied());
        if let Some(load) = parent.filter(|_| entry.is_variable() && entry.period().is_none()) {
            let message = format!(
                "the distribution of `{}` changes with `{}`, but it keeps its place within that all life long; `period = {}` is probably meant",
                entry.name,
                model.entry(load).name,
                plain(loads[&load])
            );
            return Some(Lint { concern: Concern::Implausible, problem: Problem::at(entry.written.span, message) });
        }
        following.extend(loads.contains_key(&id).then_some(id).or(parent).map(|load| (id, load)));
    }
    None
}

/// A period is read in the unit of the life's time, which the author of another file could not know.
pub fn of_other_files(plan: &Plan) -> Vec<Lint> {
    let (Some(checks), model) = (plan.life.as_deref(), plan.model) else { return Vec::new() };
    let counted_in = unit_of(checks.time.map(|time| model.entry(time)));
    let lint = |(id, period): (EntryId, f64)| {
        let (load, clock) = (model.entry(id), checks.time.and_then(|time| model.clock_beside(id, time)));
        let meant = unit_of(clock);
        let factor = Unit::parse(meant).ok()?.factor_to(&Unit::parse(counted_in).ok()?)?;
        if factor == 1.0 || model.is_own(load) {
            return None;
        }
        let (concern, reason) = match clock {
            Some(clock) => (Concern::SkippedPeriods, format!("its file counts `{}` in {meant}", clock.written.value)),
            None => (Concern::Implausible, "its file has no time of its own, so years are probably meant".into()),
        };
        let message = format!("the period of `{}` is read as {} {counted_in}, but {reason}", load.name, plain(period));
        let place = plan.analysis.life.as_ref().map_or(plan.analysis.name.span, |life| life.span);
        let problem = Problem::at(place, message).related(load.written.span, "its period is given here");
        Some(Lint { concern, problem: problem.help(format!("count this life in {meant}")) })
    };
    renewals(model, plan.analysis).find_map(lint).into_iter().collect()
}

fn unit_of(time: Option<&Entry>) -> &str {
    time.and_then(|time| time.label.unit.as_deref()).unwrap_or("years")
}
