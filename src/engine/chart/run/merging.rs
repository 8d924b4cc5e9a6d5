//! Candidates that come to the same state go on as one. Without this, a body of `k` ambiguous parts
//! would cost the input's length to the power `k`.

use smallvec::SmallVec;

use super::calls::Tag;
use super::machine::{Cursor, Machine};
use crate::algebra::Value;
use crate::derivation::log::{Entry, Packing};
use crate::engine::chart::compile::Op;
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;

impl<O: Observer> Machine<'_, O> {
    /// Whether the running candidate is the first to do anything at this position, and the only one.
    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.parse.agenda.is_alone() && self.parse.calls.is_empty()
    }

    /// Whether a candidate in the state of `c` has been here already. Where proofs are read one after
    /// another none merge, since the two may differ in slots that only their proofs still need.
    #[inline(never)]
    pub fn merge(&mut self, c: &mut Cursor) -> bool {
        let (tag, is_alone) = (Tag::candidate(c.pc, c.call), self.parse.agenda.is_alone());
        let is_sole = is_alone && !self.parse.calls.may_hold(tag);
        if is_sole || self.observer.wants_every_proof() || !self.takes(FastPath::MergeCandidates) {
            return false;
        }
        let live = self.program.sites[c.pc].live.iter().map(|&slot| self.slots[slot]);
        let key: SmallVec<[Value; 8]> = live.collect();
        let known = self.parse.calls.get(tag, &key, &mut self.work.store).map(Entry);
        let is_packed = self.observer.packs_states();
        match known {
            Some(state) if is_packed && self.observer.wants_way(state) => {
                let way = self.way_so_far(c);
                self.observer.other_way(state, way);
            }
            None if !is_alone => {
                if is_packed {
                    let way = self.way_so_far(c);
                    c.log = self.observer.first_way(Packing::State, way);
                }
                self.parse.calls.insert(tag, &key, c.log.0, &mut self.work.store);
            }
            _ => {}
        }
        known.is_some()
    }

    /// The instance of the rule of `c`, with the slots that come before the one which it is about to set.
    fn way_so_far(&mut self, c: &Cursor) -> Entry {
        let ([Op::Prefix { slot, .. }, ..] | [_, Op::Receive { slot, .. }, ..]) =
            &self.program.ops[c.pc.index()..]
        else {
            unreachable!("candidates merge before a prefix or a pair")
        };
        let rule = self.program.sites[c.pc].rule;
        self.observer.instance(rule, &self.slots[..slot.index()], c.log, c.at)
    }
}
