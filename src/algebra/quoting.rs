//! The quoted spelling of a value, written straight from the store.
//!
//! It is what a [`Speller`](super::Speller) makes of the value's tokens, in a fraction of the time.

use std::convert::Infallible;
use std::fmt;

use super::spelling::{escape, is_plain};
use super::store::Store;
use super::value::{APPLICATION, Atom, Value};
use super::walk::{CLOSE, NEXT};
use super::{Operator, Operators};
use crate::limits::{Budget, Limit};

/// The bytes that a chunk can take. It is handed on once it is half full.
const CHUNK: usize = 1 << 12;
/// The most terminals, and the longest name, that are written at once. Either fits half a chunk.
const LONGEST_RUN: usize = 256;
/// The terminals that are tested and written together.
const BLOCK: usize = 8;
/// How many wrapped terminals are kept at hand.
const WRAPPED: usize = 128;
/// The chunks between two looks at the clock, or in one piece.
const STRIDE: usize = 32;

/// What the operand that is being written ends in so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Nothing,
    /// Its quote is not closed yet.
    Terminal,
    Operator,
}

/// Text on its way out. Writing to it takes no check for room, which is most of a short piece's cost.
struct Chunk<'a> {
    bytes: &'a mut [u8; CHUNK + LONGEST_RUN],
    /// Some applications to one plain terminal, each with its operator and that terminal.
    wrapped: &'a mut [(Atom, Operator, u8); WRAPPED],
    len: usize,
    ending: Ending,
}

impl Store {
    /// The spelling of `value`, which is expected to take `size` bytes.
    pub fn spell(&self, value: Value, operators: &Operators, size: usize) -> String {
        let Ok(text) = self.spell_while::<Infallible>(value, operators, size, |_| Ok(()));
        text
    }

    /// As [`Self::spell`], for a value that has been measured, and may take too long.
    pub fn spell_within(
        &self,
        value: Value,
        operators: &Operators,
        size: usize,
        budget: &Budget,
    ) -> Result<String, Limit> {
        let text = self.spell_while(value, operators, size, |_| budget.check_clock())?;
        debug_assert_eq!(text.len(), size);
        Ok(text)
    }

    /// Writes the spelling of `value` a piece at a time.
    pub fn write(
        &self,
        value: Value,
        operators: &Operators,
        out: &mut fmt::Formatter,
    ) -> fmt::Result {
        let rest =
            self.spell_while(value, operators, 0, |text| out.write_str(text.drain(..).as_str()))?;
        out.write_str(&rest)
    }

    /// From time to time the text so far is shown to `may_go_on`, which may take it away.
    fn spell_while<E>(
        &self,
        value: Value,
        operators: &Operators,
        size: usize,
        mut may_go_on: impl FnMut(&mut String) -> Result<(), E>,
    ) -> Result<String, E> {
        let (mut text, mut pending) = (String::with_capacity(size), vec![value]);
        let (mut bytes, mut ending) = ([0; _], Ending::Nothing);
        let mut wrapped = [(Atom(u32::MAX), Operator(0), 0); _];
        for count in 0.. {
            if count % STRIDE == 0 {
                may_go_on(&mut text)?;
            }
            let chunk = Chunk { bytes: &mut bytes, wrapped: &mut wrapped, len: 0, ending };
            ending = self.spell_chunk(&mut pending, operators, chunk, &mut text);
            if pending.is_empty() {
                break;
            }
        }
        text.push_str(match ending {
            Ending::Nothing => "#",
            Ending::Terminal => "'",
            Ending::Operator => "",
        });
        Ok(text)
    }

