//! A frame as a function from a few distinct numbers to its collapse load factor.

use std::collections::VecDeque;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Defect, Frame, Response, collapse};

/// Of an argument.
const STEP: f64 = 1e-6;
const MOST_REMEMBERED: usize = 4;

pub struct Structure {
    pub frame: Frame,
    /// For each quantity, the argument that gives it.
    pub slots: Vec<usize>,
    /// The quantities with all variables at their medians, and the response of that shape.
    pub resting: Vec<f64>,
    pub response: Arc<Response>,
    pub has_random_shape: bool,
}

/// The latest structures of a model. Its graphs share their responses, which are costly.
#[derive(Default)]
pub struct Structures(Mutex<VecDeque<Arc<Structure>>>);

impl Structures {
    pub fn build(
        &self,
        frame: Frame,
        slots: Vec<usize>,
        resting: Vec<f64>,
        has_random_shape: bool,
    ) -> Result<Arc<Structure>, Defect> {
        let (latest, shape) =
            (|| self.0.lock().unwrap_or_else(PoisonError::into_inner), &resting[..frame.shape_length()]);
        let alike = latest().iter().find(|known| known.frame == frame && known.resting.starts_with(shape)).cloned();
        let response = match &alike {
            Some(known) => known.response.clone(),
            None => Response::of(&frame, shape)?.prepared(&frame).into(),
        };
        let structure = Arc::new(Structure { frame, slots, resting, response, has_random_shape });
        if alike.is_none() {
            let mut latest = latest();
            latest.truncate(MOST_REMEMBERED - 1);
            latest.push_front(structure.clone());
        }
        Ok(structure)
    }
}

impl Structure {
    /// NaN where the shape has a defect, or a load is not finite.
    pub fn factor(&self, arguments: &[f64]) -> f64 {
        let quantities: Vec<_> = self.slots.iter().map(|&slot| arguments[slot]).collect();
        let (shape, values) = quantities.split_at(self.frame.shape_length());
        let loads = &values[2 * self.frame.sections.len()..];
        if arguments.iter().any(|value| value.is_nan()) || loads.iter().any(|load| load.is_infinite()) {
            return f64::NAN;
        }
        if shape == &self.resting[..shape.len()] {
            return collapse(&self.frame, &self.response, values).factor;
        }
        Response::of(&self.frame, shape).map_or(f64::NAN, |response| collapse(&self.frame, &response, values).factor)
    }

    /// By central differences.
    pub fn slope(&self, arguments: &[f64], position: usize) -> f64 {
        let step = STEP * if arguments[position] == 0.0 { 1.0 } else { arguments[position].abs() };
        let [below, above] = [-step, step].map(|step| {
            let mut moved = arguments.to_vec();
            moved[position] += step;
            self.factor(&moved)
        });
        if below == above { 0.0 } else { (above - below) / (2.0 * step) }
    }

    /// About how many additions in a block one factor costs.
    pub fn cost(&self) -> usize {
        let (sections, redundancy, members) =
            (self.frame.sections.len(), self.response.redundancy(), self.frame.members.len());
        let solving = (redundancy + 2) * (1500 + sections * (redundancy + 30) / 3);
        solving + if self.has_random_shape { 50_000 + 20 * members.pow(3) + 5000 * members } else { 0 }
    }
}

/// The rest only saves work.
impl PartialEq for Structure {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.frame == other.frame && self.slots == other.slots)
    }
}

impl Eq for Structure {}

impl Hash for Structure {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.frame.name.hash(state);
    }
}

impl fmt::Debug for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.frame.name)
    }
}
