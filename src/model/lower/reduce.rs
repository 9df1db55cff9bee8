//! Functions of whole arrays. Each works along the outermost axis, so the sum of a matrix is the sum of its rows.

use super::ties::on_paper;
use super::value::Value;
use super::{Lowered, Lowering, refuse};
use crate::graph::{Term, at_least, sort_rows, sorting_work};

type Combine = for<'g> fn(Term<'g>, Term<'g>) -> Term<'g>;

pub fn sum<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    numbers(lowering, values, Some(0.0), |a, b| on_paper(a + b, &[a, b]))
}

pub fn product<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    numbers(lowering, values, Some(1.0), |a, b| on_paper(a * b, &[]))
}

pub fn min<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    numbers(lowering, values, None, |a, b| a.min(b))
}

pub fn max<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    numbers(lowering, values, None, |a, b| a.max(b))
}

pub fn hypot<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    numbers(lowering, values, None, |a, b| a.hypot(b))
}

pub fn any<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    events(lowering, values, 0.0, |a, b| a.or(b))
}

pub fn all<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    events(lowering, values, 1.0, |a, b| a.and(b))
}

pub fn atleast<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    let needed = values[0].number()?;
    let known = needed
        .known()
        .map(|_| lowering.shaped_by(&values[0]).whole_number("the first argument of `atleast`"))
        .transpose()?;
    lowering.each(operands(&values[1..]), &mut |lowering, items| {
        let (graph, events) = (lowering.graph, items.iter().map(Value::event).collect::<Lowered<Vec<_>>>()?);
        let Some(needed) = known.map(|needed| needed.max(0.0) as usize) else {
            return Ok(Value::Event(
                events.iter().fold(graph.constant(0.0), |count, &event| count + event).at_least(needed),
            ));
        };
        lowering.spend(needed.saturating_mul(10 * (events.len() + 1).saturating_sub(needed)))?;
        Ok(Value::Event(at_least(graph, needed, &events)))
    })
}

pub fn len<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    Ok(Value::Number(lowering.graph.constant(values[0].items()?.len() as f64)))
}

pub fn sort<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    let keys = values[0].numbers()?;
    lowering.spend(keys.len() + 5 * sorting_work(&keys))?;
    let mut rows: Vec<_> = keys.into_iter().map(|key| [key]).collect();
    sort_rows(&mut rows);
    Value::array(rows.into_iter().map(|[key]| Value::Number(key)).collect())
}

/// The elements of a lone array, or else the arguments themselves.
fn operands<'a, 'g>(values: &'a [Value<'g>]) -> &'a [Value<'g>] {
    if let [Value::Array { items, .. }] = values { items } else { values }
}

fn numbers<'g>(
    lowering: &mut Lowering<'_, 'g>,
    values: &[Value<'g>],
    of_none: Option<f64>,
    combine: Combine,
) -> Lowered<Value<'g>> {
    lowering.each(operands(values), &mut |lowering, items| {
        lowering.spend(items.len())?;
        let terms = items.iter().map(Value::number).collect::<Lowered<Vec<_>>>()?;
        match terms.into_iter().reduce(combine).or(of_none.map(|value| lowering.graph.constant(value))) {
            Some(result) => Ok(Value::Number(result)),
            None => refuse("an empty array has no least or greatest element"),
        }
    })
}

fn events<'g>(
    lowering: &mut Lowering<'_, 'g>,
    values: &[Value<'g>],
    of_none: f64,
    combine: Combine,
) -> Lowered<Value<'g>> {
    lowering.each(operands(values), &mut |lowering, items| {
        lowering.spend(items.len())?;
        let start = lowering.graph.constant(of_none);
        items.iter().try_fold(start, |so_far, item| Ok(combine(so_far, item.event()?))).map(Value::Event)
    })
}
