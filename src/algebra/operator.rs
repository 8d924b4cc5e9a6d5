//! The non-terminal signature.

use indexmap::IndexSet;

/// An operator: a name and an arity, by its place in [`Operators`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Operator(pub u32);

impl Operator {
    /// One that no grammar has, which only holds `arity` values together.
    pub fn tuple(arity: usize) -> Self {
        Self(u32::MAX - arity as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every operator met so far. It only grows, so an extended copy agrees with its original.
#[derive(Clone, Debug, Default)]
pub(crate) struct Operators(IndexSet<(String, usize)>);

impl Operators {
    pub fn intern(&mut self, name: &str, arity: usize) -> Operator {
        Operator(self.0.insert_full((name.to_owned(), arity)).0 as u32)
    }

    pub fn name(&self, operator: Operator) -> &str {
        &self.0[operator.index()].0
    }

    pub fn arity(&self, operator: Operator) -> usize {
        self.0[operator.index()].1
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Operator> + use<> {
        (0..self.0.len() as u32).map(Operator)
    }

    /// The operator as a message names it: `Name`, or `Name[_, _]` with its arity showing.
    pub fn outline(&self, operator: Operator) -> String {
        match self.arity(operator) {
            0 => self.name(operator).to_owned(),
            arity => format!("{}[{}]", self.name(operator), vec!["_"; arity].join(", ")),
        }
    }
}
