//! A load of the standard library is the greatest of some time. It brings that period to its variable, also through
//! names, functions and the distributions that are built on it.

use rustc_hash::FxHashMap;

use super::Model;
use super::lower::in_parameter_order;
use super::scope::{Entry, EntryId, Namespace, ScopeId};
use super::units::period_of;
use crate::law::Kind;
use crate::syntax::{Definition, Domain, Expr, ExprKind, Problem, Role};

/// They stand for another length of time than their argument.
const REPEATING: [&str; 2] = ["max_of", "min_of"];

/// What may become the distribution that an expression stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Load {
        years: f64,
    },
    /// An argument of the function that it stands in, by position.
    Argument(usize),
}

/// Those of the equations and functions that have any.
pub(super) type Origins = FxHashMap<EntryId, Vec<Origin>>;

type Locals<'e> = Vec<(&'e str, Vec<Origin>)>;

impl Model {
    /// `replacements` are the variables of a base, each with the one that takes its place.
    pub(super) fn take_library_periods(&mut self, replacements: &[[EntryId; 2]], problems: &mut Vec<Problem>) {
        let all = Vec::from_iter(0..self.entries.len());
        let has_loads = all.iter().any(|&id| self.own_period(id).is_some());
        let order = if has_loads { self.in_order_of_use(&all, |_| false) } else { Vec::new() };
        for &id in &order {
            let origins = self.origins_of_entry(id);
            self.origins.extend((!origins.is_empty()).then_some((id, origins)));
        }
        order.into_iter().for_each(|id| problems.extend(self.take_library_period(id).err()));
        let lost: Vec<_> = replacements.iter().filter_map(|&pair| self.lost_period(pair)).collect();
        self.lost_periods.extend(lost);
    }

    /// The periods of the library's loads in a distribution that the root file spells out.
    pub fn library_periods(&self, law: &Expr) -> Vec<f64> {
        self.periods_in(self.root, law)
    }

    /// The parameter of a load's own file that is this time, or that an instance has set from it.
    pub fn clock_beside(&self, load: EntryId, time: EntryId) -> Option<&Entry> {
        let is_beside = |&id: &EntryId| self.entries[id].scope == self.entries[load].scope;
        let mut parameters = (0..self.entries.len()).filter(is_beside).filter(|&id| self.entries[id].is_parameter());
        let clock = parameters.find(|&id| self.in_order_of_use(&[self.current(id)], |_| false).contains(&time))?;
        Some(&self.entries[clock])
    }

    fn take_library_period(&mut self, id: EntryId) -> Result<(), Problem> {
        let entry = &self.entries[id];
        let Some(Definition { role: Role::Variable { period, .. }, body, .. }) = &entry.definition else {
            return Ok(());
        };
        let (name, given) = (&entry.written.value, self.periods_in(entry.scope, body));
        match (*period, &given[..]) {
            (None, &[only]) => self.entries[id].library_period = Some(only),
            (None, [first, second, ..]) => {
                let message = format!("`{name}` is made of the greatest loads of {first} and of {second} years");
                return Err(Problem::at(body.span, message).help("give it a `period` of its own"));
            }
            (Some(own), [shortest, ..]) if own > *shortest => {
                let message = format!(
                    "this is the greatest load of {shortest} years, but `{name}` has a period of {own}; unless that is in a shorter unit, take `max_of` it"
                );
                self.lost_periods.push(Problem::at(body.span, message));
            }
            _ => {}
        }
        Ok(())
    }

    fn lost_period(&self, pair: [EntryId; 2]) -> Option<Problem> {
        let [old, new] = pair.map(|id| &self.entries[id]);
        let period = old.period().filter(|_| new.is_variable() && new.period().is_none())?;
        let name = &new.written.value;
        let message =
            format!("`{name}` keeps one value for ever, but the base renews it; `period = {period}` is probably meant");
        Some(Problem::at(new.written.span, message).related(old.written.span, "it replaces this"))
    }

