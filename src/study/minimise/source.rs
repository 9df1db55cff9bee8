//! An analysis whose results a cost uses, and what its rows give at one set of parameter values.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::math::normal::{normal_cdf, normal_quantile};
use crate::math::vector::dot;
use crate::method::route::Request;
use crate::method::{Estimate, Machine, Outcome, Precedent, Settings, Slopes, Stakes, Starts, Status};
use crate::model::EntryId;
use crate::study::across::{PF_RANGE, usable_pf, value_in_row};
use crate::study::external::solver_of;
use crate::study::keys::searches;
use crate::study::mentions::values_named;
use crate::study::plan::{Case, Plan};
use crate::study::subject::{answer, trial_after, trial_with_slopes};
use crate::syntax::{Analysis, Minimise, Name, Problem};

pub struct Source<'a> {
    pub plan: Plan<'a>,
    /// The entries that its results depend on.
    pub uses: Vec<EntryId>,
    /// The values of the model that the cost takes from each row.
    names: Vec<Name>,
    /// The parameters by which slopes are wanted, with `None` for one that it sets itself.
    chosen: Vec<Option<String>>,
    memories: Vec<Memory>,
    /// By the values that it depends on.
    known: FxHashMap<Vec<u64>, Rc<Reading>>,
}

/// What a row keeps from one trial to the next.
#[derive(Default)]
struct Memory {
    starts: Starts,
    /// `None` where every trial is to make its own searches.
    precedent: Option<Precedent>,
}

/// The results of all rows.
#[derive(Clone, Default)]
pub struct Reading {
    /// NaN where a result cannot be trusted.
    pub pfs: Vec<f64>,
    /// Those of sampled rows.
    pub covs: Vec<Option<f64>>,
    /// A column for each of the source's names.
    pub values: Vec<(String, Vec<f64>)>,
    /// The least trusted row, and among those the likeliest to fail.
    pub worst: Estimate,
    pub evaluations: u64,
    /// For each row, those of beta and then of each value, by the chosen parameters. `None` unless all are exact.
    pub slopes: Option<Vec<Vec<Vec<f64>>>>,
}

/// What one row gives.
struct Row {
    estimate: Estimate,
    values: Vec<f64>,
    slopes: Option<Vec<Vec<f64>>>,
}

impl<'a> Source<'a> {
    pub fn new(
        outer: &Plan<'a>,
        minimise: &Minimise,
        analysis: &'a Analysis,
        wants_slopes: bool,
    ) -> Result<Self, Vec<Problem>> {
        if analysis.failure.is_none() || searches(analysis) {
            let message = format!("`{}` has no pf that a cost could use", analysis.name.value);
            let problem = Problem::at(minimise.cost.span, message).related(analysis.name.span, "this analysis");
            return Err(vec![problem.help("it needs a failure event, and no `solve`, `choose` or `inspect`")]);
        }
        let (plan, model) = (outer.for_source(analysis)?, outer.model);
        let (names, entries): (Vec<_>, Vec<_>) =
            values_named(model, minimise.expressions(), analysis).into_iter().unzip();
        let followed = |(name, _): &(Name, _)| {
            model.value_named(&name.value).filter(|&id| !plan.sets_itself(id)).map(|id| model.entry(id).name.clone())
        };
        Ok(Self {
            uses: [plan.used_entries(), model.in_order_of_use(&entries, |_| false)].concat(),
            chosen: minimise.over.iter().filter(|_| wants_slopes).map(followed).collect(),
            memories: std::iter::repeat_with(Memory::default).take(plan.grid.row_count()).collect(),
            known: FxHashMap::default(),
            names,
            plan,
        })
    }

    /// Lets its trials sample as earlier ones did.
    pub fn allow_precedents(&mut self) {
        self.memories.iter_mut().for_each(|memory| memory.precedent = Some(Precedent::default()));
    }

    pub fn has_followed_a_precedent(&self) -> bool {
        self.memories.iter().any(|memory| memory.precedent.as_ref().is_some_and(Precedent::is_followed))
    }

