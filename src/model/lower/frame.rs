//! A frame's table becomes its sections and quantities, and then its collapse load factor.

use super::value::Value;
use super::{Context, Lowered, Lowering, Stop};
use crate::graph::Term;
use crate::mechanics::{DIVISIONS, Defect, Frame, Load, Section};
use crate::model::EntryId;
use crate::syntax::{Expr, ExprKind, FrameTable, MemberRow, Problem};

/// The table, with the terms of its quantities and their medians.
struct Given<'a, 'g> {
    table: &'a FrameTable,
    terms: Vec<Term<'g>>,
    medians: Vec<f64>,
}

/// With its capacities against a negative and a positive force.
type Rated<'g> = (Section, [Term<'g>; 2]);

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn frame(&mut self, entry: EntryId, table: &FrameTable, body: &'m Expr) -> Lowered<Value<'g>> {
        let (entry, (written, terms)) = (&self.model.entries[entry], self.quantities(entry, body)?);
        let given = Given { table, medians: Term::medians(&terms), terms };
        given.check(written)?;

        let (sections, capacities): (Vec<_>, Vec<_>) = given.sections().into_iter().unzip();
        let places = table.nodes.iter().flat_map(|node| node.1).map(|at| given.terms[at]);
        let loads = table.loads.iter().map(|load| given.terms[load.1]);
        let quantities: Vec<_> = places.chain(given.stiffnesses()?).chain(capacities.concat()).chain(loads).collect();
        self.spend(quantities.len())?;
        let frame = Frame {
            name: entry.name.clone(),
            nodes: table.nodes.iter().map(|node| node.0.value.clone()).collect(),
            members: table.members.iter().map(|row| row.member.value.clone()).collect(),
            sections,
            loads: table.loads.iter().map(|load| load.0).collect(),
        };
        let factor = Term::collapse_factor(frame, &quantities, &self.model.caches.structures);
        Ok(Value::Number(factor.map_err(|defect| given.explain(&entry.name, defect))?))
    }

    pub(super) fn quantities(&mut self, frame: EntryId, body: &'m Expr) -> Lowered<(&'m [Expr], Vec<Term<'g>>)> {
        let (scope, ExprKind::Array(written)) = (self.model.entries[frame].scope, &body.kind) else {
            return Err(Stop::Reported);
        };
        let number =
            |expr: &'m Expr| self.lower(expr, &mut Context::of(scope))?.number().map_err(|stop| stop.at(expr.span));
        Ok((written, written.iter().map(number).collect::<Lowered<_>>()?))
    }
}

