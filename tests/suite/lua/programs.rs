//! Programs to try: copies of real ones with a slip, and small random ones.

use fastrand::Rng;

use crate::slips::{LUA_COMMENT, slip, tokens};

/// A program with one token dropped, doubled or replaced.
pub struct Slip {
    pub program: String,
    pub line: usize,
}

impl Slip {
    /// There is none in a program without tokens.
    pub fn in_program(program: &str, rng: &mut Rng) -> Option<Self> {
        let tokens = tokens(program, LUA_COMMENT);
        let (place, written) = slip(program, &tokens, &tokens, rng)?;
        let (before, after) = (&program[..place.start], &program[place.end..]);
        let line = 1 + before.matches('\n').count();
        Some(Self { program: format!("{before}{written}{after}"), line })
    }
}

/// In these, `N` stands for a name and `B` for a block.
const STATEMENTS: [&str; 29] = [
    ";",
    "goto N",
    "goto N",
    "::N::",
    "::N::",
    "goto a B ::a::",
    "goto a B local N ::a::",
    "break",
    "N = 1",
    "N.x, N = 1",
    "f(...)",
    "local N",
    "local N <const>",
    "local N <const>, N",
    "local N, N <close> = function() B end",
    "do B end",
    "do B return end",
    "while x do B end",
    "repeat B until x",
    "repeat B until function() B end",
    "if x then B else B end",
    "if x then B elseif y then B end",
    "for N = 1, 2 do B end",
    "for N, N in function() B end do B end",
    "function N() B end",
    "function N.f(N, ...) B end",
    "function N:m() B end",
    "local function N(N) B end",
    "(f)()",
];

/// A block that is dense in jumps, labels and constants, and nests no deeper than `depth`.
pub fn random_block(depth: usize, rng: &mut Rng) -> String {
    let mut block = String::new();
    for _ in 0..rng.usize(..=depth) {
        for letter in rng.choice(STATEMENTS).unwrap().chars() {
            match letter {
                'N' => block += rng.choice(["a", "a", "self"]).unwrap(),
                'B' => block += &random_block(depth - 1, rng),
                _ => block.push(letter),
            }
        }
        block.push(' ');
    }
    block
}

/// A program that tries the lexer with pieces of numerals, of strings, or of layout and brackets.
pub fn random_spelling(rng: &mut Rng) -> String {
    let (before, pieces, after) = rng
        .choice([
            ("x = ", "0|0x|1|9|.|.|e|E|p|x|f|+|-|_| |or y", ""),
            ("x = '", "\\|\\|\\2|5|6|0|z|x|a|\n|\r| |\\u{|}|7fffffff|80000000|'|\"", "'"),
            ("x = ", " |\n|\r|#|--|--[[|[[|]]|[=[|]=]|[|]|=|a|-", ""),
            ("", " |\n|\r|#|--|--[[|]]|]|\u{feff}|x = a", ""),
        ])
        .unwrap();
    let pieces: Vec<&str> = pieces.split('|').collect();
    let middle: String = (0..rng.usize(1..7)).map(|_| *rng.choice(&pieces).unwrap()).collect();
    format!("{before}{middle}{after}")
}
