//! Values and judgments as a grammar's `Show:` lines want people to see them.

use std::sync::Arc;

use self::Terminals::{Bare, Quoted};
use crate::algebra::{Operator, Operators, Role, Sink, Token, Value, quote, reveal};
use crate::engine::{Compiled, Engine, Runner};
use crate::fast_path::FastPaths;
use crate::generate::{Phrase, Phrasebook, VARIABLE};
use crate::grammar::Definition;
use crate::grammar::rule::{Kind, Part};
use crate::grammar::shows::Form;
use crate::limits::{Budget, Limit, Limits};

/// In a rule that is being shown, a query is this operator applied to its operands.
const QUERY: Operator = Operator(VARIABLE.0 + 1);
/// The steps that the syntax gets for one value: so many, and so many more for each of its tokens.
/// What is left after that is spelled.
const STEPS: (u64, u64) = (100_000, 1_000);

/// The most tokens in a value that a proof or a message shows. A longer one is spelled, and cut.
pub(crate) const MAX_SHOWN: usize = 600;

const OPENING: [char; 5] = ['(', '[', '{', '⟨', '⟦'];
const CLOSING: [char; 5] = [')', ']', '}', '⟩', '⟧'];
/// What follows one of these signs is read as far as it goes, as in `x: a -> b`.
const DEFINING: [&str; 4] = [":", "=", ":=", "↦"];

/// How the terminals of a value itself are shown. Those in the arguments of a spelled operator are quoted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Terminals {
    Quoted,
    Bare,
}

enum Job {
    Value(Value, Terminals),
    /// A value that goes in brackets if its text is compound, and the end of that text.
    Operand(Value),
    EndOperand,
    Put(Role, String),
}

pub(crate) struct Shower {
    definition: Arc<Definition>,
    operators: Arc<Operators>,
    book: Phrasebook,
    limits: Limits,
    /// The operators that patterns show.
    patterned: Vec<Operator>,
    /// The tokens in what is being shown, and whether any is a variable.
    size: usize,
    has_variables: bool,
}

impl Shower {
    /// `limits` are for each thing that is shown.
    pub fn new(runner: &Runner, limits: &Limits) -> Result<Self, Limit> {
        let (definition, operators) =
            (Arc::clone(&runner.compiled.definition), Arc::clone(&runner.operators));
        let patterned = definition.shows.iter().filter_map(|show| match &show.form {
            Form::Term { pattern, .. } => pattern.first()?.operator(),
            _ => None,
        });
        let (patterned, limits) = (patterned.collect(), limits.clone().max_steps(u64::MAX));
        let book = Phrasebook::new(runner, Budget::new(&limits))?;
        Ok(Self { definition, operators, book, limits, patterned, size: 0, has_variables: false })
    }

    /// One for a grammar that has `Show:` lines, under the usual limits. `operators` has those of the values.
    pub fn of(definition: &Arc<Definition>, operators: &Arc<Operators>) -> Option<Self> {
        let definition = Arc::clone(Some(definition).filter(|it| !it.shows.is_empty())?);
        let (compiled, operators) =
            (Arc::new(Compiled::new(definition, FastPaths::ALL)), Arc::clone(operators));
        let runner = Runner { compiled, operators, start: Arc::default(), engine: Engine::Chart };
        Self::new(&runner, &Limits::default()).ok()
    }

    /// An unknown in `term` has its name in `names`.
    pub fn term(
        &mut self,
        term: &[Token],
        terminals: Terminals,
        names: &[String],
        out: &mut dyn Sink,
    ) -> Result<(), Limit> {
        let value = self.begin(term, names)?;
        self.run(vec![Job::Value(value, terminals)], out)
    }

    /// Shows the pair `<left, right>`, if a line is for it, and says whether one is. One for the value `#` will do
    /// for a value that is left open.
    pub fn judgment(
        &mut self,
        [left, right]: [&[Token]; 2],
        names: &[String],
        out: &mut dyn Sink,
    ) -> Result<bool, Limit> {
        if left.is_empty() || crate::algebra::term::item_end(left, 0) < left.len() {
            return Ok(false);
        }
        let (value, definition) =
            (self.begin(&[left, right].concat(), names)?, Arc::clone(&self.definition));
        for show in &definition.shows {
            if let Form::Judgment { pattern, template } = &show.form
                && let Some(values) = self.book.matches(pattern, value)?
            {
                let jobs = grouped(filled(template, &values, "∅"), is_applied);
                return self.run(jobs, out).map(|()| true);
            }
        }
        let is_open = matches!(right, &[Token::Unknown(it)] if name(it, names) == "_");
        Ok(is_open && self.judgment([left, &[]], names, out)?)
    }

