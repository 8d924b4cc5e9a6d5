//! Ladders of precedence.

use super::super::Author;

/// Some start others, and one is also a name.
const SIGNS: [&str; 7] = ["+", "-", "++", "^", "=", "+=", "b"];

impl Author<'_> {
    pub(super) fn ladder(&mut self) {
        let levels = self.rng.usize(2..=5);
        let has_values = self.chance(65);
        let blanks = if self.chance(60) { "<Blanks, #>" } else { "" };
        let after = if self.chance(70) { blanks } else { "" };
        if !blanks.is_empty() {
            self.write_one_of(&[
                "<Blanks, #> -> #  <Blanks, #> -> ' ' <Blanks, #>",
                "<Blanks, #> -> #  <Blanks, #> -> <Blanks, #> ' '",
                "<Blanks, #> -> #  <Blanks, #> -> ' '",
                "&s : &BLANKS; <Blanks, #> -> &s",
            ]);
        }
        let or_none = |value: &'static str| if has_values { value } else { "#" };
        let (v, w, both) = (or_none("&v"), or_none("&w"), or_none("P[&v, &w]"));
        let mut signs = SIGNS;
        self.rng.shuffle(&mut signs);
        let usual = self.rng.u8(..4);
        for (level, sign) in signs.into_iter().enumerate().take(levels) {
            let (this, next) = (format!("L{level}"), format!("L{}", level + 1));
            let sign = self.mark(sign);
            let gap = format!("{blanks} {sign} {after}");
            let pass = format!("<{this}, {v}> -> <{next}, {v}>");
            let way = if self.chance(60) { usual } else { self.rng.u8(..7) };
            self.write(&match way {
                0 => format!("{pass} <{this}, {both}> -> <{this}, {v}> {gap} <{next}, {w}>"),
                1 => format!("{pass} <{this}, {both}> -> <{next}, {v}> {gap} <{this}, {w}>"),
                2 => format!(
                    "<{this}, {v} {w}> -> <{next}, {v}> <More{level}, {w}>  <More{level}, #> -> #
                     <More{level}, {both}> -> {gap} <{next}, {v}> <More{level}, {w}>"
                ),
                3 => format!(
                    "<{this}, {v} {w}> -> <{next}, {v}> <Star[More{level}], {w}>
                     <More{level}, {}> -> {gap} <{next}, {v}>",
                    or_none("K &v")
                ),
                4 => format!("{pass} <{this}, {both}> -> <{next}, {v}> {gap} <{next}, {w}>"),
                5 => {
                    format!("{pass} <{this}, {}> -> {sign} {after} <{this}, {v}>", or_none("K &v"))
                }
                _ => format!("{pass} <{this}, {}> -> <{this}, {v}> {gap}", or_none("&v K")),
            });
        }
        let (open, close) = (self.mark("("), self.mark(")"));
        self.write(&format!(
            "<L{levels}, {v}> -> <Word, &v>  <L{levels}, {v}> -> {open} {after} <L0, {v}> {blanks} {close}
             <Main, {v}> -> <L0, {v}> {after}"
        ));
        self.names();
        self.import("Combinators");
    }
}
