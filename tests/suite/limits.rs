//! Runs that cannot end, and inputs, values and queries that nest very deep.

use std::time::Duration;

use rag::{Answer, Cancel, Engine, Format, Limit, Limits, Rendering, Verdict};

use crate::support::{Folder, limits, load, parse, values};

const ENGINES: [Engine; 2] = [Engine::Chart, Engine::Schema];
const DEPTH: usize = 100_000;

const GROWING_ARGUMENT: &str = "Start: G[#]  <G[&a], &v> -> <G[&a 'y'], &v>  <G['stop'], #> -> 'x'";
const GROWING_QUERY: &str = "&w : &WORD; <S, (S ? &w 'x')> -> &w";
const DOUBLING_ARGUMENT: &str = "Start: D['a']  <D[&a], &v> -> <D[&a &a], &v>  <D[#], #> -> 'x'";
const ENDLESS_SPLITS: &str =
    "Start: F['aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa']
    <F[&a &b &c &d &e &f &g &h 'b' &i], #> -> 'x'";
const ENDLESS_VALUES: &str =
    "<S, &v> -> 'x' <N[#], &v>  <N[&a], &a> -> #  <N[&a], &v> -> <N[&a 'a'], &v>";

fn stop(grammar: &str, engine: Engine, limits: &Limits) -> (Verdict, Option<Limit>) {
    let outcome = parse(grammar).with_engine(engine).check("x", limits).unwrap();
    (outcome.verdict(), outcome.limit())
}

#[test]
fn a_runaway_is_undecided_at_each_limit() {
    for (grammar, engine) in [GROWING_ARGUMENT, GROWING_QUERY, ENDLESS_SPLITS]
        .into_iter()
        .flat_map(|grammar| ENGINES.map(|engine| (grammar, engine)))
    {
        assert_eq!(
            stop(grammar, engine, &limits().max_steps(20_000)),
            (Verdict::Undecided, Some(Limit::Steps))
        );
        assert_eq!(
            stop(grammar, engine, &limits().timeout(Duration::from_millis(20))),
            (Verdict::Undecided, Some(Limit::Time))
        );
    }
    for (grammar, engine) in [GROWING_ARGUMENT, GROWING_QUERY]
        .into_iter()
        .flat_map(|grammar| ENGINES.map(|engine| (grammar, engine)))
    {
        assert_eq!(
            stop(grammar, engine, &limits().max_memory(1 << 20)),
            (Verdict::Undecided, Some(Limit::Memory))
        );
    }
}

#[test]
fn a_value_that_doubles_meets_the_size_limit() {
    for engine in ENGINES {
        assert_eq!(
            stop(DOUBLING_ARGUMENT, engine, &limits()),
            (Verdict::Undecided, Some(Limit::Size))
        );
    }
}

#[test]
fn endless_values_give_an_incomplete_accept() {
    let cyclic = "<S, 'a' &v> -> <S, &v>  <S, #> -> 'x'";
    let through_a_query = "<S, 'a' (S ? 'x')> -> 'x'  <S, #> -> 'x'";
    for (grammar, engine) in [
        (ENDLESS_VALUES, Engine::Schema),
        (ENDLESS_VALUES, Engine::Chart),
        (cyclic, Engine::Chart),
        (through_a_query, Engine::Chart),
    ] {
        let outcome =
            parse(grammar).with_engine(engine).check("x", &limits().max_steps(5000)).unwrap();
        assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, Some(Limit::Steps)));
        assert_eq!(
            outcome.values()[..2],
            ["#", "'a'"].map(|value| value.parse::<Answer>().unwrap())
        );
    }
}

#[test]
fn the_derivations_of_an_incomplete_accept_are_whole() {
    let grammar = parse("<S, 'a' &v> -> <S, &v>  <S, #> -> 'x'");
    let outcome = grammar.derive("x", &limits().max_steps(50_000)).unwrap();
    let mut out = Vec::new();
    outcome.write_derivations(&Rendering::new(Format::Json), &mut out).unwrap();
    assert!(!outcome.is_complete() && out.len() < 2 << 20);
    assert!(
        grammar.verify("proof", &String::from_utf8(out).unwrap(), &limits()).unwrap().is_valid()
    );
}

