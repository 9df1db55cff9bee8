//! A large frame is costly to solve, so the samplers work on the union of its modes. A smaller sample of the frame itself
//! then corrects for the difference.

use crate::graph::{Fragment, Op, Term};
use crate::math::digits::{grouped, short};
use crate::math::vector::norm;
use crate::method::engine::auto::{self, Explored, Purpose};
use crate::method::geometry::Space;
use crate::method::geometry::block::Function;
use crate::method::geometry::modes::{Split, split};
use crate::method::policy::{LARGEST_CORRECTION, budget};
use crate::method::sampling::estimator::Estimator;
use crate::method::sampling::importance::{Component, Drawing, Mixture};
use crate::method::{Error, Estimate, Machine, Question, Settings};

/// Operations for one solution of a frame that is worth a stand-in.
const COSTLY: usize = 30_000;
const FEWEST_CORRECTING: u64 = 2_048;
const MOST_CORRECTING: u64 = 16_384;

pub struct StandIn<'g> {
    /// The frame's modes.
    pub split: Split<'g>,
    /// The regions of their union.
    pub explored: Explored<'g>,
}

/// `None` where the frame itself is to be sampled.
pub fn estimate<'g>(
    question: &Question<'g>,
    whole: &Space<'g>,
    settings: &Settings,
    plain: Option<&Estimate>,
    machine: &Machine,
) -> Option<(Estimate, StandIn<'g>)> {
    let is_costly_frame =
        |term: &Term| term.known().is_none() && matches!(term.parts().0, op @ Op::Collapse(_) if op.cost() > COSTLY);
    if !settings.is_free_to_choose() || !Term::walk(&[whole.event]).iter().any(is_costly_frame) {
        return None;
    }
    let split = split(whole.event, true, &whole.ranges);
    let holds = |mode: &Vec<Term<'g>>| mode.iter().map(|margin| margin.less(0.0)).reduce(Term::and);
    let union = split.modes.iter().map(holds).collect::<Option<Vec<_>>>()?.into_iter().reduce(Term::or)?;
    let cost = |event| Fragment::new(&whole.axes, &[event]).cost();
    if split.cut_off.is_none() || split.is_coarse || 3 * cost(union) >= cost(whole.event) {
        return None;
    }
    let (estimate, explored) =
        auto::estimate(question, Space::new(union, &question.variables), settings, plain, machine);
    let stand_in = StandIn { split, explored: explored? };
    if estimate.is_partial() {
        return Some((estimate, stand_in));
    }
    Some((corrected(estimate, whole, &stand_in.explored, settings, machine)?, stand_in))
}

/// `None` where the modes differ too much from the frame.
fn corrected<'g>(
    mut estimate: Estimate,
    whole: &Space<'g>,
    modes: &Explored<'g>,
    settings: &Settings,
    machine: &Machine,
) -> Option<Estimate> {
    let (true, Some(pf), Some(cov), Some(ci95)) = (estimate.is_ok(), estimate.pf, estimate.cov(), estimate.ci95())
    else {
        return None;
    };
    let near = modes.components.iter().map(|region| {
        let centre = modes.subspace.lift(&region.mean.dense(modes.dimension()), None);
        Component::at(&whole.point_from(&modes.whole.named(&centre)), region.weight.sqrt())
    });
    let near = Mixture::new(near.collect(), whole.dimension()).components;
    let mixture = Mixture::new([near, vec![Component::at(&[], 0.1)]].concat(), whole.dimension());
    // An undefined sample counts as a difference, so that many of them send the frame itself to the samplers.
    let (frame, union) = (whole.event, modes.whole.event);
    let [gained, lost] = [frame.or_else(1.0).and(!union), union.and(!frame.or_else(0.0))].map(|event| {
        let event = Function::new(&whole.axes, &[event], machine.simd);
        let mut drawing = Drawing::new(mixture.clone(), &event, Purpose::Correcting.streams(settings.seed, 0), 0);
        let affordable = budget::FRAME_CORRECTION / drawing.unit_cost().operations;
        drawing.reach(affordable.clamp(FEWEST_CORRECTING, MOST_CORRECTING), machine);
        drawing.estimate()
    });
    if gained.pf() + lost.pf() > LARGEST_CORRECTION * pf || machine.is_interrupted() {
        return None;
    }
    let errors = [&gained, &lost].map(|part| if part.total > 0.0 { part.pf() * part.cov().min(1.0) / pf } else { 0.0 });
    let (corrected, total_cov) = (pf + gained.pf() - lost.pf(), norm(&[cov, errors[0], errors[1]]));
    let ci95 = ci95.map(|end| (corrected * libm::pow(end / pf, total_cov / cov)).min(1.0));
    estimate.evaluations += gained.units + lost.units;
    estimate.notes.tell(format!(
        "The modes stood in for the frame. {} solutions of the frame itself changed pf by {} %.",
        grouped(gained.units),
        short(100.0 * (corrected / pf - 1.0), 2)
    ));
    Some(estimate.at(corrected, Error::sampled(ci95, total_cov)))
}
