//! Sums of weights that may span hundreds of decades, and what they say of pf.

/// Standard errors to either side in an interval of 95 %.
pub const REACH_95: f64 = 1.96;

/// The sums are in units of `exp(ln_unit)`.
#[derive(Clone, Copy)]
pub struct Sum {
    ln_unit: f64,
    total: f64,
    squares: f64,
}

/// The weights of all samples, and of those with each outcome of the event.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub all: Sum,
    pub failing: Sum,
    pub safe: Sum,
    pub undefined: Sum,
    pub samples: u64,
}

impl Default for Sum {
    fn default() -> Self {
        Self { ln_unit: f64::NEG_INFINITY, total: 0.0, squares: 0.0 }
    }
}

impl Sum {
    /// NaN counts as no weight.
    pub fn add(&mut self, ln_weight: f64) {
        if ln_weight.is_finite() {
            self.merge(Self { ln_unit: ln_weight, total: 1.0, squares: 1.0 });
        }
    }

    pub fn merge(&mut self, mut other: Self) {
        if other.ln_unit > self.ln_unit {
            std::mem::swap(self, &mut other);
        }
        if other.total > 0.0 {
            let factor = libm::exp(other.ln_unit - self.ln_unit);
            self.total += factor * other.total;
            self.squares += factor * factor * other.squares;
        }
    }

    pub fn over(self, samples: u64) -> Self {
        Self { ln_unit: self.ln_unit - libm::log(samples.max(1) as f64), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.total == 0.0
    }

    /// Kish's (1965) count.
    pub fn effective(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.total * self.total / self.squares }
    }

    pub fn ln(&self) -> f64 {
        self.ln_unit + libm::log(self.total)
    }

    pub fn share_of(&self, whole: &Self) -> f64 {
        if self.is_empty() { 0.0 } else { libm::exp(self.ln() - whole.ln()) }
    }

    /// What this part adds to the squared relative error of the whole.
    pub fn noise_in(&self, whole: &Self) -> f64 {
        if self.is_empty() { 0.0 } else { self.share_of(whole).powi(2) / self.effective() }
    }
}

impl Tally {
    pub fn add(&mut self, truth: f64, ln_weight: f64) {
        self.samples += 1;
        self.all.add(ln_weight);
        match truth {
            1.0 => self.failing.add(ln_weight),
            0.0 => self.safe.add(ln_weight),
            _ => self.undefined.add(ln_weight),
        }
    }

    /// With means in place of sums.
    pub fn means(&self) -> Self {
        let [all, failing, safe, undefined] =
            [self.all, self.failing, self.safe, self.undefined].map(|sum| sum.over(self.samples));
        Self { all, failing, safe, undefined, samples: self.samples }
    }

    /// The means of separately sampled parts, added up.
    pub fn pooled(parts: impl Iterator<Item = Self>) -> Self {
        parts.map(|part| part.means()).fold(Self::default(), |mut whole, part| {
            whole.all.merge(part.all);
            whole.failing.merge(part.failing);
            whole.safe.merge(part.safe);
            whole.undefined.merge(part.undefined);
            Self { samples: whole.samples + part.samples, ..whole }
        })
    }

    /// False too where the failing samples weigh too little for a float.
    pub fn has_failures(&self) -> bool {
        !self.failing.is_empty() && self.pf() > 0.0
    }

    pub fn pf(&self) -> f64 {
        from_odds(self.failing.ln() - self.safe.ln())
    }

    pub fn cov(&self) -> f64 {
        if self.safe.is_empty() { 0.0 } else { (1.0 - self.pf()) * self.error() }
    }

    /// So many standard errors to either side.
    pub fn interval(&self, reach: f64) -> [f64; 2] {
        let unseen = self.unseen(reach);
        match (self.has_failures(), self.safe.is_empty()) {
            (true, false) => {
                [-reach, reach].map(|reach| from_odds(self.failing.ln() - self.safe.ln() + reach * self.error()))
            }
            (true, true) => [1.0 - unseen, 1.0],
            (false, _) => [0.0, unseen],
        }
    }

    /// The greatest probability of a region that all samples have missed.
    pub fn unseen(&self, reach: f64) -> f64 {
        (2.0 * reach / self.all.effective()).min(1.0)
    }

    /// Of the logarithm of the odds.
    fn error(&self) -> f64 {
        (self.failing.effective().recip() + self.safe.effective().recip()).sqrt()
    }
}

fn from_odds(ln_odds: f64) -> f64 {
    if ln_odds < 0.0 { libm::exp(ln_odds) / (1.0 + libm::exp(ln_odds)) } else { 1.0 / (1.0 + libm::exp(-ln_odds)) }
}
