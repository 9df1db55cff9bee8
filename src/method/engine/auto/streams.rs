//! The keys of the random streams, which keep the steps of one run independent.

/// Each may use the next few keys as well.
#[derive(Clone, Copy)]
pub enum Purpose {
    Learning = 100,
    Importance = 200,
    Chains = 300,
    Directions = 500,
    Undefined = 600,
    Explaining = 700,
    Correcting = 900,
}

impl Purpose {
    pub fn streams(self, seed: u64, attempt: u64) -> [u64; 2] {
        [seed, self as u64 + 10 * attempt]
    }
}
