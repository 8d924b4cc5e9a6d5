//! Breaks an item into lines: first before its head, then after its arrow, then between the parts
//! of its body, and inside brackets last.

use unicode_width::UnicodeWidthStr;

use super::align::Columns;
use super::words::{Before, Joint, Word, spell};
use super::{Line, WIDTH};

const INDENT: usize = 4;
/// Deeper nesting is indented no further, so that there is still room on the line.
const MAX_INDENT: usize = WIDTH / 3;

pub(super) fn write<'a>(words: &[Word<'a>], lines: &mut Vec<Line<'a>>) {
    let first = lines.len();
    write_on_new_line(words, 0, lines);
    if let [only] = &mut lines[first..] {
        only.columns = Columns::of(words);
    }
}

/// This recurses once for each kind of joint at each depth, and the parser limits the depth.
fn write_on_new_line<'a>(words: &[Word<'a>], indent: usize, lines: &mut Vec<Line<'a>>) {
    let joints = words[1..].iter().filter(|word| may_begin_line(word)).map(|word| word.joint);
    let Some(joint) = joints.min().filter(|_| !fits(words, indent)) else {
        words[0].comments.iter().for_each(|comment| comment.write(indent, lines));
        lines.push(Line { code: " ".repeat(indent) + &spell(words), ..Line::default() });
        return;
    };
    let mut pieces = words.chunk_by(|_, next| !(next.joint == joint && may_begin_line(next)));
    pieces.next().into_iter().for_each(|first| write_on_new_line(first, indent, lines));
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if may_go_on(&piece[0]) && fits(piece, line.code.width() + 1) => {
                line.code.extend([" ", &spell(piece)]);
            }
            _ => write_on_new_line(piece, indent_at(joint, indent), lines),
        }
    }
}

fn may_begin_line(word: &Word) -> bool {
    word.joint.before != Before::Inseparable || word.must_begin_line()
}

/// Whether `word` may follow the one before it, in something that is too long for one line.
fn may_go_on(word: &Word) -> bool {
    // The author's own breaks between pairs, premises or values group them by their sense.
    let is_grouped =
        word.began_line && word.joint.depth == 0 && word.joint.before != Before::Consequence;
    !(word.must_begin_line() || is_grouped || word.joint.before == Before::Head)
}

/// The indent after a break at `joint`, in something that began at `indent`.
fn indent_at(joint: Joint, indent: usize) -> usize {
    match joint {
        Joint { before: Before::Stray | Before::Head | Before::Premise, .. } => 0,
        Joint { depth: 0, .. } => INDENT,
        _ => (indent + INDENT).min(MAX_INDENT),
    }
}

fn fits(words: &[Word], column: usize) -> bool {
    let rest: usize = words[1..].iter().map(|word| usize::from(word.is_spaced) + word.width).sum();
    column + words[0].width + rest <= WIDTH && !words[1..].iter().any(Word::must_begin_line)
}