    /// Shows a pair as a judgment, or else in its brackets.
    pub fn pair(
        &mut self,
        [left, right]: [&[Token]; 2],
        names: &[String],
        is_unicode: bool,
        out: &mut dyn Sink,
    ) -> Result<(), Limit> {
        if !self.judgment([left, right], names, out)? {
            out.put(Role::Punctuation, if is_unicode { "⟨" } else { "<" });
            self.term(left, Quoted, names, out)?;
            out.put(Role::Punctuation, ", ");
            self.term(right, Quoted, names, out)?;
            out.put(Role::Punctuation, if is_unicode { "⟩" } else { ">" });
        }
        Ok(())
    }

    /// Whether a line names `operator` as a syntax to show values by.
    pub fn is_syntax(&self, operator: Operator) -> bool {
        let is_it = |answer: &[Part]| matches!(answer, [only] if only.operator() == Some(operator));
        self.definition
            .shows
            .iter()
            .any(|show| matches!(&show.form, Form::Syntax(answer) if is_it(answer)))
    }

    fn begin(&mut self, term: &[Token], names: &[String]) -> Result<Value, Limit> {
        let mut tokens = Vec::with_capacity(term.len());
        for &token in term {
            match token {
                Token::Unknown(number) => {
                    tokens.push(Token::Operator(VARIABLE));
                    tokens.extend(
                        name(number, names).chars().map(Token::Terminal).chain([Token::Close]),
                    );
                }
                Token::Query => tokens.push(Token::Operator(QUERY)),
                _ => tokens.push(token),
            }
        }
        (self.size, self.has_variables) = (tokens.len(), tokens.len() > term.len());
        let work = self.book.work();
        work.budget = Budget::new(&self.limits);
        work.store.intern(&tokens)
    }

    /// `jobs` are in order.
    fn run(&mut self, mut jobs: Vec<Job>, out: &mut dyn Sink) -> Result<(), Limit> {
        // Each open operand has the place of its bracket, and its text with a letter for what is surely one unit.
        let (mut pieces, mut open) = (Vec::new(), Vec::<(usize, String)>::new());
        jobs.reverse();
        while let Some(job) = jobs.pop() {
            self.book.work().tick(0)?;
            match job {
                Job::Operand(value) if self.text(value).is_none() => {
                    open.last_mut().into_iter().for_each(|(_, outline)| outline.push('x'));
                    open.push((pieces.len(), String::new()));
                    pieces.push((Role::Shown, String::new()));
                    jobs.extend([Job::EndOperand, Job::Value(value, Bare)]);
                }
                Job::Operand(value) => jobs.push(Job::Value(value, Bare)),
                Job::EndOperand => {
                    if let Some((start, _)) = open.pop().filter(|(_, it)| is_compound(it)) {
                        pieces[start].1.push('(');
                        pieces.push((Role::Shown, ")".to_owned()));
                    }
                }
                Job::Value(value, terminals) => {
                    jobs.extend(self.parts(value, terminals)?.into_iter().rev())
                }
                Job::Put(role, text) => {
                    let part =
                        if matches!(role, Role::Shown | Role::Punctuation) { &text } else { "x" };
                    open.last_mut().into_iter().for_each(|(_, outline)| *outline += part);
                    pieces.push((role, text));
                }
            }
            if open.is_empty() {
                pieces.drain(..).for_each(|(role, text)| out.put(role, &reveal(&text)));
            }
        }
        Ok(())
    }

    /// The first line's template that fits `value`.
    fn by_pattern(&mut self, value: Value) -> Result<Option<Vec<Job>>, Limit> {
        for show in &self.definition.shows {
            if let Form::Term { pattern, template } = &show.form
                && let Some(values) = self.book.matches(pattern, value)?
            {
                return Ok(Some(grouped(filled(template, &values, ""), is_exposed)));
            }
        }
        Ok(None)
    }

