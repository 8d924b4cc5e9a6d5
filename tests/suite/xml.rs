//! `grammars/languages/xml.rag`, against the fifth edition of XML 1.0.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rag::{Answer, Grammar, Limit, Verdict};

use crate::support::{json_lines, limits, load, values};

static XML: LazyLock<Grammar> = LazyLock::new(|| load("grammars/languages/xml.rag"));

/// Production 2.
const CHARS: [RangeInclusive<u32>; 5] =
    [0x9..=0xA, 0xD..=0xD, 0x20..=0xD7FF, 0xE000..=0xFFFD, 0x10000..=0x10FFFF];

/// Production 4.
const NAME_STARTS: [RangeInclusive<char>; 16] = [
    ':'..=':',
    'A'..='Z',
    '_'..='_',
    'a'..='z',
    '\u{C0}'..='\u{D6}',
    '\u{D8}'..='\u{F6}',
    '\u{F8}'..='\u{2FF}',
    '\u{370}'..='\u{37D}',
    '\u{37F}'..='\u{1FFF}',
    '\u{200C}'..='\u{200D}',
    '\u{2070}'..='\u{218F}',
    '\u{2C00}'..='\u{2FEF}',
    '\u{3001}'..='\u{D7FF}',
    '\u{F900}'..='\u{FDCF}',
    '\u{FDF0}'..='\u{FFFD}',
    '\u{10000}'..='\u{EFFFF}',
];

/// What production 4a adds.
const NAME_OTHERS: [RangeInclusive<char>; 5] =
    ['-'..='.', '0'..='9', '\u{B7}'..='\u{B7}', '\u{300}'..='\u{36F}', '\u{203F}'..='\u{2040}'];

fn within<T: PartialOrd>(ranges: &[RangeInclusive<T>], item: T) -> bool {
    ranges.iter().any(|range| range.contains(&item))
}

fn is_well_formed(document: &str) -> bool {
    let values = values(&XML, document);
    assert!(values.len() < 2, "{document:?} has the values {values:?}");
    !values.is_empty()
}

/// Latin-1, both sides of each edge of a class, and a sample of the rest.
fn telling_codes() -> impl Iterator<Item = u32> {
    let names = NAME_STARTS.into_iter().chain(NAME_OTHERS);
    let classes = names.map(|range| u32::from(*range.start())..=u32::from(*range.end()));
    let edges = classes.chain(CHARS).flat_map(|range| [*range.start(), *range.end()]);
    let sample = (0..0x12000).step_by(97).chain((0..0x120000).step_by(4999));
    (0..0x100).chain(edges.flat_map(|edge| edge - 1..=edge + 1)).chain(sample)
}

/// Each case's tree is the one that expat 2.5 builds, unless the case says why it `departs` from that.
#[test]
fn small_documents_have_their_one_tree_or_are_rejected() {
    let cases = json_lines("tests/cases/xml/documents.jsonl");
    assert!(cases.len() > 100);
    for case in cases {
        let document = case["input"].as_str().unwrap();
        assert_eq!(values(&XML, document), Vec::from_iter(case["tree"].as_str()), "{document:?}");
    }
}

#[test]
fn text_and_names_take_the_characters_that_the_specification_lists() {
    for c in telling_codes().filter_map(char::from_u32) {
        let starts = within(&NAME_STARTS, c);
        assert_eq!(is_well_formed(&format!("<{c}a/>")), starts, "{c:?}");
        assert_eq!(
            is_well_formed(&format!("<a{c}a/>")),
            starts || within(&NAME_OTHERS, c),
            "{c:?}"
        );
        let is_text = within(&CHARS, c.into()) && !matches!(c, '<' | '&');
        assert_eq!(is_well_formed(&format!("<a>{c}</a>")), is_text, "{c:?}");
    }
}

#[test]
fn a_character_reference_stands_for_the_legal_character_with_its_number() {
    for code in telling_codes() {
        for digits in [format!("{code}"), format!("x{code:x}"), format!("x{code:X}")] {
            let child = match char::from_u32(code).filter(char::is_ascii) {
                Some(c) => Answer::from_text(&c.to_string()).to_string(),
                None => format!("Char['{digits}']"),
            };
            let tree = within(&CHARS, code).then(|| format!("Element['a', #, {child}]"));
            assert_eq!(values(&XML, &format!("<a>&#{digits};</a>")), Vec::from_iter(tree));
        }
    }
}

#[test]
fn a_drawing_by_graphviz_is_accepted_and_a_damaged_one_is_not() {
    let drawing = std::fs::read_to_string("tests/cases/xml/graphviz.svg").unwrap();
    let [tree] = &values(&XML, &drawing)[..] else { panic!("not exactly one value") };
    assert!(tree.contains("Element['title', #, 'café->x<y']"), "{tree}");
    assert!(!is_well_formed(&drawing.replacen("</g>", "", 1)));
}

#[test]
fn documents_of_every_shape_take_linear_steps() {
    // A document is five parts, of which the second and fourth are repeated with a count for each `@`.
    for shape in [
        ["<r>", "<item id='@'>text @</item>\n", "", "", "</r>"],
        ["", "<a>", "", "</a>", ""],
        ["<r>", "some ] téxt @\r\n", "", "", "</r>"],
        ["<r a='", "&amp;&#65;\n", "'>", "&lt;&#xE9;", "</r>"],
        ["<r", " a@='v'", "", " ", "/>"],
        ["<r><![CDATA[", "[@]]]", "]]><!--", "-@", "--></r>"],
        ["", "<!--@--> ", "<r/><?p ", "@?", "?>"],
        ["<!DOCTYPE r [", "<!ENTITY e@ '<b>@</b>'>", "]><r>", "&e@;", "</r>"],
        ["<!DOCTYPE r [<!ELEMENT r ", "(", "a", "|b)", ">]><r/>"],
    ] {
        let [small, large] = [500, 5000].map(|count| {
            let repeat = |part: &str| -> String {
                (10_000..10_000 + count).map(|n| part.replace('@', &n.to_string())).collect()
            };
            let document = [shape[0], &repeat(shape[1]), shape[2], &repeat(shape[3]), shape[4]];
            let outcome = XML.check(&document.concat(), &limits()).unwrap();
            assert!(outcome.is_complete() && outcome.values().len() == 1, "{shape:?}");
            outcome.steps()
        });
        assert!(large < 15 * small, "{shape:?}: {small} steps, then {large}");
    }
}

#[test]
fn a_megabyte_of_nested_elements_fits_the_default_limits() {
    let depth = 150_000;
    let tree = "Element['a', #, ".repeat(depth) + "#" + &"]".repeat(depth);
    assert!(values(&XML, &("<a>".repeat(depth) + &"</a>".repeat(depth))) == [tree]);
}

#[test]
fn an_exponential_expansion_stops_at_the_size_limit() {
    let tenfold = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
    let entities: String = (0..30).map(tenfold).collect();
    for root in ["<a>&e30;</a>", "<a b='&e30;'/>"] {
        let document = |text| format!("<!DOCTYPE a [<!ENTITY e0 '{text}'>{entities}]>{root}");
        let outcome = XML.check(&document("ha"), &limits()).unwrap();
        assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, Some(Limit::Size)));
        // Each entity is expanded once, so only the size of the result stands in the way.
        assert!(is_well_formed(&document("")));
    }
}
