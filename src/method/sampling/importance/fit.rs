//! Fits a mixture to failing points, by steps of the cross-entropy method (Kurtz and Song 2013; Geyer, Papaioannou and
//! Straub 2019).
//!
//! In many dimensions a free fit learns mostly noise, and its weights then degenerate. So a component changes only along
//! its few axes, and elsewhere only by what clearly exceeds the noise.

use super::{Component, Gate, Mixture, Particles};
use crate::math::simd::Simd;
use crate::math::vector::{Sparse, add_scaled, dot, extend_basis, norm, unit};
use crate::method::geometry::block::Block;

/// A component with fewer effective points keeps its shape.
const FEWEST_POINTS: f64 = 25.0;
/// Variances along the axes are widened by this factor, since too narrow a density is the dangerous kind.
const WIDENING: f64 = 1.3;
/// Points of one population of chains have common ancestors.
pub const CHAIN_KINSHIP: f64 = 30.0;
const NEGLIGIBLE_SHARE: f64 = 1e-4;

impl Mixture {
    /// `kinship` is how many of the points are worth one independent point.
    pub fn fitted(&self, particles: &Particles, kinship: f64, simd: Simd) -> Self {
        let mut members = vec![Vec::new(); self.components.len()];
        let mut first = 0;
        for (block, weights) in particles.blocks() {
            let mut own = vec![0.0; block.width];
            self.weights(&block, simd, &mut own);
            self.ratios(&block, simd, |component, ratios| {
                let shares = ratios.iter().zip(&own).map(|(ratio, own)| ratio * own).zip(weights).zip(first..);
                let held = shares.filter(|((share, _), _)| *share > 1e-3);
                members[component]
                    .extend(held.map(|((share, weight), number)| (&*particles.points[number], share * weight)));
            });
            first += weights.len();
        }
        // A few imagined points keep a component alive that has had none by chance.
        let trust = particles.effective_count() / (particles.effective_count() + 3.0 * self.components.len() as f64);
        let fitted = self.components.iter().zip(&members).map(|(component, members)| {
            let share = members.iter().map(|member| member.1).sum::<f64>() / particles.total();
            Component { weight: trust * share + (1.0 - trust) * component.weight, ..component.fitted(members, kinship) }
        });
        let least = NEGLIGIBLE_SHARE / self.components.len() as f64;
        Self::new(fitted.filter(|component| component.weight > least).collect(), self.dimension)
    }

    /// The standard density over the mixture's, at each point.
    pub fn weights_of(&self, particles: &Particles, simd: Simd) -> Vec<f64> {
        let of_block = |(block, weights): (Block, &[f64])| {
            let mut own = vec![0.0; block.width];
            self.weights(&block, simd, &mut own);
            own.into_iter().take(weights.len()).map(|weight| weight * libm::exp(-self.ln_unit))
        };
        particles.blocks().flat_map(of_block).collect()
    }
}

impl Component {
    /// One density for all the points of some chains, with axes along the given directions and along its own mean.
    pub fn around(particles: &Particles, directions: &[Vec<f64>], weight: f64) -> Self {
        let members: Vec<_> =
            particles.points.iter().map(|point| &**point).zip(particles.weights.iter().copied()).collect();
        let mut basis = Vec::new();
        directions.iter().for_each(|direction| _ = extend_basis(&mut basis, direction));
        let axes = |basis: &[Vec<f64>]| basis.iter().map(|axis| (Sparse::of(axis), 1.0)).collect();
        let first = Self { axes: axes(&basis), ..Self::at(&[], weight) }.fitted(&members, CHAIN_KINSHIP);
        unit(&first.mean.dense(particles.points[0].len())).iter().for_each(|mean| _ = extend_basis(&mut basis, mean));
        Self { axes: axes(&basis), ..first }.fitted(&members, CHAIN_KINSHIP)
    }

    fn fitted(&self, members: &[(&[f64], f64)], kinship: f64) -> Self {
        let total: f64 = members.iter().map(|member| member.1).sum();
        let count = members.iter().map(|member| (member.1 / total).powi(2)).sum::<f64>().recip();
        if members.is_empty() || count < FEWEST_POINTS {
            return self.clone();
        }
        if !self.gates.is_empty() {
            return Self { gates: Gate::fitted(&self.gates, members, count / kinship), ..self.clone() };
        }
        let dimension = members[0].0.len();
        let average = |value: &dyn Fn(&[f64]) -> f64| {
            members.iter().map(|(point, weight)| weight / total * value(point)).sum::<f64>()
        };
        let mut centre = vec![0.0; dimension];
        members.iter().for_each(|(point, weight)| add_scaled(&mut centre, weight / total, point));
        let mut scatter = average(&|point| dot(point, point)) - dot(&centre, &centre);

        let mut mean = self.mean.dense(dimension);
        let mut axes = Vec::new();
        for (axis, _) in &self.axes {
            let along = axis.dot(&centre);
            let variance = average(&|point| (axis.dot(point) - along).powi(2));
            let shift = along - axis.dot(&mean);
            axis.add_to(&mut mean, shift);
            axes.push((axis.clone(), (WIDENING * variance).sqrt().max(1e-9)));
            scatter -= variance;
        }
        let others = (dimension - axes.len()) as f64;
        if others == 0.0 {
            return Self { axes, ..Self::at(&mean, self.weight) };
        }
        // After James and Stein (1961): the rest of the shift counts only as far as noise does not explain it.
        add_scaled(&mut centre, -1.0, &mean.clone());
        let noise = kinship * scatter / count * (1.0 + 3.0 / others.sqrt());
        let kept = Some(1.0 - noise / dot(&centre, &centre)).filter(|kept| *kept > 0.3).unwrap_or(0.0);
        add_scaled(&mut mean, kept, &centre);
        let variance = (scatter + (1.0 - kept).powi(2) * dot(&centre, &centre)) / others;
        let is_standard = (variance - 1.0).abs() < 3.0 * (2.0 / (others * count)).sqrt();
        // The density is expanded in squared lengths, which would cancel at a much smaller spread.
        let least = 1e-3 * axes.iter().fold(norm(&mean), |size, (_, sd)| size.max(*sd)).max(1e-9);
        let spread = if is_standard { 1.0 } else { (variance * (1.0 + (WIDENING - 1.0) / others)).sqrt().max(least) };
        Self { axes, spread, ..Self::at(&mean, self.weight) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_one_point_leave_a_density_that_can_be_evaluated() {
        let point = vec![3.3, -0.4, 4.1];
        let particles = Particles { points: vec![point.clone().into(); 200], weights: vec![1.0; 200] };
        let fitted = Mixture::new(vec![Component::at(&[3.0, 0.0, 4.0], 1.0)], 3).fitted(&particles, 1.0, Simd::best());
        // At its own mean, a normal density is that of the standard one at the origin, over the cube of its spread.
        let exact = (-0.5 * dot(&point, &point)).exp() * fitted.components[0].spread.powi(3);
        assert!((fitted.weights_of(&particles, Simd::best())[0] / exact - 1.0).abs() < 1e-6);
    }
}
