//! The cost and the constraints at one set of parameter values.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Op, Term};
use crate::math::vector::norm;
use crate::method::route::Request;
use crate::method::{Estimate, Machine, Outcome, Settings, Stakes, Starts, Status};
use crate::model::{EntryId, Lowering, Mapping, Model};
use crate::study::plan::{Case, Plan};
use crate::study::subject::{answer, trial};
use crate::syntax::{Analysis, Expr, Minimise, Name, Problem};

/// Keeps beta finite where failure is impossible or certain.
const PF_RANGE: [f64; 2] = [1e-300, 1.0 - 1e-16];

#[derive(Clone)]
pub struct Priced {
    /// NaN where a probability cannot be trusted.
    pub cost: f64,
    /// The standard error that sampling gives it.
    pub error: f64,
    /// Each is negative where its constraint is broken.
    pub margins: Vec<f64>,
    /// By analysis.
    pub results: IndexMap<String, Estimate>,
}

pub struct Pricing<'a> {
    plan: &'a Plan<'a>,
    minimise: &'a Minimise,
    row: usize,
    sources: Vec<Source<'a>>,
}

/// An analysis whose probability counts, with its results by the values that it depends on.
struct Source<'a> {
    plan: Plan<'a>,
    uses: Vec<EntryId>,
    starts: Starts,
    known: FxHashMap<Vec<u64>, Estimate>,
}

impl Priced {
    pub fn shortfall(&self) -> f64 {
        let broken = |margin: &f64| if margin.is_nan() { f64::INFINITY } else { (-margin).max(0.0) };
        if self.cost.is_finite() { self.margins.iter().map(broken).sum() } else { f64::INFINITY }
    }
}

/// The analyses that the cost and the constraints name, as in `life.pf` and `life.beta`.
pub fn named_analyses<'a>(model: &Model, minimise: &Minimise, all: &'a [Analysis]) -> Vec<&'a Analysis> {
    let unknown: Vec<Name> = minimise.expressions().flat_map(|expr| model.unknown_in(expr)).collect();
    let is_named = |analysis: &&Analysis| {
        unknown.iter().any(|name| name.value.rsplit_once('.').is_some_and(|(owner, _)| owner == analysis.name.value))
    };
    all.iter().filter(is_named).collect()
}

