//! One node of a flat proof: that it follows from its children.
//!
//! It is terminals or a concatenation (Definition 19), or else an instance of a rule (Axiom 1), in
//! which each query has the value that a child proves for it (Axiom 4).

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use super::rows::{Name, NodeRow};
use super::{Checker, Stop, fault};
use crate::algebra::{Operator, Token, abridge, quote};
use crate::derivation::verify::WIDTH;
use crate::derivation::verify::guards::is_guarded;
use crate::derivation::verify::lexer::Text;
use crate::derivation::verify::terms::{Finger, Matching, Term};
use crate::grammar::rule::{Element, Expression, Kind, Part, has_wildcard};
use crate::grammar::{Rule, RuleId};
use crate::limits::Limit;

/// A node that has passed.
#[derive(Clone)]
pub(super) struct Node {
    pub answer: Term,
    pub value: Term,
    /// The text that its span counts in, unless that is the input.
    pub within: Option<Term>,
    pub span: Range<u64>,
    /// What it derives. It is kept only under a query, since the input is compared on the spot.
    text: Term,
    /// Of the derivation that it stands for.
    pub steps: usize,
    pub is_used: bool,
    /// Where it is in the file.
    pub offset: usize,
}

/// The node in hand. Its span ends, and its text and steps count, as far as it has been checked.
struct Progress<'r> {
    node: Node,
    variables: Vec<Term>,
    /// Where its span has ended before and after each element, if its rule has guards.
    places: Vec<u64>,
    /// Those that are not accounted for yet.
    children: &'r [usize],
}

impl Checker<'_, '_> {
    pub(super) fn read_node(&mut self, row: NodeRow) -> Result<(), Stop> {
        let [start, end] = row.span;
        let within = row.within.map(|text| self.term(text, "in")).transpose()?;
        let len = within.map_or(self.input.len() as u64, |text| self.terms.len(text));
        if start > end || end > len {
            return fault(format!("its span {start}..{end} is not within its text, 0..{len}"));
        }
        let node = Node {
            answer: self.term(row.answer, "answer")?,
            value: self.term(row.value, "value")?,
            within,
            span: start..start,
            text: Term::EMPTY,
            steps: 1,
            is_used: false,
            offset: self.verifier.span.start,
        };
        let mut progress =
            Progress { node, variables: Vec::new(), places: Vec::new(), children: &row.children };
        match row.rule {
            Some(cited) => {
                let (id, definition) = (self.rule(cited)?, Arc::clone(&self.verifier.definition));
                let rule = &definition.rules[id];
                progress.variables = self.bind(rule, &row.variables)?;
                self.check_rule(rule, &mut progress)?;
                self.check_guards(id, rule, &progress)?;
            }
            None if !row.variables.is_empty() => return fault("it has variables, but no rule"),
            None if row.children.is_empty() => self.check_terminals(&mut progress)?,
            None => self.check_concatenation(&mut progress)?,
        }
        let Progress { node, children, .. } = progress;
        if let Some(extra) = children.first() {
            return fault(format!("its rule has no pair or query left for the child {extra}"));
        }
        if node.span.end != end {
            return fault(format!("its span is {start}..{end}, but it derives {:?}", node.span));
        }
        self.nodes.push(node);
        Ok(())
    }

    fn check_terminals(&mut self, progress: &mut Progress) -> Result<(), Stop> {
        let Node { answer, value, .. } = progress.node;
        if !self.terms.is_text(answer) {
            return fault(format!(
                "its answer {} needs a rule, and it has none",
                self.show(answer)
            ));
        }
        self.expect(value, answer, || "its value".into(), "its terminals are")?;
        self.read(answer, progress)
    }

    fn check_concatenation(&mut self, progress: &mut Progress) -> Result<(), Stop> {
        let (mut answer, mut value) = (Term::EMPTY, Term::EMPTY);
        while !progress.children.is_empty() {
            let (_, child) = self.next_pair(progress)?;
            answer = self.terms.concat(answer, child.answer)?;
            value = self.terms.concat(value, child.value)?;
            // All the parts are rewritten in one step.
            progress.node.steps -= 1;
        }
        self.expect(progress.node.answer, answer, || "its answer".into(), "its children make")?;
        self.expect(progress.node.value, value, || "its value".into(), "its children make")
    }

