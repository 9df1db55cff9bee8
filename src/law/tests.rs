//! The laws against SciPy (see `tests/reference.py`) and against closed forms.

mod correlation;
mod derivatives;
mod formulas;
mod sampling;

use std::iter::Peekable;

use super::{Argument, Arguments, Kind, Law, Shape};
use crate::graph::{Graph, Term};

/// What SciPy says of a law at one place.
#[derive(Debug)]
struct Reference {
    x: f64,
    cdf: f64,
    sf: f64,
    pdf: f64,
}

fn references() -> Vec<(&'static str, Vec<Reference>)> {
    let mut laws = Vec::new();
    for line in include_str!("tests/reference.txt").lines() {
        match line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<_>>()[..] {
            [x, cdf, sf, pdf] if line.starts_with(' ') => {
                let (_, rows): &mut (_, Vec<_>) = laws.last_mut().unwrap();
                rows.push(Reference { x, cdf, sf, pdf });
            }
            _ => laws.push((line, Vec::new())),
        }
    }
    laws
}

/// From a call such as `shift(d=empirical(values=[1 2]) by=3)`.
fn law<'g>(graph: &'g Graph, call: &str) -> Law<'g> {
    law_of(call, &mut |value| graph.constant(value))
}

/// `number` makes a term of each number in the call.
fn law_of<'g>(call: &str, number: &mut dyn FnMut(f64) -> Term<'g>) -> Law<'g> {
    let spaced = call.replace(['(', '[', '='], " ").replace([')', ']'], " end ");
    read_law(number, &mut spaced.split_whitespace().peekable())
}

fn read_law<'g, 't>(
    number: &mut dyn FnMut(f64) -> Term<'g>,
    words: &mut Peekable<impl Iterator<Item = &'t str>>,
) -> Law<'g> {
    let kind = Kind::named(words.next().unwrap()).unwrap();
    let mut arguments = Vec::new();
    while let Some(word) = words.next().filter(|&word| word != "end") {
        let argument = match Shape::of(word) {
            Shape::Number => Argument::Number(number(words.next().unwrap().parse().unwrap())),
            Shape::Numbers => Argument::Numbers(
                words.take_while(|&word| word != "end").map(|word| number(word.parse().unwrap())).collect(),
            ),
            Shape::Law => Argument::Law(read_law(number, words)),
            Shape::Laws => {
                let part = || words.next_if_eq(&"end").is_none().then(|| read_law(number, words));
                Argument::Laws(std::iter::from_fn(part).collect())
            }
        };
        arguments.push((kind.argument_names().find(|&name| name == word).unwrap(), argument));
    }
    (kind.build)(&Arguments(arguments)).unwrap()
}
