//! A frame with its supports and loads, and its likeliest mechanisms.

use std::sync::Arc;

use maud::{Markup, html};
use rustc_hash::FxHashSet;

use super::Figure;
use super::chart::{LARGE, fitted};
use super::sketch::{BLUE, FAINT, INK, RED, circle, document, label, line};
use crate::math::vector::dot;
use crate::mechanics::{Load, Structure};
use crate::method::{CollapseReport, Outcome};
use crate::report::figures::share;

const MECHANISMS: usize = 5;
const MARGIN: f64 = 56.0;
const ARROW: f64 = 30.0;
/// With less room between two nodes than this, none gets its name.
const ROOM_FOR_NAMES: f64 = 34.0;

type Position = [f64; 2];

/// The nodes on the page, where y points down.
struct View<'a> {
    structure: &'a Structure,
    nodes: Vec<Position>,
    size: [f64; 2],
}

pub fn all(structures: &[Arc<Structure>], row: &Outcome) -> Vec<Figure> {
    let whole = |structure: &Arc<Structure>| {
        let (view, name) = (View::of(structure), &structure.frame.name);
        let body = html! { (view.members(&view.nodes, INK, 2.2)) (view.supports()) (view.loads()) (view.names()) };
        let caption = "The frame, with the directions of its loads at their medians. Rings are pins.".into();
        Figure { name: format!("frame-{name}"), caption, svg: document(view.size, &format!("Frame {name}"), body) }
    };
    let modes =
        row.system.modes.iter().zip(1..).filter_map(|(mode, number)| Some((mode, mode.collapse.as_ref()?, number)));
    let mut drawn = FxHashSet::default();
    let mechanisms =
        modes.filter(|mode| drawn.insert(pattern(mode.1))).take(MECHANISMS).map(|(mode, collapse, number)| {
            let view = View::of(&collapse.way.structure);
            let title = format!("Mode {number}, {}: beta {:.2}, {} of pf", collapse.kind, mode.beta, share(mode.share));
            let caption = format!(
                "Dots yield and crosses break: {}.",
                crate::report::layout::shortened(&collapse.sections.join(", "), 300)
            );
            Figure {
                name: format!("mode-{number}"),
                caption,
                svg: document(view.size, &title, view.mechanism(collapse)),
            }
        });
    structures.iter().map(whole).chain(mechanisms).collect()
}

/// The same for mechanisms that differ only in where a hinge lies within its span.
fn pattern(CollapseReport { frame, way, .. }: &CollapseReport) -> (&str, Vec<(usize, Option<bool>)>) {
    let sections = way.releases.iter().map(|release| &way.structure.frame.sections[release.section]);
    (
        frame,
        sections
            .map(|section| (section.member, (section.share().fract() == 0.0).then(|| section.share() == 1.0)))
            .collect(),
    )
}

impl<'a> View<'a> {
    fn of(structure: &'a Structure) -> Self {
        let places = structure.resting[..2 * structure.frame.nodes.len()].as_chunks::<2>().0;
        let [low, high] = [f64::min, f64::max]
            .map(|end| [0, 1].map(|axis| places.iter().map(|place| place[axis]).reduce(end).unwrap_or(0.0)));
        let scale = ((LARGE[0] - 2.0 * MARGIN) / (high[0] - low[0])).min(LARGE[1] / (high[1] - low[1]));
        let size = [LARGE[0], (scale * (high[1] - low[1]) + 2.0 * MARGIN + 10.0).round()];
        let on_page = |&[x, y]: &Position| {
            [size[0] / 2.0 + scale * (x - low[0].midpoint(high[0])), MARGIN + 20.0 + scale * (high[1] - y)]
        };
        Self { structure, nodes: places.iter().map(on_page).collect(), size }
    }

    fn members(&self, nodes: &[Position], colour: &str, width: f64) -> Markup {
        html! { @for member in &self.structure.frame.members { (line(&member.ends.map(|node| nodes[node]), colour, width)) } (self.pins(nodes, colour)) }
    }

