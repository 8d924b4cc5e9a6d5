//! Flat proofs, as `derive --format proof` writes them.
//!
//! A row may refer only to earlier rows, so there is no cycle, and one pass checks them all. Each
//! node that has passed shows that the pair of its answer and value derives some text, and that this
//! text fills its span. The node that starts a parse, a result or a query, shows which text that is.

mod members;
mod node;
mod rows;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::terms::{Finger, Term, Terms};
use super::{Claim, Stop, Subject, Verifier, fault};
use crate::algebra::{Answer, Speller, Style};
use crate::derivation::json::citation;
use crate::grammar::RuleId;
use crate::limits::{Limit, bytes_of};
use members::Members;
use node::Node;
use rows::{Application, Document, ResultRow, Rows, TermRow};

struct Checker<'a, 'v> {
    verifier: &'v mut Verifier<'a>,
    input: Vec<char>,
    terms: Terms,
    /// The term of each row of the table so far.
    rows: Vec<Term>,
    nodes: Vec<Node>,
    members: Members,
    /// The terms of the strings in rules.
    literals: FxHashMap<String, Term>,
    /// One on the input, and on the text of each query under way, from when a guard needs it.
    fingers: FxHashMap<Option<Term>, Finger>,
}

impl<'a> Verifier<'a> {
    pub(super) fn read_proof(&mut self, raw: &'a RawValue) -> Result<(), Stop> {
        let document: Document = self.parse(raw)?;
        self.budget.enforce_limits(document.input.chars().count() * size_of::<char>())?;
        let mut checker = Checker {
            verifier: self,
            input: document.input.chars().collect(),
            terms: Terms::new(),
            rows: Vec::new(),
            nodes: Vec::new(),
            members: Members::default(),
            literals: FxHashMap::default(),
            fingers: FxHashMap::default(),
        };
        checker.each_row(document.terms, Subject::Term, Checker::read_term)?;
        checker.start_from(document.start)?;
        checker.each_row(document.nodes, Subject::Node, Checker::read_node)?;
        let mut claims = Vec::new();
        checker.each_row(document.results, Subject::Result, |checker, result| {
            claims.push(checker.read_result(&result, &document)?);
            Ok(())
        })?;
        // Only its parent or its result ties a node under a query to the text that it names.
        if let Some(unused) = checker.nodes.iter().position(|node| !node.is_used) {
            let offset = checker.nodes[unused].offset;
            (self.subject, self.span.start) = (Some(Subject::Node(unused)), offset);
            return fault("no result and no other node uses it");
        }
        self.claims.extend(claims);
        self.subject = None;
        Ok(())
    }
}

