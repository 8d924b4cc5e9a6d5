//! Axiom 1: whether a pair and a configuration are the two sides of a bound rule.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;

use super::breach::{Bindings, Setting};
use super::parses::Scene;
use super::{Finding, Verifier, agrees};
use crate::algebra::{Atom, Token, term};
use crate::grammar::rule::{Exclusion, Rule, open_term};
use crate::grammar::types::TypeId;
use crate::grammar::{Citation, RuleId};
use crate::limits::Limit;

/// The head's left component, the body and the value: of a rule, or of what it is matched with.
type Sides<'a> = [&'a [Token]; 3];

/// How much of the body and of the value some rules account for.
type Progress = (usize, usize);

/// A variable that could have taken more or less.
struct Choice {
    side: usize,
    /// Its place in the rule's side, and where its value starts.
    place: (usize, usize),
    /// Where the value could also end.
    ends: Vec<usize>,
    /// How many variables were bound before it.
    bound: usize,
}

impl Verifier<'_> {
    /// The rules, one for each operator on the left of `pair`, whose concatenation (Definition 19)
    /// has an instance that rewrites `pair` to `body`. Only the `claimed` ones are tried. Tokens and
    /// lookaheads are checked only if there is a `scene`.
    pub(super) fn axiom_1(
        &mut self,
        pair: &[Token],
        body: &[Token],
        claimed: Option<&[Citation]>,
        mut scene: Option<&mut Scene>,
    ) -> Result<Finding, Limit> {
        let definition = Arc::clone(&self.definition);
        let (left, right) = term::operands(pair);
        let value = match right {
            [Token::Inverse, inner @ .., _] if term::item_end(right, 0) == right.len() => inner,
            _ if term::is_answer(right) => right,
            _ => {
                let why =
                    format!("a rule needs the value {} to be all under `!`", self.show(right));
                return Ok(Err(why));
            }
        };
        if !term::is_answer(left) {
            let left = self.show(left);
            return Ok(Err(format!(
                "the queries in {left} must be evaluated before a rule applies"
            )));
        }
        // Each way to account for the atoms so far, with the last of its rules in `used`.
        let mut ways: IndexMap<Progress, Option<usize>> = IndexMap::from([((0, 0), None)]);
        let mut used: Vec<(RuleId, Option<usize>)> = Vec::new();
        let (mut start, mut operators, mut near_miss) = (0, 0, None);
        while let Some(&token) = left.get(start) {
            let atom = &left[start..term::item_end(left, start)];
            start += atom.len();
            let mut next = IndexMap::new();
            for (&(in_body, in_value), &last) in &ways {
                self.budget.draw(1, (used.len() + ways.len()) * 64)?;
                let (Token::Constant(operator) | Token::Operator(operator)) = token else {
                    if body.get(in_body) == Some(&token) && value.get(in_value) == Some(&token) {
                        next.insert((in_body + 1, in_value + 1), last);
                    }
                    continue;
                };
                let is_claimed = |&&rule: &&RuleId| {
                    claimed.is_none_or(|claimed| {
                        claimed
                            .get(operators)
                            .is_some_and(|it| agrees(it, &definition.cite_formally(rule)))
                    })
                };
                for &rule in definition.rules_of(operator).iter().filter(is_claimed) {
                    let subject = [atom, &body[in_body..], &value[in_value..]];
                    let setting =
                        scene.as_deref_mut().map(|scene| Setting { scene, start: in_body });
                    let (written, mut breach) = (&definition.rules[rule], None);
                    let mut found = self.instances(
                        written,
                        subject,
                        start == left.len(),
                        setting,
                        &mut breach,
                    )?;
                    if !found.is_empty()
                        && let Some(exclusion) = self.broken_exclusion(written, atom)?
                    {
                        (found, breach) = (Vec::new(), Some(exclusion));
                    }
                    near_miss = breach.map(|it| self.inapplicable(rule, &it)).or(near_miss);
                    for (more_body, more_value) in found {
                        next.entry((in_body + more_body, in_value + more_value))
                            .or_insert(Some(used.len()));
                        used.push((rule, last));
                    }
                }
            }
            operators += usize::from(!matches!(token, Token::Terminal(_)));
            ways = next;
        }
        let Some(&last) = ways.get(&(body.len(), value.len())) else {
            let unexplained =
                || format!("no rule rewrites {} to {}", self.show(pair), self.show(body));
            return Ok(Err(near_miss.unwrap_or_else(unexplained)));
        };
        let chain = std::iter::successors(last, |&place| used[place].1);
        let mut rules: Vec<RuleId> = chain.map(|place| used[place].0).collect();
        rules.reverse();
        Ok(Ok(rules))
    }

    /// Why `otherwise` keeps `rule` from `application`, if one of its exclusions does.
    pub(super) fn broken_exclusion(
        &mut self,
        rule: &Rule,
        application: &[Token],
    ) -> Result<Option<String>, Limit> {
        for Exclusion { rival, head } in &rule.exclusions {
            // A level of precedence has an operator of its own.
            let own = Token::applying(head.operator, head.arguments.len());
            let subject = [&[own], &application[1..]].concat();
            self.draw(subject.len())?;
            if !self.instances(head, [&subject, &[], &[]], true, None, &mut None)?.is_empty() {
                return Ok(Some(format!("its {}", self.overruled(*rival))));
            }
        }
        Ok(None)
    }

    /// How much of the subject's body and value each instance of a rule takes. If `whole`, it has to take all.
    fn instances(
        &mut self,
        rule: &Rule,
        subject: Sides,
        whole: bool,
        mut setting: Option<Setting>,
        near_miss: &mut Option<String>,
    ) -> Result<Vec<Progress>, Limit> {
        let mut found = Vec::new();
        if rule.body.is_none() {
            return Ok(found);
        }
        let pattern = [rule.head_term(), rule.body_term(), open_term(&rule.value)];
        let mut bindings: Bindings = vec![None; rule.variables.len()];
        let (mut trail, mut choices) = (Vec::new(), Vec::<Choice>::new());
        let (mut side, mut place, mut taken) = (0, (0, 0), [0; 3]);
        loop {
            let (wanted, rest) = (pattern[side].get(place.0), &subject[side][place.1..]);
            let mut goes_on = false;
            match wanted {
                None if rest.is_empty() || (side > 0 && !whole) => {
                    taken[side] = place.1;
                    if side < 2 {
                        (side, place, goes_on) = (side + 1, (0, 0), true);
                    } else if let Some(breach) = self.breach(rule, &bindings, setting.as_mut())? {
                        *near_miss = Some(breach);
                    } else if whole {
                        return Ok(vec![(taken[1], taken[2])]);
                    } else if !found.contains(&(taken[1], taken[2])) {
                        found.push((taken[1], taken[2]));
                    }
                }
                None => {}
                Some(&Token::Unknown(variable)) => match &bindings[variable as usize] {
                    Some(value) => {
                        self.draw(value.len())?;
                        (place, goes_on) =
                            ((place.0 + 1, place.1 + value.len()), rest.starts_with(value));
                    }
                    None => {
                        let is_last =
                            pattern[side].get(place.0 + 1).map_or(whole, |next| next.ends());
                        let ends = self.extents(rule, variable as usize, rest, is_last)?;
                        choices.push(Choice { side, place, ends, bound: trail.len() });
                    }
                },
                Some(token) => {
                    (place, goes_on) = ((place.0 + 1, place.1 + 1), rest.first() == Some(token))
                }
            }
            while !goes_on {
                self.budget.draw(1, choices.len() * subject[side].len() * size_of::<usize>())?;
                let Some(choice) = choices.last_mut() else { return Ok(found) };
                trail.drain(choice.bound..).for_each(|variable: usize| bindings[variable] = None);
                let (Some(len), Token::Unknown(variable)) =
                    (choice.ends.pop(), pattern[choice.side][choice.place.0])
                else {
                    choices.pop();
                    continue;
                };
                let (in_pattern, from) = choice.place;
                bindings[variable as usize] =
                    Some(Cow::Borrowed(&subject[choice.side][from..from + len]));
                trail.push(variable as usize);
                (side, place, goes_on) = (choice.side, (in_pattern + 1, from + len), true);
            }
        }
    }

    /// The lengths of the answers that `rest` starts with, and that `variable` might take.
    fn extents(
        &mut self,
        rule: &Rule,
        variable: usize,
        rest: &[Token],
        longest_only: bool,
    ) -> Result<Vec<usize>, Limit> {
        if let (Some(&of), false) = (rule.variables[variable].types.first(), longest_only) {
            return self.member_lengths(of, rest);
        }
        let mut ends = vec![0];
        let mut end = 0;
        while rest.get(end).is_some_and(|token| !token.ends()) {
            let start = end;
            end = term::item_end(rest, start);
            if !term::is_answer(&rest[start..end]) {
                break;
            }
            if longest_only {
                ends.clear();
            }
            ends.push(end);
        }
        self.draw(end).map(|()| ends)
    }

    /// The lengths of the members of a type that `tokens` start with.
    pub(super) fn member_lengths(
        &mut self,
        of: TypeId,
        tokens: &[Token],
    ) -> Result<Vec<usize>, Limit> {
        let automaton = self.automata.of(of);
        let (mut state, mut lengths) = (automaton.start(), Vec::new());
        for length in 0..=tokens.len() {
            lengths.extend(state.is_final().then_some(length));
            let (Some(&Token::Terminal(terminal)), false) = (tokens.get(length), state.is_dead())
            else {
                break;
            };
            let mut effort = u64::from(length % 16 == 0);
            state = automaton.step(state, Atom(terminal.into()), &mut effort);
            self.budget.draw(effort, 0)?;
        }
        Ok(lengths)
    }
}