    /// The first syntax's text for `value`.
    fn by_syntax(&mut self, value: Value) -> Result<Option<Vec<Job>>, Limit> {
        for show in &self.definition.shows {
            if let Form::Syntax(answer) = &show.form
                && self.book.work().budget.spent() < STEPS.0 + STEPS.1 * self.size as u64
                && let Some(phrases) = self.book.print(
                    answer,
                    (value, self.size),
                    (&self.patterned, self.has_variables),
                )?
            {
                let job = |phrase| match phrase {
                    Phrase::Text(text) => Job::Put(Role::Shown, text),
                    Phrase::Foreign(value) => Job::Value(value, Bare),
                };
                return Ok(Some(grouped(phrases.into_iter().map(job).collect(), is_unfenced)));
            }
        }
        Ok(None)
    }

    fn text(&mut self, value: Value) -> Option<String> {
        self.book.work().store.atoms_of(value).map(|atom| atom.terminal()).collect()
    }

    /// The operator and the arguments of `value`, if it is one application.
    fn application(&mut self, value: Value) -> Option<(Operator, Vec<Value>)> {
        let store = &self.book.work().store;
        store
            .sole_application(value)
            .map(|it| (store.operator(it), store.all_arguments(it).to_vec()))
    }

    fn parts(&mut self, value: Value, terminals: Terminals) -> Result<Vec<Job>, Limit> {
        let mark = |text: &str| Job::Put(Role::Punctuation, text.to_owned());
        match (self.text(value), terminals) {
            (Some(text), Bare) => return Ok(vec![Job::Put(Role::Shown, text)]),
            (Some(text), Quoted) if text.is_empty() => return Ok(vec![mark("#")]),
            (Some(text), Quoted) => return Ok(vec![Job::Put(Role::Terminal, quote(&text))]),
            (None, _) => {}
        }
        let application = self.application(value);
        match &application {
            Some((VARIABLE, name)) => {
                let name = self.text(name[0]).unwrap_or_default();
                return Ok(vec![Job::Put(Role::Variable, subscripted(&name))]);
            }
            Some((QUERY, operands)) => {
                let [meta, input] = [0, 1].map(|at| Job::Value(operands[at], Quoted));
                return Ok(vec![mark("("), meta, mark(" ? "), input, mark(")")]);
            }
            _ => {}
        }
        if let Some(jobs) =
            self.by_pattern(value)?.map_or_else(|| self.by_syntax(value), |it| Ok(Some(it)))?
        {
            return Ok(jobs);
        }
        let Some((operator, arguments)) = application else {
            return self.sequence(value, terminals);
        };
        let mut jobs = vec![Job::Put(Role::Operator, self.operators.name(operator).to_owned())];
        for (index, &argument) in arguments.iter().enumerate() {
            jobs.extend([mark(if index == 0 { "[" } else { ", " }), Job::Value(argument, Quoted)]);
        }
        jobs.extend((!arguments.is_empty()).then(|| mark("]")));
        Ok(jobs)
    }

    /// The atoms of `value`, with a comma beside those that a pattern shows. A variable may stand for more of them.
    fn sequence(&mut self, mut rest: Value, terminals: Terminals) -> Result<Vec<Job>, Limit> {
        #[derive(Clone, Copy, PartialEq)]
        enum Sort {
            Text,
            Variable,
            Patterned,
            Other,
        }
        let (mut jobs, mut last) = (Vec::new(), None);
        while !rest.is_empty() {
            let run;
            (run, rest) = self.book.work().store.peel_run(rest)?;
            let sort = match self.application(run) {
                None => Sort::Text,
                Some((VARIABLE, _)) => Sort::Variable,
                Some(_) if self.by_pattern(run)?.is_some() => Sort::Patterned,
                Some(_) => Sort::Other,
            };
            let between = match (last.replace(sort), sort) {
                (None, _) => "",
                (Some(Sort::Text), _) | (_, Sort::Text) if terminals == Bare => "",
                (Some(Sort::Patterned), Sort::Patterned | Sort::Variable)
                | (Some(Sort::Variable), Sort::Patterned) => ", ",
                _ => " ",
            };
            jobs.extend([Job::Put(Role::Shown, between.to_owned()), Job::Value(run, terminals)]);
        }
        Ok(jobs)
    }
}

