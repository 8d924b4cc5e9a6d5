//! Names that an environment does not have, where that is run as a grammar.
//!
//! Such an answer reads a name a character at a time. So an unknown name fails somewhere in its
//! middle, as a syntax error would. The lexer knows where it begins, and the chart whether the
//! environment generates it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::judge::{Goal, Judge};
use crate::algebra::{Atom, Operator, Token, Value};
use crate::engine::{Expected, Findings, LONGEST_WORD, Obstacle, Stop, Suspect};
use crate::grammar::RuleId;
use crate::grammar::lexicon::Spelling;
use crate::grammar::plan::Origin;
use crate::grammar::rule::{Part, for_each_part, variables};

/// The tokens of an environment that are looked at for its operators.
const MAX_LOOKED_AT: usize = 4096;
/// The environments at one position that are asked for a word.
const MAX_ASKED: usize = 8;

/// A token that a pair of computed syntax does not generate.
pub(super) struct Unknown {
    pub rule: RuleId,
    pub origin: Origin,
    pub left: Value,
}

/// The token that the lexer reads at some place.
#[derive(Clone, Copy)]
pub(super) struct Lexed {
    pub operator: Operator,
    pub is_fixed: bool,
    pub text: Value,
}

impl Judge<'_> {
    /// The token that the flat `text` starts with.
    pub(super) fn lex(&mut self, text: Value) -> Option<Lexed> {
        let (lexicon, work, (start, end)) =
            (&self.definition.lexicon, &mut self.evaluator.work, text.bounds());
        let atoms = &work.store.atoms()[start as usize..end as usize];
        let (token, length) =
            lexicon.read_token(atoms, &mut work.automata, &mut work.budget).ok()??;
        let (operator, spelling) = &lexicon.tokens[token];
        let is_fixed = matches!(spelling, Spelling::Fixed(_));
        Some(Lexed { operator: *operator, is_fixed, text: Value::slice(start, start + length) })
    }

    /// The word that candidates stop in at `furthest`, or else before, if it is unknown: its start, and the
    /// pair that lacks it. The input ends at `end`.
    pub(super) fn unknown_word(
        &mut self,
        findings: &BTreeMap<u32, Findings>,
        furthest: u32,
        end: u32,
    ) -> Option<(u32, Unknown)> {
        let start = self.word_start(findings.get(&furthest)?, furthest, end);
        let mut lacking = |at| Some((at, self.lacking(findings.get(&at)?, Value::slice(at, end))?));
        start.and_then(&mut lacking).or_else(|| lacking(furthest))
    }

    /// Where the word begins that candidates were spelling out at `at`, if they were.
    fn word_start(&mut self, findings: &Findings, at: u32, end: u32) -> Option<u32> {
        let wants_letter =
            findings.text.expected.keys().any(|it| matches!(it, Expected::Terminal(_)));
        let looked_ahead = |it: &Suspect| matches!(it.stop, Stop::Obstacle(Obstacle::Lookahead(_)));
        if !wants_letter && !findings.suspects.iter().any(looked_ahead) {
            return None;
        }
        let starts = findings.text.open.keys().map(|&(_, start)| start);
        let reaches = |&start: &u32| {
            let word = self.lex(Value::slice(start, end));
            word.is_some_and(|word| !word.is_fixed && start + word.text.len() >= at)
        };
        starts.filter(|start| at - start <= LONGEST_WORD).filter(reaches).min()
    }

    /// The outermost pair that should have generated the word which `following` starts with.
    fn lacking(&mut self, findings: &Findings, following: Value) -> Option<Unknown> {
        let word = self.lex(following).filter(|word| !word.is_fixed)?.text;
        let store = &self.evaluator.work.store;
        let first_wanted = |expected: &Expected| match *expected {
            Expected::Terminal(terminal) => Some(terminal),
            Expected::Literal(text) => store.atoms_of(text).next().and_then(Atom::terminal),
            _ => None,
        };
        // What is computed may just as well be indentation.
        if findings.text.expected.keys().filter_map(first_wanted).any(char::is_whitespace) {
            return None;
        }
        let readers = findings.readers.iter().rev();
        let mut all = Vec::from_iter(readers.filter_map(|reader| self.as_environment(reader)));
        let (outermost, after) =
            (all.first()?.left, Value::slice(word.bounds().1, following.bounds().1));
        let mut lacks = |meta, input, following| {
            self.ask(Goal { meta, input, following }).is_ok_and(|values| values.is_empty())
        };
        // A word that another of them generates is known.
        let is_unknown = lacks(outermost, Value::EMPTY, following)
            && all.iter().take(MAX_ASKED).all(|other| lacks(other.left, word, after));
        is_unknown.then(|| all.swap_remove(0))
    }

    /// The pair of `reader`, if its syntax is computed and has no tokens.
    fn as_environment(&self, reader: &Suspect) -> Option<Unknown> {
        let (Stop::Pair(pair, origin @ Origin::Element(element)), Some(rule)) =
            (&reader.stop, reader.rule)
        else {
            return None;
        };
        let (written, _) = self.definition.rules[rule].elements().get(*element)?.sides();
        let is_made = |operator| self.definition.written_operator(operator) != operator;
        if variables(written).is_empty() || written.iter().filter_map(Part::operator).any(is_made) {
            return None;
        }
        let (mut pending, mut count) = (Vec::new(), 0);
        _ = self.evaluator.work.store.walk(pair.left, |token| {
            if let Token::Constant(operator) | Token::Operator(operator) = token {
                pending.push(operator);
            }
            count += 1;
            if count < MAX_LOOKED_AT { Ok(()) } else { Err(()) }
        });
        let mut seen = FxHashSet::default();
        while let Some(operator) = pending.pop() {
            let rules =
                self.definition.rules_of(operator).iter().filter(|&&rule| seen.insert(rule));
            for rule in rules.map(|&rule| &self.definition.rules[rule]) {
                if rule.is_token() {
                    return None;
                }
                for element in rule.elements() {
                    for_each_part(element.sides().0, &mut |part| pending.extend(part.operator()));
                }
            }
        }
        Some(Unknown { rule, origin: *origin, left: pair.left })
    }
}
