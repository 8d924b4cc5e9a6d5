//! Concatenating, splitting and comparing values.
//!
//! A *leaf* is a value that is not a join. Joins are reshaped in place, which never changes the
//! answer that a handle stands for.

use std::iter::FusedIterator;

use smallvec::{SmallVec, smallvec};

use super::overlap::{Overlaps, common_prefix};
use super::store::Store;
use super::value::{APPLICATION, ATOMS_PER_STEP, Atom, JOIN, Join, Side, Value};
use crate::fast_path::FastPath;
use crate::limits::Limit;

/// Values up to this length are copied rather than joined: a join would be no smaller.
const SHORT: u32 = 6;

/// `near` and `far` in reading order, where `near` is the one on `side`.
#[inline]
fn in_order(side: Side, near: Value, far: Value) -> (Value, Value) {
    match side {
        Side::Front => (near, far),
        Side::Back => (far, near),
    }
}

/// The leaves of a value, from the front, without reshaping it.
#[derive(Clone)]
struct Leaves(SmallVec<[Value; 16]>);

impl Leaves {
    fn next(&mut self, store: &Store) -> Option<Value> {
        loop {
            let value = self.0.pop()?;
            match store.join(value) {
                Some(join) => self.0.extend([join.back, join.front]),
                None if value.is_empty() => {}
                None => return Some(value),
            }
        }
    }
}

impl Store {
    #[inline]
    pub(super) fn join(&self, value: Value) -> Option<Join> {
        value.at().checked_sub(JOIN).map(|index| self.joins[index as usize])
    }

    /// The atoms of `value`, from the front.
    pub fn atoms_of(&self, value: Value) -> impl FusedIterator<Item = Atom> + Clone {
        let mut leaves = Leaves(smallvec![value]);
        let atoms = move |leaf: Value| (0..leaf.len()).map(move |at| self.leaf_atom(leaf, at));
        std::iter::from_fn(move || leaves.next(self)).flat_map(atoms).fuse()
    }

    /// The front and back of `value`, unless it is a leaf.
    pub fn halves(&self, value: Value) -> Option<(Value, Value)> {
        self.join(value).map(|join| (join.front, join.back))
    }

    #[inline]
    pub fn leaf_atom(&self, leaf: Value, offset: u32) -> Atom {
        if leaf.is_slice() { self.atoms[(leaf.at() + offset) as usize] } else { Atom(leaf.at()) }
    }

    /// The atoms of `value`, if they stand side by side among the store's.
    #[inline]
    pub fn as_slice(&self, value: Value) -> Option<&[Atom]> {
        value.is_slice().then(|| self.slice_atoms(value))
    }

    #[inline]
    pub(super) fn slice_atoms(&self, slice: Value) -> &[Atom] {
        &self.atoms[slice.at() as usize..(slice.at() + slice.len()) as usize]
    }

    /// `front` followed by `back`, in constant time.
    #[inline]
    pub fn concat(&mut self, front: Value, back: Value) -> Result<Value, Limit> {
        if front.is_empty() {
            Ok(back)
        } else if back.is_empty() {
            Ok(front)
        } else if back.is_slice()
            && front.at().wrapping_add(front.len()) == back.at()
            && front.is_slice()
        {
            Ok(Value::new(front.at(), front.len() + back.len()))
        } else {
            self.concat_apart(front, back)
        }
    }

    /// As [`Self::concat`], for a value that grows at the store's end an atom at a time.
    #[inline(always)]
    pub fn append(&mut self, front: Value, back: Value) -> Result<Value, Limit> {
        let top = self.atoms.len() as u32;
        if back.len() != 1
            || back.at() >= JOIN
            || front.bounds().1 != top
            || front.len() >= self.max_len
            || !front.is_slice()
            || top + SHORT >= APPLICATION
        {
            return self.concat(front, back);
        }
        self.atoms.push(self.leaf_atom(back, 0));
        Ok(Value::new(front.at(), front.len() + 1))
    }

