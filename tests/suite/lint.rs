//! `rag lint`: what it finds, what it must keep quiet about, and how it says so.

use std::fmt::Write;

use insta::assert_snapshot;
use rag::{Diagnostic, Grammar};

use crate::support::{Folder, gallery, grammars_in, load, parse};

const STAR: &str = "\n<Star[&a], #> -> #\n<Star[&a], &v &w> -> <&a, &v> <Star[&a], &w>";

fn messages(grammar: &Grammar) -> Vec<String> {
    grammar.lint().iter().map(|warning| warning.message().to_owned()).collect()
}

fn reports(text: &str) -> String {
    parse(text).lint().iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n")
}

#[track_caller]
fn assert_silent(text: &str) {
    assert_eq!(reports(text), "", "in {text}");
}

#[track_caller]
fn assert_finds(operator: &str, text: &str) {
    assert_eq!(
        messages(&parse(text)),
        [format!("{operator} is run, but has no rules")],
        "in {text}"
    );
}

#[test]
fn the_projects_grammars_have_no_warnings() {
    let folders = ["benches/grammars", "grammars/std", "grammars/languages"];
    let files = ["grammars/thesis/big-step-store.rag", "tests/cases/language/new-keywords.rag"];
    for path in folders.into_iter().flat_map(grammars_in).chain(files.map(Into::into)) {
        assert_eq!(messages(&load(&path)), [""; 0], "in {}", path.display());
    }
}

#[test]
fn each_warning_says_where_what_and_how_to_mend_it() {
    let near_miss = format!("<S, &v> -> <Star[letter], &v>\n<Letter, #> -> 'a'{STAR}");
    let too_many = format!("<S, &v> -> <Star['a', ','], &v>{STAR}");
    let cases = [
        ("undefined", "<S, &v> -> <Missing, &v>"),
        ("near miss through an argument", &near_miss),
        ("missing import", "<S, &v> -> <Plus['a'], &v>"),
        ("wrong number of arguments", &too_many),
        ("undefined start", "Start: Progam\n<Program, #> -> 'a'"),
        ("operator as text", "<S, #> -> 'a' Rest end\n<Rest, #> -> 'b'"),
        ("misspelt pattern", "Start: F[Leaf]\n<F[Leaf], #> -> 'a'\n<F[Laef], #> -> 'b'"),
        ("arguments that fit no head", "<S, #> -> <Word['fr'], #>\n<Word['en'], #> -> 'yes'"),
        ("pattern that fits no value", "<S, #> -> <Bit, #>\n<Bit, '0'> -> '0'\n<Bit, '1'> -> '1'"),
        ("no base case", "<S, #> -> <List, #>\n<List, #> -> 'a' <List, #>"),
        ("mutual recursion", "<S, #> -> <A, #>\n<A, #> -> 'a' <B, #>\n<B, (A ? 'b')> -> 'b'"),
        ("unreachable", "Start: S\n<S, #> -> 'a'\n<Spare, #> -> 'b'\n<Spare, #> -> 'c'"),
        ("unused type", "&DIGIT ::= /[0-9]/\n<S, #> -> 'a'"),
        ("unused import", "Import: Maps\n<S, #> -> 'a'"),
        ("second import", "Import: Combinators\nImport: Combinators\n<S, #> -> <Spaces, #>"),
        ("duplicate", "<S, &a> -> <'x', &a>\n<S, &b> -> <'x', &b>"),
        ("forgotten arrow", "<Bit, '0'> -> '0'\n<Bit, '1'> '1'"),
        ("forgotten colon", "<S, #> -> 'a'\nAccept 'a'"),
    ];
    assert_snapshot!(gallery(cases.map(|(title, text)| (title, reports(text)))));
}

