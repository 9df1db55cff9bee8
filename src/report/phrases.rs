//! What the reports of a model, of a library and of a comparison all say alike.

use serde_json::{Value, json};

use super::{FORMAT, figures, life};
use crate::method::{Outcome, Status};

/// With the layout and the version in front.
pub fn document(body: Value) -> String {
    let mut all = json!({ "format": FORMAT, "version": env!("CARGO_PKG_VERSION") });
    all.as_object_mut().into_iter().zip(body.as_object()).for_each(|(all, body)| all.extend(body.clone()));
    crate::data::printable_json(format!("{all:#}\n"))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The beta that the target is judged on.
pub fn judged_beta(row: &Outcome) -> String {
    figures::beta(life::worst(row).as_ref().unwrap_or(row))
}

pub fn verdict_and_status(outcome: &Outcome) -> String {
    let status = (outcome.status != Status::Ok).then(|| figures::status(outcome.status).to_owned());
    figures::verdict(outcome)
        .into_iter()
        .chain(status)
        .reduce(|verdict, status| format!("{verdict}, {status}"))
        .unwrap_or("no target".into())
}
