//! Every distribution that a model can name, with its argument sets.

use super::arguments::Checked;
use super::{
    Arguments, Law, beta, counts, derived, extreme, gamma, mixture, normal, piecewise, truncate, uniform, weibull,
};

type Names = &'static [&'static str];
type Build = for<'g> fn(&Arguments<'g>) -> Checked<Law<'g>>;

pub struct Kind {
    pub name: &'static str,
    /// A call gives exactly one of these sets. `cov` may stand for `sd`.
    pub sets: &'static [Names],
    pub optional: Names,
    /// How many arguments of the first set may be given by position.
    pub positional: usize,
    pub build: Build,
    /// With the convention, where books differ.
    pub meaning: &'static str,
    /// `EXPR = VALUE`, which a test evaluates.
    pub example: &'static str,
}

const MOMENTS: Names = &["mean", "sd"];
const QUANTILE: Names = &["quantile", "value", "sd"];

pub const KINDS: &[Kind] = &[
    kind(
        "normal",
        &[MOMENTS, QUANTILE],
        normal::normal,
        "The Gaussian distribution.",
        "cdf(normal(10, 2), 12) = 0.8413447",
    )
    .by_position(2),
    kind(
        "lognormal",
        &[MOMENTS, &["mu", "sigma"], &["median", "sigma"], &["median", "sd_log10"], QUANTILE],
        normal::lognormal,
        "ln X is normal. `mean` and `sd` are those of X, `mu` and `sigma` of ln X, and `sd_log10` of log10 X.",
        "quantile(lognormal(mean=5, cov=0.75), 0.5) = 4",
    ),
    kind(
        "uniform",
        &[&["min", "max"], MOMENTS, QUANTILE],
        uniform::uniform,
        "Every value between the ends is equally likely.",
        "cdf(uniform(2, 6), 3) = 0.25",
    )
    .by_position(2),
    kind(
        "triangular",
        &[&["min", "mode", "max"]],
        uniform::triangular,
        "The density rises in a straight line from `min` to `mode`, and falls to `max`.",
        "cdf(triangular(0, 1, 4), 1) = 0.25",
    )
    .by_position(3),
    kind(
        "exponential",
        &[&["mean"], &["rate"]],
        weibull::exponential,
        "P(X > x) = exp(-rate*x), where rate = 1/mean.",
        "sf(exponential(mean=2), 2) = 0.3678794",
    ),
    kind(
        "rayleigh",
        &[&["mean"], &["scale"]],
        weibull::rayleigh,
        "P(X > x) = exp(-x^2/(2*scale^2)).",
        "sf(rayleigh(scale=1), 2) = 0.1353353",
    ),
    kind(
        "weibull",
        &[&["scale", "shape"], MOMENTS, QUANTILE],
        weibull::weibull,
        "P(X > x) = exp(-(x/scale)^shape). `shift` adds a lower bound.",
        "sf(weibull(scale=2, shape=3), 4) = 3.354626e-4",
    ),
    kind(
        "frechet",
        &[&["scale", "shape"], MOMENTS, QUANTILE],
        weibull::frechet,
        "Of largest values, with a heavy tail: P(X ≤ x) = exp(-(x/scale)^-shape).",
        "cdf(frechet(scale=2, shape=3), 4) = 0.8824969",
    ),
    kind(
        "gamma",
        &[&["scale", "shape"], MOMENTS, QUANTILE],
        gamma::gamma,
        "Its mean is shape*scale, and its variance shape*scale^2. The gamma function is `gamma_fn`.",
        "sf(gamma(scale=3, shape=2), 3) = 0.7357589",
    ),
    kind(
        "gumbel",
        &[&["location", "scale"], MOMENTS, QUANTILE],
        extreme::gumbel,
        "Of largest values: P(X ≤ x) = exp(-exp(-(x - location)/scale)).",
        "cdf(gumbel(location=10, scale=2), 12) = 0.6922006",
    ),
    kind(
        "gumbel_min",
        &[&["location", "scale"], MOMENTS, QUANTILE],
        extreme::gumbel_min,
        "Of smallest values: P(X > x) = exp(-exp((x - location)/scale)).",
        "sf(gumbel_min(location=10, scale=2), 8) = 0.6922006",
    ),
    kind(
        "gev",
        &[&["location", "scale", "shape"]],
        extreme::gev,
        "Generalised extreme values: P(X ≤ x) = exp(-(1 + shape*z)^(-1/shape)), z = (x - location)/scale.\n\
         shape > 0 is the heavy tail, and shape = 0 is `gumbel`.",
        "cdf(gev(location=0, scale=1, shape=0.5), 2) = 0.7788008",
    ),
    kind(
        "pareto",
        &[&["location", "scale", "shape"]],
        extreme::pareto,
        "Generalised Pareto: P(X > x) = (1 + shape*z)^(-1/shape), z = (x - location)/scale.\n\
         shape > 0 is the heavy tail.",
        "sf(pareto(location=0, scale=1, shape=0.5), 2) = 0.25",
    ),
    kind(
        "beta",
        &[&["a", "b"], MOMENTS, QUANTILE],
        beta::beta,
        "The density goes as (x - min)^(a - 1)*(max - x)^(b - 1). By default min = 0 and max = 1.",
        "cdf(beta(a=2, b=1), 0.5) = 0.25",
    )
    .with_optional(&["min", "max"]),
    kind(
        "student",
        &[&["dof"]],
        beta::student,
        "Student's t, times `scale` (1 by default), plus `location` (0 by default).",
        "cdf(student(dof=1), 1) = 0.75",
    )
    .with_optional(&["location", "scale"]),
    kind(
        "chi_squared",
        &[&["dof"]],
        gamma::chi_squared,
        "The sum of the squares of `dof` standard normal variables.",
        "sf(chi_squared(dof=2), 2) = 0.3678794",
    ),
    kind(
        "fisher",
        &[&["dof1", "dof2"]],
        beta::fisher,
        "The F distribution: `dof1` belongs to the numerator, and `dof2` to the denominator.",
        "cdf(fisher(dof1=2, dof2=2), 3) = 0.75",
    ),
    kind("bernoulli", &[&["p"]], counts::bernoulli, "1 with probability p, else 0.", "pdf(bernoulli(0.3), 1) = 0.3")
        .by_position(1),
    kind(
        "binomial",
        &[&["n", "p"]],
        counts::binomial,
        "The number of successes in n independent trials, each of probability p.",
        "pdf(binomial(n=4, p=0.5), 2) = 0.375",
    ),
    kind(
        "poisson",
        &[&["mean"]],
        counts::poisson,
        "The number of events that occur independently, at a steady rate.",
        "pdf(poisson(mean=2), 0) = 0.1353353",
    ),
    kind(
        "discrete",
        &[&["values", "weights"]],
        piecewise::discrete,
        "One of the values, in proportion to its weight. The weights need not add up to 1.",
        "pdf(discrete(values=[10, 20], weights=[1, 3]), 20) = 0.75",
    ),
    kind(
        "histogram",
        &[&["min", "max", "counts"], &["edges", "counts"]],
        piecewise::histogram,
        "Uniform inside each bin. The bins divide `min` to `max` equally, or lie between the `edges`. `file` alone reads a `.dis` file of AntHill.",
        "cdf(histogram(min=0, max=2, counts=[1, 3]), 1.5) = 0.625",
    ),
    kind(
        "duration_curve",
        &[&["values", "exceeded"]],
        piecewise::duration_curve,
        "Rising values, and the share of time that each is exceeded, from 1 to 0; linear between.\n\
         A repeated value holds for that share of time.",
        "sf(duration_curve(values=[0, 10, 20], exceeded=[1, 0.2, 0]), 15) = 0.1",
    ),
    kind(
        "empirical",
        &[&["values"]],
        piecewise::discrete,
        "Each of the values is equally likely, and none lies between them.",
        "cdf(empirical(values=[1, 2, 4, 8]), 3) = 0.5",
    ),
    kind(
        "event",
        &[&["p"]],
        counts::event,
        "A basic event of a fault tree, of probability p. The variable is itself an event, and not a number.",
        "pdf(event(0.01), 1) = 0.01",
    )
    .by_position(1),
    kind(
        "truncate",
        &[&["d", "min", "max"], &["d", "min"], &["d", "max"]],
        truncate::truncate,
        "The distribution d cut to a range, ends included. The arguments of d describe it before the cut.",
        "cdf(truncate(uniform(0, 10), min=6), 7) = 0.25",
    )
    .by_position(1),
    kind(
        "shift",
        &[&["d", "by"]],
        derived::shift,
        "The distribution d plus a number.",
        "quantile(shift(uniform(0, 2), 10), 0.5) = 11",
    )
    .by_position(2),
    kind(
        "max_of",
        &[&["d", "n"]],
        derived::max_of,
        "The largest of n independent values of the distribution d.",
        "cdf(max_of(uniform(0, 1), 3), 0.5) = 0.125",
    )
    .by_position(2),
    kind(
        "min_of",
        &[&["d", "n"]],
        derived::min_of,
        "The smallest of n independent values of the distribution d.",
        "sf(min_of(uniform(0, 1), 3), 0.5) = 0.125",
    )
    .by_position(2),
    kind(
        "mixture",
        &[&["parts", "weights"]],
        mixture::mixture,
        "One of the distributions in `parts`, chosen at random in proportion to its weight.",
        "cdf(mixture(parts=[uniform(0, 1), uniform(2, 3)], weights=[0.25, 0.75]), 1.5) = 0.25",
    ),
];

