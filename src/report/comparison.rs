//! Two versions of a model, side by side.

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::figures::{self, MISSING};
use super::layout::{one_line, table};
use super::phrases::{counted, document};
use super::{Assessment, LibraryComparison, ModelChange, cases, life, planning};
use crate::math::digits::{decimals, short, significant, supported};
use crate::math::normal::{normal_pdf, normal_quantile};
use crate::method::{Description, Outcome, Status};
use crate::study::diff::{Basis, Change, Effect};

/// Of one side of a change, in characters.
const WIDTH: usize = 100;
const SHOWN_OUTPUTS: usize = 8;

/// What an edit has changed in a model, and in its results.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// That of the new model's file.
    pub(crate) name: String,
    pub(crate) changes: Vec<Change>,
    pub(crate) effects: Vec<Effect>,
}

impl Comparison {
    /// That of the new model's results.
    pub fn assessment(&self) -> Assessment {
        self.effects
            .iter()
            .filter_map(|effect| effect.new.as_ref())
            .map(Assessment::of)
            .max()
            .unwrap_or(Assessment::Accepted)
    }

    /// A summary for people.
    pub fn to_text(&self) -> String {
        let changes = match self.changes.iter().flat_map(change_rows).collect::<Vec<_>>() {
            rows if rows.is_empty() => "The models are the same.\n".into(),
            rows => format!("Changes\n{}", table(2, &rows)),
        };
        [changes, self.effects_as_text()].join("\n").trim_end().to_owned() + "\n"
    }

    pub(super) fn effects_as_text(&self) -> String {
        let is_case = |effect: &Effect| effect.new.as_ref().is_some_and(|row| row.id.is_some());
        let (same, shown): (Vec<_>, Vec<_>) =
            self.effects.iter().partition(|effect| is_case(effect) && !effect.has_moved());
        let same = (!same.is_empty()).then(|| format!("The result is the same for {}.\n", counted(same.len(), "case")));
        let blocks: Vec<_> = shown.into_iter().map(effect_text).chain(same).collect();
        blocks.join("\n")
    }

    /// The changes, and each analysis or row of a sweep before and after.
    pub fn to_json(&self) -> String {
        document(self.as_json())
    }

    /// A comment for a pull request, with the changed verdicts first.
    pub fn to_markdown(&self) -> String {
        let models = [(self.name.clone(), (ModelChange::Changed, Ok(self.clone())))].into();
        LibraryComparison { models, ..LibraryComparison::default() }.to_markdown()
    }

    pub(super) fn as_json(&self) -> Value {
        json!({ "changes": self.changes, "effects": self.effects.iter().map(effect_json).collect::<Vec<_>>() })
    }
}

pub fn subject(Change { kind, name, key, .. }: &Change) -> String {
    let key = key.as_ref().map(|key| format!(".{key}")).unwrap_or_default();
    one_line(&format!("{} {name}{key}", json!(kind).as_str().unwrap_or_default()))
}

/// The old and the new text, each cut to where they first differ.
pub fn excerpts(change: &Change) -> [Option<String>; 2] {
    let [old, new] = [&change.old, &change.new].map(|side| side.as_deref().map(one_line));
    let pairs = old.iter().flat_map(|old| old.chars()).zip(new.iter().flat_map(|new| new.chars()));
    let same = pairs.take_while(|(a, b)| a == b).count();
    [&old, &new].map(|side| side.as_ref().map(|text| excerpt(text, same)))
}

/// The old beta and the new, with the digits that their errors support.
pub fn betas(effect: &Effect) -> [Option<String>; 2] {
    let (sides, pfs) = ([&effect.old, &effect.new], effect.probabilities());
    [0, 1].map(|side| {
        let outcome = sides[side].as_ref()?;
        Some(
            pfs[side]
                .filter(|_| effect.ratio.is_some())
                .map_or_else(|| figures::beta(outcome), |pf| rounded_beta(outcome, pf, effect.covs()[side])),
        )
    })
}