    fn pins(&self, nodes: &[Position], colour: &str) -> Markup {
        let members = &self.structure.frame.members;
        let is_rigid = |node: usize| {
            members.iter().any(|member| (0..2).any(|end| member.ends[end] == node && !member.is_hinged[end]))
        };
        html! { @for member in members { @for end in (0..2).filter(|&end| member.is_hinged[end]) {
            @let [own, other] = [end, 1 - end].map(|end| nodes[member.ends[end]]);
            (circle(towards(own, other, if is_rigid(member.ends[end]) { 6.0 } else { 0.0 }), 3.0, colour, "#fff"))
        } } }
    }

    fn supports(&self) -> Markup {
        let support = |node: usize, is_held: [bool; 3]| {
            let ([x, y], is_overhead) = (self.nodes[node], self.spokes(node).all(|spoke| spoke[1] > 0.0));
            // One that holds only along x stands to the left.
            let turned = |&[across, down]: &Position| {
                if is_held[0] && !is_held[1] {
                    [x - down, y + across]
                } else {
                    [x + across, if is_overhead { y - down } else { y + down }]
                }
            };
            let body: &[Position] = if is_held[2] {
                &[[-6.0, 0.0], [6.0, 0.0], [6.0, 10.0], [-6.0, 10.0], [-6.0, 0.0]]
            } else {
                &[[0.0, 0.0], [7.0, 10.0], [-7.0, 10.0], [0.0, 0.0]]
            };
            let ground = if is_held[0] && is_held[1] { 10.0 } else { 14.0 };
            html! { @for shape in [body, &[[-12.0, ground], [12.0, ground]]] { (line(&shape.iter().map(turned).collect::<Vec<_>>(), INK, 1.3)) } }
        };
        html! { @for (number, node) in self.structure.frame.nodes.iter().enumerate() { @if node.is_held.contains(&true) { (support(number, node.is_held)) } } }
    }

    fn loads(&self) -> Markup {
        let Structure { frame, resting, .. } = self.structure;
        let arrow = |tip: Position, tail: Position| {
            let (tip, neck) = (towards(tip, tail, 3.0), towards(tip, tail, 9.0));
            let barb = |side: f64| [neck[0] + side * (neck[1] - tip[1]), neck[1] - side * (neck[0] - tip[0])];
            html! { (line(&[tail, tip], BLUE, 1.4)) (line(&[barb(-0.5), tip, barb(0.5)], BLUE, 1.4)) }
        };
        let pushing = |[x, y]: Position, axis: usize, length: f64| {
            arrow([x, y], if axis == 0 { [x - length, y] } else { [x, y + length] })
        };
        html! { @for (load, &size) in frame.loads.iter().zip(&resting[resting.len() - frame.loads.len()..]) {
            @let sign = size.signum();
            @match *load {
                Load::At { node, axis: 2 } => {
                    @let arc: Vec<_> = (0..10).map(|step| 1.57 + sign * (0.4 * f64::from(step) - 1.8)).map(|angle| [self.nodes[node][0] + 14.0 * libm::cos(angle), self.nodes[node][1] - 14.0 * libm::sin(angle)]).collect();
                    (line(&arc, BLUE, 1.4)) (arrow(towards(arc[9], arc[8], -4.0), arc[8]))
                }
                Load::At { node, axis } => { (pushing(self.nodes[node], axis, sign * ARROW)) }
                Load::On { member, axis } => { @for step in 1..6 {
                    (pushing(between(frame.members[member].ends.map(|node| self.nodes[node]), f64::from(step) / 6.0), axis, sign * ARROW * 0.6))
                } }
            }
        } }
    }

    fn names(&self) -> Markup {
        let is_apart = |a: &Position, b: &Position| {
            (a[0] - b[0]).abs() > ROOM_FOR_NAMES || (a[1] - b[1]).abs() > ROOM_FOR_NAMES / 2.0
        };
        let has_room =
            self.nodes.iter().enumerate().all(|(number, a)| self.nodes[..number].iter().all(|b| is_apart(a, b)));
        html! { @for node in (0..self.nodes.len()).filter(|_| has_room) { (self.name(node)) } }
    }

