//! The derivative of a probability by a parameter, from samples of the event alone.
//!
//! A small step one way takes some of the samples out of the event, and the opposite step takes out those that stand for
//! what the first brings in. Counting both needs no derivative of the model, so it holds across jumps and for discrete
//! variables.

use indexmap::IndexSet;

use crate::graph::{Fragment, Term};
use crate::method::Machine;
use crate::method::geometry::Space;
use crate::method::geometry::block::{Block, Function};
use crate::method::sampling::importance::Particles;

/// The share of the samples that a step should take out: more would be biased, and fewer noisy.
const WANTED_SHARE: f64 = 0.2;
/// A slope with a greater relative error is not given. That happens where both steps take out about as many.
const NOISIEST: f64 = 0.15;
/// Of the parameter's value.
const SHORT_STEP: f64 = 1e-3;
const HALVINGS: usize = 5;
/// The blocks on which the step is chosen.
const TRIAL_BLOCKS: usize = 24;
const FEWEST_BLOCKS: usize = 8;
/// An event that costs more than this gets no slopes where not even one block is affordable.
const COSTLY: usize = 100_000;

/// NaN where the error is too great for the slope to be given.
pub fn unless_noisy(slope: f64, error: f64) -> f64 {
    if error <= NOISIEST * slope.abs() { slope } else { f64::NAN }
}

