//! Tokens, layout, lookaheads and patterns, in every form of derivation.
//!
//! A forgery is a true derivation of a lax grammar whose rules have the same numbers.

use rag::{Engine, Format, Grammar, Limit, Outcome, Rendering, Verdict};

use super::{assert_fault, assert_valid, claims};
use crate::support::{Folder, grammars_in, limits, load, parse, render};

fn forms(outcome: &Outcome) -> [String; 4] {
    let text = Rendering::new(Format::Text).quoted(true);
    [Rendering::new(Format::Json), text, text.explain(true), Rendering::new(Format::Proof)]
        .map(|rendering| render(outcome, rendering))
}

fn derivations(grammar: &Grammar, input: &str) -> [String; 4] {
    let outcome = grammar.derive(input, &limits()).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Accept, "{input}");
    forms(&outcome)
}

#[track_caller]
fn assert_all_refused(grammar: &Grammar, texts: &[String], why: &str) {
    for text in texts {
        let verification = grammar.verify("proof", text, &limits()).unwrap();
        let fault = verification.fault().unwrap_or_else(|| panic!("no fault in {text}"));
        assert!(fault.to_string().contains(why), "{fault}");
    }
}

/// Asserts that `strict` takes the derivations of `good` and refuses those of `bad`, which both come
/// from the grammar that has `lax` in the place of `guard`.
#[track_caller]
fn assert_guards(strict: &str, [guard, lax]: [&str; 2], [good, bad]: [&str; 2], why: &str) {
    let (lax, strict) = (parse(&strict.replace(guard, lax)), parse(strict));
    derivations(&lax, good).iter().for_each(|text| assert_valid(&strict, text));
    assert_all_refused(&strict, &derivations(&lax, bad), why);
}

#[test]
fn every_derivation_of_the_cases_verifies_in_every_form() {
    let mut by_schemas = 0;
    for path in grammars_in("tests/cases/notation") {
        let grammar = load(path);
        let tests = grammar.tests();
        for test in tests.iter().filter(|it| it.verdict() == Verdict::Accept && !it.is_query()) {
            for engine in [Engine::Chart, Engine::Schema] {
                let outcome = grammar.with_engine(engine).derive(test.input(), &limits()).unwrap();
                if engine == Engine::Schema && outcome.limit() == Some(Limit::Unsupported) {
                    continue;
                }
                by_schemas += usize::from(engine == Engine::Schema);
                let (start, input) =
                    (grammar.start().unwrap(), rag::Answer::from_text(test.input()));
                let values = test.values().unwrap_or(outcome.values()).iter();
                let wanted: Vec<_> = values.map(|it| format!("{start}: {input} => {it}")).collect();
                forms(&outcome).iter().for_each(|text| assert_eq!(claims(&grammar, text), wanted));
            }
        }
    }
    assert!(by_schemas > 5, "{by_schemas}");
}

#[test]
fn the_samples_with_tokens_still_open_and_verify() {
    for (name, claim) in [
        ("tokens", r"Block: ' if a then x = y; # set\n' => If[Var['a'], Assign['x', Var['y']]]"),
        ("nested", "Pair: '{a {b}} x {c}, y' => Both['x', 'y']"),
    ] {
        let path = |ending| format!("tests/samples/notation-2/{name}.{ending}");
        let grammar = load(path("rag"));
        for test in grammar.tests() {
            let outcome = test.run(&grammar, &limits()).unwrap();
            assert_eq!(test.is_met_by(&outcome), Some(true), "line {}", test.line());
        }
        for ending in ["json", "txt", "proof.json"] {
            assert_eq!(claims(&grammar, &std::fs::read_to_string(path(ending)).unwrap()), [claim]);
        }
    }
}

