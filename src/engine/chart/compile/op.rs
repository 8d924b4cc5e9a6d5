//! The operations that rules are compiled to.

use smallvec::{SmallVec, smallvec};

use super::call::{Caller, Invocation};
use super::chain::{CellShape, ChainId};
use super::library::Native;
use crate::algebra::Value;
use crate::engine::search::Demand;
use crate::grammar::analysis::{First, Symbols, TokenClass};
use crate::grammar::lexicon::TokenId;
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Forbidden, Origin, Watchpoint};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
// A tag of its own is quicker to branch on than one packed into a field.
#[repr(u8)]
pub(crate) enum Op {
    /// A pattern that matches in one way at most.
    Match(Vec<Check>),
    /// A pattern that may match in several.
    MatchEach(Vec<Check>),
    Differ {
        left: Slot,
        right: Template,
        condition: usize,
    },
    Exclude {
        checks: Vec<Check>,
        condition: usize,
    },
    Unless {
        forbidden: Forbidden,
        lookahead: usize,
    },
    /// An operator of a library that has one value at most.
    Compute {
        native: Native,
        arguments: Vec<Template>,
        slot: Slot,
    },
    Find(Box<Find>),
    /// Takes off the chain in `slot` cells that would only pass the search on.
    Seek {
        chain: ChainId,
        slot: Slot,
        /// The rule does more than that if the text starts with what is in this slot.
        unless: Option<Slot>,
    },
    Spelled {
        kind: TokenId,
        text: Value,
    },
    Token {
        token: TokenId,
        class: TokenClass,
        slot: Option<Slot>,
    },
    /// `starts` is what the layout can start with.
    Layout {
        slot: Slot,
        starts: Symbols,
    },
    Following {
        slot: Slot,
    },
    Range {
        slot: Slot,
        members: Vec<Value>,
    },
    Set {
        slot: Slot,
        value: Template,
    },
    Literal(Value),
    Text(Template),
    /// `starts` is what a member can start with, and `after` what the rest of the rule can.
    Prefix {
        slot: Slot,
        of: TypeId,
        starts: Symbols,
        after: First,
        /// Whether one candidate can get here by several paths through its rule.
        merges: bool,
    },
    /// A prefix in a type whose members are single terminals.
    Single {
        slot: Slot,
        of: TypeId,
        starts: Symbols,
    },
    /// A rule that has just read one terminal is about to call itself. This reads on at once over
    /// the `symbols` on which it could only do the same again, and puts all it read in `slot`.
    /// If the callee `may_stop` by generating nothing, a symbol that can follow it ends the run.
    Repeat {
        slot: Slot,
        symbols: Symbols,
        may_stop: bool,
        /// What it puts there in the place of each terminal, which is in `slot` meanwhile.
        each: Option<Template>,
    },
    Stretch {
        slot: Slot,
    },
    Call(Box<Invocation>),
    /// Any other pair.
    Run {
        left: Template,
        demand: Demand,
        caller: Caller,
    },
    /// Holds a candidate back until something can use the query that comes next.
    Delay,
    Query {
        /// The meta-syntax, the input, the text after it, and the place of what is built inside.
        operands: Box<[Template; 4]>,
        demand: Demand,
    },
    /// Only a program that finds spans has these.
    Locate {
        how: Locate,
        reads: Vec<Slot>,
        sets: Option<Slot>,
    },
    /// Only a program that explains has these two. A guard between them may be passed over.
    Watch(Box<Watchpoint>),
    Watched(Box<Watchpoint>),
    /// Where a waiter resumes. `first` is what the value it gets can start with.
    Receive {
        slot: Slot,
        first: Symbols,
        origin: Option<Origin>,
    },
    Return(Template),
    /// Parts the answer in slot 0 into its leading terminals or operator, in 1, and the rest, in 2.
    Part,
    Accept,
}

