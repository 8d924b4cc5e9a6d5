//! One step of Definition 21.
//!
//! Axioms 1 and 4 rewrite a *redex*, a pair or a query. Axiom 2 lets that happen anywhere, and
//! Axiom 3 turns it round under each inverse. So one of the two configurations holds a redex, under
//! an even number of inverses if it is the first, and the other holds what the redex becomes.

use std::ops::Range;

use super::{Annotation, Finding, Stop, Verifier};
use crate::algebra::{Token, term};
use crate::derivation::Reason;
use crate::grammar::{Citation, RuleId};
use crate::limits::Limit;
use crate::sorting::Order;

/// Why a redex does not give what is in its place, after the size of the two. The smallest is
/// likeliest to be what the writer meant, since every redex around it has changed as well.
type Objection = Option<(usize, String)>;

/// A way in which a step follows.
pub(super) struct Rewrite<'t> {
    /// The configuration that has the redex, and where.
    pub holder: &'t [Token],
    pub range: Range<usize>,
    pub result: &'t [Token],
    pub rules: Vec<RuleId>,
    pub inverted: bool,
}

/// The operand of `term` in which an item starts at `at`, or else all of `term`.
pub(super) fn operand_around(term: &[Token], at: usize) -> Range<usize> {
    let mut depth = 0usize;
    let begins_it = |token: &Token| {
        let is_it = depth == 0 && (token.opens() || *token == Token::Next);
        depth += usize::from(*token == Token::Close);
        depth = depth.saturating_sub(usize::from(token.opens()));
        is_it
    };
    term[..at].iter().rposition(begins_it).map_or(0, |mark| mark + 1)..term::operand_end(term, at)
}

fn axiom_for(redex: &[Token]) -> u8 {
    if redex[0] == Token::Pair { 1 } else { 4 }
}

