//! The built-in constants and functions.

mod call;

pub use call::wrong_count;

use super::operator::Numerical;
use super::ties::Ties;
use super::value::Value;
use super::{Lowered, Lowering, distribution, lookup, matrix, reduce, refuse, spline};
use crate::graph::{Op, Term};
use crate::law::KINDS;
use crate::model::Namespace;

pub struct Constant {
    pub name: &'static str,
    value: f64,
    pub meaning: &'static str,
    pub example: &'static str,
}

pub struct Function {
    pub name: &'static str,
    /// As they stand in the usage line.
    pub arguments: &'static str,
    body: Body,
    pub meaning: &'static str,
    /// `EXPR = VALUE`, which a test evaluates.
    pub example: &'static str,
}

pub const CONSTANTS: &[Constant] = &[
    Constant { name: "pi", value: std::f64::consts::PI, meaning: "Half a turn, in radians.", example: "pi = 3.141593" },
    Constant { name: "inf", value: f64::INFINITY, meaning: "Infinity.", example: "1/inf = 0" },
];

type Formula = for<'g> fn(&[Term<'g>]) -> Lowered<Term<'g>>;
type Procedure = for<'m, 'g> fn(&mut Lowering<'m, 'g>, &[Value<'g>]) -> Lowered<Value<'g>>;

enum Body {
    /// One operation on this many numbers, element by element.
    Op(usize, Op),
    /// A formula of this many numbers, element by element.
    Formula(usize, Formula),
    /// A function of one number that has steps, at which a tie must fall on the right side.
    Stepped(for<'g> fn(&mut Ties<'g>, Term<'g>) -> Term<'g>),
    /// Takes this many values of any kind.
    Fixed(usize, Procedure),
    /// Takes at least this many.
    Open(usize, Procedure),
    If,
    Numerical(Numerical),
    Steps,
    Process,
    Field,
}

/// In the groups that `formica doc` lists.
pub static FUNCTIONS: &[(&str, &[Function])] = &[
    ("Choices and rounding", CHOICES),
    ("Powers and logarithms", POWERS),
    ("Trigonometry", TRIGONOMETRY),
    ("Special functions", SPECIAL),
    ("Tables", TABLES),
    ("Arrays and events", ARRAYS),
    ("Vectors and matrices", MATRICES),
    ("Functions of a distribution", OF_A_DISTRIBUTION),
    ("Numerical operators", OPERATORS),
];

const CHOICES: &[Function] = &[
    row(
        "pos",
        "x",
        Body::Stepped(|ties, x| ties.less(x.graph().constant(0.0), x)),
        "1 for x > 0, else 0.",
        "pos(-2) = 0",
    ),
    row(
        "if",
        "event, a, b",
        Body::If,
        "a where the event holds, else b. The branch that is not taken has no effect, even if it is undefined.",
        "if(1 < 2, 10, 20) = 10",
    ),
    row(
        "require",
        "event, x, reason",
        Body::Fixed(3, call::require),
        "x where the event holds. Elsewhere the reason is an error, or for a random event the sample is undefined.",
        r#"require(2 > 0, sqrt(4), "the area is negative") = 2"#,
    ),
    row("abs", "x", Body::Op(1, Op::Abs), "The absolute value.", "abs(-3) = 3"),
    row("sign", "x", Body::Stepped(|ties, x| ties.sign(x)), "-1, 0 or 1, by the sign of x.", "sign(-3) = -1"),
    row("floor", "x", Body::Stepped(|ties, x| ties.rounded(Op::Floor, x)), "x rounded down.", "floor(-2.5) = -3"),
    row("ceil", "x", Body::Stepped(|ties, x| ties.rounded(Op::Ceil, x)), "x rounded up.", "ceil(2.1) = 3"),
    row(
        "round",
        "x",
        Body::Stepped(|ties, x| ties.rounded(Op::Round, x)),
        "The nearest whole number. Halves go away from zero.",
        "round(2.5) = 3",
    ),
    row("clamp", "x, low, high", Body::Formula(3, clamp), "x, held between the bounds.", "clamp(7, 0, 5) = 5"),
];

const POWERS: &[Function] = &[
    row("sqrt", "x", Body::Op(1, Op::Sqrt), "The square root; undefined below 0.", "sqrt(16) = 4"),
    row("hypot", "a, b, …", Body::Open(2, reduce::hypot), "The root of the sum of squares.", "hypot(3, 4) = 5"),
    row("exp", "x", Body::Op(1, Op::Exp), "e to the power x.", "exp(1) = 2.718282"),
    row("expm1", "x", Body::Op(1, Op::ExpM1), "exp(x) - 1, precise near 0.", "expm1(1e-20) = 1e-20"),
    row("ln", "x", Body::Op(1, Op::Ln), "The natural logarithm.", "ln(2) = 0.6931472"),
    row("ln1p", "x", Body::Op(1, Op::Ln1p), "ln(1 + x), precise near 0.", "ln1p(1e-20) = 1e-20"),
    row("log10", "x", Body::Op(1, Op::Log10), "The decimal logarithm.", "log10(1000) = 3"),
    row("log2", "x", Body::Op(1, Op::Log2), "The binary logarithm.", "log2(8) = 3"),
    row(
        "log",
        "x, base",
        Body::Formula(2, log),
        "The logarithm to a base. `log(x)` is refused, since it means `ln` to some and `log10` to others.",
        "log(81, 3) = 4",
    ),
];

const TRIGONOMETRY: &[Function] = &[
    row("sin", "x", Body::Op(1, Op::Sin), "The sine of x in radians.", "sin(pi/6) = 0.5"),
    row("cos", "x", Body::Op(1, Op::Cos), "The cosine of x in radians.", "cos(pi/3) = 0.5"),
    row("tan", "x", Body::Op(1, Op::Tan), "The tangent of x in radians.", "tan(pi/4) = 1"),
    row("asin", "x", Body::Op(1, Op::Asin), "The inverse sine, from -pi/2 to pi/2.", "asin(0.5)*180/pi = 30"),
    row("acos", "x", Body::Op(1, Op::Acos), "The inverse cosine, from 0 to pi.", "acos(0.5)*180/pi = 60"),
    row("atan", "x", Body::Op(1, Op::Atan), "The inverse tangent, in radians.", "atan(1)*180/pi = 45"),
    row("atan2", "y, x", Body::Op(2, Op::Atan2), "The angle of (x, y), from -pi to pi.", "atan2(1, -1)/pi = 0.75"),
    row(
        "radians",
        "x",
        Body::Formula(1, |x| Ok(x[0] * 1f64.to_radians())),
        "x degrees, in radians.",
        "tan(radians(45)) = 1",
    ),
    row(
        "degrees",
        "x",
        Body::Formula(1, |x| Ok(x[0] * 1f64.to_degrees())),
        "x radians, in degrees.",
        "degrees(pi) = 180",
    ),
    row("sinh", "x", Body::Op(1, Op::Sinh), "The hyperbolic sine.", "sinh(ln(2)) = 0.75"),
    row("cosh", "x", Body::Op(1, Op::Cosh), "The hyperbolic cosine.", "cosh(ln(2)) = 1.25"),
    row("tanh", "x", Body::Op(1, Op::Tanh), "The hyperbolic tangent.", "tanh(ln(2)) = 0.6"),
];

const SPECIAL: &[Function] = &[
    row("erf", "x", Body::Op(1, Op::Erf), "The error function.", "erf(1) = 0.8427008"),
    row("erfc", "x", Body::Op(1, Op::Erfc), "1 - erf(x), precise for large x.", "erfc(1) = 0.1572992"),
    row("gamma_fn", "x", Body::Op(1, Op::Gamma), "The gamma function; (x - 1)! for a whole x.", "gamma_fn(5) = 24"),
    row("ln_gamma", "x", Body::Op(1, Op::LnGamma), "ln(gamma_fn(x)), without overflow.", "ln_gamma(3) = 0.6931472"),
    row("Phi", "x", Body::Op(1, Op::NormalCdf), "P(U ≤ x) for a standard normal U.", "Phi(-3) = 0.001349898"),
    row("Phi_inv", "p", Body::Op(1, Op::NormalQuantile), "The inverse of `Phi`.", "Phi_inv(0.975) = 1.959964"),
    row("phi", "x", Body::Op(1, Op::NormalPdf), "The standard normal density.", "phi(0) = 0.3989423"),
];

const TABLES: &[Function] = &[
    row(
        "interp",
        "x, xs, ys",
        Body::Fixed(3, lookup::interp),
        "Linear between the points, and flat outside them. xs must rise.",
        "interp(1.5, [1, 2], [10, 20]) = 15",
    ),
    row(
        "spline",
        "x, xs, …, ys",
        Body::Open(3, spline::spline),
        "The cubic spline through values on a grid, with an x and its xs for each axis. The xs and ys are the columns of \
         a table with a row for each point, or else ys is nested. Undefined outside the grid.",
        "spline(2.5, [1, 2, 3, 4], [1, 8, 27, 64]) = 15.625",
    ),
    row(
        "column",
        "file, header",
        Body::Open(2, lookup::column),
        "An array from a table, by header or by number from 1. The path starts at the model's file. A third argument names the sheet of a workbook.",
        r#"column("tests.csv", "cycles") = [100, 250]"#,
    ),
];

const ARRAYS: &[Function] = &[
    row(
        "sum",
        "xs",
        Body::Fixed(1, reduce::sum),
        "The sum of an array or a generator. That of a matrix is the sum of its rows.",
        "sum(i^2 for i in 1..3) = 14",
    ),
    row("product", "xs", Body::Fixed(1, reduce::product), "The product of an array.", "product([2, 3, 4]) = 24"),
    row("min", "a, …", Body::Open(1, reduce::min), "The least argument, or element of an array.", "min(3, 1, 2) = 1"),
    row("max", "a, …", Body::Open(1, reduce::max), "The greatest argument, or element of an array.", "max([3, 1]) = 3"),
    row(
        "any",
        "event, …",
        Body::Open(1, reduce::any),
        "The event that at least one of the arguments, or of an array's elements, holds: a series system.",
        "any(1 > 2, 2 > 1) = true",
    ),
    row(
        "all",
        "event, …",
        Body::Open(1, reduce::all),
        "The event that all the arguments, or all of an array's elements, hold: a parallel system.",
        "all(1 > 2, 2 > 1) = false",
    ),
    row(
        "atleast",
        "k, event, …",
        Body::Open(2, reduce::atleast),
        "The event that k or more of the arguments, or of an array's elements, hold.",
        "atleast(2, [1, 2, 3] > 1) = true",
    ),
    row("len", "xs", Body::Fixed(1, reduce::len), "The number of elements.", "len([5, 6, 7]) = 3"),
    row("sort", "xs", Body::Fixed(1, reduce::sort), "The elements in rising order.", "sort([3, 1, 2]) = [1, 2, 3]"),
];

const MATRICES: &[Function] = &[
    row("cumsum", "xs", Body::Fixed(1, matrix::cumsum), "The running sums.", "cumsum([1, 2, 3]) = [1, 3, 6]"),
    row("dot", "a, b", Body::Fixed(2, matrix::dot), "The scalar product of two vectors.", "dot([1, 2], [3, 4]) = 11"),
    row(
        "distance",
        "a, b",
        Body::Fixed(2, matrix::distance),
        "Between two numbers, or two arrays of coordinates.",
        "distance([0, 0], [3, 4]) = 5",
    ),
    row(
        "transpose",
        "A",
        Body::Fixed(1, matrix::transpose),
        "Its rows as columns.",
        "transpose([[1, 2], [3, 4]])[1] = [1, 3]",
    ),
    row(
        "matmul",
        "A, B",
        Body::Fixed(2, matrix::matmul),
        "The product of two matrices, or of a matrix and a vector.",
        "matmul([[1, 2], [3, 4]], [1, 1]) = [3, 7]",
    ),
    row(
        "linear_solve",
        "A, b",
        Body::Fixed(2, matrix::linear_solve),
        "The x with matmul(A, x) = b, where b is a vector or a matrix. Undefined where A is singular.",
        "linear_solve([[2, 0], [1, 1]], [4, 5]) = [2, 3]",
    ),
    row(
        "eigenvalues",
        "K, …",
        Body::Open(1, matrix::eigenvalues),
        "Those of a symmetric matrix, rising. With a second matrix M, which is positive definite, the λ of K·v = λ·M·v.",
        "eigenvalues([[2, 1], [1, 2]]) = [1, 3]",
    ),
];

const OF_A_DISTRIBUTION: &[Function] = &[
    row("cdf", "d, x", Body::Fixed(2, distribution::cdf), "P(X ≤ x).", "cdf(uniform(0, 4), 1) = 0.25"),
    row(
        "sf",
        "d, x",
        Body::Fixed(2, distribution::sf),
        "P(X > x), precise in the tail.",
        "sf(uniform(0, 4), 1) = 0.75",
    ),
    row(
        "pdf",
        "d, x",
        Body::Fixed(2, distribution::pdf),
        "The density at x, or the mass where the distribution is discrete.",
        "pdf(uniform(0, 4), 1) = 0.25",
    ),
    row(
        "quantile",
        "d, p",
        Body::Fixed(2, distribution::quantile),
        "The least x whose `cdf` reaches p.",
        "quantile(uniform(0, 4), 0.75) = 3",
    ),
];

const OPERATORS: &[Function] = &[
    row(
        "integral",
        "f(x) for x in a..b",
        Body::Numerical(Numerical::Integral),
        "The integral from a to b, good to 1e-6, relative. The bounds may be random or infinite.",
        "integral(x^2 for x in 0..3) = 9",
    ),
    row(
        "root",
        "f(x) for x in a..b",
        Body::Numerical(Numerical::Root),
        "The x between a and b at which f(x) changes sign; undefined if it has one sign at both ends. The bounds may be random or infinite.",
        "root(x^2 - 2 for x in 0..2) = 1.414214",
    ),
    row(
        "expectation",
        "f(x) for x in d",
        Body::Numerical(Numerical::Expectation),
        "The mean of f(x), where x has the distribution d.",
        "expectation(x^2 for x in normal(0, 2)) = 4",
    ),
    row(
        "steps",
        "next for x in xs, state = start, …",
        Body::Steps,
        "The last state, where each x in turn gives the next state from the present one. With several states, `next` and the result are arrays of them, in their order.",
        "steps([total + x, max(peak, x)] for x in [2, 7, 1], total = 0, peak = 0) = [10, 7]",
    ),
    row(
        super::PROCESS,
        "S(w) for w in low..high, t = times",
        Body::Process,
        "Under `[variables]`: a Gaussian process with a mean of zero, as an array over evenly spaced times. S is its one-sided spectrum over w in rad/s, and may change with t.",
        "",
    ),
    row(
        super::FIELD,
        "C(a, b) for a, b in points",
        Body::Field,
        "Under `[variables]`: normal values at the points, with a mean of zero and this covariance. A point is a number or an array of coordinates. A matrix of covariances will do too.",
        "",
    ),
];

pub fn built_in_names<'a>(namespace: Namespace) -> Box<dyn Iterator<Item = &'a str> + 'a> {
    match namespace {
        Namespace::Values => Box::new(CONSTANTS.iter().map(|constant| constant.name)),
        Namespace::Functions => {
            Box::new(functions().map(|function| function.name).chain(KINDS.iter().map(|kind| kind.name)))
        }
    }
}

pub fn is_built_in(namespace: Namespace, name: &str) -> bool {
    built_in_names(namespace).any(|built_in| built_in == name)
}

pub fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|constant| constant.name == name).map(|constant| constant.value)
}

const fn row(
    name: &'static str,
    arguments: &'static str,
    body: Body,
    meaning: &'static str,
    example: &'static str,
) -> Function {
    Function { name, arguments, body, meaning, example }
}

fn functions() -> impl Iterator<Item = &'static Function> {
    FUNCTIONS.iter().flat_map(|group| group.1)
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
