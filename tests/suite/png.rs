//! The PNG grammar, on a real file and on files that are put together here.

use rag::{Grammar, Verdict};

use crate::support::{limits, load, values};

const GRAMMAR: &str = "grammars/languages/png.rag";
const PICTURE: &str = "docs/derivation.png";
const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

const GREY: u8 = 0;
const TRUECOLOUR: u8 = 2;
const INDEXED: u8 = 3;

fn text(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn chunk(name: &str, data: &[u8]) -> Vec<u8> {
    let length = u32::try_from(data.len()).unwrap().to_be_bytes();
    [&length, name.as_bytes(), data, b"sum."].concat()
}

fn header(depth: u8, colour_type: u8) -> Vec<u8> {
    chunk("IHDR", &[0, 0, 0, 1, 0, 0, 1, 0, depth, colour_type, 0, 0, 0])
}

/// A grey picture with image data of each of `lengths`.
fn picture(lengths: &[usize]) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut data = |length| Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(length));
    let image: Vec<u8> = lengths.iter().flat_map(|&length| chunk("IDAT", &data(length))).collect();
    [SIGNATURE, &header(8, GREY), &image, &chunk("IEND", &[])].concat()
}

fn accepts(grammar: &Grammar, bytes: &[u8]) -> bool {
    let verdict = grammar.recognize(&text(bytes), &limits()).unwrap().verdict();
    assert_ne!(verdict, Verdict::Undecided);
    verdict == Verdict::Accept
}

/// The name and the start of each chunk in `file`.
fn chunks(file: &[u8]) -> Vec<(String, usize)> {
    let length = |at: usize| u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let next = |at: &usize| Some(at + 12 + length(*at)).filter(|next| *next < file.len());
    let starts = std::iter::successors(Some(SIGNATURE.len()), next);
    starts.map(|at| (text(&file[at + 4..at + 8]), at)).collect()
}

#[test]
fn the_command_lists_the_chunks_of_a_real_file() {
    let chunks = chunks(&std::fs::read(PICTURE).unwrap());
    let listed: String = chunks.iter().map(|(name, _)| format!(" Chunk['{name}']")).collect();
    let mut rag = assert_cmd::cargo::cargo_bin_cmd!("rag");
    rag.args(["check", GRAMMAR, "--encoding=bytes", "--timeout=600", "-f", PICTURE]);
    rag.assert().code(0).stdout(format!("accept{listed}\n"));
}

#[test]
fn a_real_file_is_rejected_without_any_one_byte() {
    let (grammar, file) = (load(GRAMMAR), std::fs::read(PICTURE).unwrap());
    let borders = chunks(&file).into_iter().flat_map(|(_, start)| start - 5..start + 9);
    for at in (0..40).chain(borders).chain((0..file.len()).step_by(file.len() / 40)) {
        assert!(!accepts(&grammar, &[&file[..at], &file[at + 1..]].concat()), "without byte {at}");
    }
}

#[test]
fn a_length_takes_just_so_many_bytes() {
    let grammar = load(GRAMMAR);
    let data_start = SIGNATURE.len() + header(8, GREY).len() + 8;
    for length in (0..=257).chain([511, 65_535, 65_536, 0x02_03_04]) {
        let mut file = picture(&[length]);
        assert!(accepts(&grammar, &file), "{length}");
        file.insert(data_start, 0);
        assert!(!accepts(&grammar, &file), "{length} and one more");
    }
}

#[test]
fn the_critical_chunks_keep_their_order() {
    let grammar = load(GRAMMAR);
    for (colour_type, names, is_valid) in [
        (GREY, "IHDR IDAT IEND", true),
        (TRUECOLOUR, "IHDR IDAT IDAT IEND", true),
        (TRUECOLOUR, "IHDR gAMA PLTE IDAT IEND", true),
        (INDEXED, "IHDR gAMA PLTE tRNS IDAT IDAT tEXt prVt IEND", true),
        (INDEXED, "IHDR IDAT IEND", false),
        (INDEXED, "IHDR IDAT PLTE IEND", false),
        (INDEXED, "IHDR PLTE PLTE IDAT IEND", false),
        (GREY, "IHDR PLTE IDAT IEND", false),
        (GREY, "IHDR IEND", false),
        (GREY, "IHDR IDAT", false),
        (GREY, "gAMA IHDR IDAT IEND", false),
        (GREY, "IHDR IHDR IDAT IEND", false),
        (GREY, "IHDR IDAT tEXt IDAT IEND", false),
        (GREY, "IHDR IDAT IEND tEXt", false),
        (GREY, "IHDR CRIT IDAT IEND", false),
    ] {
        let chunks = names.split(' ').flat_map(|name| match name {
            "IHDR" => header(8, colour_type),
            "IEND" => chunk(name, &[]),
            _ => chunk(name, b"rgbrgb"),
        });
        let file: Vec<u8> = SIGNATURE.iter().copied().chain(chunks).collect();
        let listed = Vec::from_iter(names.split(' ').map(|name| format!("Chunk['{name}']")));
        let expected = Vec::from_iter(is_valid.then(|| listed.join(" ")));
        assert_eq!(values(&grammar, &text(&file)), expected, "{names}");
    }
}

#[test]
fn a_palette_holds_up_to_256_whole_colours_and_its_depth_is_at_most_8() {
    let grammar = load(GRAMMAR);
    let is_valid = |depth, length| {
        let palette = chunk("PLTE", &vec![7; length]);
        let rest = [chunk("IDAT", b"data"), chunk("IEND", &[])].concat();
        accepts(&grammar, &[SIGNATURE, &header(depth, INDEXED), &palette, &rest].concat())
    };
    assert!(is_valid(1, 3) && is_valid(8, 768));
    assert!(!is_valid(8, 0) && !is_valid(8, 4) && !is_valid(8, 771) && !is_valid(16, 3));
}

#[test]
fn the_work_is_linear_in_the_number_and_in_the_size_of_chunks() {
    let grammar = load(GRAMMAR);
    let steps = |lengths: &[usize]| {
        let outcome = grammar.check(&text(&picture(lengths)), &limits()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Accept);
        outcome.steps()
    };
    assert!(steps(&[8191; 64]) <= 5 * steps(&[8191; 16]));
    assert!(steps(&[1 << 20]) <= 5 * steps(&[1 << 18]));
}