#[test]
fn an_explanation_without_end_says_that_it_is_partial() {
    let grammar = parse("<S, #> -> <G[#], #> 'y'  <G[&a], #> -> <G[&a 'a'], #>  <G[&a], #> -> 'q'");
    let outcome = grammar.check("z", &limits().max_steps(100)).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.failure().unwrap().limit()),
        (Verdict::Reject, Some(Limit::Steps))
    );
    assert!(outcome.to_json().ends_with(r#""expected":["'q'"],"open":[],"complete":false}}"#));
}

#[test]
fn an_endless_rule_does_not_hide_the_value_of_another() {
    let rules = ["<S, (G ? 'a')> -> 'x'", "<S, &v> -> 'x' <Grow[#], &v>", "<S, 'found'> -> 'x'"];
    let endless = "&w : &WORD; <G, (G ? &w 'a')> -> &w  <Grow[&a], &v> -> <Grow[&a 'a'], &v>  <Grow['b'], #> -> #";
    for first in 0..3 {
        let grammar = parse(&format!(
            "{} {} {} {endless}",
            rules[first],
            rules[(first + 1) % 3],
            rules[(first + 2) % 3]
        ));
        let outcome = grammar.check("x", &limits().max_steps(20_000)).unwrap();
        assert_eq!(
            (outcome.values(), outcome.limit()),
            (&[Answer::from_text("found")][..], Some(Limit::Steps))
        );
    }
}

#[test]
fn a_value_too_large_to_print_is_still_an_accept() {
    let grammar = parse("<S, Leaf> -> #  <S, Fork[&v, &v]> -> 'x' <S, &v>");
    let outcome = grammar.check(&"x".repeat(80), &limits().max_size(1 << 20)).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.limit(), outcome.values()),
        (Verdict::Accept, Some(Limit::Size), &[][..])
    );
}

#[test]
fn a_run_can_be_cancelled_from_another_thread() {
    for engine in ENGINES {
        let cancel = Cancel::new();
        let limits = limits().cancelled_by(&cancel);
        let run = std::thread::spawn(move || stop(ENDLESS_SPLITS, engine, &limits));
        cancel.cancel();
        assert_eq!(run.join().unwrap(), (Verdict::Undecided, Some(Limit::Cancelled)));
    }
}

#[test]
fn no_step_limit_turns_an_accept_into_a_reject() {
    for engine in ENGINES {
        let grammar = load("grammars/thesis/peano-add.rag").with_engine(engine);
        let needed = grammar.check("s0+s0", &limits()).unwrap().steps();
        for steps in 0..=needed {
            let outcome = grammar.check("s0+s0", &limits().max_steps(steps)).unwrap();
            assert_ne!(outcome.verdict(), Verdict::Reject);
            assert!(steps > 3 || outcome.verdict() == Verdict::Undecided);
            assert!(steps < needed || outcome.is_complete());
        }
    }
}

#[test]
fn a_derivation_that_is_too_large_is_refused_whole() {
    let outcome = load("grammars/thesis/triple.rag")
        .derive(&"abc".repeat(900), &limits().max_size(1 << 20))
        .unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.limit(), outcome.values().len()),
        (Verdict::Accept, Some(Limit::Size), 1)
    );
    assert!(outcome.derivations().is_empty());
}

#[test]
fn json_that_a_limit_cuts_short_is_well_formed_and_says_so() {
    let cancel = Cancel::new();
    let outcome = load("grammars/thesis/triple.rag")
        .derive(&"abc".repeat(120), &limits().cancelled_by(&cancel))
        .unwrap();
    cancel.cancel();
    let mut out = Vec::new();
    assert_eq!(
        outcome.write_derivations(&Rendering::new(Format::Json), &mut out).unwrap(),
        Some(Limit::Cancelled)
    );
    let export: serde_json::Value = serde_json::from_slice(&out).unwrap();
    assert_eq!((&export["complete"], &export["limit"]), (&false.into(), &"cancelled".into()));
    let verification =
        load("grammars/thesis/triple.rag").verify("cut", &export.to_string(), &limits()).unwrap();
    assert!(verification.fault().unwrap().to_string().contains("cut the derivation short"));
}

#[test]
fn the_message_names_the_limit_its_flag_and_what_was_busiest() {
    let folder = Folder::with(&[
        ("argument.rag", GROWING_ARGUMENT),
        ("query.rag", GROWING_QUERY),
        ("double.rag", DOUBLING_ARGUMENT),
    ]);
    for (arguments, wanted) in [
        (
            ["argument.rag", "--max-steps=9000"],
            ["9000 steps", "--max-steps", "rule 1 for G (argument.rag:1:14)"],
        ),
        (["argument.rag", "--max-memory=1"], ["1 MiB", "--max-memory", "rule 1 for G"]),
        (["query.rag", "--timeout=0.2"], ["0.2 s", "--timeout", "running: (S ? 'x"]),
        (["double.rag", "--max-size=1"], ["1 MiB", "--max-size", "rule 1 for D"]),
    ] {
        let (status, out, report) = folder.rag(&["check", arguments[0], "x", arguments[1]]);
        assert_eq!((status, out.as_str()), (3, "undecided\n"));
        assert!(wanted.iter().all(|wanted| report.contains(wanted)), "{report}");
    }
}

