//! From a start to design points that have been checked: each lies on the surface, and no nearby point of the mode is
//! closer to the origin, neither across a kink or jump nor along the surface.

use std::cell::OnceCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::curvature::extreme_bends;
use super::sqp::{Constraint, Solution, solve};
use super::surface::{Pins, Surface, Weights};
use crate::math::multinormal::{HalfSpace, Union};
use crate::math::multipliers::multipliers;
use crate::math::normal::{HORIZON, ln_normal_cdf, normal_cdf};
use crate::math::vector::{distance, dot, extend_basis, moved, scaled, unit};

const MOST_CROSSINGS: usize = 200;
const MOST_DIRECTIONS: usize = 10;
/// A milder bend needs no direction of its own.
const NOTABLE_BEND: f64 = 0.2;
const MOST_SADDLES: usize = 6;
const MOST_SECANTS: usize = 8;
/// Points closer than this are one point.
const SAME_POINT: f64 = 0.02;
/// A margin that holds with more room than this, in standard deviations, takes nothing away.
const IDLE: f64 = 5.0;
/// Behind a jump the failure region counts as absent if it is less likely than this, relative to the near side.
const ABSENT: f64 = 0.05;

/// A wall, and the nearest point on its far side if there is one.
type Beyond = (Constraint, Option<Solution>);
/// Where a search has converged, before its curvature is checked.
type Candidate = (Solution, Vec<Beyond>);

/// A design point with its mode.
pub type Located<'g> = (Rc<Surface<'g>>, Rc<DesignPoint>);

pub struct DesignPoint {
    pub solution: Solution,
    /// The failure region near the point, to first order.
    pub faces: Vec<Face>,
    /// The extreme bends, or `None` where there are no finite second derivatives.
    pub bends: Option<Vec<(f64, Vec<f64>)>>,
    pub is_on_jump: bool,
    probability: OnceCell<f64>,
}

pub struct Face {
    pub half_space: HalfSpace,
    /// The sum of outputs that is the distance from this face, and the pins under which it is.
    pub weights: Weights,
    pub pins: Pins,
}

impl DesignPoint {
    pub fn beta(&self) -> f64 {
        self.solution.beta()
    }

    /// That of its region alone, to first order.
    pub fn probability(&self) -> f64 {
        *self.probability.get_or_init(|| match self.faces.as_slice() {
            [face] => normal_cdf(-face.half_space.offset),
            faces => Union::new(vec![faces.iter().map(|face| face.half_space.clone()).collect()]).parts()[0],
        })
    }

    /// Orthonormal directions across its constraints and along its strongest bends.
    pub fn directions(&self) -> Vec<Vec<f64>> {
        let mut bends: Vec<_> = self.bends.iter().flatten().filter(|(bend, _)| bend.abs() > NOTABLE_BEND).collect();
        let strength = |bend: f64| libm::log((1.0 + bend).max(1e-3)).abs();
        bends.sort_by(|a, b| strength(b.0).total_cmp(&strength(a.0)));
        let across = self
            .faces
            .iter()
            .map(|face| &face.half_space.normal)
            .chain(self.solution.active().map(|wall| &wall.normal));
        let mut basis = Vec::new();
        for direction in across.chain(bends.iter().map(|bend| &bend.1)) {
            if basis.len() < MOST_DIRECTIONS {
                extend_basis(&mut basis, direction);
            }
        }
        basis
    }

    /// A unit vector that leads into the region across all its active constraints, or zero if none is active.
    pub fn inwards(&self) -> Vec<f64> {
        let normals: Vec<_> = self
            .solution
            .constraints
            .iter()
            .filter(|wall| wall.multiplier > 0.0 || wall.distance > -1e-11)
            .map(|wall| &wall.normal)
            .collect();
        let gram = DMatrix::from_fn(normals.len(), normals.len(), |row, column| dot(normals[row], normals[column]));
        let pulls = multipliers(&gram, &vec![1.0; normals.len()]);
        let sum = normals
            .iter()
            .zip(pulls)
            .fold(vec![0.0; self.solution.u.len()], |sum, (normal, pull)| moved(&sum, -pull, normal));
        unit(&sum).unwrap_or(sum)
    }

