//! Formatting keeps a grammar's lexemes, comments and meaning, wherever its spaces and comments are.

use std::sync::LazyLock;

use fastrand::Rng;
use rag::format_grammar;
use regex::Regex;

use super::grammars::for_each_grammar;
use super::{load, within};
use crate::support::{grammars_in, parse};

/// The comments and lexemes of `text`, found without the library's lexer.
fn pieces(text: &str) -> Vec<&str> {
    static PIECE: LazyLock<Regex> = LazyLock::new(|| {
        let quoted =
            ['\'', '"', '`', '/'].map(|quote| format!(r"{quote}(\\.|[^\\{quote}])*{quote}"));
        Regex::new(&format!(
            r"//[^\r\n]*|{}|@[\w-]+|&\w+'*|\w+|->|=>|::=|!=|\+\+|\*\*|\S",
            quoted.join("|")
        ))
        .unwrap()
    });
    PIECE.find_iter(text).map(|piece| piece.as_str().trim_end()).collect()
}

/// `text` with random gaps between its pieces.
fn scatter(text: &str, rng: &mut Rng) -> String {
    const SPACES: [&str; 6] = [" ", "  ", "\t", "\n", "\n   ", " \n\n\n"];
    let (mut scattered, rarity) = (String::new(), rng.usize(2..60));
    for (number, piece) in pieces(text).into_iter().enumerate() {
        scattered += piece;
        if piece.starts_with("//") {
            scattered += "\n";
        }
        if !(["<", "[", "(", ",", ";"].contains(&piece) && rng.bool()) {
            scattered += SPACES[rng.usize(..SPACES.len())];
        }
        while rng.usize(..rarity) == 0 {
            scattered += &format!("// {number} '<\n{}", SPACES[rng.usize(..SPACES.len())]);
        }
    }
    scattered
}

fn assert_formats_faithfully(text: &str) -> String {
    let formatted = format_grammar("test.rag", text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(pieces(&formatted), pieces(text));
    assert_eq!(format_grammar("test.rag", &formatted).unwrap(), formatted);
    assert!(!formatted.contains(" \n") && !formatted.contains("\n\n\n"), "{formatted}");
    formatted
}

#[test]
fn random_grammars_keep_their_rules_and_comments() {
    for_each_grammar(300, |sample, inputs| {
        let text = sample.to_string();
        let scattered = scatter(&text, &mut Rng::with_seed(text.len() as u64));
        let (before, after) = (load(sample), parse(&assert_formats_faithfully(&scattered)));
        for input in inputs.iter().take(2) {
            let [before, after] =
                [&before, &after].map(|grammar| grammar.check(input, &within(2000)).unwrap());
            if before.is_complete() && after.is_complete() {
                assert_eq!(before.values(), after.values(), "on {input:?}");
            }
        }
    });
}

#[test]
fn the_projects_grammars_keep_their_rules_and_comments() {
    let mut rng = Rng::with_seed(0);
    for path in grammars_in("grammars") {
        assert_formats_faithfully(&scatter(&std::fs::read_to_string(path).unwrap(), &mut rng));
    }
}
