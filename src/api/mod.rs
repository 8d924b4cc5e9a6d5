//! The library's front door.

mod build;
mod run;
mod stored;

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::algebra::{Answer, Operators, Token, reveal};
use crate::derivation::verify::{Verification, verify};
use crate::diagnostic::{Diagnostic, Error};
use crate::editor::format_grammar;
use crate::engine::{Compiled, Engine, Runner};
use crate::fast_path::FastPaths;
use crate::grammar::{Definition, Root, Sources, lint};
use crate::limits::{Budget, Limit, Limits, untimed};
use crate::outcome::{Derivations, Outcome, Verdict};
use crate::property::{Coverage, Property};
use crate::render::Hidden;
use crate::sentences::Sentences;
use crate::sorting::Order;
pub use run::Run;

/// A Recursive Adaptable Grammar, loaded and checked. Clones are cheap, and threads can share one.
#[derive(Clone)]
pub struct Grammar {
    pub(crate) compiled: Arc<Compiled>,
    /// As `compiled`, without the fixed tokens that only a given start has.
    loaded: Arc<Compiled>,
    operators: Arc<Operators>,
    start: Option<Arc<[Token]>>,
    /// Whether `start` has replaced the grammar's own.
    is_restarted: bool,
    engine: Engine,
}

impl Grammar {
    /// Reads a `.rag` file and all that it imports. Files may be UTF-8, or UTF-16 with a byte-order mark.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or the grammar has errors.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Root { path: path.as_ref(), text: None, encoding: None })
    }

    /// As [`Self::load`], with a WHATWG label such as `latin1` for the files that are in neither encoding.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or the grammar has errors.
    pub fn load_with_encoding(path: impl AsRef<Path>, encoding: &str) -> Result<Self, Error> {
        Self::new(Root { path: path.as_ref(), text: None, encoding: Some(encoding) })
    }

    /// As [`Self::load_with_encoding`], within the time and the memory that `limits` allow. The other
    /// ways to load a grammar take any time, and the default memory.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, the grammar has errors, or a [limit](Error::limit) is reached.
    pub fn load_within(
        path: impl AsRef<Path>,
        encoding: Option<&str>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let root = Root { path: path.as_ref(), text: None, encoding };
        Definition::load_within(root, limits).map(Self::defined_by)
    }

    /// Reads `text` as if it were the file at `path`, which messages name and imports are relative to.
    ///
    /// # Errors
    ///
    /// If the grammar has errors.
    pub fn parse(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        Self::new(Root { path: path.as_ref(), text: Some(text), encoding: None })
    }

    /// Loads the one of `sources` that is named `path`. Each is a name and a text, and imports are
    /// found among them as they would be among files. No file is read.
    ///
    /// ```
    /// let grammar = rag::Grammar::from_sources("list.rag", [
    ///     ("list.rag", "Import: 'parts/item.rag'  <List, &items> -> <Item, &items> ++ ','"),
    ///     ("parts/item.rag", "<Item, Item[&x]> -> </[a-z]/, &x>"),
    /// ])?;
    /// assert_eq!(grammar.run().check("a,b")?.to_string(), "accept Item['a'] Item['b']");
    /// # Ok::<(), rag::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a source is missing, or the grammar has errors.
    pub fn from_sources(
        path: impl AsRef<Path>,
        sources: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Sources::new(path.as_ref(), sources).load().map(Self::defined_by)
    }

    pub(crate) fn new(root: Root) -> Result<Self, Error> {
        Definition::load(root).map(Self::defined_by)
    }

    pub(crate) fn defined_by(definition: Definition) -> Self {
        let (operators, start) =
            (Arc::clone(&definition.operators), definition.start.as_deref().map(Arc::from));
        let compiled = Arc::new(Compiled::new(Arc::new(definition), FastPaths::ALL));
        Self {
            loaded: Arc::clone(&compiled),
            compiled,
            operators,
            start,
            is_restarted: false,
            engine: Engine::default(),
        }
    }

    /// Its `Name:`, or else its file's stem.
    pub fn name(&self) -> &str {
        &self.compiled.definition.name
    }

    /// Its own path, and those of all the files that it imports. Built-in libraries have none.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.compiled.definition.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// The answer that inputs are checked against. A library has none.
    pub fn start(&self) -> Option<Answer> {
        self.start.as_ref().map(|start| Answer::new(start, &self.operators))
    }

    /// This grammar with another start answer.
    #[must_use]
    pub fn with_start(&self, start: &Answer) -> Self {
        let mut operators = (*self.loaded.definition.operators).clone();
        let start: Arc<[Token]> = start.to_term(&mut operators).into();
        let (mut operators, mut compiled) = (Arc::new(operators), Arc::clone(&self.loaded));
        if let Some(extended) = compiled.definition.with_tokens_of(&start, &operators) {
            operators = Arc::clone(&extended.operators);
            compiled = Arc::new(Compiled::new(Arc::new(extended), FastPaths::ALL));
        }
        Self { compiled, operators, start: Some(start), is_restarted: true, ..self.clone() }
    }

    /// This grammar, to be run by `engine`.
    #[must_use]
    pub fn with_engine(&self, engine: Engine) -> Self {
        Self { engine, ..self.clone() }
    }

    /// Its `Accept:` and `Reject:` lines.
    pub fn tests(&self) -> Vec<Test> {
        let cases = self.compiled.definition.cases.iter().enumerate();
        cases
            .map(|(index, case)| {
                let mut values: Vec<Answer> =
                    case.values.iter().map(|value| Answer::new(value, &self.operators)).collect();
                values.order();
                values.dedup();
                let verdict = if case.accept { Verdict::Accept } else { Verdict::Reject };
                let is_query = !case.query.is_empty();
                Test {
                    index,
                    line: case.line,
                    input: case.input.clone(),
                    is_query,
                    verdict,
                    values,
                }
            })
            .collect()
    }

    /// Its `Always:`, `Never:` and `Unique:` lines.
    pub fn properties(&self) -> Vec<Property> {
        Property::all_of(&self.compiled.definition)
    }

    /// The text of a grammar with the same values, in which the plain rules that short forms stand
    /// for are written out. It needs no file but the built-in libraries.
    pub fn expand(&self) -> String {
        let plain = self.loaded.definition.to_plain_text(self.start().as_ref());
        format_grammar(self.name(), &plain).unwrap_or(plain)
    }

    /// Warnings about likely slips, in the order of their places: operators that are run but have no
    /// rules, rules that are unreachable or can never finish, and the like.
    pub fn lint(&self) -> Vec<Diagnostic> {
        self.lint_within(&untimed()).unwrap_or_default()
    }

    /// As [`Self::lint`], within the time that `limits` allow.
    ///
    /// # Errors
    ///
    /// The limit that was reached.
    pub fn lint_within(&self, limits: &Limits) -> Result<Vec<Diagnostic>, Limit> {
        lint::warnings(
            &self.compiled.definition,
            self.start().filter(|_| self.is_restarted).as_ref(),
            &Budget::new(&limits.clone().timeout(limits.time.max(limits.grace()))),
        )
    }

    /// The warning of [`Self::lint`] that is likeliest to make inputs be rejected, if any can.
    pub fn suspect(&self) -> Option<Diagnostic> {
        lint::suspect(
            &self.compiled.definition,
            self.start().filter(|_| self.is_restarted).as_ref(),
        )
    }

    pub(crate) fn runner_from(&self, start: Arc<[Token]>) -> Runner {
        Runner {
            compiled: Arc::clone(&self.compiled),
            operators: Arc::clone(&self.operators),
            start,
            engine: self.engine,
        }
    }

    pub(crate) fn runner(&self) -> Result<Runner, Error> {
        let missing = || {
            Diagnostic::about(
                &self.compiled.definition.files[0].source.name,
                "this grammar has no start answer",
            )
            .help("add a line such as `Start: S`, or give a start answer")
        };
        let start = self.start.as_deref().ok_or_else(missing)?.iter().copied();
        let opening = self.compiled.definition.lexicon.opening.map(Token::Constant);
        Ok(self.runner_from(opening.into_iter().chain(start).collect()))
    }

    /// Finds only whether `input` has a value, so the outcome lists none. Values that no rule looks
    /// into are never built, however many there are.
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn recognize(&self, input: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.run().values(false).limits(limits).check(input)
    }

    /// Finds every value of `input`. This and the methods beside it are short for a [`Run`].
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn check(&self, input: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.run().limits(limits).check(input)
    }

    /// As [`Self::check`], and each operator in the outcome's [terms](Outcome::terms) has its
    /// [span](crate::Application::span).
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn locate(&self, input: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.run().spans(true).limits(limits).check(input)
    }

    /// Finds every value of `input`, and one derivation for each.
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn derive(&self, input: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.run().derivations(Derivations::OneEach).limits(limits).check(input)
    }

    /// Finds every value of `input`, and up to `most` distinct derivations in all.
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn derive_all(&self, input: &str, most: usize, limits: &Limits) -> Result<Outcome, Error> {
        self.run().derivations(Derivations::UpTo(most)).limits(limits).check(input)
    }

    /// As [`Self::derive`], but without first making sure that the steps can be written within the
    /// limits. Their text is quadratic, so this goes much further for the formats that show only
    /// the proof tree, such as [`Format::Proof`](crate::Format::Proof) and
    /// [`Format::Tree`](crate::Format::Tree).
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn prove(&self, input: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.run().derivations(Derivations::Proofs).limits(limits).check(input)
    }

    /// Checks `input` with the schema engine, and writes its candidate sets to `out` as it goes.
    ///
    /// # Errors
    ///
    /// The outer one if the grammar has no start answer, and the inner one if writing fails.
    pub fn trace(
        &self,
        input: &str,
        limits: &Limits,
        mut out: impl io::Write,
    ) -> Result<io::Result<Outcome>, Error> {
        let mut written = Ok(());
        let outcome = self.runner()?.trace(input, limits, &mut |line| {
            written = writeln!(out, "{}", reveal(line));
            written.is_ok()
        });
        Ok(written.map(|()| outcome))
    }

    /// Finds every value of an expression without variables, such as `(I ? 's0')`.
    ///
    /// # Errors
    ///
    /// If `expression` is not one.
    pub fn evaluate(&self, expression: &str, limits: &Limits) -> Result<Outcome, Error> {
        self.runner_from(Arc::default()).evaluate(expression, limits)
    }

    /// Its sentences, shortest first and then in the order of code points. The chart engine finds them.
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn sentences(&self, limits: &Limits) -> Result<Sentences, Error> {
        Ok(Sentences::new(self.runner()?, None, limits))
    }

    /// Its sentences in a random order, which is the same for one `seed` on every machine.
    ///
    /// # Errors
    ///
    /// If the grammar has no start answer.
    pub fn random_sentences(&self, seed: u64, limits: &Limits) -> Result<Sentences, Error> {
        Ok(Sentences::new(self.runner()?, Some(seed), limits))
    }

    /// Makes sure that [`Outcome::write_derivations_hiding`] will take `names`, before any input is run.
    ///
    /// # Errors
    ///
    /// If no rule of the grammar goes by one of them.
    pub fn check_hidden(&self, names: &[impl AsRef<str>]) -> Result<(), Error> {
        Hidden::new(names.iter().map(AsRef::as_ref).collect(), &self.compiled.definition).map(drop)
    }

    /// Checks the derivations in `text` against Definition 21, without an engine. They may be
    /// exported JSON, flat proofs or in the quoted spelling. `name` is what messages call the text.
    ///
    /// # Errors
    ///
    /// If `text` is in none of those forms.
    pub fn verify(&self, name: &str, text: &str, limits: &Limits) -> Result<Verification, Error> {
        verify(&self.compiled.definition, name, text, limits)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar")
            .field("name", &self.name())
            .field("start", &self.start())
            .finish_non_exhaustive()
    }
}

