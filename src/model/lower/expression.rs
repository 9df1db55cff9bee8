//! Operators, names, indices and calls of the model's own functions.

use std::rc::Rc;

use super::ties::{Ties, on_paper};
use super::value::{Value, check_length};
use super::{Context, Lowered, Lowering, Stop, builtin, refuse};
use crate::graph::{Term, pick};
use crate::model::scope::{EntryId, ScopeId};
use crate::model::units::Typing;
use crate::model::{Namespace, limits};
use crate::syntax::{Argument, Domain, Element, Expr, ExprKind, Generator, Name, Operator, Problem, Role, Span};

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn lower(&mut self, expr: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        self.depth += 1;
        let value = if self.depth > limits::EXPANSION_DEPTH {
            refuse(format!("functions and brackets are nested deeper than the limit of {}", limits::EXPANSION_DEPTH))
        } else {
            self.spend(1).and_then(|()| self.lower_kind(expr, context))
        };
        self.depth -= 1;
        let value = match self.conversions.factor(context.typing, expr.span) {
            Some(factor) => value.and_then(|value| self.converted(value, factor)),
            None => value,
        };
        value.map_err(|stop| stop.at(expr.span))
    }

    fn lower_kind(&mut self, expr: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        match &expr.kind {
            ExprKind::Number(value) => Ok(Value::Number(self.graph.constant(*value))),
            ExprKind::Quantity(value, _) if self.model.is_checked(context.scope) => {
                Ok(Value::Number(self.graph.constant(*value)))
            }
            ExprKind::Quantity(..) => Err(Problem::new("a number can have a unit only where units are checked")
                .help("put `units = \"checked\"` under `[model]`, and take out the factors that convert by hand")
                .into()),
            ExprKind::Text(text) => Ok(Value::Text(Rc::new((text.clone(), context.scope)))),
            ExprKind::Name(name) => match context.locals.iter().rev().find(|(local, _)| local == name) {
                Some((_, value)) => Ok(value.clone()),
                None => self.named(context.scope, name, expr.span),
            },
            ExprKind::Negate(inner) => {
                let value = self.lower(inner, context)?;
                self.each(&[value], &mut |_, x| Ok(Value::Number(-x[0].number()?))).map_err(|stop| stop.at(inner.span))
            }
            ExprKind::Not(inner) => {
                let value = self.lower(inner, context)?;
                self.each(&[value], &mut |_, x| Ok(Value::Event(!x[0].event()?))).map_err(|stop| stop.at(inner.span))
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest, context),
            ExprKind::Call(name, arguments) => {
                let local = context.locals.iter().rev().find(|(local, _)| *local == name.value);
                match (local, self.model.look_up(context.scope, Namespace::Functions, &name.value)) {
                    (Some(&(_, Value::Function(function, typing))), _) => {
                        self.call((function, typing), name, arguments, context)
                    }
                    (_, Some(function)) => {
                        self.call((function, self.conversions.plain_typing(function)), name, arguments, context)
                    }
                    (Some((_, other)), None) if !builtin::is_built_in(Namespace::Functions, &name.value) => {
                        let help = format!(
                            "pass the name of a function that no value shares, or write `{}*(…)` to multiply",
                            name.value
                        );
                        Err(other.unexpected("a function").at(name.span).amended(|problem| problem.help(help)))
                    }
                    _ => self.call_built_in(name, arguments, context),
                }
            }
            ExprKind::Index(array, index) => {
                let (array_value, index_value) = (self.lower(array, context)?, self.lower(index, context)?);
                let items = array_value.items().map_err(|stop| stop.at(array.span))?;
                self.each(&[index_value], &mut |lowering, index| lowering.index(items, index[0].number()?))
            }
            ExprKind::Range(first, last) => Value::array(self.range(first, last, context)?),
            ExprKind::Array(items) => {
                Value::array(items.iter().map(|item| self.lower(item, context)).collect::<Lowered<_>>()?)
            }
            ExprKind::Generator(generator) => self.generate(generator, context),
        }
    }

    fn named(&mut self, scope: ScopeId, name: &str, span: Span) -> Lowered<Value<'g>> {
        match (self.model.look_up(scope, Namespace::Values, name), builtin::constant(name)) {
            (Some(entry), _) => self.value_of(entry),
            (None, Some(value)) => Ok(Value::Number(self.graph.constant(value))),
            (None, None) => {
                Err(self.model.unknown(scope, Namespace::Values, &Name { value: name.into(), span }).into())
            }
        }
    }

    pub(super) fn element(&mut self, scope: ScopeId, element: &Element) -> Lowered<Value<'g>> {
        let whole = self.named(scope, &element.name.value, element.name.span)?;
        element
            .indices
            .iter()
            .try_fold(whole, |array, &index| self.index(array.items()?, self.graph.constant(index as f64)))
    }

    fn chain(
        &mut self,
        first: &'m Expr,
        rest: &'m [(Operator, Expr)],
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        let mut value = self.lower(first, context)?;
        let mut left = first.span;
        for (operator, operand) in rest {
            let right = self.lower(operand, context)?;
            value = self.each(&[value, right], &mut |lowering, pair| {
                apply(*operator, [(&pair[0], left), (&pair[1], operand.span)], &mut lowering.ties)
            })?;
            left.end = operand.span.end;
        }
        Ok(value)
    }

    fn index(&mut self, items: &[Value<'g>], index: Term<'g>) -> Lowered<Value<'g>> {
        let length = items.len() as f64;
        if index.known().is_some() || items.is_empty() {
            let index = self.shaped_by(&Value::Number(index)).whole_number("an index")?;
            if index < 1.0 || index > length {
                let problem = Problem::new(format!("index {index} lies outside an array of {length}"));
                return Err(problem.help("indices start at 1").into());
            }
            return Ok(items[index as usize - 1].clone());
        }
        let position = (index - 1.0).provided(index.equals(index.floor().clamp(1.0, length)));
        self.each(items, &mut |lowering, items| {
            lowering.spend(items.len())?;
            if let Value::Event(_) = items[0] {
                return Ok(Value::Event(pick(&items.iter().map(Value::event).collect::<Lowered<Vec<_>>>()?, position)));
            }
            Ok(Value::Number(pick(&items.iter().map(Value::number).collect::<Lowered<Vec<_>>>()?, position)))
        })
    }

    pub(super) fn items_of(&mut self, domain: &'m Domain, context: &mut Context<'m, 'g>) -> Lowered<Vec<Value<'g>>> {
        match domain {
            Domain::Range(first, last) => self.range(first, last, context),
            Domain::Each(items) => {
                Ok(self.lower(items, context)?.items().map_err(|stop| stop.at(items.span))?.to_vec())
            }
        }
    }

    fn generate(&mut self, generator: &'m Generator, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        let domain = self.items_of(&generator.domain, context)?;
        let mut element = |items: &[&Value<'g>]| {
            let outer = context.locals.len();
            context.locals.extend(generator.binders().zip(items.iter().map(|&item| item.clone())));
            let value = self.lower(&generator.body, context);
            context.locals.truncate(outer);
            value
        };
        let row = |item| match generator.partner {
            Some(_) => Value::array(domain.iter().map(|other| element(&[item, other])).collect::<Lowered<_>>()?),
            None => element(&[item]),
        };
        Value::array(domain.iter().map(row).collect::<Lowered<_>>()?)
    }

    fn range(&mut self, first: &'m Expr, last: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Vec<Value<'g>>> {
        let mut end = |end: &'m Expr| {
            let value = self.lower(end, context)?;
            self.shaped_by(&value).whole_number("the end of a range").map_err(|stop| stop.at(end.span))
        };
        let (low, high) = (end(first)?, end(last)?);
        if high + 1.0 < low && matches!((&first.kind, &last.kind), (ExprKind::Number(_), ExprKind::Number(_))) {
            return Err(Problem::at(last.span, "a range runs upwards").help(format!("write `{high}..{low}`")).into());
        }
        let length = (high - low + 1.0).max(0.0);
        check_length(length)?;
        Ok((0..length as u32).map(|step| Value::Number(self.graph.constant(low + f64::from(step)))).collect())
    }

    /// A call in a checked file has a typing of its own, and any other takes the given one.
    fn call(
        &mut self,
        (function, typing): (EntryId, Typing),
        name: &Name,
        arguments: &'m [Argument],
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        let entry = &self.model.entries[function];
        let definition = entry.definition.as_ref().ok_or(Stop::Reported)?;
        let Role::Function { parameters } = &definition.role else { return Err(Stop::Reported) };
        let ordered = in_parameter_order(name, parameters, arguments).map_err(|problem| {
            let names: Vec<_> = parameters.iter().map(|parameter| parameter.value.as_str()).collect();
            problem.help(format!("it is defined as `{}({})`", name.value, names.join(", ")))
        })?;
        let typing = self.conversions.typing_at(context.typing, name.span).unwrap_or(typing);
        let mut inner = Context { typing, ..Context::of(entry.scope) };
        for (parameter, argument) in parameters.iter().zip(ordered) {
            let is_local = |name: &str| context.locals.iter().any(|(local, _)| *local == name);
            let value = match self.model.function_passed(context.scope, argument, is_local) {
                Some(function) => {
                    let own = self.conversions.typing_at(context.typing, argument.span);
                    Value::Function(function, own.unwrap_or(self.conversions.plain_typing(function)))
                }
                None => self.lower(argument, context)?,
            };
            inner.locals.push((&parameter.value, value));
        }
        self.lower(&definition.body, &mut inner).map_err(|stop| {
            stop.amended(|mut problem| {
                problem.related.retain(|(_, role)| role != "called here");
                problem.related(name.span, "called here")
            })
        })
    }
}

