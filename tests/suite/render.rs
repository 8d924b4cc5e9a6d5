//! The formats of `derive`, as far as they can be judged without the programs that read them.

mod hiding;
mod notation;

use assert_cmd::cargo::cargo_bin_cmd;
use rag::{Format, Grammar, Limit, Outcome, Rendering, Verdict};
use serde_json::Value as Json;

use crate::support::{grammars_in, limits, load, parse, render};

pub const PEANO_ADD: &str = "grammars/thesis/peano-add.rag";
pub const AMBIGUOUS: &str = "benches/grammars/ambiguous.rag";
/// What would be markup in one format or another.
pub const MARKUP: &str = r#"</script><b>"\{$%_^&#~ <!-- \N ¬∨λ"#;
/// Takes any text, with a query on it and an operator whose name is not ASCII.
pub const ECHO: &str = "
    &ANY ::= /(?s).*/
    <S, Café_λ名[(Echo ? &text)]> -> <Echo, &text>
    &text : &ANY; <Echo, &text> -> &text";
const LETTERS: &str = "<S, #> -> #  <S, 'a' &v> -> 'a' <S, &v>";
const FORMATS: [Format; 8] = [
    Format::Text,
    Format::Json,
    Format::Tree,
    Format::Dot,
    Format::Latex,
    Format::Html,
    Format::Proof,
    Format::Inference,
];

pub const IMP: &str = "tests/samples/proof-1/imp.rag";
pub const TWO_ROUNDS: &str = "s := 0; i := 1; while i <= 2 do s := s + i; i := i + 1 end";

pub fn hiding(outcome: &Outcome, format: Format, names: &[&str]) -> String {
    let mut out = Vec::new();
    let written = outcome.write_derivations_hiding(&Rendering::new(format), names, &mut out);
    assert_eq!(written.unwrap().unwrap(), None);
    String::from_utf8(out).unwrap()
}

pub fn derived(grammar: &Grammar, input: &str, rendering: Rendering) -> String {
    render(&grammar.derive(input, &limits()).unwrap(), rendering)
}

/// `format` for a derivation that the size limit cuts short.
pub fn cut_short(format: Format) -> String {
    let outcome = parse(LETTERS).prove(&"a".repeat(1000), &limits().max_size(40_000)).unwrap();
    let mut out = Vec::new();
    let limit = outcome.write_derivations(&Rendering::new(format), &mut out).unwrap();
    assert_eq!(limit, Some(Limit::Size), "{format:?}");
    String::from_utf8(out).unwrap()
}

fn tree(grammar: &Grammar, input: &str) -> String {
    derived(grammar, input, Rendering::new(Format::Tree))
}

