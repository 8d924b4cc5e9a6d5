//! Natural numbers in a decimal base, so that reading and writing one is linear. The quadratic
//! operations draw on the limits as they go, which those of a crate for big numbers could not.

use std::cmp::Ordering;
use std::fmt::Write;

use crate::grammar::Workspace;
use crate::limits::Limit;

const DIGITS: usize = 9;
const BASE: u64 = 1_000_000_000;
/// The operations on limbs that count as a step.
const LIMBS_PER_STEP: usize = 8;

/// Its limbs, least significant first. The last is not zero.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Natural(Vec<u64>);

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.len().cmp(&other.0.len()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Natural {
    /// The number that ASCII `digits` spell when so many `zeros` follow them.
    pub fn new(digits: &[u8], zeros: usize) -> Self {
        let padded = [digits, &vec![b'0'; zeros]].concat();
        let limb = |digits: &[u8]| {
            digits.iter().fold(0, |limb, digit| 10 * limb + u64::from(digit - b'0'))
        };
        Self::trimmed(padded.rchunks(DIGITS).map(limb).collect())
    }

    fn trimmed(mut limbs: Vec<u64>) -> Self {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1));
        Self(limbs)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Its digits, which may start with zeros.
    pub fn digits(&self) -> String {
        let mut digits = String::with_capacity(DIGITS * self.0.len());
        self.0.iter().rev().for_each(|limb| _ = write!(digits, "{limb:0DIGITS$}"));
        digits
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut limbs = self.0.clone();
        limbs.resize(self.0.len().max(other.0.len()) + 1, 0);
        add_multiple(&mut limbs, &other.0, 1);
        Self::trimmed(limbs)
    }

    /// `other` is no greater.
    pub fn minus(&self, other: &Self) -> Self {
        let mut limbs = self.0.clone();
        subtract(&mut limbs, &other.0);
        Self::trimmed(limbs)
    }

    pub fn times(&self, other: &Self, work: &mut Workspace) -> Result<Self, Limit> {
        let mut limbs = vec![0; self.0.len() + other.0.len() + 1];
        for (place, &factor) in other.0.iter().enumerate() {
            add_multiple(&mut limbs[place..], &self.0, factor);
            pay(self.0.len(), work)?;
        }
        Ok(Self::trimmed(limbs))
    }

    /// The quotient by a `divisor` that is not zero, and whether it is exact.
    pub fn over(&self, divisor: &Self, work: &mut Workspace) -> Result<(Self, bool), Limit> {
        let width = divisor.0.len();
        let leading = |limbs: &[u64]| {
            let top = limbs[width.saturating_sub(2)..].iter().rev();
            top.fold(0, |top, &limb| top * u128::from(BASE) + u128::from(limb))
        };
        let (mut rest, mut quotient) = ([&self.0[..], &[0]].concat(), vec![0; self.0.len()]);
        for place in (0..rest.len().saturating_sub(width)).rev() {
            let window = &mut rest[place..=place + width];
            // A guess from the divisor's two leading limbs is never too small, and too large by two at most.
            let mut guess = (leading(window) / leading(&divisor.0)) as u64;
            let mut multiple = vec![0; width + 1];
            add_multiple(&mut multiple, &divisor.0, guess);
            while multiple.iter().rev().gt(window.iter().rev()) {
                subtract(&mut multiple, &divisor.0);
                guess -= 1;
            }
            subtract(window, &multiple);
            quotient[place] = guess;
            pay(4 * width, work)?;
        }
        Ok((Self::trimmed(quotient), rest.iter().all(|&limb| limb == 0)))
    }
}

fn pay(limbs: usize, work: &mut Workspace) -> Result<(), Limit> {
    work.spend((limbs / LIMBS_PER_STEP) as u64);
    work.tick(0)
}

/// Adds `factor` times `other` to `limbs`. The last of those takes whatever is carried into it.
fn add_multiple(limbs: &mut [u64], other: &[u64], factor: u64) {
    let (mut carry, last) = (0, limbs.len() - 1);
    for (place, limb) in limbs.iter_mut().enumerate() {
        if place >= other.len() && carry == 0 {
            break;
        }
        let sum = *limb + other.get(place).unwrap_or(&0) * factor + carry;
        (*limb, carry) = if place == last { (sum, 0) } else { (sum % BASE, sum / BASE) };
    }
}

/// Takes `other`, which is no greater, from `limbs`.
fn subtract(limbs: &mut [u64], other: &[u64]) {
    let mut borrow = 0;
    for (place, limb) in limbs.iter_mut().enumerate() {
        let taken = other.get(place).unwrap_or(&0) + borrow;
        borrow = u64::from(*limb < taken);
        *limb = *limb + borrow * BASE - taken;
    }
}
