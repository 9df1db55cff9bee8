//! Calls that make a distribution, and the functions that ask about one.

use super::value::Value;
use super::{Context, Lowered, Lowering};
use crate::graph::{Term, sorting_work};
use crate::law::ties::past_ties;
use crate::law::{self, Arguments, Kind, Law, Level, Shape};
use crate::syntax::{Argument, Expr, Problem};
use crate::units::Unit;

/// A law that is built from another calls it about this often.
const CALLS_OF_A_PARENT: usize = 3;

pub fn cdf<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    ask(lowering, values, |law, x| law.level_at(past_ties(law, x, 1.0)).below())
}

pub fn sf<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    ask(lowering, values, |law, x| law.level_at(past_ties(law, x, 1.0)).above())
}

pub fn pdf<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    ask(lowering, values, |law, x| law.ln_density(x).exp())
}

pub fn quantile<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    ask(lowering, values, |law, p| law.value_at(Level::Share(p)).provided(p.at_least(0.0).and(p.at_most(1.0))))
}

fn ask<'g>(
    lowering: &mut Lowering<'_, 'g>,
    values: &[Value<'g>],
    question: fn(&Law<'g>, Term<'g>) -> Term<'g>,
) -> Lowered<Value<'g>> {
    lowering.each(values, &mut |lowering, pair| {
        let (law, work) = pair[0].law()?;
        lowering.spend(work)?;
        Ok(Value::Number(question(&law, pair[1].number()?)))
    })
}

impl<'m, 'g> Lowering<'m, 'g> {
    /// An array in place of a number gives an array of distributions.
    pub(super) fn distribution(
        &mut self,
        kind: &Kind,
        arguments: &'m [Argument],
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        if let Some(file) = histogram_file(kind, arguments) {
            return self.stored_histogram(file, context).map_err(|stop| stop.at(file.span));
        }
        let names = argument_names(kind, arguments)?;
        let mut values =
            arguments.iter().map(|argument| self.lower(&argument.value, context)).collect::<Lowered<Vec<_>>>()?;
        let is_written_by_user = !self.model.scopes[context.scope].is_standard;
        let is_list = |position: &usize| matches!(Shape::of(names[*position]), Shape::Numbers | Shape::Laws);
        let spread: Vec<_> = (0..names.len()).filter(|position| !is_list(position)).collect();
        let span_of =
            |name: &str| names.iter().position(|given| *given == name).map(|position| arguments[position].value.span);

        self.each(
            &spread.iter().map(|&position| values[position].clone()).collect::<Vec<_>>(),
            &mut |lowering, leaves| {
                spread.iter().zip(leaves).for_each(|(&position, leaf)| values[position] = leaf.clone());
                let mut given = Vec::new();
                let mut work = 1usize;
                for ((&name, value), argument) in names.iter().zip(&values).zip(arguments) {
                    let (argument, its_work) = shaped(name, value).map_err(|stop| stop.at(argument.value.span))?;
                    given.push((name, argument));
                    work = work.saturating_add(its_work);
                }
                lowering.spend(work)?;
                let (given, defining) = (Arguments(given), lowering.defining.filter(|_| is_written_by_user));
                let may_be_length = |id: usize| lowering.model.entries[id].label.unit.as_deref().is_none_or(is_length);
                if let Some((name, message)) = defining.and_then(|id| law::doubt(kind, &given, may_be_length(id))) {
                    lowering.doubt(Problem { span: span_of(name), ..Problem::new(message) });
                }
                let law = kind.law(&given).map_err(|invalid| Problem {
                    span: span_of(invalid.argument),
                    ..Problem::new(format!("in `{}`, {}", kind.name, invalid.message))
                })?;
                Ok(Value::Law { law, work })
            },
        )
    }
}