/// What is done with [places](crate::algebra::Place). Inside a query, each that is made is the query's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Locate {
    /// Sets the place at which a rule begins.
    Start,
    /// Sets the stretch since the start that it reads.
    Stretch(Builder),
    /// Sets a place that stands for the stretch of a rule which has more to read.
    Pending,
    /// Reads a start and a pending place, and notes that the place is the stretch since that start.
    Resolve(Builder),
    /// Sets the place of the start answer.
    Whole,
    /// Notes that the stretch since the start that it reads is layout.
    Layout,
    /// Reads a value and a place, and sets the value with its atoms at that place.
    Rebuild,
}

/// What builds the operators that get a rule's stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builder {
    Rule,
    /// One of its judgments or queries. They take the stretch only if it is not empty.
    Premise,
}

/// Takes off the chain `subject` all cells up to the first with `key`, and puts what is left in `found`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Find {
    pub chain: ChainId,
    pub shape: CellShape,
    pub subject: Template,
    pub key: Template,
    pub found: Slot,
    /// With these slots for its arguments, there has to be a cell. It is taken off a sequence too.
    pub opens: Option<(Slot, usize)>,
    /// Gets the cells that were passed in a sequence.
    pub passed: Option<Slot>,
}

impl Find {
    /// The slots that it sets.
    pub fn parts(&self) -> impl Iterator<Item = Slot> {
        let arguments = self
            .opens
            .into_iter()
            .flat_map(|(first, arity)| (0..arity).map(move |it| first.plus(it)));
        arguments.chain([self.found]).chain(self.passed)
    }
}

impl Op {
    /// Reads a member of a type that `starts` so.
    pub fn prefix(slot: Slot, of: TypeId, starts: Symbols) -> Self {
        Self::Prefix { slot, of, starts, after: First::fixed(Symbols::ANY), merges: false }
    }

    /// Receives the value of a call that no rule mentions.
    pub fn receive(slot: Slot) -> Self {
        Self::Receive { slot, first: Symbols::ANY, origin: None }
    }

    /// How many [tests](Self::is_test) `code` starts with.
    pub fn leading_tests(code: &[Self]) -> usize {
        code.iter().take_while(|op| op.is_test()).count()
    }

    /// Whether it only looks at slots or at the text ahead, and goes on in one way at most.
    pub fn is_test(&self) -> bool {
        matches!(
            self,
            Self::Match(_)
                | Self::Differ { .. }
                | Self::Exclude { .. }
                | Self::Unless { .. }
                | Self::Spelled { .. }
                | Self::Compute { .. }
                | Self::Find(_)
                | Self::Locate { how: Locate::Start, .. }
        )
    }

    pub fn is_start(&self) -> bool {
        matches!(self, Self::Locate { how: Locate::Start, .. })
    }

