//! The likeliest failure sequences of a frame with brittle members, by branch and bound (Murotsu and others 1984).
//!
//! A sequence needs each of its sections to fail under the forces that the earlier ones leave. No sequence is likelier
//! than its beginning, so the beginnings that stay open bound all that is left out.

use std::collections::BinaryHeap;

use super::loaded::Loaded;
use crate::math::multinormal::{HalfSpace, rough_probability};
use crate::math::normal::{HORIZON, normal_cdf};
use crate::math::vector::Sparse;
use crate::mechanics::{Release, Releases, Way};
use crate::method::policy::budget;

/// The search ends once the open beginnings add up to this share of the likeliest sequence.
const CUT_OFF: f64 = 2e-3;
const MOST_SEQUENCES: usize = 400;
const MOST_BRANCHES: usize = 200_000;
/// Every so often the likeliest branch is followed to its end, so that even a large frame has whole sequences.
const DIVE_EVERY: usize = 8;

/// The last step of a beginning.
struct Branch {
    parent: Option<usize>,
    release: Release,
    plane: HalfSpace,
    probability: f64,
    /// The probability is that of the intersection, and no longer just a bound on it.
    is_rated: bool,
}

struct Tree<'a, 'g> {
    loaded: &'a Loaded<'g>,
    branches: Vec<Branch>,
    /// By the bits of their probabilities, which are ordered like them.
    open: BinaryHeap<(u64, usize)>,
    whole: Vec<usize>,
}

/// The sequences, and a bound on the probability of all others.
pub fn find(loaded: &Loaded) -> (Vec<Way>, f64) {
    let mut tree = Tree { loaded, branches: Vec::new(), open: BinaryHeap::new(), whole: Vec::new() };
    let first = tree.grow(None);
    first.into_iter().for_each(|branch| tree.keep_open(branch));
    let (mut grown, mut likeliest) = (0usize, 0.0f64);
    while let Some((_, mut branch)) = tree.open.pop() {
        if !tree.branches[branch].is_rated {
            tree.rate(branch);
            tree.keep_open(branch);
            continue;
        }
        let is_small = tree.branches[branch].probability <= CUT_OFF * likeliest;
        let is_spent = loaded.work.get() > budget::SEQUENCES || tree.branches.len() > MOST_BRANCHES;
        if is_spent
            || tree.whole.len() == MOST_SEQUENCES
            || (is_small && tree.branches[branch].probability + tree.bound() <= CUT_OFF * likeliest)
        {
            tree.keep_open(branch);
            break;
        }
        while let Some(best) = tree.grow(Some(branch)) {
            if !grown.is_multiple_of(DIVE_EVERY) {
                tree.keep_open(best);
                break;
            }
            tree.rate(best);
            branch = best;
        }
        grown += 1;
        likeliest = likeliest.max(tree.whole.last().map_or(0.0, |&last| tree.branches[last].probability));
    }
    let way = |&last: &usize| loaded.way(tree.path(Some(last)).iter().map(|branch| branch.release).collect());
    (tree.whole.iter().map(way).collect(), tree.bound().min(1.0))
}

impl Tree<'_, '_> {
    /// Opens all continuations but the likeliest, and returns that. A sequence that has none is whole.
    fn grow(&mut self, parent: Option<usize>) -> Option<usize> {
        let (structure, path) = (&self.loaded.structure, self.path(parent));
        let (mut releases, path): (_, Vec<_>) =
            (Releases::none(&structure.frame, &structure.response), path.iter().map(|branch| branch.release).collect());
        if !path.iter().all(|&release| releases.release(release)) {
            self.whole.extend(parent);
            return None;
        }
        let (first, most) = (self.branches.len(), parent.map_or(1.0, |parent| self.branches[parent].probability));
        for section in
            (0..structure.frame.sections.len()).filter(|&section| path.iter().all(|earlier| earlier.section != section))
        {
            for release in [false, true].map(|is_positive| Release { section, is_positive }) {
                let margin = releases.margin(release);
                // A section without a force does not fail, even where its capacity may be below zero.
                if margin.0.len() > 1 && self.may_act(&margin, release) {
                    let plane = self.loaded.plane(&margin);
                    let probability = normal_cdf(-plane.offset).min(most);
                    self.branches.extend((probability > 1e-200).then_some(Branch {
                        parent,
                        release,
                        plane,
                        probability,
                        is_rated: parent.is_none(),
                    }));
                }
            }
        }
        let best = (first..self.branches.len())
            .min_by(|&a, &b| self.branches[a].plane.offset.total_cmp(&self.branches[b].plane.offset));
        (first..self.branches.len()).filter(|&branch| Some(branch) != best).for_each(|branch| self.keep_open(branch));
        best
    }

    /// Whether the section's force can have the sign of the release.
    fn may_act(&self, margin: &Sparse, release: Release) -> bool {
        let mut force = margin.clone();
        force.0.retain(|entry| entry.0 != release.capacity());
        self.loaded.plane(&force).offset < HORIZON
    }

    fn rate(&mut self, branch: usize) {
        let planes: Vec<_> = self.path(Some(branch)).iter().map(|branch| branch.plane.clone()).collect();
        self.loaded.work.set(self.loaded.work.get() + 2000 * planes.len());
        let branch = &mut self.branches[branch];
        (branch.probability, branch.is_rated) = (rough_probability(planes).min(branch.probability), true);
    }

    fn keep_open(&mut self, branch: usize) {
        self.open.push((self.branches[branch].probability.to_bits(), branch));
    }

    fn bound(&self) -> f64 {
        self.loaded.work.set(self.loaded.work.get() + self.open.len() / 8);
        self.open.iter().fold(0.0, |sum, &(bits, _)| sum + f64::from_bits(bits))
    }

    fn path(&self, last: Option<usize>) -> Vec<&Branch> {
        let backwards =
            std::iter::successors(last.map(|last| &self.branches[last]), |branch| Some(&self.branches[branch.parent?]));
        backwards.collect::<Vec<_>>().into_iter().rev().collect()
    }
}
