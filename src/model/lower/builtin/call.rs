//! A call of a built-in function: its arguments are counted and lowered, and its body is applied.

use smallvec::SmallVec;

use super::{Body, functions};
use crate::graph::Term;
use crate::law::Kind;
use crate::model::Namespace;
use crate::model::lower::value::Value;
use crate::model::lower::{Context, Lowered, Lowering, Stop};
use crate::syntax::{Argument, Name, Problem};

pub fn wrong_count(function: &str, needed: usize, given: usize) -> Problem {
    let plural = if needed == 1 { "" } else { "s" };
    Problem::new(format!("`{function}` takes {needed} argument{plural}, but has {given} here"))
}

pub fn require<'g>(lowering: &mut Lowering<'_, 'g>, values: &[Value<'g>]) -> Lowered<Value<'g>> {
    let Value::Text(reason) = &values[2] else { return Err(values[2].unexpected("a reason in quotes")) };
    lowering.each(&values[..2], &mut |_, leaves| match leaves[0].event()? {
        event if event.known() == Some(0.0) => Err(Problem::new(reason.0.replace(char::is_control, " ")).into()),
        event => Ok(Value::Number(leaves[1].number()?.provided(event))),
    })
}

impl<'m, 'g> Lowering<'m, 'g> {
    pub(in crate::model::lower) fn call_built_in(
        &mut self,
        name: &Name,
        arguments: &'m [Argument],
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        let Some(body) = functions().find(|function| function.name == name.value).map(|function| &function.body) else {
            return match Kind::named(&name.value) {
                Some(kind) => self.distribution(kind, arguments, context),
                None => Err(self.model.unknown(context.scope, Namespace::Functions, name).into()),
            };
        };
        check_call(&name.value, body, arguments)?;
        match body {
            Body::If => return self.choice(arguments, context),
            Body::Steps => return self.steps(arguments, context),
            Body::Process => return self.process(arguments, context),
            Body::Field => return self.field(arguments, context),
            Body::Numerical(operator) => return self.numerical(*operator, &arguments[0].value, context),
            _ => {}
        }
        let lowered = arguments.iter().map(|argument| self.lower(&argument.value, context));
        let values = lowered.collect::<Lowered<SmallVec<[_; 3]>>>()?;
        let numbers = |leaves: &[Value<'g>]| {
            let number =
                |(leaf, argument): (&Value<'g>, &Argument)| leaf.number().map_err(|stop| stop.at(argument.value.span));
            leaves.iter().zip(arguments).map(number).collect::<Lowered<SmallVec<[_; 3]>>>()
        };
        match body {
            Body::Op(_, op) => {
                self.each(&values, &mut |lowering, x| Ok(Value::Number(lowering.graph.apply(op.clone(), &numbers(x)?))))
            }
            Body::Formula(_, formula) => self.each(&values, &mut |_, x| formula(&numbers(x)?).map(Value::Number)),
            Body::Stepped(step) => {
                self.each(&values, &mut |lowering, x| Ok(Value::Number(step(&mut lowering.ties, numbers(x)?[0]))))
            }
            Body::Fixed(_, procedure) | Body::Open(_, procedure) => procedure(self, &values),
            Body::If | Body::Numerical(_) | Body::Steps | Body::Process | Body::Field => {
                unreachable!("dealt with above")
            }
        }
    }

    /// A branch that cannot be taken is not lowered, so it may hold an index that does not exist.
    fn choice(&mut self, arguments: &'m [Argument], context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        let [condition, then, otherwise] = [0, 1, 2].map(|position| &arguments[position].value);
        let event = self.lower(condition, context)?;
        match event.event().ok().and_then(Term::known) {
            Some(1.0) => return self.lower(then, context),
            Some(0.0) => return self.lower(otherwise, context),
            _ => {}
        }
        let values = [event, self.lower(then, context)?, self.lower(otherwise, context)?];
        self.each(&values, &mut |_, leaves| {
            let event = leaves[0].event().map_err(|stop| stop.at(condition.span))?;
            let at_otherwise = |stop: Stop| stop.at(otherwise.span);
            match &leaves[1] {
                Value::Event(then) => Ok(Value::Event(event.select(*then, leaves[2].event().map_err(at_otherwise)?))),
                Value::Law { .. } => {
                    let problem = Problem::new("a random event cannot choose between distributions");
                    Err(problem.help("declare both as variables and choose between those, or use `mixture`").into())
                }
                number => {
                    let number = number.number().map_err(|stop| stop.at(then.span))?;
                    Ok(Value::Number(event.select(number, leaves[2].number().map_err(at_otherwise)?)))
                }
            }
        })
    }
}

fn check_call(name: &str, body: &Body, arguments: &[Argument]) -> Result<(), Problem> {
    let given = arguments.len();
    let needed = match body {
        Body::Op(count, _) | Body::Formula(count, _) | Body::Fixed(count, _) => *count,
        Body::Open(least, _) => given.max(*least),
        Body::If => 3,
        Body::Stepped(_) | Body::Numerical(_) | Body::Field => 1,
        Body::Steps | Body::Process => return Ok(()),
    };
    if let Some(label) = arguments.iter().find_map(|argument| argument.name.as_ref()) {
        return Err(Problem::at(label.span, format!("`{name}` takes its arguments by position")));
    }
    match name {
        _ if given == needed => Ok(()),
        "log" if given == 1 => Err(Problem::new("`log` without a base is ambiguous")
            .help("write `ln(x)` for the natural logarithm, `log10(x)` for the decimal one, or `log(x, base)`")),
        "sum" | "product" | "sort" | "len" => {
            Err(wrong_count(name, needed, given).help(format!("give it an array: `{name}([a, b])`")))
        }
        _ => Err(wrong_count(name, needed, given)),
    }
}
