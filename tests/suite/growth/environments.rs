//! Environments are indexed, whatever they are made of, and the index agrees with a plain search.

use fastrand::Rng;
use rag::Grammar;

use super::{assert_grows, workloads};
use crate::support::{Folder, limits, load, parse, values};

/// Ways to keep a scope. Each has `Empty`, `Bind[scope, name, value]`, `Look[scope, name]`, and
/// `Use[scope]`, which reads a name. The last two give its newest value.
const STYLES: [&str; 4] = [
    "Import: Maps
     <Empty, #> -> #
     <Bind[&s, &x, &v], &t> -> <Put[&s, &x, &v], &t>
     <Look[&s, &x], &v> -> <Get[&s, &x], &v>
     <Use[&s], &v> -> <Bound[&s], &v> ``",
    "<Empty, Nil> -> #
     <Bind[&s, &x, &v], Cons[&x, &v, &s]> -> #
     <Look[Cons[&x, &v, *], &x], &v> -> #
     &x != &y; <Look[Cons[&y, *, &s], &x], &v> -> <Look[&s, &x], &v>
     <Use[&s], &v> -> <&s, Var[&x]> <Look[&s, &x], &v>
     <Cons[&x, *, *], Var[&x]> -> <Name, &x>
     <Cons[*, *, &s], &v> -> <&s, &v>",
    "<Empty, #> -> #
     <Bind[&s, &x, &v], Pair[&x, &v] Mark &s> -> #
     <Look[Pair[&x, &v] *, &x], &v> -> #
     <Look[Mark &s, &x], &v> -> <Look[&s, &x], &v>
     &y != &x; <Look[Pair[&y, *] &s, &x], &v> -> <Look[&s, &x], &v>
     <Use[&s], &v> -> <Key[&s], &x> `` <Look[&s, &x], &v>
     <Key[Pair[&x, *] *], &x> -> &x
     <Key[Pair[*, *] Mark &s], &x> -> <Key[&s], &x>",
    "Import: Combinators
     <Empty, None> -> #
     <Bind[&s, &x, &v], Either[&s, Known[&x, &v]]> -> #
     <Look[Either[*, Known[&x, &v]], &x], &v> -> #
     &x != &y; <Look[Either[&s, Known[&y, *]], &x], &v> -> <Look[&s, &x], &v>
     <Use[&s], &v> -> <&s, &x> `` <Look[&s, &x], &v>
     <Known[&x, *], &x> -> <Token[&x], &x>",
];

/// `+x=1` declares, `?x;` looks up, `!x;` uses, and braces make a block.
fn language(style: &str) -> Grammar {
    parse(&format!(
        "Start: Program  Name ::= /[a-z]+/  Number ::= /[0-9]+/
         <Program, &out> -> <Empty, &s> <Block[&s], &out>
         <Block[*], #> -> #
         <Block[&s], &out> -> `+` <Name, &x> `=` <Number, &v> <Bind[&s, &x, &v], &t> <Block[&t], &out>
         <Block[&s], &v ' ' &out> -> `?` <Name, &x> <Look[&s, &x], &v> `;` <Block[&s], &out>
         <Block[&s], &v ' ' &out> -> '!' <Use[&s], &v> `;` <Block[&s], &out>
         <Block[&s], &inner &out> -> `{{` <Block[&s], &inner> `}}` <Block[&s], &out>
         {style}"
    ))
}

/// A program of `size` statements over names of up to so many `letters`, and what it puts out.
fn program(size: usize, letters: usize, rng: &mut Rng) -> (String, String) {
    let (mut text, mut out) = (String::new(), String::new());
    let (mut scope, mut blocks) = (Vec::<(String, usize)>::new(), Vec::new());
    for place in 0..size {
        match rng.u16(..400) {
            0..3 => {
                blocks.push(scope.len());
                text += "{";
            }
            3..6 if !blocks.is_empty() => {
                scope.truncate(blocks.pop().unwrap());
                text += "}";
            }
            6..200 if !scope.is_empty() => {
                let name = &scope[rng.usize(..scope.len())].0;
                let (_, value) = scope.iter().rfind(|(other, _)| other == name).unwrap();
                text += &format!("{}{name};", if rng.bool() { '?' } else { '!' });
                out += &format!("{value} ");
            }
            _ => {
                let name: String =
                    (0..rng.usize(letters / 2..=letters)).map(|_| rng.char('a'..='e')).collect();
                text += &format!("+{name}={place}");
                scope.push((name, place));
            }
        }
    }
    (text + &"}".repeat(blocks.len()), out)
}

#[test]
fn shadowing_blocks_and_names_that_begin_alike_give_what_a_plain_search_gives() {
    for (style, seed) in STYLES.into_iter().flat_map(|style| (0..4).map(move |seed| (style, seed)))
    {
        let (grammar, (text, out)) = (language(style), program(1500, 3, &mut Rng::with_seed(seed)));
        assert_eq!(values(&grammar, &text), [format!("'{out}'")], "{style}");
        for unbound in ["?abcd;", "!abcd;", "{+z=1}!z;", "{+z=1}?z;"] {
            assert!(values(&grammar, &(text.clone() + unbound)).is_empty(), "{unbound} {style}");
        }
    }
}

#[test]
fn the_steps_grow_as_the_names_do() {
    for style in STYLES {
        assert_grows(style, &language(style), 1, 3000, |size| {
            program(size, 12, &mut Rng::with_seed(1)).0
        });
    }
}

#[test]
fn a_renamed_copy_of_maps_takes_the_steps_of_the_library() {
    let renamed = |text: String| {
        let names = ["Maps", "Entry", "Get", "Absent", "Bound", "Put", "Update"];
        names.into_iter().fold(text, |text, name| text.replace(name, &format!("My{name}")))
    };
    let maps = renamed(std::fs::read_to_string("grammars/std/maps.rag").unwrap())
        .replace("<Set[", "<MySet[");
    for workload in workloads::EVERYDAY.iter().filter(|it| ["scopes", "imp"].contains(&it.name)) {
        let text = renamed(std::fs::read_to_string(workload.grammar).unwrap());
        let text = text.replace("Import: MyMaps", "Import: 'copy.rag'");
        let folder = Folder::with(&[("copy.rag", &maps), ("main.rag", &text)]);
        let case = workload.case(2000);
        let [own, copy] = [load(workload.grammar), load(folder.path("main.rag"))]
            .map(|grammar| grammar.check(&case.input, &limits()).unwrap());
        assert_eq!(copy.values()[0].as_str(), renamed(case.value));
        assert_eq!(copy.steps(), own.steps(), "{}", workload.name);
    }
}
