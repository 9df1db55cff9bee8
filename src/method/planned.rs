//! The parts of a result that inspection plans and least costs add.

use indexmap::IndexMap;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Schedule {
    /// The parameter that is the time.
    pub time: String,
    pub count: usize,
    pub inspections: Vec<Inspection>,
    pub curve: Vec<Inspected>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    pub at: f64,
    pub ci95: Option<[f64; 2]>,
}

/// Beta at one time, after a number of inspections that found nothing.
#[derive(Clone, Debug, Serialize)]
pub struct Inspected {
    pub at: f64,
    pub beta: f64,
    pub after: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Optimum {
    pub cost: f64,
    pub cost_ci95: Option<[f64; 2]>,
    pub analyses: IndexMap<String, Probability>,
    /// Along each parameter, with the others at their best.
    pub curves: IndexMap<String, Vec<CostAt>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Probability {
    pub pf: Option<f64>,
    pub beta: Option<f64>,
    pub ci95: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize)]
pub struct CostAt {
    pub at: f64,
    pub cost: f64,
    /// The constraints hold.
    pub allowed: bool,
}