    fn concat_apart(&mut self, front: Value, back: Value) -> Result<Value, Limit> {
        let len = front.len() + back.len();
        if len > self.max_len {
            return Err(Limit::Size);
        }
        let top = self.atoms.len() as u32;
        if top + SHORT >= APPLICATION || self.joins.len() >= APPLICATION as usize {
            return Err(Limit::Memory);
        }
        if front.at() < JOIN && back.at() < JOIN {
            if front.is_slice() && back.len() <= SHORT {
                let end = front.at() + front.len();
                if end == top {
                    self.push_leaf(back);
                    return Ok(Value::new(front.at(), len));
                }
                if self.stands_at(back, end) {
                    return Ok(Value::new(front.at(), len));
                }
            }
            if back.is_slice()
                && front.len() <= SHORT.min(back.at())
                && self.stands_at(front, back.at() - front.len())
            {
                return Ok(Value::new(back.at() - front.len(), len));
            }
            if len <= SHORT {
                self.push_leaf(front);
                self.push_leaf(back);
                return Ok(Value::new(top, len));
            }
        }
        Ok(self.new_join(front, back))
    }

    #[inline]
    fn is_short_leaf(&self, value: Value) -> bool {
        value.len() <= SHORT && value.at() < JOIN
    }

    /// Whether the store's atoms from `start` on begin with those of a short `leaf`.
    #[inline]
    fn stands_at(&self, leaf: Value, start: u32) -> bool {
        (0..leaf.len()).all(|offset| {
            self.atoms.get((start + offset) as usize) == Some(&self.leaf_atom(leaf, offset))
        })
    }

    #[inline]
    fn push_leaf(&mut self, leaf: Value) {
        if leaf.len() <= SHORT {
            for offset in 0..leaf.len() {
                self.atoms.push(self.leaf_atom(leaf, offset));
            }
        } else {
            self.atoms.extend_from_within(leaf.at() as usize..(leaf.at() + leaf.len()) as usize);
        }
    }

    #[inline]
    fn new_join(&mut self, front: Value, back: Value) -> Value {
        self.joins.push(Join { front, back, hash: 0 });
        Value::new(JOIN | (self.joins.len() - 1) as u32, front.len() + back.len())
    }

    /// The leaf on `side` of `value`, and the rest of it.
    #[inline]
    pub fn peel_leaf(&mut self, value: Value, side: Side) -> (Value, Value) {
        if value.at() < JOIN { (value, Value::EMPTY) } else { self.splay(value, side) }
    }

    /// Rotates every other join on the way to the end leaf, until that leaf hangs from the root.
    /// As in a splay tree, peeling a whole value then costs a constant for each leaf.
    fn splay(&mut self, root: Value, side: Side) -> (Value, Value) {
        loop {
            let mut value = root;
            while let Some(join) = self.join(value) {
                let (near, far) = join.halves(side);
                let Some(inner) = self.join(near) else {
                    if value == root {
                        return (near, far);
                    }
                    break;
                };
                let (nearest, middle) = inner.halves(side);
                let rest = match in_order(side, middle, far) {
                    _ if middle.is_empty() => far,
                    (front, back) => self.new_join(front, back),
                };
                let (front, back) = in_order(side, nearest, rest);
                self.joins[(value.at() - JOIN) as usize] = Join { front, back, hash: join.hash };
                self.work += 1;
                value = nearest;
            }
        }
    }

    #[inline]
    pub fn first_atom(&mut self, value: Value) -> Option<Atom> {
        if value.is_empty() {
            return None;
        }
        let (leaf, _) = self.peel_leaf(value, Side::Front);
        Some(self.leaf_atom(leaf, 0))
    }

    /// The `count` atoms on `side` of `value`, which has at least that many, and the rest of it.
    #[inline(always)]
    pub fn peel(&mut self, value: Value, side: Side, count: u32) -> Result<(Value, Value), Limit> {
        if value.is_slice() {
            Ok(peel_slice(value, side, count))
        } else {
            self.peel_leaves(value, side, count)
        }
    }

    fn peel_leaves(
        &mut self,
        mut rest: Value,
        side: Side,
        count: u32,
    ) -> Result<(Value, Value), Limit> {
        if count == rest.len() {
            return Ok((rest, Value::EMPTY));
        }
        if count > ATOMS_PER_STEP && count > rest.len() / 8 {
            return Ok(peel_slice(self.flatten(rest)?, side, count));
        }
        let mut part = Value::EMPTY;
        while part.len() < count {
            let mut leaf;
            (leaf, rest) = self.peel_leaf(rest, side);
            if part.len() + leaf.len() > count {
                let spare;
                (leaf, spare) = peel_slice(leaf, side, count - part.len());
                let (front, back) = in_order(side, spare, rest);
                rest = self.concat(front, back)?;
            }
            let (front, back) = in_order(side, part, leaf);
            part = self.concat(front, back)?;
            self.work += 1;
        }
        Ok((part, rest))
    }

