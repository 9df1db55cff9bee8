//! A comparison as a comment for a pull request. All of the users' text stands in code spans, where it is no markup and
//! mentions nobody.

use super::comparison::{betas, excerpts, subject};
use super::layout::{one_line, shortened};
use super::phrases::{counted, judged_beta, verdict_and_status};
use super::{LibraryComparison, ModelChange, cases, figures, life};
use crate::method::{Outcome, Status, Verdict};
use crate::study::diff::Effect;

/// GitHub takes 65,536 characters in a comment. These are the shares of its six parts, in their order.
const ROOM: [usize; 6] = [24_000, 6_000, 4_000, 6_000, 10_000, 12_000];
const LONGEST_TEXT: usize = 300;

/// A row of results, with its model.
type Located<'a> = (&'a str, &'a Effect);

impl LibraryComparison {
    /// A comment for a pull request, with the changed verdicts first.
    pub fn to_markdown(&self) -> String {
        render(self)
    }
}

fn render(library: &LibraryComparison) -> String {
    let of_kind = |kinds: &'static [ModelChange]| library.comparisons().filter(move |found| kinds.contains(&found.1));
    let changed = || of_kind(&[ModelChange::Changed, ModelChange::Mended]);
    let effects =
        changed().flat_map(|(path, _, comparison)| comparison.effects.iter().map(move |effect| (path, effect)));
    let (mut verdicts, others): (Vec<Located>, Vec<Located>) = effects.partition(|(_, effect)| changes_verdict(effect));
    verdicts.sort_by_key(|(_, effect)| std::cmp::Reverse(gravity(effect)));

    let whole_models = |kinds, side: fn(&Effect) -> Option<&Outcome>| {
        let line = |(path, _, comparison): (_, _, &super::Comparison)| {
            let rows = || comparison.effects.iter().filter_map(side);
            let untrusted =
                rows().any(|row| row.status != Status::Ok).then(|| "not all results can be trusted".to_owned());
            let facts = [cases::tally(rows()).unwrap_or("no target".into())].into_iter().chain(untrusted);
            format!("- {}: {}", code(path), facts.collect::<Vec<_>>().join("; "))
        };
        of_kind(kinds).map(line).collect()
    };
    let errors = library.errors().map(|(path, errors)| {
        format!("- {}: {}", code(path), code(&errors.iter().next().map(|error| error.message).unwrap_or_default()))
    });
    let edits = changed().flat_map(|(path, _, comparison)| {
        comparison.changes.iter().map(move |change| {
            let [old, new] = excerpts(change).map(|side| side.as_deref().map(code).unwrap_or_default());
            row(&[code(path), code(&subject(change)), old, new])
        })
    });
    let results = ["Model", "Analysis", "Verdict", "Beta", "Target"];
    let parts: [(&str, &[&str], Vec<String>); 6] = [
        ("Changed verdicts", &results, verdicts.iter().map(result).collect()),
        ("Added models", &[], whole_models(&[ModelChange::Added], |effect| effect.new.as_ref())),
        ("Removed models", &[], whole_models(&[ModelChange::Removed], |effect| effect.old.as_ref())),
        ("Models with errors", &[], errors.collect()),
        (
            "Other changed results",
            &results,
            others.iter().filter(|(_, effect)| effect.has_moved()).map(result).collect(),
        ),
        ("Edits", &["Model", "What", "Old", "New"], edits.collect()),
    ];
    let sections: String =
        parts.iter().zip(ROOM).map(|((title, header, lines), room)| section(title, header, lines, room)).collect();
    format!("## Reliability: {}\n\n{}\n{sections}", headline(verdicts.len(), library), library.conclusion())
}

fn headline(verdicts: usize, library: &LibraryComparison) -> String {
    let verdicts =
        if verdicts == 0 { "no verdict changes".into() } else { format!("{} changed", counted(verdicts, "verdict")) };
    let rows = library.comparisons().flat_map(|found| &found.2.effects).filter_map(|effect| effect.new.as_ref());
    let unmet = rows.filter(|row| row.verdict().is_some_and(|verdict| verdict != Verdict::Met)).count();
    let others = [(unmet, "target", "not met"), (library.errors().count(), "model", "with errors")];
    let others = others
        .into_iter()
        .filter(|other| other.0 > 0)
        .map(|(count, noun, what)| format!("{} {what}", counted(count, noun)));
    [verdicts].into_iter().chain(others).collect::<Vec<_>>().join(", ")
}

/// A target that comes or goes is such a change too.
fn changes_verdict(effect: &Effect) -> bool {
    let [old, new] = [&effect.old, &effect.new].map(|side| side.as_ref().and_then(Outcome::verdict));
    old != new
}

fn gravity(effect: &Effect) -> u8 {
    match effect.new.as_ref().and_then(Outcome::verdict) {
        Some(Verdict::Missed) => 3,
        Some(Verdict::Undecided) => 2,
        None => 1,
        Some(Verdict::Met) => 0,
    }
}

fn result(&(path, effect): &Located) -> String {
    let sides = [&effect.old, &effect.new].map(Option::as_ref);
    let pair = |texts: [Option<String>; 2]| match texts.map(|text| text.unwrap_or(figures::MISSING.into())) {
        [old, new] if old == new => new,
        [old, new] => format!("{old} → {new}"),
    };
    let each = |text: &dyn Fn(&Outcome) -> Option<String>| pair(sides.map(|side| side.and_then(text)));
    let place = sides.into_iter().flatten().next().map(figures::place).unwrap_or_default();
    let has_windows = sides.into_iter().flatten().any(|side| life::worst(side).is_some());
    let beta = if has_windows { each(&|side| Some(judged_beta(side))) } else { pair(betas(effect)) };
    let found = |side: &Outcome| {
        let solved =
            side.solution.keys().filter_map(|name| Some(format!("{name} = {}", figures::solution(side, name)?)));
        cases::chosen(side)
            .into_iter()
            .chain(solved)
            .reduce(|first, next| format!("{first}, {next}"))
            .as_deref()
            .map(code)
    };
    let found = Some(each(&found))
        .filter(|text| text != figures::MISSING)
        .map(|text| format!(", with {text}"))
        .unwrap_or_default();
    let verdict = each(&|side| Some(verdict_and_status(side)));
    row(&[
        code(path),
        code(&format!("{}{place}", effect.analysis)),
        verdict,
        beta + &found,
        each(&|side| life::target(side).as_deref().map(code)),
    ])
}

/// A table where there is a header, and else a list.
fn section(title: &str, header: &[&str], lines: &[String], room: usize) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let mut text = format!("\n### {title}\n\n");
    if !header.is_empty() {
        text += &format!("| {} |\n|{}\n", header.join(" | "), "---|".repeat(header.len()));
    }
    for (number, line) in lines.iter().enumerate() {
        if text.len() + line.len() > room {
            return text + &format!("\nAnd {} more.\n", lines.len() - number);
        }
        text += &format!("{line}\n");
    }
    text
}

/// A bar would end its cell, even in a code span.
fn row(cells: &[String]) -> String {
    format!(
        "| {} |",
        cells.iter().map(|cell| cell.replace("\\|", "\\ |").replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
    )
}

fn code(text: &str) -> String {
    let text = shortened(&one_line(text), LONGEST_TEXT);
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = ("`".repeat(longest_run + 1), if longest_run > 0 || text.is_empty() { " " } else { "" });
    format!("{fence}{gap}{text}{gap}{fence}")
}