#[test]
fn deep_input_and_values_are_checked_printed_and_read_back() {
    let input = "[".repeat(DEPTH) + &"]".repeat(DEPTH);
    let value = "Array[".repeat(DEPTH) + "#" + &"]".repeat(DEPTH);
    let json = load("grammars/languages/json.rag");
    assert_eq!(values(&json, &input), [value.as_str()]);
    assert_eq!(value.parse::<Answer>().unwrap().as_str(), value);
    assert_eq!(
        json.check(&input[..2 * DEPTH - 1], &limits()).unwrap().failure().unwrap().offset(),
        2 * DEPTH - 1
    );
    let nested =
        parse("<S, Leaf> -> '.'  <S, Node[&v]> -> '(' <S, &v> ')'").with_engine(Engine::Schema);
    let input = "(".repeat(DEPTH) + "." + &")".repeat(DEPTH);
    assert_eq!(values(&nested, &input), ["Node[".repeat(DEPTH) + "Leaf" + &"]".repeat(DEPTH)]);
}

#[test]
fn deep_values_that_were_built_apart_compare_equal() {
    let grammar = parse(
        "<S, 'same'> -> <Right, &v> '=' <Left, &v>
         <Right, #> -> #  <Right, 'ab' &v> -> 'x' <Right, &v>
         <Left, #> -> #   <Left, &v 'ab'> -> <Left, &v> 'y'",
    );
    assert_eq!(values(&grammar, &("x".repeat(DEPTH) + "=" + &"y".repeat(DEPTH))), ["'same'"]);
}

#[test]
fn deeply_nested_queries_run() {
    let grammar = parse(
        "<S, (Count[&n] ? #)> -> <Number, &n>
         <Number, Zero> -> #  <Number, Next[&n]> -> 's' <Number, &n>
         <Count[Zero], #> -> #  <Count[Next[&n]], '|' (Count[&n] ? #)> -> #",
    );
    assert_eq!(values(&grammar, &"s".repeat(DEPTH)), [format!("'{}'", "|".repeat(DEPTH))]);
    let counter = parse(
        "&w : &WORD; <S, (Count[&w] ? #)> -> &w '.'  <Count[#], #> -> #  <Count['s' &n], '|' (Count[&n] ? #)> -> #",
    );
    assert_eq!(
        values(&counter.with_engine(Engine::Schema), &("s".repeat(DEPTH) + ".")),
        [format!("'{}'", "|".repeat(DEPTH))]
    );
}

#[test]
fn the_report_on_a_limit_says_what_to_write_in_place_of_a_slow_shape() {
    for (rules, advice) in [
        (
            "<S, #> -> <Same[&w]> <Same[&w]> <W, &w> '!'  <Same[&w], #> -> &w  &w : &WORD; <W, &w> -> &w",
            "forward reference",
        ),
        (
            "&w : &WORD; <S, #> -> &w <Three[&w]>  <Three[&a &b &c 'b' &d], #> -> #",
            "every way to part",
        ),
        ("<S, #> -> <S> <S>  <S, #> -> 'a'", "recurs twice"),
        (
            "<S, &v> -> <L, &v> 'ab'  <L, Nil> -> #  <L, Cons[A, &t]> -> 'a' <L, &t>",
            "build a sequence",
        ),
    ] {
        let outcome = parse(rules).check(&"a".repeat(2000), &limits().max_steps(200_000)).unwrap();
        assert!(
            outcome.activity().is_some_and(|it| it.contains(advice)),
            "{rules}: {:?}",
            outcome.activity()
        );
    }
}

/// A ladder of precedence with so many levels.
fn ladder(levels: usize) -> String {
    let level = |n| {
        let m = n + 1;
        format!("<A{n}, B[&a, &b]> -> <A{n}, &a> `o{n}` <A{m}, &b>\n<A{n}, &v> -> <A{m}, &v>\n")
    };
    String::from_iter((0..levels).map(level)) + &format!("<A{levels}, #> -> `a`\n")
}

