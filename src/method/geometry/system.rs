//! The design points together: the union of their regions, to first order.

use std::cell::OnceCell;

use super::Space;
use super::search::Located;
use crate::math::multinormal::{HalfSpace, Union};
use crate::math::normal::{normal_cdf, normal_quantile};
use crate::math::vector::{add_scaled, distance, scaled, unit};
use crate::method::policy::NEGLIGIBLE_REGION;

/// Where the regions hold more than this, what they leave is computed for itself.
const COMMON: f64 = 0.25;
const MOST_FACES_OF_THE_REST: usize = 1_000;
/// Each slope takes the whole polyhedron anew.
const MOST_FACES_WITH_SLOPES: usize = 100;

/// The probability of the regions, and that of the rest. The smaller one is the precise one.
pub type Sides = [f64; 2];

pub struct System<'g> {
    /// Nearest first.
    pub points: Vec<Located<'g>>,
    /// Those of each point, in the whole space.
    pub faces: Vec<Vec<HalfSpace>>,
    union: Union,
    /// What the regions leave, where they are common and all planes, with its probability.
    rest: Option<(Union, f64)>,
    losses: OnceCell<Vec<Vec<f64>>>,
    /// What each point adds to the probability.
    pub parts: Vec<f64>,
    /// The regions are those of survival.
    pub origin_fails: bool,
}

