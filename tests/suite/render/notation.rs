//! How each format shows tokens, layout, lookaheads and the names of rules.

use rag::{Format, Outcome, Rendering};

use super::{page_data, rag};
use crate::support::{limits, load, parse, render};

const NESTED: &str = "tests/samples/notation-2/nested.rag";
const LOOP: &str = "Start: S  Layout: / /  Name ::= /[a-z]+/
    @T-Do <S, Do[&x]> -> `do` <Name, &x> <End>  <End, #> -> `<|`";

fn derived(grammar: &str, input: &str) -> Outcome {
    parse(grammar).derive(input, &limits()).unwrap()
}

#[test]
fn a_step_cites_a_token_by_its_spelling_and_a_rule_with_its_name() {
    let text = render(&derived(LOOP, " do x<|"), Rendering::new(Format::Text).explain(true));
    let reasons: Vec<_> = text.lines().filter_map(|line| line.split("Axiom 1, ").nth(1)).collect();
    let wanted = ["token ``, rule 1 @T-Do", "token `do`", "token Name", "rule 2", "token `<|`"];
    assert_eq!(reasons, wanted);
}

#[test]
fn a_tree_has_a_leaf_for_each_token_and_no_layout_unless_that_is_asked_for() {
    let outcome = load(NESTED).derive("{} x ,y", &limits()).unwrap();
    assert_eq!(
        render(&outcome, Rendering::new(Format::Tree)),
        "\
<Pair, Both[x, y]>  0..7  '{} x ,y'  rule 1
├─ <Name, x>        3..5  'x '       token Name
├─ <`,`, ,>         5..6  ','        token `,`
└─ <Name, y>        6..7  'y'        token Name
"
    );
    for format in [Format::Tree, Format::Dot, Format::Inference] {
        let blanks = |layout| render(&outcome, Rendering::new(format).layout(layout));
        // Three before `x`, two after it, and one after each other token.
        assert_eq!([false, true].map(|it| blanks(it).matches("Blank").count()), [0, 7]);
    }
    let tree = rag(&[NESTED, "x,y", "--format", "tree", "--layout"]).assert().success();
    assert!(tree.get_output().stdout.starts_with(b"<`` Pair, Both[x, y]>"));
}

#[test]
fn the_layout_of_a_token_beside_another_operator_is_folded() {
    let grammar = "Start: `a` B  Layout: Gap  <B, #> -> <'b'>
        <Gap, #> -> ~' '  <Gap, #> -> ' ' <Gap>";
    let tree = render(&derived(grammar, " a  b"), Rendering::new(Format::Tree));
    let cited: Vec<_> = tree.lines().filter_map(|line| line.rsplit("  ").next()).collect();
    assert_eq!(cited, ["token `a`, rule 1", "rule 3, folded", "terminals"]);
}

#[test]
fn the_page_takes_one_move_for_a_token_with_its_layout() {
    let outcome = load(NESTED).derive("{} x ,y", &limits()).unwrap();
    let data = page_data(&render(&outcome, Rendering::new(Format::Html)));
    let moves = data["derivations"][0]["steps"].as_array().unwrap().iter().skip(1);
    let moves: Vec<_> =
        moves.map(|it| ["node", "steps"].map(|key| it[key].as_u64().unwrap())).collect();
    assert_eq!(moves, [[0, 5], [1, 3], [2, 2], [3, 2]]);
    assert_eq!(
        data["rules"][2]["source"],
        "The token `,` generates its text, and then the layout."
    );
}

#[test]
fn latex_sets_a_fixed_token_in_teletype_and_labels_an_inference_by_name() {
    let outcome = derived(LOOP, "do x<|");
    let token = r"\texttt{\`{}{<}|\`{}}";
    let steps = render(&outcome, Rendering::new(Format::Latex).explain(true));
    // It stands in one configuration, and in one reason.
    assert_eq!(steps.matches(token).count(), 2, "{steps}");
    let rules = render(&outcome, Rendering::new(Format::Inference));
    assert!(rules.contains(token) && rules.contains(r"\raginfer{\text{\footnotesize T-Do}}"));
    assert!(rules.contains(r"\langle \textit{S},"), "{rules}");
}

#[test]
fn an_unknown_name_to_hide_is_reported_before_any_input_is_read() {
    let arguments = [NESTED, "--file", "no-such-file", "--format", "tree", "--hide", "Par"];
    let run = rag(&arguments).assert().code(2).stdout("");
    let error = String::from_utf8_lossy(&run.get_output().stderr);
    assert!(error.contains("did you mean Pair?"), "{error}");
}

#[test]
fn a_trace_shows_the_lookaheads_that_are_still_to_come() {
    let grammar = parse("<S, #> -> <A['c']> 'b'  <A[&x], #> -> 'a' ~&x ~/d+/");
    let mut trace = Vec::new();
    grammar.trace("ab", &limits(), &mut trace).unwrap().unwrap();
    let trace = String::from_utf8(trace).unwrap();
    let (before, after) = trace.split_once("ADVANCE 'a'").unwrap();
    assert!(before.contains("(a ~'c' ~/d+/ b, #)") && !after.contains('~'), "{trace}");
}