#[test]
fn each_warning_about_tokens_lookaheads_wildcards_and_names_says_how_to_mend_it() {
    let cases = [
        (
            "kind below a wider one",
            "Word ::= /\\w+/\nNumber ::= /[0-9]+/\n<S, #> -> <Word> <Number>",
        ),
        ("kind of fixed tokens", "Sign ::= /[+-]/\n<S, #> -> <Sign> `+` `-`"),
        ("kind in the layout", "Layout: /\\s+/\nBreak ::= /\\n+/\n<S, #> -> `a` <Break>"),
        ("fixed token in the layout", "Layout: /#.*/\n<S, #> -> `#if`"),
        ("keyword asked of a kind", "Word ::= /[a-z]+/\n<S, #> -> `if` <Word, 'if'>"),
        ("token without a value", "<S, #> -> <`if`, #>"),
        ("empty lookahead", "<S, #> -> 'a' ~''"),
        ("regex ahead that matches nothing", "<S, #> -> 'a' ~/[a-z]*/"),
        ("lookahead at what follows", "<S, #> -> ~`else` `else`"),
        ("underscore", "<S, #> -> <Bit, _>\n<Bit, '0'> -> '0'"),
        ("underscore twice", "<First[&a, &_, &_], &a> -> #"),
        (
            "keyword beside a name",
            "&NAME ::= /[a-z]+/\n&a : &NAME; &b : &NAME; <S, #> -> &a 'or' &b",
        ),
        ("bare kind", "Word ::= /[a-z]+/\n<S, #> -> `let` Word"),
        ("unused kind", "Comment ::= /#.*/\n<S, #> -> `a`"),
        ("name used twice", "@Bit <S, #> -> '0'\n@Bit <S, #> -> '1'"),
        (
            "duplicate with names",
            "@One <S, #> -> <A> ~/a/\n@Two <S, #> -> <A, &v> ~/a/\n<A, #> -> #",
        ),
        ("undefined layout", "Layout: Blnak\n<S, #> -> `a` `b` ``\n<Blank, #> -> #"),
        ("undefined in a test", "<Typed, #> -> 'a'\nReject: (Tpyed ? 'b')"),
        ("token only in a test", "<S, #> -> `a`\nReject: (`b` ? 'a')"),
    ];
    assert_snapshot!(gallery(cases.map(|(title, text)| (title, reports(text)))));
}

#[test]
fn tokens_lookaheads_and_tests_that_are_right_get_no_warning() {
    for text in [
        "Number ::= /[0-9]+/  Word ::= /\\w+/  <S, #> -> <Word, 'match'> <Number> `if`",
        "Word ::= /[a-z]{1,3}/  Long ::= /[a-z]+/  <S, #> -> <Word> <Long>",
        "Layout: / /  Spaced ::= / ?!/  <S, #> -> <Spaced>",
        "Layout: /\\s+/  Break ::= /\\n/  <S, #> -> 'a' <Break>",
        "Start: S  Layout: Gap  <S, #> -> 'a'  <Gap, #> -> #  <Gap, #> -> ' ' <Gap>",
        "Start: S  Word ::= /[a-z]+/  <S, #> -> '.' ~Word",
        "Start: S  Bad ::= /1a/  <S, #> -> `1`  Accept: (Bad ? '1a')",
        "Exported ::= /a/  <F[&x], #> -> &x",
        "Start: S  Import: Maps  <S, #> -> 'a'  <T, #> -> 'b'  Accept: (T Absent[#, 'x'] ? 'b')",
        "<S, #> -> 'a' ~'b'  <S, #> -> 'a' ~'c'  <S, #> -> ~'b' 'a'  <S, #> -> 'a' ~/b/  <S, #> -> 'a' ~/c/",
        "<S, #> -> ~'ab' 'a' ~`i` `if` ~/a+b/ 'aa'",
        "<S, #> -> <F[_]>  <F[_], #> -> 'a'  <G[&_, *, *], #> -> #",
        "&x != F[*]; <G[&x], #> -> #  &x != H[*]; <G[&x], #> -> #",
    ] {
        assert_silent(text);
    }
    let folder = Folder::with(&[("blanks.rag", "Layout: / +/"), ("words.rag", "Word ::= /a+/")]);
    let text = "Import: 'blanks.rag'  Import: 'words.rag'  <S, #> -> `a` ``";
    assert_eq!(messages(&Grammar::parse(folder.path("main.rag"), text).unwrap()), [""; 0]);
}

