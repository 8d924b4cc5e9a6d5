//! The codes that a text passes in a type: on one way to a member's end, or on all ways at once.

use rustc_hash::FxHashSet;

use super::{Code, EMPTY, Type, holds};
use crate::algebra::Atom;
use crate::limits::{Budget, Limit, bytes_of};

/// A code that a match passes.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub code: u32,
    /// How many terminals have been read by then.
    pub read: u32,
    /// How many of its alternatives have been tried.
    tried: u32,
}

impl Type {
    /// The codes that a match of `text` passes, or none if it is no member. The search backtracks, but tries no
    /// code twice at one place, so it is linear in the text. `held` is the caller's memory.
    pub fn path(
        &self,
        text: &[Atom],
        budget: &mut Budget,
        held: usize,
    ) -> Result<Vec<Passage>, Limit> {
        let mut path = Vec::from_iter(self.whole.map(|code| Passage { code, read: 0, tried: 0 }));
        let mut seen = FxHashSet::default();
        while let Some(last) = path.last_mut() {
            let Passage { code, read, tried } = *last;
            last.tried += 1;
            let next = match &self.codes[code as usize] {
                _ if code == EMPTY && read as usize == text.len() => break,
                &Code::Terminal { class, then } if tried == 0 => {
                    let terminal = text.get(read as usize).and_then(|atom| atom.terminal());
                    terminal.filter(|&it| holds(&self.classes[class], it)).map(|_| (then, read + 1))
                }
                Code::Either(codes) if tried > 0 || seen.insert((code, read)) => {
                    codes.get(tried as usize).map(|&code| (code, read))
                }
                _ => None,
            };
            match next {
                Some((code, read)) => path.push(Passage { code, read, tried: 0 }),
                None => _ = path.pop(),
            }
            budget.draw(u64::from(tried > 0), held + bytes_of(&path) + 10 * seen.capacity())?;
        }
        Ok(path)
    }
}

impl Type {
    /// Matches `text` in all ways at once, as Pike's machine does. Each way carries a `T`, which `pass`
    /// changes at each choice, given how much has been read. Where ways meet, the first goes on. Returns
    /// the length of the longest prefix that is matched, and the codes that read on from there.
    pub fn follow<T: Copy>(
        &self,
        text: &[Atom],
        first: T,
        mut pass: impl FnMut(T, u32, u32) -> Result<T, Limit>,
    ) -> Result<(u32, Vec<(u32, T)>), Limit> {
        let mut pending = Vec::from_iter(self.whole.map(|code| (code, first)));
        let (mut reached, mut ways, mut read) = (vec![u32::MAX; self.codes.len()], Vec::new(), 0);
        loop {
            while let Some((code, way)) = pending.pop() {
                match &self.codes[code as usize] {
                    _ if std::mem::replace(&mut reached[code as usize], read) == read => {}
                    Code::Either(codes) => {
                        let way = pass(way, code, read)?;
                        pending.extend(codes.iter().rev().map(|&code| (code, way)));
                    }
                    Code::Terminal { .. } => ways.push((code, way)),
                    Code::Empty => {}
                }
            }
            let next = text.get(read as usize).and_then(|atom| atom.terminal());
            let step = |&(code, way): &(u32, T)| Some((self.after(next?, code)?, way));
            pending.extend(ways.iter().rev().filter_map(step));
            if pending.is_empty() {
                return Ok((read, ways));
            }
            ways.clear();
            read += 1;
        }
    }
}
