//! How the rounds of a group are counted: by a line of stages, each of which is an operator.
//!
//! ```text
//! <S, #> -> 'a'{1,2} 'b'{&n}                                                         before
//! <S, #> -> <A1, #> <B[&n], #>
//! <A1, #> -> 'a' <A2, #>       <A2, #> -> #       <A2, #> -> 'a'
//! &n : &ZERO; <B[&n], #> -> #      &n : &MORE; <B[&n], #> -> <Less[&n], &m> 'b' <B[&m], #>
//! ```
//!
//! A small count is written out, since the engine makes an automaton of such rules. A large one is
//! counted down as a variable is, so its size costs nothing.

use super::{Count, blank, lone, unwritten};
use crate::algebra::Operator;
use crate::diagnostic::Span;
use crate::grammar::rule::{Element, Expression, Kind, Rule};

/// The most rounds that are written out.
const MAX_WRITTEN_OUT: u64 = 64;

/// The numerals that are zero, and the others.
pub(super) const NUMERALS: [&str; 2] = ["0+", "0*[1-9][0-9]*"];

#[derive(Clone)]
pub(super) enum Rounds {
    Zero,
    One,
    Any,
    /// As many as this numeral says.
    Counted(Expression),
}

#[derive(Clone)]
pub(super) struct Stage {
    pub rounds: Rounds,
    /// Whether the group may end before any round of this stage.
    pub may_end: bool,
}

/// At least one. If the rounds are separated, the first has a stage to itself.
pub(super) fn stages(count: &Count, is_separated: bool, span: &Span) -> Vec<Stage> {
    let stage = |rounds, may_end| Stage { rounds, may_end };
    let several = |count: u64, may_end| match count {
        ..=MAX_WRITTEN_OUT => vec![stage(Rounds::One, may_end); count as usize],
        _ => vec![stage(Rounds::Counted(lone(Kind::Terminals(count.to_string()), span)), may_end)],
    };
    match *count {
        Count::Variable(variable, ref span) => {
            vec![stage(Rounds::Counted(lone(Kind::Variable(variable), span)), false)]
        }
        Count::Between(_, Some(0)) => vec![stage(Rounds::Zero, true)],
        Count::Between(0, None) if is_separated => {
            vec![stage(Rounds::One, true), stage(Rounds::Any, true)]
        }
        Count::Between(least, None) => {
            [several(least, false), vec![stage(Rounds::Any, true)]].concat()
        }
        Count::Between(least, Some(most)) => {
            [several(least, false), several(most - least, true)].concat()
        }
    }
}

/// The rules by which `<less[n], n - 1>` holds for each numeral that is not zero. It keeps its length.
pub(super) fn decrement(less: Operator, written: &Rule, span: &Span) -> Vec<Rule> {
    let rule = |digit: u8| {
        let mut variables = Vec::new();
        let mut variable = |name| lone(Kind::Variable(unwritten(name, span, &mut variables)), span);
        let ending = |front: &Expression, digit: u8| {
            [front.clone(), lone(Kind::Terminals(digit.to_string()), span)].concat()
        };
        let tens = variable("tens");
        let mut rule = blank(written, less, vec![ending(&tens, digit)]);
        if let Some(lower) = digit.checked_sub(1) {
            rule.value = ending(&tens, lower);
        } else {
            let (left, right) = (lone(Kind::Operator(less, vec![tens]), span), variable("fewer"));
            rule.value = ending(&right, 9);
            rule.body = Some(vec![Element::pair(left, right, span)]);
        }
        Rule { variables, ..rule }
    };
    (0..10).map(rule).collect()
}
