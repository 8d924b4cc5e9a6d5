//! What the fuzz targets share: their seeds, and what must hold of whatever they read.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use rag::{Grammar, Limits, Outcome, Rendering, Verdict};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
/// Longer seeds slow the fuzzer more than they teach it.
const SEED_BYTES: usize = 8192;
/// The tests of one grammar that are derived.
const SEED_TESTS: usize = 8;

/// Tokens, layout, lookahead, wildcards, names and tests of a query, in few enough bytes to be mixed well.
const SHORT_GRAMMARS: [&str; 5] = [
    "Layout: / +|#.*/ N ::= /[a-z]+/ @If <S, &x> -> `if` <N, &x> ~`else` Accept: ' if a #' => 'a'",
    "Layout: G K ::= /a+/ <S, #> -> <K, 'a'> '>' `` ~K <G, #> -> ~' ' <G, #> -> ' ' <G> Accept: 'a > '",
    "&x != V[*] *; <F[&x, *], #> -> ~&x <'a'> ~/(?s:.)/ Accept: (F['b', #] ? 'a') => # Reject: (F[#, #] ? #)",
    "<S, &v> -> <&k, &v> <P, &k> <P, `a` A> -> 'b' <A, #> -> ~'c' Accept: 'ab'",
    "Layout: / |<.*?>/ K ::= /a(b|c+?)??d{1,2}?/ <S, &x> -> <K, &x> '.' Accept: 'acd <x>.' => 'acd'",
];

/// The first byte of a fuzzed derivation picks one of these. A part of a grammar is none by itself.
static GRAMMARS: LazyLock<Vec<(Grammar, PathBuf)>> = LazyLock::new(|| {
    let paths =
        grammars_in(&["grammars/thesis", "tests/cases", "tests/samples", "grammars/languages"]);
    let grammars = paths.iter().filter_map(|path| Some((Grammar::load(path).ok()?, path.clone())));
    grammars.filter(|(grammar, _)| grammar.start().is_some()).take(256).collect()
});

/// Small limits without a clock, so that a finding repeats and a hang shows.
pub fn limits() -> Limits {
    Limits::default().timeout(Duration::MAX).max_steps(20_000).max_memory(1 << 26).max_size(1 << 16)
}

fn grammars_in(folders: &[&str]) -> Vec<PathBuf> {
    let top = Path::new(CRATE).join("../..");
    let walk = |folder| walkdir::WalkDir::new(top.join(folder)).sort_by_file_name();
    let paths = folders.iter().flat_map(walk).map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "rag")).collect()
}

fn seed(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>) {
    let corpus = Path::new(CRATE).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (number, seed) in seeds.into_iter().filter(|seed| seed.len() <= SEED_BYTES).enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

/// Puts the project's grammars in the corpus of `target`, and of a long one, each paragraph.
pub fn seed_with_grammars(target: &str) {
    let paths = grammars_in(&["grammars", "tests/cases", "tests/samples"]);
    let files = paths.iter().map(|path| fs::read_to_string(path).unwrap()).flat_map(|text| {
        let is_long = text.len() > SEED_BYTES;
        if is_long { text.split("\n\n").map(Vec::from).collect() } else { vec![text.into_bytes()] }
    });
    seed(target, files.chain(SHORT_GRAMMARS.map(Vec::from)));
}

/// Puts in the corpus of `target` the derivations of the grammars' own tests, and those that are stored
/// beside a grammar.
pub fn seed_with_derivations(target: &str, renderings: &[Rendering]) {
    let mut seeds = Vec::new();
    for (choice, (grammar, path)) in (0..=u8::MAX).zip(GRAMMARS.iter()) {
        let neighbours = fs::read_dir(path.parent().unwrap()).unwrap();
        let texts = neighbours.filter_map(|entry| fs::read_to_string(entry.unwrap().path()).ok());
        let is_proof =
            |text: &String| grammar.verify("", text, &limits()).is_ok_and(|it| it.is_valid());
        seeds.extend(texts.filter(is_proof).map(|text| [&[choice], text.as_bytes()].concat()));
        for test in grammar
            .tests()
            .iter()
            .filter(|it| it.verdict() == Verdict::Accept && !it.is_query())
            .take(SEED_TESTS)
        {
            let outcome = grammar.derive(test.input(), &limits()).unwrap();
            let texts = renderings.iter().filter_map(|rendering| render(&outcome, rendering));
            seeds.extend(texts.map(|text| [&[choice], text.as_bytes()].concat()));
        }
    }
    seed(target, seeds);
}

/// The derivations of `outcome`, unless a limit cuts them short.
pub fn render(outcome: &Outcome, rendering: &Rendering) -> Option<String> {
    let mut out = Vec::new();
    let limit = outcome.write_derivations(rendering, &mut out).unwrap();
    limit.is_none().then(|| String::from_utf8(out).unwrap())
}

/// Asserts that a terminal would act on nothing in `message` but its line ends, and turn none of it round.
pub fn assert_printable(message: &impl ToString) {
    let message = message.to_string();
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    assert!(message.chars().all(|c| c == '\n' || !acts(c)), "{message:?}");
}

/// The grammar that the first byte of `data` picks, and the text after it.
pub fn split(data: &[u8]) -> Option<(&'static Grammar, &str)> {
    let (&choice, text) = data.split_first()?;
    Some((&GRAMMARS[usize::from(choice) % GRAMMARS.len()].0, str::from_utf8(text).ok()?))
}

/// Verifies `text`, and asserts that the engine finds whatever it is said to prove.
pub fn verify(grammar: &Grammar, text: &str) {
    let verification = match grammar.verify("proof", text, &limits()) {
        Ok(verification) => verification,
        Err(error) => return assert_printable(&error),
    };
    verification.fault().inspect(assert_printable);
    for claim in verification.claims() {
        let input = claim.input().to_text().unwrap();
        let outcome = grammar.with_start(claim.start()).check(&input, &limits()).unwrap();
        assert!(!outcome.is_complete() || outcome.values().contains(claim.value()), "{claim:?}");
    }
}
