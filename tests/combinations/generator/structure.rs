//! Like members under one load, which may be correlated and share a rare cause of weakness.
//!
//! In the text `R` is the strength that can be observed, `S` the load, and `capacity` what a member carries.

use std::f64::consts::PI;

use super::dice::Dice;
use super::draft::Draft;
use super::family::Family;
use super::law::Law;

pub struct Structure {
    pub members: u32,
    pub failures_needed: u32,
    pub strength: Law,
    pub load: Law,
    pub cause: Option<Cause>,
    /// The correlation of each strength's normal score with one common factor.
    pub member_loading: f64,
    /// That of the load's score with the same factor.
    pub load_loading: f64,
}

#[derive(Clone, Copy)]
pub struct Cause {
    pub probability: f64,
    /// The factor on all strengths.
    pub weakening: f64,
}

impl Structure {
    pub fn draw(dice: &mut Dice, draft: &mut Draft) -> Self {
        let (few, many) = (dice.whole(2, 4), dice.whole(3, 12));
        let (either, some) = (dice.pick(&[few, many]), dice.whole(2, many - 1));
        let (members, failures_needed) = dice.pick(&[(1, 1), (either, 1), (either, either), (many, some)]);
        let (strength_cov, load_cov) = (dice.between(0.05, 0.14), dice.between(0.06, 0.25));
        let (strength, load) = (Law::draw(dice, 300.0, strength_cov, -1.0), Law::draw(dice, 100.0, load_cov, 1.0));
        let cause = Cause { probability: dice.across(1e-8, 1e-2), weakening: f64::from(dice.whole(45, 80)) / 100.0 };
        let cause = dice.chance(0.4).then_some(cause);
        let member_loading = if dice.chance(0.3) { dice.between(0.4, 0.8) } else { 0.0 };
        let is_load_tied = member_loading > 0.0 && (members == 1 || dice.chance(0.4));
        let load_loading = if is_load_tied { dice.sign() * dice.between(0.3, 0.7) } else { 0.0 };

        let structure = Self { members, failures_needed, strength, load, cause, member_loading, load_loading };
        structure.write_failure(dice, draft);
        structure.write_variables(draft);
        if member_loading > 0.0 {
            structure.write_correlation(dice, draft);
        }
        structure
    }

    fn write_failure(&self, dice: &mut Dice, draft: &mut Draft) {
        let (members, needed) = (self.members, self.failures_needed);
        let (system, by_logic, weakest_needed) = match needed {
            _ if members == 1 => ("single", "capacity < S".into(), "capacity".into()),
            1 => ("series", "any(capacity < S)".into(), "min(capacity)".into()),
            _ if needed == members => ("parallel", "all(capacity < S)".into(), "max(capacity)".into()),
            _ => ("k out of n", format!("atleast({needed}, capacity < S)"), format!("sort(capacity)[{needed}]")),
        };
        let style = dice.pick(&["logic", "margin", "count"]);
        let failure = match style {
            "logic" => by_logic,
            "margin" => format!("{weakest_needed} - S < 0"),
            _ if members == 1 => "if(capacity < S, 1, 0) >= 1".into(),
            _ => format!("sum(if(capacity < S, 1, 0)) >= {needed}"),
        };
        draft.analysis.push(format!("failure = \"{failure}\""));
        draft.features.push(format!("{system} ({needed} of {members}) as {style}"));
    }

    fn write_variables(&self, draft: &mut Draft) {
        draft.declare(self.strength_variable(), &self.strength.text, self.members);
        draft.declare("S", &self.load.text, 1);
        draft.features.extend([format!("{} strength", self.strength.kind), format!("{} load", self.load.kind)]);
        if let Some(Cause { probability, weakening }) = self.cause {
            draft.declare("bad", &format!("event({probability:e})"), 1);
            draft.equations.push(format!("R = R0*if(bad, {weakening}, 1)"));
            draft.features.push(format!("cause of {probability:.0e}"));
        }
    }

    fn strength_variable(&self) -> &'static str {
        if self.cause.is_some() { "R0" } else { "R" }
    }

    fn write_correlation(&self, dice: &mut Dice, draft: &mut Draft) {
        let name = self.strength_variable();
        let member = |index| if self.members == 1 { name.into() } else { format!("{name}[{index}]") };
        let mut tied: Vec<_> =
            (1..=self.members).map(|index| (member(index), &self.strength, self.member_loading)).collect();
        if self.load_loading != 0.0 {
            tied.push(("S".into(), &self.load, self.load_loading));
        }
        let kind = match dice.pick(&["pearson", "pearson", "spearman", "normal"]) {
            "pearson" if tied.iter().all(|(_, law, _)| log_spread(law).is_some()) => "pearson",
            "spearman" if tied.iter().all(|(_, law, _)| law.atoms.is_empty()) => "spearman",
            _ => "normal",
        };
        let mut pairs = Vec::new();
        for (index, (name, law, loading)) in tied.iter().enumerate() {
            for (other_name, other_law, other_loading) in &tied[index + 1..] {
                let of_scores = loading * other_loading;
                let coefficient = match kind {
                    "pearson" => pearson(of_scores, [law, other_law].map(|law| log_spread(law).unwrap())),
                    "spearman" => 6.0 / PI * (of_scores / 2.0).asin(),
                    _ => of_scores,
                };
                pairs.push(format!("[\"{name}\", \"{other_name}\", {coefficient:.9}]"));
            }
        }
        draft.correlation = vec![format!("kind = \"{kind}\""), format!("pairs = [{}]", pairs.join(", "))];
        draft.features.push(format!("{kind} correlation"));
    }
}

/// The sigma of a lognormal law. A normal one is the limit of a small sigma.
fn log_spread(law: &Law) -> Option<f64> {
    match law.plain_family()? {
        Family::Normal { .. } => Some(1e-12),
        Family::Lognormal { sigma, .. } => Some(sigma),
        _ => None,
    }
}

/// Of two lognormal variables with these sigmas.
fn pearson(of_scores: f64, [first, second]: [f64; 2]) -> f64 {
    (of_scores * first * second).exp_m1() / ((first * first).exp_m1() * (second * second).exp_m1()).sqrt()
}
