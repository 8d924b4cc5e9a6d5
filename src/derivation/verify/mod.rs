//! The verifier. It has the algebra, the rules and the four axioms, and shares no code with an engine.

mod exported;
mod instance;
mod proof;
mod step;
mod typed;

use rustc_hash::FxHashMap;

use crate::algebra::{Answer, Operators, Style, Token, abridge, spell, term};
use crate::diagnostic::{Diagnostic, Error};
use crate::grammar::types::Automata;
use crate::grammar::{Citation, Definition, RuleId};
use crate::limits::{Budget, Limit, Limits};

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

/// What one derivation proves: that `<start, value>` derives `input`.
#[derive(Clone, Debug)]
pub struct Claim {
    start: Answer,
    value: Answer,
    input: Answer,
    steps: usize,
}

impl Claim {
    /// The left component of the first pair.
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

/// The rules by which an axiom rewrites a redex to a result, or why it does not.
type Finding = Result<Vec<Citation>, String>;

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
    definition: &'a Definition,
    operators: Operators,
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
    /// The number of the step in hand, and where it is in the file.
    step: usize,
    span: std::ops::Range<usize>,
}

/// Checks the derivations in `text`, which errors call `name`.
pub(crate) fn verify(
    definition: &Definition,
    name: &str,
    text: &str,
    limits: &Limits,
) -> Result<Verification, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let mut verifier = Verifier {
        definition,
        operators: (*definition.operators).clone(),
        automata: Automata::new(&definition.types),
        budget: Budget::new(limits),
        file: (name, text),
        claims: Vec::new(),
        claimed: 0,
        cited: FxHashMap::default(),
        subject: None,
        first: Default::default(),
        last: Vec::new(),
        step: 0,
        span: 0..0,
    };
    let is_json = text.trim_start().starts_with('{');
    let (fault, limit) =
        match if is_json { verifier.read_exported() } else { verifier.read_typed() } {
            Ok(()) if verifier.claims.is_empty() => (
                Some(Fault {
                    step: None,
                    node: None,
                    report: Diagnostic::about(name, "there is no derivation in this file"),
                }),
                None,
            ),
            Ok(()) => (None, None),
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
        self.operators.len() * 128 + self.claims.len() * 256 + self.claimed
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
        Ok(())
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
        if !self.last.iter().all(|token| matches!(token, Token::Terminal(_))) {
            return fault("the derivation ends here, before it has reached a string of terminals");
        }
        let [start, value, input] = [&self.first.0, &self.first.1, &self.last]
            .map(|term| Answer::new(term, &self.operators));
        self.claims.push(Claim { start, value, input, steps: self.step });
        Ok(())
    }
}
