//! Runs a model's definitions once, with terms of the graph in place of numbers. Functions are inlined and arrays are
//! unrolled, so kinds and lengths are checked by the very code that builds the graph.

mod builtin;
mod chance;
mod coefficient;
mod convert;
mod copula;
mod correlation;
mod definition;
mod distribution;
mod elastic;
mod expression;
mod external;
mod field;
mod frame;
mod grain;
mod life;
mod lookup;
mod matrix;
mod operator;
mod process;
mod reduce;
mod spline;
mod steps;
mod stop;
mod ties;
mod value;
mod variable;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

pub use builtin::{CONSTANTS, FUNCTIONS, built_in_names, is_built_in};
pub use chance::CHANCE;
pub use distribution::argument_names;
pub use expression::in_parameter_order;
pub use field::FIELD;
pub use life::Window;
pub use process::PROCESS;

use super::scope::{EntryId, ScopeId};
use super::units::{Conversions, Typing};
use super::{Model, limits};
use crate::data::Book;
use crate::graph::{Fragment, Graph, Loops, Term};
use crate::law::{Field, Marginal, Moments, PearsonPair, Variable};
use crate::math::digits::grouped;
use crate::math::matrix::Network;
use crate::mechanics::Structures;
use crate::syntax::{Element, Expr, Problem, Role};
use stop::{Lowered, Stop, refuse};
use value::Value;

/// By the names of the solvers that they stand in for.
pub type Functions = BTreeMap<String, crate::solver::Function>;

/// What the graph's inputs are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mapping {
    /// Whatever draws each variable fastest.
    Sampling,
    /// One independent standard normal for each variable. Scalar parameters are handles.
    Standard,
    /// The same without handles, so that all which is not random is folded into numbers.
    Folded,
    /// As `Standard`, but each variable is its mean plus its standard deviation times its score.
    Moments,
    /// There are none: each variable is its mean.
    Means,
}

/// What an analysis or a caller gives to a parameter, or to a variable in place of its distribution.
#[derive(Clone, Copy)]
pub enum Setting<'m> {
    Number(f64),
    Written(&'m Expr),
    /// Numbers that a variable is held at.
    Pinned(&'m Expr),
}

/// A name that only a cost or a summary can use.
pub struct Named<'g> {
    pub name: String,
    pub terms: Vec<Term<'g>>,
    pub is_array: bool,
}

pub struct Needed<'g> {
    pub variables: Vec<Variable<'g>>,
    pub fields: Vec<Field<'g>>,
    pub parameters: Vec<(String, Term<'g>)>,
    pub pearson_pairs: Vec<PearsonPair>,
    /// The first name of each random term, in the standard space.
    pub names: FxHashMap<Term<'g>, String>,
    /// Figures that are more likely a slip than meant.
    pub doubts: Vec<Problem>,
}

/// Costly results that every lowering of a model can use.
pub struct Caches {
    loops: Arc<Loops>,
    tables: Mutex<FxHashMap<PathBuf, Arc<Book>>>,
    /// The short columns that were read, by file and header.
    columns: Mutex<BTreeMap<String, BTreeMap<String, Vec<f64>>>>,
    marginals: Mutex<FxHashMap<Fragment, Option<Arc<Marginal>>>>,
    fields: Mutex<Vec<(field::Kernel, Network)>>,
    structures: Structures,
}

impl Default for Caches {
    fn default() -> Self {
        Self {
            loops: crate::eval::compiled_loops().into(),
            tables: Mutex::default(),
            columns: Mutex::default(),
            marginals: Mutex::default(),
            fields: Mutex::default(),
            structures: Structures::default(),
        }
    }
}

