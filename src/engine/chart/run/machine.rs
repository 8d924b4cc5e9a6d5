//! The machine's parts put together, and how a candidate is suspended, resumed and paid for.

use rustc_hash::FxHashMap;

use super::agenda::Candidate;
use super::chain_index::ChainIndex;
use super::follow::{Follows, Lookahead};
use super::frames::{Follow, Frame, Frames, Header};
use super::lexemes::{Lexeme, Lexemes};
use super::parse::Parse;
use super::queries::{Queries, QueryId};
use super::stopping::Stopping;
use super::table::Table;
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Op, Pc, Program};
use crate::engine::chart::observe::Observer;
use crate::engine::search::{Question, Until};
use crate::fast_path::FastPath;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// A rule on the stack.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    pub pc: Pc,
    /// Where its slots start among the machine's.
    pub base: usize,
}

/// The running candidate. Its slots are the machine's.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub pc: Pc,
    /// The call that its rule answers.
    pub call: Frame,
    /// It may read on past the parse's position, until it has to meet the other candidates.
    pub at: u32,
    /// The proofs of its rule's premises so far, or for an explanation where its rule began.
    pub log: Entry,
}

impl Cursor {
    /// A candidate that has proved nothing yet.
    #[inline(always)]
    pub fn new(pc: Pc, call: Frame, at: u32) -> Self {
        Self { pc, call, at, log: Entry::NOTHING }
    }

    /// Moves on to the next operation.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.pc = self.pc.plus(1);
        true
    }
}

/// Whether the running candidate goes on. If not, it has failed or has been suspended.
pub(super) type Flow = Result<bool, Limit>;

/// Counts a step.
#[inline(always)]
pub(super) fn is_audit_due(program: &Program, work: &mut Workspace) -> bool {
    let takes = |path| program.fast_paths.takes(path);
    work.step() || !takes(FastPath::RareCompaction) || !takes(FastPath::RareCollection)
}

pub(super) struct Machine<'p, O> {
    pub program: &'p Program,
    pub work: Workspace,
    pub observer: O,
    pub slots: Vec<Value>,
    /// The rules under the running one while a judgment runs as a function.
    pub stack: Vec<Activation>,
    pub frames: Frames,
    pub parse: Parse,
    pub queries: Queries,
    pub follows: Follows,
    pub lexemes: Lexemes,
    /// One for each of the program's chains.
    pub chains: Vec<ChainIndex>,
    /// The last run of blanks that was looked past.
    pub blanks: std::ops::Range<u32>,
    /// The entries of the scanners that the observer may want, by their callees and arguments.
    pub scanners: Table,
    stopping: Stopping,
    /// The furthest place in the outermost parse at which a candidate or a scan has stopped.
    pub reach: u32,
    /// Scratch: places in the input or in the program.
    pub places: Vec<u32>,
    /// How often each rule was the one running when the budget was audited.
    pub samples: FxHashMap<RuleId, u32>,
}

impl<'p, O: Observer> Machine<'p, O> {
    pub fn new(
        program: &'p Program,
        mut work: Workspace,
        observer: O,
        question: Question,
        until: Until,
    ) -> Self {
        work.store.fast_paths = program.fast_paths;
        if O::LOCATES {
            work.store.allow_places();
        }
        work.automata.adopt(&program.types);
        Self {
            program,
            work,
            observer,
            slots: vec![Value::EMPTY; program.all_slots.len()],
            stack: Vec::new(),
            frames: Frames::new(),
            parse: Parse::default(),
            queries: Queries::new(question),
            stopping: Stopping::new(until),
            follows: Follows::new(program),
            lexemes: Lexemes::new(),
            chains: program.chains.iter().map(|_| ChainIndex::default()).collect(),
            blanks: 0..0,
            scanners: Table::default(),
            reach: 0,
            places: Vec::new(),
            samples: FxHashMap::default(),
        }
    }

    #[inline(always)]
    pub fn takes(&self, path: FastPath) -> bool {
        self.program.fast_paths.takes(path)
    }

    /// Counts a step of the running candidate against the limits. Frames may move, so it must be
    /// the only thing outside the parse that holds one.
    #[inline(always)]
    pub fn tick(&mut self, c: &mut Cursor) -> Result<(), Limit> {
        if is_audit_due(self.program, &mut self.work) {
            c.call = self.audit(c.pc, c.call)?;
        }
        Ok(())
    }

    #[cold]
    pub fn sample(&mut self, pc: Pc) {
        if let Some(rule) = self.program.sites[pc].rule {
            *self.samples.entry(rule).or_default() += 1;
        }
    }

