//! Rules as the engines run them: a line of actions on slots.

use std::ops::Range;

use super::lexicon::{Lexicon, TokenId};
use super::matcher::Check;
use super::rule::{Element, Kind, Rule, RuleId, for_each_part};
use super::template::{Slot, Template};
use super::types::{Extent, Text, TypeId};
use super::workspace::Workspace;
use crate::algebra::Value;
use crate::diagnostic::Span;
use crate::id::id;
use crate::limits::Limit;

/// When a rule's queries run. The values are the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// Just before the pair that needs it, or for the rule's value, after the body.
    Late,
    /// As soon as its operands are known. A rejection's offset is defined by this.
    Eager,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// A head pattern, a value pattern or a type.
    Match(Vec<Check>),
    /// A condition, by its place in the rule.
    Differ {
        left: Slot,
        right: Template,
        condition: usize,
    },
    /// A condition against a pattern: the checks may not pass in any way.
    Exclude {
        checks: Vec<Check>,
        condition: usize,
    },
    /// A lookahead, by its place in the rule.
    Unless {
        forbidden: Forbidden,
        lookahead: usize,
    },
    /// The lexer has to read this token. A kind's text goes to the slot.
    Token {
        token: TokenId,
        slot: Option<Slot>,
    },
    /// The layout by regex that comes next.
    Layout {
        slot: Slot,
    },
    /// Foresees that the pair `<Kind, 'text'>` will fail, so that it does where its token starts.
    Spelled {
        kind: TokenId,
        text: Value,
    },
    /// A free variable takes each of its type's members.
    Range {
        slot: Slot,
        members: Vec<Value>,
    },
    /// A string of the body.
    Literal(Value),
    /// A variable or operator standing in the body.
    Text(Template),
    /// A typed variable takes each prefix of the input in a type.
    Prefix {
        slot: Slot,
        of: TypeId,
    },
    /// A deferred pair takes each prefix of the input.
    Stretch {
        slot: Slot,
    },
    /// The text that is left, for the deferred pair which has just taken its stretch to look ahead at.
    Following {
        slot: Slot,
    },
    Pair {
        left: Template,
        slot: Slot,
    },
    /// A query, or the check of a deferred pair against its stretch.
    Query {
        meta: Template,
        input: Template,
        /// What comes after the stretch.
        following: Template,
        slot: Slot,
        origin: Origin,
    },
    /// Only the plans that messages and recovery run have these two.
    Watch(WatchId),
    Watched(WatchId),
}

impl Action {
    /// Appends the slots whose values it looks into.
    pub fn reads(&self, reads: &mut Vec<Slot>) {
        match self {
            Self::Match(checks) | Self::Exclude { checks, .. } => {
                checks.iter().for_each(|check| check.slots(reads, &mut Vec::new()));
            }
            Self::Differ { left, right, .. } => {
                reads.push(*left);
                right.reads(reads);
            }
            Self::Text(answer)
            | Self::Pair { left: answer, .. }
            | Self::Unless { forbidden: Forbidden::Text(answer), .. } => answer.reads(reads),
            Self::Query { meta, input, following, .. } => {
                [meta, input, following].iter().for_each(|operand| operand.reads(reads));
            }
            _ => {}
        }
    }

    /// Appends the slots that it sets, if it is a pair, a query, a typed variable or a pattern.
    pub fn sets(&self, sets: &mut Vec<Slot>) {
        match self {
            Self::Pair { slot, .. } | Self::Query { slot, .. } | Self::Prefix { slot, .. } => {
                sets.push(*slot)
            }
            Self::Match(checks) | Self::Exclude { checks, .. } => {
                checks.iter().for_each(|check| check.slots(&mut Vec::new(), sets));
            }
            _ => {}
        }
    }
}

id! {
    /// A watchpoint's place among those of a grammar.
    WatchId
}