#[test]
fn a_lookahead_of_each_kind_is_checked_wherever_it_stands() {
    for guard in ["~'b'", "~/b+|x/", "~&b", "~`b`"] {
        for rule in ["<A[&b], #> -> 'a' GUARD", "<A[&b], #> -> <'a'> <E[&b]>  <E[&b], #> -> GUARD"]
        {
            let grammar = format!(
                "<S, #> -> <A['b']> <B>  <B, #> -> 'b'  <B, #> -> 'c'  {}",
                rule.replace("GUARD", guard)
            );
            let why = format!("lookahead {guard} fails at 1, where the text goes on with 'b'");
            assert_guards(&grammar, [guard, "#"], ["ac", "ab"], &why);
        }
    }
}

#[test]
fn a_lookahead_in_a_query_sees_only_the_querys_text() {
    let rest = "&w : &WORD; <W, &w> -> &w  <Q, #> -> 'a' ~/[b!]/ <L>  &c : &LETTER; <L, #> -> &c
        <L, #> -> #";
    for first in ["<S, (Q ? &w)> -> <W, &w> '!'", "<S, #> -> <W, &w> '!' <(Q ? &w)>"] {
        let grammar = format!("{first}  {rest}");
        assert_guards(&grammar, ["~/[b!]/", ""], ["a!", "ab!"], "fails at 1");
    }
}

#[test]
fn a_lookahead_compares_operators_in_a_querys_text() {
    let grammar = "<S, (Q[F['a']] ? F[&c])> -> <L, &c>  &c : &LETTER; <L, &c> -> &c
        <Q[&x], #> -> ~&x <Any>  &c : &LETTER; <Any, #> -> <Text[F[&c]]>  <Text[&t], #> -> &t";
    assert_guards(grammar, ["~&x", ""], ["b", "a"], "the text goes on with F['a']");
}

#[test]
fn a_forward_reference_sees_the_text_after_it() {
    let grammar = "<S, #> -> <&later> <B, &later>  <A, #> -> 'a' ~'b'
        <B, A> -> 'b'  <B, A> -> 'c'";
    assert_guards(grammar, ["~'b'", ""], ["ac", "ab"], "rule 2 does not apply");
}

#[test]
fn a_variable_that_only_a_lookahead_has_may_take_any_member() {
    let grammar = "&T ::= /a|ab/  &t : &T; <S, #> -> ~&t <W>  &w : &WORD; <W, #> -> &w";
    assert_valid(&parse(grammar), "<S, #> => <W, #> => 'ac'");
    assert_fault(&parse(grammar), "<S, #> => <W, #> => 'ab'", 1, "lookahead ~&t fails");
}

#[test]
fn a_token_is_the_longest_then_the_fixed_one_then_the_first_kind() {
    let grammar = "Start: S  Hex ::= /[a-f]+/  Name ::= /[a-z]+/
        <S, #> -> <Name>  <S, #> -> `<` <Rest>  <Rest, #> -> '='  <Rest, #> -> '>'
        <Unused, #> -> `<=` `if`";
    let longer = "token `<` does not apply, since at 0 the lexer reads '<=', as `<=`";
    assert_guards(grammar, ["`<=`", ""], ["<>", "<="], longer);
    assert_guards(grammar, ["`if`", ""], ["iffy", "if"], "the lexer reads 'if', as `if`");
    assert_guards(grammar, ["a-f", "0"], ["beer", "beef"], "the lexer reads 'beef', as Hex");
    let halved = "Start: S  Name ::= /[a-z]+/  <S, #> -> <Name> 'z'  <S, #> -> <Name> '!'";
    assert_guards(halved, ["a-z", "a-y"], ["a!", "az"], "the lexer reads 'az', as Name");
}