pub fn page_data(page: &str) -> Json {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// `text` without its escape sequences, and with `«…»` around what they underline.
fn underlined(text: &str) -> String {
    let escape = regex::Regex::new(r"\x1b\[\d+m").unwrap();
    let run = regex::Regex::new(r"(?s)\x1b\[4m(.*?)\x1b\[0m").unwrap();
    escape.replace_all(&run.replace_all(text, "«$1»"), "").replace("»«", "")
}

pub fn rag(arguments: &[&str]) -> assert_cmd::Command {
    let mut command = cargo_bin_cmd!("rag");
    command.args(["derive", "--timeout", "600"]).args(arguments);
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

#[test]
fn a_tree_has_each_pair_with_its_span_and_each_query_as_a_subtree() {
    assert_eq!(
        tree(&load("grammars/thesis/peano-increment.rag"), "s0"),
        "\
<S, ss0>          0..2  's0'  rule 1
├─ <N, s0>        0..2  's0'  rule 3
│  └─ <N, 0>      1..2  '0'   rule 2
└─ (I?s0) => ss0  0..2  's0'  rule 4
   └─ <N, s0>     0..2  's0'  rule 3
      └─ <N, 0>   1..2  '0'   rule 2
"
    );
}

#[test]
fn spans_count_atoms_and_start_again_in_a_query() {
    let grammar = parse(
        "<S, &v> -> 'é¬' <(Q ? F['xy'] 'z'), &v>
         <Q, 'b' A> -> F['xy'] <Z, #>
         <Z, #> -> 'z'
         <A, #> -> 'a' <'c', &c>",
    );
    assert_eq!(
        tree(&grammar, "é¬bac"),
        "\
<S, b>                 0..5  'é¬bac'      rule 1
├─ (Q?F[xy] z) => b A  0..2  F['xy'] 'z'  rule 2
│  └─ <Z, #>           1..2  'z'          rule 3
└─ <b A, b>            2..5  'bac'        rule 4
   └─ <c, c>           4..5  'c'          terminals
"
    );
}

#[test]
fn a_tree_is_written_where_the_text_would_be_too_large() {
    const DEPTH: usize = 100_000;
    let (input, limits) = ("a".repeat(DEPTH), limits().max_size(64 << 20));
    let left_recursive = "<S, #> -> #  <S, &v 'xy'> -> <S, &v> 'a'";
    for (grammar, start, leaf) in [(LETTERS, "a", DEPTH), (left_recursive, "xy", 0)] {
        let outcome = parse(grammar).prove(&input, &limits).unwrap();
        let tree = render(&outcome, Rendering::new(Format::Tree));
        assert_eq!(tree.lines().count(), DEPTH + 1);
        assert!(tree.starts_with(&format!("<S, {}…>", start.repeat(72 / start.len()))));
        let last: Vec<&str> = tree.lines().last().unwrap().split_whitespace().collect();
        assert_eq!(last.join(" "), format!("+99984 └─ <S, #> {leaf}..{leaf} # rule 1"));
    }
    let arguments = [PEANO_ADD, "--max-size", "1", "--format"];
    let run = |format: &str| rag(&arguments).args([format, &("s".repeat(1500) + "0")]).assert();
    let refused = run("text").code(3).stdout("");
    assert!(String::from_utf8_lossy(&refused.get_output().stderr).contains("--format tree"));
    assert!(String::from_utf8_lossy(&refused.get_output().stderr).contains("--format proof"));
    assert!(run("dot").success().stderr("").get_output().stdout.ends_with(b"}\n"));
}

#[test]
fn a_value_too_large_to_spell_is_cut_in_a_tree() {
    let grammar = parse("<S, #> -> <D, &v>  <D, #> -> #  <D, F[&v, &v]> -> 'a' <D, &v>");
    let outcome = grammar.prove(&"a".repeat(100), &limits()).unwrap();
    let tree = render(&outcome, Rendering::new(Format::Tree));
    assert!(tree.contains(&format!("<D, {}…>", "F[".repeat(36))), "{tree}");
    assert!(tree.contains("<D, F[F[#, #], F[#, #]]>"), "{tree}");
}

#[test]
fn colour_marks_what_each_step_wrote() {
    let grammar = parse("<S, (E ? #)> -> 'a' <E, #> <B, #>  <E, #> -> #  <B, #> -> 'b'");
    let colored =
        |quoted| derived(&grammar, "ab", Rendering::new(Format::Text).color(true).quoted(quoted));
    assert_eq!(
        underlined(&colored(false)),
        "<S, #>\n=> <S, !(«(E?!(<E, #>))»)>\n=> <S, !((E?«#»))>\n=> «a<E, #><B, #>»\n\
         «=>» a<B, #>\n=> a«b»\n"
    );
    assert!(underlined(&colored(true)).ends_with("=> 'a«b'»\n"));
    assert!(colored(false).contains("\x1b[32ma\x1b[0m<\x1b[34mB\x1b[0m"));
}

#[test]
fn colour_never_changes_the_text() {
    let outcome = load(PEANO_ADD).derive("s0+s0", &limits()).unwrap();
    for format in FORMATS {
        let rendering = Rendering::new(format).explain(true);
        let (plain, colored) =
            (render(&outcome, rendering), render(&outcome, rendering.color(true)));
        assert_eq!(plain != colored, matches!(format, Format::Text | Format::Tree));
        assert_eq!(underlined(&colored).replace(['«', '»'], ""), plain);
    }
}

#[test]
fn the_color_option_outranks_no_color_which_outranks_the_rest() {
    let has_color = |choice, variables: &[&str]| {
        let mut command = rag(&[PEANO_ADD, "0", "--color", choice]);
        command.envs(variables.iter().map(|name| (name, "1")));
        command.assert().success().get_output().stdout.contains(&0x1b)
    };
    assert!(!has_color("auto", &[]));
    assert!(has_color("auto", &["CLICOLOR_FORCE"]));
    assert!(!has_color("auto", &["CLICOLOR_FORCE", "NO_COLOR"]));
    assert!(has_color("always", &["NO_COLOR"]));
    assert!(!has_color("never", &["CLICOLOR_FORCE"]));
}

#[test]
fn latex_sets_terminals_in_teletype_and_operators_in_italics() {
    let grammar = parse("<S_1, #> -> '%λ' <E, #>  <E, #> -> #");
    assert_eq!(
        derived(&grammar, "%λ", Rendering::new(Format::Latex)),
        r"% Needs \usepackage{amsmath}.
\begingroup\allowdisplaybreaks
\begin{align*}
& \langle \textit{S\_1},\,\lambda \rangle \\
& \Rightarrow \texttt{\symbol{37}}{\boldsymbol{\lambda}}\langle \textit{E},\,\lambda \rangle & 1 \\
& \Rightarrow \texttt{\symbol{37}}{\boldsymbol{\lambda}} & 2
\end{align*}
\endgroup
"
    );
}

#[test]
fn an_inference_has_its_rule_its_premises_and_its_conclusion() {
    let grammar = parse("<S, (Q ? 'q')> -> 'a' <E, #>  <E, #> -> #  <Q, 'v'> -> 'q'");
    let rules = derived(&grammar, "a", Rendering::new(Format::Inference));
    let expected = r"\mbox{$\raginfer{\text{\footnotesize 1}}{
  \raginfer{\text{\footnotesize 2}}{}{\langle \textit{E},\,\lambda \rangle} \quad
  \raginfer{\text{\footnotesize 3}}{}{(\textit{Q}\,?\,\texttt{q})\,\Rightarrow \,\texttt{v}}
}{\langle \textit{S},\,\texttt{v}\rangle \,\Rightarrow \,\texttt{a}}$}
";
    assert!(rules.contains(expected), "{rules}");
}