#[test]
fn a_keyword_is_reported_only_where_a_name_can_touch_it() {
    let warnings = |rules: &str| {
        let names =
            "Import: Combinators  &NAME ::= /[a-z]+/  &n : &NAME; <Word, &n> -> &n <Spaces>";
        parse(&format!("{names}  {rules}")).lint().len()
    };
    for rules in [
        "<S, #> -> <Word> 'or' ' ' <Word>",
        "<S, #> -> <Token['not']> <Atom>  <Atom, #> -> <Optional['-']> <Token[Word]>",
        "<S, #> -> 'let' <Spaces> <Word> 'in' <Word>",
    ] {
        assert_eq!(warnings(rules), 1, "in {rules}");
    }
    for rules in [
        "<S, #> -> 'let ' <Word>",
        "<S, #> -> 'let' <Plus[Space]> <Word>",
        "<S, #> -> 'let' ~/[a-z]/ <Spaces> <Word>",
        "<S, #> -> 'print' '(' <Word> ')'",
        "<S, #> -> <Word> 's'",
        "<S, #> -> <Key['let']> <Word>  <Key[&k], #> -> &k ' '",
    ] {
        assert_eq!(warnings(rules), 0, "in {rules}");
    }
}

#[test]
fn an_operator_is_followed_to_wherever_it_is_run() {
    for text in [
        "<S, (Missing ? 'a')> -> #",
        "<S, &v> -> <'a' Missing 'b', &v>",
        "<S, &v> -> <F[Missing], &v>  <F[&x], &v> -> <G[Data, 'a' &x], &v>  <G[&d, &y], &v> -> <&y, &v>",
        "<S, &v> -> <F[Missing], &v>  <F[&x], (&x ? 'a')> -> #",
        "<S, #> -> <All[Cons['a', Cons['b', Cons[Missing, Nil]]]], #>  <All[Nil], #> -> #
         <All[Cons[&h, &t]], #> -> <&h, &v> <All[&t], #>",
        "<S, &v> -> <Pick, &g> <&g, &v>  <Pick, 'a'> -> '1'  <Pick, Missing> -> '2'",
        "<S, &v> -> <Pick, Both[&data, &g]> <&g, &v>  <Pick, Both[Data, Missing]> -> #",
        "<S, &v> -> <(Pick ? '2'), &v>  <Pick, Data> -> '1'  <Pick, Missing> -> '2'",
        "&k : &LETTER; <S, &v> -> &k <(Pick ? &k), &v>  <Pick, 'a'> -> 'x'  <Pick, Missing> -> 'y'",
        "<S, &v> -> <&later, &v> ';' <Pick, &later>  <Pick, Missing> -> #",
        "<S, &v> -> <Id[Missing], &g> <&g, &v>  <Id[&x], &x> -> #",
        "<S, #> -> <Do['run', Missing], #>  <Do['run', &x], #> -> <&x, &v>  <Do['keep', &x], #> -> #",
        "<S, ('a' ? (Missing ? 'a'))> -> #",
    ] {
        assert_finds("Missing", text);
    }
    assert_finds("Missing", "Import: Combinators  <S, &v> -> <Separated[Token[Missing], ','], &v>");
}