const fn kind(
    name: &'static str,
    sets: &'static [Names],
    build: Build,
    meaning: &'static str,
    example: &'static str,
) -> Kind {
    Kind { name, sets, optional: &[], positional: 0, build, meaning, example }
}

impl Kind {
    pub fn named(name: &str) -> Option<&'static Kind> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// Every name that an argument may have.
    pub fn argument_names(&self) -> impl Iterator<Item = &'static str> {
        let cov = self.takes_cov().then_some("cov");
        self.sets.iter().copied().flatten().chain(self.optional).copied().chain(cov)
    }

    /// Whether these distinct names make up one of the sets.
    pub fn accepts(&self, names: &[&str]) -> bool {
        let needed = names.iter().filter(|name| !self.optional.contains(name));
        let given: Vec<_> = needed.map(|&name| if name == "cov" { "sd" } else { name }).collect();
        self.sets.iter().any(|set| set.len() == given.len() && set.iter().all(|name| given.contains(name)))
    }

    /// One call for each set, with `…` for the values.
    pub fn calls(&self) -> impl Iterator<Item = String> {
        self.sets.iter().map(|set| {
            let arguments: Vec<_> =
                set.iter().map(|&name| if name == "d" { name.into() } else { format!("{name}=…") }).collect();
            format!("{}({})", self.name, arguments.join(", "))
        })
    }

    /// The ways to call it, for a message.
    pub fn usage(&self) -> String {
        let calls = self.calls().map(|call| format!("`{call}`")).collect::<Vec<_>>().join(" or ");
        let cov = if self.takes_cov() { "; `cov` may stand for `sd`" } else { "" };
        format!("write {calls}{cov}")
    }

    pub fn takes_cov(&self) -> bool {
        self.sets.contains(&MOMENTS)
    }

    const fn by_position(self, positional: usize) -> Self {
        Self { positional, ..self }
    }

    const fn with_optional(self, optional: Names) -> Self {
        Self { optional, ..self }
    }
}
