//! What a result warns of, and what each warning does to its trust.

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::trust::Trust;
use crate::math::digits::short;

/// `docs/results.md` explains each code. Two concerns share one where the same finding can be slight or grave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concern {
    // The model.
    UnusedVariable,
    NegativeArgument,
    Degrees,
    FactorOfSafety,
    NotRandom,
    Proved,

    // Slips.
    Units,
    Implausible,
    EvidenceConflict,
    UnusedParameter,
    UnusedColumn,
    ImportedTwice,
    NoReferencePeriod,
    /// The checks of a life pass over values of a load, or count its period in another unit than its file does.
    SkippedPeriods,
    /// `method = "sobol"` where `indices` was probably meant.
    NoIndices,

    // Sampling.
    Interrupted,
    NoFailure,
    /// No sample failed, but the count was fixed or the bound decides the target.
    OnlyABound,
    Imprecise,
    /// The count was fixed, or the interval decides the target.
    ImpreciseAsAllowed,
    Undecided,
    Unconfirmed,
    OutsideBounds,
    UnevenWeights,
    Unsampled,

    // Undefined values.
    Undefined,
    FewUndefined,
    UndefinedAsSet,
    UndefinedBeyondFailure,

    // Outputs.
    OutputUndefined,
    OutputSeldomUndefined,
    TooFewSamples,
    InfiniteOutput,
    HeavyTail,
    NoVariance,

    // Approximations.
    Unfit,
    SearchFailed,
    NoSurvival,
    Nonlinear,
    /// A sample differs from the approximation so far that its figure is withdrawn.
    Refuted,
    Unchecked,
    Pole,
    DominantPole,
    CutOff,
    DominantCutOff,
    DiscreteVariable,
    Jump,
    MomentsOnly,
    FormulaNotApplicable,
    NoCurvature,
    FirstOrderSensitivity,

    // Observations and outside solvers.
    ImpossibleEvidence,
    FewEffectiveSamples,
    FailedCalls,

    // Searches for a parameter.
    NoSolution,
    /// No row of a table meets the target, which is an answer.
    NoChoice,
    SolutionOnJump,
    SolutionAtBound,
    PinnedParameter,
    GapsInCost,
    Overdue,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub concern: Concern,
    pub message: String,
}

/// What a result says beside its figures. Trust follows from the warnings alone, so it never falls without a reason.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    /// What was done, in plain words.
    pub steps: Vec<String>,
}