/// Some actions of a rule that reads text, at which a run shows the slots that they need.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Watchpoint {
    pub id: WatchId,
    pub rule: RuleId,
    pub kind: Watching,
    /// Those between its [`Action::Watch`] and its [`Action::Watched`].
    pub actions: Range<usize>,
    /// What those and their message need, and then `marks`.
    pub reads: Vec<Slot>,
    /// Each has the text from one of the last items on that the rule has read.
    pub marks: Vec<Slot>,
    /// What a guard binds.
    pub sets: Vec<Slot>,
    /// Whether a message may point into what it reads.
    pub needs_places: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Watching {
    /// Actions that read nothing, and so can be passed over.
    Guard { may_have_message: bool },
    /// A pair that reads text and has a message, by its place in the body.
    Pair { element: usize, is_token: bool },
}

/// What a lookahead rules out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Forbidden {
    Text(Template),
    Type(TypeId),
    Token(TokenId),
}

impl Forbidden {
    /// Whether the store's atoms from `at` up to `end` start with it.
    #[inline]
    pub fn starts(
        &self,
        (at, end): (u32, u32),
        slots: &[Value],
        lexicon: &Lexicon,
        Workspace { store, automata, budget }: &mut Workspace,
    ) -> Result<bool, Limit> {
        Ok(match self {
            Self::Text(text) => {
                let text = text.evaluate(slots, store)?;
                store.shared_prefix(text, at, end).1.is_none()
            }
            Self::Type(of) => automata
                .of(*of)
                .prefix(Text::in_store(store, (at, end)), Extent::Shortest, budget)?
                .is_some(),
            Self::Token(token) => {
                let read =
                    lexicon.read_token(Text::in_store(store, (at, end)), automata, budget)?;
                read.is_some_and(|(read, _)| read == *token)
            }
        })
    }
}

/// A pair or query of a rule, as a proof needs to know it.
#[derive(Clone, Debug)]
pub(crate) struct Premise {
    pub origin: Origin,
    /// The left component, or the query's left operand.
    pub left: Template,
    /// Where its value is.
    pub slot: Slot,
    pub usage: Usage,
    /// Whether its left component is known to be text, which needs no proof.
    pub is_text: bool,
    /// Whether it is a pair that is checked later, as a query of its stretch.
    pub is_deferred: bool,
}

/// What a rule does with the value of a premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Dropped,
    /// It only puts it into its own value.
    Built,
    /// A pattern, a condition, a query, a left component or the body's text has it.
    LookedInto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// A pair, by its place in the body.
    Element(usize),
    /// A query, by its number.
    Query(usize),
}

impl Origin {
    /// The place in the body of `rule` of the pair that it is, or stands in.
    pub fn element(self, rule: &Rule) -> Option<usize> {
        let Self::Element(element) = self else {
            let span = self.span(rule);
            return rule.elements().iter().position(|element| {
                let parts = element.sides().0;
                parts.iter().any(|it| it.span.start <= span.start && span.end <= it.span.end)
            });
        };
        Some(element)
    }

    /// Where it is written in `rule`.
    pub fn span(self, rule: &Rule) -> Span {
        let mut found = rule.span.clone();
        let pairs =
            rule.elements().iter().enumerate().filter_map(|(index, element)| match element {
                Element::Pair { left, span, .. } => Some((Some((index, span)), left)),
                Element::Text(_) => None,
            });
        for (pair, expression) in pairs.chain([(None, &rule.value)]) {
            if let Some((_, span)) = pair.filter(|&(index, _)| self == Self::Element(index)) {
                return span.clone();
            }
            for_each_part(expression, &mut |part| {
                if matches!(part.kind, Kind::Query { number, .. } if self == Self::Query(number)) {
                    found = part.span.clone();
                }
            });
        }
        found
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// Each with the place in the body that it has reached. There are none for `{}`.
    pub actions: Vec<(Action, usize)>,
    /// `None` for `{}`.
    pub value: Option<Template>,
    pub slots: usize,
    /// Each variable's slot.
    pub variables: Vec<Slot>,
    /// Each query's slot.
    pub queries: Vec<Slot>,
    /// In the order in which they run.
    pub premises: Vec<Premise>,
}
