//! What is asked of a structure, and the exact answer. The parameter `d` is the size of its members.

use std::fmt;

use super::dice::Dice;
use super::draft::Draft;
use super::exact::{Evidence, failure_probability};
use super::likelihood::Likelihood;
use super::numerics::{first_where, least_at, short};
use super::structure::Structure;

/// Where inspections are planned, strength falls by this share each year.
const DECAY: f64 = 0.01;

/// Gives `None` where the task makes no sense for the structure, or its answer is ill-conditioned.
pub type Pose = fn(&mut Dice, &mut Draft, &Situation, f64) -> Option<Answer>;

pub const TASKS: [(usize, (&str, Pose)); 5] = [
    (32, ("pf", plain)),
    (6, ("sweep", sweep)),
    (6, ("solve", solve)),
    (3, ("minimise", minimise)),
    (3, ("inspect", inspect)),
];

/// A structure with its observations.
pub struct Situation {
    pub structure: Structure,
    pub evidence: Evidence,
}

pub enum Answer {
    Probability { pf: f64, target: Option<f64> },
    Sweep { pfs: Vec<f64>, target: Option<f64> },
    Root { size: f64, target: f64 },
    Optimum { size: f64, cost: f64, loss: f64 },
    Plan { times: Vec<f64>, target: f64, life: f64, ageing: Ageing },
}

/// An inspection finds a member whose strength has fallen below a limit, which has a normal error if `sd` is above 0.
#[derive(Clone, Copy)]
pub struct Ageing {
    size: f64,
    limit: f64,
    sd: f64,
}

impl Situation {
    pub fn pf(&self, size: f64) -> f64 {
        failure_probability(&self.structure, &self.evidence, size)
    }

    /// At a time, after inspections that found nothing.
    pub fn aged_pf(&self, Ageing { size, limit, sd }: Ageing, inspections: &[f64], time: f64) -> f64 {
        let mut evidence = self.evidence.clone();
        evidence.on_each_member.extend(inspections.iter().map(|at| (DECAY * at).exp()).map(|growth| {
            if sd > 0.0 {
                Likelihood::above_normal(limit * growth, sd * growth)
            } else {
                Likelihood::above(limit * growth)
            }
        }));
        failure_probability(&self.structure, &evidence, size * (-DECAY * time).exp())
    }

    /// The pf, if it lies in the range of interest and does not hang on the last digits of the size.
    fn usable_pf(&self, size: f64) -> Option<f64> {
        let pf = self.pf(size);
        ((5e-11..2e-2).contains(&pf) && self.pf(0.999 * size) < 1.5 * self.pf(1.001 * size)).then_some(pf)
    }

    /// Whether pf jumps as the size changes, which takes point masses in both load and strength.
    fn has_jumps(&self) -> bool {
        let is_read_exactly = |likelihoods: &[Likelihood]| likelihoods.iter().any(Likelihood::is_spike);
        (!self.structure.load.atoms.is_empty() || is_read_exactly(&self.evidence.on_load))
            && (!self.structure.strength.atoms.is_empty() || is_read_exactly(&self.evidence.on_first_member))
    }

    /// A size whose pf is roughly the one wanted.
    pub fn size_near(&self, dice: &mut Dice, wanted: f64) -> f64 {
        let ln_size = first_where([-2.5, 3.5], 8, |ln_size| self.pf(ln_size.exp()) < wanted);
        short(ln_size.exp() * dice.between(0.96, 1.02))
    }
}

fn write_size(draft: &mut Draft, size: f64) {
    draft.parameters.push(format!("d = {size}"));
    draft.equations.push("capacity = d*R".into());
}

fn write_target(draft: &mut Draft, target: f64) -> f64 {
    draft.analysis.push(format!("target = {{ pf = {:e} }}", short(target)));
    short(target)
}

fn target_beside(dice: &mut Dice, draft: &mut Draft, pf: f64) -> Option<f64> {
    let target = (pf * dice.across(1.3, 30.0).powf(dice.sign())).min(0.3);
    dice.chance(0.85).then(|| write_target(draft, target))
}

fn plain(dice: &mut Dice, draft: &mut Draft, situation: &Situation, size: f64) -> Option<Answer> {
    let pf = situation.usable_pf(size)?;
    write_size(draft, size);
    Some(Answer::Probability { pf, target: target_beside(dice, draft, pf) })
}

fn sweep(dice: &mut Dice, draft: &mut Draft, situation: &Situation, size: f64) -> Option<Answer> {
    let sizes = [dice.between(0.85, 0.97), 1.0, dice.between(1.03, 1.15)].map(|factor| short(factor * size));
    let pfs = sizes.iter().map(|&size| situation.usable_pf(size)).collect::<Option<Vec<_>>>()?;
    write_size(draft, size);
    draft.analysis.push(format!("sweep = {{ d = {sizes:?} }}"));
    Some(Answer::Sweep { target: target_beside(dice, draft, pfs[1]), pfs })
}