#[test]
fn layout_is_the_longest_match_again_and_again() {
    let grammar = "Start: S  Layout: / |#[a-z]*/  <S, #> -> `x` <End>
        <End, #> -> '!'  <End, #> -> 'y'  <End, #> -> ' ?'";
    let cut = "token `x` does not apply, since the layout at 1 is ' #ay', and not ' #a'";
    assert_guards(grammar, ["a-z", "a-x"], ["x #a!", "x #ay"], cut);
    assert_guards(grammar, ["/ |", "/"], ["x#a!", "x ?"], "the layout at 1 is ' ', and not #");
    // `a` and `bc` are both matches, but `ab` is longer than `a`.
    let other = "Start: S  Layout: /a|ab|bc/  <S, #> -> `x`";
    assert_guards(other, ["ab|", ""], ["xa", "xabc"], "the layout at 1 is 'ab', and not 'abc'");
}

#[test]
fn a_condition_against_a_pattern_holds_only_if_no_way_matches() {
    for (pattern, good, bad) in [
        ("F[*]", "G['a']", "F['a' G[#]]"),
        ("* 'ab' * 'ab' *", "'aabba'", "'aabab'"),
        ("'a' * 'a'", "'a'", "'aa'"),
        ("* P[&y, * &y] *", "P['y', 'yz'] P['z', 'y']", "P['y', 'z'] P['y', 'zy'] 'x'"),
    ] {
        let grammar = format!(
            "<S, #> -> 'g' <T[{good}, 'y']>  <S, #> -> 'b' <T[{bad}, 'y']>
            &x != {pattern}; <T[&x, &y], #> -> #"
        );
        let guard = format!("&x != {pattern};");
        assert_guards(&grammar, [&guard, ""], ["g", "b"], &format!("{bad} matches the pattern"));
    }
}