    /// Appends to `text` a chunk of the values that are `pending`, of which the next is last.
    #[inline(never)]
    fn spell_chunk(
        &self,
        pending: &mut Vec<Value>,
        operators: &Operators,
        mut chunk: Chunk,
        text: &mut String,
    ) -> Ending {
        let (mut value, mut room) = (Value::EMPTY, CHUNK / 2);
        while chunk.len < room {
            if value == Value::EMPTY {
                let Some(next) = pending.pop() else { break };
                value = next;
            }
            while let Some(join) = self.join(value) {
                pending.push(join.back);
                value = join.front;
            }
            if matches!(value, Value::EMPTY | NEXT | CLOSE) {
                chunk.mark(std::mem::take(&mut value));
                continue;
            }
            let (start, end) = value.bounds();
            let (atom, rest) = match self.as_slice(value) {
                None => (Atom(start), Value::EMPTY),
                Some(&[atom, ..]) if atom.0 >= APPLICATION => (atom, Value::slice(start + 1, end)),
                Some(atoms) => {
                    value = Value::slice(start + chunk.terminals(atoms), end);
                    continue;
                }
            };
            let application = (atom.0 - APPLICATION) as usize;
            let name = operators.name(self.operator(application));
            if let Some(long) = chunk.name(name) {
                chunk.hand_on(text);
                text.push_str(long);
                room = 0;
            }
            value = match *self.all_arguments(application) {
                [] => rest,
                [only] if only.len() == 1 && is_plain(self.leaf_atom(only, 0)) => {
                    chunk.put([b'[', b'\'', self.leaf_atom(only, 0).0 as u8, b'\'', b']']);
                    self.spell_alike(self.operator(application), name, rest, &mut chunk)
                }
                [first, ref others @ ..] => {
                    chunk.put(*b"[");
                    chunk.ending = Ending::Nothing;
                    if !rest.is_empty() {
                        pending.push(rest);
                    }
                    pending.push(CLOSE);
                    others.iter().rev().for_each(|&it| pending.extend_from_slice(&[it, NEXT]));
                    first
                }
            };
        }
        pending.extend((value != Value::EMPTY).then_some(value));
        chunk.hand_on(text);
        chunk.ending
    }

    /// Writes the applications of `operator` to one plain terminal that `slice` starts with, and returns
    /// the rest of it. Published grammars wrap each character that they read.
    #[inline(always)]
    fn spell_alike(
        &self,
        operator: Operator,
        name: &str,
        slice: Value,
        chunk: &mut Chunk,
    ) -> Value {
        let (mut opening, length) = ([b' '; 32], name.len() + 3);
        if slice.is_empty() || length > opening.len() {
            return slice;
        }
        opening[1..length - 2].copy_from_slice(name.as_bytes());
        opening[length - 2..length].copy_from_slice(b"['");
        let ((mut start, end), atoms) = (slice.bounds(), self.slice_atoms(slice));
        for &atom in atoms.iter().take((CHUNK / 2).saturating_sub(chunk.len) / length) {
            let known = &mut chunk.wrapped[atom.0 as usize % WRAPPED];
            if (known.0, known.1) != (atom, operator) {
                let application = atom.application().filter(|&it| self.operator(it) == operator);
                match application.and_then(|it| self.as_slice(self.arguments(it, 1)[0])) {
                    Some(&[only]) if is_plain(only) => *known = (atom, operator, only.0 as u8),
                    _ => break,
                }
            }
            let terminal = known.2;
            chunk.put(opening);
            chunk.len -= opening.len() - length;
            chunk.put([terminal, b'\'', b']']);
            start += 1;
        }
        Value::slice(start, end)
    }
}

impl Chunk<'_> {
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.bytes[self.len % CHUNK..][..N].copy_from_slice(&bytes);
        self.len += N;
    }

    #[inline(always)]
    fn put_text(&mut self, text: &str) {
        self.bytes[self.len % CHUNK..][..text.len()].copy_from_slice(text.as_bytes());
        self.len += text.len();
    }

    #[inline(always)]
    fn hand_on(&mut self, text: &mut String) {
        let bytes = &self.bytes[..std::mem::take(&mut self.len)];
        text.push_str(str::from_utf8(bytes).expect("only whole characters are written"));
    }

    /// Ends an argument, if `mark` is one of a walk's.
    #[inline(always)]
    fn mark(&mut self, mark: Value) {
        match self.ending {
            _ if mark == Value::EMPTY => return,
            Ending::Nothing => self.put(*b"#"),
            Ending::Terminal => self.put(*b"'"),
            Ending::Operator => {}
        }
        if mark == NEXT {
            self.put(*b", ");
            self.ending = Ending::Nothing;
        } else {
            self.put(*b"]");
            self.ending = Ending::Operator;
        }
    }

    /// Writes `name`, or returns it if it is too long for a chunk.
    #[inline(always)]
    fn name<'n>(&mut self, name: &'n str) -> Option<&'n str> {
        match std::mem::replace(&mut self.ending, Ending::Operator) {
            Ending::Nothing => {}
            Ending::Terminal => self.put(*b"' "),
            Ending::Operator => self.put(*b" "),
        }
        if name.len() > LONGEST_RUN {
            return Some(name);
        }
        self.put_text(name);
        None
    }

    /// Writes some of the terminals that `atoms` start with, and says how many.
    #[inline(always)]
    fn terminals(&mut self, atoms: &[Atom]) -> u32 {
        match std::mem::replace(&mut self.ending, Ending::Terminal) {
            Ending::Nothing => self.put(*b"'"),
            Ending::Terminal => {}
            Ending::Operator => self.put(*b" '"),
        }
        let atoms = &atoms[..atoms.len().min(LONGEST_RUN)];
        let mut rest = atoms;
        while let Some((block, after)) = rest.split_first_chunk()
            && is_plain_block(block)
        {
            self.put(block.map(|atom| atom.0 as u8));
            rest = after;
        }
        while let Some((&atom, after)) = rest.split_first() {
            if is_plain(atom) {
                self.put([atom.0 as u8]);
                rest = after;
                continue;
            }
            // What follows may be whole blocks again.
            if let Some(terminal) = atom.terminal() {
                self.put_text(&escape(terminal, &mut [0; 4]));
                rest = after;
            }
            break;
        }
        (atoms.len() - rest.len()) as u32
    }
}

