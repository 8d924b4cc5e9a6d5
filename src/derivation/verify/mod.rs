//! The verifier. It has the algebra, the rules and the four axioms, and shares no code with an engine.

mod breach;
mod exported;
mod guards;
mod instance;
mod lexer;
mod parses;
mod proof;
mod step;
mod terms;
mod typed;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::{Answer, Operators, Style, Token, abridge, escape_controls, spell, term};
use crate::derivation::list_rules;
use crate::diagnostic::{Diagnostic, Error, Span};
use crate::grammar::types::Automata;
use crate::grammar::{Citation, Definition, Rule, RuleId};
use crate::limits::{Budget, Limit, Limits};
use lexer::Lexer;
use parses::Parses;

/// The characters of a term that a message shows.
const WIDTH: usize = 160;

/// What a file of derivations was found to prove.
#[derive(Clone, Debug)]
pub struct Verification {
    claims: Vec<Claim>,
    fault: Option<Fault>,
    limit: Option<Limit>,
}

impl Verification {
    /// Whether the file holds at least one derivation, and every one is right.
    pub fn is_valid(&self) -> bool {
        self.fault.is_none() && self.limit.is_none()
    }

    /// What the derivations before any fault prove.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// The first thing that is wrong.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// The limit that stopped the check before it found a fault, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

/// What one derivation proves: that checking `input` against `start` gives `value`.
#[derive(Clone, Debug)]
pub struct Claim {
    start: Answer,
    value: Answer,
    input: Answer,
    steps: usize,
}

impl Claim {
    /// The start answer: the left component of the first pair, less the empty token with which a
    /// grammar that has a `Layout:` begins.
    pub fn start(&self) -> &Answer {
        &self.start
    }

    /// The right component of the first pair.
    pub fn value(&self) -> &Answer {
        &self.value
    }

    /// The last configuration, which is all terminals.
    pub fn input(&self) -> &Answer {
        &self.input
    }

    /// The number of steps, which is one less than that of the configurations. For a flat proof
    /// they are those of the derivation that it stands for, or about `usize::MAX` if there are more.
    pub fn steps(&self) -> usize {
        self.steps
    }
}

/// Why a file is no proof. It displays as a report.
#[derive(Clone, Debug)]
pub struct Fault {
    step: Option<usize>,
    node: Option<usize>,
    report: Diagnostic,
}

impl Fault {
    /// The first bad step of its derivation, where 0 is the start pair. `None` if there is no
    /// derivation, and in a flat proof.
    pub fn step(&self) -> Option<usize> {
        self.step
    }

    /// The first bad node of a flat proof, by its index, if the fault is in a node.
    pub fn node(&self) -> Option<usize> {
        self.node
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.report.fmt(f)
    }
}

/// What a file says about how a step was made. None of it is trusted.
#[derive(Clone, Default, PartialEq)]
struct Annotation {
    axiom: Option<u64>,
    rules: Option<Vec<Citation>>,
    inverted: Option<bool>,
}

/// Whether `claimed` cites the rule that `actual` does, and by its right name if it gives one.
fn agrees(claimed: &Citation, actual: &Citation) -> bool {
    claimed == actual && claimed.name().is_none_or(|name| actual.name() == Some(name))
}

/// The rules by which an axiom rewrites a redex to a result, or why it does not.
type Finding = Result<Vec<RuleId>, String>;

/// A row of one of the tables of a flat proof.
#[derive(Clone, Copy)]
enum Subject {
    Term(usize),
    Node(usize),
    Result(usize),
}

/// Why the check ends early.
enum Stop {
    /// The step or row in hand is wrong: why, and some lines of detail.
    Fault(String, Vec<String>),
    /// Something is claimed, and there is no step or row for it.
    Unproved(Diagnostic),
    Unreadable(Diagnostic),
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

fn fault<T>(why: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Fault(why.into(), Vec::new()))
}

struct Verifier<'a> {
    grammar: &'a Arc<Definition>,
    /// That, with the fixed tokens of the start in hand.
    definition: Arc<Definition>,
    /// The operators without arguments in that start.
    constants: Vec<Token>,
    looks_ahead: bool,
    lexer: Lexer,
    operators: Arc<Operators>,
    automata: Automata,
    budget: Budget,
    /// The file's name and text.
    file: (&'a str, &'a str),
    claims: Vec<Claim>,
    /// The bytes that the answers of flat proofs' claims take.
    claimed: usize,
    /// Each rule by how JSON cites it, once a flat proof has been met.
    cited: FxHashMap<String, RuleId>,
    /// The row in hand, while a flat proof is read.
    subject: Option<Subject>,
    /// The two components of the first pair of the derivation in hand.
    first: (Vec<Token>, Vec<Token>),
    last: Vec<Token>,
    /// Where that derivation is in the file.
    first_offset: usize,
    /// They are followed only if the grammar looks ahead.
    parses: Parses,
    /// The number of the step in hand, and where it is in the file.
    step: usize,
    span: std::ops::Range<usize>,
}