impl Concern {
    /// The name by which programs know it.
    pub fn code(self) -> &'static str {
        self.meaning().0
    }

    /// The best that a result with this warning can be.
    pub fn trust(self) -> Trust {
        self.meaning().1
    }

    fn meaning(self) -> (&'static str, Trust) {
        match self {
            Self::UnusedVariable => ("unused_variable", Trust::Sound),
            Self::NegativeArgument => ("negative_argument", Trust::Sound),
            Self::Degrees => ("degrees", Trust::Sound),
            Self::FactorOfSafety => ("factor_of_safety", Trust::Sound),
            Self::NotRandom => ("not_random", Trust::Sound),
            Self::Proved => ("proved", Trust::Sound),
            Self::Units => ("units", Trust::Sound),
            Self::Implausible => ("implausible", Trust::Sound),
            Self::EvidenceConflict => ("evidence_conflict", Trust::Sound),
            Self::UnusedParameter => ("unused_parameter", Trust::Sound),
            Self::UnusedColumn => ("unused_column", Trust::Sound),
            Self::ImportedTwice => ("imported_twice", Trust::Sound),
            Self::NoReferencePeriod => ("no_reference_period", Trust::Sound),
            Self::SkippedPeriods => ("implausible", Trust::Doubted),
            Self::NoIndices => ("no_indices", Trust::Sound),
            Self::NoVariance => ("not_random", Trust::Sound),
            Self::Interrupted => ("interrupted", Trust::Unreliable),
            Self::NoFailure => ("no_failure", Trust::NoFailureFound),
            Self::OnlyABound => ("no_failure", Trust::Sound),
            Self::Imprecise => ("imprecise", Trust::Imprecise),
            Self::ImpreciseAsAllowed => ("imprecise", Trust::Sound),
            Self::Undecided => ("undecided", Trust::Sound),
            Self::Unconfirmed => ("unconfirmed", Trust::Unreliable),
            Self::OutsideBounds => ("outside_bounds", Trust::Unreliable),
            Self::UnevenWeights => ("uneven_weights", Trust::Unreliable),
            Self::Unsampled => ("unsampled", Trust::Imprecise),
            Self::Undefined => ("undefined", Trust::Undefined),
            Self::FewUndefined => ("undefined_samples", Trust::Sound),
            Self::UndefinedAsSet => ("undefined_as_set", Trust::Sound),
            Self::UndefinedBeyondFailure => ("undefined_region", Trust::Sound),
            Self::OutputUndefined => ("undefined_output", Trust::Undefined),
            Self::OutputSeldomUndefined => ("undefined_output", Trust::Sound),
            Self::TooFewSamples => ("too_few_samples", Trust::Sound),
            Self::InfiniteOutput => ("infinite_output", Trust::Sound),
            Self::HeavyTail => ("heavy_tail", Trust::Sound),
            Self::Unfit => ("unfit", Trust::Unreliable),
            Self::SearchFailed => ("search_failed", Trust::Unreliable),
            Self::NoSurvival => ("no_survival", Trust::Unreliable),
            Self::Nonlinear => ("nonlinear", Trust::Doubted),
            Self::Refuted => ("nonlinear", Trust::Unreliable),
            Self::Unchecked => ("unchecked", Trust::Doubted),
            Self::Pole => ("pole", Trust::Doubted),
            Self::DominantPole => ("pole", Trust::Unreliable),
            Self::CutOff => ("cut_off", Trust::Doubted),
            Self::DominantCutOff => ("cut_off", Trust::Unreliable),
            Self::DiscreteVariable => ("discrete_variable", Trust::Sound),
            Self::Jump => ("jump", Trust::Sound),
            Self::MomentsOnly => ("moments_only", Trust::Sound),
            Self::FormulaNotApplicable => ("formula_not_applicable", Trust::Sound),
            Self::NoCurvature => ("no_curvature", Trust::Unreliable),
            Self::FirstOrderSensitivity => ("first_order_sensitivity", Trust::Sound),
            Self::ImpossibleEvidence => ("impossible_evidence", Trust::Unreliable),
            Self::FewEffectiveSamples => ("few_effective_samples", Trust::Unreliable),
            Self::FailedCalls => ("failed_calls", Trust::Sound),
            Self::NoSolution => ("no_solution", Trust::Unreliable),
            Self::NoChoice => ("no_solution", Trust::Sound),
            Self::SolutionOnJump => ("solution_on_jump", Trust::Sound),
            Self::SolutionAtBound => ("solution_at_bound", Trust::Sound),
            Self::PinnedParameter => ("pinned_parameter", Trust::Sound),
            Self::GapsInCost => ("gaps_in_cost", Trust::Sound),
            Self::Overdue => ("overdue", Trust::Sound),
        }
    }
}

impl Warning {
    pub fn new(concern: Concern, message: impl Into<String>) -> Self {
        Self { concern, message: message.into() }
    }

    pub fn interrupted() -> Self {
        Self::new(Concern::Interrupted, "the run was interrupted or ran out of time, so this result is partial")
    }

    pub fn only_a_bound() -> Self {
        Self::new(Concern::OnlyABound, "none of the samples failed, so `ci95` holds only a bound")
    }

    pub fn impossible_evidence() -> Self {
        let message =
            "no values of the variables were found that agree with all observations; check them and their units";
        Self::new(Concern::ImpossibleEvidence, message)
    }

    pub fn few_effective_samples(count: f64) -> Self {
        let message = format!(
            "the observations leave about {} effective samples, too few for an answer; use `auto`, allow more samples, or check that the readings' errors are not far too small",
            short(count, 2)
        );
        Self::new(Concern::FewEffectiveSamples, message)
    }

    /// A count of samples that the user has fixed may fall short of `cov`.
    pub fn imprecise(reached: f64, wanted: f64, is_count_fixed: bool) -> Self {
        let reached = short(reached, 2);
        let message = format!(
            "the samples ended with pf at a cov of {reached}, not the {wanted} wanted; raise `max_samples` or `cov`"
        );
        Self::new(if is_count_fixed { Concern::ImpreciseAsAllowed } else { Concern::Imprecise }, message)
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Warning", 2)?;
        fields.serialize_field("code", self.concern.code())?;
        fields.serialize_field("message", &self.message)?;
        fields.end()
    }
}

impl Notes {
    pub fn trust(&self) -> Trust {
        self.warnings.iter().map(|warning| warning.concern.trust()).max().unwrap_or_default()
    }

    pub fn has(&self, concern: Concern) -> bool {
        self.warnings.iter().any(|warning| warning.concern == concern)
    }

    pub fn warn(&mut self, concern: Concern, message: impl Into<String>) {
        self.extend([Warning::new(concern, message)]);
    }

    pub fn tell(&mut self, step: impl Into<String>) {
        self.steps.push(step.into());
    }

    pub fn append(&mut self, later: Notes) {
        self.extend(later.warnings);
        self.steps.extend(later.steps);
    }
}

/// A warning that is there already is not repeated.
impl Extend<Warning> for Notes {
    fn extend<I: IntoIterator<Item = Warning>>(&mut self, warnings: I) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}