#[test]
fn data_is_not_reported_even_inside_what_is_run() {
    for text in [
        "<S, #> -> <Walk[Node[Leaf, Leaf]], #>  <Walk[Leaf], #> -> '.'
         <Walk[Node[&l, &r]], #> -> <Walk[&l], #> <Walk[&r], #>",
        // Argument positions, and calls, are kept apart.
        "<S, #> -> <F[Both[Data, 'a']], #>  <F[Both[&d, &g]], #> -> <&g, &v>",
        "<S, &d> -> <Id[Data], &d> <Id['a'], &g> <&g, &v>  <Id[&x], &y> -> <Same[&x], &y>  <Same[&x], &x> -> #",
        "Import: Combinators  <S, &d> -> <Star[Tree], &d> <Star[Rule], &g> <&g, &v>
         <Tree, Leaf> -> '.'  <Rule, 'a'> -> 'r'",
        // A tag, a guard or a query's input chooses what is run.
        "<S, #> -> <Do[Keep, Data], #> <Do[Run, 'a'], #>  <Do[Run, &x], #> -> <&x, &v>  <Do[Keep, &x], #> -> #",
        "<S, #> -> <Item, Both[&t, &x]> <Do[&t, &x], #>  <Item, Both[Keep, Data]> -> 'k'
         <Item, Both[Run, 'a']> -> 'r'  <Do[Run, &x], #> -> <&x, &v>  <Do[Keep, &x], #> -> #",
        "<S, &v> -> <Make, &r> <(&r ? 'code'), &v>  <Make, Record[Data, 'a']> -> #
         <Record[&d, &c], &d> -> 'data'  <Record[&d, &c], &c> -> 'code'",
        "<S, #> -> <Maybe[None], #>  <Maybe[None], #> -> #  &x != None; <Maybe[&x], #> -> <&x, &v>",
        "<S, #> -> <Run[Quote 'a'], #>  <Run[Quote &x], #> -> <&x, &v>",
        "Import: Maps  <S, &v> -> <Get[Entry['env', Entry['x', True]] Entry['n', Zero] Entry['g', 'a'], 'g'], &g>
         <&g, &v>",
        "<S, &v> -> <Find['g', Bind['n', Zero, Bind['g', 'a', Nil]]], &g> <&g, &v>  <Same[&x, &x], #> -> #
         <Find[&k, Bind[&key, &x, &more]], &x> -> <Same[&k, &key], #>
         <Find[&k, Bind[&key, &x, &more]], &y> -> <Find[&k, &more], &y>",
        // A query's input is matched, not run.
        "<S, (Depth ? Node[Leaf])> -> #  <Depth, '1'> -> Node[Leaf]  <Depth, '0'> -> Twig",
    ] {
        assert_silent(text);
    }
}

#[test]
fn a_doubtful_arrival_is_reported_if_it_looks_like_a_slip() {
    let text = "Import: Maps  <S, &v> -> <Get[Entry['n', Zero] Entry['g', Wrod], 'g'], &g> <&g, &v>  <Word, #> -> 'w'";
    assert_finds("Wrod", text);
}

#[test]
fn what_is_deliberate_gets_no_warning() {
    for text in [
        "Start: S  <S, #> -> 'a'  <S, #> -> <Dead, #>  <Dead, #> -> <Never, 'x'>  <Never, #> -> {}  <Spare, #> -> {}",
        "Start: S  <S, #> -> <'a', &unread>",
        "Start: S  Import: Combinators  <S, #> -> <Spaces, #>",
        "<S, #> -> 'a'  <Other, #> -> 'b'",
        "Start: S  <S, Later> -> 'a'  <Later, #> -> 'b'",
        "Start: F[Leaf]  <F[Leaf], #> -> 'a'  <F[Node[&l, &r]], #> -> 'b'",
        "&EXPORTED ::= /a/  <F[&x], #> -> &x",
        "Import: Lists  Import: Maps",
        "&x : &LETTER; <S, #> -> &x  &x : &WORD; <S, #> -> &x",
        "<F[&a, &b], &a> -> #  <F[&a, &b], &b> -> #  &a != &b; <F[&a, &b], &a> -> #",
        "<S, #> -> 'a'\n    'b'\n\t<'c', &c>",
        "&x : &LETTER;\n<S, #> ->\n  &x",
    ] {
        assert_silent(text);
    }
}

