//! Candidate sets, written as the result schemas of chapter 5.

use rustc_hash::FxHashMap;

use super::form::{Element, Schema, Unknown, VALUE};
use super::state::Engine;
use crate::algebra::{Store, Style, Token, Value, escape_controls, spell, term};
use crate::derivation::log::Entry;
use crate::grammar::plan::Action;
use crate::grammar::rule::{self, Ahead, Kind};
use crate::grammar::template::Slot;
use crate::limits::Limit;
use crate::sorting::Order;

/// Sub-parses deeper than this are indented no further.
const MAX_INDENT: usize = 24;

/// Definition 23, and the lookaheads that are still to be checked.
struct ResultSchema {
    form: Vec<Token>,
    value: Vec<Token>,
    /// Each as it is shown, after how many tokens of the form stand before it.
    lookaheads: Vec<(usize, String)>,
}

/// A schema's unknowns, with what is known of each so far.
struct Substitution<'a> {
    schema: &'a Schema,
    store: &'a Store,
    /// Unknowns that stand for a term with other unknowns or with queries in it.
    open: FxHashMap<Unknown, Vec<Token>>,
}

impl Substitution<'_> {
    /// Appends what `unknown` stands for, and says whether that is more than itself.
    fn write(&self, unknown: Unknown, term: &mut Vec<Token>) -> Result<bool, Limit> {
        match (self.schema.binding(unknown), self.open.get(&unknown)) {
            (Some(value), _) => self.store.write_tokens(value, term)?,
            (None, Some(open)) => term.extend(open),
            (None, None) => return Ok(false),
        }
        self.store.admit_term(term.len()).map(|()| true)
    }

    fn unknown(&self, unknown: Unknown) -> Result<Vec<Token>, Limit> {
        let mut term = Vec::new();
        Ok(if self.write(unknown, &mut term)? { term } else { vec![Token::Unknown(unknown.0)] })
    }
}

impl Engine<'_, '_> {
    fn line(&mut self, text: &str) -> Result<(), Limit> {
        let Some(trace) = &mut self.trace else { return Ok(()) };
        let line =
            format!("{:1$}{text}", "", 4 * trace.numbering.len().saturating_sub(1).min(MAX_INDENT));
        trace.written += line.len();
        if trace.written > self.work.budget.limits.size {
            return Err(Limit::Size);
        }
        self.work.spend(line.len() as u64 / 16);
        if self.work.budget.pause(|| (trace.tracer)(&line)) {
            self.tick()
        } else {
            Err(Limit::Cancelled)
        }
    }

    fn spelled(&self, value: Value, style: Style) -> Result<String, Limit> {
        Ok(spell(&self.work.store.tokens(value)?, self.operators, style))
    }

    pub(super) fn trace_parse(&mut self) -> Result<(), Limit> {
        let Some(trace) = &mut self.trace else { return Ok(()) };
        trace.numbering.push(Default::default());
        let (meta, input) = (self.current().meta, self.current().input);
        self.trace_candidates(&format!(
            "PARSE ({} ? {})",
            self.spelled(meta, Style::QUOTED)?,
            self.spelled(input, Style::QUOTED)?
        ))
    }

    pub(super) fn trace_advance(&mut self, atom: Value) -> Result<(), Limit> {
        if self.trace.is_none() {
            return Ok(());
        }
        self.trace_candidates(&format!("ADVANCE {}", self.spelled(atom, Style::QUOTED)?))
    }

    pub(super) fn trace_values(&mut self, values: &[(Value, Entry)]) -> Result<(), Limit> {
        if self.trace.is_none() {
            return Ok(());
        }
        let mut values: Vec<String> = values
            .iter()
            .map(|&(value, _)| self.spelled(value, Style::QUOTED))
            .collect::<Result<_, _>>()?;
        values.order();
        self.line(&format!("RESULT {{{}}}", values.join(", ")))?;
        self.trace.iter_mut().for_each(|trace| _ = trace.numbering.pop());
        Ok(())
    }