    /// The terms of the variables of `rule`, each of which is in its types.
    fn bind(&mut self, rule: &Rule, given: &[(Name, usize)]) -> Result<Vec<Term>, Stop> {
        let mut terms = Vec::with_capacity(given.len());
        for (place, variable) in rule.variables.iter().enumerate() {
            let is_it = |(Name(name), _): &&(Name, usize)| *name == variable.name;
            let in_place = given.get(place).filter(is_it);
            self.draw(if in_place.is_some() { 1 } else { given.len() })?;
            let Some(&(_, index)) = in_place.or_else(|| given.iter().find(is_it)) else {
                return fault(format!("it gives no term for its rule's &{}", variable.name));
            };
            let term = self.term(index, &variable.name)?;
            for &id in &variable.types {
                let (of, held) = (&*self.verifier.definition.types[id], self.memory());
                let (budget, held) = (&mut self.verifier.budget, held - self.members.memory());
                if !self.members.contains((id, of), term, &self.terms, budget, held)? {
                    let (name, term) = (&variable.name, self.show(term));
                    return fault(format!("&{name} is {term}, which is not in {}", of.name));
                }
            }
            terms.push(term);
        }
        if given.len() > terms.len() {
            let (given, wanted) = (given.len(), terms.len());
            return fault(format!("it gives {given} variables, and its rule has {wanted}"));
        }
        Ok(terms)
    }

    fn check_rule(&mut self, rule: &Rule, progress: &mut Progress) -> Result<(), Stop> {
        let Some(body) = &rule.body else { return fault("its rule generates nothing") };
        let head = self.apply(rule.operator, &rule.arguments, progress)?;
        self.expect(progress.node.answer, head, || "its answer".into(), "its rule is for")?;
        for condition in &rule.conditions {
            let subject = progress.variables[condition.variable];
            let is_broken = if has_wildcard(&condition.other) {
                let (variables, budget) = (&progress.variables, &mut self.verifier.budget);
                Matching { terms: &self.terms, variables, budget }
                    .matches(&condition.other, subject)?
            } else {
                let other = self.evaluate(&condition.other, progress)?;
                self.terms.equal(subject, other)
            };
            if is_broken {
                let failure = self.verifier.failure(rule, condition, &self.show(subject));
                return fault(format!("the {failure}"));
            }
        }
        if !rule.exclusions.is_empty() {
            if self.terms.size(head) > (self.verifier.max_tokens() / 4) as u64 {
                return Err(Limit::Memory.into());
            }
            let application = Vec::from_iter(self.terms.tokens(head));
            if let Some(cause) = self.verifier.broken_exclusion(rule, &application)? {
                return fault(cause);
            }
        }
        for element in body {
            progress.places.extend(is_guarded(rule).then_some(progress.node.span.end));
            match element {
                Element::Text(part) => {
                    let text = self.evaluate(std::slice::from_ref(part), progress)?;
                    self.read(text, progress)?;
                }
                Element::Pair { left, right, .. } => {
                    let answer = self.evaluate(left, progress)?;
                    let (index, child) = self.next_pair(progress)?;
                    let value = self.evaluate(right, progress)?;
                    let of_child = |field| move || format!("the {field} of its child {index}");
                    self.expect(child.answer, answer, of_child("answer"), "its rule runs")?;
                    self.expect(child.value, value, of_child("value"), "its rule wants")?;
                }
            }
        }
        progress.places.extend(is_guarded(rule).then_some(progress.node.span.end));
        let value = self.evaluate(&rule.value, progress)?;
        self.expect(progress.node.value, value, || "its value".into(), "its rule gives")
    }