#[test]
fn another_start_decides_what_is_reachable() {
    let grammar = parse("<A, #> -> 'a'  <B, #> -> 'b'  <Run[&x], #> -> <&x, #>");
    let from = |start: &str| messages(&grammar.with_start(&start.parse().unwrap()));
    assert_eq!(from("Run[A] B"), [""; 0]);
    assert_eq!(from("Run[B]"), ["the rule for A is unreachable from the start"]);
    assert_eq!(from("A B Run[C]"), ["C is run, but has no rules"]);
}

#[test]
fn an_import_is_used_if_anything_needs_it() {
    let folder = Folder::with(&[
        ("bundle.rag", "Import: 'digits.rag'"),
        ("digits.rag", "&DIGIT ::= /[0-9]/"),
        ("frame.rag", "<Frame, #> -> '[' <Inside, #> ']'  <Broken, #> -> <Missing, #>"),
        ("inside.rag", "<Inside, #> -> 'x'"),
    ]);
    let lint = |text| messages(&Grammar::parse(folder.path("main.rag"), text).unwrap());
    assert_eq!(lint("Import: 'bundle.rag'  &d : &DIGIT; <S, #> -> &d"), [""; 0]);
    assert_eq!(lint("Import: 'frame.rag'  Import: 'inside.rag'  <S, #> -> <Frame, #>"), [""; 0]);
    let both = "Import: 'bundle.rag'  Import: 'digits.rag'  &d : &DIGIT; <S, #> -> &d";
    assert_eq!(lint(both), ["this import is never used"]);
    assert_eq!(
        lint("Import: 'frame.rag'  <S, #> -> <Frame, #>"),
        ["Inside is run, but has no rules"]
    );
}

#[test]
fn a_slip_is_followed_through_thousands_of_rules() {
    let mut text = "<S, #> -> <F0[Missing, Data], #>\n<F3000[&x, &d], #> -> <&x, &v>\n".to_owned();
    for (rule, next) in (0..3000).zip(1..) {
        _ = writeln!(text, "<F{rule}[&x, &d], #> -> <F{next}[&x, Wrap[&d]], #>");
    }
    assert_finds("Missing", &text);
}

#[test]
fn the_exit_status_tells_findings_from_bad_usage() {
    let folder = Folder::with(&[
        ("clean.rag", "<S, #> -> 'a'  <T, #> -> 'b'"),
        ("bad/error.rag", "<S, &v> -> 'a'"),
        ("bad/warning.rag", "<S, #> -> <Missing, #>"),
    ]);
    assert_eq!(folder.rag(&["lint", "clean.rag"]), (0, String::new(), String::new()));
    for (arguments, status, report) in [
        (&["bad/error.rag"][..], 1, "error: nothing binds &v"),
        (&["bad/warning.rag"], 1, "warning: Missing is run"),
        (&["bad"], 1, "warning: Missing is run"),
        (&["clean.rag", "--start", "S"], 1, "T is unreachable"),
        (&["clean.rag", "--start", "S["], 2, "--start:1:2: error"),
        (&["absent.rag", "bad"], 2, "warning: Missing is run"),
    ] {
        let (code, out, errors) = folder.rag(&[&["lint"], arguments].concat());
        assert_eq!((code, out.as_str()), (status, ""), "for {arguments:?}");
        assert!(errors.contains(report), "for {arguments:?}: {errors}");
    }
    std::fs::write(folder.path("latin.rag"), b"<S, #> -> '\xe9'").unwrap();
    assert_eq!(folder.rag(&["lint", "latin.rag"]).0, 2);
    assert_eq!(folder.rag(&["lint", "latin.rag", "--encoding", "latin1"]).0, 0);
}