    pub(super) fn trace_candidates(&mut self, heading: &str) -> Result<(), Limit> {
        if self.trace.is_none() {
            return Ok(());
        }
        self.line(heading)?;
        if self.current().candidates.is_empty() {
            return self.line("  no candidate is left");
        }
        for index in 0..self.current().candidates.len() {
            let parse = self.current();
            let (start, schema) = (parse.input.bounds().0, parse.candidates[index].clone());
            let read = Value::slice(start, start + parse.read);
            let mut result = self.result_schema(&schema, read)?;
            let Some((unknowns, count)) =
                self.trace.as_mut().and_then(|trace| trace.numbering.last_mut())
            else {
                break;
            };
            for token in result.form.iter_mut().chain(&mut result.value) {
                if let Token::Unknown(unknown) = token {
                    *unknown = unknowns.insert_full(Unknown(*unknown)).0 as u32 + 1;
                }
            }
            *count += usize::from(schema.label.is_none());
            let label = schema.label.unwrap_or(*count);
            self.current().candidates[index].label = Some(label);
            let (form, value) =
                (self.spelled_form(&result), spell(&result.value, self.operators, Style::PLAIN));
            self.line(&format!("  R{label:<3} ({form}, {value})"))?;
        }
        Ok(())
    }

    fn spelled_form(&self, ResultSchema { form, lookaheads, .. }: &ResultSchema) -> String {
        let spelled = |tokens| spell(tokens, self.operators, Style::PLAIN);
        let (mut words, mut from) = (Vec::new(), 0);
        for (at, lookahead) in lookaheads {
            words.extend((from < *at).then(|| spelled(&form[from..*at])));
            words.push(lookahead.clone());
            from = *at;
        }
        words.extend((from < form.len() || words.is_empty()).then(|| spelled(&form[from..])));
        words.join(" ")
    }

    /// What `schema` stands for, after the text `read`.
    fn result_schema(&self, schema: &Schema, read: Value) -> Result<ResultSchema, Limit> {
        let store = &self.work.store;
        let mut known = Substitution { schema, store, open: FxHashMap::default() };
        let (mut form, mut lookaheads) = (store.tokens(read)?, Vec::new());
        for element in schema.elements() {
            let (unknown, term) = match element {
                Element::Text(text) => {
                    store.write_tokens(*text, &mut form)?;
                    continue;
                }
                Element::Pair { left, unknown } => {
                    form.extend(term::binary(
                        Token::Pair,
                        &store.tokens(*left)?,
                        &[Token::Unknown(unknown.0)],
                    ));
                    continue;
                }
                Element::Typed { read, unknown, .. } => {
                    form.push(Token::Unknown(unknown.0));
                    (*unknown, [store.tokens(*read)?, vec![Token::Unknown(unknown.0)]].concat())
                }
                Element::Query { meta, input, unknown } => (
                    *unknown,
                    term::binary(Token::Query, &store.tokens(*meta)?, &store.tokens(*input)?),
                ),
                Element::Concatenation { parts, whole } => {
                    (*whole, [known.unknown(parts[0])?, known.unknown(parts[1])?].concat())
                }
                Element::Rest(activation) => {
                    let (rule, plan) =
                        (&self.definition.rules[activation.rule], &self.plans[activation.rule]);
                    let unknown = |slot: Slot| activation.base.after(slot.index());
                    let mut substitute = |kind: &Kind, term: &mut Vec<Token>| match kind {
                        Kind::Variable(variable) => {
                            term.extend(known.unknown(unknown(plan.variables[*variable]))?);
                            store.admit_term(term.len()).map(|()| true)
                        }
                        Kind::Query { number, .. } => {
                            known.write(unknown(plan.queries[*number]), term)
                        }
                        _ => Ok(false),
                    };
                    let mut reached = plan
                        .actions
                        .get(activation.next)
                        .map_or(rule.elements().len(), |(_, element)| *element);
                    for (action, _) in plan.actions.iter().skip(activation.next) {
                        let &Action::Unless { lookahead, .. } = action else { continue };
                        let lookahead = &rule.lookaheads[lookahead];
                        let before = &rule.elements()[reached..lookahead.before];
                        rule::write_elements(before, &mut form, &mut substitute)?;
                        reached = lookahead.before;
                        let mut text = Vec::new();
                        if let Ahead::Text(parts) = &lookahead.ahead {
                            rule::write_term(parts, &mut text, &mut substitute)?;
                        }
                        let source = &self.definition.source(rule).text[lookahead.span.clone()];
                        let shown = match term::text(&text).filter(|text| !text.is_empty()) {
                            Some(_) => format!("~{}", spell(&text, self.operators, Style::QUOTED)),
                            None => escape_controls(source),
                        };
                        lookaheads.push((form.len(), shown));
                    }
                    rule::write_elements(&rule.elements()[reached..], &mut form, &mut substitute)?;
                    let mut value = Vec::new();
                    rule::write_term(&rule.value, &mut value, &mut substitute)?;
                    (activation.pair.1, value)
                }
            };
            known.open.insert(unknown, term);
        }
        Ok(ResultSchema { form, value: known.unknown(VALUE)?, lookaheads })
    }
}
