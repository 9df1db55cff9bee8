//! Searching, picking and sorting, over entries that may be random.

use super::{Graph, Op, Table, Term};

const FEW_ENTRIES: usize = 64;

/// How many of the rising entries lie below `x`.
pub fn count_below<'g>(entries: &[Term<'g>], x: Term<'g>) -> Term<'g> {
    // A table would cut the entries off from their handles.
    let is_adjustable = entries.len() <= FEW_ENTRIES && entries.iter().any(|entry| entry.constant().is_none());
    match known_values(entries) {
        Some(values) if values.len() != 1 && !is_adjustable => {
            x.graph().apply(Op::CountBelow(Table::new(values)), &[x])
        }
        _ => entries[1..].iter().fold(entries[0].less(x), |count, entry| count + entry.less(x)),
    }
}

/// How many of the rising entries lie at or below `x`.
pub fn count_up_to<'g>(entries: &[Term<'g>], x: Term<'g>) -> Term<'g> {
    let mirrored: Vec<_> = entries.iter().rev().map(|&entry| -entry).collect();
    entries.len() as f64 - count_below(&mirrored, -x)
}

/// The entry at a whole position counted from 0, which must lie inside the list or be undefined.
pub fn pick<'g>(entries: &[Term<'g>], position: Term<'g>) -> Term<'g> {
    if let Some(position) = position.known().filter(|position| !position.is_nan()) {
        return entries[position as usize];
    }
    match entries.iter().map(|entry| entry.constant()).collect() {
        Some(values) => position.graph().apply(Op::Pick(Table::new(values)), &[position]),
        None if entries.len() == 1 => entries[0].provided(position.equals(0.0)),
        None => pick_by_halves(entries, 0, position),
    }
}

fn pick_by_halves<'g>(entries: &[Term<'g>], first: usize, position: Term<'g>) -> Term<'g> {
    if let [only] = entries {
        return *only;
    }
    let (front, back) = entries.split_at(entries.len() / 2);
    let middle = first + front.len();
    position.less(middle as f64).select(pick_by_halves(front, first, position), pick_by_halves(back, middle, position))
}

/// Linear between the points, whose `xs` rise, and flat outside them.
pub fn interpolate<'g>(x: Term<'g>, xs: &[Term<'g>], ys: &[Term<'g>]) -> Term<'g> {
    let last = xs.len() - 1;
    if last == 0 {
        return ys[0].provided(x.equals(x));
    }
    let segment = count_below(&xs[1..last], x);
    let [x0, x1, y0, y1] = [&xs[..last], &xs[1..], &ys[..last], &ys[1..]].map(|ends| pick(ends, segment));
    x.at_least(x1).select(y1, x.less(x0).select(y0, y0 + (y1 - y0) * ((x - x0) / (x1 - x0))))
}

/// The event that at least `needed` of the events hold, in terms of `and` and `or`.
pub fn at_least<'g>(graph: &'g Graph, needed: usize, events: &[Term<'g>]) -> Term<'g> {
    if needed > events.len() {
        return graph.constant(0.0);
    }
    // `reached[k]`: at least k of the events seen so far hold.
    let mut reached = vec![graph.constant(0.0); needed + 1];
    reached[0] = graph.constant(1.0);
    for (seen, &event) in events.iter().enumerate() {
        let still_useful = (needed + seen + 1).saturating_sub(events.len()).max(1);
        for k in (still_useful..=needed.min(seen + 1)).rev() {
            reached[k] = reached[k].or(reached[k - 1].and(event));
        }
    }
    reached[needed]
}

/// Sorts rows by their first entry. Random keys go through Batcher's (1968) merge-exchange network.
pub fn sort_rows<const N: usize>(rows: &mut [[Term<'_>; N]]) {
    if rows.iter().all(|row| is_number(row[0])) {
        let key = |row: &[Term; N]| row[0].known().unwrap_or(f64::NAN);
        return rows.sort_by(|a, b| key(a).total_cmp(&key(b)));
    }
    let mut merged = 1;
    while merged < rows.len() {
        let mut gap = merged;
        while gap > 0 {
            for start in (gap % merged..rows.len() - gap).step_by(2 * gap) {
                for low in start..(start + gap).min(rows.len() - gap) {
                    if low / (2 * merged) == (low + gap) / (2 * merged) {
                        (rows[low], rows[low + gap]) = in_order(rows[low], rows[low + gap]);
                    }
                }
            }
            gap /= 2;
        }
        merged *= 2;
    }
}

/// About how many nodes [`sort_rows`] makes for these keys.
pub fn sorting_work(keys: &[Term]) -> usize {
    let rounds = keys.len().max(1).ilog2() as usize + 1;
    if keys.iter().all(|&key| is_number(key)) { 0 } else { keys.len() * rounds * rounds / 2 }
}

fn in_order<'g, const N: usize>(a: [Term<'g>; N], b: [Term<'g>; N]) -> ([Term<'g>; N], [Term<'g>; N]) {
    let first = |i: usize| if i == 0 { a[0].min(b[0]) } else { b[0].less(a[0]).select(b[i], a[i]) };
    let second = |i: usize| if i == 0 { a[0].max(b[0]) } else { b[0].less(a[0]).select(a[i], b[i]) };
    (std::array::from_fn(first), std::array::from_fn(second))
}

fn is_number(term: Term) -> bool {
    term.known().is_some_and(|value| !value.is_nan())
}

fn known_values(terms: &[Term]) -> Option<Vec<f64>> {
    terms.iter().map(|term| term.known().filter(|value| !value.is_nan())).collect()
}