impl<'g> Given<'_, 'g> {
    fn check(&self, written: &[Expr]) -> Result<(), Problem> {
        let of_member = |row: &MemberRow| row.bending.into_iter().flatten().chain(row.axial).flatten();
        if let Some(at) = self.table.members.iter().flat_map(of_member).find(|&at| self.medians[at] < 0.0) {
            return Err(Problem::at(written[at].span, "a capacity cannot be negative")
                .help("give its size, also in compression"));
        }
        let mut sizes =
            self.table.nodes.iter().flat_map(|node| node.1).chain(self.table.loads.iter().map(|load| load.1));
        let wrong =
            sizes.find(|&at| self.medians[at].is_infinite()).or(self.medians.iter().position(|value| value.is_nan()));
        wrong.map_or(Ok(()), |at| Err(Problem::at(written[at].span, "this is not a finite number")))
    }

    fn sections(&self) -> Vec<Rated<'g>> {
        let mut all: Vec<_> = (0..self.table.members.len()).flat_map(|member| self.sections_of(member)).collect();
        all.retain(|(_, capacities)| capacities.iter().any(|capacity| capacity.constant() != Some(f64::INFINITY)));
        for (number, (node, _)) in self.table.nodes.iter().enumerate() {
            let member = |section: &Section| &self.table.members[section.member].member.value;
            let is_here = |&at: &usize| {
                let (section, ends) = (&all[at].0, member(&all[at].0).ends);
                !section.is_axial && [(0, ends[0]), (DIVISIONS, ends[1])].contains(&(section.step, number))
            };
            let mut here: Vec<_> = (0..all.len()).filter(is_here).collect();
            let ends =
                self.table.members.iter().flat_map(|row| row.member.value.ends.iter().zip(row.member.value.is_hinged));
            // Where just two members pass a moment on, two equal sections are one.
            if let [a, b] = here[..]
                && ends.filter(|&end| end == (&number, false)).count() == 2
                && !node.value.is_held[2]
                && self.table.loads.iter().all(|load| load.0 != Load::At { node: number, axis: 2 })
                && member(&all[a].0).is_brittle == member(&all[b].0).is_brittle
                && all[a].1 == if all[a].0.step == all[b].0.step { [all[b].1[1], all[b].1[0]] } else { all[b].1 }
            {
                all.remove(b);
                here.pop();
            }
            if let [only] = here[..] {
                all[only].0.name.clone_from(&node.value.name);
            }
        }
        all
    }

    fn sections_of(&self, number: usize) -> Vec<Rated<'g>> {
        let MemberRow { member, bending, axial, .. } = &self.table.members[number];
        let (member, nodes) = (&member.value, member.value.ends.map(|node| &self.table.nodes[node]));
        let is_loaded =
            self.table.loads.iter().any(|load| matches!(load.0, Load::On { member, .. } if member == number));
        let section = |step: u8, is_axial: bool| {
            let place = match step {
                _ if is_axial && !is_loaded => String::new(),
                0 => format!(" at {}", nodes[0].0.value.name),
                DIVISIONS => format!(" at {}", nodes[1].0.value.name),
                _ => format!(" at {}", f64::from(step) / f64::from(DIVISIONS)),
            };
            let action = if is_axial && bending.is_some() { " (axial)" } else { "" };
            Section { name: format!("{}{place}{action}", member.name), member: number, step, is_axial }
        };
        let mut all = Vec::new();
        if let Some(axial) = axial {
            let steps = if is_loaded { &[0, DIVISIONS][..] } else { &[DIVISIONS / 2] };
            all.extend(steps.iter().map(|&step| (section(step, true), axial.map(|at| self.terms[at]))));
        }
        let Some(mut bending) = *bending else { return all };
        // The lower side is on the left of a member that runs to the left.
        if self.medians[nodes[1].1[0]] < self.medians[nodes[0].1[0]] {
            bending.reverse();
        }
        for step in 0..=DIVISIONS {
            let end = [0, DIVISIONS].iter().position(|&end| end == step);
            let section = section(step, false);
            let capacity = |ends: [usize; 2]| match (end, ends.map(|at| self.terms[at])) {
                (Some(end), ends) => ends[end],
                (None, [start, end]) if start == end => start,
                (None, [start, end]) => (1.0 - section.share()) * start + section.share() * end,
            };
            if end.map_or(is_loaded, |end| !member.is_hinged[end]) {
                let capacities = bending.map(capacity);
                all.push((section, capacities));
            }
        }
        all
    }

    /// EA and EI of each member. Beams are rigid along their axes unless they say otherwise.
    fn stiffnesses(&self) -> Result<Vec<Term<'g>>, Problem> {
        let (rows, constant) = (&self.table.members, |value| self.terms[0].graph().constant(value));
        if rows.iter().all(|row| !row.member.value.is_brittle) {
            return Ok(vec![constant(1.0); 2 * rows.len()]);
        }
        let is_beam = |row: &MemberRow| row.member.value.is_hinged != [true; 2];
        let are_alike = rows.iter().all(|row| row.stiffness == [None; 2] && is_beam(row) == is_beam(&rows[0]));
        let of = |row: &MemberRow| {
            let needed = usize::from(is_beam(row));
            if row.stiffness[needed].is_none() && !are_alike {
                return Err(Problem::at(row.member.span, format!("this member needs `{}`", ["EA", "EI"][needed]))
                    .help("with brittle members stiffness matters; it may be left out only for all, if all are beams or all are bars"));
            }
            let otherwise = |kind| constant(if kind == needed { 1.0 } else { f64::INFINITY });
            Ok([0, 1].map(|kind| row.stiffness[kind].map_or(otherwise(kind), |at| self.terms[at])))
        };
        Ok(rows.iter().map(of).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn explain(&self, frame: &str, defect: Defect) -> Problem {
        let at = |member: usize, message| Problem::at(self.table.members[member].member.span, message);
        match defect {
            Defect::NoLength { member } => at(member, "this member has no length"),
            Defect::NoStiffness { member } => at(member, "this member's stiffness must be positive"),
            Defect::Unstable { node, axis } => {
                let (node, motion) = (&self.table.nodes[node].0, ["move along x", "move along y", "turn"][axis]);
                let message =
                    format!("`{frame}` is unstable: the node `{}` can {motion} without resistance", node.value.name);
                Problem::at(node.span, message).help("add a support or a member, or take out a hinge")
            }
        }
    }
}
