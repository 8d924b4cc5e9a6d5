//! Expressions compiled for evaluation: variables and queries have become slots.

use smallvec::SmallVec;

use crate::algebra::{Operator, Store, Value};
use crate::id::id;
use crate::limits::Limit;

id! {
    /// A place for one value while a rule runs. The head's arguments come first. Each is set once.
    Slot
}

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

    /// The operator that it applies, if it is one application.
    pub fn operator(&self, store: &Store) -> Option<Operator> {
        match self {
            Self::Apply(operator, _) => Some(*operator),
            Self::Known(value) => Some(store.operator(store.sole_application(*value)?)),
            _ => None,
        }
    }

    /// Its operator and arguments, if it is one application.
    pub fn application(&self, store: &Store) -> Option<(Operator, Vec<Self>)> {
        match self {
            Self::Apply(operator, arguments) => Some((*operator, arguments.clone())),
            Self::Known(value) => store.sole_application(*value).map(|application| {
                let arguments = store.all_arguments(application).iter().copied();
                (store.operator(application), arguments.map(Self::Known).collect())
            }),
            _ => None,
        }
    }

    /// It, with a known value cut into its operators and the terminals between them.
    pub fn runs(&self, store: &Store) -> Vec<Self> {
        let value = match *self {
            Self::Known(value) if value.len() > 1 => value,
            _ => return vec![self.clone()],
        };
        let (mut at, end) = value.bounds();
        let atoms = &store.atoms()[at as usize..end as usize];
        let runs = atoms.chunk_by(|a, b| a.terminal().and(b.terminal()).is_some()).map(|run| {
            at += run.len() as u32;
            Self::Known(Value::slice(at - run.len() as u32, at))
        });
        runs.collect()
    }

    /// Its value, if that is known to be one or more terminals.
    pub fn terminals(&self, store: &Store) -> Option<Value> {
        let Self::Known(value) = *self else { return None };
        let is_terminal = |offset| store.leaf_atom(value, offset).terminal().is_some();
        (!value.is_empty() && (0..value.len()).all(is_terminal)).then_some(value)
    }

    /// It, with `template_of(slot)` in the place of each slot.
    pub fn substitute(&self, template_of: &impl Fn(Slot) -> Self) -> Self {
        let each =
            |parts: &[Self]| parts.iter().map(|it| it.substitute(template_of)).collect::<Vec<_>>();
        match self {
            Self::Known(_) => self.clone(),
            Self::Slot(slot) => template_of(*slot),
            Self::Apply(operator, arguments) => Self::Apply(*operator, each(arguments)),
            Self::Concat(parts) => {
                Self::concat(each(parts).iter().flat_map(Self::parts).cloned().collect())
            }
        }
    }

    /// How many values, slots and operators it is made of.
    pub fn size(&self) -> usize {
        match self {
            Self::Known(_) | Self::Slot(_) => 1,
            Self::Apply(_, parts) | Self::Concat(parts) => {
                1 + parts.iter().map(Self::size).sum::<usize>()
            }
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
            let mut evaluate = |argument: &Self| argument.evaluate(slots, store);
            let values: &[Value] = match &arguments[..] {
                [only] => &[evaluate(only)?],
                [a, b] => &[evaluate(a)?, evaluate(b)?],
                [a, b, c] => &[evaluate(a)?, evaluate(b)?, evaluate(c)?],
                all => &all.iter().map(evaluate).collect::<Result<SmallVec<[Value; 6]>, _>>()?,
            };
            return store.apply(*operator, values);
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