    /// What Definition 19 runs first of `answer`, its leading terminals or else its first atom, and
    /// the rest of it.
    pub fn peel_run(&mut self, answer: Value) -> Result<(Value, Value), Limit> {
        let (mut terminals, mut rest) = (0, answer);
        while !rest.is_empty() {
            let leaf;
            (leaf, rest) = self.peel_leaf(rest, Side::Front);
            let is_terminal = |&offset: &u32| self.leaf_atom(leaf, offset).terminal().is_some();
            let run = (0..leaf.len()).take_while(is_terminal).count() as u32;
            terminals += run;
            if run < leaf.len() {
                break;
            }
        }
        self.work += u64::from(terminals / ATOMS_PER_STEP);
        self.peel(answer, Side::Front, terminals.max(1).min(answer.len()))
    }

    /// `value` as one slice. A join remembers its slice, so it is copied once at most.
    pub fn flatten(&mut self, value: Value) -> Result<Value, Limit> {
        if value.is_slice() {
            return Ok(value);
        }
        if let Some(join) = self.join(value).filter(|join| join.back.is_empty()) {
            return Ok(join.front);
        }
        self.admit(value.len() as usize)?;
        let flat = Value::new(self.atoms.len() as u32, value.len());
        let mut leaves = Leaves(smallvec![value]);
        while let Some(leaf) = leaves.next(self) {
            self.push_leaf(leaf);
        }
        self.work += u64::from(value.len() / ATOMS_PER_STEP);
        if let Some(index) = value.at().checked_sub(JOIN) {
            let join = &mut self.joins[index as usize];
            (join.front, join.back) = (flat, Value::EMPTY);
        }
        Ok(flat)
    }

    /// Whether two values are the same answer, however each was put together.
    #[inline(always)]
    pub fn equal(&mut self, a: Value, b: Value) -> bool {
        a.len() == b.len()
            && (self.identical(a, b) || self.has_places && self.differ_in_places(a, b))
    }

    /// Whether they are [equal](Self::equal), and have the same places too.
    #[inline(always)]
    pub fn identical(&mut self, a: Value, b: Value) -> bool {
        if a.len() != b.len() {
            false
        } else if a.at() == b.at() {
            true
        } else if a.is_slice() && b.is_slice() && self.leaf_atom(a, 0) != self.leaf_atom(b, 0) {
            false
        } else {
            (a.len() == 1 && a.is_slice() && b.is_slice()) || self.equal_apart(a, b)
        }
    }

    /// How many atoms `slice` has in common, from its front, with those from `start` to `end`.
    #[inline]
    fn overlap(&mut self, slice: Value, start: u32, end: u32) -> u32 {
        if !self.fast_paths.takes(FastPath::OverlapTable) {
            self.overlaps = Overlaps::default();
        }
        self.overlaps.length(&self.atoms, slice, (start, end), &mut self.work)
    }

    fn equal_apart(&mut self, a: Value, b: Value) -> bool {
        if self.is_short_leaf(a) && self.is_short_leaf(b) {
            return (0..a.len())
                .all(|offset| self.leaf_atom(a, offset) == self.leaf_atom(b, offset));
        }
        // Joins keep their hashes, which spares walking them again and again.
        if !(a.is_slice() && b.is_slice()) && self.hash(a) != self.hash(b) {
            return false;
        }
        let mut work = 0;
        let same = self.same_atoms(a, b, &mut work);
        self.work += work;
        same
    }

    pub(super) fn same_atoms(&self, a: Value, b: Value, work: &mut u64) -> bool {
        if a.len() != b.len() || a.at() == b.at() || a.is_place() {
            return a == b;
        }
        if a.is_slice() && b.is_slice() {
            let same = common_prefix(self.slice_atoms(a), self.slice_atoms(b)) as u32;
            *work += u64::from(same / ATOMS_PER_STEP);
            return same == a.len();
        }
        // Two stacks of what is left to compare, always of one total length.
        let mut left: SmallVec<[Value; 8]> = smallvec![a];
        let mut right: SmallVec<[Value; 8]> = smallvec![b];
        while let (Some(mut a), Some(mut b)) = (left.pop(), right.pop()) {
            *work += 1;
            if a == b {
                continue;
            }
            // Opening the longer one first lets shared parts meet whole.
            if b.at() >= JOIN && (a.at() < JOIN || b.len() > a.len()) {
                std::mem::swap(&mut left, &mut right);
                std::mem::swap(&mut a, &mut b);
            }
            if let Some(join) = self.join(a) {
                left.extend([join.back, join.front].into_iter().filter(|half| !half.is_empty()));
                right.push(b);
                continue;
            }
            let len = a.len().min(b.len());
            let are_alike = match self.as_slice(a).zip(self.as_slice(b)) {
                Some((a, b)) => common_prefix(a, b) == len as usize,
                None => self.leaf_atom(a, 0) == self.leaf_atom(b, 0),
            };
            if !are_alike {
                return false;
            }
            *work += u64::from(len / ATOMS_PER_STEP);
            for (leaf, stack) in [(a, &mut left), (b, &mut right)] {
                if leaf.len() > len {
                    stack.push(Value::new(leaf.at() + len, leaf.len() - len));
                }
            }
        }
        true
    }