    /// False where its neighbours on the surface are all but as near, as on a sphere.
    pub fn is_isolated(&self) -> bool {
        self.bends.iter().flatten().all(|(bend, _)| *bend > -1.0 + 1e-4)
    }
}

/// The design points of one mode.
pub struct Search<'g> {
    pub surface: Rc<Surface<'g>>,
    pub points: Vec<Rc<DesignPoint>>,
    /// The distance of the nearest failing point that was met. It is lost unless a design point is as near.
    pub nearest_lost: f64,
}

impl<'g> Search<'g> {
    pub fn new(surface: Surface<'g>) -> Self {
        Self { surface: Rc::new(surface), points: Vec::new(), nearest_lost: f64::INFINITY }
    }

    pub fn located(&self) -> impl Iterator<Item = Located<'g>> {
        self.points.iter().map(|point| (self.surface.clone(), point.clone()))
    }

    /// Returns whether a new point was found.
    pub fn from(&mut self, start: &[f64], pins: Pins) -> bool {
        let candidate = self.descend(start, pins);
        self.admit(candidate)
    }

    /// Keeps a new point if it is a local minimum of the distance, and goes on from both sides of a saddle. Returns
    /// whether a point was kept.
    pub fn admit(&mut self, candidate: Option<Candidate>) -> bool {
        let known = self.points.len();
        let mut candidates = Vec::from_iter(candidate);
        let mut saddles = 0;
        while let Some((solution, beyond)) = candidates.pop() {
            if self.points.iter().any(|point| distance(&point.solution.u, &solution.u) < SAME_POINT) {
                continue;
            }
            let bends = extreme_bends(&self.surface, &solution);
            match bends.iter().flatten().next().filter(|(least, _)| *least < -1.0 - 1e-4) {
                Some((_, downhill)) if saddles < MOST_SADDLES => {
                    let sides = [-0.5, 0.5].map(|side| self.descend(&moved(&solution.u, side, downhill), Pins::new()));
                    candidates.extend(sides.into_iter().flatten());
                    saddles += 1;
                }
                Some(_) => self.nearest_lost = self.nearest_lost.min(solution.beta()),
                None => self.points.extend(self.described(solution, beyond, bends).map(Rc::new)),
            }
        }
        self.points.len() > known
    }

    /// Crosses each wall that holds the point back, as long as that leads nearer. Also returns what lies beyond the
    /// walls that remain.
    pub fn descend(&mut self, start: &[f64], pins: Pins) -> Option<Candidate> {
        let margins = self.surface.margins.len();
        self.surface.renew_allowance();
        let mut best = self.solved(start, pins)?;
        'crossing: for _ in 0..MOST_CROSSINGS {
            let walls: Vec<_> = best
                .constraints
                .iter()
                .filter(|wall| wall.output >= margins && wall.multiplier > 1e-7)
                .cloned()
                .collect();
            let mut beyond = Vec::new();
            for wall in &walls {
                let mut pins = best.pins.clone();
                pins.retain(|pin| walls.iter().any(|wall| wall.output == margins + pin.0));
                pins.iter_mut()
                    .filter(|pin| margins + pin.0 == wall.output)
                    .for_each(|pin| pin.1 += wall.factor.signum());
                match solve(&self.surface, &best.u, pins, &mut None) {
                    Some(nearer) if nearer.beta() < best.beta() - 1e-7 => {
                        best = nearer;
                        continue 'crossing;
                    }
                    None if self.surface.is_exhausted() => break 'crossing,
                    other => beyond.push((wall.clone(), other)),
                }
            }
            return Some((best, beyond));
        }
        self.nearest_lost = self.nearest_lost.min(best.beta());
        None
    }

    fn solved(&mut self, start: &[f64], pins: Pins) -> Option<Solution> {
        let mut nearest_failure = None;
        let solution = solve(&self.surface, start, pins, &mut nearest_failure);
        if let Some(distance) = nearest_failure {
            self.nearest_lost = self.nearest_lost.min(distance);
        }
        solution.filter(|solution| solution.beta() < HORIZON)
    }

    fn described(
        &self,
        solution: Solution,
        beyond: Vec<Beyond>,
        bends: Option<Vec<(f64, Vec<f64>)>>,
    ) -> Option<DesignPoint> {
        let margins = self.surface.margins.len();
        let faces_of = |piece: &Solution| {
            let near = piece
                .constraints
                .iter()
                .filter(|constraint| constraint.output < margins && constraint.distance > -IDLE);
            near.map(|constraint| self.face(piece, constraint)).collect::<Vec<_>>()
        };
        let mut faces = faces_of(&solution);
        let (mut is_on_jump, mut is_stepped) = (false, false);
        for (wall, other) in &beyond {
            match other {
                Some(other) if distance(&other.u, &solution.u) < 1e-4 => {
                    // A kink: the region is the wedge between the planes of its two sides.
                    let is_new = |new: &Face| {
                        faces.iter().all(|old| dot(&old.half_space.normal, &new.half_space.normal) < 1.0 - 1e-10)
                    };
                    faces.extend(faces_of(other).into_iter().filter(is_new).collect::<Vec<_>>());
                }
                Some(other) if ln_normal_cdf(-other.beta()) - ln_normal_cdf(-solution.beta()) > libm::log(ABSENT) => {
                    is_stepped = true
                }
                _ => {
                    is_on_jump = true;
                    faces.push(self.face(&solution, wall));
                }
            }
        }
        if is_stepped {
            // The region goes on behind a small step, and the plane through the point stands for both sides.
            let (beta, normal) = (solution.beta(), unit(&solution.u)?);
            let weights = solution.weights().into_iter().map(|(output, weight)| (output, weight / beta)).collect();
            faces = vec![Face { half_space: HalfSpace { normal, offset: beta }, weights, pins: solution.pins.clone() }];
        }
        (!faces.is_empty()).then_some(DesignPoint {
            solution,
            faces,
            bends,
            is_on_jump: is_on_jump || is_stepped,
            probability: OnceCell::new(),
        })
    }

    fn face(&self, solution: &Solution, constraint: &Constraint) -> Face {
        let normal = scaled(&constraint.normal, -1.0);
        let distance = self.true_distance(solution, constraint).unwrap_or(constraint.distance);
        let offset = distance + dot(&normal, &solution.u);
        Face {
            half_space: HalfSpace { normal, offset },
            weights: vec![(constraint.output, constraint.factor)],
            pins: solution.pins.clone(),
        }
    }

    /// A margin with room to spare is linearised away from its surface. Secant steps along its normal find that surface.
    fn true_distance(&self, solution: &Solution, constraint: &Constraint) -> Option<f64> {
        let linear = constraint.distance;
        if self.surface.is_linear || linear > -1e-3 || constraint.output >= self.surface.margins.len() {
            return None;
        }
        let margin = |step: f64| {
            let u = moved(&solution.u, step, &constraint.normal);
            self.surface.outputs(&u, &solution.pins)[constraint.output] * constraint.factor
        };
        let (mut before, mut step) = ((0.0, linear), -linear);
        for _ in 0..MOST_SECANTS {
            let value = margin(step);
            if value.abs() < 1e-6 {
                return (0.3..3.0).contains(&(-step / linear)).then_some(-step);
            }
            (before, step) = ((step, value), step - value * (step - before.0) / (value - before.1));
        }
        None
    }
}