impl<'g> System<'g> {
    /// Of the points that matter. `None` if there are none.
    pub fn new(space: &Space<'g>, mut points: Vec<Located<'g>>, origin_fails: bool) -> Option<Self> {
        points.sort_by(|a, b| a.1.beta().total_cmp(&b.1.beta()));
        let polyhedron = |(surface, point): &Located| {
            let lifted = |face: &HalfSpace| HalfSpace {
                normal: surface.lift(&face.normal, space.dimension()),
                offset: face.offset,
            };
            point.faces.iter().map(|face| lifted(&face.half_space)).collect::<Vec<_>>()
        };
        let alone: Vec<_> = points.iter().map(|(_, point)| point.probability()).collect();
        let likeliest = alone.iter().copied().fold(0.0, f64::max);
        // Many small regions can add up.
        let least = NEGLIGIBLE_REGION * likeliest / (points.len() as f64 / 10.0).max(1.0);
        let (mut kept, mut polyhedra): (Vec<Located<'g>>, Vec<Vec<HalfSpace>>) = Default::default();
        for (point, _) in points.iter().zip(alone).filter(|(_, alone)| *alone > least) {
            let faces = polyhedron(point);
            let as_near = kept
                .iter()
                .zip(&polyhedra)
                .rev()
                .take(20)
                .take_while(|(earlier, _)| earlier.1.beta() > point.1.beta() - 1e-6);
            if !{ as_near }.any(|(_, earlier)| is_same(earlier, &faces)) {
                kept.push(point.clone());
                polyhedra.push(faces);
            }
        }
        let union = (!kept.is_empty()).then(|| Union::new(polyhedra.clone()))?;
        let parts = if let [(_, only)] = kept.as_slice() { vec![only.probability()] } else { union.parts() };
        let rest = (parts.iter().sum::<f64>() > COMMON).then(|| rest_of(&polyhedra)).flatten();
        Some(Self { points: kept, faces: polyhedra, union, rest, losses: OnceCell::new(), parts, origin_fails })
    }

    /// That of the regions, which is pf unless the origin fails.
    pub fn probability(&self) -> f64 {
        self.sides()[0]
    }

    pub fn sides(&self) -> Sides {
        let union = self.parts.iter().sum::<f64>().min(1.0);
        self.rest.as_ref().map_or([union, 1.0 - union], |&(_, rest)| [1.0 - rest, rest])
    }

    /// Whether the median fails, and yet several regions of survival leave little for failure.
    pub fn is_enclosed(&self) -> bool {
        self.origin_fails && self.points.len() > 1 && self.sides()[1] < COMMON
    }

    /// Then the error of the union may exceed pf.
    pub fn is_lost_in_error(&self) -> bool {
        self.is_enclosed() && self.rest.is_none() && self.sides()[1] < 0.01 * self.points.len() as f64
    }

    /// The same where each region is so many times as likely. A plane moves to match, so overlaps still count once.
    pub fn sides_with(&self, factors: &[f64]) -> Sides {
        if factors.iter().all(|&factor| factor == 1.0) {
            return self.sides();
        }
        let (mut polyhedra, mut unmoved) = (self.faces.clone(), factors.to_vec());
        for (faces, factor) in polyhedra.iter_mut().zip(&mut unmoved).filter(|pair| *pair.1 != 1.0 && factors.len() > 1)
        {
            if let [face] = &mut faces[..]
                && (1e-300..if self.rest.is_some() { 1.0 } else { 0.5 }).contains(&(normal_cdf(-face.offset) * *factor))
            {
                face.offset = -normal_quantile(normal_cdf(-face.offset) * std::mem::replace(factor, 1.0));
            }
        }
        if self.rest.is_some() {
            let left = rest_of(&polyhedra)
                .filter(|_| unmoved.iter().all(|&factor| factor == 1.0))
                .map_or(f64::NAN, |left| left.1);
            return [1.0 - left, left];
        }
        let parts = if unmoved == factors { self.parts.clone() } else { Union::new(polyhedra).parts() };
        let union: f64 = parts.iter().zip(unmoved).map(|(part, factor)| part * factor).sum();
        [union, 1.0 - union]
    }

    pub fn shares(&self) -> Vec<f64> {
        self.parts.iter().map(|part| part / self.parts.iter().sum::<f64>()).collect()
    }

    /// By point and face: how fast the probability falls as that face moves outwards.
    pub fn losses(&self) -> &[Vec<f64>] {
        let loss = |point, face| match &self.rest {
            Some((rest, _)) if self.faces.len() <= MOST_FACES_WITH_SLOPES => rest.loss(0, point),
            Some(_) => f64::NAN,
            None => self.union.loss(point, face),
        };
        let of = |(point, faces): (usize, &Vec<_>)| (0..faces.len()).map(|face| loss(point, face)).collect();
        self.losses.get_or_init(|| self.faces.iter().enumerate().map(of).collect())
    }

    /// The normal of the one plane that moves as this point's region does (Gollwitzer and Rackwitz 1983).
    pub fn equivalent_normal(&self, point: usize) -> Vec<f64> {
        let faces = &self.faces[point];
        let mut sum = vec![0.0; faces[0].normal.len()];
        if faces.len() > 1 {
            let alone = Union::new(vec![faces.clone()]);
            faces.iter().enumerate().for_each(|(at, face)| add_scaled(&mut sum, alone.loss(0, at), &face.normal));
        }
        unit(&sum).unwrap_or(faces[0].normal.clone())
    }

    pub fn pf_of(&self, sides: Sides) -> f64 {
        sides[usize::from(self.origin_fails)]
    }

    /// Beta keeps its precision even where pf rounds to 1.
    pub fn beta_of(&self, [regions, rest]: Sides) -> f64 {
        let score = if regions < rest { normal_quantile(regions) } else { -normal_quantile(rest) };
        0.0 + if self.origin_fails { score } else { -score }
    }
}

/// The polyhedron that several planes enclose.
fn rest_of(regions: &[Vec<HalfSpace>]) -> Option<(Union, f64)> {
    let opposite = |faces: &Vec<HalfSpace>| match &faces[..] {
        [face] => Some(HalfSpace { normal: scaled(&face.normal, -1.0), offset: -face.offset }),
        _ => None,
    };
    (2..=MOST_FACES_OF_THE_REST).contains(&regions.len()).then_some(())?;
    let rest = Union::new(vec![regions.iter().map(opposite).collect::<Option<_>>()?]);
    let probability = rest.parts()[0];
    Some((rest, probability))
}

fn is_same(a: &[HalfSpace], b: &[HalfSpace]) -> bool {
    a.len() == b.len() && a.iter().all(|face| is_among(face, b))
}

pub fn is_among(face: &HalfSpace, others: &[HalfSpace]) -> bool {
    others.iter().any(|other| (face.offset - other.offset).abs() < 1e-6 && distance(&face.normal, &other.normal) < 1e-5)
}
