//! The formats of `derive`, given to the programs that read them. `.ci/run` installs those, and
//! runs these tests.

use std::fs;
use std::path::Path;
use std::process::Command;

use rag::{Format, Rendering};

use crate::render::{
    AMBIGUOUS, ECHO, IMP, MARKUP, PEANO_ADD, TWO_ROUNDS, cut_short, derived, hiding,
};
use crate::semantics::{SYSTEM_F, UNTYPED};
use crate::support::{Folder, limits, load, parse, render};

/// Runs `program` in `folder`, and returns its output. It must succeed without a warning.
fn run(program: &str, arguments: &[&str], folder: &Path) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && errors.is_empty(), "{program} failed:\n{out}{errors}");
    out.into_owned()
}

/// The text that Graphviz draws for `graph`, and how many nodes it draws.
fn draw(graph: &str) -> (String, usize) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("proof.dot"), graph).unwrap();
    let svg = run("dot", &["-Tsvg", "proof.dot"], folder.path());
    let texts = regex::Regex::new("<text[^>]*>([^<]*)</text>").unwrap();
    let text: String = texts.captures_iter(&svg).map(|text| text[1].to_owned()).collect();
    let entities = [
        ("lt", "<"),
        ("gt", ">"),
        ("quot", "\""),
        ("#39", "'"),
        ("#45", "-"),
        ("#160", " "),
        ("amp", "&"),
    ];
    let text = entities.iter().fold(text, |text, (name, c)| text.replace(&format!("&{name};"), c));
    (text, svg.matches(r#"class="node""#).count())
}

/// The text that pdflatex sets for `block`, without spaces, and its number of pages.
fn typeset(block: &str) -> (String, usize) {
    let folder = tempfile::tempdir().unwrap();
    let preamble = r"\documentclass{article}\usepackage{amsmath}\tracinglostchars=3";
    let document = format!("{preamble}\n\\begin{{document}}\n{block}\\end{{document}}\n");
    fs::write(folder.path().join("proof.tex"), document).unwrap();
    let log =
        run("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "proof"], folder.path());
    assert!(!log.contains("Overfull") && !log.contains("Warning"), "{log}");
    let text = run("pdftotext", &["-raw", "proof.pdf", "-"], folder.path());
    (text.split_whitespace().collect(), text.matches('\x0c').count())
}

/// Every character of the scripts and symbols that a format has a rule for, and some that none has.
fn repertoire() -> Vec<char> {
    let blocks = ['\0'..='ſ', 'Α'..='ϵ', '‐'..='\u{202e}', '←'..='⌋', '⟨'..='⟩'];
    blocks.into_iter().flatten().chain("名😀\u{fffe}\u{ffff}\u{10ffff}".chars()).collect()
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_a_node_for_each_pair_and_query() {
    let dot = Rendering::new(Format::Dot);
    // Of the 24 steps, 4 are by Axiom 4 and the rest each rewrite one node.
    let (text, nodes) = draw(&derived(&load(PEANO_ADD), "s0+s0", dot));
    assert_eq!(nodes, 20);
    assert!(text.contains("(D?s0) => 0"), "{text}");
    // Five binary trees with four leaves.
    let outcome = load(AMBIGUOUS).derive_all("aaaa", 99, &limits()).unwrap();
    assert_eq!(draw(&render(&outcome, dot)).1, 5 * 7);
    assert!(draw(&cut_short(Format::Dot)).1 > 0);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_terminals_as_text() {
    let drawn = |input: &str| draw(&derived(&parse(ECHO), input, Rendering::new(Format::Dot))).0;
    for input in [MARKUP, " ", "a  b", "]]>", "]", "a]", "[]]", "&amp;", "\\"] {
        assert!(drawn(input).contains(&format!("<Echo, {input}>")), "{input}: {}", drawn(input));
    }
    let list = parse("Layout: / /  <S, List[Item[#]]> -> `[` `]`");
    let text = draw(&derived(&list, "[ ]", Rendering::new(Format::Dot))).0;
    assert!(text.contains("<S, List[Item[#]]>") && text.contains("<`]`, ]>"), "{text}");
    for some in repertoire().chunks(64) {
        assert!(drawn(&String::from_iter(some)).contains("Café_λ名"));
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_sets_the_steps_with_their_reasons() {
    let rendering = Rendering::new(Format::Latex).explain(true);
    let (text, pages) = typeset(&derived(&load(PEANO_ADD), "s0+s0", rendering));
    assert_eq!((text.matches('⇒').count(), pages), (24, 1));
    assert!(text.contains("⇒⟨N,s0⟩+⟨S,s0⟩19Axiom1,rule1"), "{text}");
    let outcome = load(AMBIGUOUS).derive_all("aaaa", 99, &limits()).unwrap();
    assert_eq!(typeset(&render(&outcome, rendering)).0.matches('⇒').count(), 5 * 7);
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_sets_terminals_as_text() {
    let latex = Rendering::new(Format::Latex);
    let (text, _) = typeset(&derived(&parse(ECHO), &format!("{MARKUP}名"), latex));
    let expected = format!(r"⇒{}\u{{540d}}", MARKUP.replace(' ', "␣"));
    assert!(text.contains(&expected), "{text}");
    let everything = String::from_iter(repertoire());
    assert!(typeset(&derived(&parse(ECHO), &everything, latex.quoted(true).explain(true))).1 > 1);
    let name: String = everything.chars().filter(|c| c.is_alphabetic()).collect();
    let grammar = parse(&format!("<{name}, #> -> #"));
    assert!(typeset(&derived(&grammar, "", latex)).0.contains("ABCDEFG"));
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_sets_tokens_as_they_are_spelled() {
    let grammar = parse("Start: S  Layout: / /  @T_1 <S, #> -> `<|>` `--` `!` `{%`");
    let outcome = grammar.derive("<|> -- ! {%", &limits()).unwrap();
    for format in [Format::Latex, Format::Inference] {
        let (text, _) = typeset(&render(&outcome, Rendering::new(format).explain(true)));
        for token in ["`<|>`", "`--`", "`!`", "`{%`"] {
            assert!(text.contains(token), "{token}: {text}");
        }
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_breaks_long_derivations_into_rows_and_pages() {
    let input = format!("{}0", "s".repeat(200));
    let (text, pages) = typeset(&derived(&load(PEANO_ADD), &input, Rendering::new(Format::Latex)));
    assert_eq!(text.matches('⇒').count(), 202);
    assert!(pages > 20, "{pages}");
    assert!(typeset(&cut_short(Format::Latex)).1 > 1);
    let many_rules = parse(&format!("Start: {}\n<A, #> -> 'a'", "A ".repeat(60)));
    let explained = Rendering::new(Format::Latex).explain(true);
    assert!(typeset(&derived(&many_rules, &"a".repeat(60), explained)).0.contains("rules1"));
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_rows_fit_whatever_fills_them() {
    // The widest of each kind of glyph, as terminals, as an operator and as a file's name.
    for wide in ["→", "…", "⇔", "⊨", "W", "M", "m", "n", "Æ", "Ω", "名", "a_", "Aa", "e", "i"]
    {
        let (text, stem) = (wide.repeat(70), wide.repeat(30));
        let name = if wide.starts_with(char::is_alphabetic) { &text } else { "A" };
        let library = format!("<{name}, '{text}'> -> '{text}'");
        let main = format!("Import: '{stem}.rag'  <S, &v> -> <{name}, &v>");
        let folder = Folder::with(&[(&format!("{stem}.rag"), &library), ("main.rag", &main)]);
        let outcome = load(folder.path("main.rag")).derive(&text, &limits()).unwrap();
        let latex = Rendering::new(Format::Latex);
        let renderings = [latex, latex.explain(true), Rendering::new(Format::Inference)];
        let (set, _) = typeset(&renderings.map(|it| render(&outcome, it)).concat());
        assert!(set.contains("Axiom1,rule1"), "{set}");
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_sets_inference_rules_that_fit_the_page() {
    let rules = Rendering::new(Format::Inference);
    let (text, pages) = typeset(&derived(&load(PEANO_ADD), "s0+s0", rules));
    // Each of the 20 nodes reads some text or is a query.
    assert_eq!((text.matches('⇒').count(), pages), (20, 1));
    assert!(text.contains("⟨S,ss0⟩⇒s0+s0") && text.contains("(D?s0)⇒0"), "{text}");
    let lambda = load("grammars/languages/typed-lambda.rag");
    assert!(typeset(&derived(&lambda, r"\f:Bool->Bool.f true", rules)).0.contains("Program"));
    let rounds = load(IMP).prove(TWO_ROUNDS, &limits()).unwrap();
    let (whole, all_pages) = typeset(&render(&rounds, rules));
    let (folded, fewer_pages) =
        typeset(&hiding(&rounds, Format::Inference, &["Numbers", "Maps", "Commands"]));
    assert!(whole.contains("Mark") && !folded.contains("Mark") && fewer_pages < all_pages);
}

#[test]
#[ignore = "needs LaTeX"]
fn latex_sets_inference_rules_of_any_shape() {
    let rules = Rendering::new(Format::Inference);
    let proved = |grammar: &str, input: &str| {
        render(&parse(grammar).prove(input, &limits()).unwrap(), rules)
    };
    let deep = proved(
        "<S[#], #> -> #  Start: S['aaaaaaaaaa']  <S['a' &n], #> -> <T, #> <S[&n], #>  <T, #> -> #",
        "",
    );
    let chain: String = (0..300).map(|n| format!("<A{n}, #> -> <A{}, #>\n", n + 1)).collect();
    let tall = proved(&(chain + "<A300, #> -> #"), "");
    assert!(typeset(&(deep + &tall)).0.contains("⟨A300,λ⟩"));
    let wide = proved(
        &format!("Start: {}  <A, #> -> <B, #>  <B, #> -> 'b'", "A ".repeat(1100)),
        &"b".repeat(1100),
    );
    assert_eq!(typeset(&wide).0.matches("⟨B,λ⟩").count(), 1100);
    let texts =
        repertoire().chunks(64).map(String::from_iter).chain([MARKUP.into()]).collect::<Vec<_>>();
    let all: String = texts.iter().map(|text| proved(ECHO, text)).collect();
    assert_eq!(typeset(&all).0.matches("⟨S,").count(), texts.len());
    assert!(typeset(&cut_short(Format::Inference)).1 > 1);
}

#[test]
#[ignore = "needs Chromium, Node.js and the packages in .ci"]
fn the_page_works_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    let html = Rendering::new(Format::Html);
    let ambiguous = load(AMBIGUOUS).derive_all("aaaa", 99, &limits()).unwrap();
    let markup = parse(&format!("{ECHO}\n<S, #> -> '{}'", MARKUP.replace('\\', r"\\")));
    let pages = [
        ("peano", derived(&load(PEANO_ADD), "s0+s0", html)),
        ("forwards", derived(&load("grammars/thesis/abc-queries.rag"), "abc", html)),
        ("long", derived(&load(PEANO_ADD), &format!("{}0", "s".repeat(2500)), html)),
        ("markup", derived(&markup, MARKUP, html)),
        ("ambiguous", render(&ambiguous, html)),
        (
            "hidden",
            hiding(&load(PEANO_ADD).derive("s0+s0", &limits()).unwrap(), Format::Html, &["R"]),
        ),
        ("cut", cut_short(Format::Html)),
    ];
    for (name, page) in pages {
        fs::write(folder.path().join(format!("{name}.html")), page).unwrap();
    }
    run("node", &["tests/suite/render_page.mjs", folder.path().to_str().unwrap()], Path::new("."));
}

#[test]
#[ignore = "needs pdflatex"]
fn the_rules_of_every_language_fit_the_page() {
    for path in crate::support::grammars_in("grammars/languages") {
        let (text, pages) =
            typeset(&load(&path).rules(&[""; 0], &limits()).unwrap().unwrap().to_latex());
        assert!(pages > 0, "{}", path.display());
        assert!(
            !path.ends_with(SYSTEM_F) || (text.contains("T-TApp") && text.contains('∀')),
            "{text}"
        );
    }
    let proof = derived(
        &load(SYSTEM_F),
        "(ΛX. λf:X -> X. λx:X. f (f x)) [Nat]",
        Rendering::new(Format::Inference),
    );
    assert_eq!(typeset(&proof).1, 1);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_a_reduction() {
    let grammar = parse(UNTYPED);
    let start = grammar.check(r"(\x.y) ((\z.z) w)", &limits()).unwrap();
    let (text, nodes) = draw(&grammar.reduce(start.values(), "Step", &limits()).unwrap().to_dot());
    assert!(nodes == 3 && text.contains(r"(\x. y) w") && text.contains("Right, Beta"), "{text}");
}