/// An `Accept:` or `Reject:` line of a grammar.
#[derive(Clone, Debug)]
pub struct Test {
    /// Its place among the grammar's.
    index: usize,
    line: usize,
    input: String,
    is_query: bool,
    verdict: Verdict,
    values: Vec<Answer>,
}

impl Test {
    /// The line that it starts on, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The input to check, or the query to evaluate.
    pub fn input(&self) -> &str {
        &self.input
    }

    /// Whether it tests a query, as `Accept: (a ? s)` does.
    pub fn is_query(&self) -> bool {
        self.is_query
    }

    /// Checks its input, or evaluates its query.
    ///
    /// # Errors
    ///
    /// If it has an input, and `grammar` has no start answer.
    pub fn run(&self, grammar: &Grammar, limits: &Limits) -> Result<Outcome, Error> {
        if self.is_query {
            grammar.evaluate(&self.input, limits)
        } else {
            grammar.check(&self.input, limits)
        }
    }

    /// The verdict that it expects.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The exact values that it expects, in order, if it names any.
    pub fn values(&self) -> Option<&[Answer]> {
        Some(self.values.as_slice()).filter(|values| !values.is_empty())
    }

    /// Whether `outcome` is what it expects, or `None` if a limit has left that open.
    pub fn is_met_by(&self, outcome: &Outcome) -> Option<bool> {
        match (outcome.verdict(), self.values()) {
            (Verdict::Undecided, _) => None,
            (Verdict::Accept, Some(values)) if outcome.is_complete() => {
                Some(outcome.values() == values)
            }
            (Verdict::Accept, Some(values)) => {
                outcome.values().iter().any(|value| !values.contains(value)).then_some(false)
            }
            (verdict, _) => Some(verdict == self.verdict),
        }
    }
}

impl Coverage {
    /// That of `grammar` before anything has been run.
    pub fn new(grammar: &Grammar) -> Self {
        Self::of(&grammar.compiled.definition, |_| true)
    }

    /// Adds one proof for each value of a test of `grammar`, which is the one that this was made
    /// for. It gives the limit that kept any from being found.
    ///
    /// # Errors
    ///
    /// If the test has an input, and `grammar` has no start answer.
    pub fn add_test(
        &mut self,
        test: &Test,
        grammar: &Grammar,
        limits: &Limits,
    ) -> Result<Option<Limit>, Error> {
        if test.verdict() != Verdict::Accept {
            return Ok(None);
        }
        let outcome = match test.is_query().then(|| self.prove_query(test.index, limits)).flatten()
        {
            Some(outcome) => outcome,
            None => grammar.prove(test.input(), limits)?,
        };
        self.add_proofs(&outcome);
        Ok(outcome.limit().filter(|&limit| limit != Limit::Values))
    }
}
