//! "Did you mean" suggestions.

/// Longer words are not typed by hand, and comparing them takes quadratic time.
const LONGEST_WORD: usize = 200;

/// The candidate that `word` most plausibly misspells, if any is close.
///
/// Case is free, and a swap of neighbours is one edit. Ties go to the closest case, then to alphabetical order, so the
/// order of the candidates does not matter.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    if length > LONGEST_WORD {
        return None;
    }
    let lowercase = word.to_lowercase();
    let mut allowed_edits = ((length + 1) / 3).min(3);
    let mut best = None;
    for candidate in candidates {
        if candidate.chars().count().abs_diff(length) > allowed_edits {
            continue;
        }
        let edits = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        if edits <= allowed_edits {
            let rank = (edits, strsim::osa_distance(word, candidate), candidate);
            best = Some(best.map_or(rank, |best| rank.min(best)));
            allowed_edits = edits;
        }
    }
    best.map(|(_, _, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_slips_of_the_hand() {
        for word in ["cycels", "CYCLES", "cycle", "cyclles", "cicles"] {
            assert_eq!(nearest(word, ["stress", "cycles", "load"]), Some("cycles"), "{word}");
        }
        assert_eq!(nearest("e", ["F", "E"]), Some("E"));
        assert_eq!(nearest("yf", ["fy", "E"]), Some("fy"));
    }

    #[test]
    fn stays_silent_when_nothing_is_close() {
        for word in ["x", "", "temperature", "mean"] {
            assert_eq!(nearest(word, ["y", "load", "stress"]), None, "{word}");
        }
    }

    #[test]
    fn ties_do_not_depend_on_order() {
        assert_eq!(nearest("load3", ["load2", "load1", "Load0"]), Some("load1"));
        assert_eq!(nearest("load3", ["Load0", "load1", "load2"]), Some("load1"));
    }

    #[test]
    fn searches_many_candidates() {
        let names: Vec<String> = (0..100_000).map(|i| format!("load_{i}")).collect();
        assert_eq!(nearest("laod_73512", names.iter().map(String::as_str)), Some("load_73512"));
    }
}