    pub fn name(&self) -> &'a str {
        &self.plan.analysis.name.value
    }

    /// With made-up probabilities, to find errors.
    pub fn made_up(&self, fixed: &[(EntryId, f64)]) -> Result<Reading, Vec<Problem>> {
        let (plan, count) = (self.plan.at_values(fixed), self.memories.len());
        let column = |name: &Name| Ok((name.value.clone(), vec![value_in_row(&plan, 0, name)?.0; count]));
        let values = self.names.iter().map(column).collect::<Result<_, Vec<_>>>()?;
        Ok(Reading { pfs: vec![1e-3; count], covs: vec![None; count], values, ..Reading::default() })
    }

    /// `is_near` says that the values are near the last ones, so that each row's design points can just be followed.
    pub fn read(
        &mut self,
        fixed: &[(EntryId, f64)],
        is_near: bool,
        machine: &Machine,
    ) -> Result<Rc<Reading>, Vec<Problem>> {
        let key: Vec<_> =
            fixed.iter().filter(|(id, _)| self.uses.contains(id)).map(|(_, value)| value.to_bits()).collect();
        if !self.known.contains_key(&key) {
            let (plan, names, chosen) = (self.plan.at_values(fixed), &self.names, &self.chosen);
            let rows = for_each_row(&plan, &mut self.memories, machine, |row, memory, machine| {
                memory.starts.are_only_followed = is_near;
                read_row(&plan, row, names, chosen, memory, machine)
            });
            self.known.insert(key.clone(), self.gathered(rows?).into());
        }
        Ok(self.known[&key].clone())
    }

    /// The verified result of each row.
    pub fn verify(&mut self, fixed: &[(EntryId, f64)], machine: &Machine) -> Result<Vec<Outcome>, Vec<Problem>> {
        let (plan, settings) = (self.plan.at_values(fixed), untargeted(&self.plan));
        for_each_row(&plan, &mut self.memories, machine, |row, Memory { starts, .. }, machine| {
            starts.are_only_followed = false;
            let request = Request { stakes: Stakes::Design, is_explained: false, ..Request::whole(&settings) };
            answer(&plan, Case { row, trial: None }, request, starts, machine)
        })
    }

    pub fn evaluations(&self) -> u64 {
        self.known.values().map(|reading| reading.evaluations).sum()
    }

    /// Rows that an interrupt has cut off have no pf.
    fn gathered(&self, rows: Vec<Row>) -> Reading {
        let column = |figure: &dyn Fn(&Row) -> f64| -> Vec<_> {
            (0..self.memories.len()).map(|row| rows.get(row).map_or(f64::NAN, figure)).collect()
        };
        let pfs = column(&|Row { estimate, .. }| usable_pf(estimate.status(), estimate.pf, estimate.ci95()));
        let badness = |row: &usize| if pfs[*row].is_nan() { f64::INFINITY } else { pfs[*row] };
        let worst = (0..rows.len()).max_by(|a, b| badness(a).total_cmp(&badness(b))).unwrap_or_default();
        Reading {
            covs: (0..pfs.len()).map(|row| rows.get(row)?.estimate.cov()).collect(),
            values: self
                .names
                .iter()
                .zip(0..)
                .map(|(name, at): (_, usize)| (name.value.clone(), column(&|row| row.values[at])))
                .collect(),
            worst: rows[worst].estimate.clone(),
            evaluations: rows.iter().map(|row| row.estimate.evaluations).sum(),
            slopes: (0..pfs.len()).map(|row| rows.get(row)?.slopes.clone()).collect(),
            pfs,
        }
    }
}

impl Reading {
    pub fn beta(&self, row: usize) -> f64 {
        -normal_quantile(self.pfs[row])
    }

    /// As its slopes predict it after this change of the chosen parameters.
    pub fn moved(&self, step: &[f64]) -> Option<Self> {
        let slopes = self.slopes.as_ref()?;
        let pf = |row: usize| normal_cdf(-self.beta(row) - dot(&slopes[row][0], step)).clamp(PF_RANGE[0], PF_RANGE[1]);
        let column = |((name, values), at): (&(String, Vec<f64>), usize)| {
            (name.clone(), values.iter().zip(slopes).map(|(value, slopes)| value + dot(&slopes[at], step)).collect())
        };
        let values = self.values.iter().zip(1..).map(column).collect();
        Some(Self { pfs: (0..self.pfs.len()).map(pf).collect(), covs: self.covs.clone(), values, ..Self::default() })
    }
}

fn untargeted(plan: &Plan) -> Settings {
    Settings { target: None, ..plan.settings.clone() }
}

/// Side by side, but for the rows of an outside solver, whose calls are counted in their order.
fn for_each_row<T: Send>(
    plan: &Plan,
    memories: &mut [Memory],
    machine: &Machine,
    work: impl Fn(usize, &mut Memory, &Machine) -> Result<T, Vec<Problem>> + Sync,
) -> Result<Vec<T>, Vec<Problem>> {
    let rows = memories.iter_mut().enumerate();
    match solver_of(plan) {
        Some(_) => rows.map(|(row, memory)| work(row, memory, machine)).collect(),
        None => machine.spread(rows.collect(), |(row, memory), machine| work(row, memory, machine)),
    }
}

fn read_row(
    plan: &Plan,
    row: usize,
    names: &[Name],
    chosen: &[Option<String>],
    Memory { starts, precedent }: &mut Memory,
    machine: &Machine,
) -> Result<Row, Vec<Problem>> {
    let (case, settings) = (Case { row, trial: None }, untargeted(plan));
    let wants_slopes = !chosen.is_empty() && settings.is_first_or_second_order();
    let (estimate, of_beta) = match wants_slopes {
        true => trial_with_slopes(plan, case, &settings, starts, machine)?,
        false => (trial_after(precedent.as_mut().zip(Some(1.0)), plan, case, &settings, starts, machine)?, None),
    };
    let cannot_fail = estimate.status() == Status::NoFailureFound || estimate.pf == Some(0.0);
    let of_beta = of_beta.or((cannot_fail && wants_slopes).then(Slopes::default));
    let (values, of_values): (Vec<_>, Vec<_>) =
        names.iter().map(|name| value_in_row(plan, row, name)).collect::<Result<_, _>>()?;
    let by_chosen = |slopes: &Slopes| {
        let slope = |name: &Option<String>| name.as_ref().and_then(|name| slopes.get(name).copied()).unwrap_or(0.0);
        chosen.iter().map(|name| Some(slope(name)).filter(|slope| slope.is_finite())).collect::<Option<Vec<_>>>()
    };
    let slopes = of_beta.and_then(|of_beta| [&of_beta].into_iter().chain(&of_values).map(by_chosen).collect());
    Ok(Row { estimate, values, slopes })
}
