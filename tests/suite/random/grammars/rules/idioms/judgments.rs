//! A while language, which is read into a tree and then run by big-step rules. Its one variable is its store.

use super::super::{Author, Notation};

/// Counts in strokes. Each of these has `Count`, `Up[n]`, `Down[n]` and `Sign[n]`.
const STROKES: [&str; 3] = [
    "&n : &AS; <Count, &n> -> &n  <Up[&n], &n 'a'> -> #  <Down[&n 'a'], &n> -> #
     <Sign[#], Equal> -> #  &n != #; <Sign[&n], Greater> -> #",
    "<Count, Zero> -> #  <Count, Next[&n]> -> 'a' <Count, &n>  <Up[&n], Next[&n]> -> #
     <Down[Next[&n]], &n> -> #  <Down[Zero], Zero> -> #  <Sign[Zero], Equal> -> #  <Sign[Next[&n]], Greater> -> #",
    // A step down has two results, and both rules of a loop can apply.
    "&n : &AS; <Count, &n> -> &n  <Up[&n], 'a' &n> -> #  <Down['a' &n], &n> -> #  <Down['aa' &n], &n> -> #
     &n : &FEW; <Sign[&n], Equal> -> #  <Sign['a' &n], Greater> -> #",
];

const DECIMALS: &str = "
    &n : &DIGITS; <Count, &n> -> &n  <Up[&n], &m> -> <Add[&n, '1.5'], &m>  <Down[&n], &m> -> <Sub[&n, '7'], &m>
    <Sign[&n], &sign> -> <Compare[&n, '0'], &sign>";

impl Author<'_> {
    pub(super) fn judgments(&mut self) {
        if self.notation == Notation::Whole && self.chance(40) {
            self.sample.imports.push("Numbers");
            self.write(DECIMALS);
        } else {
            self.write_one_of(&STROKES);
        }
        let [up, down, open, close, or, take] =
            ["+", "-", "(", ")", "=", "^"].map(|it| self.mark(it));
        self.write(&format!(
            "<Command, Raise> -> {up}  <Command, Lower> -> {down}
             <Command, While[Then[Lower, &c]]> -> {open} {down} <Commands, &c> {close}
             <Command, While[Lower]> -> {open} {close}
             <Command, If[&c, &d]> -> {or} <Command, &c> <Command, &d>
             <Commands, &c> -> <Command, &c>"
        ));
        self.write_one_of(&[
            "<Commands, Then[&c, &d]> -> <Command, &c> <Commands, &d>",
            "<Commands, Then[&c, &d]> -> <Commands, &c> <Command, &d>",
        ]);
        self.write_one_of(&[
            "<Main, &t> -> <Count, &s> <Commands, &c> <Run[&c, &s], &t>",
            "<Main, &t> -> <Count, &s> <Commands, &c> <Run[&c, &s], &t>",
            "<Main, (Run[&c, &s] ? #)> -> <Count, &s> <Commands, &c>",
            "<Main, &t> -> <Run[&c, &s], &t> <Count, &s> <Commands, &c>",
            // A loop that reads as it counts.
            &format!(
                "<Main, &t> -> <Count, &s> <Command, &c> <Run[&c, &s], &t> <Take[&t], #>
                 &sign != Greater; <Take[&s], #> -> <Sign[&s], &sign>
                 <Take[&s], #> -> <Sign[&s], Greater> {take} <Down[&s], &t> <Take[&t], #>"
            ),
        ]);
        let stop = self.pick(&["&sign != Greater;", "&sign != Greater;", "&sign != Less;"]);
        self.write(&format!(
            "<Run[Raise, &s], &t> -> <Up[&s], &t>  <Run[Lower, &s], &t> -> <Down[&s], &t>
             <Run[Then[&c, &d], &s], &u> -> <Run[&c, &s], &t> <Run[&d, &t], &u>
             <Run[If[&c, &d], &s], &t> -> <Sign[&s], Greater> <Run[&c, &s], &t>
             {stop} <Run[If[&c, &d], &s], &t> -> <Sign[&s], &sign> <Run[&d, &s], &t>
             {stop} <Run[While[&c], &s], &s> -> <Sign[&s], &sign>"
        ));
        self.write_one_of(&[
            "<Run[While[&c], &s], &u> -> <Sign[&s], Greater> <Run[&c, &s], &t> <Run[While[&c], &t], &u>",
            "&sign != Equal; &sign != Less;
             <Run[While[&c], &s], &u> -> <Sign[&s], &sign> <Run[&c, &s], &t> <Run[While[&c], &t], &u>",
            "<Run[While[&c], &s], &u> -> <Sign[&s], Greater> <Run[Then[&c, While[&c]], &s], &u>",
            "<Run[While[&c], &s], &u> -> <Run[&c, &s], &t> <Sign[&s], Greater> <Run[While[&c], &t], &u>",
        ]);
    }
}
