//! Columns and bars for a terminal.

const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Users' text on one line, with nothing in it that a terminal would obey.
pub fn one_line(text: &str) -> String {
    let words = text.split(|character: char| character.is_whitespace() || character.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub fn shortened(text: &str, width: usize) -> String {
    let line = one_line(text);
    if line.chars().count() <= width { line } else { line.chars().take(width - 1).chain(['…']).collect() }
}

/// Left-aligned columns. One that is empty throughout takes no room.
pub fn table(indent: usize, rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).filter(|(_, width)| **width > 0).map(|(cell, &width)| format!("{cell:width$}"));
        format!("{:indent$}{}\n", "", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// A bar chart of this many lines, top line first. Any share above zero shows.
pub fn bars(shares: &[f64], lines: usize) -> Vec<String> {
    let tallest = shares.iter().copied().fold(0.0, f64::max);
    let eighths = |share: f64| (share / tallest * (8 * lines) as f64).ceil() as usize;
    let line = |line: usize| shares.iter().map(|&share| BARS[eighths(share).saturating_sub(8 * line).min(8)]).collect();
    (0..lines).rev().map(line).collect()
}
