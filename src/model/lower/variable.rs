//! Random variables: a distribution applied to the graph's inputs.

use super::value::{Value, check_length};
use super::{Context, Lowered, Lowering, Space, Stop, refuse};
use crate::law::{Level, Nature, Noise, Variable};
use crate::model::EntryId;
use crate::syntax::{Expr, Role};

impl<'m, 'g> Lowering<'m, 'g> {
    pub(super) fn variable(&mut self, entry: EntryId) -> Lowered<Value<'g>> {
        let laws = self.laws_of(entry)?;
        self.check_members(entry, &laws)?;
        self.realise(self.model.entries[entry].name.clone(), &laws)
    }

    /// The variable's distribution, or an array of them.
    pub(super) fn laws_of(&mut self, entry: EntryId) -> Lowered<Value<'g>> {
        let entry = &self.model.entries[entry];
        let definition = entry.definition.as_ref().ok_or(Stop::Reported)?;
        let mut context = Context::of(entry.scope);
        let laws = self.lower(&definition.body, &mut context)?;
        self.each(std::slice::from_ref(&laws), &mut |_, leaf| leaf[0].law().map(|_| leaf[0].clone()))
            .map_err(|stop| stop.at(definition.body.span))?;
        match &definition.role {
            Role::Variable { count: Some(count) } => {
                self.copies(laws, count, &mut context).map_err(|stop| stop.at(count.span))
            }
            _ => Ok(laws),
        }
    }

    fn copies(&mut self, laws: Value<'g>, count: &'m Expr, context: &mut Context<'m, 'g>) -> Lowered<Value<'g>> {
        let count = self.lower(count, context)?.whole_number("`count`")?;
        check_length(count)?;
        match &laws {
            _ if count < 1.0 => refuse(format!("`count` must be at least 1, but is {count}")),
            Value::Array { items, .. } if items.len() == count as usize => Ok(laws),
            Value::Array { items, .. } => {
                refuse(format!("`count` is {count}, but the arguments are arrays of {}", items.len()))
            }
            _ => Value::array(vec![laws; count as usize]),
        }
    }

    fn realise(&mut self, name: String, laws: &Value<'g>) -> Lowered<Value<'g>> {
        if let Value::Array { items, .. } = laws {
            let elements = items.iter().zip(1..).map(|(law, index)| self.realise(format!("{name}[{index}]"), law));
            return Value::array(elements.collect::<Lowered<_>>()?);
        }
        let (law, work) = laws.law()?;
        self.spend(work + 8)?;
        let noise = Noise { graph: self.graph, name };
        let value = match (self.correlated_score(&noise.name), self.space) {
            (Some(score), _) => law.value_at(Level::Score(score)),
            (None, Space::Standard) => law.value_at(Level::Score(noise.normal())),
            (None, Space::Sampling) => law.draw(&noise),
        };
        let is_event = law.nature() == Nature::Event;
        self.variables.push(Variable { name: noise.name, law, value });
        Ok(if is_event { Value::Event(value) } else { Value::Number(value) })
    }
}