fn change_rows(change: &Change) -> Vec<Vec<String>> {
    let subject = subject(change);
    let row = |mark: &str, subject: &str, text: String| vec![mark.to_owned(), subject.to_owned(), text];
    match excerpts(change).into() {
        (Some(old), Some(new)) if old.len() + new.len() < WIDTH / 2 => {
            vec![row("~", &subject, format!("{old} → {new}"))]
        }
        (Some(old), Some(new)) => vec![row("~", &subject, format!("  {old}")), row("", "", format!("→ {new}"))],
        (Some(old), None) => vec![row("-", &subject, old)],
        (None, new) => vec![row("+", &subject, new.unwrap_or_default())],
    }
}

/// A long text is cut so that the character at `focus` shows.
fn excerpt(text: &str, focus: usize) -> String {
    let start = if focus < WIDTH * 3 / 4 { 0 } else { focus - WIDTH / 4 };
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    let middle: String = text.chars().skip(start).take(WIDTH).collect();
    format!("{}{middle}{}", dots(start > 0), dots(text.chars().count() > start + WIDTH))
}

/// The change of pf as a share of the old, and that of beta, each with its standard error.
fn differences(effect: &Effect) -> Option<[[f64; 2]; 2]> {
    let (ratio, [old, new], covs) = (effect.ratio?, effect.probabilities(), effect.covs());
    let [[before, old_slope], [after, new_slope]] = [old?, new?].map(beta_and_slope);
    // One ratio is another change of beta at another pf, so the old pf's error counts too.
    let of_beta = match effect.basis {
        Basis::SeparateRuns => libm::hypot(covs[0] * old_slope, covs[1] * new_slope),
        _ => libm::hypot(covs[0] * (new_slope - old_slope), ratio.error * new_slope),
    };
    Some([[libm::expm1(ratio.ln), libm::exp(ratio.ln) * ratio.error], [after - before, of_beta]])
}

/// Beta, and how fast it falls with ln pf.
fn beta_and_slope(pf: f64) -> [f64; 2] {
    let beta = 0.0 - normal_quantile(pf);
    [beta, pf / normal_pdf(beta)]
}

fn effect_text(effect: &Effect) -> String {
    let sides = [&effect.old, &effect.new];
    let remark = match (sides, effect.basis) {
        ([None, _], _) => ": new",
        ([_, None], _) => ": removed",
        (_, Basis::Unchanged) => ": the failure event is unchanged",
        (_, Basis::CommonRandomNumbers) => ": by common random numbers",
        _ if effect.ratio.is_some_and(|ratio| ratio.error > 0.0) => ": by separate runs",
        _ => "",
    };
    let mut rows = Vec::new();
    let mut row = |name: &str, texts: [Option<String>; 2], change: Option<String>| {
        if texts.iter().flatten().any(|text| text != MISSING) {
            let [old, new] = texts.map(|text| text.unwrap_or(MISSING.into()));
            rows.push(vec![name.to_owned(), old, "→".into(), new, change.unwrap_or_default()]);
        }
    };
    let each = |text: &dyn Fn(&Outcome) -> Option<String>| sides.map(|side| side.as_ref().and_then(text));
    let in_units = |name: &str, mut texts: [Option<String>; 2]| {
        for (text, units) in texts.iter_mut().zip(&effect.units) {
            text.iter_mut().zip(units.get(name)).for_each(|(text, unit)| *text += &format!(" {}", one_line(unit)));
        }
        texts
    };
    if sides.into_iter().flatten().any(|side| side.status != Status::Ok) {
        row("status", each(&|side| Some(figures::status(side.status).into())), None);
    }
    match (effect.probabilities(), differences(effect)) {
        (pfs, Some([of_pf, of_beta])) => {
            let of_pf = if (-0.9..9.0).contains(&of_pf[0]) {
                signed(of_pf.map(|x| 100.0 * x), " %")
            } else {
                let factor = effect.ratio.map_or(f64::NAN, |ratio| libm::exp(ratio.ln));
                format!("× {}", supported(factor, of_pf[1].max(factor / 300.0)))
            };
            let texts = |text: fn(&Outcome, f64, f64) -> String| {
                [0, 1].map(|side| Some(text(sides[side].as_ref()?, pfs[side]?, effect.covs()[side])))
            };
            row("pf", texts(rounded_pf), Some(of_pf));
            row("beta", texts(rounded_beta), Some(signed(of_beta, "")));
        }
        _ => {
            row("pf", each(&|side| Some(figures::pf(side))), None);
            row("beta", each(&|side| Some(figures::beta(side))), None);
        }
    }
    for name in sides.into_iter().flatten().flat_map(|side| side.solution.keys()).collect::<IndexSet<_>>() {
        row(
            "solution",
            in_units(name, each(&|side| Some(format!("{name} = {}", figures::solution(side, name)?)))),
            None,
        );
    }
    row("period", each(&|side| side.period.as_ref().map(|period| life::duration(period.length, &period.unit))), None);
    row("target holds", each(&life::end), None);
    row("chosen", each(&cases::chosen), None);
    row("governing", each(&cases::governing), None);
    row("cost", each(&planning::cost), None);
    row("inspections", each(&planning::inspections), None);
    row("target", each(&figures::verdict), None);
    let outputs: IndexMap<_, _> = sides.into_iter().flatten().flat_map(|side| &side.outputs).collect();
    for (&name, description) in outputs.iter().take(SHOWN_OUTPUTS) {
        let label = if let Description::Fixed { .. } = description { name.clone() } else { format!("mean of {name}") };
        row(&label, in_units(name, each(&|side| side.outputs.get(name).map(mean))), None);
    }
    let place = sides.into_iter().flatten().next().map(figures::place).unwrap_or_default();
    let warnings = ["old", "new"].into_iter().zip(sides).flat_map(|(which, side)| {
        side.iter()
            .flat_map(|side| &side.warnings)
            .map(move |warning| format!("  warning ({which}): {}\n", warning.message))
    });
    format!(
        "Analysis {}{place}{remark}\n{}{}",
        one_line(&effect.analysis),
        table(2, &rows),
        warnings.collect::<String>()
    )
}

