//! What an estimate must show before it is trusted.

// Every sampler.

/// The coefficient of variation that pf gets unless the analysis asks for another.
pub const DEFAULT_COV: f64 = 0.02;
/// That of a result which only tests or illustrates another. Three such errors stay below [`TOLERATED_FACTOR`].
pub const ROUGH_COV: f64 = 0.1;
/// A verdict is looked at up to fifty times while the samples grow, so each look must be much surer than 95 %.
pub const EARLY_CONFIDENCE: f64 = 0.9999;
/// With fewer effective units (Kish 1965), the error of a mean is itself unknown. The intervals of the generated
/// problems in `tests/rare` cover at this value.
pub const FEWEST_EFFECTIVE: f64 = 20.0;
/// Undefined samples may weigh this share of pf, which is half its default error, before they spoil the result.
pub const TOLERATED_UNDEFINED: f64 = 0.01;
/// A region that plain samples have all missed holds under three failures' worth, which is small beside this many.
pub const AMPLE_FAILURES: f64 = 1_000.0;

// Samplers that check one another. `tests/rare` and `tests/cases/narrow` pin these.

/// Two estimates differ if their intervals of this confidence do not overlap.
pub const COMPARISON_CONFIDENCE: f64 = 0.99;
/// The cov at which a second opinion aims. It then shows a missed region that holds a tenth of pf.
pub const WANTED_OPINION_COV: f64 = 0.03;
/// An opinion with a greater cov would agree with almost anything, and so confirms nothing.
pub const COARSEST_OPINION_COV: f64 = 0.2;
/// The scatter of fewer populations of chains says too little about their error.
pub const FEWEST_POPULATIONS: u64 = 6;
/// The same for their effective number.
pub const FEWEST_EFFECTIVE_POPULATIONS: f64 = 3.5;
/// A failing point is out of a sampling density's reach if one sample there would weigh this many times pf.
pub const UNCOVERED_WEIGHT: f64 = 3e3;
/// The share of pf that may lie out of reach: a quarter of the default error.
pub const UNCOVERED_SHARE: f64 = 0.005;
/// How often importance sampling must expect to come by each place where chains have found failure.
pub const VISITS: f64 = 30.0;

// Sobol's points around the design points. `tests/cli/precision.rs` pins these.

/// Below this cov, the samplers first agree at [`DEFAULT_COV`], and Sobol's points then sharpen their estimate.
pub const FINE_COV: f64 = 0.005;
/// Scramblings can agree to many digits and all miss a small step. So the stated error is at least the weight of this
/// many points.
pub const FINE_POINTS: f64 = 10.0;
/// The scatter of a few scramblings is itself uncertain, and a run ends when that happens to be small. So the stated
/// error is this many times as great.
pub const CAUTION_OF_SCRAMBLINGS: f64 = 1.1;
/// A region whose first-order probability is below this share of pf's wanted error gets no points of its own.
pub const NEGLIGIBLE_ERROR: f64 = 0.01;

// Approximations. `tests/cases/form` and `tests/cases/never-met` pin these.

/// The factor by which FORM or SORM may differ from a sample, besides the sample's error. It is 0.1 in a beta of 3.8.
pub const TOLERATED_FACTOR: f64 = 1.5;
/// Past this factor the approximation's figure is withdrawn.
pub const REFUTING_FACTOR: f64 = 10.0;
/// Where a parameter was chosen so that the approximation just meets the target, a sample must show that pf exceeds
/// the target by less than this factor. It is 0.025 in a beta of 3.8. Without it, no such design could ever be met.
pub const TOLERATED_FACTOR_AT_A_LIMIT: f64 = 1.1;
/// The cov of a sample that decides whether an approximation's verdict stands.
pub const DECIDING_COV: f64 = 0.05;
/// Where that leaves the target open, the sample goes on to this.
pub const FINEST_CHECK_COV: f64 = DEFAULT_COV / 2.0;
/// Samples of a monotone event come by every region in up to this many dimensions. `tests/cli/monotone.rs` pins it.
pub const MOST_MONOTONE_VARIABLES: usize = 16;
/// Each score must keep this standard deviation given those before it, as it does at a correlation of 0.9.
pub const LEAST_OWN_SPREAD: f64 = 0.4;
/// Such samples stand in for `auto` only while this share of them is effective. A plane at a beta of 8 gives twice that.
pub const AMPLE_EFFECTIVE_MONOTONE: f64 = 0.03;
/// A design point matters if it is at least this likely, relative to the likeliest.
pub const NEGLIGIBLE_REGION: f64 = 1e-4;
/// The share of pf that a frame's unlisted ways to collapse may hold under FORM.
pub const TOLERATED_CUT_OFF: f64 = 0.1;
/// The share of pf that may lie beyond a pole of the margin under FORM.
pub const TOLERATED_POLE: f64 = 0.05;
/// Where the frame itself changes pf by more than this share, its modes are no fit stand-in for it.
pub const LARGEST_CORRECTION: f64 = 0.15;

// Observations. `tests/cases/trust` and `tests/combinations` pin these.

/// Weighted samples must be worth this many plain ones for the evidence to be known.
pub const FEWEST_EFFECTIVE_OBSERVED: f64 = 100.0;
/// The effective samples on each side of the event at which sampling may end. Their weights are more uneven than
/// without observations, so this exceeds [`FEWEST_EFFECTIVE`].
pub const WANTED_EFFECTIVE_FAILING: f64 = 50.0;
/// Effective samples after which an outcome that none has shown is given up.
pub const AMPLE_EFFECTIVE: f64 = 10_000.0;
/// Below this pf, a region that holds a tenth of it would not show among the samples of the updated distribution. So
/// failure is searched for, and the estimate needs a second opinion.
pub const RARE_PF: f64 = 2e-3;
/// A state or a peak is not searched for failure if all of it is less likely than this share of the pf found so far.
pub const NEGLIGIBLE_PART: f64 = 1e-3;
/// A population of chains refutes an estimate if it lies this many standard errors above it. Its errors are skewed.
pub const REFUTING_ERRORS: f64 = 5.0;

// Bounds. `tests/cases/proof` and the needles of `tests/rare` pin these.

/// Bounds are tight once the upper is at most this many times the lower.
pub const TIGHT_BOUNDS: f64 = 1.05;
/// Chance puts fewer than one sampled estimate in a million this many standard errors outside its bounds.
pub const ERRORS_BEYOND_BOUNDS: f64 = 5.0;
/// The share by which an exact figure may lie outside its bounds.
pub const EXACT_TO: f64 = 1e-6;
/// Samples of the open boxes go on while they exceed the estimate's interval by this factor.
pub const SUSPECT_EXCESS: f64 = 1.1;
/// If they still exceed it by this factor when their budget ends, the estimate does not stand.
pub const GROSS_EXCESS: f64 = 5.0;
/// A check's share of a life's pf may add this multiple of the wanted cov, so that its hazard has under twice that.
pub const PORTION_COV: f64 = 1.25;
