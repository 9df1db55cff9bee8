//! Guessing the Windows code page of text that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1255, WINDOWS_1257};

const SAMPLE_BYTES: usize = 1 << 16;

/// No-break space, `°`, `±`, `µ`, `·` and `×`.
const SIGNS: &[u8] = b"\xA0\xB0\xB1\xB5\xB7\xD7";
/// `²³¹¼½¾£Øø`, which inside a word are more likely the letters of another code page.
const SIGNS_OUTSIDE_WORDS: &[u8] = b"\xB2\xB3\xB9\xBC\xBD\xBE\xA3\xD8\xF8";
/// `ÄÖÜäöüßé`, `€`, `‰`, dashes and curly quotes.
const PLAINLY_WESTERN: &[u8] = b"\xC4\xD6\xDC\xE4\xF6\xFC\xDF\xE9\x80\x89\x96\x97\x84\x91\x92\x93\x94";
/// `ŠŽšžáíóúý`, which are the same in the Central European page, and so are no evidence for it.
const ALSO_CENTRAL: &[u8] = b"\x8A\x8E\x9A\x9E\xE1\xED\xF3\xFA\xFD";

pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = sample_without_signs(bytes);
    if sample.iter().all(|byte| byte.is_ascii() || PLAINLY_WESTERN.contains(byte) || ALSO_CENTRAL.contains(byte)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    match guess.name() {
        name if name.starts_with("windows-") => guess,
        "ISO-8859-2" => WINDOWS_1250,
        "ISO-8859-7" => WINDOWS_1253,
        "ISO-8859-8" => WINDOWS_1255,
        "ISO-8859-13" => WINDOWS_1257,
        // The detector takes a short Cyrillic word in capitals for this one.
        "KOI8-U" => WINDOWS_1251,
        _ => WINDOWS_1252,
    }
}

/// The lines that are not ASCII, less the signs of engineering text, which mislead a detector trained on prose.
fn sample_without_signs(bytes: &[u8]) -> Vec<u8> {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || *byte >= 0xC0;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    lines
        .flat_map(|line| {
            line.iter().enumerate().map(move |(i, byte)| {
                let word_goes_on = line.get(i + 1).is_some_and(is_letter);
                let is_sign = SIGNS.contains(byte) || (SIGNS_OUTSIDE_WORDS.contains(byte) && !word_goes_on);
                if is_sign { b' ' } else { *byte }
            })
        })
        .take(SAMPLE_BYTES)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_guessed(encoding: &'static Encoding, texts: &[&str]) {
        for text in texts {
            assert_eq!(guess(&encoding.encode(text).0), encoding, "{text}");
        }
    }

    #[test]
    fn short_western_text_is_1252() {
        assert_guessed(WINDOWS_1252, &["N/mm²", "°C", "µm", "Größe", "×", "1\u{a0}000", "kg/m³", "Ø12 ± 0,1", "5 €"]);
        assert_guessed(WINDOWS_1252, &["# Größe in µm, 20 °C", "Résistance à la traction", "Tensión", "Guštar, cm³"]);
    }

    #[test]
    fn other_languages_keep_their_letters() {
        assert_guessed(WINDOWS_1250, &["Napětí při přetržení, 20 °C", "počet cyklů", "Siła i naprężenie"]);
        assert_guessed(WINDOWS_1251, &["Число циклов до разрушения"]);
    }
}