#[test]
fn the_steps_may_come_in_any_order() {
    let grammar = parse(
        "<S, #> -> <A> <A> <B>  <A, #> -> 'a' ~'c'  <B, #> -> 'b'  <B, #> -> 'c'
        <Q, #> -> <(S ? 'aab')>  <Q, #> -> <(S ? 'aac')>",
    );
    let middle_first =
        "<S, #> => <A, #> <A, #> <B, #> => <A, #> 'a' <B, #> => <A, #> 'ab' => 'aab'";
    assert_valid(&grammar, middle_first);
    assert_fault(&grammar, &middle_first.replace("b'", "c'"), 2, "fails at 2");
    let inverted = "<Q, #> => <(S ? 'aab'), #> => <(S ? !('a' <A, #> 'b')), #>
        => <(S ? !(<A, #> <A, #> 'b')), #> => <(S ? !(<A, #> <A, #> <B, #>)), #>
        => <(S ? !(<S, #>)), #> => <#, #> => #";
    assert_valid(&grammar, inverted);
    assert_fault(&grammar, &inverted.replace("b'", "c'"), 2, "fails at 2");
}

#[test]
fn a_step_is_right_if_any_pair_or_rule_that_could_make_it_is() {
    let grammar = parse(
        "<S, #> -> <A> <A>  <A, #> -> ~'x'  <A, #> -> 'x'
        <T, #> -> ~'x' <A>  <T, #> -> ~'y' <A>  <U, #> -> <A> <A> 'x'",
    );
    assert_valid(&grammar, "<S, #> => <A, #> <A, #> => <A, #> => 'x'");
    let neither = "<U, #> => <A, #> <A, #> 'x' => <A, #> 'x' => 'xx'";
    assert_fault(&grammar, neither, 2, "rule 2 does not apply");
    assert_valid(&grammar, "<T, #> => <A, #> => 'x'");
    assert_fault(&grammar, "<T, #>\n=> <A, #> // Axiom 1, rule 4\n=> 'x'", 1, "~'x' fails at 0");
}

#[test]
fn the_empty_token_may_be_left_out_only_where_it_reads_nothing() {
    let grammar = parse("Start: S  Layout: / /  <S, #> -> 'a'  <S, #> -> ' b'");
    assert_eq!(claims(&grammar, "<`` S, #> => ' a'"), ["S: ' a' => #"]);
    assert_eq!(claims(&grammar, "<S, #> => 'a'"), ["S: 'a' => #"]);
    assert_fault(&grammar, "<`` S, #> => ' b'", 1, "the layout at 0 is ' ', and not #");
    let bare = parse("<S, #> -> 'a'  <S, #> -> ' b'");
    assert_all_refused(&grammar, &derivations(&bare, " b"), "the input begins with layout");
    let by_rules = parse("Start: S  Layout: Blank  <S, #> -> 'a'  <Blank, #> -> ' '");
    assert_all_refused(&by_rules, &derivations(&bare, "a"), "the empty token `` has to stand");
}

#[test]
fn a_fixed_token_in_the_start_counts_for_the_lexer() {
    let source = "Start: Name  Name ::= /[a-z]+/  <First[&a, *], &v> -> <&a, &v>";
    let (grammar, start) = (parse(source), "First[`new`, Name]".parse().unwrap());
    for text in derivations(&grammar.with_start(&start), "new") {
        assert_eq!(claims(&grammar, &text), ["First[`new`, Name]: 'new' => 'new'"]);
    }
    let other = grammar.with_start(&"First[Name, `old`]".parse().unwrap());
    let forged = derivations(&other, "new").map(|text| text.replace("`old`", "`new`"));
    assert_all_refused(&grammar, &forged, "the lexer reads 'new', as `new`");
    let then_its_own = "<`new`, 'new'> => 'new'\n<Name, 'new'> => 'new'";
    assert_eq!(claims(&grammar, then_its_own).len(), 2);
}

#[test]
fn annotations_with_names_and_tokens_are_checked() {
    let grammar =
        parse(r"Start: S  rule ::= /x/  @Go <S, #> -> '!'  <T, #> -> `, inverted` `a \` b`");
    let step = |comment: &str| {
        let start = r"<`a \` b` rule S `, inverted`, 'a ` bx, inverted'>";
        format!("{start}\n=> 'a ` bx!, inverted' // Axiom 1, {comment}")
    };
    let right = r"tokens `a \` b` rule, rule 1 @Go, token `, inverted`";
    assert_valid(&grammar, &step(right));
    assert_valid(&grammar, &step(&right.replace(" @Go", "")));
    for (part, wrong) in [("@Go", "@Stop"), ("` b`", "` c`"), ("` rule", "`"), ("`, i", "`i")] {
        let why = format!("it follows by Axiom 1, {right}");
        assert_fault(&grammar, &step(&right.replace(part, wrong)), 1, &why);
    }
}

#[test]
fn the_command_names_the_start_without_the_empty_token() {
    let folder = Folder::with(&[("g.rag", "Start: S  Layout: / /  <S, #> -> `a`")]);
    let (_, derivation, _) = folder.rag(&["derive", "g.rag", " a ", "--quoted"]);
    std::fs::write(folder.path("proof"), derivation).unwrap();
    let valid = (0, "valid: <S, #> derives ' a ' in 2 steps\n".to_owned(), String::new());
    assert_eq!(folder.rag(&["verify", "g.rag", "proof"]), valid);
    assert_eq!(folder.rag(&["verify", "g.rag", "proof", "--start", "S"]), valid);
}

#[test]
fn a_token_takes_as_many_steps_to_check_among_5000_keywords_as_among_50() {
    for keywords in [50, 5000] {
        let rules = (0..keywords).map(|number| format!("<Keyword, #> -> `k{number}`\n"));
        let grammar = parse(&format!(
            "Start: S  Layout: / /  Name ::= /\\w+/  <S, #> -> #  <S, #> -> `k7` <Name> <S>\n{}",
            String::from_iter(rules)
        ));
        let outcome = grammar.prove(&"k7 k7x ".repeat(200), &limits()).unwrap();
        let proof = render(&outcome, Rendering::new(Format::Proof));
        assert!(grammar.verify("proof", &proof, &limits().max_steps(30_000)).unwrap().is_valid());
    }
}
