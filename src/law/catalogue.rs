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
}

const MOMENTS: Names = &["mean", "sd"];

pub const KINDS: &[Kind] = &[
    kind("normal", &[MOMENTS], normal::normal).by_position(2),
    kind("lognormal", &[MOMENTS, &["mu", "sigma"], &["median", "sigma"], &["median", "sd_log10"]], normal::lognormal),
    kind("uniform", &[&["min", "max"]], uniform::uniform).by_position(2),
    kind("triangular", &[&["min", "mode", "max"]], uniform::triangular).by_position(3),
    kind("exponential", &[&["mean"], &["rate"]], weibull::exponential),
    kind("rayleigh", &[&["mean"], &["scale"]], weibull::rayleigh),
    kind("weibull", &[&["scale", "shape"], MOMENTS], weibull::weibull),
    kind("frechet", &[&["scale", "shape"], MOMENTS], weibull::frechet),
    kind("gamma", &[&["scale", "shape"], MOMENTS], gamma::gamma),
    kind("gumbel", &[&["location", "scale"], MOMENTS], extreme::gumbel),
    kind("gumbel_min", &[&["location", "scale"], MOMENTS], extreme::gumbel_min),
    kind("gev", &[&["location", "scale", "shape"]], extreme::gev),
    kind("pareto", &[&["location", "scale", "shape"]], extreme::pareto),
    kind("beta", &[&["a", "b"], MOMENTS], beta::beta).with_optional(&["min", "max"]),
    kind("student", &[&["dof"]], beta::student).with_optional(&["location", "scale"]),
    kind("chi_squared", &[&["dof"]], gamma::chi_squared),
    kind("fisher", &[&["dof1", "dof2"]], beta::fisher),
    kind("bernoulli", &[&["p"]], counts::bernoulli).by_position(1),
    kind("binomial", &[&["n", "p"]], counts::binomial),
    kind("poisson", &[&["mean"]], counts::poisson),
    kind("discrete", &[&["values", "weights"]], piecewise::discrete),
    kind("histogram", &[&["min", "max", "counts"], &["edges", "counts"]], piecewise::histogram),
    kind("duration_curve", &[&["values", "exceeded"]], piecewise::duration_curve),
    kind("empirical", &[&["values"]], piecewise::discrete),
    kind("event", &[&["p"]], counts::event).by_position(1),
    kind("truncate", &[&["d", "min", "max"], &["d", "min"], &["d", "max"]], truncate::truncate).by_position(1),
    kind("shift", &[&["d", "by"]], derived::shift).by_position(2),
    kind("max_of", &[&["d", "n"]], derived::max_of).by_position(2),
    kind("min_of", &[&["d", "n"]], derived::min_of).by_position(2),
    kind("mixture", &[&["parts", "weights"]], mixture::mixture),
];

const fn kind(name: &'static str, sets: &'static [Names], build: Build) -> Kind {
    Kind { name, sets, optional: &[], positional: 0, build }
}

impl Kind {
    pub fn named(name: &str) -> Option<&'static Kind> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// Every name that an argument may have.
    pub fn argument_names(&self) -> impl Iterator<Item = &'static str> {
        let cov = self.sets.contains(&MOMENTS).then_some("cov");
        self.sets.iter().copied().flatten().chain(self.optional).copied().chain(cov)
    }

    /// Whether these distinct names make up one of the sets.
    pub fn accepts(&self, names: &[&str]) -> bool {
        let needed = names.iter().filter(|name| !self.optional.contains(name));
        let given: Vec<_> = needed.map(|&name| if name == "cov" { "sd" } else { name }).collect();
        self.sets.iter().any(|set| set.len() == given.len() && set.iter().all(|name| given.contains(name)))
    }

    /// The ways to call it, for a message.
    pub fn usage(&self) -> String {
        let call = |set: &Names| {
            let arguments: Vec<_> =
                set.iter().map(|&name| if name == "d" { name.into() } else { format!("{name}=…") }).collect();
            format!("`{}({})`", self.name, arguments.join(", "))
        };
        let calls = self.sets.iter().map(call).collect::<Vec<_>>().join(" or ");
        let cov = if self.sets.contains(&MOMENTS) { "; `cov` may stand for `sd`" } else { "" };
        format!("write {calls}{cov}")
    }

    const fn by_position(self, positional: usize) -> Self {
        Self { positional, ..self }
    }

    const fn with_optional(self, optional: Names) -> Self {
        Self { optional, ..self }
    }
}
