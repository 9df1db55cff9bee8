//! Densities and distribution functions.

use super::Figure;
use super::axis::{Axis, Scale};
use super::chart::{BLUE, Chart, INK, LARGE, Mark, RED, SMALL, Shape};
use crate::math::digits::{grouped, short};
use crate::method::{Outcome, Status};
use crate::report::layout::per;
use crate::report::{Report, figures};
use crate::study::plot_data::{Density, Input, Limit, Spread, Support};

/// A limit that lies more than this many ranges away would squeeze the density into a line.
const FARTHEST_LIMIT: f64 = 4.0;

pub fn input(report: &Report, Input { name, density, .. }: &Input, place: &str) -> Figure {
    let chart =
        Chart { title: format!("{name}{place}"), size: SMALL, ..density_chart(report, name, density, None, None) };
    Figure { name: name.clone(), caption: format!("Density of {name}{place}."), svg: chart.svg() }
}

pub fn output(report: &Report, spread: &Spread, row: &Outcome) -> Vec<Figure> {
    let Spread { name, density, failing, curve, samples, .. } = spread;
    let limit = spread.limit.filter(|limit| is_near(limit.value, &density.support));
    let prior = spread.prior.as_ref().map(|prior| &prior.density);
    let mut chart = density_chart(report, name, density, prior, limit.map(|limit| limit.value));
    chart.title = format!("Density of {name}{}", figures::place(row));
    if failing.iter().any(|&share| share > 0.0) {
        let mut marks = bars(&density.support, failing, RED, 0.75);
        marks[0].label = "samples that fail".into();
        chart.marks.extend(marks);
    }
    chart.marks.splice(..0, limit.into_iter().flat_map(failure_side));
    let far = spread
        .limit
        .filter(|_| limit.is_none())
        .map(|limit| format!(" Failure starts far off, at {}.", short(limit.value, 4)));
    let caption = format!("From {} samples.{}", grouped(*samples as u64), far.unwrap_or_default());
    let mut figures = vec![Figure { name: format!("density-{name}"), caption, svg: chart.svg() }];
    if curve.len() > 1 {
        figures.push(distribution(report, spread, limit, row));
    }
    figures
}

fn distribution(report: &Report, spread: &Spread, limit: Option<Limit>, row: &Outcome) -> Figure {
    let Spread { name, curve, density, .. } = spread;
    let pf = row.pf.filter(|&pf| row.status == Status::Ok && pf > 0.0 && pf < 1.0);
    // Failure in the upper tail is shown from that side, since 1 − pf would lose its digits.
    let is_upper = limit.is_some_and(|limit| !limit.fails_below);
    let oriented = |curve: &[[f64; 2]]| {
        curve.iter().map(|&[x, below]| [x, if is_upper { 1.0 - below } else { below }]).collect::<Vec<_>>()
    };
    let (curve, prior) =
        (oriented(curve), spread.prior.as_ref().map(|prior| oriented(&prior.curve)).unwrap_or_default());
    let point = limit.zip(pf).map(|(limit, pf)| [limit.value, pf]);
    let values = curve.iter().chain(&prior).map(|point| point[0]).chain(limit.map(|limit| limit.value));
    let x = Axis::around(report.with_unit(name), scale_of(&density.support), values);
    let title = if is_upper { "probability of exceeding" } else { "probability of not exceeding" };
    let y = Axis::around(title, Scale::Probability, curve.iter().chain(&prior).chain(&point).map(|point| point[1]));
    let mut marks: Vec<_> = limit.into_iter().flat_map(failure_side).collect();
    marks.push(Mark::new(Shape::Line, BLUE, curve).labelled(if prior.is_empty() { "samples" } else { "updated" }));
    marks.push(Mark::new(Shape::Dashes, INK, prior).labelled("prior"));
    marks.push(Mark::new(Shape::Dots, INK, point).labelled(format!("pf = {}", figures::pf(row))));
    let chart = Chart { title: format!("Distribution of {name}{}", figures::place(row)), x, y, marks, size: LARGE };
    let caption = "On probability paper, which stretches both tails.".into();
    Figure { name: format!("distribution-{name}"), caption, svg: chart.svg() }
}

fn density_chart(
    report: &Report,
    name: &str,
    Density { support, shares }: &Density,
    prior: Option<&Density>,
    also: Option<f64>,
) -> Chart {
    let mut marks = bars(support, shares, BLUE, 0.45);
    if let Some(prior) = prior {
        let mut before = bars(&prior.support, &prior.shares, INK, 0.2);
        (before[0].label, marks[0].label) = ("prior".into(), "updated".into());
        marks.splice(..0, before);
    }
    let corners = || marks.iter().flat_map(|mark| &mark.points);
    let y_title = match (support, report.unit(name)) {
        (Support::Atoms(_), _) => "probability".into(),
        (Support::Bins { is_logarithmic: true, .. }, _) => "density per decade".into(),
        (_, Some(unit)) => format!("density [{}]", per(unit)),
        (_, None) => "density".to_owned(),
    };
    let x = Axis::around(report.with_unit(name), scale_of(support), corners().map(|corner| corner[0]).chain(also));
    let y = Axis::from_zero(y_title, corners().map(|corner| corner[1]));
    Chart { title: String::new(), x, y, marks, size: LARGE }
}

fn bars(support: &Support, shares: &[f64], colour: plotters::style::RGBColor, opacity: f64) -> Vec<Mark> {
    match support {
        Support::Atoms(atoms) => {
            let range = atoms[atoms.len() - 1] - atoms[0];
            let half = if range > 0.0 { range / 140.0 } else { atoms[0].abs().max(1.0) / 1e3 };
            let bar =
                |(atom, &share): (&f64, _)| Mark::rectangle(colour, 0.9, [atom - half, atom + half], [0.0, share]);
            atoms.iter().zip(shares).map(bar).collect()
        }
        Support::Bins { edges, is_logarithmic } => {
            let step = |(ends, share): (&[f64], &f64)| {
                let width = if *is_logarithmic { libm::log10(ends[1] / ends[0]) } else { ends[1] - ends[0] };
                [[ends[0], share / width], [ends[1], share / width]]
            };
            let top = edges.windows(2).zip(shares).flat_map(step);
            vec![Mark::new(Shape::Area(opacity), colour, top.chain([[edges[edges.len() - 1], 0.0], [edges[0], 0.0]]))]
        }
    }
}

fn failure_side(Limit { value, fails_below }: Limit) -> [Mark; 2] {
    let (end, sign) = if fails_below { (f64::NEG_INFINITY, "below") } else { (f64::INFINITY, "above") };
    let heights = [f64::NEG_INFINITY, f64::INFINITY];
    [
        Mark::rectangle(RED, 0.13, [value, end], heights).labelled(format!("failure: {sign} {}", short(value, 4))),
        Mark::new(Shape::Line, RED, heights.map(|height| [value, height])),
    ]
}

fn scale_of(support: &Support) -> Scale {
    Scale::logarithmic_if(matches!(support, Support::Bins { is_logarithmic: true, .. }))
}

fn is_near(limit: f64, support: &Support) -> bool {
    let (Support::Atoms(values) | Support::Bins { edges: values, .. }) = support;
    let place = Axis::around("", scale_of(support), values.iter().copied()).place(limit);
    (-FARTHEST_LIMIT..=1.0 + FARTHEST_LIMIT).contains(&place)
}