/// d ln(probability) with its standard error, by the number of each parameter that the event depends on. `None` where
/// that would take far more than these operations. The particles' weights add up to 1.
pub fn slopes<'g>(
    space: &Space<'g>,
    event: Term<'g>,
    parameters: &[(String, Term<'g>)],
    particles: &Particles,
    operations: usize,
    machine: &Machine,
) -> Option<Vec<(usize, [f64; 2])>> {
    let (numbers, handles): (Vec<_>, Vec<_>) = parameters
        .iter()
        .map(|parameter| parameter.1)
        .enumerate()
        .filter(|&(_, handle)| space.depends_on(handle))
        .unzip();
    if numbers.is_empty() {
        return Some(Vec::new());
    }
    // Each step would need its surrogates anew.
    if Term::walk(&[event]).iter().any(|term| term.parts().0.has_surrogate()) {
        return None;
    }
    let free: Vec<_> = handles.iter().map(|_| event.graph().free_input()).collect();
    let event = Term::substituted(&[event], &handles.iter().copied().zip(free.iter().copied()).collect());
    let cost = Fragment::new(&[space.axes.as_slice(), &free].concat(), &event).cost();
    let affordable = operations / cost / (12 * numbers.len() * Block::width_for(space.dimension()));
    if affordable == 0 && cost > COSTLY {
        return None;
    }
    let resting = Some(resting_terms(event[0], &free)).filter(|terms| terms.len() <= 3 * space.dimension());
    let resting = resting.unwrap_or_else(|| space.axes.clone());
    let (before, dimension) = (Function::new(&space.axes, &resting, machine.simd), resting.len());
    let mut blocks: Vec<_> = particles.blocks().take(affordable.max(FEWEST_BLOCKS)).collect();
    let mut workspaces: Vec<_> = std::iter::repeat_with(|| before.workspace()).take(machine.threads()).collect();
    let at_rest = machine.share(&mut workspaces, 0..blocks.len() as u64, |workspace, number| {
        let mut values = Block::with_width(dimension, blocks[number as usize].0.width);
        before.at(workspace, &blocks[number as usize].0, &mut values.values);
        values
    });
    blocks.truncate(at_rest.len());
    blocks.iter_mut().zip(at_rest).for_each(|(block, values)| block.0 = values);
    let event = Function::new(&[resting, free].concat(), &event, machine.simd);
    let values: Vec<_> = handles.iter().filter_map(|handle| handle.known()).collect();

    let count = particles.effective_count() * blocks.iter().map(|block| block.1.len()).sum::<usize>() as f64
        / particles.points.len() as f64;
    let mut workspaces: Vec<_> = std::iter::repeat_with(|| event.workspace()).take(machine.threads()).collect();
    let slopes = machine.share(&mut workspaces, 0..numbers.len() as u64, |workspace, moved| {
        let mut share_leaving = |step: f64, stride: usize| {
            let (mut left, mut all) = (0.0, 0.0);
            for (block, weights) in blocks.iter().step_by(stride) {
                let load = |input: usize, first: usize, out: &mut [f64]| match input.checked_sub(dimension) {
                    None => out.copy_from_slice(&block.row(input)[first..][..out.len()]),
                    Some(parameter) => out.fill(values[parameter] + if parameter as u64 == moved { step } else { 0.0 }),
                };
                let mut truths = vec![0.0; block.width];
                event.run(workspace, block.width, load, &mut truths);
                left += weights
                    .iter()
                    .zip(&truths)
                    .filter(|(_, truth)| **truth != 1.0)
                    .map(|(weight, _)| weight)
                    .sum::<f64>();
                all += weights.iter().sum::<f64>();
            }
            left / all
        };
        slope(
            values[moved as usize],
            &mut |step, stride| [-step, step].map(|step| share_leaving(step, stride)),
            blocks.len().div_ceil(TRIAL_BLOCKS) | 1,
            count,
        )
    });
    Some(numbers.into_iter().zip(slopes).collect())
}

/// The last terms on the way to the event that no parameter moves. They are computed once for all steps.
fn resting_terms<'g>(event: Term<'g>, parameters: &[Term<'g>]) -> Vec<Term<'g>> {
    let moving = event.moving_with(parameters);
    let users = Term::walk(&[event]).into_iter().filter(|term| *term == event || moving.contains(term));
    let resting = users.flat_map(|term| term.parts().1).filter(|own| !moving.contains(own) && own.known().is_none());
    Vec::from_iter(resting.collect::<IndexSet<_>>())
}

/// `leaving(step, stride)` gives the shares that a step down and a step up take out, from every `stride`-th block.
fn slope(value: f64, leaving: &mut dyn FnMut(f64, usize) -> [f64; 2], stride: usize, count: f64) -> [f64; 2] {
    let (mut step, longest) = if value == 0.0 { (1e-24, 1e24) } else { (1e-13 * value.abs(), 0.2 * value.abs()) };
    let mut both = |step| leaving(step, stride).iter().sum::<f64>();
    // Few parameters need a step that is shorter still.
    if both(SHORT_STEP * value.abs()) < WANTED_SHARE / 8.0 {
        step = step.max(SHORT_STEP * value.abs());
    }
    let mut share = both(step);
    while share < WANTED_SHARE / 1.5 && step < longest {
        let longer = (step * if share == 0.0 { 16.0 } else { (WANTED_SHARE / share).clamp(1.5, 4.0) }).min(longest);
        let next = both(longer);
        // The share stops growing in proportion where the parameter reaches only some of the regions, and leaps at a jump.
        if (share > 0.03 && next < 0.6 * share * longer / step) || next > 2.5 * WANTED_SHARE {
            break;
        }
        (step, share) = (longer, next);
    }
    let mut rates = |step| leaving(step, 1).map(|share| -libm::log1p(-share));
    let (mut near, mut far) = (rates(step), rates(2.0 * step));
    let is_in_proportion = |near: [f64; 2], far: [f64; 2]| far[0] + far[1] >= 1.5 * (near[0] + near[1]);
    // A minor region is emptied by a step that hardly shows in the whole.
    for _ in 0..HALVINGS {
        if is_in_proportion(near, far) {
            break;
        }
        step /= 2.0;
        (near, far) = (rates(step), near);
    }
    let ([down, up], [far_down, far_up]) = (near, far);
    // Richardson's extrapolation removes the bias that grows with the step.
    let change = 2.0 * (down - up) - (far_down - far_up) / 2.0;
    let error = (2.5 * (down + up) / count).sqrt();
    if is_in_proportion(near, far) { [change / step, error / step] } else { [f64::NAN; 2] }
}