    pub fn is_resolution(&self) -> bool {
        matches!(self, Self::Locate { how: Locate::Resolve(_), .. })
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call(_) | Self::Run { .. } | Self::Query { .. })
    }

    /// The slots that it reads other than through a template.
    pub fn examined(&self) -> Vec<Slot> {
        let mut reads = Vec::new();
        match self {
            Self::Differ { left, .. } => reads.push(*left),
            Self::Match(_)
            | Self::MatchEach(_)
            | Self::Exclude { .. }
            | Self::Part
            | Self::Seek { .. }
            | Self::Watch(_)
            | Self::Locate { .. } => self.slots(&mut reads, &mut Vec::new()),
            _ => {}
        }
        reads
    }

    /// The templates that it evaluates.
    pub fn templates_mut(&mut self) -> SmallVec<[&mut Template; 3]> {
        match self {
            Self::Differ { right: read, .. }
            | Self::Set { value: read, .. }
            | Self::Text(read)
            | Self::Unless { forbidden: Forbidden::Text(read), .. }
            | Self::Run { left: read, .. }
            | Self::Return(read) => smallvec![read],
            Self::Compute { arguments, .. } => arguments.iter_mut().collect(),
            Self::Call(call) => call.arguments.iter_mut().collect(),
            Self::Find(find) => smallvec![&mut find.subject, &mut find.key],
            Self::Query { operands, .. } => operands.iter_mut().collect(),
            _ => SmallVec::new(),
        }
    }

    /// Puts `template_of(slot)` for each slot, which is a slot for those that it examines or sets.
    pub fn substitute(&mut self, template_of: &impl Fn(Slot) -> Template) {
        let place = |slot| if let Template::Slot(place) = template_of(slot) { place } else { slot };
        let rename = |slot: &mut Slot| *slot = place(*slot);
        self.templates_mut().into_iter().for_each(|it| *it = it.substitute(template_of));
        match self {
            Self::Match(checks) | Self::MatchEach(checks) | Self::Exclude { checks, .. } => {
                checks.iter_mut().for_each(|check| check.rename(&place))
            }
            Self::Find(find) => find
                .opens
                .iter_mut()
                .map(|(first, _)| first)
                .chain([&mut find.found])
                .chain(&mut find.passed)
                .for_each(rename),
            Self::Seek { slot, unless, .. } => unless.iter_mut().chain([slot]).for_each(rename),
            Self::Locate { reads, sets, .. } => reads.iter_mut().chain(sets).for_each(rename),
            Self::Watch(point) => point.reads.iter_mut().chain(&mut point.sets).for_each(rename),
            Self::Differ { left: slot, .. }
            | Self::Set { slot, .. }
            | Self::Compute { slot, .. }
            | Self::Range { slot, .. }
            | Self::Prefix { slot, .. }
            | Self::Single { slot, .. }
            | Self::Repeat { slot, .. }
            | Self::Token { slot: Some(slot), .. }
            | Self::Layout { slot, .. }
            | Self::Following { slot }
            | Self::Stretch { slot }
            | Self::Receive { slot, .. } => rename(slot),
            _ => {}
        }
    }

    /// Appends the slots that it reads, and those that it sets.
    pub fn slots(&self, reads: &mut Vec<Slot>, sets: &mut Vec<Slot>) {
        match self {
            Self::Match(checks) | Self::MatchEach(checks) | Self::Exclude { checks, .. } => {
                checks.iter().for_each(|check| check.slots(reads, sets))
            }
            Self::Differ { left, right, .. } => {
                reads.push(*left);
                right.reads(reads);
            }
            Self::Compute { arguments, slot, .. } => {
                arguments.iter().for_each(|argument| argument.reads(reads));
                sets.push(*slot);
            }
            Self::Repeat { slot, each, .. } => {
                each.iter().for_each(|each| each.reads(reads));
                sets.push(*slot);
            }
            Self::Find(find) => {
                [&find.subject, &find.key].iter().for_each(|operand| operand.reads(reads));
                sets.extend(find.parts());
            }
            Self::Seek { slot, unless, .. } => reads.extend(unless.iter().chain([slot])),
            Self::Locate { reads: own_reads, sets: own_sets, .. } => {
                reads.extend(own_reads);
                sets.extend(own_sets);
            }
            Self::Set { slot, value } => {
                value.reads(reads);
                sets.push(*slot);
            }
            Self::Range { slot, .. }
            | Self::Prefix { slot, .. }
            | Self::Single { slot, .. }
            | Self::Token { slot: Some(slot), .. }
            | Self::Layout { slot, .. }
            | Self::Following { slot }
            | Self::Stretch { slot }
            | Self::Receive { slot, .. } => sets.push(*slot),
            Self::Text(read)
            | Self::Unless { forbidden: Forbidden::Text(read), .. }
            | Self::Run { left: read, .. }
            | Self::Return(read) => read.reads(reads),
            Self::Call(call) => call.arguments.iter().for_each(|argument| argument.reads(reads)),
            Self::Query { operands, .. } => operands.iter().for_each(|it| it.reads(reads)),
            Self::Part => {
                reads.push(Slot(0));
                sets.extend([Slot(1), Slot(2)]);
            }
            Self::Accept => reads.push(Slot(0)),
            Self::Watch(point) => reads.extend(&point.reads),
            Self::Literal(_)
            | Self::Delay
            | Self::Watched(_)
            | Self::Token { .. }
            | Self::Unless { .. }
            | Self::Spelled { .. } => {}
        }
    }
}