    /// Returns where the frame `call` is afterwards.
    #[cold]
    #[inline(never)]
    pub fn audit(&mut self, pc: Pc, mut call: Frame) -> Result<Frame, Limit> {
        self.sample(pc);
        if self.parse.needs_compaction(&self.frames) {
            let values_at = |pc| self.program.saved(pc, O::PROVES).len();
            let moved =
                self.parse.compact(Some(call), (&mut self.frames, values_at), &mut self.work.store);
            call = moved.unwrap_or(call);
            self.plan_compaction();
        }
        let parts = [
            self.work.automata.memory(),
            self.frames.memory(),
            self.parse.memory(),
            self.queries.memory(),
            self.follows.memory(),
            self.chains.iter().map(ChainIndex::memory).sum(),
            self.observer.memory(),
        ];
        self.work.audit(parts.into_iter().fold(0, usize::saturating_add))?;
        let (values, here) = (&self.queries.get(QueryId::ROOT).values, self.parse.agenda.at());
        self.stopping.check_values(values.len(), self.work.budget.spent())?;
        self.stopping.check_surplus((&self.parse.calls, here), &self.frames, self.program)?;
        Ok(call)
    }

    pub fn plan_compaction(&mut self) {
        self.parse.plan_compaction(&self.frames, self.takes(FastPath::RareCompaction));
    }

    /// A frame that will run from `pc` with the current slots.
    #[inline(always)]
    pub fn suspend(&mut self, pc: Pc, follow: Follow, c: &Cursor) -> Frame {
        let saved = self.program.saved(pc, O::PROVES);
        let (frame, words) = self.frames.push(Header::new(pc, c.call, follow, c.log), saved.len());
        words.iter_mut().zip(saved).for_each(|(word, &slot)| *word = self.slots[slot].to_word());
        frame
    }

    /// Adds a candidate that will run from `pc` at position `at`.
    #[inline(never)]
    pub fn fork(&mut self, pc: Pc, at: u32, c: &Cursor) {
        let frame = self.suspend(pc, Follow::UNKNOWN, c);
        self.parse.agenda.schedule(frame, at);
    }

    #[inline(always)]
    pub fn resume(&mut self, Candidate { frame, value, log, .. }: Candidate) -> Cursor {
        let header = self.frames.get(frame);
        let saved = self.program.saved(header.pc(), O::PROVES);
        for (&slot, &word) in saved.iter().zip(self.frames.values(frame, saved.len())) {
            self.slots[slot] = Value::from_word(word);
        }
        let mut cursor = Cursor::new(header.pc(), header.parent(), self.parse.agenda.at());
        if O::PROVES || O::EXPLAINS || O::LOCATES {
            cursor.log = header.log();
        }
        self.receive(value, log, &mut cursor);
        cursor
    }

    /// Hands a result to the candidate, if it is waiting for one.
    #[inline(always)]
    pub fn receive(&mut self, value: Value, log: Entry, c: &mut Cursor) {
        if let Op::Receive { slot, origin, .. } = self.program.ops[c.pc] {
            self.slots[slot] = value;
            c.log = match c.pc.is_link() {
                true => self.observer.fill(c.log, log),
                false => self.observer.then(c.log, log),
            };
            self.note_value(origin, c);
            c.step();
        }
    }

    /// Brings the parse up to a candidate that has read ahead, or else makes it wait for the parse.
    #[inline(always)]
    pub fn arrive(&mut self, c: &Cursor) -> bool {
        if c.at == self.parse.agenda.at() {
            true
        } else if c.at < self.parse.agenda.nearest() {
            self.parse.move_to(c.at, &self.frames);
            true
        } else {
            self.wait_ahead(*c);
            false
        }
    }

    #[inline(never)]
    fn wait_ahead(&mut self, c: Cursor) {
        let next = self.next_symbols(&self.program.sites[c.pc].first, c.call);
        if self.admits_at(next, self.symbol(c.at), c.at) {
            self.fork(c.pc, c.at, &c);
        }
    }

    #[inline(always)]
    pub fn reach_to(&mut self, at: u32) {
        if self.queries.is_outermost() {
            self.reach = self.reach.max(at);
        }
    }

    /// Whether the observer wants to hear of every candidate at `at`.
    #[inline(always)]
    pub fn is_watched(&self, at: u32) -> bool {
        O::EXPLAINS && at >= self.observer.watches_from() && self.queries.is_outermost()
    }

    /// The symbol to look ahead at from position `at`.
    #[inline(always)]
    pub fn symbol(&self, at: u32) -> Symbol {
        if !self.takes(FastPath::Lookahead) || self.is_watched(at) {
            Symbol::WILD
        } else if at < self.parse.end() {
            Symbol::of(self.work.store.atoms()[at as usize])
        } else {
            Symbol::END
        }
    }