    /// Checks a token or the lookaheads against the text that the node says it stands in. Its parents
    /// show that it does.
    fn check_guards(&mut self, id: RuleId, rule: &Rule, progress: &Progress) -> Result<(), Stop> {
        if !is_guarded(rule) {
            return Ok(());
        }
        let finger = match self.fingers.entry(progress.node.within) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Finger::on(match progress.node.within {
                Some(text) => text,
                None => self.terms.text(&String::from_iter(&self.input))?,
            })),
        };
        let text = &mut Text { terms: &self.terms, finger };
        match self.verifier.broken_guard(rule, &progress.variables, &progress.places, text)? {
            Some(cause) => fault(self.verifier.inapplicable(id, &cause)),
            None => Ok(()),
        }
    }

    /// What `expression` comes to. Each of its queries takes the next child, innermost first.
    fn evaluate(&mut self, expression: &[Part], progress: &mut Progress) -> Result<Term, Stop> {
        let mut whole = Term::EMPTY;
        for part in expression {
            self.draw(1)?;
            let term = match &part.kind {
                Kind::Terminals(text) => match self.literals.get(text.as_str()) {
                    Some(&term) => term,
                    None => *self.literals.entry(text.clone()).or_insert(self.terms.text(text)?),
                },
                Kind::Variable(variable) => progress.variables[*variable],
                Kind::Wildcard => unreachable!("a wildcard is only matched against"),
                Kind::Operator(operator, arguments) => {
                    self.apply(*operator, arguments, progress)?
                }
                Kind::Query { meta, input, .. } => {
                    let answer = self.evaluate(meta, progress)?;
                    let text = self.evaluate(input, progress)?;
                    self.next_query(answer, text, progress)?
                }
            };
            whole = self.terms.concat(whole, term)?;
        }
        Ok(whole)
    }

    fn apply(
        &mut self,
        operator: Operator,
        arguments: &[Expression],
        progress: &mut Progress,
    ) -> Result<Term, Stop> {
        let arguments = arguments.iter().map(|argument| self.evaluate(argument, progress));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        Ok(self.terms.apply(operator, &arguments))
    }

    /// Takes `text` to come next in what the node derives.
    fn read(&mut self, text: Term, progress: &mut Progress) -> Result<(), Stop> {
        let (node, len) = (&mut progress.node, self.terms.len(text));
        if node.within.is_some() {
            node.text = self.terms.concat(node.text, text)?;
        } else {
            let at = node.span.end as usize;
            let there = &self.input[at..][..len.min((self.input.len() - at) as u64) as usize];
            if !self.terms.tokens(text).eq(there.iter().copied().map(Token::Terminal)) {
                let there = abridge(&quote(&String::from_iter(there.iter().take(WIDTH))), WIDTH);
                let text = self.show(text);
                return fault(format!("it derives {text} at {at}, where the input has {there}"));
            }
            self.draw(len as usize)?;
        }
        node.span.end += len;
        Ok(())
    }

    fn next_child(&mut self, progress: &mut Progress) -> Result<(usize, Node), Stop> {
        self.draw(1)?;
        let Some(&index) = progress.children.split_off_first() else {
            return fault("it has fewer children than its rule has pairs and queries");
        };
        let Some(child) = self.nodes.get_mut(index) else {
            return fault(format!("its child {index} does not come before it"));
        };
        child.is_used = true;
        progress.node.steps = progress.node.steps.saturating_add(child.steps);
        Ok((index, child.clone()))
    }

    /// The next child, whose text has to come next in what the node derives.
    fn next_pair(&mut self, progress: &mut Progress) -> Result<(usize, Node), Stop> {
        let (index, child) = self.next_child(progress)?;
        self.expect_place(index, &child, progress.node.within, progress.node.span.end)?;
        progress.node.text = self.terms.concat(progress.node.text, child.text)?;
        progress.node.span.end = child.span.end;
        Ok((index, child))
    }

    /// The value of `(answer ? text)`, which the next child has to prove.
    fn next_query(
        &mut self,
        answer: Term,
        text: Term,
        progress: &mut Progress,
    ) -> Result<Term, Stop> {
        let (index, child) = self.next_child(progress)?;
        let of_child = |field| move || format!("the {field} of its child {index}");
        self.expect(child.answer, answer, of_child("answer"), "its query runs")?;
        self.expect_place(index, &child, Some(text), 0)?;
        self.expect(child.text, text, of_child("text"), "its query reads")?;
        self.fingers.remove(&child.within);
        // Axiom 4 takes a step of its own.
        progress.node.steps = progress.node.steps.saturating_add(1);
        Ok(child.value)
    }

    /// Makes sure that `child` starts at `start`, `within` a query's text or else the input.
    fn expect_place(
        &self,
        index: usize,
        child: &Node,
        within: Option<Term>,
        start: u64,
    ) -> Result<(), Stop> {
        let is_same_text = match (child.within, within) {
            (Some(found), Some(wanted)) => self.terms.equal(found, wanted),
            (found, wanted) => found == wanted,
        };
        if !is_same_text {
            let name = |text: Option<Term>| text.map_or("the input".into(), |text| self.show(text));
            let (found, wanted) = (name(child.within), name(within));
            return fault(format!("its child {index} reads in {found}, and not in {wanted}"));
        }
        if child.span.start != start {
            let found = child.span.start;
            return fault(format!("its child {index} starts at {found}, and not at {start}"));
        }
        Ok(())
    }
}