    /// How many atoms `value` has in common, from its front, with the store's from `start` to `end`;
    /// and its first atom after those.
    #[inline]
    pub fn shared_prefix(&mut self, value: Value, start: u32, end: u32) -> (u32, Option<Atom>) {
        let (mut at, mut rest, mut differing) = (start, value, None);
        while !rest.is_empty() && differing.is_none() {
            let leaf;
            (leaf, rest) = self.peel_leaf(rest, Side::Front);
            let shared = match leaf.is_slice() {
                true => self.overlap(leaf, at, end),
                false => u32::from(at < end && self.atoms[at as usize] == Atom(leaf.at())),
            };
            at += shared;
            self.work += u64::from(!rest.is_empty());
            differing = (shared < leaf.len()).then(|| self.leaf_atom(leaf, shared));
        }
        // A query's input has no places.
        if self.has_places
            && differing.is_some()
            && at < end
            && self.atoms[at as usize].application().is_some()
        {
            let plain = self.unplaced(value);
            if !self.identical(plain, value) {
                return self.shared_prefix(plain, start, end);
            }
        }
        (at - start, differing)
    }
}

#[inline]
fn peel_slice(slice: Value, side: Side, count: u32) -> (Value, Value) {
    let (start, end) = slice.bounds();
    match side {
        Side::Front => (Value::slice(start, start + count), Value::slice(start + count, end)),
        Side::Back => (Value::slice(end - count, end), Value::slice(start, end - count)),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::algebra::{Operator, Token};

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn values_behave_as_lists(edits in prop::collection::vec(any::<(u8, usize, usize)>(), 60)) {
            let mut store = Store::default();
            let mut pool = vec![(store.apply(Operator(0), &[])?, vec![Token::Constant(Operator(0))])];
            for text in ["", "a", "b", "aaaaaaab", &"ab".repeat(40)] {
                pool.push((store.text(text)?, text.chars().map(Token::Terminal).collect()));
            }
            for (edit, i, j) in edits {
                let ((a, a_list), (b, b_list)) = (pool[i % pool.len()].clone(), pool[j % pool.len()].clone());
                let cut = j % (a_list.len() + 1);
                match edit % 6 {
                    0 => {
                        let (part, rest) = store.peel(a, Side::Front, cut as u32)?;
                        pool.extend([(part, a_list[..cut].to_vec()), (rest, a_list[cut..].to_vec())]);
                    }
                    1 => {
                        let (part, rest) = store.peel(a, Side::Back, a.len() - cut as u32)?;
                        pool.extend([(rest, a_list[..cut].to_vec()), (part, a_list[cut..].to_vec())]);
                    }
                    2 => {
                        let (start, end) = store.flatten(b)?.bounds();
                        let shared = a_list.iter().zip(&b_list).take_while(|(a, b)| a == b).count();
                        prop_assert_eq!(store.shared_prefix(a, start, end).0 as usize, shared);
                    }
                    _ => pool.push((store.concat(a, b)?, [a_list, b_list].concat())),
                }
            }
            for (a, a_list) in &pool {
                prop_assert_eq!(&store.tokens(*a)?, a_list);
                let rebuilt = store.intern(a_list)?;
                prop_assert!(store.equal(*a, rebuilt));
                prop_assert_eq!(store.apply(Operator(1), &[*a])?, store.apply(Operator(1), &[rebuilt])?);
                for (b, b_list) in &pool {
                    prop_assert_eq!(store.equal(*a, *b), a_list == b_list);
                    prop_assert_eq!(store.same_atoms(*a, *b, &mut 0), a_list == b_list);
                }
            }
        }
    }
}