#[test]
fn a_large_tree_has_each_inference_once_in_parts_that_are_each_named_once() {
    let wide = parse(&format!("<S, #> -> {}  <A, #> -> 'a'", "<A, #>".repeat(2000)));
    let outcomes = [
        load(IMP).prove(TWO_ROUNDS, &limits()),
        parse(LETTERS).prove(&"a".repeat(3000), &limits()),
        wide.prove(&"a".repeat(2000), &limits()),
        load(AMBIGUOUS).derive_all(&"a".repeat(12), 3, &limits()),
    ];
    let name = regex::Regex::new(r"\\mathcal\{D\}_\{(\d+)\}( =)?").unwrap();
    for outcome in outcomes.map(Result::unwrap) {
        let [tree, rules] = [Format::Tree, Format::Inference].map(|it| hiding(&outcome, it, &[]));
        let nodes = tree.lines().filter(|line| !line.is_empty()).count();
        // A comment at the top has the command too.
        assert_eq!(rules.matches(r"\raginfer{").count(), nodes + 1);
        let numbers = |are_defined| -> Vec<usize> {
            let names = name.captures_iter(&rules).filter(|it| it.get(2).is_some() == are_defined);
            names.map(|it| it[1].parse().unwrap()).collect()
        };
        assert!(!numbers(true).is_empty() && numbers(true) == numbers(false));
        assert!(numbers(true).into_iter().eq(1..=numbers(true).len()));
    }
}

#[test]
fn no_format_lets_a_control_character_or_markup_through() {
    let input = format!("{MARKUP}\0\t\r\n\x1b\x7f\u{9b}");
    let outcome = parse(ECHO).derive(&input, &limits()).unwrap();
    let written = |format| render(&outcome, Rendering::new(format));
    for format in FORMATS {
        assert!(!written(format).contains(|c: char| c.is_control() && c != '\n'), "{format:?}");
    }
    assert!(written(Format::Tree).contains(MARKUP));
    assert!(written(Format::Latex).is_ascii() && written(Format::Inference).is_ascii());
    assert!(written(Format::Dot).contains(r"&lt;/script&gt;&lt;b&gt;&quot;\\{$%_^&amp;#~"));
    let page = written(Format::Html);
    assert_eq!(page.matches("</script").count(), 2);
    assert!(!page.contains("<!--") && !page.contains("<b>"));
}

