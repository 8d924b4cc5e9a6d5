//! Derivations: from the log of a search to a proof tree, from that to the steps of Definition 21,
//! and those steps written as JSON, read back and verified.

pub(crate) mod forest;
pub(crate) mod json;
pub(crate) mod log;
pub(crate) mod placing;
pub(crate) mod premises;
pub(crate) mod proof;
pub(crate) mod reading;
pub(crate) mod spans;
pub(crate) mod steps;
pub(crate) mod verify;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::algebra::{Answer, Operators, Store, Style, Token, spell};
use crate::grammar::{Citation, Definition};
use crate::input::Input;
use proof::{NodeId, Proof};

/// What the values and derivations from one run share.
pub(crate) struct Context {
    pub definition: Arc<Definition>,
    pub operators: Arc<Operators>,
    pub store: Store,
    /// Those of each value, if they were asked for.
    pub spans: Vec<spans::Spans>,
    /// It is empty if an expression was evaluated.
    pub input: Input,
    /// [`Limits::max_depth`](crate::Limits::max_depth).
    pub max_depth: usize,
}

/// A formal derivation of an input, from the pair of the start answer and one value.
#[derive(Clone)]
pub struct Derivation {
    pub(crate) context: Arc<Context>,
    pub(crate) proof: Proof,
    pub(crate) value: Answer,
}

impl Derivation {
    /// The value that it derives the input with.
    pub fn value(&self) -> &Answer {
        &self.value
    }

    /// Its configurations, from the start pair to the input. Each is made when it is asked for.
    ///
    /// They were all found to be within the run's limits, unless that run was
    /// [`Grammar::prove`](crate::Grammar::prove). Then they end before the first that is not.
    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        let mut steps = self.flatten();
        std::iter::from_fn(move || steps.next().ok().flatten())
    }

    pub(crate) fn flatten(&self) -> steps::Steps<'_> {
        let Context { definition, operators, store, .. } = &*self.context;
        steps::Steps::new(definition, operators, store, &self.proof)
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivation").field("value", &self.value).finish_non_exhaustive()
    }
}

/// Why a configuration follows from the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reason {
    /// 1 or 4.
    pub axiom: u8,
    pub rules: Vec<Citation>,
    pub inverted: bool,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Axiom {}", self.axiom)?;
        if self.axiom == 1 {
            write!(f, ", {}", list_rules(&self.rules))?;
        }
        f.write_str(if self.inverted { ", inverted" } else { "" })
    }
}

/// What Axiom 1 was applied with: `terminals`, or a list such as `rules 3 @While 4, token Name`.
pub(crate) fn list_rules(rules: &[Citation]) -> String {
    let is_token = |rule: &Citation| rule.token().is_some();
    let groups = rules.chunk_by(|a, b| is_token(a) == is_token(b)).map(|group| {
        let heading = if is_token(&group[0]) { "token" } else { "rule" };
        let cited: Vec<String> = group.iter().map(Citation::to_string).collect();
        format!("{heading}{} {}", if group.len() > 1 { "s" } else { "" }, cited.join(" "))
    });
    if rules.is_empty() { "terminals".to_owned() } else { Vec::from_iter(groups).join(", ") }
}

/// One configuration of a [`Derivation`], and how it was reached. It displays in the thesis's spelling.
#[derive(Clone)]
pub struct Step {
    pub(crate) term: Vec<Token>,
    pub(crate) operators: Arc<Operators>,
    /// `None` for the start pair.
    pub(crate) reason: Option<Reason>,
    /// The part of `term` that the step wrote.
    pub(crate) rewritten: Range<usize>,
    /// The part of the configuration before that it wrote over, if that was asked for.
    pub(crate) replaced: Option<Range<usize>>,
    /// How many inverses it was made under.
    pub(crate) depth: usize,
    /// The pair or query that it rewrote.
    pub(crate) node: NodeId,
}

impl Step {
    /// The configuration in the quoted spelling, which can be read back.
    pub fn to_quoted(&self) -> String {
        spell(&self.term, &self.operators, Style::QUOTED)
    }

    /// The axiom of Definition 21 that rewrote something, 1 or 4. The start pair has none.
    pub fn axiom(&self) -> Option<u8> {
        self.reason.as_ref().map(|reason| reason.axiom)
    }

    /// The rules that were applied: one for each operator in the pair's left component.
    pub fn rules(&self) -> &[Citation] {
        self.reason.as_ref().map_or(&[], |reason| &reason.rules)
    }

    /// Whether the step ran backwards, under an odd number of inverses.
    pub fn is_inverted(&self) -> bool {
        self.reason.as_ref().is_some_and(|reason| reason.inverted)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell(&self.term, &self.operators, Style::PLAIN))
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step")
            .field("text", &self.to_quoted())
            .field("reason", &self.reason)
            .finish()
    }
}