#[test]
fn a_run_that_rejects_names_a_likely_cause_once() {
    let folder = Folder::with(&[
        ("slip.rag", "<S, #> -> 'a'\n<S, #> -> 'b' <Rset, #>\n<Rest, #> -> 'c'"),
        ("harmless.rag", "Start: S  &T ::= /t/  <S, #> -> 'a'  <Spare, #> -> <Missing, #>"),
    ]);
    let errors = |arguments: &[&str]| folder.rag(&[arguments, &["--timeout", "600"]].concat()).2;
    assert_snapshot!(errors(&["check", "slip.rag", "bc"]));
    for (arguments, warnings) in [
        (&["check", "slip.rag", "a", "bc", "x", "y"][..], 1),
        (&["derive", "slip.rag", "bc"], 1),
        (&["check", "slip.rag", "a"], 0),
        (&["check", "slip.rag", "bc", "--quiet"], 0),
        (&["check", "harmless.rag", "x"], 0),
    ] {
        assert_eq!(errors(arguments).matches("warning:").count(), warnings, "for {arguments:?}");
    }
}

#[test]
fn plain_text_is_reported_just_where_layout_always_takes_its_start() {
    let count = |rules: &str| {
        let text = format!("Layout: /\\s+|%.*/  Name ::= /[a-z]+/\n{rules}");
        messages(&parse(&text)).iter().filter(|it| it.contains("is never read here")).count()
    };
    for rules in [
        r"<S, #> -> <Name> '\n'",
        r"<S, #> -> '%!' <Name>",
        r"<S, #> -> <Two> <Mark> ' x'  <Two, #> -> 'a' <Name>  <Mark, #> -> #  <Mark, #> -> `!`",
        r"<S, #> -> <Name> <End>  <End, #> -> '\n'",
    ] {
        assert_eq!(count(rules), 1, "{rules}");
    }
    for rules in [
        r"<S, #> -> <Name> ';\n' '\n'",
        r"<S, #> -> <Name> <Mark> '\n'  <Mark, #> -> #  <Mark, #> -> '!'",
        r"<S, #> -> <Name> <End> 'x' <End>  <End, #> -> '\n'",
        r"<S, #> -> 'x' <Mark> <End>  <Mark, #> -> #  <End, #> -> '\n'",
        r"<S, (End ? '\n')> -> <Name>  <End, #> -> '\n'",
        r"<S, #> -> <Then[End]>  <Then[&a], #> -> 'x' <&a>  <End, #> -> '\n'",
        r"<S, #> -> <Name>  <Spare, #> -> '\n'",
    ] {
        assert_eq!(count(rules), 0, "{rules}");
    }
}

#[test]
fn an_imported_kind_that_hides_one_of_the_files_own_is_reported() {
    let part = "Word ::= /[a-z]+/  <Unused, #> -> <Word>";
    let lint = |main: &str, part: &str| {
        let folder = Folder::with(&[("main.rag", main), ("part.rag", part)]);
        messages(&load(folder.path("main.rag")))
    };
    let (import, name) = ("Import: 'part.rag'\n", "Name ::= /[a-z][a-z0-9]*/\n");
    let hidden = "the imported kind Word hides some of what Name matches";
    assert_eq!(lint(&format!("{import}{name}<S, #> -> <Name>"), part), [hidden]);
    assert_eq!(lint(&format!("{import}Number ::= /[0-9]+/\n<S, #> -> <Number>"), part), [""; 0]);
    assert_eq!(lint(&format!("{name}{import}<S, #> -> <Name>"), part), [""; 0]);
    let keywords = "Stop ::= /(?i)stop/";
    assert_eq!(lint(&format!("{import}{name}<S, #> -> <Name> <Stop>"), keywords), [""; 0]);
    assert_eq!(lint(&format!("{import}{name}<S, #> -> <Name>"), keywords).len(), 1);
}
