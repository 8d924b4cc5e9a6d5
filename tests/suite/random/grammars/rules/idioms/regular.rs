//! Regular languages as rules and as combinators, and operators that drop their arguments' values.

use super::super::{Author, LITERALS};

/// What the operators of a regular expression have as their values.
#[derive(Clone, Copy, PartialEq)]
enum Valued {
    Empty,
    Constant,
    Text,
}

/// The combinators as a user might write them, with recursion at the left.
const LEFT_COMBINATORS: &str = "
    <Star[&a], #> -> #                <Star[&a], &v &w> -> <Star[&a], &v> <&a, &w>
    <Plus[&a], &v> -> <&a, &v>        <Plus[&a], &v &w> -> <Plus[&a], &v> <&a, &w>
    <Optional[&a], &v> -> <&a, &v>    <Optional[&a], #> -> #
    <Either[&a, &b], &v> -> <&a, &v>  <Either[&a, &b], &v> -> <&b, &v>
    <Skip[&a], #> -> <&a, &dropped>
    &c : &CHARACTER; <OneOf[&before &c &after], &c> -> &c";

impl Author<'_> {
    pub(super) fn regular(&mut self) {
        let depth = self.rng.usize(1..=3);
        let answer = if self.chance(55) {
            let valued = self.pick(&[Valued::Empty, Valued::Empty, Valued::Constant, Valued::Text]);
            self.by_rules(depth, valued, &mut 0)
        } else {
            return self.with_combinators(|author, is_own| author.by_combinators(depth, is_own));
        };
        self.write(&format!("<Main, &v> -> <{answer}, &v>"));
    }

    fn with_combinators(&mut self, answer: impl FnOnce(&mut Self, bool) -> String) {
        let is_own = self.chance(25);
        let answer = answer(self, is_own);
        self.write(&format!("<Main, &v> -> <{answer}, &v>"));
        if is_own { self.write(LEFT_COMBINATORS) } else { self.import("Combinators") }
    }

    /// Writes an operator, and those that it runs. `count` says how many there are.
    fn by_rules(&mut self, depth: usize, mut valued: Valued, count: &mut usize) -> String {
        *count += 1;
        let name = format!("R{count}");
        if self.chance(10) {
            valued = self.pick(&[Valued::Empty, Valued::Constant, Valued::Text]);
        }
        let rule = |author: &mut Self, parts: &[&str]| {
            let (mut types, mut text, mut body) = (String::new(), String::new(), String::new());
            for (number, part) in parts.iter().enumerate() {
                let variable = format!("&x{number} ");
                text += if part.starts_with('\'') { part } else { &variable };
                if part.starts_with('&') {
                    types += &format!("{variable} : {part}; ");
                    body += &variable;
                } else if part.starts_with('\'') {
                    body += part;
                } else {
                    let is_known = *part == name && valued == Valued::Empty && author.rng.bool();
                    body += &format!("<{part}, {}>", if is_known { "#" } else { &variable });
                }
            }
            let value = match valued {
                Valued::Empty => "#",
                Valued::Constant => "K",
                Valued::Text => &text,
            };
            author.write(&format!("{types} <{name}, {value}> -> {body}"));
        };
        let [one, other] = [80, 40].map(|odds| match depth > 1 && self.chance(odds) {
            true => self.by_rules(depth - 1, valued, count),
            false if self.chance(25) => self.pick(&["&ONE", "&RUN", "&AS", "&ENDED"]).to_owned(),
            false => self.any_word(),
        });
        let (one, other, again) = (one.as_str(), other.as_str(), name.as_str());
        let bodies: &[&[&str]] = match self.rng.u8(..11) {
            0 | 1 => &[&[], &[one, again], &[other, again]],
            2 => &[&[], &[other, one, again]],
            3 => &[&[], &[again, one], &[again, other]],
            4 => &[&[other], &[again, one]],
            5 => &[&[one], &[one, other, again]],
            6 => &[&[one], &[other], &[]],
            7 => &[&[one, other]],
            8 => &[&[], &[one, again], &[again, other]],
            9 => &[&[one], &[other], &[again, again]],
            // This one is not regular.
            _ => &[&[], &[one, again, other]],
        };
        bodies.iter().for_each(|parts| rule(self, parts));
        name
    }

    fn any_word(&mut self) -> String {
        let text = self.pick(&LITERALS);
        self.word(text)
    }

    /// An answer made of combinators, and of only some if they are the grammar's own.
    fn by_combinators(&mut self, depth: usize, is_own: bool) -> String {
        let set = self.pick(&["a", "ab", "bé", "aab"]);
        if depth == 0 {
            return match self.rng.u8(..8) {
                0 | 1 => format!("OneOf['{set}']"),
                2 if !is_own => format!("NoneOf['{set}']"),
                3 if !is_own => self.pick(&["Space", "Spaces"]).to_owned(),
                _ => self.any_word(),
            };
        }
        let one = self.by_combinators(depth - 1, is_own);
        let depth = self.rng.usize(..depth);
        let other = self.by_combinators(depth, is_own);
        match self.rng.u8(..if is_own { 9 } else { 13 }) {
            0 | 1 => format!("Star[{one}]"),
            2 => format!("Plus[{one}]"),
            3 => format!("Optional[{one}] {other}"),
            4 => format!("Star[Either[{one}, {other}]]"),
            5 => format!("Skip[Plus[{one}]]"),
            6 => format!("Star[Skip[{one}]] {other}"),
            7 => format!("Either[{one}, {other}]"),
            8 => format!("Plus[{one} {other}]"),
            9 => format!("Separated[{one}, {other}]"),
            10 => format!("As[Star[{one}], K]"),
            11 => format!("Between[{other}, Star[{one}], {other}]"),
            _ => format!("Plus[Token[{one}]]"),
        }
    }

    /// An operator that runs its argument and drops the value, which may have many or none.
    pub(super) fn dropping(&mut self) {
        self.write_one_of(&[
            "<Drop[&a], #> -> <&a, &dropped>",
            "<Drop[&a], K> -> <&a, &dropped>",
            "<Drop[&a], &a> -> <&a, &dropped>",
            "<Drop[&a], &w> -> <&a, &dropped> <&a, &w>",
            "<Drop[&a], #> -> #  <Drop[&a], #> -> <&a, &dropped> <Drop[&a], #>",
            // These look at the value before they drop it.
            "&seen != 'a'; <Drop[&a], #> -> <&a, &seen>",
            "&seen : &SOME; <Drop[&a], #> -> <&a, &seen>",
            "<Drop[&a], #> -> <&a, &seen> <&a, &seen>",
        ]);
        let (a, b) = (self.mark("a"), self.mark("b"));
        self.write(&format!("<Tree, 'a'> -> {a}  <Tree, 'b'> -> {b}"));
        self.write_one_of(&[
            "<Tree, P[&v, &w]> -> <Tree, &v> <Tree, &w>",
            &format!("<Tree, &v 'a'> -> {a} <Tree, &v>  <Tree, &v 'b'> -> {a} <Tree, &v>"),
            &format!("<Tree, ('aa' ? &v &w)> -> {b} <Tree, &v> <Tree, &w>"),
            &format!("<Tree, &v &v> -> <Tree, &v> {b} <&v, &w>"),
        ]);
        let answers = [
            "Drop[Tree]",
            "Drop[Tree] Tree",
            "Drop[Drop[Tree] 'b']",
            "Star[Drop[Tree]]",
            "Skip[Tree] Drop[Tree]",
        ];
        self.with_combinators(|author, _| author.pick(&answers).to_owned());
    }
}
