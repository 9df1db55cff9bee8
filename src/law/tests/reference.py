"""Prints reference.txt from SciPy: each law, then rows of x, cdf, sf and pdf (or mass)."""

from numpy import e, euler_gamma, inf, log, pi, sqrt, unique
from scipy import optimize, stats


def by_moments(family, mean, cov):
    shape = optimize.brentq(lambda k: family.std(k) / family.mean(k) - cov, 2.1, 50, xtol=1e-14)
    return family(shape, scale=mean / family.mean(shape))


def bins(counts, edges):
    return stats.rv_histogram((counts, edges), density=False)()


GUMBEL = 2 * sqrt(6) / pi
LAWS = {
    "normal(mean=-3 cov=0.1)": stats.norm(-3, 0.3),
    "lognormal(mean=5 sd=2)": stats.lognorm(sqrt(log(1.16)), scale=5 / sqrt(1.16)),
    "lognormal(mu=1 sigma=2)": stats.lognorm(2, scale=e),
    "lognormal(median=3 sigma=0.2)": stats.lognorm(0.2, scale=3),
    "lognormal(median=3 sd_log10=0.2)": stats.lognorm(0.2 * log(10), scale=3),
    "uniform(min=-1 max=3)": stats.uniform(-1, 4),
    "triangular(min=1 mode=2 max=5)": stats.triang(0.25, 1, 4),
    "exponential(mean=2)": stats.expon(0, 2),
    "exponential(rate=2)": stats.expon(0, 0.5),
    "rayleigh(scale=2)": stats.rayleigh(0, 2),
    "rayleigh(mean=2)": stats.rayleigh(0, 2 / sqrt(pi / 2)),
    "weibull(scale=2 shape=0.7)": stats.weibull_min(0.7, 0, 2),
    "weibull(mean=5 sd=1)": by_moments(stats.weibull_min, 5, 0.2),
    "frechet(scale=2 shape=3)": stats.invweibull(3, 0, 2),
    "frechet(mean=5 cov=0.3)": by_moments(stats.invweibull, 5, 0.3),
    "gamma(scale=2 shape=0.4)": stats.gamma(0.4, 0, 2),
    "gamma(mean=8 sd=2)": stats.gamma(16, 0, 0.5),
    "gumbel(location=1 scale=2)": stats.gumbel_r(1, 2),
    "gumbel(mean=1 sd=2)": stats.gumbel_r(1 - euler_gamma * GUMBEL, GUMBEL),
    "gumbel_min(location=1 scale=2)": stats.gumbel_l(1, 2),
    "gumbel_min(mean=1 sd=2)": stats.gumbel_l(1 + euler_gamma * GUMBEL, GUMBEL),
    "gev(location=1 scale=2 shape=0.3)": stats.genextreme(-0.3, 1, 2),
    "gev(location=1 scale=2 shape=-0.3)": stats.genextreme(0.3, 1, 2),
    "pareto(location=1 scale=2 shape=0.3)": stats.genpareto(0.3, 1, 2),
    "pareto(location=1 scale=2 shape=0)": stats.expon(1, 2),
    "beta(a=0.5 b=4)": stats.beta(0.5, 4),
    "beta(mean=3 sd=1 min=1 max=6)": stats.beta(2, 3, 1, 5),
    "student(dof=4 location=1 scale=2)": stats.t(4, 1, 2),
    "chi_squared(dof=5)": stats.chi2(5),
    "fisher(dof1=3 dof2=8)": stats.f(3, 8),
    "bernoulli(p=0.3)": stats.bernoulli(0.3),
    "event(p=0.001)": stats.bernoulli(0.001),
    "binomial(n=40 p=0.2)": stats.binom(40, 0.2),
    "poisson(mean=3)": stats.poisson(3),
    "discrete(values=[2 0 1] weights=[1 9 6])": stats.binom(2, 0.25),
    "empirical(values=[3 1 4 2])": stats.randint(1, 5),
    "histogram(min=1 max=5 counts=[1 0 3 4])": bins([1, 0, 3, 4], [1, 2, 3, 4, 5]),
    "histogram(edges=[1 2 5] counts=[1 2])": bins([1, 2], [1, 2, 5]),
    "duration_curve(values=[1 2 5] exceeded=[1 0.25 0])": bins([3, 1], [1, 2, 5]),
    "truncate(d=normal(mean=0 sd=1) min=-2.2 max=3)": stats.truncnorm(-2.2, 3),
    "truncate(d=normal(mean=0 sd=1) min=40)": stats.truncnorm(40, inf),
    "truncate(d=empirical(values=[1 2 3 4 5]) min=2 max=4)": stats.randint(2, 5),
    "shift(d=poisson(mean=3) by=2)": stats.poisson(3, 2),
    "max_of(d=gumbel(location=1 scale=2) n=50)": stats.gumbel_r(1 + 2 * log(50), 2),
    "max_of(d=bernoulli(p=0.1) n=3)": stats.bernoulli(1 - 0.9**3),
    "min_of(d=weibull(scale=2 shape=3) n=8)": stats.weibull_min(3),
    "mixture(parts=[uniform(min=1 max=2) uniform(min=3 max=5)] weights=[1 3])": bins([1, 0, 3], [1, 2, 3, 5]),
}

for name, law in LAWS.items():
    is_discrete = hasattr(law.dist, "pmf")
    # Next to a finite end other than 0, floats are too coarse for a far tail.
    low, high = (1e-30 if end in (0, inf, -inf) and not is_discrete else 1e-5 for end in law.support())
    places = [*law.ppf([low, 1e-3, 0.3]), *law.isf([0.2, 1e-3, high])]
    print(name)
    for x in unique([float(f"{x:.10g}") for x in places if x < inf]):
        row = x, law.cdf(x), law.sf(x), law.pmf(x) if is_discrete else law.pdf(x)
        print("", *(f"{value:.12g}" for value in row))