impl Verifier<'_> {
    pub(super) fn check_step(
        &mut self,
        before: &[Token],
        after: &[Token],
        annotation: &Annotation,
    ) -> Result<(), Stop> {
        if let Some(rewrite) = self.justify(before, after, annotation, &mut None)? {
            let other = if rewrite.inverted { before } else { after };
            return self.follow(rewrite, other, annotation.rules.as_deref());
        }
        let mut objection = None;
        let why = match self.justify(before, after, &Annotation::default(), &mut objection)? {
            Some(Rewrite { holder, range, rules, inverted, .. }) => {
                let rules = rules.iter().map(|&rule| self.definition.cite_formally(rule)).collect();
                let reason = Reason { axiom: axiom_for(&holder[range]), rules, inverted };
                format!("its annotation is false; it follows by {reason}")
            }
            None if before == after => "it repeats the configuration before it".to_owned(),
            None => objection.map_or_else(
                || "rewriting one pair or query does not make this change".to_owned(),
                |(_, why)| why,
            ),
        };
        Err(Stop::Fault(
            why,
            vec![format!("   {}", self.show(before)), format!("=> {}", self.show(after))],
        ))
    }

    /// Notes `rewrite` in its parse, with any other pair of that parse that could have given `other`.
    fn follow<'t>(
        &mut self,
        rewrite: Rewrite<'t>,
        other: &'t [Token],
        claimed: Option<&[Citation]>,
    ) -> Result<(), Stop> {
        let Rewrite { holder, inverted, .. } = rewrite;
        if !self.looks_ahead {
            return Ok(());
        }
        if holder[rewrite.range.start] == Token::Query {
            return self.follow_query(&rewrite);
        }
        let (found, mut rewrites) = (rewrite.range.start, vec![rewrite]);
        let operand = operand_around(holder, found);
        for Redex { range, is_local } in redexes(holder, other, inverted) {
            if !is_local || range.start == found || holder[range.start] != Token::Pair {
                continue;
            }
            self.draw(holder.len())?;
            if operand_around(holder, range.start) == operand
                && let Some(result) = between(other, &holder[..range.start], &holder[range.end..])
                && let Ok(rules) = self.axiom_1(&holder[range.clone()], result, claimed, None)?
            {
                rewrites.push(Rewrite { holder, range, result, rules, inverted });
            }
        }
        rewrites.order_by_key(|rewrite| rewrite.range.start);
        self.follow_pair(&rewrites, claimed)
    }

    /// A way to make the step that agrees with `annotation`. Failing that, `objection` may say why not.
    fn justify<'t>(
        &mut self,
        before: &'t [Token],
        after: &'t [Token],
        annotation: &Annotation,
        objection: &mut Objection,
    ) -> Result<Option<Rewrite<'t>>, Limit> {
        for (inverted, holder, other) in [(false, before, after), (true, after, before)] {
            if annotation.inverted == Some(!inverted) {
                continue;
            }
            for Redex { range, .. } in redexes(holder, other, inverted) {
                self.draw(holder.len())?;
                let redex = &holder[range.clone()];
                let axiom = axiom_for(redex);
                if annotation.axiom.is_some_and(|claimed| claimed != u64::from(axiom)) {
                    continue;
                }
                for result in results(holder, &range, other) {
                    let (claimed, size) = (annotation.rules.as_deref(), redex.len() + result.len());
                    let rules = match axiom {
                        1 => self.axiom_1(redex, result, claimed, None)?,
                        _ => self.axiom_4(redex, result),
                    };
                    match rules {
                        Ok(rules) if claimed.is_none_or(|claimed| claimed.len() == rules.len()) => {
                            return Ok(Some(Rewrite { holder, range, result, rules, inverted }));
                        }
                        Err(why) if objection.as_ref().is_none_or(|(least, _)| size < *least) => {
                            *objection = Some((size, why));
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(None)
    }

    /// Whether `query` is `(a ? !(<a, result>))`.
    fn axiom_4(&self, query: &[Token], result: &[Token]) -> Finding {
        let (meta, input) = term::operands(query);
        let wanted =
            [&[Token::Inverse][..], &term::binary(Token::Pair, meta, result), &[Token::Close]]
                .concat();
        if input == wanted && term::is_answer(meta) && term::is_answer(result) {
            return Ok(Vec::new());
        }
        let (query, result) = (self.show(query), self.show(result));
        Err(format!("Axiom 4 takes (a ? !(<a, v>)) to v, and does not take {query} to {result}"))
    }
}

struct Redex {
    range: Range<usize>,
    /// Whether all that differs between the two configurations lies within it.
    is_local: bool,
}

/// The pairs and queries of `holder`, under inverses of the right parity, whose rewriting could
/// give `other`.
fn redexes(holder: &[Token], other: &[Token], inverted: bool) -> Vec<Redex> {
    let same_before = holder.iter().zip(other).take_while(|(a, b)| a == b).count();
    let same_after =
        holder.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    let (mut found, mut open, mut depth, mut pairs) = (Vec::new(), Vec::new(), 0, 0);
    for (index, &token) in holder.iter().enumerate() {
        if token.opens() {
            open.push((index, pairs));
            depth += usize::from(token == Token::Inverse);
            pairs += usize::from(token == Token::Pair);
        } else if token == Token::Close
            && let Some((start, pairs_before)) = open.pop()
        {
            depth -= usize::from(holder[start] == Token::Inverse);
            let (is_redex, end) = (matches!(holder[start], Token::Pair | Token::Query), index + 1);
            // The change lies within the redex, unless an inverse around it is cancelled as well.
            let is_local = start <= same_before && holder.len() - end <= same_after;
            if is_redex
                && pairs - pairs_before <= 1
                && (depth % 2 == 1) == inverted
                && (is_local || depth > 0)
            {
                found.push(Redex { range: start..end, is_local });
            }
        }
    }
    found.order_by_key(|redex| (!redex.is_local, redex.range.start.abs_diff(same_before)));
    found
}

/// What the redex at `range` of `holder` could have become, for the whole to equal `other`.
fn results<'a>(holder: &[Token], range: &Range<usize>, other: &'a [Token]) -> Vec<&'a [Token]> {
    let (before, after) = (&holder[..range.start], &holder[range.end..]);
    if let Some(result) = between(other, before, after) {
        return vec![result];
    }
    // Where it became an answer, the inverses around it may be gone.
    let hole = Token::Unknown(0);
    let context = term::normal_form(&[before, &[hole], after].concat());
    let at = context.iter().position(|&token| token == hole).unwrap_or_default();
    let answer =
        between(other, &context[..at], &context[at + 1..]).filter(|result| term::is_answer(result));
    let nothing = (term::normal_form(&[before, after].concat()) == other).then_some(&[][..]);
    answer.into_iter().chain(nothing).collect()
}

/// What `term` has between `before` and `after`, if that is whole items.
fn between<'a>(term: &'a [Token], before: &[Token], after: &[Token]) -> Option<&'a [Token]> {
    term.strip_prefix(before)?.strip_suffix(after).filter(|middle| is_term(middle))
}

/// Whether `tokens` are whole items.
fn is_term(tokens: &[Token]) -> bool {
    let closed = [tokens, &[Token::Close]].concat();
    term::operand_end(&closed, 0) == tokens.len()
}
