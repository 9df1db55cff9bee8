//! Random expressions against an interpreter that knows nothing of folding, views or registers.

use std::f64::consts::{SQRT_2, TAU};

use super::{Dice, are_identical, free_inputs, run};
use crate::graph::{Graph, Op};

const EDGES: [f64; 16] = {
    let (inf, least) = (f64::INFINITY, f64::MIN_POSITIVE);
    [0.0, -0.0, 1.0, -1.0, 0.5, -2.5, 2.0, 3.0, inf, -inf, f64::NAN, 5e-324, -1e-310, least, f64::MAX, -1e300]
};
const INPUTS: usize = 3;

/// An operation, the count of its arguments, and its meaning.
type Rule = (Op, usize, fn(&[f64]) -> f64);

/// Those that IEEE 754 rounds correctly, so that any chain of them has one right answer.
const ARITHMETIC: &[Rule] = &[
    (Op::Add, 2, |x| x[0] + x[1]),
    (Op::Subtract, 2, |x| x[0] - x[1]),
    (Op::Multiply, 2, |x| x[0] * x[1]),
    (Op::Divide, 2, |x| x[0] / x[1]),
    (Op::Negate, 1, |x| -x[0]),
];
const OTHER_EXACT: &[Rule] = &[
    (Op::Square, 1, |x| x[0] * x[0]),
    (Op::Cube, 1, |x| x[0] * x[0] * x[0]),
    (Op::Sqrt, 1, |x| libm::sqrt(x[0])),
    (Op::Abs, 1, |x| libm::fabs(x[0])),
    (Op::Sign, 1, |x| if x[0] == 0.0 { 0.0 } else { x[0].signum() }),
    (Op::Floor, 1, |x| libm::floor(x[0])),
    (Op::Ceil, 1, |x| libm::ceil(x[0])),
    (Op::Round, 1, |x| libm::round(x[0])),
    (Op::Min, 2, |x| if x[0] <= x[1] || x[0].is_nan() { x[0] } else { x[1] }),
    (Op::Max, 2, |x| if x[0] >= x[1] || x[0].is_nan() { x[0] } else { x[1] }),
];
const COMPARISONS: &[Rule] = &[
    (Op::Less, 2, |x| number(x[0].partial_cmp(&x[1]).map(|order| order.is_lt()))),
    (Op::LessOrEqual, 2, |x| number(x[0].partial_cmp(&x[1]).map(|order| order.is_le()))),
    (Op::Equal, 2, |x| number(x[0].partial_cmp(&x[1]).map(|order| order.is_eq()))),
];
const LOGIC: &[Rule] = &[
    (Op::Not, 1, |x| number(truth(x[0]).map(|holds| !holds))),
    (Op::And, 2, |x| if x.contains(&0.0) { 0.0 } else { number(truth(x[0]).and(truth(x[1]))) }),
    (Op::Or, 2, |x| if x.contains(&1.0) { 1.0 } else { number(truth(x[0]).and(truth(x[1]))) }),
];
const CHOICE: Rule = (Op::If, 3, |x| truth(x[0]).map_or(f64::NAN, |holds| if holds { x[1] } else { x[2] }));
const POWER: Rule = (Op::Power, 2, |x| if x[0].is_nan() || x[1].is_nan() { f64::NAN } else { x[0].powf(x[1]) });
const APPROXIMATE: &[Rule] = &[
    POWER,
    (Op::Hypot, 2, |x| if x[0].is_nan() || x[1].is_nan() { f64::NAN } else { x[0].hypot(x[1]) }),
    (Op::Exp, 1, |x| x[0].exp()),
    (Op::ExpM1, 1, |x| x[0].exp_m1()),
    (Op::Ln, 1, |x| x[0].ln()),
    (Op::Ln1p, 1, |x| x[0].ln_1p()),
    (Op::Log10, 1, |x| x[0].log10()),
    (Op::Log2, 1, |x| x[0].log2()),
    (Op::Sin, 1, |x| x[0].sin()),
    (Op::Cos, 1, |x| x[0].cos()),
    (Op::Tan, 1, |x| x[0].tan()),
    (Op::Asin, 1, |x| x[0].asin()),
    (Op::Acos, 1, |x| x[0].acos()),
    (Op::Atan, 1, |x| x[0].atan()),
    (Op::Atan2, 2, |x| x[0].atan2(x[1])),
    (Op::Sinh, 1, |x| x[0].sinh()),
    (Op::Cosh, 1, |x| x[0].cosh()),
    (Op::Tanh, 1, |x| x[0].tanh()),
    (Op::NormalCdf, 1, |x| libm::erfc(-x[0] / SQRT_2) / 2.0),
    (Op::NormalPdf, 1, |x| (-x[0] * x[0] / 2.0).exp() / TAU.sqrt()),
];

fn truth(event: f64) -> Option<bool> {
    (!event.is_nan()).then_some(event == 1.0)
}

fn number(truth: Option<bool>) -> f64 {
    truth.map_or(f64::NAN, f64::from)
}

fn any_value(dice: &mut Dice) -> f64 {
    if dice.below(3) == 0 { dice.one_of(&EDGES) } else { dice.between(-6.0, 6.0) }
}

fn any_rows(dice: &mut Dice, count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|_| (0..INPUTS).map(|_| any_value(dice)).collect()).collect()
}