impl<'m, 'g> Lowering<'m, 'g> {
    fn stored_histogram(&mut self, file: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        let file = match self.lower(file, context)? {
            Value::Text(file) => file,
            other => return Err(other.unexpected("a file name in quotes")),
        };
        let (files, place) = (&self.model.files, self.model.scopes[file.1].folder.join(&file.0));
        let stored = files.histogram(&place).map_err(|error| files.problem(&place.path, error))?;
        self.spend(stored.counts.len())?;
        let graph = self.graph;
        let numbers = |values: &[f64]| law::Argument::Numbers(values.iter().map(|&x| graph.constant(x)).collect());
        let [min, max] = [stored.min, stored.max].map(|end| law::Argument::Number(graph.constant(end)));
        let (name, given) = match stored.is_discrete {
            true => ("discrete", vec![("values", numbers(&stored.points())), ("weights", numbers(&stored.counts))]),
            false => ("histogram", vec![("min", min), ("max", max), ("counts", numbers(&stored.counts))]),
        };
        let law = Kind::named(name).expect("the catalogue has both").law(&Arguments(given));
        let law = law.map_err(|invalid| Problem::new(format!("in {}, {}", file.0, invalid.message)))?;
        Ok(Value::Law { law, work: 1 + stored.counts.len() })
    }
}

fn histogram_file<'e>(kind: &Kind, arguments: &'e [Argument]) -> Option<&'e Expr> {
    match arguments {
        [Argument { name: Some(name), value }] if kind.name == "histogram" && name.value == "file" => Some(value),
        _ => None,
    }
}

fn is_length(unit: &str) -> bool {
    Unit::parse(unit).is_ok_and(|unit| unit.factor_to(&Unit::named("m")).is_some())
}

/// The argument, and the work that it adds to each use of the law.
fn shaped<'g>(name: &str, value: &Value<'g>) -> Lowered<(law::Argument<'g>, usize)> {
    Ok(match Shape::of(name) {
        Shape::Number => (law::Argument::Number(value.number()?), 0),
        Shape::Numbers => {
            let terms = value.numbers()?;
            let work = terms.len() / 2 + 5 * sorting_work(&terms);
            (law::Argument::Numbers(terms), work)
        }
        Shape::Law => {
            value.law().map(|(law, work)| (law::Argument::Law(law), work.saturating_mul(CALLS_OF_A_PARENT)))?
        }
        Shape::Laws => {
            let (laws, works): (Vec<_>, Vec<_>) = value.items()?.iter().map(Value::law).collect::<Lowered<_>>()?;
            (law::Argument::Laws(laws), works.iter().sum::<usize>().saturating_mul(CALLS_OF_A_PARENT))
        }
    })
}

pub fn argument_names(kind: &Kind, arguments: &[Argument]) -> Result<Vec<&'static str>, Problem> {
    let mut names = Vec::new();
    for (position, Argument { name, value }) in arguments.iter().enumerate() {
        let name = match name {
            None if position < kind.positional => kind.sets[0][position],
            None if position >= kind.sets[0].len() && kind.positional > 0 => {
                return Err(
                    Problem::at(value.span, format!("`{}` has too many arguments", kind.name)).help(kind.usage())
                );
            }
            None => {
                let message =
                    format!("`{}` needs named arguments, because conventions differ between books", kind.name);
                return Err(Problem::at(value.span, message).help(kind.usage()));
            }
            Some(name) => kind.argument_names().find(|known| *known == name.value).ok_or_else(|| {
                let problem = Problem::at(name.span, format!("`{}` has no argument `{}`", kind.name, name.value));
                problem.help(kind.usage())
            })?,
        };
        if names.contains(&name) {
            return Err(Problem::at(value.span, format!("`{name}` is given twice")));
        }
        names.push(name);
    }
    if !kind.accepts(&names) {
        let given = if names.is_empty() { "no arguments".into() } else { format!("`{}`", names.join("`, `")) };
        return Err(Problem::new(format!("`{}` is not defined by {given}", kind.name)).help(kind.usage()));
    }
    Ok(names)
}