    /// In the corner that is farthest from the members, and outside the arc of a moment.
    fn name(&self, node: usize) -> Markup {
        let (frame, [x, y]) = (&self.structure.frame, self.nodes[node]);
        let crowding = |corner: &Position| self.spokes(node).map(|spoke| dot(&spoke, corner)).fold(1.01, f64::max);
        let corners = [[1.0, -1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].into_iter();
        let [right, down] = corners.min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or_default();
        let has_moment = frame.loads.iter().any(|load| matches!(*load, Load::At { node: at, axis: 2 } if at == node));
        let aside = if has_moment || frame.nodes[node].is_held.contains(&true) { 15.0 } else { 6.0 };
        let anchor = if right > 0.0 { "start" } else { "end" };
        label([x + aside * right, y + 11.0 * down], &fitted(&frame.nodes[node].name, ROOM_FOR_NAMES), anchor, INK)
    }

    /// The directions in which members leave a node.
    fn spokes(&self, node: usize) -> impl Iterator<Item = Position> {
        let (own, members) = (self.nodes[node], self.structure.frame.members.iter());
        members.filter(move |member| member.ends.contains(&node)).map(move |member| {
            let [x, y] = towards(own, self.nodes[member.ends[usize::from(member.ends[0] == node)]], 1.0);
            [x - own[0], y - own[1]]
        })
    }

    fn mechanism(&self, CollapseReport { way, motion, .. }: &CollapseReport) -> Markup {
        let (frame, reach) = (&self.structure.frame, 0.6 * MARGIN);
        let moved: Vec<_> = self
            .nodes
            .iter()
            .zip(&motion.shifts)
            .map(|([x, y], shift)| [x + reach * shift[0], y - reach * shift[1]])
            .collect();
        let point = |member: usize, share: f64| {
            let (ends, own) = (
                frame.members[member].ends,
                motion.kinks.iter().filter(|kink| frame.sections[kink.0].member == member),
            );
            let triangle = |peak: f64| if share < peak { share / peak } else { (1.0 - share) / (1.0 - peak) };
            let aside: f64 = own
                .filter(|kink| kink.1 != 0.0)
                .map(|&(section, size)| reach * size * triangle(frame.sections[section].share()))
                .sum();
            let ([x, y], start) = (between(ends.map(|node| moved[node]), share), self.nodes[ends[0]]);
            let step = towards(start, self.nodes[ends[1]], aside);
            [x + step[1] - start[1], y - step[0] + start[0]]
        };
        html! {
            (self.members(&self.nodes, FAINT, 1.2))
            (self.supports())
            @for member in 0..frame.members.len() {
                @let kinks = motion.kinks.iter().map(|kink| &frame.sections[kink.0]).filter(|section| section.member == member);
                @let shares = { let mut shares: Vec<_> = kinks.map(|section| section.share()).chain([0.0, 1.0]).collect(); shares.sort_by(f64::total_cmp); shares };
                (line(&shares.into_iter().map(|share| point(member, share)).collect::<Vec<_>>(), BLUE, 2.2))
            }
            (self.pins(&moved, BLUE))
            @for release in &way.releases {
                @let section = &frame.sections[release.section];
                // A hinge at a joint of several members is drawn a little way into its own.
                @let inset = if frame.nodes.iter().any(|node| node.name == section.name) { 0.0 } else { 7.0 };
                @let [x, y] = towards(point(section.member, section.share()), point(section.member, 0.5), if section.share().fract() == 0.0 { inset } else { 0.0 });
                @if frame.is_brittle_at(release.section) {
                    @for side in [-5.0, 5.0] { (line(&[[x - 5.0, y - side], [x + 5.0, y + side]], RED, 2.2)) }
                } @else {
                    (circle([x, y], 3.8, RED, RED))
                }
            }
        }
    }
}

fn between([from, to]: [Position; 2], share: f64) -> Position {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

fn towards(from: Position, to: Position, length: f64) -> Position {
    between([from, to], length / libm::hypot(to[0] - from[0], to[1] - from[1]).max(1e-9))
}
