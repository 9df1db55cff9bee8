//! The built-in constants and functions.

use smallvec::SmallVec;

use super::value::Value;
use super::{Context, Lowered, Lowering, distribution, lookup, reduce, refuse};
use crate::graph::{Op, Term};
use crate::law::{KINDS, Kind};
use crate::model::Namespace;
use crate::syntax::{Argument, Name, Problem};

const CONSTANTS: [(&str, f64); 2] = [("pi", std::f64::consts::PI), ("inf", f64::INFINITY)];

type Formula = for<'g> fn(&[Term<'g>]) -> Lowered<Term<'g>>;
type Procedure = for<'m, 'g> fn(&mut Lowering<'m, 'g>, &[Value<'g>]) -> Lowered<Value<'g>>;

enum Body {
    /// One operation on this many numbers, element by element.
    Op(usize, Op),
    /// A formula of this many numbers, element by element.
    Formula(usize, Formula),
    /// Takes this many values of any kind.
    Fixed(usize, Procedure),
    /// Takes at least this many.
    Open(usize, Procedure),
    If,
    Unavailable,
}

static FUNCTIONS: &[(&str, Body)] = &[
    ("pos", Body::Formula(1, |x| Ok(x[0].greater(0.0)))),
    ("if", Body::If),
    ("sqrt", Body::Op(1, Op::Sqrt)),
    ("exp", Body::Op(1, Op::Exp)),
    ("expm1", Body::Op(1, Op::ExpM1)),
    ("ln", Body::Op(1, Op::Ln)),
    ("ln1p", Body::Op(1, Op::Ln1p)),
    ("log10", Body::Op(1, Op::Log10)),
    ("log2", Body::Op(1, Op::Log2)),
    ("log", Body::Formula(2, log)),
    ("abs", Body::Op(1, Op::Abs)),
    ("sign", Body::Op(1, Op::Sign)),
    ("floor", Body::Op(1, Op::Floor)),
    ("ceil", Body::Op(1, Op::Ceil)),
    ("round", Body::Op(1, Op::Round)),
    ("clamp", Body::Formula(3, clamp)),
    ("hypot", Body::Open(2, reduce::hypot)),
    ("sin", Body::Op(1, Op::Sin)),
    ("cos", Body::Op(1, Op::Cos)),
    ("tan", Body::Op(1, Op::Tan)),
    ("asin", Body::Op(1, Op::Asin)),
    ("acos", Body::Op(1, Op::Acos)),
    ("atan", Body::Op(1, Op::Atan)),
    ("atan2", Body::Op(2, Op::Atan2)),
    ("sinh", Body::Op(1, Op::Sinh)),
    ("cosh", Body::Op(1, Op::Cosh)),
    ("tanh", Body::Op(1, Op::Tanh)),
    ("erf", Body::Op(1, Op::Erf)),
    ("erfc", Body::Op(1, Op::Erfc)),
    ("gamma_fn", Body::Op(1, Op::Gamma)),
    ("ln_gamma", Body::Op(1, Op::LnGamma)),
    ("Phi", Body::Op(1, Op::NormalCdf)),
    ("Phi_inv", Body::Op(1, Op::NormalQuantile)),
    ("phi", Body::Op(1, Op::NormalPdf)),
    ("interp", Body::Fixed(3, lookup::interp)),
    ("column", Body::Fixed(2, lookup::column)),
    ("sum", Body::Fixed(1, reduce::sum)),
    ("product", Body::Fixed(1, reduce::product)),
    ("min", Body::Open(1, reduce::min)),
    ("max", Body::Open(1, reduce::max)),
    ("any", Body::Open(1, reduce::any)),
    ("all", Body::Open(1, reduce::all)),
    ("atleast", Body::Open(2, reduce::atleast)),
    ("len", Body::Fixed(1, reduce::len)),
    ("sort", Body::Fixed(1, reduce::sort)),
    ("cdf", Body::Fixed(2, distribution::cdf)),
    ("sf", Body::Fixed(2, distribution::sf)),
    ("pdf", Body::Fixed(2, distribution::pdf)),
    ("quantile", Body::Fixed(2, distribution::quantile)),
    ("integral", Body::Unavailable),
    ("root", Body::Unavailable),
    ("expectation", Body::Unavailable),
];

pub fn built_in_names<'a>(namespace: Namespace) -> Box<dyn Iterator<Item = &'a str> + 'a> {
    match namespace {
        Namespace::Values => Box::new(CONSTANTS.iter().map(|constant| constant.0)),
        Namespace::Functions => {
            Box::new(FUNCTIONS.iter().map(|function| function.0).chain(KINDS.iter().map(|kind| kind.name)))
        }
    }
}

pub fn is_built_in(namespace: Namespace, name: &str) -> bool {
    built_in_names(namespace).any(|built_in| built_in == name)
}

pub fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|constant| constant.0 == name).map(|constant| constant.1)
}

pub fn wrong_count(function: &str, needed: usize, given: usize) -> Problem {
    let plural = if needed == 1 { "" } else { "s" };
    Problem::new(format!("`{function}` takes {needed} argument{plural}, but has {given} here"))
}

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn call_built_in(
        &mut self,
        name: &Name,
        arguments: &'m [Argument],
        context: &mut Context<'m, 'g>,
    ) -> Lowered<Value<'g>> {
        let Some((_, body)) = FUNCTIONS.iter().find(|function| function.0 == name.value) else {
            return match Kind::named(&name.value) {
                Some(kind) => self.distribution(kind, arguments, context),
                None => Err(self.model.unknown(context.scope, Namespace::Functions, name).into()),
            };
        };
        check_call(&name.value, body, arguments)?;
        if let Body::If = body {
            return self.choice(arguments, context);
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
            Body::Fixed(_, procedure) | Body::Open(_, procedure) => procedure(self, &values),
            Body::If | Body::Unavailable => unreachable!("dealt with above"),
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
            let at_otherwise = |stop: super::Stop| stop.at(otherwise.span);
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
        Body::Unavailable => return Err(Problem::new(format!("`{name}` is not available in this release"))),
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

fn log<'g>(arguments: &[Term<'g>]) -> Lowered<Term<'g>> {
    let (x, base) = (arguments[0], arguments[1]);
    Ok(match base.constant() {
        Some(10.0) => x.graph().apply(Op::Log10, &[x]),
        Some(2.0) => x.graph().apply(Op::Log2, &[x]),
        _ => x.ln() / base.ln().provided(base.greater(0.0).and(!base.equals(1.0))),
    })
}

fn clamp<'g>(arguments: &[Term<'g>]) -> Lowered<Term<'g>> {
    let (x, low, high) = (arguments[0], arguments[1], arguments[2]);
    if low.at_most(high).known() == Some(0.0) {
        return refuse("the lower bound of `clamp(x, low, high)` lies above the upper one");
    }
    Ok(x.clamp(low, high).provided(low.at_most(high)))
}
