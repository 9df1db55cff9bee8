//! A fault tree, with the top event at the upper left and each gate's inputs below it.

use maud::html;

use super::Figure;
use super::chart::fitted;
use super::sketch::{BLUE, FAINT, INK, circle, document, label, line};
use crate::method::Outcome;
use crate::model::Branch;
use crate::report::figures;

const WIDTH: f64 = 460.0;
const ROW: f64 = 21.0;
const GATE: f64 = 32.0;
const MOST_BRANCHES: usize = 150;

pub fn figure(branches: &[Branch], row: &Outcome) -> Option<Figure> {
    let shown = &branches[..branches.len().min(MOST_BRANCHES)];
    let indent = (220.0 / shown.iter().map(|branch| branch.depth).max()? as f64).min(28.0);
    let place = |number: usize| [8.0 + GATE / 2.0 + indent * shown[number].depth as f64, 42.0 + ROW * number as f64];
    let body = html! {
        @for (number, branch) in shown.iter().enumerate().skip(1) {
            @let [from, to] = [shown[..number].iter().rposition(|above| above.depth < branch.depth).unwrap_or(0), number].map(place);
            (line(&[from, [from[0], to[1]], to], FAINT, 1.2))
        }
        @for (number, branch) in shown.iter().enumerate() {
            @let [x, y] = place(number);
            @if let Some(gate) = &branch.gate {
                rect x=(x - GATE / 2.0) y=(y - 8.5) width=(GATE) height="17" rx=(if gate == "or" { 8 } else { 0 }) fill="#e8f2f8" stroke=(BLUE) {}
                (label([x, y], &fitted(gate, GATE), "middle", INK))
            } @else {
                (circle([x, y], 5.5, INK, "#fff"))
            }
            @let start = x + if branch.gate.is_some() { GATE / 2.0 + 5.0 } else { 11.0 };
            @let note = branch.note.as_ref().map(|note| format!(": {note}")).unwrap_or_default();
            @let text = format!("{}{}{note}", branch.label, if branch.is_folded { " △" } else { "" });
            (label([start, y], &fitted(&text, WIDTH - start - 72.0), "start", INK))
            @let probability = if number == 0 { row.pf } else { row.system.events.get(&branch.label).map(|event| event.probability) };
            @if let Some(probability) = probability { (label([WIDTH - 6.0, y], &figures::probability(probability), "end", INK)) }
        }
    };
    let mut caption = "The gates, with the probability of each basic event.".to_owned();
    if shown.iter().any(|branch| branch.is_folded) {
        caption += " △ marks a gate whose inputs stand further up, or find no room.";
    }
    if shown.len() < branches.len() {
        caption += &format!(" {} more inputs are left out.", branches.len() - shown.len());
    }
    Some(Figure {
        name: "tree".into(),
        caption,
        svg: document([WIDTH, 36.0 + ROW * shown.len() as f64], "Fault tree", body),
    })
}
