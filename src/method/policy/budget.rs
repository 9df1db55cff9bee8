//! How much work each step may take. Work is counted in operations and never in time, so that results repeat. Two
//! cores do about 1e10 operations a second in blocks, and a twentieth of that point by point.

// Plain sampling.

/// Under `mc`: this many samples, or fewer where they would take more than [`MONTE_CARLO`].
pub const MOST_SAMPLES: u64 = 1_000_000_000;
pub const MONTE_CARLO: u64 = 200_000_000_000;
/// Under `auto`: a fraction of a second, after which other samplers are the quicker.
pub const PLAIN_UNDER_AUTO: u64 = 2_000_000_000;
/// The samples that each trial of `solve` may take under `auto`, since there are many trials.
pub const PLAIN_SAMPLES_OF_A_TRIAL: u64 = 3_000_000;

// Long searches, and many rows.

/// From so many operations on, as in one integral, trials take over the sampling densities of an earlier trial.
pub const COSTLY_EVENT: usize = 2_000;
/// The most samples from those densities, and from each new fit of them. After the last, a trial searches afresh.
pub const SAMPLES_OF_A_FOLLOWER: [u64; 4] = [20_000, 40_000, 80_000, 160_000];
/// From so many rows on, a sweep or a table has many.
pub const MANY_ROWS: usize = 64;

// Rare failures.

/// For one estimate with all its checks: under a minute.
pub const RARE_FAILURE: u64 = 300_000_000_000;
/// Each attempt after a failed check doubles the effort.
pub const ATTEMPTS: u64 = 3;
/// For a first look by each kind of chains.
pub const FIRST_LOOK: u64 = 1_500_000_000;
/// For the trial run that finds the levels of subset simulation.
pub const LAYING_OUT_LEVELS: u64 = 12_000_000_000;
/// For the design points of a field's many modes.
pub const CROWD: usize = 20_000_000_000;
pub const SECOND_OPINION: u64 = 3_000_000_000;
/// For a second opinion that is still too coarse, if that is likely to make it usable.
pub const LONG_OPINION: u64 = 20_000_000_000;
/// For a proof by boxes, whose operations are on intervals and slow.
pub const PROOF: usize = 3_000_000;

// Reductions.

/// For listing a ductile frame's mechanisms, and a brittle frame's sequences. Both work point by point.
pub const MECHANISMS: usize = 300_000_000;
pub const SEQUENCES: usize = 100_000_000;
/// For the samples of a frame that correct the pf of its modes.
pub const FRAME_CORRECTION: u64 = 1_000_000_000;
/// The calls of outside solvers for one result, unless the analysis sets `max_calls`.
pub const SOLVER_CALLS: u64 = 400;

// Observations.

/// For the weighted samples that give pf, and for those that describe outputs.
pub const UPDATED_PF: u64 = 60_000_000_000;
pub const UPDATED_OUTPUTS: u64 = 20_000_000_000;
/// For finding further peaks of the updated density.
pub const PEAKS: usize = 300_000_000;
/// The states of discrete variables that are all taken one by one. Each costs about as much as a whole analysis.
pub const MOST_STATES: usize = 16;
/// The peaks of one state in which failure is searched for.
pub const MOST_SEARCHED_PEAKS: usize = 8;

// Verifying.

/// For a sample around FORM's design points. It is small, since FORM is chosen for its speed.
pub const TEST_OF_PLANES: u64 = 200_000_000;
/// For the plain samples that an exact sum is held against.
pub const TEST_OF_A_SUM: u64 = 2_000_000;
/// For the probability that the event is undefined.
pub const UNDEFINED: u64 = 1_000_000_000;
/// The samples of `auto` on a surrogate's formula, which has a term for every call.
pub const SAMPLES_OF_A_SURROGATE: u64 = 1_000_000;

// Bounds. These count operations on ranges, of which two cores do about 5e8 a second.

/// The rounds that `auto` makes, and the one round after a plain count that decides nothing.
pub const FIRST_BOUNDS: [u64; 2] = [2_000_000, 16_000_000];
pub const BOUNDS_OF_A_COUNT: u64 = 500_000;
/// The rounds that `prove` adds.
pub const FURTHER_BOUNDS: [u64; 3] = [80_000_000, 400_000_000, 3_200_000_000];
/// A graph with more terms gets no bounds: without `prove`, and with it.
pub const TERMS_TO_BOUND: usize = 20_000;
pub const TERMS_TO_PROVE: usize = 300_000;
/// For samples of the open boxes: at first, while they find more than the estimate, and while they find far more.
pub const FIRST_DESCENTS: u64 = 6_000_000;
pub const SUSPICION: u64 = 100_000_000;
pub const GROSS_SUSPICION: u64 = 1_000_000_000;
/// For the pf that they then give.
pub const MISSED_REGION: u64 = 10_000_000_000;

// What drives the answer.

pub const INDICES: u64 = 100_000_000_000;
/// For the samples of a contour whose variables stand on more than two axes.
pub const CONTOUR: usize = 10_000_000_000;

// Explaining.

/// For one batch of failing points.
pub const FAILING_POINTS: u64 = 1_000_000_000;
/// For the sensitivities from failing points, without observations and with them.
pub const SAMPLED_SENSITIVITIES: usize = 4_000_000_000;
pub const UPDATED_SENSITIVITIES: usize = 300_000_000;
/// For SORM's sensitivities, which find each design point again, point by point.
pub const SECOND_ORDER_SENSITIVITIES: usize = 30_000_000;
/// A graph with more nodes is not explained after plain sampling, since that would take longer than the sampling.
pub const LARGEST_EXPLAINED: usize = 100_000;