fn is_close(found: f64, expected: f64) -> bool {
    let allowed = 2e-14 * expected.abs() + f64::MIN_POSITIVE;
    are_identical(&[found], &[expected]) || (expected.is_finite() && (found - expected).abs() <= allowed)
}

/// Each line reads earlier values by position: the inputs, then the constants, then the lines.
fn any_lines(dice: &mut Dice, leaves: usize) -> Vec<(Rule, Vec<usize>)> {
    let (mut numbers, mut events): (Vec<_>, Vec<_>) = ((0..leaves).collect(), Vec::new());
    let line = |position| {
        let (rule, event_arguments) = match dice.below(10) {
            0 if !events.is_empty() => (CHOICE, 1),
            1 if !events.is_empty() => (dice.one_of(LOGIC), 2),
            0..=2 => (dice.one_of(COMPARISONS), 0),
            3..=4 => (dice.one_of(OTHER_EXACT), 0),
            _ => (dice.one_of(ARITHMETIC), 0),
        };
        let arguments = (0..rule.1).map(|i| dice.one_of(if i < event_arguments { &events } else { &numbers }));
        let arguments = arguments.collect();
        if rule.0.gives_event() { &mut events } else { &mut numbers }.push(position);
        (rule, arguments)
    };
    (leaves..leaves + 40).map(line).collect()
}

#[test]
fn random_expressions_give_the_bits_of_plain_arithmetic() {
    for seed in 0..400 {
        let (graph, dice) = (Graph::default(), &mut Dice::new(seed));
        let constants: Vec<_> = (0..4).map(|_| any_value(dice)).collect();
        let lines = any_lines(dice, INPUTS + constants.len());
        let mut terms = free_inputs(&graph, INPUTS);
        terms.extend(constants.iter().map(|&value| graph.constant(value)));
        for ((op, ..), arguments) in &lines {
            terms.push(graph.apply(op.clone(), &arguments.iter().map(|&i| terms[i]).collect::<Vec<_>>()));
        }
        let wanted: Vec<_> = (0..12).map(|_| dice.below(terms.len())).collect();
        let rows = any_rows(dice, 270);
        let results = run(&terms[..INPUTS], &wanted.iter().map(|&i| terms[i]).collect::<Vec<_>>(), &rows);
        for (row, found) in rows.iter().zip(results) {
            let mut values = [row.as_slice(), &constants].concat();
            for ((.., meaning), arguments) in &lines {
                values.push(meaning(&arguments.iter().map(|&i| values[i]).collect::<Vec<_>>()));
            }
            let expected: Vec<_> = wanted.iter().map(|&i| values[i]).collect();
            assert!(are_identical(&found, &expected), "seed {seed} at {row:?}: {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn functions_agree_with_the_standard_library() {
    let graph = Graph::default();
    let inputs = free_inputs(&graph, INPUTS);
    let mut rows = any_rows(&mut Dice::new(1), 1000);
    rows.extend(EDGES.iter().flat_map(|&x| EDGES.map(|y| vec![x, y, 0.0])));
    for (op, count, meaning) in APPROXIMATE {
        for (row, found) in rows.iter().zip(run(&inputs, &[graph.apply(op.clone(), &inputs[..*count])], &rows)) {
            assert!(is_close(found[0], meaning(row)), "{op:?} at {row:?} is {found:?}, not {}", meaning(row));
        }
    }
}

#[test]
fn rewritten_powers_keep_their_value() {
    let graph = Graph::default();
    let inputs = free_inputs(&graph, INPUTS);
    let rows = any_rows(&mut Dice::new(2), 500);
    for exponent in (-10..=10).map(f64::from) {
        let powers = [inputs[0].pow(exponent), inputs[0].pow(exponent + 2.0 * inputs[1].greater(0.0))];
        for (row, found) in rows.iter().zip(run(&inputs, &powers, &rows)) {
            let step = number(truth(row[1]).map(|_| row[1] > 0.0));
            let expected = [exponent, exponent + 2.0 * step].map(|exponent| POWER.2(&[row[0], exponent]));
            assert!(is_close(found[0], expected[0]) && is_close(found[1], expected[1]), "{row:?} to {exponent}");
        }
    }
}

#[test]
fn fused_steps_give_the_bits_of_their_parts() {
    let graph = Graph::default();
    let inputs = free_inputs(&graph, 3);
    let [a, b, c] = inputs[..] else { unreachable!() };
    let edges = [0.0, -0.0, 0.1, -3.7, 1e-310, 1e200, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let rows: Vec<_> = (0..729).map(|row| vec![edges[row % 9], edges[row / 9 % 9], edges[row / 81]]).collect();
    let step = (a - b).greater(0.0);
    for term in [
        a + b * c,
        b * c + a,
        step,
        c.pow(3.0 + 2.0 * step),
        c.pow(5.0 - 2.0 * step),
        a.pow(0.3),
        graph.constant(10.0).pow(a),
    ] {
        let fragment = crate::graph::Fragment::new(&inputs, &[term]);
        for (row, found) in rows.iter().zip(run(&inputs, &[term], &rows)) {
            let expected = fragment.evaluate(row, &mut Vec::new()).next().unwrap();
            assert!(found[0].to_bits() == expected.to_bits() || (found[0].is_nan() && expected.is_nan()), "{row:?}");
        }
    }
}