/// Asserts that a page's edits give the steps of `outcome`, and that outside its marks a step
/// changes only the brackets of inverses and the spacing.
fn assert_page_replays(outcome: &Outcome) {
    let data = page_data(&render(outcome, Rendering::new(Format::Html)));
    let text = render(outcome, Rendering::new(Format::Text).unicode(true));
    let mut lines = text.lines().filter(|line| !line.is_empty());
    let outside = |cells: &[char], margins: &Json| -> [String; 2] {
        let [head, tail] = [0, 1].map(|side| margins[side].as_u64().unwrap() as usize);
        [&cells[..head], &cells[cells.len() - tail..]].map(String::from_iter)
    };
    for derivation in data["derivations"].as_array().unwrap() {
        let mut before = Vec::new();
        for step in derivation["steps"].as_array().unwrap() {
            let [head, tail] = outside(&before, &step["keep"]);
            let runs =
                step["put"].as_array().unwrap().iter().map(|run| &run.as_str().unwrap()[1..]);
            let after = head + &runs.collect::<String>() + &tail;
            assert_eq!(after, lines.next().unwrap().trim_start_matches("⇒ "));
            let after: Vec<char> = after.chars().collect();
            if !step["axiom"].is_null() {
                let bare =
                    |sides: [String; 2]| sides.map(|side| side.replace(['!', '(', ')', ' '], ""));
                assert_eq!(
                    bare(outside(&before, &step["old"])),
                    bare(outside(&after, &step["new"]))
                );
            }
            before = after;
        }
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn the_edits_in_a_page_give_the_steps_of_every_thesis_example() {
    for grammar in grammars_in("grammars/thesis").iter().map(load) {
        for test in grammar
            .tests()
            .iter()
            .filter(|test| test.verdict() == Verdict::Accept && !test.is_query())
        {
            assert_page_replays(&grammar.derive(test.input(), &limits()).unwrap());
        }
    }
}

#[test]
fn a_page_grows_with_its_steps_and_not_with_their_square() {
    let size = |n| derived(&parse(LETTERS), &"a".repeat(n), Rendering::new(Format::Html)).len();
    assert!(size(2000) < size(1000) * 21 / 10);
}

#[test]
fn several_derivations_share_one_document() {
    let outcome = load(AMBIGUOUS).derive_all("aaaa", 99, &limits()).unwrap();
    let written = |format| render(&outcome, Rendering::new(format));
    assert_eq!(written(Format::Tree).split("\n\n").count(), 5);
    assert_eq!(written(Format::Latex).matches(r"\begin{align*}").count(), 5);
    let dot = written(Format::Dot);
    assert_eq!((dot.matches("digraph").count(), dot.matches("subgraph").count()), (1, 5));
    assert_eq!(page_data(&written(Format::Html))["derivations"].as_array().unwrap().len(), 5);
    assert_page_replays(&outcome);
}

#[test]
fn output_that_a_limit_cuts_short_is_well_formed() {
    let json: Json = serde_json::from_str(&cut_short(Format::Json)).unwrap();
    assert_eq!(json["limit"], "size");
    assert_eq!(page_data(&cut_short(Format::Html))["limit"], "size");
    assert!(cut_short(Format::Dot).ends_with(";\n}\n"));
    assert!(cut_short(Format::Latex).ends_with("\\end{align*}\n\\endgroup\n"));
    assert!(cut_short(Format::Inference).ends_with("$}\n\\end{center}\n\\endgroup\n"));
    assert!(cut_short(Format::Tree).ends_with("rule 2\n"));
}

#[test]
fn a_rejected_input_prints_nothing() {
    for format in ["text", "tree", "dot", "latex", "html", "inference"] {
        rag(&[PEANO_ADD, "s0+", "--format", format]).assert().code(1).stdout("");
    }
}

#[test]
fn a_page_takes_one_input() {
    let run = rag(&[PEANO_ADD, "0\ns0", "--lines", "--format", "html"]).assert().code(2).stdout("");
    assert!(String::from_utf8_lossy(&run.get_output().stderr).contains("takes one input"));
}
