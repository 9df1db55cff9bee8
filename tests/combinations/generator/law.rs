//! The law of a strength or a load: weighted continuous parts, and point masses.

use super::dice::Dice;
use super::family::{FAMILIES, Family};
use super::numerics::{first_where, mass_between, score_of, short};

pub struct Law {
    pub kind: &'static str,
    pub text: String,
    /// Roughly the standard deviation of the bulk.
    pub spread: f64,
    /// Values and their probabilities.
    pub atoms: Vec<(f64, f64)>,
    /// Between two of these the density is smooth and changes little.
    pub edges: Vec<f64>,
    parts: Vec<Part>,
}

struct Part {
    family: Family,
    /// The family's density is multiplied by this.
    weight: f64,
    /// The scores of the family between which it is kept.
    kept: [f64; 2],
}

const WHOLE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Out to a probability of 1e-33, since a rare failure may come on top of rare evidence.
fn edge_scores() -> impl Iterator<Item = f64> {
    (-24..=24).map(|step| f64::from(step) / 2.0)
}

/// Its odd fraction keeps a point mass off the limits of observations, where rounding would decide.
fn atom_near(value: f64) -> f64 {
    short(value.round() + 0.37)
}

impl Law {
    /// `danger` is −1 for a strength and 1 for a load: the side on which rare parts lie.
    pub fn draw(dice: &mut Dice, mean: f64, cov: f64, danger: f64) -> Self {
        let name = dice.pick(&FAMILIES);
        let (family, text) = Family::named(name, mean, cov);
        let kind = dice.weighted(&[(12, name), (2, "mixture"), (2, "point mass"), (2, "truncated"), (1, "discrete")]);
        let outlier = mean * (danger * cov * dice.between(2.0, 5.0)).exp();
        let whole = |family, weight| Part { family, weight, kept: WHOLE };
        let mixture =
            |other: &str, share: f64| format!("mixture(parts=[{text}, {other}], weights=[1 - {share:e}, {share:e}])");
        let (text, parts, atoms) = match kind {
            "mixture" => {
                let (other, other_text) = Family::named(dice.pick(&FAMILIES), outlier, cov);
                let share = dice.across(1e-5, 0.3);
                (mixture(&other_text, share), vec![whole(family, 1.0 - share), whole(other, share)], vec![])
            }
            "point mass" => {
                let (value, share) =
                    if dice.chance(0.5) { (mean, dice.between(0.3, 0.95)) } else { (outlier, dice.across(1e-6, 0.1)) };
                let value = atom_near(value);
                let text = mixture(&format!("discrete(values=[{value}], weights=[1])"), share);
                (text, vec![whole(family, 1.0 - share)], vec![(value, share)])
            }
            "truncated" => {
                let side = dice.sign();
                let cut = short(family.value(side * dice.between(0.5, 3.5)));
                let (key, kept) = if side < 0.0 {
                    ("min", [family.score(cut), WHOLE[1]])
                } else {
                    ("max", [WHOLE[0], family.score(cut)])
                };
                let part = Part { family, weight: 1.0 / mass_between(kept[0], kept[1]), kept };
                (format!("truncate({text}, {key}={cut})"), vec![part], vec![])
            }
            "discrete" => {
                let fall = dice.across(0.02, 0.4);
                let steps = -1..dice.whole(3, 5) as i32;
                let value = |step: i32| atom_near(mean * (danger * cov * f64::from(step)).exp());
                let (values, weights): (Vec<_>, Vec<_>) =
                    steps.map(|step| (value(step), short(fall.powi(step.abs())))).unzip();
                let total: f64 = weights.iter().sum();
                let atoms = values.iter().zip(&weights).map(|(&value, weight)| (value, weight / total)).collect();
                (format!("discrete(values={values:?}, weights={weights:?})"), vec![], atoms)
            }
            _ => (text, vec![whole(family, 1.0)], vec![]),
        };
        let mut law = Self { kind, text, spread: mean * cov, atoms, edges: Vec::new(), parts };
        law.edges = law.find_edges();
        law
    }

    fn find_edges(&self) -> Vec<f64> {
        let mut edges: Vec<_> = self.atoms.iter().map(|&(value, _)| value).collect();
        for Part { family, kept, .. } in &self.parts {
            edges.extend(edge_scores().map(|score| family.value(score.clamp(kept[0], kept[1]))));
        }
        if self.kind == "truncated" {
            // The law's own score, which a correlation needs, runs off to infinity at the cut.
            edges.extend((-12..=12).map(|step| self.value(f64::from(step) / 2.0)));
        }
        edges
    }

    /// The family, where the law is nothing more.
    pub fn plain_family(&self) -> Option<Family> {
        FAMILIES.contains(&self.kind).then(|| self.parts[0].family)
    }

    /// Of the continuous parts alone.
    pub fn density(&self, x: f64) -> f64 {
        let holds = |part: &&Part| part.kept == WHOLE || (part.kept[0]..part.kept[1]).contains(&part.family.score(x));
        self.parts.iter().filter(holds).map(|part| part.weight * part.family.density(x)).sum()
    }

    /// The normal score of P(X ≤ x).
    pub fn score(&self, x: f64) -> f64 {
        let (mut below, mut above) = (0.0, 0.0);
        for &Part { family, weight, kept: [low, high] } in &self.parts {
            let score = family.score(x).clamp(low, high);
            below += weight * mass_between(low, score);
            above += weight * mass_between(score, high);
        }
        for &(value, mass) in &self.atoms {
            if value <= x { below += mass } else { above += mass }
        }
        score_of(below, above)
    }

    /// The quantile at a normal score.
    pub fn value(&self, score: f64) -> f64 {
        let found = first_where([-1e4, 1e4], 60, |x| self.score(x) >= score);
        self.atoms.iter().map(|&(value, _)| value).find(|value| (value - found).abs() < 1e-9).unwrap_or(found)
    }
}
