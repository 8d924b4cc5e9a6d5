//! One way in which a text is a member of a type.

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