fn name(unknown: u32, names: &[String]) -> &str {
    names.get(unknown as usize).map_or("_", String::as_str)
}

/// `template` with these `values` for its variables, and `nothing` for an empty one at an edge. If it starts with
/// such a one and a space, as it may with a context, both go.
fn filled(template: &[Part], values: &[Value], nothing: &str) -> Vec<Job> {
    let is_empty = |part: &Part| matches!(part.kind, Kind::Variable(it) if values[it].is_empty());
    let is_spaced = |part: &Part| matches!(&part.kind, Kind::Terminals(it) if it.starts_with(' '));
    let is_cut = matches!(template, [first, next, ..] if is_empty(first) && is_spaced(next));
    let mut jobs = Vec::new();
    for (place, part) in template.iter().enumerate().skip(usize::from(is_cut)) {
        let text = match &part.kind {
            Kind::Terminals(text) if is_cut && place == 1 => text.trim_start(),
            Kind::Terminals(text) => text,
            Kind::Variable(it) if !is_empty(part) => {
                jobs.push(Job::Value(values[*it], Bare));
                continue;
            }
            _ if place == 0 || place + 1 == template.len() => nothing,
            _ => "",
        };
        jobs.extend((!text.is_empty()).then(|| Job::Put(Role::Shown, text.to_owned())));
    }
    jobs
}

/// What stands before a value and after it, without spaces: `None` at an edge, and `""` for another value.
type Neighbours<'a> = [Option<&'a str>; 2];

/// `jobs`, in which the values with such neighbours are operands.
fn grouped(mut jobs: Vec<Job>, is_operand: fn(Neighbours) -> bool) -> Vec<Job> {
    for at in 0..jobs.len() {
        let sign =
            |at: usize| Some(if let Job::Put(_, text) = jobs.get(at)? { text.trim() } else { "" });
        if let Job::Value(value, _) = jobs[at]
            && is_operand([sign(at.wrapping_sub(1)), sign(at + 1)])
        {
            jobs[at] = Job::Operand(value);
        }
    }
    jobs
}

/// Whether no sign parts it from the phrase beside it, as `t` in `[x ↦ s] t` and `f` in `f(x)`.
fn is_applied([before, after]: Neighbours) -> bool {
    before.is_some_and(|it| it.is_empty() || it.ends_with(CLOSING))
        || after.is_some_and(|it| it.is_empty() || it.starts_with(OPENING))
}

/// The same, or whether it is at one edge of a term, as `a` and `b` in `a + b`.
fn is_exposed(neighbours: Neighbours) -> bool {
    match neighbours {
        [Some(before), None] => !DEFINING.contains(&before),
        [None, Some(_)] => true,
        _ => is_applied(neighbours),
    }
}

/// Whether it lacks a bracket or a comma on some side. A syntax cannot tell how a foreign part binds.
fn is_unfenced([before, after]: Neighbours) -> bool {
    !(before.is_some_and(|it| it.ends_with(OPENING) || it.ends_with(','))
        && after.is_some_and(|it| it.starts_with(CLOSING) || it.starts_with(',')))
}

/// Whether `text` is more than a sign, a word and some brackets in that order, as `@7`, `f(a, b)` and `(a b)` are.
fn is_compound(text: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    let is_sign = |c: char| !is_letter(c) && c != ' ' && !OPENING.contains(&c);
    let mut depth = 0;
    text.trim_start_matches(is_sign).trim_start_matches(is_letter).chars().any(|c| {
        depth += isize::from(OPENING.contains(&c));
        let is_outside = depth <= 0;
        depth -= isize::from(CLOSING.contains(&c));
        is_outside
    })
}

/// `name`, with the digits that it ends in as a subscript. Primes may follow them.
fn subscripted(name: &str) -> String {
    let unprimed = name.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = unprimed[stem.len()..]
        .chars()
        .filter_map(|it| char::from_u32('₀' as u32 + it.to_digit(10)?));
    stem.chars().chain(digits).chain(name[unprimed.len()..].chars()).collect()
}
