//! Sorting, counting and looking up, where the entries are random.

use super::{Dice, are_identical, free_inputs, run};
use crate::graph::{Graph, at_least, interpolate, pick, sort_rows};

/// Every row of this length that the digits can make.
fn every_row(digits: &[f64], length: usize) -> Vec<Vec<f64>> {
    let digit = |row: usize, place| digits[row / digits.len().pow(place) % digits.len()];
    (0..digits.len().pow(length as u32))
        .map(|row| (0..length as u32).map(|place| digit(row, place)).collect())
        .collect()
}

#[test]
fn the_sorting_network_sorts_and_keeps_rows_together() {
    let mut dice = Dice::new(3);
    for length in 1..=35 {
        let graph = Graph::default();
        let keys = free_inputs(&graph, length);
        let mut pairs: Vec<_> = keys.iter().map(|&key| [key, key + 100.0]).collect();
        sort_rows(&mut pairs);
        // A network that sorts all rows of zeros and ones sorts everything.
        let mut rows = if length <= 11 { every_row(&[0.0, 1.0], length) } else { Vec::new() };
        rows.extend((0..100).map(|_| (0..length).map(|_| dice.below(40) as f64).collect::<Vec<_>>()));
        for (found, mut row) in run(&keys, pairs.as_flattened(), &rows).into_iter().zip(rows) {
            row.sort_by(f64::total_cmp);
            assert_eq!(found, row.iter().flat_map(|&key| [key, key + 100.0]).collect::<Vec<_>>());
        }
    }
}

#[test]
fn at_least_is_undefined_only_where_undefined_events_would_decide() {
    for length in 1..=6 {
        let graph = Graph::default();
        let events = free_inputs(&graph, length);
        let outputs: Vec<_> = (0..=length + 1).map(|needed| at_least(&graph, needed, &events)).collect();
        let rows = every_row(&[0.0, 1.0, f64::NAN], length);
        for (row, found) in rows.iter().zip(run(&events, &outputs, &rows)) {
            let sure = row.iter().filter(|&&event| event == 1.0).count();
            let possible = row.iter().filter(|&&event| event != 0.0).count();
            let answer =
                |needed| if (sure + 1..=possible).contains(&needed) { f64::NAN } else { f64::from(needed <= sure) };
            assert!(are_identical(&found, &(0..=length + 1).map(answer).collect::<Vec<_>>()), "{row:?}: {found:?}");
        }
    }
}

#[test]
fn interpolation_sums_ramps_between_fixed_or_random_points() {
    let mut dice = Dice::new(4);
    for length in 1..=9 {
        let graph = Graph::default();
        let xs: Vec<_> = (0..length).map(|point| point as f64 + dice.between(0.0, 0.9)).collect();
        let ys: Vec<_> = (0..length).map(|_| dice.between(-5.0, 5.0)).collect();
        let points = [xs.as_slice(), &ys].concat();
        let inputs = free_inputs(&graph, 1 + points.len());
        let fixed: Vec<_> = points.iter().map(|&value| graph.constant(value)).collect();
        let outputs = [&fixed[..], &inputs[1..]].map(|ends| interpolate(inputs[0], &ends[..length], &ends[length..]));
        let places = (0..200).map(|_| dice.between(-1.0, 10.0)).chain([f64::INFINITY, f64::NEG_INFINITY]);
        let rows: Vec<_> = places.chain(xs.clone()).map(|x| [&[x], points.as_slice()].concat()).collect();
        for (row, found) in rows.iter().zip(run(&inputs, &outputs, &rows)) {
            let ramp = |i: usize| (ys[i] - ys[i - 1]) * ((row[0] - xs[i - 1]) / (xs[i] - xs[i - 1])).clamp(0.0, 1.0);
            let expected = ys[0] + (1..length).map(ramp).sum::<f64>();
            assert!(found.iter().all(|y| (y - expected).abs() < 1e-13), "{row:?}: {found:?}, not {expected}");
        }
    }
}

#[test]
fn a_random_position_picks_its_entry() {
    for length in 1..=9 {
        let graph = Graph::default();
        let inputs = free_inputs(&graph, 2);
        let entries = [graph.constant(10.0), inputs[1]].map(|first| (0..length).map(move |i| first + f64::from(i)));
        let outputs = entries.map(|entries| pick(&entries.collect::<Vec<_>>(), inputs[0]));
        let rows: Vec<_> = (0..length).map(f64::from).chain([f64::NAN]).map(|position| vec![position, 20.0]).collect();
        for (row, found) in rows.iter().zip(run(&inputs, &outputs, &rows)) {
            assert!(are_identical(&found, &[10.0 + row[0], 20.0 + row[0]]), "{row:?}: {found:?}");
        }
    }
}
