//! Telling titles, header and units from the data.

use super::cell::{is_comment, is_unit, is_value, shown};
use super::grid::{Grid, Row};
use super::number::is_number;
use crate::data::DataError;

/// Indices into the rows of a grid.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub header: Option<usize>,
    pub first_data: usize,
}

impl Layout {
    /// The header is the last row of text above the values, not counting comments and units.
    pub fn detect(grid: &Grid) -> Self {
        let Some(first_value) = grid.rows_from(0).position(holds_values) else {
            return Self::below((0..grid.len()).find(|&index| !is_remark(grid.row(index))).unwrap_or(0), grid);
        };
        let mut text_rows = (0..first_value).rev().filter(|&index| !is_remark(grid.row(index)));
        let header = match (text_rows.next(), text_rows.next()) {
            (Some(last), Some(above)) if is_units(grid.row(last)) && !is_title(grid.row(above), grid.row(last)) => {
                Some(above)
            }
            (last, _) => last,
        };
        let header = header.filter(|&header| !is_title(grid.row(header), grid.row(first_value)));
        Self { header, first_data: first_value }
    }

    /// The layout with its header in a given row.
    pub fn below(header: usize, grid: &Grid) -> Self {
        let has_units = grid.rows_from(header + 1).next().is_some_and(is_units);
        Self { header: Some(header), first_data: header + 1 + usize::from(has_units) }
    }

    /// A name shows where the header is, but a number does not, so the start of the data must be beyond doubt.
    pub fn confirm_start(self, grid: &Grid, column: usize) -> Result<(), DataError> {
        match self.header {
            Some(header) => confirm_header(grid, header),
            None => confirm_first_row(grid, self.first_data, column),
        }
    }
}

/// Of two like rows of text, the lower may be a row of data without a number in it.
fn confirm_header(grid: &Grid, header: usize) -> Result<(), DataError> {
    let Some(above) = header.checked_sub(1).map(|index| grid.row(index)) else { return Ok(()) };
    let header = grid.row(header);
    let stands_apart = above.line + 1 < header.line || above.width() < header.width() || is_remark(above);
    if stands_apart || reads_as_prose(above) {
        return Ok(());
    }
    Err(DataError::new(format!(
        "the row that starts with {} is ambiguous: it may be the header below a title, or data that is not a number",
        shown(header.cell(0))
    ))
    .at(header.line)
    .with_help("ask for the column by name, or start the title with `#`"))
}

/// Text on top of a column of numbers hints at a header with numbers for names, as in `load,2023,2024`.
fn confirm_first_row(grid: &Grid, first_data: usize, column: usize) -> Result<(), DataError> {
    let mut rows = grid.rows_from(first_data);
    let (Some(first), Some(second)) = (rows.next(), rows.next()) else { return Ok(()) };
    let heads_numbers = |(top, below): (&str, &str)| !top.is_empty() && !is_value(top) && is_number(below);
    if !is_number(first.cell(column)) || !first.cells().zip(second.cells()).any(heads_numbers) {
        return Ok(());
    }
    Err(DataError::new("the row is ambiguous: it mixes text and numbers, so it may be a title, the header or data")
        .at(first.line)
        .with_help("ask for the column by name, give the table a header in words, or start a title with `#`"))
}

fn holds_values(row: Row) -> bool {
    // The first cell may be a label, as in `A1,n/a`.
    let labels = usize::from(row.filled_cells().count() > 1);
    let only_values = row.filled_cells().skip(labels).all(is_value);
    !is_remark(row) && !is_units(row) && (only_values || row.cells().any(is_number))
}

/// A comment, or a note such as `Temperature:,20`. The `#` of `#,load` names a column.
fn is_remark(row: Row) -> bool {
    let first = row.cell(0);
    let is_note = row.width() == 2 && first.ends_with(':') && !first.contains(|c: char| c.is_ascii_digit());
    (is_comment(first) && (first != "#" || row.width() == 1)) || is_note
}

/// Mostly units and no values; a dash marks a column without a unit.
fn is_units(row: Row) -> bool {
    // A lone letter in the first cell is more likely a label than a unit.
    if matches!(row.cell(0).as_bytes(), [b'A'..=b'Z']) && !row.cells().skip(1).any(is_unit) && row.width() > 1 {
        return false;
    }
    let cells = || row.filled_cells().filter(|cell| !matches!(*cell, "-" | "–" | "—"));
    let units = cells().filter(|cell| is_unit(cell)).count();
    units > 0 && units * 2 >= cells().count() && cells().all(|cell| is_unit(cell) || !is_value(cell))
}

/// One cell above several.
fn is_title(row: Row, below: Row) -> bool {
    row.width() == 1 && below.width() > 1
}

fn reads_as_prose(row: Row) -> bool {
    let words = |cell: &str| cell.split_whitespace().filter(|word| !is_unit(word)).count();
    row.cells().any(|cell| words(cell) > 2)
}