fn rounded_pf(outcome: &Outcome, pf: f64, cov: f64) -> String {
    figures::judged_pf(outcome, pf, if cov > 0.0 { supported(pf, pf * cov) } else { significant(pf, 3) })
}

fn rounded_beta(outcome: &Outcome, pf: f64, cov: f64) -> String {
    let [beta, slope] = beta_and_slope(pf);
    figures::judged_beta(outcome, beta, if cov > 0.0 { supported(beta, slope * cov) } else { decimals(beta, 3) })
}

fn mean(description: &Description) -> String {
    match description {
        Description::Fixed { value } => short(*value, 6),
        Description::Random(summary) => figures::moments(summary)[0].clone(),
    }
}

fn signed([change, error]: [f64; 2], unit: &str) -> String {
    let sign = if change > 0.0 { "+" } else { "" };
    if error > 0.0 && error.is_finite() {
        format!("{sign}{}{unit} ± {}{unit}", supported(change, error), short(1.96 * error, 1))
    } else {
        format!("{sign}{}{unit}", short(change, 3))
    }
}

fn effect_json(effect: &Effect) -> Value {
    let [old, new] = effect.probabilities();
    let side = |outcome: &Option<Outcome>, pf: Option<f64>| {
        outcome
            .as_ref()
            .map(|outcome| json!({ "pf": pf, "beta": pf.map(|pf| 0.0 - normal_quantile(pf)), "run": outcome }))
    };
    let interval = effect.ratio.map(|ratio| [-1.96, 1.96].map(|reach| libm::exp(ratio.ln + reach * ratio.error)));
    json!({
        "analysis": effect.analysis,
        "id": effect.new.as_ref().or(effect.old.as_ref()).and_then(|outcome| outcome.id.as_ref()),
    "at": effect.new.as_ref().or(effect.old.as_ref()).map(|outcome| &outcome.at),
        "basis": effect.basis,
        "pf_ratio": effect.ratio.map(|ratio| libm::exp(ratio.ln)),
        "pf_ratio_ci95": interval,
        "beta_change": differences(effect).map(|[_, of_beta]| of_beta[0]),
        "old": side(&effect.old, old),
        "new": side(&effect.new, new),
    })
}
