//! A value as a JSON term, written straight from the store.

use super::{Offsets, Term};
use crate::algebra::Value;
use crate::derivation::json::{write_char, write_string};
use crate::derivation::spans::Margin;
use crate::limits::{Budget, Limit};

/// What has yet to be written.
enum Pending {
    /// Atoms, with the margin of the operator around them.
    Atoms(Value, Margin),
    NextArgument,
    EndOfOperator,
}

/// What the list that is being written ends in so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Nothing,
    /// Its quote is not closed yet.
    Terminal,
    Operator,
}

/// Appends `term`, unless `out` grows by more than the limits allow since it had `start` bytes.
pub(super) fn write_term(
    Term { context, value, spans }: Term,
    offsets: &Offsets,
    (out, start): (&mut String, usize),
    budget: &mut Budget,
) -> Result<(), Limit> {
    let (store, mut numeral) = (&context.store, itoa::Buffer::new());
    let (mut pending, mut ending) =
        (vec![Pending::Atoms(value, Margin::default())], Ending::Nothing);
    let close = |ending, out: &mut String| {
        out.push_str(if ending == Ending::Terminal { "\"]" } else { "]" })
    };
    out.push('[');
    while let Some(next) = pending.pop() {
        // The line that this goes into is another copy.
        budget.draw(1, 2 * out.len())?;
        if out.len() - start > budget.limits.size {
            return Err(Limit::Size);
        }
        let (value, outer) = match next {
            Pending::Atoms(Value::EMPTY, _) => continue,
            Pending::Atoms(value, outer) => (value, outer),
            Pending::NextArgument => {
                close(std::mem::replace(&mut ending, Ending::Nothing), out);
                out.push_str(",[");
                continue;
            }
            Pending::EndOfOperator => {
                close(std::mem::replace(&mut ending, Ending::Operator), out);
                out.push_str("]}");
                continue;
            }
        };
        if let Some((front, back)) = store.halves(value) {
            pending.extend([back, front].map(|half| Pending::Atoms(half, outer)));
            continue;
        }
        let (first, end) = value.bounds();
        let rest = |count| Pending::Atoms(Value::slice(first + count, end), outer);
        let Some(application) = store.leaf_atom(value, 0).application() else {
            out.push_str(match std::mem::replace(&mut ending, Ending::Terminal) {
                Ending::Nothing => "\"",
                Ending::Terminal => "",
                Ending::Operator => ",\"",
            });
            let atoms = store.as_slice(value).unwrap_or_default().iter().take(1 << 12);
            let count =
                atoms.map_while(|atom| atom.terminal()).map(|it| write_char(it, out)).count();
            pending.extend((count < value.len() as usize).then(|| rest(count as u32)));
            continue;
        };
        pending.extend((value.len() > 1).then(|| rest(1)));
        out.push_str(match ending {
            Ending::Nothing => r#"{"op":"#,
            Ending::Terminal => r#"",{"op":"#,
            Ending::Operator => r#",{"op":"#,
        });
        write_string(context.operators.name(store.operator(application)), out);
        let mut margin = outer;
        if let Some((spans, _)) = spans {
            let span;
            (span, margin) = spans.of(store.place_of(application), outer);
            for (before, offset) in [(r#","span":["#, span.start), (",", span.end)] {
                out.push_str(before);
                out.push_str(numeral.format(offsets.of(offset)));
            }
            out.push(']');
        }
        let arguments = store.all_arguments(application);
        for (index, &argument) in arguments.iter().rev().enumerate() {
            pending.push(if index == 0 { Pending::EndOfOperator } else { Pending::NextArgument });
            pending.push(Pending::Atoms(argument, margin));
        }
        out.push_str(if arguments.is_empty() { r#","args":[]}"# } else { r#","args":[["# });
        ending = if arguments.is_empty() { Ending::Operator } else { Ending::Nothing };
    }
    close(ending, out);
    Ok(())
}
