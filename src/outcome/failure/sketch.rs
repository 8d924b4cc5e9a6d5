//! Long values in a few words, without losing the part that matters.

use crate::algebra::{Operators, Side, Store, Token, Value, abridge};
use crate::show::{MAX_SHOWN, Shower, Terminals};
use crate::sorting::Order;

/// The least width in which more than a name is shown.
const NARROWEST: usize = 8;
/// The atoms that are shown before the first one in which two values differ.
const LEAD: u32 = 8;

pub(super) struct Sketcher<'a> {
    pub store: &'a mut Store,
    pub operators: &'a Operators,
    /// Without one, values are spelled.
    pub shower: Option<&'a mut Shower>,
}

impl Sketcher<'_> {
    /// `term` as the `Show:` lines want it, with a blank for each unknown.
    pub fn shown(&mut self, term: &[Token]) -> Option<String> {
        let mut text = String::new();
        self.shower.as_mut()?.term(term, Terminals::Quoted, &[], &mut text).ok().map(|()| text)
    }

    /// The same for the pair of `left` and `right`, if a line is for it.
    pub fn judgment(&mut self, left: Value, right: &[Token]) -> Option<String> {
        let (left, mut text) = (self.tokens(left)?, String::new());
        self.shower.as_mut()?.judgment([&left, right], &[], &mut text).ok()?.then_some(text)
    }

    /// Those of `value`, if it is to be shown.
    pub fn tokens(&self, value: Value) -> Option<Vec<Token>> {
        self.shower.as_ref().and_then(|_| self.store.tokens_up_to(value, MAX_SHOWN))
    }

    fn glimpse(&mut self, value: Value, width: usize) -> String {
        let shown = self.tokens(value).and_then(|it| self.shown(&it));
        shown.map_or_else(
            || self.store.glimpse(value, self.operators, width),
            |it| abridge(&it, width),
        )
    }

    /// The text of `value`, if it takes no more than `width` characters.
    fn whole(&mut self, value: Value, width: usize) -> Option<String> {
        Some(self.glimpse(value, width + 1)).filter(|it| it.chars().count() <= width)
    }

    /// `value` in about `width` characters. Every argument gets its share, and a sequence keeps
    /// both its ends. It recurses only as deep as that width has room for.
    pub fn sketch(&mut self, value: Value, width: usize) -> String {
        let application = self.store.sole_application(value);
        let name = application.map_or("", |it| self.operators.name(self.store.operator(it)));
        if let Some(whole) = self.whole(value, width.max(name.len() + NARROWEST)) {
            return whole;
        }
        match application {
            // A text has no arguments to share the room among.
            _ if self.tokens(value).is_some() => self.glimpse(value, 2 * width),
            Some(application) => self.application(application, width),
            None if width < NARROWEST => "…".to_owned(),
            None if value.len() == 1 => self.store.glimpse(value, self.operators, width),
            None => {
                let [front, back] =
                    [Side::Front, Side::Back].map(|side| self.end(value, side, width / 2 - 1));
                format!("{front} {}{back}", if value.len() > 2 { "… " } else { "" })
            }
        }
    }

    fn application(&mut self, application: usize, width: usize) -> String {
        let name = self.operators.name(self.store.operator(application));
        let arguments = self.store.all_arguments(application).to_vec();
        let mut room = width.saturating_sub(name.chars().count() + 2 * arguments.len());
        if arguments.is_empty() {
            return name.to_owned();
        } else if room < NARROWEST {
            return format!("{name}[…]");
        }
        // The short ones first, so that the others get what those leave.
        let length = |argument| self.whole(argument, room).map_or(room, |it| it.chars().count());
        let mut order: Vec<(usize, usize)> =
            arguments.iter().copied().map(length).zip(0..).collect();
        order.order();
        let mut shown = vec![String::new(); arguments.len()];
        for (done, (_, place)) in order.into_iter().enumerate() {
            shown[place] = self.sketch(arguments[place], room / (arguments.len() - done));
            room = room.saturating_sub(shown[place].chars().count());
        }
        format!("{name}[{}]", shown.join(", "))
    }

    /// As many whole atoms from one end of `value` as fit, or else a sketch of one.
    fn end(&mut self, value: Value, side: Side, width: usize) -> String {
        let mut shown = None;
        for count in 1..=(value.len().saturating_sub(1) / 2).max(1) {
            let Ok((part, _)) = self.store.peel(value, side, count) else { break };
            match self.whole(part, width) {
                Some(whole) => shown = Some(whole),
                None => return shown.unwrap_or_else(|| self.sketch(part, width)),
            }
        }
        shown.unwrap_or_default()
    }

    /// Two values that are not equal, each from just before where they part, unless both are
    /// short enough to be shown whole.
    pub fn difference(&mut self, mut pair: [Value; 2], width: usize) -> Option<[String; 2]> {
        if pair.iter().all(|&value| self.whole(value, width).is_some()) {
            return None;
        }
        loop {
            let [a, b] = pair.map(|value| self.store.atoms_of(value));
            let shared = a.clone().zip(b.clone()).take_while(|(a, b)| a == b).count();
            let next =
                [a, b].map(|mut atoms| atoms.nth(shared).and_then(|atom| atom.application()));
            match next {
                [Some(a), Some(b)] if self.store.operator(a) == self.store.operator(b) => {
                    let [a, b] = [a, b].map(|it| self.store.all_arguments(it).to_vec());
                    pair = a.into_iter().zip(b).find(|&(a, b)| !self.store.equal(a, b))?.into();
                }
                _ => {
                    let is_text = next == [None, None];
                    let skipped = (shared as u32).saturating_sub(if is_text { LEAD } else { 0 });
                    return Some(pair.map(|value| self.without_front(value, skipped, width / 2)));
                }
            }
        }
    }

    fn without_front(&mut self, value: Value, skipped: u32, width: usize) -> String {
        let rest = self.store.peel(value, Side::Front, skipped).map_or(value, |(_, rest)| rest);
        format!("{}{}", if skipped > 0 { "… " } else { "" }, self.glimpse(rest, width))
    }
}
