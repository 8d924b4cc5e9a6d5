//! Real files, and slips planted in them. The benchmark uses this module too.

use std::collections::BTreeSet;
use std::ops::Range;
use std::process::Command;
use std::time::{Duration, Instant};

use fastrand::Rng;
use rag::{Grammar, Limits};
use regex::Regex;

/// Debian's packages, and how the names of some of their files end.
pub type Corpus = (&'static [&'static str], &'static str);

pub const LUA: Corpus = (&["neovim-runtime", "lua-penlight", "luarocks"], ".lua");
pub const PROTO: Corpus = (&["libprotobuf-dev"], ".proto");
pub const LUA_COMMENT: &str = r"--\[=*\[(?s:.)*?\]=*\]|--.*";
pub const PROTO_COMMENT: &str = r"//.*|/\*(?s:.)*?\*/";

/// The fewest tokens in a file that three slips are planted in.
const MIN_TOKENS: usize = 100;

/// The text of each such file, once, with a character for each byte. There are none if a package is missing.
pub fn packaged((packages, ending): Corpus) -> Vec<String> {
    let listing = Command::new("dpkg").arg("--listfiles").args(packages).output();
    let listing = listing.ok().filter(|it| it.status.success()).map(|it| it.stdout);
    let listing = String::from_utf8(listing.unwrap_or_default()).unwrap();
    let paths = listing.lines().filter(|path| path.ends_with(ending));
    let read = |path| std::fs::read(path).unwrap().into_iter().map(char::from).collect();
    paths.map(read).collect::<BTreeSet<String>>().into_iter().collect()
}

/// Where the tokens of `program` are. It is rough about long brackets, which only moves a slip.
pub fn tokens(program: &str, comment: &str) -> Vec<Range<usize>> {
    let strings = r#"\[=*\[(?s:.)*?\]=*\]|"(\\.|[^"\\])*"|'(\\.|[^'\\])*'"#;
    let token = format!(r"(?<comment>{comment})|{strings}|[0-9A-Za-z_]+|\.+|[<>=~]=|::|\S");
    let token = Regex::new(&token).unwrap();
    let found = token.captures_iter(program).filter(|it| it.name("comment").is_none());
    found.map(|it| it.get_match().range()).collect()
}

/// One of `places`, and what stands there once it is dropped, doubled or replaced by one of `tokens`.
pub fn slip(
    program: &str,
    places: &[Range<usize>],
    tokens: &[Range<usize>],
    rng: &mut Rng,
) -> Option<(Range<usize>, String)> {
    let (place, other) = (rng.choice(places)?.clone(), rng.choice(tokens)?.clone());
    let written = match rng.u8(..3) {
        0 => String::new(),
        1 => format!("{0} {0}", &program[place.clone()]),
        _ => program[other].to_owned(),
    };
    Some((place, written))
}

/// What recovery makes of files with three slips each.
#[derive(Debug, Default)]
pub struct Score {
    /// The slips that are reported just where they would be alone, and the other errors.
    pub found: usize,
    pub extra: usize,
    /// The files whose repair has no error but those of guards with messages.
    pub repaired: usize,
    /// That of each file, in order.
    pub times: Vec<Duration>,
}

/// Plants a slip in the first, the middle and the last fifth of up to `count` of the `files` that `grammar`
/// accepts. Each slip alone gets its file rejected.
pub fn score(
    grammar: &Grammar,
    (files, comment): (&[String], &str),
    count: usize,
    limits: &Limits,
) -> Score {
    let (run, mut rng, mut score) =
        (grammar.run().values(false).limits(limits), Rng::with_seed(0), Score::default());
    let error_in = |text: &str| run.check(text).unwrap().failure().map(|it| it.byte_span().start);
    let mut files = Vec::from_iter(files.iter().map(|file| (file, tokens(file, comment))));
    files.retain(|(file, tokens)| tokens.len() >= MIN_TOKENS && error_in(file).is_none());
    rng.shuffle(&mut files);
    for (file, tokens) in files.iter().cycle().take(count) {
        let mut plant = |fifth: usize| loop {
            let places = &tokens[tokens.len() * fifth / 5..tokens.len() * (fifth + 1) / 5];
            let (place, written) = slip(file, places, tokens, &mut rng).unwrap();
            if let Some(alone) =
                error_in(&[&file[..place.start], &written, &file[place.end..]].concat())
            {
                break (place, written, alone);
            }
        };
        let (slips, mut text) = ([0, 2, 4].map(&mut plant), file.to_string());
        slips
            .iter()
            .rev()
            .for_each(|(place, written, _)| text.replace_range(place.clone(), written));
        let wanted = slips.each_ref().map(|(own, written, alone)| {
            let in_file =
                if *alone > own.start { alone + own.len() - written.len() } else { *alone };
            let before = slips.iter().filter(|(other, ..)| other != own && other.end <= in_file);
            before.fold(*alone, |at, (other, written, _)| at + written.len() - other.len())
        });
        let started = Instant::now();
        let outcome = run.clone().recover(true).check(&text).unwrap();
        let starts = Vec::from_iter(outcome.errors().iter().map(|error| error.byte_span().start));
        score.times.push(started.elapsed());
        score.found += wanted.iter().filter(|at| starts.contains(at)).count();
        score.extra += starts.iter().filter(|at| !wanted.contains(at)).count();
        score.repaired += usize::from(outcome.repair().is_some_and(|repair| {
            let again = run.clone().recover(true).check(repair.text()).unwrap();
            again.errors().is_empty() || again.repair().is_some_and(|it| it.edits().is_empty())
        }));
    }
    score.times.sort();
    score
}
