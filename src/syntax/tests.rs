//! No input panics, and every span can slice its text.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;

const MODEL: &str = r#"[model]
import = ["a", { file = "b", as = "c" }]
equations = """
f(x) = \u0394 + \
  sum(x[i]^2 for i in 1..3)
Δ = (1 − γ)
"""
[parameters]
γ = −1.5
[variables]
x = { dist = 'normal(0, sd=1)', count = 2 }
[correlation]
names = ["x[1]", "x[2]"]
matrix = [[1, 0], [0, 1]]
[analysis.a]
sweep.γ = { from = 0, to = 1, step = 0.5 }
expect.pf = [0, 1]
"#;

fn fragment() -> impl Strategy<Value = String> {
    let words = "a|Δ|f(|(|)|[|]|{|}|,|=|==|<|-|−|^|*|·|²|1|0|.|..|e9|e-300| |\u{A0}|\u{FEFF}|\n|\r|\r\n|#|'|\"|'''|\"\"\"|\\|\\n\
        | for | in |not | or |“|inf|nan";
    prop_oneof![9 => select(words.split('|').map(String::from).collect::<Vec<_>>()), 1 => any::<char>().prop_map(String::from)]
}

fn fragments(most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(fragment(), 0..=most).prop_map(|fragments| fragments.concat())
}

fn places(problem: &Problem) -> impl Iterator<Item = Span> {
    problem.related.iter().map(|related| related.0).chain([problem.span.expect("every problem has a place")])
}

fn check_document(text: &str) {
    let mut sources = Sources::default();
    let (document, problems) = read_document(sources.add("test", text), text);
    let definitions = document.definitions.iter().flat_map(|definition| [definition.name.span, definition.body.span]);
    for span in definitions.chain(problems.iter().flat_map(places)) {
        sources.text_at(span);
    }
    assert!(document.broken.is_empty() || !problems.is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_expression_is_read_or_refused(text in fragments(12)) {
        let mut sources = Sources::default();
        let spans = match read_expression(sources.add("test", &text), &text) {
            Ok(expression) => vec![expression.span],
            Err(problem) => places(&problem).collect(),
        };
        for span in spans {
            sources.text_at(span);
        }
        check_document(&text);
        check_document(&format!("model.equations = '''{text}\na = {text}'''"));
        check_document(&format!("model.equations = \"\"\"a = {text}\"\"\""));
    }

    #[test]
    fn any_damaged_model_is_read_or_refused(edits in prop::collection::vec((any::<Index>(), 0..3usize, fragments(2)), 1..3)) {
        let mut characters: Vec<_> = MODEL.chars().collect();
        for (place, removed, inserted) in edits {
            let start = place.index(characters.len() - removed);
            characters.splice(start..start + removed, inserted.chars());
        }
        check_document(&String::from_iter(characters));
    }
}