impl<'a> Pricing<'a> {
    pub fn new(plan: &'a Plan, minimise: &'a Minimise, all: &'a [Analysis], row: usize) -> Result<Self, Vec<Problem>> {
        let source = |analysis: &'a Analysis| {
            let has_one_pf = analysis.failure.is_some() && analysis.sweep.is_empty();
            if !has_one_pf || analysis.solve.is_some() || analysis.inspect.is_some() {
                let message = format!("`{}` has no single pf that a cost could use", analysis.name.value);
                let problem = Problem::at(minimise.cost.span, message).related(analysis.name.span, "this analysis");
                return Err(vec![problem.help("it needs a failure event, and no `sweep`, `solve` or `inspect`")]);
            }
            let plan = plan.for_source(analysis)?;
            Ok(Source { uses: plan.used_entries(), plan, starts: Starts::default(), known: FxHashMap::default() })
        };
        let sources = named_analyses(plan.model, minimise, all).into_iter().map(source).collect::<Result<_, _>>()?;
        Ok(Self { plan, minimise, row, sources })
    }

    /// With made-up probabilities, to find errors.
    pub fn check(&self, values: &[f64]) -> Result<(), Vec<Problem>> {
        let made_up = Estimate { pf: Some(1e-3), ..Estimate::default() };
        let results = self.sources.iter().map(|source| (source.plan.analysis.name.value.clone(), made_up.clone()));
        self.priced(values, results.collect()).map(drop)
    }

    pub fn at(&mut self, values: &[f64], machine: &Machine) -> Result<Priced, Vec<Problem>> {
        let (fixed, mut results) = (self.plan.varied(self.row, values), IndexMap::new());
        for Source { plan, uses, starts, known } in &mut self.sources {
            let key: Vec<_> =
                fixed.iter().filter(|(id, _)| uses.contains(id)).map(|(_, value)| value.to_bits()).collect();
            if !known.contains_key(&key) {
                let settings = Settings { target: None, ..plan.settings.clone() };
                known.insert(key.clone(), trial(&plan.at_values(&fixed), Case::default(), &settings, starts, machine)?);
            }
            results.insert(plan.analysis.name.value.clone(), known[&key].clone());
        }
        self.priced(values, results)
    }

    /// The verified results at these values.
    pub fn verified_at(&mut self, values: &[f64], machine: &Machine) -> Result<Vec<(String, Outcome)>, Vec<Problem>> {
        let fixed = self.plan.varied(self.row, values);
        let whole = |Source { plan, starts, .. }: &mut Source| {
            let settings = Settings { target: None, ..plan.settings.clone() };
            let request = Request { stakes: Stakes::Design, is_explained: false, ..Request::whole(&settings) };
            let outcome = answer(&plan.at_values(&fixed), Case::default(), request, starts, machine)?;
            Ok((plan.analysis.name.value.clone(), outcome))
        };
        self.sources.iter_mut().map(whole).collect()
    }

    /// The chosen parameters that every analysis which uses them sets for itself.
    pub fn pinned(&self) -> Vec<&str> {
        let is_pinned = |name: &&str| {
            let uses = |source: &&Source| self.plan.model.value_named(name).is_some_and(|id| source.uses.contains(&id));
            let mut users = self.sources.iter().filter(uses).peekable();
            users.peek().is_some()
                && users.all(|source| source.plan.analysis.set.iter().any(|set| set.0.value == *name))
        };
        self.minimise.over.iter().map(|(name, _)| name.value.as_str()).filter(is_pinned).collect()
    }

    pub fn evaluations(&self) -> u64 {
        self.sources.iter().flat_map(|source| source.known.values()).map(|estimate| estimate.evaluations).sum()
    }

    fn priced(&self, values: &[f64], results: IndexMap<String, Estimate>) -> Result<Priced, Vec<Problem>> {
        let graph = Graph::default();
        let trusted = |estimate: &Estimate| match estimate.status() {
            // Where no sample of a fixed number has failed, only the bound is known.
            Status::Ok if estimate.pf == Some(0.0) => estimate.ci95().map_or(0.0, |[_, high]| high).max(PF_RANGE[0]),
            Status::Ok | Status::NoFailureFound => estimate.pf.unwrap_or(0.0).clamp(PF_RANGE[0], PF_RANGE[1]),
            _ => f64::NAN,
        };
        let pfs: Vec<_> = results.values().map(|estimate| graph.handle(trusted(estimate))).collect();
        let figures = results
            .keys()
            .zip(&pfs)
            .flat_map(|(name, &pf)| [(format!("{name}.pf"), pf), (format!("{name}.beta"), -pf.normal_quantile())]);
        let named: Vec<_> = figures.collect();
        let settings = self.plan.parameter_values(self.plan.varied(self.row, values));
        let mut lowering = Lowering::new(self.plan.model, &graph, Mapping::Standard, settings);
        let cost = lowering.figure(&self.minimise.cost, &named, false);
        let events: Vec<_> =
            self.minimise.subject_to.iter().map(|event| lowering.figure(event, &named, true)).collect();
        lowering.finish()?;
        let (cost, mut margins) = (cost.ok_or_else(Vec::new)?, Vec::new());
        for (event, written) in events.into_iter().zip(&self.minimise.subject_to) {
            add_margins(event.ok_or_else(Vec::new)?, &pfs, written, &mut margins)?;
        }
        let value = |term: Term| term.known().unwrap_or(f64::NAN);
        let errors = cost.gradient(&pfs).into_iter().zip(results.values()).filter_map(|(slope, estimate)| {
            Some(value(slope) * estimate.pf? * estimate.cov().filter(|cov| cov.is_finite())?)
        });
        let error = norm(&errors.collect::<Vec<_>>());
        let is_trusted = pfs.iter().all(|&pf| !value(pf).is_nan());
        Ok(Priced { cost: if is_trusted { value(cost) } else { f64::NAN }, error, margins, results })
    }
}

/// A probability is compared by its logarithm, which is far nearer to linear.
fn add_margins<'g>(
    event: Term<'g>,
    pfs: &[Term<'g>],
    written: &Expr,
    margins: &mut Vec<f64>,
) -> Result<(), Vec<Problem>> {
    let (op, sides) = event.parts();
    let [less, greater] = [0, 1].map(|side| sides.get(side).and_then(|side| side.known()).unwrap_or(f64::NAN));
    match op {
        Op::And => return sides.iter().try_for_each(|&part| add_margins(part, pfs, written, margins)),
        Op::Less | Op::LessOrEqual if sides.iter().any(|side| pfs.contains(side)) => {
            margins.push(libm::log(greater / less))
        }
        Op::Less | Op::LessOrEqual => margins.push(greater - less),
        Op::Constant(bits) => margins.push(f64::from_bits(bits) - 0.5),
        _ => {
            let problem = Problem::at(written.span, "a constraint must compare two numbers by <, <=, > or >=");
            return Err(vec![problem.help("write, for example, `life.beta >= 3.8`")]);
        }
    }
    Ok(())
}