pub struct Lowering<'m, 'g> {
    model: &'m Model,
    graph: &'g Graph,
    mapping: Mapping,
    settings: FxHashMap<EntryId, Setting<'m>>,
    /// Values at which variables are held, by their names in results.
    held: FxHashMap<String, f64>,
    functions: Option<&'m Functions>,
    /// Dependent variables that are to come first among theirs, in this order.
    leading: Vec<String>,
    /// The elastic response of each frame that has been asked for it.
    responses: FxHashMap<EntryId, elastic::Response<'g>>,
    /// `None` while an entry is being lowered, and after it has failed.
    values: FxHashMap<EntryId, Option<Value<'g>>>,
    variables: Vec<Variable<'g>>,
    fields: Vec<Field<'g>>,
    parameters: Vec<(EntryId, Term<'g>)>,
    /// Numbers that have shaped the graph, such as lengths. No derivative sees that.
    shaping: Vec<Term<'g>>,
    moments: Moments<'g>,
    copula: correlation::Copula<'g>,
    conversions: Cow<'m, Conversions>,
    clock: life::Clock<'g>,
    ties: ties::Ties<'g>,
    doubts: Vec<Problem>,
    problems: Vec<Problem>,
    defining: Option<EntryId>,
    steps: usize,
    first_node: usize,
    depth: usize,
    is_exhausted: bool,
}

/// Where an expression stands: its file, and the function parameters and binders around it.
struct Context<'m, 'g> {
    scope: ScopeId,
    typing: Typing,
    locals: Vec<(&'m str, Value<'g>)>,
}

impl<'m, 'g> Lowering<'m, 'g> {
    pub fn new(
        model: &'m Model,
        graph: &'g Graph,
        mapping: Mapping,
        settings: FxHashMap<EntryId, Setting<'m>>,
    ) -> Self {
        graph.share_loops(&model.caches.loops);
        Self {
            model,
            graph,
            mapping,
            settings,
            held: FxHashMap::default(),
            functions: None,
            leading: Vec::new(),
            responses: FxHashMap::default(),
            values: FxHashMap::default(),
            variables: Vec::new(),
            fields: Vec::new(),
            parameters: Vec::new(),
            shaping: Vec::new(),
            moments: Moments::new(graph),
            copula: correlation::Copula::default(),
            conversions: Cow::Borrowed(&model.units.conversions),
            clock: life::Clock::default(),
            ties: ties::Ties::default(),
            doubts: Vec::new(),
            problems: Vec::new(),
            defining: None,
            steps: 0,
            first_node: graph.size(),
            depth: 0,
            is_exhausted: false,
        }
    }

    pub fn holding(self, held: FxHashMap<String, f64>) -> Self {
        Self { held, ..self }
    }

    pub fn supplying(self, functions: &'m Functions) -> Self {
        Self { functions: Some(functions), ..self }
    }

    pub fn led_by(self, leading: Vec<String>) -> Self {
        Self { leading, ..self }
    }

    /// The numbers of a definition that is not random, and whether they are events.
    pub fn numbers_of(&mut self, entry: EntryId) -> Option<(Vec<f64>, bool)> {
        let value = self.value_of(entry).ok()?;
        let leaves = self.named_leaves(String::new(), &value).ok()?;
        let numbers = leaves.iter().map(|(_, leaf)| leaf.number_or_event().ok()?.known()).collect::<Option<_>>()?;
        Some((numbers, matches!(leaves.first(), Some((_, Value::Event(_))))))
    }

    /// Lowers every definition that a file spells out, to find its errors.
    pub fn everything(&mut self) {
        let written =
            self.model.current_entries().filter(|(_, entry)| !matches!(entry.role(), Some(Role::Elastic(..))));
        self.require(&written.map(|(id, _)| id).collect::<Vec<_>>());
        self.correlate();
    }

