//! A seeded generator of problems that combine features, with answers that owe nothing to Formica.

mod dice;
mod draft;
mod exact;
mod family;
mod law;
mod likelihood;
mod numerics;
mod observations;
mod structure;
mod tasks;

use dice::Dice;
use draft::Draft;
use structure::Structure;
pub use tasks::Answer;
use tasks::{Situation, TASKS};

const METHODS: [(usize, &str); 8] = [
    (60, "auto"),
    (8, "form"),
    (6, "sorm"),
    (7, "importance"),
    (6, "subset"),
    (5, "directional"),
    (4, "sobol"),
    (4, "mc"),
];

pub struct Problem {
    /// A model whose analysis `main` asks the question. Its first lines give the features and the answer.
    pub text: String,
    pub features: String,
    pub method: &'static str,
    pub answer: Answer,
    /// Gives the exact pf at whatever values a run returns.
    pub situation: Situation,
}

pub fn problem(number: u64) -> Problem {
    let mut dice = Dice::new(number);
    // These two stay as the rest is drawn anew, so that the tasks that are harder to pose keep their share.
    let (method, (task, pose)) = (dice.weighted(&METHODS), dice.weighted(&TASKS));
    // Plain sampling could do little but decline if it got the rarest failures as often as the others do.
    let least_pf = if matches!(method, "mc" | "sobol") && dice.chance(0.8) { 1e-4 } else { 1e-10 };
    loop {
        let mut draft = Draft { features: vec![format!("{task} by {method}")], ..Draft::default() };
        let structure = Structure::draw(&mut dice, &mut draft);
        let evidence = observations::observe(&mut dice, &mut draft, &structure);
        let situation = Situation { structure, evidence };
        let wanted_pf = dice.across(least_pf, 1e-2);
        let size = situation.size_near(&mut dice, wanted_pf);
        let Some(answer) = pose(&mut dice, &mut draft, &situation, size) else { continue };
        draft.analysis.extend([format!("method = \"{method}\""), format!("seed = {number}")]);
        if !matches!(method, "auto" | "form" | "sorm") {
            draft.analysis.push("max_samples = 4e6".into());
        }
        let features = draft.features.join("; ");
        let text = format!("# {features}\n# Exactly: {answer}\n\n{}", draft.text());
        return Problem { text, features, method, answer, situation };
    }
}
