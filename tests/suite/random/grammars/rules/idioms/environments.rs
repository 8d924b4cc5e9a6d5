//! Names that are declared, and then used.

use super::super::super::bindings::Bindings;
use super::super::super::tree::{Item, Kind, node};
use super::super::Author;

impl Author<'_> {
    /// Writes `Main`, given `Declare[&e, &x]` for a larger environment and `Use[&e]` for a name in one.
    fn declarations(&mut self, empty: &str) {
        let [int, end, equals, open, close] = ["+", ";", "=", "(", ")"].map(|it| self.mark(it));
        let declare = format!("{int} <Word, &x> {end} <Declare[&e, &x], &more>");
        let kept = self.pick(&["#", "&v", "&v"]);
        let statement = match self.rng.u8(..4) {
            0 => format!("<Use[&e], &v> {equals} <Use[&e], &v> {end}"),
            1 => format!("<Use[&e], &v> {equals} <Use[&e], &other> {end}"),
            2 => "<Use[&e], &v>".to_owned(),
            _ => format!("<Use[&e], &v> {end}"),
        };
        if self.chance(30) {
            self.write(&format!(
                "<Main, &w> -> <Block[{empty}], &w>  <Block[&e], #> -> #
                 <Block[&e], &w> -> {declare} <Block[&more], &w>
                 <Block[&e], {kept} &w> -> {statement} <Block[&e], &w>
                 <Block[&e], &v &w> -> {open} <Block[&e], &v> {close} <Block[&e], &w>"
            ));
            return self.names();
        }
        self.write(&format!("<Main, &v> -> <Names[{empty}], &e> <Uses[&e], &v>"));
        self.write_one_of(&[
            &format!("<Names[&e], &e> -> #  <Names[&e], &all> -> {declare} <Names[&more], &all>"),
            &format!("<Names[&e], &e> -> #  <Names[&none], &more> -> <Names[&none], &e> {declare}"),
        ]);
        self.write_one_of(&[
            &format!("<Uses[&e], #> -> #  <Uses[&e], {kept} &w> -> {statement} <Uses[&e], &w>"),
            &format!("<Uses[&e], #> -> #  <Uses[&e], &w {kept}> -> <Uses[&e], &w> {statement}"),
        ]);
        self.names();
    }

    /// What follows a name that is read as raw text.
    fn spacing(&self) -> &'static str {
        if self.sample.layout.is_some() { "<``, *>" } else { "" }
    }

    /// An environment of the grammar's own operators.
    pub(super) fn own_environment(&mut self) {
        let is_left = self.chance(40);
        let or = |name: &str, rest: &str| match is_left {
            true => format!("Or[{rest}, {name}]"),
            false => format!("Or[{name}, {rest}]"),
        };
        let entry = self.pick(&["@", "@", "@", "Known[@]", "@ Nothing"]);
        let entry = |name: &str| entry.replace('@', name);
        let (own, other) = (or(&entry("&x"), "&e"), or(&entry("&y"), "&e"));
        self.write("<Known[&x], P[&x, K]> -> &x  <Nothing, #> -> #");
        self.write_one_of(&["<None, #> -> {}", "<None, #> -> {}", "", "<None, K> -> 'é'"]);
        let found = self.pick(&["&v", "&v", "Var[&v]", "Var[&v]", "K", "&name", "&v 'b'"]);
        let passed = self.pick(&["&v", "&v", "&v", "&v", "Up[&v]", "'a' &v"]);
        let link = or("&name", "&rest");
        self.write(&format!("<{link}, {found}> -> <&name, &v>  <{link}, {passed}> -> <&rest, &v>"));
        if self.chance(65) {
            self.write(&format!(
                "<Declare[&e, &x], {own}> -> <Fresh[&x, &e], #>  <Fresh[&x, None], #> -> #
                 &x != &y; <Fresh[&x, {other}], #> -> <Fresh[&x, &e], #>"
            ));
        } else {
            self.write(&format!("<Declare[&e, &x], {own}> -> #"));
        }
        let run = format!("<Use[&e], &v> -> <&e, &v> {}", self.spacing());
        let shadows = self.pick(&["&x != &y;", ""]);
        self.write_one_of(&[
            &run,
            &run,
            &run,
            "<Use[&e], (&e ? &x)> -> <Word, &x>",
            &format!(
                "<Use[&e], &v> -> <Word, &x> <Find[&x, &e], &v>  <Find[&x, {own}], &x> -> #
                 {shadows} <Find[&x, {other}], &v> -> <Find[&x, &e], &v>"
            ),
        ]);
        self.declarations("None");
        if self.chance(60) {
            self.inline("Use");
        }
    }

    /// An environment of `Maps`.
    pub(super) fn map_environment(&mut self) {
        let value = self.pick(&["K", "&x", "Var[&x]", "&e"]);
        let put = format!("<Put[&e, &x, {value}], &more>");
        let declare = |body: &str| format!("<Declare[&e, &x], &more> -> {body}");
        self.write_one_of(&[
            &declare(&format!("<Absent[&e, &x], #> {put}")),
            &declare(&format!("<Absent[&e, &x], #> {put}")),
            &declare(&put),
            &declare(&format!("<Set[&e, &x, {value}], &more>")),
            &format!("<Declare[&e, &x], Entry[&x, {value}] &e> -> #"),
            &(declare(&put) + &declare("<Remove[&e, &x], &more>")),
            &(declare(&put) + &declare("<Update[&e, &x, 'a'], &more>")),
        ]);
        let bound = format!("<Use[&e], &v> -> <Bound[&e], &v> {}", self.spacing());
        self.write_one_of(&[
            &bound,
            &bound,
            "<Use[&e], &v> -> <Word, &x> <Get[&e, &x], &v>",
            "<Use[&e], (Bound[&e] ? &x)> -> <Word, &x>",
            "<Use[&e], &v> -> <Word, &x> <Absent[&e, &x], #> <Keys[&e], &v>",
        ]);
        // The last two are no maps, or not all of one.
        let empty =
            self.pick(&["#", "#", "#", "Entry['a', K]", "Entry[#, K]", "K", "Entry['b', K] 'a'"]);
        self.declarations(empty);
        if self.chance(60) {
            self.inline("Use");
        }
        self.import("Maps");
    }

    /// Where `name[&e]` only runs one answer, runs that in its place.
    fn inline(&mut self, name: &str) {
        let is_call = |item: &Item| item.signature().is_some_and(|it| it == (name, 1));
        let rule = self.sample.rules.iter().find(|rule| is_call(&rule.head)).unwrap().clone();
        let [only] = rule.elements() else { return };
        let (left, Some(right)) = only.sides() else { return };
        if right != rule.value {
            return;
        }
        for element in self.sample.rules.iter_mut().flat_map(|it| &mut it.body).flatten() {
            if let ([call @ Item::Node(_, arguments)], Some(right)) = element.sides()
                && is_call(call)
            {
                let bindings = Bindings::new(&rule).with(0, &arguments[0]).unwrap();
                *element = node(Kind::Pair, [bindings.substitute(left), right.to_vec()]);
            }
        }
    }
}
