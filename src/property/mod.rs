//! Properties: claims about all of an answer's sentences, tried on many of them.
//!
//! The generator only proposes texts. Each is decided by the recogniser, and so is the property's
//! claim about it, so a counterexample is always a real one.

mod coverage;
mod distinct;
mod examiner;
mod explain;
mod features;
mod guide;
mod search;
mod shrink;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub use coverage::{Coverage, RuleUse};

use crate::algebra::Answer;
use crate::grammar::Definition;
use crate::grammar::statement::{Claim, Statement};
use crate::limits::{Limit, Limits};

/// An `Always:`, `Never:` or `Unique:` line of a grammar.
///
/// ```
/// use rag::{Grammar, Limits, Trials};
///
/// let grammar = Grammar::parse(
///     "sums.rag",
///     "<Sum, One> -> '1'   <Sum, Add[&a, &b]> -> <Sum, &a> '+' <Sum, &b>   Unique: Sum",
/// )?;
/// let finding = grammar.properties()[0].run(&Trials::default(), &Limits::default());
/// assert_eq!(finding.passed(), Some(false));
/// assert_eq!(finding.counterexample().unwrap().input(), "1+1+1");
/// # Ok::<(), rag::Error>(())
/// ```
#[derive(Clone)]
pub struct Property {
    definition: Arc<Definition>,
    index: usize,
}

/// What a [`Property`] claims. It displays as its name in JSON, such as `always`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PropertyKind {
    /// Its claim holds for each way in which its hypotheses do.
    Always,
    /// It holds for none.
    Never,
    /// No sentence has two values.
    Unique,
}

impl fmt::Display for PropertyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Always => "always",
            Self::Never => "never",
            Self::Unique => "unique",
        })
    }
}

impl Property {
    pub(crate) fn all_of(definition: &Arc<Definition>) -> Vec<Self> {
        let property = |index| Self { definition: Arc::clone(definition), index };
        (0..definition.properties.len()).map(property).collect()
    }

    fn statement(&self) -> &Statement {
        &self.definition.properties[self.index]
    }

    /// What follows its `@`, if it has a name.
    pub fn name(&self) -> Option<&str> {
        self.statement().whole.name.as_deref()
    }

    /// The line that it starts on, from 1.
    pub fn line(&self) -> usize {
        self.statement().line
    }

    /// The file that it stands in, if that is one which the grammar extends.
    pub fn inherited_from(&self) -> Option<&Path> {
        let file = self.statement().file;
        self.definition.files[file].path.as_deref().filter(|_| file != 0)
    }

    /// What it claims.
    pub fn kind(&self) -> PropertyKind {
        match self.statement().claim {
            Claim::Always => PropertyKind::Always,
            Claim::Never => PropertyKind::Never,
            Claim::Unique => PropertyKind::Unique,
        }
    }

    /// Tries it on the shortest sentences, and then on random ones of growing size. The limits are
    /// for all of them together.
    pub fn run(&self, trials: &Trials, limits: &Limits) -> Finding {
        self.run_with_progress(trials, limits, |_| {})
    }

    /// As [`Self::run`], and after each sentence `progress` is told how many have been tried.
    pub fn run_with_progress(
        &self,
        trials: &Trials,
        limits: &Limits,
        mut progress: impl FnMut(usize),
    ) -> Finding {
        search::run(self, trials, limits, &mut progress)
    }
}

impl fmt::Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Property");
        fields.field("line", &self.line()).field("kind", &self.kind()).finish_non_exhaustive()
    }
}

/// How many sentences a property is tried on, and which. The default is 10,000, or as many as
/// take 10 million steps; for `Unique:`, 1,000 or 1 million. Neither depends on the machine.
#[derive(Clone, Debug)]
pub struct Trials {
    cases: Option<usize>,
    duration: Option<Duration>,
    seed: u64,
    counts_uses: bool,
}

impl Default for Trials {
    fn default() -> Self {
        Self { cases: None, duration: None, seed: Self::DEFAULT_SEED, counts_uses: false }
    }
}

impl Trials {
    /// The seed, unless [`Self::seed`] gives another.
    pub const DEFAULT_SEED: u64 = 0;

    /// Stops after this many different sentences.
    #[must_use]
    pub fn cases(self, cases: usize) -> Self {
        Self { cases: Some(cases), ..self }
    }

    /// Stops after this much time on the clock, and not at the usual number of sentences. The time limit
    /// then counts from the end of it.
    #[must_use]
    pub fn duration(self, duration: Duration) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// Draws other sentences. One seed gives the same ones on every machine.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Counts the rules in the proofs of all the sentences. Without this, [`Finding::coverage`] is
    /// right about which rules were used, but its counts may stop early.
    #[must_use]
    pub fn count_uses(self, counts_uses: bool) -> Self {
        Self { counts_uses, ..self }
    }
}

/// What came of trying a [`Property`].
#[derive(Clone, Debug)]
pub struct Finding {
    cases: usize,
    undecided: usize,
    limit: Option<Limit>,
    counterexample: Option<Counterexample>,
    coverage: Coverage,
}

impl Finding {
    /// Whether the property held, or `None` if a limit has left that open. One that met no
    /// sentence has not passed.
    pub fn passed(&self) -> Option<bool> {
        match (&self.counterexample, self.limit) {
            (Some(_), _) => Some(false),
            (None, Some(_)) => None,
            (None, None) if self.cases == 0 => Some(false),
            (None, None) => (self.cases > self.undecided).then_some(true),
        }
    }

    /// How many sentences were tried, up to the first that failed. One counts if the hypotheses hold
    /// for it, or if it was left undecided. Those that differ only in layout count once.
    pub fn cases(&self) -> usize {
        self.cases
    }

    /// How many of those took more than their share of the limits, and were passed over.
    pub fn undecided(&self) -> usize {
        self.undecided
    }

    /// The limit that cut the search or the shrinking short, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The smallest sentence that was found to break the property.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.counterexample.as_ref()
    }

    /// The rules that the property can lead to, and their uses by the sentences that passed.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }
}

/// A sentence that breaks a [`Property`].
#[derive(Clone, Debug)]
pub struct Counterexample {
    input: String,
    values: Vec<Answer>,
    explanation: String,
    is_shown: bool,
}

impl Counterexample {
    /// The sentence.
    pub fn input(&self) -> &str {
        &self.input
    }

    /// The value for which the property fails, or for `Unique:`, two of the sentence's values.
    pub fn values(&self) -> &[Answer] {
        &self.values
    }

    /// Why the property's pairs fail or hold, or where the readings part, in lines for a person to read.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }

    /// Whether the explanation has its terms as the grammar's `Show:` lines say.
    pub fn is_shown(&self) -> bool {
        self.is_shown
    }
}