/// Whether pf falls fast enough here for a root or an optimum to be well defined.
fn is_sloping(situation: &Situation, size: f64) -> bool {
    !situation.has_jumps() && situation.pf(0.99 * size) > 1.03 * situation.pf(1.01 * size)
}

fn range_around(dice: &mut Dice, size: f64) -> [f64; 2] {
    [dice.between(0.4, 0.85), dice.across(1.3, 8.0)].map(|factor| short(factor * size))
}

fn solve(dice: &mut Dice, draft: &mut Draft, situation: &Situation, size: f64) -> Option<Answer> {
    let target = write_target(draft, situation.usable_pf(size)?);
    let within = range_around(dice, size);
    write_size(draft, within[1]);
    draft.analysis.push(format!("solve = {{ for = \"d\", within = {within:?} }}"));
    is_sloping(situation, size).then_some(Answer::Root { size, target })
}

fn minimise(dice: &mut Dice, draft: &mut Draft, situation: &Situation, size: f64) -> Option<Answer> {
    situation.usable_pf(size).filter(|_| is_sloping(situation, size))?;
    // This loss makes the cost level at the size.
    let loss = short(0.02 * size / (situation.pf(0.99 * size) - situation.pf(1.01 * size)));
    let cost = |size: f64| size + loss * situation.pf(size);
    let over = range_around(dice, size);
    let size = least_at(over, cost);
    situation.usable_pf(size).filter(|_| (1.02 * over[0]..0.98 * over[1]).contains(&size))?;
    write_size(draft, over[1]);
    draft.minimise = Some(format!("cost = \"d + {loss:e}*life.pf\"\nover = {{ d = {over:?} }}"));
    Some(Answer::Optimum { size, cost: cost(size), loss })
}

fn inspect(dice: &mut Dice, draft: &mut Draft, situation: &Situation, size_when_due: f64) -> Option<Answer> {
    let Structure { strength, members, .. } = &situation.structure;
    let first = dice.between(8.0, 25.0);
    let left = (-DECAY * first).exp();
    let limit = short(left * strength.value(dice.between(-2.5, -0.5)));
    let sd = if dice.chance(0.5) { short(strength.spread * dice.between(0.2, 0.8)) } else { 0.0 };
    let ageing = Ageing { size: short(size_when_due / left), limit, sd };
    let target = situation.usable_pf(ageing.size * left).filter(|_| is_sloping(situation, size_when_due))?;
    let target = write_target(draft, target);

    // One time more than the plan has, since the life is to end before that one.
    let mut times = vec![first];
    for _ in 0..dice.whole(1, 3) {
        let last = times[times.len() - 1];
        let is_due = |time| situation.aged_pf(ageing, &times, time) > target;
        if is_due(last + 3.0) || !is_due(last + 40.0) {
            return None;
        }
        times.push(first_where([last + 3.0, last + 40.0], 14, is_due));
    }
    let (next, last) = (times.pop()?, times[times.len() - 1]);
    let life = short(last + dice.between(0.4, 0.8) * (next - last));
    let detection = match (sd > 0.0, members) {
        (true, 1) => format!("Phi(({limit} - remaining)/{sd})"),
        (true, _) => format!("1 - product(Phi((remaining - {limit})/{sd}))"),
        (false, 1) => format!("remaining < {limit}"),
        (false, _) => format!("min(remaining) < {limit}"),
    };
    draft.parameters.extend([format!("d = {}", ageing.size), "t = 0".into()]);
    draft.equations.extend([format!("remaining = R*exp(-{DECAY}*t)"), "capacity = d*remaining".into()]);
    draft.analysis.push(format!("inspect = {{ time = \"t\", within = [0, {life}], detection = \"{detection}\" }}"));
    (situation.aged_pf(ageing, &times, life) > 1e-12).then_some(Answer::Plan { times, target, life, ageing })
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Probability { pf, .. } => write!(out, "pf = {pf:.4e}"),
            Self::Sweep { pfs, .. } => {
                write!(out, "pf = {}", pfs.iter().map(|pf| format!("{pf:.4e}")).collect::<Vec<_>>().join(", "))
            }
            Self::Root { size, .. } => write!(out, "d = {size}"),
            Self::Optimum { size, cost, .. } => write!(out, "d = {size:.4}, cost = {cost:.5}"),
            Self::Plan { times, .. } => write!(out, "inspections at {times:.2?}"),
        }
    }
}
