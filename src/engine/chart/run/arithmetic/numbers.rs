//! The operators of `Numbers`.

use std::cmp::Ordering;

use super::natural::Natural;
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::Arithmetic;
use crate::grammar::Workspace;
use crate::limits::Limit;

/// The places at which a quotient that does not end is cut.
const PLACES: usize = 12;
/// Sums of numbers with no more digits fit a machine's word.
const SMALL_DIGITS: u32 = 18;

/// `-0.025` has the digits `0025` and the scale 3.
struct Decimal {
    is_negative: bool,
    digits: Vec<u8>,
    scale: usize,
}

impl Decimal {
    fn read(value: Value, work: &mut Workspace) -> Result<Option<Self>, Limit> {
        work.spend(u64::from(value.len() / 8));
        work.tick(4 * value.len() as usize)?;
        let text: Option<Vec<u8>> =
            work.store.atoms_of(value).map(|atom| atom.0.try_into().ok()).collect();
        let Some(text) = text else { return Ok(None) };
        let unsigned = text.strip_prefix(b"-").unwrap_or(&text);
        let parts: Vec<&[u8]> = unsigned.splitn(2, |&byte| byte == b'.').collect();
        let is_number =
            parts.iter().all(|part| !part.is_empty() && part.iter().all(u8::is_ascii_digit));
        let (is_negative, scale) =
            (unsigned.len() < text.len(), parts.get(1).map_or(0, |it| it.len()));
        Ok(is_number.then(|| Self { is_negative, digits: parts.concat(), scale }))
    }

    /// Its size, in units of a `scale` that is no less than its own.
    fn at(&self, scale: usize) -> Natural {
        Natural::new(&self.digits, scale - self.scale)
    }

    /// The sum's sign, size and scale.
    fn plus(&self, other: &Self) -> (bool, Natural, usize) {
        let scale = self.scale.max(other.scale);
        let (own, others) = (self.at(scale), other.at(scale));
        match own >= others {
            _ if self.is_negative == other.is_negative => {
                (self.is_negative, own.plus(&others), scale)
            }
            true => (self.is_negative, own.minus(&others), scale),
            false => (other.is_negative, others.minus(&own), scale),
        }
    }

    fn negated(self) -> Self {
        Self { is_negative: !self.is_negative, ..self }
    }
}

/// The number that `value` is, if that is a few digits side by side and nothing else.
#[inline]
fn small(value: Value, store: &Store) -> Option<i64> {
    let atoms = store.as_slice(value).filter(|_| (1..=SMALL_DIGITS).contains(&value.len()))?;
    let digit = |atom: u32| Some(atom.wrapping_sub('0'.into())).filter(|&digit| digit < 10);
    atoms.iter().try_fold(0, |number, atom| Some(10 * number + i64::from(digit(atom.0)?)))
}

#[inline(never)]
pub(super) fn calculate(
    operation: Arithmetic,
    a: Value,
    b: Value,
    work: &mut Workspace,
) -> Result<Option<Value>, Limit> {
    let quick =
        small(a, &work.store).zip(small(b, &work.store)).and_then(|(a, b)| match operation {
            Arithmetic::Add => Some(a + b),
            Arithmetic::Sub => Some(a - b),
            Arithmetic::Mul => a.checked_mul(b),
            Arithmetic::Div => a.checked_div(b).filter(|quotient| quotient * b == a),
        });
    if let Some(result) = quick {
        return work.store.short_ascii(itoa::Buffer::new().format(result)).map(Some);
    }
    let (Some(a), Some(b)) = (Decimal::read(a, work)?, Decimal::read(b, work)?) else {
        return Ok(None);
    };
    let is_negative = a.is_negative != b.is_negative;
    let (is_negative, size, scale) = match operation {
        Arithmetic::Add => a.plus(&b),
        Arithmetic::Sub => a.plus(&b.negated()),
        Arithmetic::Mul => {
            (is_negative, a.at(a.scale).times(&b.at(b.scale), work)?, a.scale + b.scale)
        }
        Arithmetic::Div if b.at(b.scale).is_zero() => return Ok(None),
        Arithmetic::Div => {
            // A quotient that ends has no more places than the divisor has factors 2 or 5.
            let scale = a.scale + PLACES.max(4 * b.digits.len());
            let over = |scale: usize, work: &mut Workspace| {
                let unit = a.scale.max(scale + b.scale);
                a.at(unit).over(&b.at(unit - scale), work)
            };
            match over(scale, work)? {
                (exact, true) => (is_negative, exact, scale),
                _ => (is_negative, over(PLACES, work)?.0, PLACES),
            }
        }
    };
    let text = shortest_form(is_negative, &size, scale);
    work.store.admit_length(text.len())?;
    work.store.text(&text).map(Some)
}

#[inline(never)]
pub(super) fn compare(a: Value, b: Value, work: &mut Workspace) -> Result<Option<Ordering>, Limit> {
    if let Some((a, b)) = small(a, &work.store).zip(small(b, &work.store)) {
        return Ok(Some(a.cmp(&b)));
    }
    let operands = Decimal::read(a, work)?.zip(Decimal::read(b, work)?);
    Ok(operands.map(|(a, b)| match a.plus(&b.negated()) {
        (_, size, _) if size.is_zero() => Ordering::Equal,
        (true, ..) => Ordering::Less,
        (false, ..) => Ordering::Greater,
    }))
}

fn shortest_form(is_negative: bool, size: &Natural, scale: usize) -> String {
    let digits = "0".repeat(scale) + &size.digits();
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if is_negative && !size.is_zero() { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    [sign, if whole.is_empty() { "0" } else { whole }, point, fraction].concat()
}
