//! AntHill's scatter of samples.

use super::Figure;
use super::axis::{Axis, Scale};
use super::chart::{BLUE, Chart, LARGE, Mark, RED, Shape};
use crate::math::digits::grouped;
use crate::method::Outcome;
use crate::report::{Report, figures};
use crate::study::plot_data::Swarm;

pub fn figure(report: &Report, swarm: &Swarm, row: &Outcome) -> Figure {
    let Swarm { names, safe, failed, rare, .. } = swarm;
    let [x, y] = [0, 1].map(|axis| {
        let values = [safe, failed, rare].into_iter().flatten().map(|ant| ant[axis]);
        let remark = if swarm.is_swept[axis] { ", spread about each swept value" } else { "" };
        Axis::around(report.with_unit(&names[axis]) + remark, Scale::logarithmic_if(swarm.is_logarithmic[axis]), values)
    });
    let counted = |ants: &[_], word| format!("{} {word}", grouped(ants.len() as u64));
    let marks = vec![
        Mark::new(Shape::Ants, BLUE, safe.clone())
            .labelled(counted(safe, if swarm.has_event { "safe" } else { "samples" })),
        Mark::new(Shape::Crosses, RED, failed.clone()).labelled(counted(failed, "failed")),
        Mark::new(Shape::Rings, RED, rare.clone()).labelled("failures, drawn apart"),
    ];
    let mut caption = "Each dot is one sample.".to_owned();
    if swarm.is_swept.contains(&true) {
        caption += " The dots of each swept value are spread a little, so that they can be told apart.";
    }
    if !rare.is_empty() {
        caption += " Failure is too rare to show among them, so the rings are a separate sample of failures alone.";
    }
    let others = figures::place_of(row.at.iter().filter(|(name, _)| !names.contains(name)));
    let chart = Chart { title: format!("{} against {}{others}", names[1], names[0]), x, y, marks, size: LARGE };
    Figure { name: format!("ants-{}-{}", names[0], names[1]), caption, svg: chart.svg() }
}
