//! Reading one cell as a number, with either decimal mark.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What a number says about the decimal mark of its column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clue {
    /// `12`: the same either way.
    Silent,
    /// `1,5` or `1.234.567`: a number with this decimal mark only.
    Proves(Mark),
    /// `1,234`: this mark may be the decimal mark or group thousands.
    Ambiguous(Mark),
}

/// `None` if the cell is not a number.
pub fn clue(cell: &str) -> Option<Clue> {
    match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
        (None, None) => None,
        (Some(_), None) => Some(Clue::Proves(Mark::Point)),
        (None, Some(_)) => Some(Clue::Proves(Mark::Comma)),
        _ if cell.contains('.') => Some(Clue::Ambiguous(Mark::Point)),
        _ if cell.contains(',') => Some(Clue::Ambiguous(Mark::Comma)),
        _ => Some(Clue::Silent),
    }
}

pub fn is_number(cell: &str) -> bool {
    clue(cell).is_some()
}

/// The value of a cell, which is infinite if it overflows. Words such as `inf` and `NaN` are not numbers.
pub fn parse(cell: &str, decimal: Mark) -> Option<f64> {
    let is_plain = |byte: u8| byte.is_ascii_digit() || b"+-eE".contains(&byte);
    if cell.bytes().all(|byte| is_plain(byte) || (byte == b'.' && decimal == Mark::Point)) {
        return cell.parse().ok();
    }
    let (sign, unsigned) = match cell.strip_prefix(is_minus) {
        Some(unsigned) => (-1.0, unsigned),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(decimal.symbol()).unwrap_or((mantissa, ""));
    let whole_is_valid = all_digits(whole) || (exponent.is_empty() && is_grouped(whole, decimal.other()));
    if !whole_is_valid || !all_digits(fraction) {
        return None;
    }
    let mut plain = String::with_capacity(cell.len() + 1);
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.push('.');
    plain.push_str(fraction);
    plain.extend(exponent.chars().map(|c| if is_minus(c) { '-' } else { c }));
    plain.parse().ok().map(|magnitude: f64| sign * magnitude)
}

pub fn is_minus(character: char) -> bool {
    matches!(character, '-' | '\u{2212}' | '\u{2013}' | '\u{2010}' | '\u{2011}')
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `whole` is in groups of three, as `1 234 567` is.
fn is_grouped(whole: &str, mark: Mark) -> bool {
    let is_separator = |c: &char| *c == mark.symbol() || " '’\u{a0}\u{2009}\u{202f}".contains(*c);
    let Some(separator) = whole.chars().find(is_separator) else { return false };
    let is_in_place =
        |(i, group): (usize, &str)| all_digits(group) && (group.len() == 3 || (i == 0 && group.len() < 3));
    whole.starts_with(|c| matches!(c, '1'..='9')) && whole.split(separator).enumerate().all(is_in_place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_numbers_as_they_are_written() {
        for cell in ["-1234.5", "−1,234.5", "-1'234.5", "-1\u{a0}234.5", "−12345E−1", "-.12345e+4"] {
            assert_eq!(parse(cell, Mark::Point), Some(-1234.5), "{cell}");
        }
        for cell in ["1234,5", "+1.234,5", "1 234,5", "1,2345E+03"] {
            assert_eq!(parse(cell, Mark::Comma), Some(1234.5), "{cell}");
        }
    }

    #[test]
    fn refuses_the_rest() {
        for cell in ["", "-", ",", "e5", "1e", "inf", "NaN", "5%", "5 kN", "1,2,3", "1.2.2024", "12 34", "−-1", "0x1F"]
        {
            assert_eq!(clue(cell), None, "{cell}");
        }
    }

    #[test]
    fn only_a_possible_group_is_ambiguous() {
        assert_eq!(clue("-123,456"), Some(Clue::Ambiguous(Mark::Comma)));
        for cell in ["0,123", "1234,567", "1,23", "1,234e3", "1.234.567"] {
            assert_eq!(clue(cell), Some(Clue::Proves(Mark::Comma)), "{cell}");
        }
    }
}
