//! Derivations as a person types them.

use rag::Grammar;

use super::{assert_fault, assert_unreadable, assert_valid, claims};
use crate::support::{assert_verifies, limits, load};

const LINES: [&str; 3] = ["<OR, 'T'>", "'F∨' <BOOL, 'T'>", "'F∨T'"];

fn or() -> Grammar {
    load("grammars/thesis/or.rag")
}

#[test]
fn arrows_and_line_ends_of_every_kind_separate_the_steps() {
    for between in [" => ", "\n", "\r\n", "\r", "\n=> ", " =>\n", "\r\n⇒ ", "\n\n  ", " // so\n"]
    {
        assert_eq!(claims(&or(), &LINES.join(between)), ["OR: 'F∨T' => 'T'"], "{between:?}");
    }
}

#[test]
fn text_pasted_from_a_paper_is_read() {
    assert_valid(
        &or(),
        "\u{feff}⟨OR,\u{a0}‘T’⟩\r\n⇒ “F∨” λ ⟨BOOL,\r\n   \"T\"⟩\r\n⇒ 'F' '\\u{2228}' 'T'\r\n",
    );
}

#[test]
fn the_steps_may_come_in_another_order_than_the_engine_takes() {
    // The last pair goes first.
    let text = "
        <S, '0'>
        <S, !((R ? !(<R, '0'>)))>
        <S, !((R ? !(<N, '0'> '+0')))>
        <S, !((R ? '0+0'))>
        <N, '0'> '+' <S, '0'>
        <N, '0'> '+' <N, '0'>
        <N, '0'> '+0'
        '0+0'";
    assert_eq!(claims(&load("grammars/thesis/peano-add.rag"), text), ["S: '0+0' => '0'"]);
}

#[test]
fn a_file_may_hold_several_derivations_and_a_fault_says_which() {
    let two = format!("{}\n\n<BOOL, 'F'>\n'F'\n", LINES.join("\n"));
    assert_eq!(claims(&or(), &two), ["OR: 'F∨T' => 'T'", "BOOL: 'F' => 'F'"]);
    let three = format!("{two}<BOOL, 'F'>\n  => 'T'");
    assert_fault(&or(), &three, 1, "proof:8:6: error: step 1 of derivation 3 is wrong");
    assert_fault(&or(), &format!("{}\n<BOOL, 'F'>\n'F'", LINES[0]), 1, "step 1 is wrong");
}

#[test]
fn a_comment_in_the_form_of_an_explanation_has_to_be_true() {
    for end in ["", "\n", "\r\n", "\r// more"] {
        let text = |comment| format!("<BOOL BOOL, 'TF'> => 'TF'  // {comment}{end}");
        for right in ["Axiom 1", "Axiom 1, rules 3 4", "Axiom 1, rules 3, 4", "by rule 9"] {
            assert_valid(&or(), &text(right));
        }
        for wrong in [
            "Axiom 4",
            "Axiom 1, rule 3",
            "Axiom 1, rules 4 3",
            "Axiom 1, rules 4, 3",
            "Axiom 1, rules 3 4 4",
            "Axiom 1, rules 3 or:4",
            "Axiom 1, terminals",
            "Axiom 1, rules 3 4, inverted",
        ] {
            assert_fault(&or(), &text(wrong), 1, "is false; it follows by Axiom 1, rules 3 4");
        }
    }
    assert_fault(&or(), "<BOOL, 'T'> // Axiom 1\n'T'", 0, "not reached by any axiom");
}

#[test]
fn a_rule_is_cited_by_the_name_of_its_file_whatever_that_holds() {
    let folder = tempfile::tempdir().unwrap();
    for stem in ["01 basics", "a, b", "2"] {
        std::fs::write(folder.path().join(format!("{stem}.rag")), "<A, #> -> 'a'").unwrap();
        let text = format!("Import: '{stem}.rag'  <S, #> -> <A B A, #>  <B, #> -> 'b'");
        let grammar = Grammar::parse(folder.path().join("main.rag"), &text).unwrap();
        assert_verifies(&grammar, &grammar.derive("aba", &limits()).unwrap());
        assert_fault(&grammar, &format!("<A, #> => 'a' // Axiom 1, rule {stem}:2"), 1, "is false");
    }
}

#[test]
fn a_slip_in_the_spelling_is_an_error_at_its_place() {
    for (text, why) in [
        ("<OR, 'T'", "proof:1:9: error: expected `>`, found the end"),
        ("<OR 'T'>", "proof:1:8: error: expected `,`, found `>`"),
        ("<OR, 'T'>\n=> 'F∨' <BOOL, 'T'>>", "proof:2:20: error: did not expect `>`"),
        ("<OR, 'T'> =>", "expected a configuration after `=>`"),
        ("<OR, 'T'> => F∨<BOOL, T>", "terminals go in quotes"),
        ("<OR, &v>", "found `&v`"),
        ("!<OR, 'T'>", "expected `(` after `!`"),
        ("\u{1b}[2J", "`\\u{1b}`"),
    ] {
        assert_unreadable(&or(), text, why);
    }
}

#[test]
fn a_file_without_a_derivation_proves_nothing() {
    for text in ["", " \n", "// soon"] {
        let verification = or().verify("proof", text, &limits()).unwrap();
        assert_eq!(verification.fault().unwrap().step(), None);
        assert!(!verification.is_valid());
    }
}
