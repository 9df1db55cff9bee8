//! Wrong models end in a message, never in a number or a panic.

use std::fs;

use formica::{Model, Options};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::{Answer, formica_in, repository};

/// A file's first line lists the words that its message needs, which holds whatever snapshot is accepted.
#[test]
fn each_refused_file_gets_its_message() {
    let folder = repository("tests/refused");
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let text = fs::read_to_string(&path).unwrap();
        let (_, needed) = text.lines().next().unwrap().split_once("must contain: ").unwrap();
        let answer = Answer::to(formica_in(&folder).arg("run").arg(path.file_name().unwrap())).exits(2);
        assert_eq!(answer.stdout, "");

        // The message may quote the first line, which proves nothing.
        let message: String = answer.stderr.lines().filter(|line| !line.contains("must contain")).collect();
        for words in needed.split(" | ") {
            assert!(message.contains(words), "{words:?} is not in\n{}", answer.stderr);
        }
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), answer.stderr);
        });
    }
}

const SOUND: &str = r#"
[model]
equations = '''
f(a, b) = if(a < b, a^2, sqrt(b))
FS = sum(f(x[i], t) for i in 1..2) - Δ
'''
[parameters]
t = 2
[variables]
x = { dist = "truncate(normal(3, 1), min=0)", count = 2 }
"Δ" = "gumbel(mean=1, cov=0.2)"
[analysis.main]
method = "mc"
outputs = ["x[1]", "FS"]
sweep = { t = [1, 2] }
target = { beta = 2 }
"#;

const SLIPS: &[&str] = &[
    "", "0", "-", "1e308", "inf", "0/0", "(", ")", "[", "]", "[]", "{", "\"", "'''", "\\", "\n", "=", ",", ".", "#",
    "σ", "−", "x", "FS", "\u{a0}", "\0",
];

#[test]
fn the_model_without_a_slip_is_sound() {
    Model::from_text("sound.rel", SOUND).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_slip_of_the_hand_gives_a_result_or_an_error(place: Index, erased in 0..4_usize, typed in select(SLIPS)) {
        let mut characters: Vec<_> = SOUND.chars().collect();
        let start = place.index(characters.len() - erased);
        characters.splice(start..start + erased, typed.chars());
        let mut options = Options::default();
        (options.samples, options.threads) = (Some(100), Some(1));

        match Model::from_text("slip.rel", &String::from_iter(characters)).and_then(|model| model.run(&options)) {
            Ok(report) => prop_assert!(![report.to_text(), report.to_json(), report.to_csv()].contains(&String::new())),
            Err(errors) => prop_assert!(errors.to_string().contains("error: ")),
        }
    }
}