/// Without a way out in the middle, a block is tested in a few instructions.
#[inline(always)]
fn is_plain_block(block: &[Atom; BLOCK]) -> bool {
    block.iter().fold(true, |all, &atom| all & is_plain(atom))
}

/// How many atoms, from the first, are [plain](is_plain).
#[inline(always)]
pub(super) fn plain_prefix(atoms: &[Atom]) -> usize {
    let blocks = BLOCK * atoms.as_chunks().0.iter().take_while(|it| is_plain_block(it)).count();
    blocks + atoms[blocks..].iter().take_while(|&&atom| is_plain(atom)).count()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::algebra::{Measure, Style, spell};
    use crate::limits::Limits;

    #[test]
    fn a_value_is_spelled_and_measured_as_its_tokens_are() {
        let (mut operators, mut rng) = (Operators::default(), fastrand::Rng::with_seed(1));
        let signatures = [("A", 0), ("Wrap", 1), ("Pair", 2), ("Über", 3)].into_iter();
        let long = [28, 29, 30, 256, 257, 5000].map(|length| "N".repeat(length));
        let signatures = signatures.chain(long.iter().map(|name| (name.as_str(), 1)));
        let all: Vec<Operator> = signatures.map(|(name, it)| operators.intern(name, it)).collect();
        let characters = ['a', ' ', '~', '\'', '\\', '\n', '\0', '\u{7f}', '\u{9f}', 'é', '𝔸'];
        for _ in 0..300 {
            let (mut store, mut pool) = (Store::default(), vec![Value::EMPTY]);
            for _ in 0..12 {
                let (length, kinds) = (rng.choice([1, 7, 9, 300, 700]).unwrap(), rng.usize(1..=11));
                let first = rng.usize(..=characters.len() - kinds);
                let text: String =
                    (0..length).map(|_| characters[first + rng.usize(..kinds)]).collect();
                let (text, operator) =
                    (store.text(&text).unwrap(), rng.choice(&all).copied().unwrap());
                let parts = [(); 3].map(|()| rng.choice(&pool).copied().unwrap());
                let value = match (rng.u8(..4), operators.arity(operator)) {
                    (0, _) => store.concat(parts[0], text),
                    (1, _) => store.concat(parts[0], parts[1]).and_then(|it| store.flatten(it)),
                    (2, 1) if operators.name(operator).len() < 300 => {
                        store.apply_to_each(operator, text)
                    }
                    (_, arity) => store.apply(operator, &parts[..arity]),
                };
                pool.push(value.unwrap());
            }
            let mut measure = Measure::new(&store, &operators);
            for value in pool {
                let expected = spell(&store.tokens(value).unwrap(), &operators, Style::QUOTED);
                assert_eq!(store.spell(value, &operators, 0), expected);
                let bytes = measure
                    .bytes(value, &mut Budget::new(&Limits::default().timeout(Duration::MAX)));
                assert_eq!(bytes, Ok(expected.len() as u64));
            }
        }
    }
}