    /// The token that the lexer reads at `at`.
    #[inline(always)]
    pub fn lex(&mut self, at: u32) -> Result<Option<Lexeme>, Limit> {
        let text = (at, self.parse.text_end());
        match self.lexemes.get(text) {
            Some(known) if self.takes(FastPath::RememberTokens) => Ok(known),
            _ => self.lexemes.read(text, &self.program.lexicon, &mut self.work),
        }
    }

    /// Whether `set` has the symbol at the parse's position, which is `next`, or the token there.
    #[inline(always)]
    pub fn admits(&mut self, set: Symbols, next: Symbol) -> bool {
        self.admits_at(set, next, self.parse.agenda.at())
    }

    #[inline(always)]
    pub fn admits_at(&mut self, set: Symbols, next: Symbol, at: u32) -> bool {
        // A limit that stops the lexer will stop the next audit too, and till then nothing is ruled out.
        (set.has(next)
            && (!next.is_blank() || set.may_be_blanks() || self.admits_after_blanks(&set, at)))
            || (set.has_tokens()
                && self.program.token_starts.has(next)
                && self.lex(at).map_or(true, |next| next.is_some_and(|it| set.has_token(it.class))))
    }

    /// Whether `set` has what comes after the blanks at `at`.
    #[inline]
    fn admits_after_blanks(&mut self, set: &Symbols, at: u32) -> bool {
        if !self.blanks.contains(&at) {
            self.find_blanks(at);
        }
        let end = self.blanks.end.min(self.parse.end());
        // Past a deferred pair's stretch, a lookahead sees more than the next symbol tells.
        match self.symbol(end) {
            Symbol::END if end < self.parse.text_end() => true,
            next => {
                next == Symbol::WILD
                    || next.is_blank()
                    || set.has_after_blanks(next)
                    || !self.takes(FastPath::LookPastBlanks)
            }
        }
    }

    #[inline(never)]
    fn find_blanks(&mut self, at: u32) {
        /// A longer run is taken to go on with anything.
        const LONGEST: usize = 256;
        let text =
            self.work.store.atoms()[at as usize..self.parse.end() as usize].iter().take(LONGEST);
        self.blanks = at..at + text.take_while(|&&atom| Symbol::of(atom).is_blank()).count() as u32;
    }

    /// Whether the waiters of `call` can take what comes next.
    #[inline(always)]
    pub fn can_follow(&mut self, call: Frame, next: Symbol) -> bool {
        let follow = self.follow(call);
        self.admits(follow, next)
    }

    #[inline(always)]
    pub fn lookahead(&mut self) -> Lookahead<'_> {
        Lookahead {
            follows: &mut self.follows,
            frames: &mut self.frames,
            work: &mut self.work,
            program: self.program,
            first_open: self.parse.calls.first_open(),
            is_for_proof: O::PROVES,
        }
    }

    /// Whether `call` was made at an earlier position, and so has all its waiters.
    #[inline(always)]
    pub fn is_old(&self, call: Frame) -> bool {
        call < self.parse.calls.first_open()
    }

    /// Whether `call`, with this header, may still get more waiters.
    #[inline(always)]
    pub fn is_open(&self, call: Frame, header: Header) -> bool {
        header.follow() == Follow::TABLED && !self.is_old(call)
    }

    /// `first`, for the running candidate.
    #[inline]
    pub fn first(&mut self, first: &First) -> Symbols {
        if first.is_fixed() { first.fixed } else { self.first_in_slots(first) }
    }

    #[inline(never)]
    fn first_in_slots(&mut self, first: &First) -> Symbols {
        first.evaluate(|slot| {
            let answer = self.slots[slot];
            self.lookahead().first_of(answer)
        })
    }

    /// What the waiters of `call` can take next.
    #[inline(always)]
    pub fn follow(&mut self, call: Frame) -> Symbols {
        let known = self.follows.known(self.frames.get(call).follow());
        known.unwrap_or_else(|| self.lookahead().trace(call))
    }

    /// Whether a result of `call` could be of use, as far as is cheap to tell. What can follow an old
    /// call is always worked out, so that a deep chain is not unwound at every position in vain.
    #[inline(always)]
    pub fn may_follow(&mut self, call: Frame, next: Symbol) -> bool {
        let set = match self.frames.get(call).follow() {
            follow if follow.is_known() || !self.is_old(call) => self.follows.or_any(follow),
            _ => self.lookahead().settle(call),
        };
        self.admits(set, next)
    }

    /// What the running candidate can read next, if the rest of its rule starts as `first`.
    #[inline]
    pub fn next_symbols(&mut self, first: &First, call: Frame) -> Symbols {
        let first = self.first(first);
        if first.is_nullable() { first | self.follow(call) } else { first }
    }
}
