//! Histograms and counted cycles, as tables.

use super::{Outline, fact};
use crate::data::{Cell, csv_line};
use crate::math::digits::{grouped, plain, short};
use crate::measure::histogram::{Form, Tally};
use crate::measure::rainflow::{Cycle, Residue, Spectrum};
use crate::report::layout::Listing;

/// A larger matrix is given only as a list of its cells.
const LARGEST_MATRIX: usize = 64;

pub fn of_tally(tally: &Tally) -> Outline<'_> {
    let (title, size) = match &tally.form {
        Form::Histogram { counts, .. } => ("Histogram", fact("bins", counts.len().to_string())),
        Form::DurationCurve { values, .. } => ("Duration curve", fact("points", values.len().to_string())),
    };
    let digits = (libm::log10(tally.mean.abs() / (tally.max - tally.min)) as usize).min(9) + 6;
    let facts = vec![
        fact("values", grouped(tally.observations as u64)),
        fact("mean", short(tally.mean, digits)),
        fact("sd", short(tally.sd, 5)),
        fact("bounds", format!("{} to {}; a model never leaves them", plain(tally.min), plain(tally.max))),
        size,
    ];
    Outline { title: title.into(), facts, tables: Vec::new(), model: &tally.model, model_with_uncertainty: None }
}

pub fn of_spectrum(spectrum: &Spectrum) -> Outline<'_> {
    let mut facts = vec![
        fact("points", grouped(spectrum.points)),
        fact("cycles", plain(spectrum.total_count)),
        fact(
            "residue",
            match spectrum.residue {
                Residue::Half => "half cycles (ASTM E1049)",
                Residue::Repeat => "closed by repeating the record",
                Residue::Drop => "dropped",
            },
        ),
    ];
    facts.extend(
        spectrum
            .bin_width
            .map(|width| fact("bins", format!("{} wide; a range stands at its upper edge", short(width, 6)))),
    );
    let tables = spectrum.is_matrix.then(|| matrix(&spectrum.cycles)).flatten().into_iter().collect();
    Outline { title: "Rainflow count".into(), facts, tables, model: &spectrum.model, model_with_uncertainty: None }
}

pub fn tally_as_csv(tally: &Tally) -> String {
    match &tally.form {
        Form::Histogram { edges, counts } => as_csv(
            "lower,upper,count",
            edges.windows(2).zip(counts).map(|(ends, &count)| [ends[0], ends[1], count as f64]),
        ),
        Form::DurationCurve { values, exceeded } => {
            as_csv("value,exceeded", values.iter().zip(exceeded).map(|(&a, &b)| [a, b]))
        }
    }
}

pub fn cycles_as_csv(spectrum: &Spectrum) -> String {
    as_csv("range,mean,count", spectrum.cycles.iter().map(|cycle| [cycle.range, cycle.mean, cycle.count]))
}

fn as_csv<const N: usize>(header: &str, rows: impl Iterator<Item = [f64; N]>) -> String {
    rows.fold(format!("{header}\n"), |text, row| text + &csv_line(row.map(Cell::Number)))
}

fn matrix(cycles: &[Cycle]) -> Option<Listing> {
    let mut means: Vec<_> = cycles.iter().map(|cycle| cycle.mean).collect();
    means.sort_by(f64::total_cmp);
    means.dedup();
    let by_range = cycles.chunk_by(|a, b| a.range == b.range);
    let row = |cells: &[Cycle]| {
        let count =
            |&mean: &f64| cells.iter().find(|cell| cell.mean == mean).map_or(".".into(), |cell| plain(cell.count));
        [short(cells[0].range, 6)].into_iter().chain(means.iter().map(count)).collect()
    };
    (1..=LARGEST_MATRIX).contains(&means.len().max(by_range.clone().count())).then(|| Listing {
        header: ["range \\ mean".into()].into_iter().chain(means.iter().map(|&mean| short(mean, 6))).collect(),
        rows: by_range.map(row).collect(),
    })
}