/// Checks the derivations in `text`, which errors call `name`.
pub(crate) fn verify(
    definition: &Arc<Definition>,
    name: &str,
    text: &str,
    limits: &Limits,
) -> Result<Verification, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let mut verifier = Verifier {
        grammar: definition,
        definition: Arc::clone(definition),
        constants: Vec::new(),
        looks_ahead: definition.looks_ahead(),
        lexer: Lexer::new(&definition.lexicon),
        operators: Arc::clone(&definition.operators),
        automata: Automata::new(&definition.types),
        budget: Budget::new(limits),
        file: (name, text),
        claims: Vec::new(),
        claimed: 0,
        cited: FxHashMap::default(),
        subject: None,
        first: Default::default(),
        last: Vec::new(),
        first_offset: 0,
        parses: Parses::default(),
        step: 0,
        span: 0..0,
    };
    let is_json = text.trim_start().starts_with('{');
    let mut result = if is_json { verifier.read_exported() } else { verifier.read_typed() };
    if result.is_ok() && verifier.claims.is_empty() {
        result =
            Err(Stop::Unproved(Diagnostic::about(name, "there is no derivation in this file")));
    }
    let (fault, limit) = match result {
        Ok(()) => (None, None),
        Err(Stop::Unproved(report)) => (Some(Fault { step: None, node: None, report }), None),
        Err(Stop::Fault(why, details)) => (Some(verifier.report(&why, &details)), None),
        Err(Stop::Limit(limit)) => (None, Some(limit)),
        Err(Stop::Unreadable(error)) => return Err(error.into()),
    };
    Ok(Verification { claims: verifier.claims, fault, limit })
}

impl Verifier<'_> {
    fn max_tokens(&self) -> usize {
        term::max_tokens(self.budget.limits.memory)
    }

    fn draw(&mut self, tokens: usize) -> Result<(), Limit> {
        self.budget.draw(1 + tokens as u64 / 64, self.memory())
    }

    fn memory(&self) -> usize {
        self.operators.len() * 128 + self.claims.len() * 256 + self.claimed + self.parses.memory
    }

    fn operators_mut(&mut self) -> &mut Operators {
        Arc::make_mut(&mut self.operators)
    }

    /// Takes the grammar as `check` would for a start with these `constants`. A fixed token among
    /// them changes what the lexer reads, even if it is never run.
    fn start_with(&mut self, constants: Vec<Token>) -> Result<(), Limit> {
        if constants == self.constants {
            return Ok(());
        }
        let extended = self.grammar.with_tokens_of(&constants, &self.operators);
        let definition = extended.map_or_else(|| Arc::clone(self.grammar), Arc::new);
        self.constants = constants;
        if Arc::ptr_eq(&definition, &self.definition) {
            return Ok(());
        }
        (self.lexer, self.looks_ahead) =
            (Lexer::new(&definition.lexicon), definition.looks_ahead());
        self.automata = Automata::new(&definition.types);
        self.cited.clear();
        self.definition = definition;
        self.budget.draw(self.definition.rules.len() as u64, self.memory())
    }

    /// The fault of an instance of `rule` that has the right shape.
    fn inapplicable(&self, rule: RuleId, cause: &str) -> String {
        let rule = abridge(&list_rules(&[self.definition.cite_formally(rule)]), WIDTH);
        format!("{rule} does not apply, since {cause}")
    }

    /// The fault of the step or row in hand.
    fn report(&self, why: &str, details: &[String]) -> Fault {
        let (what, step, node) = match self.subject {
            Some(Subject::Term(index)) => (format!("term {index}"), None, None),
            Some(Subject::Node(index)) => (format!("node {index}"), None, Some(index)),
            Some(Subject::Result(index)) => (format!("result {index}"), None, None),
            None if self.claims.is_empty() => {
                (format!("step {}", self.step), Some(self.step), None)
            }
            None => {
                let derivation = self.claims.len() + 1;
                (format!("step {} of derivation {derivation}", self.step), Some(self.step), None)
            }
        };
        let (name, text) = self.file;
        let report = Diagnostic::at(name, text, self.span.start, format!("{what} is wrong: {why}"));
        Fault { step, node, report: details.iter().fold(report, Diagnostic::detail) }
    }

    /// `term`, for a message.
    fn show(&self, term: &[Token]) -> String {
        // Each token takes a character at least, so the rest would be cut off anyway.
        abridge(&spell(&term[..term.len().min(WIDTH + 1)], &self.operators, Style::QUOTED), WIDTH)
    }

    /// A part of `rule` as it is written, for a message.
    fn quote(&self, rule: &Rule, span: &Span) -> String {
        abridge(&escape_controls(&self.definition.source(rule).text[span.clone()]), WIDTH)
    }

    /// Takes the first configuration of a derivation.
    fn begin(&mut self, configuration: &[Token]) -> Result<(), Stop> {
        self.draw(configuration.len())?;
        self.last = term::normal_form(configuration);
        let pair = self.last.as_slice();
        if pair.first() != Some(&Token::Pair)
            || term::item_end(pair, 0) != pair.len()
            || !term::is_answer(&pair[1..])
        {
            return fault("a derivation starts with one pair of two answers");
        }
        let (start, value) = term::operands(pair);
        self.first = (start.to_vec(), value.to_vec());
        (self.first_offset, self.parses) = (self.span.start, Parses::starting());
        let constants = start.iter().filter(|token| matches!(token, Token::Constant(_)));
        Ok(self.start_with(constants.copied().collect())?)
    }

    /// Takes the next configuration.
    fn advance(&mut self, configuration: &[Token], annotation: &Annotation) -> Result<(), Stop> {
        self.draw(configuration.len())?;
        let (before, after) = (std::mem::take(&mut self.last), term::normal_form(configuration));
        self.check_step(&before, &after, annotation)?;
        self.last = after;
        Ok(())
    }

    /// Takes the last configuration to have been the end.
    fn end(&mut self) -> Result<(), Stop> {
        let Some(input) = term::text(&self.last) else {
            return fault("the derivation ends here, before it has reached a string of terminals");
        };
        let steps = std::mem::take(&mut self.step);
        self.span.start = self.first_offset;
        let opening = usize::from(self.has_opening(self.first.0.first().copied(), &input)?);
        let [start, value, input] = [&self.first.0[opening..], &self.first.1, &self.last]
            .map(|term| Answer::new(term, &self.operators));
        self.claims.push(Claim { start, value, input, steps });
        Ok(())
    }
}