    fn own_period(&self, id: EntryId) -> Option<f64> {
        let entry = &self.entries[id];
        if self.scopes[entry.scope].is_standard { period_of(&entry.written.value) } else { None }
    }

    /// The shortest first.
    fn periods_in(&self, scope: ScopeId, law: &Expr) -> Vec<f64> {
        let years = |origin| if let Origin::Load { years } = origin { Some(years) } else { None };
        let mut periods: Vec<_> = self.origins_in(scope, law, &mut Vec::new()).into_iter().filter_map(years).collect();
        periods.sort_by(f64::total_cmp);
        periods
    }

    fn origins_of_entry(&self, id: EntryId) -> Vec<Origin> {
        let entry = &self.entries[id];
        match (self.own_period(id), &entry.definition) {
            (Some(years), _) => vec![Origin::Load { years }],
            (_, Some(Definition { role: Role::Equation, body, .. })) => {
                self.origins_in(entry.scope, body, &mut Vec::new())
            }
            (_, Some(Definition { role: Role::Function { parameters }, body, .. })) => {
                let named =
                    parameters.iter().zip(0..).map(|(name, at)| (name.value.as_str(), vec![Origin::Argument(at)]));
                self.origins_in(entry.scope, body, &mut named.collect())
            }
            _ => Vec::new(),
        }
    }

    fn origins_in<'e>(&self, scope: ScopeId, expr: &'e Expr, locals: &mut Locals<'e>) -> Vec<Origin> {
        let local = |name: &str| locals.iter().rev().find(|local| local.0 == name).map(|local| local.1.clone());
        let of = |entry: Option<EntryId>| entry.and_then(|entry| self.origins.get(&entry)).cloned().unwrap_or_default();
        let (mut found, inner): (_, Vec<&Expr>) = match &expr.kind {
            ExprKind::Name(name) => {
                let entry =
                    self.function_passed(scope, expr, |_| false).or(self.look_up(scope, Namespace::Values, name));
                let mut found = local(name).unwrap_or_else(|| of(entry));
                // The arguments of a function that is passed on are not those of the one around it.
                found.retain(|origin| local(name).is_some() || matches!(origin, Origin::Load { .. }));
                (found, Vec::new())
            }
            ExprKind::Index(array, _) => (Vec::new(), vec![array]),
            ExprKind::Array(items) => (Vec::new(), items.iter().collect()),
            ExprKind::Generator(generator) => {
                let items = if let Domain::Each(items) = &generator.domain {
                    self.origins_in(scope, items, locals)
                } else {
                    Vec::new()
                };
                let outer = locals.len();
                locals.extend(generator.binders().map(|name| (name, items.clone())));
                let found = self.origins_in(scope, &generator.body, locals);
                locals.truncate(outer);
                (found, Vec::new())
            }
            ExprKind::Call(name, arguments) => {
                let (function, all) = (
                    self.look_up(scope, Namespace::Functions, &name.value),
                    arguments.iter().map(|argument| &argument.value),
                );
                let passes_laws =
                    name.value == "if" || (Kind::named(&name.value).is_some() && !REPEATING.contains(&&*name.value));
                match (function.and_then(|function| self.entries[function].role()), local(&name.value)) {
                    (Some(Role::Function { parameters }), _) => {
                        let ordered = in_parameter_order(name, parameters, arguments).unwrap_or_default();
                        let (loads, passed): (Vec<_>, Vec<_>) =
                            of(function).into_iter().partition(|origin| matches!(origin, Origin::Load { .. }));
                        let argument =
                            |origin| if let Origin::Argument(at) = origin { ordered.get(at).copied() } else { None };
                        (loads, passed.into_iter().filter_map(argument).collect())
                    }
                    _ if passes_laws => (Vec::new(), all.collect()),
                    (_, Some(passed)) => (passed, all.collect()),
                    _ => Default::default(),
                }
            }
            _ => Default::default(),
        };
        for origin in inner.into_iter().flat_map(|expr| self.origins_in(scope, expr, locals)).collect::<Vec<_>>() {
            found.extend((!found.contains(&origin)).then_some(origin));
        }
        found
    }
}
