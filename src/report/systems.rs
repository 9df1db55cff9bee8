//! A system's modes, and a tree's cut sets and events, as tables.

use super::figures::{self, MISSING, coefficient, share};
use super::layout::{DEFINITION_WIDTH, Listing, shortened};
use crate::math::digits::{decimals, grouped, significant};
use crate::method::{CutSet, EventImportance, ModeReport, SystemReport};

const CORRELATED_MODES: usize = 6;

pub fn headline(system: &SystemReport) -> Vec<[String; 2]> {
    let bounds = system.ditlevsen.filter(|_| system.modes.len() > 1).map(|bounds| {
        let range = bounds.map(figures::probability).join(" to ");
        ["Ditlevsen".into(), format!("{range}, which bounds the first-order pf only")]
    });
    let cut_off = system
        .cut_off
        .map(|pf| figures::short_of_certain(pf, significant(pf, 2)))
        .map(|pf| ["cut off".into(), format!("{pf}, for the ways to collapse that are not listed")]);
    let count = |count: f64| if count < 9e15 { grouped(count as u64) } else { significant(count, 6) };
    let cut_sets = system.cut_sets.as_ref().map(|sets| ["cut sets".into(), format!("{} minimal", count(sets.count))]);
    [bounds, cut_off, cut_sets].into_iter().flatten().collect()
}

pub fn tables(system: &SystemReport) -> [Listing; 3] {
    let sets = system.cut_sets.iter().flat_map(|sets| &sets.likeliest).map(|CutSet { events, probability }| {
        vec![if events.is_empty() { "no event".into() } else { events.join(", ") }, figures::probability(*probability)]
    });
    let event = |(name, importance): (&String, &EventImportance)| {
        let EventImportance { probability, birnbaum, criticality, fussell_vesely, risk_achievement, risk_reduction } =
            *importance;
        let measures = [birnbaum, criticality, fussell_vesely.unwrap_or(f64::NAN), risk_achievement, risk_reduction];
        let shown = |value: f64, text: String| if value.is_nan() { MISSING.into() } else { text };
        [name.clone(), shown(probability, figures::probability(probability))]
            .into_iter()
            .chain(measures.map(|measure| shown(measure, significant(measure, 3))))
            .collect()
    };
    let header = ["Events", "probability", "Birnbaum", "criticality", "Fussell-Vesely", "achievement", "reduction"];
    [
        modes(system),
        Listing::new(&["Likeliest cut sets", "probability"], sets.collect()),
        Listing::new(&header, system.events.iter().map(event).collect()),
    ]
}

/// Each with its correlation to the first few above it.
fn modes(system: &SystemReport) -> Listing {
    let columns = system.mode_correlation.len().saturating_sub(1).min(CORRELATED_MODES);
    let row = |(number, mode): (usize, &ModeReport)| {
        let own = [(number + 1).to_string(), decimals(mode.beta, 3), figures::probability(mode.pf), share(mode.share)];
        let correlation = |other: usize| {
            let row = system.mode_correlation.get(number).filter(|_| other < number);
            row.map(|row| coefficient(row[other], 2)).unwrap_or_default()
        };
        own.into_iter().chain((0..columns).map(correlation)).chain([shortened(&mode.name, DEFINITION_WIDTH)]).collect()
    };
    let header = ["Modes", "beta", "pf", "share"]
        .map(String::from)
        .into_iter()
        .chain((1..=columns).map(|other| format!("ρ {other}")));
    Listing {
        header: header.chain([String::new()]).collect(),
        rows: system.modes.iter().enumerate().map(row).collect(),
    }
}
