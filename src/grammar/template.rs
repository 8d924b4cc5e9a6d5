//! Expressions compiled for evaluation: variables and queries have become slots.

use smallvec::SmallVec;

use crate::algebra::{Operator, Store, Value};
use crate::limits::Limit;

/// A place for one value while a rule runs. The head's arguments come first. Each is set once.
pub(crate) type Slot = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
// A tag of its own is quicker to branch on than one packed into a field.
#[repr(u8)]
pub(crate) enum Template {
    Known(Value),
    Slot(Slot),
    Apply(Operator, Vec<Template>),
    /// Of two or more, none of them a concatenation.
    Concat(Vec<Template>),
}

impl Template {
    pub const EMPTY: Self = Self::Known(Value::EMPTY);

    pub fn concat(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Self::EMPTY),
            _ => Self::Concat(parts),
        }
    }

    /// The parts of the concatenation that this is.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Concat(parts) => parts,
            Self::Known(Value::EMPTY) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Appends the slots that it reads.
    pub fn reads(&self, slots: &mut Vec<Slot>) {
        match self {
            Self::Known(_) => {}
            Self::Slot(slot) => slots.push(*slot),
            Self::Apply(_, parts) | Self::Concat(parts) => {
                parts.iter().for_each(|part| part.reads(slots))
            }
        }
    }

    #[inline(always)]
    pub fn evaluate(&self, slots: &[Value], store: &mut Store) -> Result<Value, Limit> {
        match self {
            Self::Slot(slot) => Ok(slots[*slot]),
            Self::Known(value) => Ok(*value),
            _ => self.build(slots, store),
        }
    }

    fn build(&self, slots: &[Value], store: &mut Store) -> Result<Value, Limit> {
        if let Self::Apply(operator, arguments) = self {
            let mut values = SmallVec::<[Value; 6]>::new();
            for argument in arguments {
                values.push(argument.evaluate(slots, store)?);
            }
            return store.apply(*operator, &values);
        }
        // From the back, so that `&list &item ','` adds one join to the list and not two.
        let mut value = Value::EMPTY;
        for part in self.parts().iter().rev() {
            let front = part.evaluate(slots, store)?;
            value = store.concat(front, value)?;
        }
        Ok(value)
    }
}
