//! Constants that an operation looks values up in.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Table(Arc<(Vec<f64>, u64)>);

impl Table {
    pub fn new(entries: Vec<f64>) -> Self {
        let mut hasher = rustc_hash::FxHasher::default();
        entries.iter().for_each(|entry| hasher.write_u64(entry.to_bits()));
        Self(Arc::new((entries, hasher.finish())))
    }

    pub fn entries(&self) -> &[f64] {
        &self.0.0
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.entries().iter().map(|x| x.to_bits()).eq(other.entries().iter().map(|x| x.to_bits()))
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.1);
    }
}