#[test]
fn every_command_stops_at_the_limits_while_it_loads_a_grammar() {
    let types = String::from_iter((0..20).map(|n| format!("&T{n} ::= /a{{90000}}/\n")));
    let folder =
        Folder::with(&[("ladder.rag", &ladder(2000)), ("types.rag", &types), ("proof", "")]);
    let commands =
        ["check a", "derive a", "trace a", "verify proof", "test", "lint", "generate", "repl"];
    let runs = commands.iter().flat_map(|it| [(*it, "ladder.rag"), (*it, "types.rag")]);
    for (command, grammar) in runs.chain([("fmt", "ladder.rag")]) {
        for (limit, cause) in [
            (["--timeout", "0"], "time limit of 0 s"),
            (["--max-memory", "5"], "memory limit of 5 MiB"),
        ] {
            let mut arguments = Vec::from_iter(command.split(' ').chain(limit));
            arguments.insert(1, grammar);
            let (status, _, report) = folder.rag(&arguments);
            let heading = format!("{grammar}: undecided: the {cause} was reached\n");
            assert_eq!(status, 3, "{arguments:?}: {report}");
            assert!(report.starts_with(&(heading + "  the grammar was being loaded")), "{report}");
        }
    }
}

#[test]
fn a_small_grammar_loads_under_any_limits_and_a_large_one_can_be_cancelled() {
    let folder = Folder::with(&[("small.rag", &ladder(20)), ("large.rag", &ladder(2000))]);
    let load = |name, limits: &Limits| rag::Grammar::load_within(folder.path(name), None, limits);
    assert!(load("small.rag", &limits().max_memory(0)).is_ok());
    assert_eq!(load("absent.rag", &limits()).unwrap_err().limit(), None);
    let cancel = Cancel::new();
    let limits = limits().cancelled_by(&cancel);
    let large = load("large.rag", &limits).unwrap();
    cancel.cancel();
    assert_eq!(load("large.rag", &limits).unwrap_err().limit(), Some(Limit::Cancelled));
    assert_eq!(large.lint_within(&limits), Err(Limit::Cancelled));
}

#[test]
fn a_limit_that_leaves_nothing_to_print_is_no_success() {
    // Each x doubles the value.
    let folder = Folder::with(&[("g.rag", "<S, A> -> #  <S, P[&v, &v]> -> 'x' <S, &v>")]);
    let run = |options: &str, length: usize| {
        let (input, (command, options)) = ("x".repeat(length), options.split_once(' ').unwrap());
        let common = [command, "g.rag", &input, "--max-size", "1", "--timeout", "inf"];
        folder.rag(&Vec::from_iter(common.into_iter().chain(options.split(' ')))).0
    };
    for options in [
        "derive --format text",
        "derive --format json",
        "derive --format html",
        "check --format json --spans",
        "check --format json --terms",
        "check --format raw",
    ] {
        assert_eq!((run(options, 2), run(options, 21)), (0, 3), "{options}");
    }
    // Here the value can be spelled, and only its term is too large.
    assert_eq!(run("check --format json --terms", 16), 3);
    assert_eq!(run("check --format text", 21), 0);
}

#[test]
fn a_page_is_held_to_its_own_size_and_not_to_that_of_the_steps() {
    let folder = Folder::with(&[("g.rag", "<S, #> -> #  <S, #> -> 'abcdefgh' <S>")]);
    let input = "abcdefgh".repeat(500);
    let derive = |format| {
        folder.rag(&[
            "derive",
            "g.rag",
            &input,
            "--max-size=1",
            "--timeout=inf",
            "--format",
            format,
        ])
    };
    assert_eq!(derive("text").0, 3);
    let (status, page, report) = derive("html");
    assert_eq!((status, report.as_str()), (0, ""));
    assert!(page.contains(r#""limit":null"#));
}

#[test]
fn compiling_a_grammar_keeps_to_the_memory_limit() {
    let level = |n: usize| {
        format!(
            "<A{n}, B[&a, &b]> -> <A{n}, &a> `o{n}` <A{0}, &b>  <A{n}, &v> -> <A{0}, &v>\n",
            n + 1
        )
    };
    let grammar = parse(&((0..1500).map(level).collect::<String>() + "<A1500, #> -> `a`"));
    let outcome = grammar.check("ao1a", &limits().max_memory(20 << 20)).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.limit(), outcome.steps()),
        (Verdict::Undecided, Some(Limit::Memory), 0)
    );
}
