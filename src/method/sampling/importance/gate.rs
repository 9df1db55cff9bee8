//! Makes rare yes-or-no outcomes common, each on its own (failure biasing; Heidelberger 1995).
//!
//! Where any few of many such outcomes cause failure, the design points are far too many to list. One density with a
//! raised probability for each outcome serves them all.

use rustc_hash::FxHashMap;

use crate::graph::{Fragment, OriginKind, Term};
use crate::math::kernel::{Operand, map};
use crate::math::normal::{NormalCdf, NormalQuantile, normal_cdf};
use crate::math::root::sign_change;
use crate::math::simd::Simd;
use crate::method::geometry::Space;

/// An outcome further out than this is too rare to matter.
const FARTHEST: f64 = 9.0;
const HIGHEST_SHARE: f64 = 0.9;
/// Each share is drawn towards the mean of all, as if by this many points.
const POOLING: f64 = 30.0;

/// The part of one axis where `sign * u` exceeds the threshold, and the share of the samples that it gets.
#[derive(Clone)]
pub struct Gate {
    pub axis: usize,
    sign: f64,
    threshold: f64,
    share: f64,
}

impl Gate {
    /// For each axis that alone decides some step of the event: where that first turns.
    pub fn all(space: &Space) -> Vec<Self> {
        let mut only_axis = FxHashMap::<Term, Option<usize>>::default();
        let mut gates = std::collections::BTreeMap::new();
        for term in Term::walk(&[space.event]).into_iter().filter(|term| term.known().is_none()) {
            let (op, arguments) = term.parts();
            let behind = arguments.iter().filter_map(|argument| only_axis.get(argument).copied());
            let axis = behind.reduce(|a, b| a.filter(|_| a == b)).unwrap_or(space.position(term));
            only_axis.insert(term, axis);
            let is_step = op.is_step() && term.origin().is_none_or(|origin| origin.kind != OriginKind::ContinuousLaw);
            if let Some(axis) = axis.filter(|axis| is_step && !gates.contains_key(axis)) {
                gates.extend(Self::of(&Fragment::new(&[space.axes[axis]], &[term]), axis).map(|gate| (axis, gate)));
            }
        }
        let share = (4.0 / gates.len() as f64).min(0.5);
        gates.into_values().map(|gate| gate.with_share(share)).collect()
    }

    fn of(step: &Fragment, axis: usize) -> Option<Self> {
        let at = |u: f64| step.evaluate(&[u], &mut Vec::new()).next();
        let side = |sign: f64| {
            let threshold = sign_change(|u| if at(sign * u) == at(0.0) { -1.0 } else { 1.0 }, 0.0, FARTHEST, 1e-9)?;
            Some(Self { axis, sign, threshold, share: 0.5 })
        };
        [1.0, -1.0].into_iter().filter_map(side).min_by(|a, b| a.threshold.total_cmp(&b.threshold))
    }

    /// The shares that these weighted points have, which are worth `count` independent ones.
    pub fn fitted(gates: &[Self], members: &[(&[f64], f64)], count: f64) -> Vec<Self> {
        let total: f64 = members.iter().map(|member| member.1).sum();
        let seen = |gate: &Self| {
            members.iter().filter(|(point, _)| gate.is_open(point[gate.axis])).map(|member| member.1).sum::<f64>()
                / total
        };
        let shares: Vec<_> = gates.iter().map(seen).collect();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        let pooled =
            |(gate, share): (&Self, f64)| gate.clone().with_share((count * share + POOLING * mean) / (count + POOLING));
        gates.iter().zip(shares).map(pooled).collect()
    }

    /// Turns standard normal values into values of this density, through their upper tails.
    pub fn shape(&self, values: &mut [f64], scratch: &mut [f64], simd: Simd) {
        let (natural, tails) = (self.natural_share(), &mut scratch[..values.len()]);
        map(simd, NormalCdf, &[Operand { values, scale: -self.sign, offset: 0.0 }], tails);
        let (inside, outside) = (natural / self.share, (1.0 - natural) / (1.0 - self.share));
        for tail in tails.iter_mut() {
            *tail = if *tail < self.share {
                *tail * inside
            } else {
                (natural + (*tail - self.share) * outside).min(1.0 - f64::EPSILON)
            };
        }
        map(simd, NormalQuantile, &[Operand { values: tails, scale: 1.0, offset: 0.0 }], values);
        values.iter_mut().for_each(|value| *value *= -self.sign);
    }

    /// Adds the logarithm of this density over the standard one.
    #[inline(always)]
    pub fn add_ln_ratios(&self, values: &[f64], out: &mut [f64]) {
        let natural = self.natural_share();
        let [open, shut] = [self.share / natural, (1.0 - self.share) / (1.0 - natural)].map(libm::log);
        out.iter_mut().zip(values).for_each(|(out, &value)| *out += if self.is_open(value) { open } else { shut });
    }

    #[inline(always)]
    fn is_open(&self, u: f64) -> bool {
        self.sign * u > self.threshold
    }

    fn natural_share(&self) -> f64 {
        normal_cdf(-self.threshold)
    }

    fn with_share(self, share: f64) -> Self {
        Self { share: share.clamp(self.natural_share(), HIGHEST_SHARE), ..self }
    }
}