    /// An event that the root file's names spell out.
    pub fn event(&mut self, expr: &'m Expr) -> Option<Term<'g>> {
        let event = self.at_root(expr).and_then(|value| value.event().map_err(|stop| stop.at(expr.span)));
        self.report(event)
    }

    /// The same for a number or an event, with whether it is an event.
    pub fn quantity(&mut self, expr: &'m Expr) -> Option<(Term<'g>, bool)> {
        let quantity =
            self.at_root(expr).and_then(|value| Ok((value.number_or_event()?, matches!(value, Value::Event(_)))));
        self.report(quantity.map_err(|stop| stop.at(expr.span)))
    }

    /// A number that is not random, and that may use these further names.
    pub fn figure(&mut self, expr: &'m Expr, named: &'m [Named<'g>]) -> Option<Term<'g>> {
        let figure = self.with_names(expr, named).and_then(|value| fixed(value.number()?));
        self.report(figure.map_err(|stop| stop.at(expr.span)))
    }

    /// The same for an event, or an array of events.
    pub fn conditions(&mut self, expr: &'m Expr, named: &'m [Named<'g>]) -> Option<Vec<Term<'g>>> {
        let conditions = self.with_names(expr, named).and_then(|value| {
            let events = value.items().unwrap_or(std::slice::from_ref(&value));
            events.iter().map(|event| fixed(event.event()?)).collect::<Lowered<_>>()
        });
        self.report(conditions.map_err(|stop| stop.at(expr.span)))
    }

    fn with_names(&mut self, expr: &'m Expr, named: &'m [Named<'g>]) -> Lowered<Value<'g>> {
        let local = |Named { name, terms, is_array }: &'m Named<'g>| {
            let mut numbers: Vec<_> = terms.iter().copied().map(Value::Number).collect();
            Ok((name.as_str(), if *is_array { Value::array(numbers)? } else { numbers.swap_remove(0) }))
        };
        let locals = named.iter().map(local).collect::<Lowered<_>>()?;
        self.lower(expr, &mut Context { locals, ..Context::of(self.model.root) })
    }

    /// An expression's value as text, which must not be random.
    pub fn shown(&mut self, expr: &'m Expr) -> Option<value::Shown<'g>> {
        let shown = self.check_further(expr, None).and_then(|unit| {
            let value = self.at_root(expr)?;
            Ok(value::Shown { unit, ..self.show(&value).map_err(|stop| stop.at(expr.span))? })
        });
        self.report(shown)
    }

    /// The numbers under a name, each with its own name: an array gives `x[1]`, `x[2]` and so on.
    pub fn output(&mut self, element: &Element) -> Option<Vec<(String, Term<'g>)>> {
        let outputs = self.element(self.model.root, element).and_then(|value| {
            let leaves = self.named_leaves(element.to_string(), &value)?;
            leaves.into_iter().map(|(name, leaf)| Ok((name, leaf.number_or_event()?))).collect()
        });
        self.report(outputs.map_err(|stop| stop.at(element.name.span)))
    }

    /// The variables and the handles of parameters that were needed, or all errors.
    pub fn finish(mut self) -> Result<Needed<'g>, Vec<Problem>> {
        // A wrong setting is an error even where nothing uses it.
        self.require(&self.settings.keys().copied().collect::<Vec<_>>());
        let shaping: FxHashSet<_> = Term::walk(&self.shaping).into_iter().collect();
        self.parameters.retain(|parameter| !shaping.contains(&parameter.1));
        self.parameters.sort_by_key(|parameter| parameter.0);
        let parameters =
            self.parameters.iter().map(|&(entry, handle)| (self.model.entries[entry].name.clone(), handle)).collect();
        let mut names = FxHashMap::default();
        for (id, entry) in self.model.entries.iter().enumerate().filter(|_| self.mapping == Mapping::Standard) {
            self.values.get(&id).into_iter().flatten().for_each(|value| value.name_terms(&entry.name, &mut names));
        }
        if self.problems.is_empty() {
            let pearson_pairs = self.copula.pearson_pairs.into_values().collect();
            Ok(Needed {
                variables: self.variables,
                fields: self.fields,
                parameters,
                pearson_pairs,
                names,
                doubts: self.doubts,
            })
        } else {
            Err(self.problems)
        }
    }

    fn at_root(&mut self, expr: &'m Expr) -> Lowered<Value<'g>> {
        self.lower(expr, &mut Context::of(self.model.root))
    }

    fn report<T>(&mut self, lowered: Lowered<T>) -> Option<T> {
        match lowered {
            Ok(value) => return Some(value),
            Err(Stop::Problem(problem)) => self.problems.push(*problem),
            Err(Stop::Reported) => {}
        }
        None
    }

    /// Once for each place, however many elements an array has.
    fn doubt(&mut self, problem: Problem) {
        if self.doubts.len() < limits::SHOWN_ERRORS && self.doubts.iter().all(|known| known.span != problem.span) {
            self.doubts.push(problem);
        }
    }

    /// Notes that a value shapes the graph.
    fn shaped_by<'v>(&mut self, value: &'v Value<'g>) -> &'v Value<'g> {
        self.shaping.extend(value.number().ok().filter(|term| term.constant().is_none() && term.known().is_some()));
        value
    }

    /// Counts work before it is done.
    fn spend(&mut self, steps: usize) -> Lowered<()> {
        crate::math::halt::worked(steps);
        self.steps = self.steps.saturating_add(steps);
        let (limit, what) = if self.graph.size() - self.first_node > limits::GRAPH_NODES {
            (limits::GRAPH_NODES, "operations")
        } else if self.steps > limits::EXPANSION_STEPS {
            (limits::EXPANSION_STEPS, "steps of expansion")
        } else {
            return Ok(());
        };
        if std::mem::replace(&mut self.is_exhausted, true) {
            return Err(Stop::Reported);
        }
        let problem = Problem::new(format!("the model exceeds the limit of {} {what}", grouped(limit as u64)));
        let definition = self.defining.map(|entry| self.model.entries[entry].written.span);
        Err(Problem { span: definition, ..problem.help("every function call is inlined and every array is unrolled") }
            .into())
    }
}

fn fixed(term: Term<'_>) -> Lowered<Term<'_>> {
    let problem = || Problem::new("a cost or a constraint cannot be random, nor can a summary or a target");
    Ok(term.known().map(|_| term).ok_or_else(|| problem().help("use an analysis's `NAME.pf`, or an `expectation`"))?)
}

impl Context<'_, '_> {
    fn of(scope: ScopeId) -> Self {
        Self { scope, typing: 0, locals: Vec::new() }
    }
}
