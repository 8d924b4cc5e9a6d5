//! Lines up neighbouring one-line items: what follows their names and levels, their arrows, and their `::=`.

use unicode_width::UnicodeWidthStr;

use super::words::{Word, spell};
use super::{Line, WIDTH};

/// The eye loses its row in a wider gap than this, so such neighbours are not lined up.
const MAX_PADDING: usize = 20;

/// Where a line may be padded. Each place is in bytes from its end, so that padding moves no later one.
#[derive(Default)]
pub(super) struct Columns {
    after_name: Option<usize>,
    after_level: Option<usize>,
    arrow: Option<usize>,
    definition: Option<usize>,
}

impl Columns {
    pub fn of(words: &[Word]) -> Self {
        let from = |index: usize| spell(&words[index..]).len();
        let at = |mark: &str| words.iter().position(|word| word.mark == mark).map(from);
        let after_name = words[0].text.starts_with('@').then(|| from(1));
        let is_level =
            |it: &[Word]| it[0].text.starts_with(|c: char| c.is_ascii_digit()) && it[1].mark == ";";
        let after_level = words.windows(3).position(is_level).map(|number| from(number + 2));
        Self { after_name, after_level, arrow: at("->"), definition: at("::=") }
    }
}

pub(super) fn align(lines: &mut [Line]) {
    let columns: [fn(&Line) -> Option<usize>; 4] = [
        |line| line.columns.after_name,
        |line| line.columns.after_level,
        |line| line.columns.arrow,
        |line| line.columns.definition,
    ];
    for column in columns {
        for neighbours in lines.split_mut(|line| column(line).is_none()) {
            line_up(neighbours, |line| line.code.len() - column(line).unwrap_or_default());
        }
    }
}

/// Pads all of `lines` at the byte that `place` gives, or none of them.
fn line_up(lines: &mut [Line], place: impl Fn(&Line) -> usize) {
    let column = |line: &Line| line.code[..place(line)].width();
    let widest = lines.iter().map(column).max().unwrap_or_default();
    let has_room = |line: &Line| {
        let (padding, width) = (widest - column(line), line.code.width());
        padding <= MAX_PADDING && (width + padding <= WIDTH || width > WIDTH)
    };
    if lines.iter().all(has_room) {
        for line in lines {
            line.code.insert_str(place(line), &" ".repeat(widest - column(line)));
        }
    }
}