impl<'a> Checker<'a, '_> {
    fn memory(&self) -> usize {
        self.terms.memory()
            + self.members.memory()
            + bytes_of(&self.input)
            + bytes_of(&self.rows)
            + bytes_of(&self.nodes)
            + self.verifier.memory()
    }

    fn draw(&mut self, steps: usize) -> Result<(), Limit> {
        if self.verifier.budget.spend(steps as u64) {
            self.verifier.budget.enforce_limits(self.memory())?;
        }
        Ok(())
    }

    /// Settles which rules there are, for the start in the row `start`.
    fn start_from(&mut self, start: usize) -> Result<(), Limit> {
        let start = self.rows.get(start).copied().unwrap_or(Term::EMPTY);
        self.verifier.start_with(self.terms.constants(start))?;
        let Verifier { definition, cited, .. } = &mut *self.verifier;
        if cited.is_empty() {
            let cite = |rule| (citation(&definition.cite_formally(rule)).to_string(), rule);
            *cited = RuleId::below(definition.rules.len()).map(cite).collect();
        }
        Ok(())
    }

    /// Hands each row of `table` to `read`, as the `subject` that a fault is then about.
    fn each_row<T: Deserialize<'a>>(
        &mut self,
        table: &'a RawValue,
        subject: fn(usize) -> Subject,
        mut read: impl FnMut(&mut Self, T) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut rows = Rows::of(table)
            .ok_or_else(|| self.verifier.unreadable(table.get(), "a table is an array"))?;
        let mut index = 0;
        while let Some((text, row)) = rows.next() {
            let row = row.map_err(|error| self.verifier.misshapen(text, &error))?;
            self.verifier.subject = Some(subject(index));
            self.verifier.span.start = self.verifier.offset(text);
            self.draw(1)?;
            read(self, row)?;
            index += 1;
        }
        Ok(())
    }

    fn read_term(&mut self, row: TermRow) -> Result<(), Stop> {
        let earlier = |checker: &Self, index: usize| match checker.rows.get(index) {
            Some(&term) => Ok(term),
            None => fault(format!("it refers to term {index}, which does not come before it")),
        };
        let mut term = Term::EMPTY;
        match row {
            TermRow::Text(text) => {
                /// Bytes that are taken in between looks at the limits.
                const STRIDE: usize = 1 << 16;
                let mut rest = &*text;
                while !rest.is_empty() {
                    let end = (0..=STRIDE.min(rest.len())).rfind(|&end| rest.is_char_boundary(end));
                    let front;
                    (front, rest) = rest.split_at(end.unwrap_or_default());
                    let front_term = self.terms.text(front)?;
                    term = self.terms.concat(term, front_term)?;
                    self.draw(front.len())?;
                }
            }
            TermRow::Concat(parts) => {
                for index in parts {
                    let part = earlier(self, index)?;
                    term = self.terms.concat(term, part)?;
                    self.draw(1)?;
                }
            }
            TermRow::Apply(Application { op, args }) => {
                if !crate::syntax::is_operator(&op, args.len()) {
                    return fault("its `op` is not the name of an operator");
                }
                let operator = self.verifier.operators_mut().intern(&op, args.len());
                self.draw(args.len())?;
                let arguments = args.into_iter().map(|index| earlier(self, index));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                term = self.terms.apply(operator, &arguments);
            }
        }
        self.rows.push(term);
        Ok(())
    }

    /// The term at `index`, which `field` refers to.
    fn term(&self, index: usize, field: &str) -> Result<Term, Stop> {
        match self.rows.get(index) {
            Some(&term) => Ok(term),
            None => fault(format!("`{field}` refers to term {index}, and there is no such term")),
        }
    }

    fn rule(&self, cited: &RawValue) -> Result<RuleId, Stop> {
        let known = &self.verifier.cited;
        // A string can be escaped in other ways than ours.
        let respelled = || serde_json::from_str::<serde_json::Value>(cited.get()).ok();
        match known.get(cited.get()).or_else(|| known.get(&respelled()?.to_string())) {
            Some(&rule) => Ok(rule),
            None => fault(format!("there is no rule {}", crate::algebra::abridge(cited.get(), 80))),
        }
    }

    fn read_result(&mut self, result: &ResultRow, document: &Document) -> Result<Claim, Stop> {
        let (start, value) =
            (self.term(document.start, "start")?, self.term(result.value, "value")?);
        let index = result.node;
        let Some(root) = self.nodes.get_mut(index) else {
            return fault(format!("it refers to node {index}, and there is no such node"));
        };
        root.is_used = true;
        let root = root.clone();
        if document.verdict.as_ref().is_some_and(|verdict| verdict != "accept") {
            return fault("an input with a proof has the verdict `accept`");
        }
        self.expect(root.answer, start, || format!("the answer of node {index}"), "the start is")?;
        self.expect(root.value, value, || format!("the value of node {index}"), "it states")?;
        if root.within.is_some() {
            return fault(format!("node {index} reads a query's text, and not the input"));
        }
        if root.span != (0..self.input.len() as u64) {
            let (span, len) = (root.span, self.input.len());
            return fault(format!("node {index} spans {span:?}, but the input is 0..{len}"));
        }
        let has_opening =
            self.verifier.has_opening(self.terms.tokens(start).next(), &document.input)?;
        let input = Answer::from_text(&document.input);
        self.verifier.claimed += size_of::<Claim>() + input.as_str().len();
        self.draw(self.input.len())?;
        Ok(Claim {
            start: self.answer(start, usize::from(has_opening))?,
            value: self.answer(value, 0)?,
            input,
            steps: root.steps,
        })
    }

    /// `term` spelled in full but for its first `skipped` tokens, if the limits allow that.
    fn answer(&mut self, term: Term, skipped: usize) -> Result<Answer, Limit> {
        let (held, most) = (self.memory(), self.verifier.budget.limits.size);
        if self.terms.size(term) > most as u64 {
            return Err(Limit::Size);
        }
        let mut text = String::new();
        let mut speller = Speller::new(&self.verifier.operators, Style::QUOTED);
        for token in self.terms.tokens(term).skip(skipped) {
            speller.token(token, &mut text);
            self.verifier.budget.draw(1, held + text.len())?;
            if text.len() > most {
                return Err(Limit::Size);
            }
        }
        speller.finish(&mut text);
        self.verifier.claimed += text.len();
        Ok(Answer(text))
    }

    /// `term`, for a message.
    fn show(&self, term: Term) -> String {
        self.verifier.show(&Vec::from_iter(self.terms.tokens(term).take(super::WIDTH + 1)))
    }

    /// Makes sure that `found`, which is `what`, equals `wanted`, as `source` says that it has to.
    fn expect(
        &self,
        found: Term,
        wanted: Term,
        what: impl FnOnce() -> String,
        source: &str,
    ) -> Result<(), Stop> {
        if self.terms.equal(found, wanted) {
            return Ok(());
        }
        let (found, wanted) = (self.show(found), self.show(wanted));
        let further = if found == wanted { "; they differ further on" } else { "" };
        fault(format!("{} is {found}, but {source} {wanted}{further}", what()))
    }
}
