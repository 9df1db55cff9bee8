//! The project's one table reader.

mod cell;
mod column;
mod decimal;
mod grid;
mod header;
mod layout;
mod number;
mod separator;
#[cfg(test)]
mod tests;

use super::DataError;
use column::Entry;
use grid::{Grid, Row};
use layout::Layout;
use separator::Separator;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column<'a> {
    Named(&'a str),
    /// Counted from 1.
    Numbered(usize),
}

/// Delimited text. Only the columns that are asked for need to hold numbers.
#[derive(Debug, Clone)]
pub struct Table {
    separator: Separator,
    grid: Grid,
    layout: Layout,
}

impl Table {
    /// Takes text as [`decode`](super::decode) returns it.
    pub fn parse(text: &str) -> Result<Self, DataError> {
        let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
        let (separator, body, line) = match Separator::declared_by(first_line) {
            Some(separator) => (separator, rest, 2),
            None => (Separator::detect(text), text, 1),
        };
        let grid = Grid::split(body, separator.character(), line)?;
        if grid.len() == 0 {
            return Err(DataError::new("the table is empty"));
        }
        Ok(Self { separator, layout: Layout::detect(&grid), grid })
    }

    /// Every value of a column, from top to bottom: at least one, and all finite.
    pub fn numbers(&self, column: Column) -> Result<Vec<f64>, DataError> {
        let place = match column {
            Column::Named(name) => header::find(&self.grid, self.layout, name),
            Column::Numbered(number) => self.index_of(number).map(|index| (self.layout, index)),
        };
        // Asking for a later column settles that there is more than one.
        if let Separator::DoubtfulComma(doubt) = &self.separator
            && matches!((&place, column), (Ok((_, 0)), _) | (Err(_), Column::Named(_)))
        {
            return Err(doubt.clone());
        }
        let (layout, index) = place?;
        let entries = column::entries(&self.grid, layout, index)?;
        if matches!((&self.separator, column), (Separator::OneColumn, Column::Numbered(_))) {
            self.confirm_one_column(&entries)?;
        }
        let mark = decimal::mark_of(&entries, self.grid.rows_from(layout.first_data), self.separator.character())?;
        entries.iter().map(|entry| entry.value(mark)).collect()
    }

    fn index_of(&self, number: usize) -> Result<usize, DataError> {
        let top = self.layout.header.unwrap_or(self.layout.first_data);
        let width = self.grid.rows_from(top).map(Row::width).max().unwrap_or(0);
        if !(1..=width).contains(&number) {
            return Err(DataError::new(format!("there is no column {number}: the table has {width}"))
                .with_help("columns are counted from 1, and separated by commas, semicolons or tabs"));
        }
        self.layout.confirm_start(&self.grid, number - 1)?;
        Ok(number - 1)
    }

    /// Without a plain header, `300,12000` and `100 200` may each be two columns.
    fn confirm_one_column(&self, entries: &[Entry]) -> Result<(), DataError> {
        let all_contain = |character| entries.iter().all(|entry| entry.text.contains(character));
        let Entry { text, line, .. } = entries[0];
        let header = self.layout.header.map(|header| self.grid.row(header).cell(0));
        let words = header.unwrap_or("").split_whitespace().filter(|word| !cell::is_unit(word)).count();
        if words > 1 && all_contain(',') {
            return Err(separator::one_number_or_two(line, text));
        }
        if words != 1 && all_contain(' ') {
            return Err(DataError::new(format!("`{text}` is ambiguous: a space may group digits or separate columns"))
                .at(line)
                .with_help("remove the spaces, or separate columns by commas, semicolons or tabs"));
        }
        Ok(())
    }
}