pub fn in_parameter_order<'m>(
    function: &Name,
    parameters: &[Name],
    arguments: &'m [Argument],
) -> Result<Vec<&'m Expr>, Problem> {
    if arguments.len() != parameters.len() {
        return Err(builtin::wrong_count(&function.value, parameters.len(), arguments.len()));
    }
    let mut ordered = vec![None; parameters.len()];
    for (position, Argument { name, value }) in arguments.iter().enumerate() {
        let position = match name {
            None => position,
            Some(name) => parameters.iter().position(|parameter| parameter.value == name.value).ok_or_else(|| {
                Problem::at(name.span, format!("`{}` has no argument `{}`", function.value, name.value))
            })?,
        };
        if ordered[position].replace(value).is_some() {
            return Err(Problem::at(value.span, format!("`{}` is given twice", parameters[position].value)));
        }
    }
    Ok(ordered.into_iter().flatten().collect())
}

fn apply<'g>(operator: Operator, [left, right]: [(&Value<'g>, Span); 2], ties: &mut Ties<'g>) -> Lowered<Value<'g>> {
    let term = |(value, span): (&Value<'g>, Span)| {
        let is_logic = matches!(operator, Operator::And | Operator::Or);
        if is_logic { value.event() } else { value.number() }.map_err(|stop| stop.at(span))
    };
    let (a, b) = (term(left)?, term(right)?);
    Ok(match operator {
        Operator::Or => Value::Event(a.or(b)),
        Operator::And => Value::Event(a.and(b)),
        Operator::Less => Value::Event(ties.less(a, b)),
        Operator::LessOrEqual => Value::Event(ties.at_most(a, b)),
        Operator::Greater => Value::Event(ties.less(b, a)),
        Operator::GreaterOrEqual => Value::Event(ties.at_most(b, a)),
        Operator::Equal => Value::Event(ties.equals(a, b)),
        Operator::NotEqual => Value::Event(!ties.equals(a, b)),
        Operator::Add => Value::Number(on_paper(a + b, &[a, b])),
        Operator::Subtract => Value::Number(on_paper(a - b, &[a, b])),
        Operator::Multiply => Value::Number(on_paper(a * b, &[])),
        Operator::Divide => Value::Number(on_paper(a / b, &[])),
        Operator::Power => Value::Number(a.pow(b)),
    })
}
