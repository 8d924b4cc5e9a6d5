//! The grammar of Lua: its corners, its trees and its growth. `luac` holds it against the compiler.

mod luac;
mod programs;

use rag::{Grammar, Verdict};

use crate::support::{Folder, assert_verifies, limits, load, values};

const GRAMMAR: &str = "grammars/languages/lua.rag";
const CORNERS: &str = "tests/cases/lua/corners.rag";

/// The binary operators from the loosest to the tightest, as section 3.4.8 of the manual has them.
const PRECEDENCE: [&str; 11] =
    ["or", "and", "< > <= >= ~= ==", "|", "~", "&", "<< >>", "..", "+ -", "* / // %", "^"];
const RIGHT_ASSOCIATIVE: [&str; 2] = ["..", "^"];
const UNARY: [&str; 4] = ["not", "#", "-", "~"];

fn lua() -> Grammar {
    load(GRAMMAR)
}

/// Each binary operator, with its level.
fn binary_operators() -> impl Iterator<Item = (usize, &'static str)> {
    let levels = PRECEDENCE.into_iter().enumerate();
    levels.flat_map(|(level, operators)| operators.split(' ').map(move |it| (level, it)))
}

#[track_caller]
fn assert_tree(lua: &Grammar, expression: &str, tree: &str) {
    let found = values(lua, &format!("return {expression}"));
    assert_eq!(found, [format!("Chunk[Return[{tree}]]")], "{expression}");
}

#[test]
fn each_corner_has_its_verdict_and_at_most_one_tree() {
    let (lua, corners) = (lua(), load(CORNERS).tests());
    assert!(corners.len() > 400);
    for corner in corners {
        let trees = usize::from(corner.verdict() == Verdict::Accept);
        assert_eq!(values(&lua, corner.input()).len(), trees, "{:?}", corner.input());
    }
}

#[test]
fn any_two_binary_operators_group_as_the_manual_says() {
    let lua = lua();
    for (left_level, left) in binary_operators() {
        for (right_level, right) in binary_operators() {
            let groups_right = right_level > left_level
                || (right_level == left_level && RIGHT_ASSOCIATIVE.contains(&left));
            let tree = if groups_right {
                format!("Binary['{left}', Var['a'], Binary['{right}', Var['b'], Var['c']]]")
            } else {
                format!("Binary['{right}', Binary['{left}', Var['a'], Var['b']], Var['c']]")
            };
            assert_tree(&lua, &format!("a {left} b {right} c"), &tree);
        }
    }
}

#[test]
fn only_a_power_binds_tighter_than_a_unary_operator() {
    let lua = lua();
    for unary in UNARY {
        for (_, binary) in binary_operators() {
            let tree = match binary {
                "^" => format!("Unary['{unary}', Binary['^', Var['a'], Var['b']]]"),
                _ => format!("Binary['{binary}', Unary['{unary}', Var['a']], Var['b']]"),
            };
            assert_tree(&lua, &format!("{unary} a {binary} b"), &tree);
            let tree = format!("Binary['{binary}', Var['a'], Unary['{unary}', Var['b']]]");
            assert_tree(&lua, &format!("a {binary} {unary} b"), &tree);
        }
    }
}

#[test]
fn a_derivation_through_every_kind_of_layout_verifies() {
    let lua = lua();
    let program = "#!lua\ngoto a --[=[ ]] ]=] local n <const> = #[[s]] -- last\n::a::";
    assert_verifies(&lua, &lua.derive(program, &limits()).unwrap());
}

#[test]
fn any_byte_may_stand_in_a_string_or_a_comment_but_not_in_a_name() {
    let folder = Folder::with(&[]);
    let grammar = std::fs::canonicalize(GRAMMAR).unwrap();
    let status = |program: &[u8]| {
        std::fs::write(folder.path("it.lua"), program).unwrap();
        folder.rag(&["check", grammar.to_str().unwrap(), "-f", "it.lua", "--encoding", "bytes"]).0
    };
    let high: Vec<u8> = (0x80..=0xff).collect();
    assert_eq!(status(&[b"x = '", &high[..], b"' --", &high[..]].concat()), 0);
    assert_eq!(status(b"caf\xe9 = 1"), 1);
    for start in ["\u{feff}", "\u{feff} ", "\u{feff}#!lua\r\n"] {
        assert_eq!(status(&[start.as_bytes(), b"x = '\x80'"].concat()), 0, "{start:?}");
    }
    for start in [" \u{feff}", "--c\n\u{feff}", "\u{feff}\u{feff}", "\u{feff} #!lua\n"] {
        assert_eq!(status(&[start.as_bytes(), b"x = 1"].concat()), 1, "{start:?}");
    }
}

#[test]
fn long_programs_take_steps_in_proportion() {
    let lua = lua();
    let shapes = [
        ["", "local a = f(b) a.c = 1\n", ""],
        ["", "if a then goto done end\n", "::done::"],
        ["if a then", " elseif b then f()", " end"],
        ["return {", "a = 1, b, [2] = 'c';", "}"],
        ["return a", " .. b + c", ""],
        ["a", ".b:c(d)", ""],
        ["--[==[", " a ]] ]=] b\n", "]==]"],
        ["--", " comment", ""],
        ["", "-- comment\n  ", ""],
        ["return [[", "text ] ", "]]"],
    ];
    for [before, repeated, after] in shapes {
        let steps = |count: usize| {
            let program = format!("{before}{}{after}", repeated.repeat(count));
            let outcome = lua.check(&program, &limits()).unwrap();
            assert_eq!(outcome.values().len(), 1, "{repeated}");
            outcome.steps()
        };
        let (few, many) = (steps(100), steps(1000));
        assert!(many <= 12 * few, "{repeated:?} takes {few} steps and then {many}");
    }
}
