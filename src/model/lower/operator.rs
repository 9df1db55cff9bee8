//! `integral`, `root` and `expectation`. The body is lowered once, with a free input for its variable.

use super::value::Value;
use super::{Context, Lowered, Lowering};
use crate::graph::{LoopKind, Term};
use crate::math::batch::Domain as Over;
use crate::model::limits;
use crate::syntax::{Domain, Expr, ExprKind, Generator, Problem};

#[derive(Clone, Copy, PartialEq)]
pub enum Numerical {
    Integral,
    Root,
    Expectation,
}

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn numerical(
        &mut self,
        operator: Numerical,
        argument: &'m Expr,
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        let ExprKind::Generator(generator) = &argument.kind else { return Err(operator.misuse(argument).into()) };
        let Generator { body, binder, partner: None, domain } = &**generator else {
            return Err(operator.misuse(argument).into());
        };
        let mut values = match (domain, operator == Numerical::Expectation) {
            (Domain::Range(low, high), false) => vec![self.lower(low, context)?, self.lower(high, context)?],
            (Domain::Each(law), true) => vec![self.lower(law, context)?],
            _ => return Err(operator.misuse(argument).into()),
        };
        let x = self.graph.free_input();
        if let Ok((law, _)) = values[0].law() {
            self.ties.note(x, &law);
        }
        context.locals.push((&binder.value, Value::Number(x)));
        let value = self.lower(body, context);
        context.locals.pop();
        values.push(value?);
        self.each(&values, &mut |lowering, leaves| {
            let value = leaves[leaves.len() - 1].number().map_err(|stop| stop.at(body.span))?;
            lowering.afford(value, x, argument)?;
            let at = |point: Term<'g>| value.with(x, point);
            Ok(Value::Number(match (domain, operator) {
                (Domain::Each(written), _) => {
                    let (law, work) = leaves[0].law().map_err(|stop| stop.at(written.span).amended(as_distribution))?;
                    lowering.spend(work)?;
                    law.mean_of(lowering.graph, &at)
                }
                (Domain::Range(low, high), _) => {
                    let bound = |leaf: &Value<'g>, written: &Expr| leaf.number().map_err(|stop| stop.at(written.span));
                    let kind =
                        if operator == Numerical::Root { LoopKind::Root } else { LoopKind::Integral(Over::Range) };
                    lowering.graph.looped(kind, [bound(&leaves[0], low)?, bound(&leaves[1], high)?], at)
                }
            }))
        })
    }

    /// Nesting multiplies the work, and a loop that is not random runs as soon as it is made.
    fn afford(&mut self, body: Term<'g>, x: Term<'g>, written: &Expr) -> Lowered<()> {
        let terms = body.varying_with(x);
        if terms.iter().map(|term| term.parts().0.full_cost()).fold(0, usize::saturating_add) > limits::LOOP_BODY {
            let problem = Problem::at(
                written.span,
                "the operators inside this one take more work than the limit of 2e8 operations",
            );
            return Err(problem.help("each level of nesting multiplies the work by about a hundred").into());
        }
        self.spend(terms.len())
    }
}

impl Numerical {
    fn misuse(self, argument: &Expr) -> Problem {
        let (message, form) = match self {
            Self::Integral => ("`integral` needs a variable and its range", "integral(f(x) for x in a..b)"),
            Self::Root => ("`root` needs a variable and the range to search", "root(f(x) for x in a..b)"),
            Self::Expectation => {
                ("`expectation` needs a variable and its distribution", "expectation(f(x) for x in normal(0, 1))")
            }
        };
        Problem::at(argument.span, message).help(format!("write `{form}`"))
    }
}

fn as_distribution(problem: Problem) -> Problem {
    problem.help("write the distribution itself, or `empirical(values=…)` for an array; a name under `[variables]` is one sample of it")
}
