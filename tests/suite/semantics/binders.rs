//! `Substitute`, `Free` and `Alike`, against terms with de Bruijn indices.

use fastrand::Rng;
use rag::{Grammar, Term};

use super::LAMBDA;
use crate::support::{assert_tests_pass, assert_verifies, limits, load, parse};

const BINDERS: &str = "
    Binder: Lam[&x, *, &m] => Var[&x] in &m
    Binder: All[&a, &t] => TVar[&a] in &t
    Binder: Fix[&f, *, &m] => Var[&f] in &m
    Binder: Fix[*, &x, &m] => Var[&x] in &m
    Binder: Open[&a, *, *, &m] => TVar[&a] in &m
    Binder: Open[*, &x, *, &m] => Var[&x] in &m
    Binder: Rec[Var[&f], &m, &n] => Var[&f] in &m &n
    Binder: Fun[* Param[&x, *] *, &m] => Var[&x] in &m
    <Others, App[Unit, Unit]> -> #\n";
const NAMES: [&str; 4] = ["x", "y", "x1", "y1"];

/// A sort and a name.
type Variable = (&'static str, String);

/// A term in which a bound variable is the distance to its binder.
#[derive(Clone, Debug, PartialEq)]
enum Nameless {
    Free(Variable),
    Bound(usize),
    Text(char),
    Node(String, Vec<Vec<Nameless>>),
}

fn random(depth: usize, rng: &mut Rng) -> String {
    let [x, y] = [(); 2].map(|()| NAMES[rng.usize(..NAMES.len()).min(rng.usize(..NAMES.len()))]);
    let choice = if depth == 0 { rng.usize(..4) } else { rng.usize(2..13) };
    let mut part = || random(depth - 1, rng);
    match choice {
        0 | 1 => format!("Var['{x}']"),
        2 => format!("TVar['{x}']"),
        3 => format!("Unit '{x}'"),
        4 | 5 => format!("Lam['{x}', {}, {}]", part(), part()),
        6 => format!("All['{x}', {}]", part()),
        7 => format!("Fix['{x}', '{y}', {}]", part()),
        8 => format!("Open['{x}', '{y}', {}, {}]", part(), part()),
        9 => format!("Rec[Var['{x}'], {}, {}]", part(), part()),
        10 => format!("Fun[Param['{x}', {}] Unit Param['{y}', #], {}]", part(), part()),
        _ => format!("App[{}, {} {}]", part(), part(), part()),
    }
}

fn nameless(term: Term, bound: &[Variable]) -> Vec<Nameless> {
    let atom = |atom| {
        let it = match atom {
            rag::Atom::Terminal(c) => return Nameless::Text(c),
            rag::Atom::Operator(it) => it,
        };
        let all = Vec::from_iter(it.arguments());
        let named = |sort, term: Term| (sort, term.to_text().unwrap());
        let name_in = |it: rag::Application| named("Var", it.arguments().next().unwrap());
        // How many arguments only name variables, those variables, and the first argument that they are bound in.
        let (names, own, scope) = match it.name() {
            "Var" | "TVar" => {
                let own = named(if it.name() == "Var" { "Var" } else { "TVar" }, all[0]);
                let distance = bound.iter().rev().position(|it| *it == own);
                return distance.map_or(Nameless::Free(own), Nameless::Bound);
            }
            "Lam" => (1, vec![named("Var", all[0])], 2),
            "All" => (1, vec![named("TVar", all[0])], 1),
            "Fix" => (2, vec![named("Var", all[0]), named("Var", all[1])], 2),
            "Open" => (2, vec![named("TVar", all[0]), named("Var", all[1])], 3),
            "Rec" => (1, all[0].operators().map(name_in).collect(), 1),
            "Fun" => {
                (0, all[0].operators().filter(|it| it.name() == "Param").map(name_in).collect(), 1)
            }
            "Param" => (1, Vec::new(), 0),
            _ => (0, Vec::new(), 0),
        };
        let inner = [bound, &own].concat();
        let each =
            (names..all.len()).map(|at| nameless(all[at], if at < scope { bound } else { &inner }));
        Nameless::Node(it.name().to_owned(), each.collect())
    };
    term.atoms().map(atom).collect()
}

/// Each free variable of `term` is replaced by what `put` gives for it.
fn replaced(
    term: &[Nameless],
    put: &mut impl FnMut(&Variable) -> Option<Vec<Nameless>>,
) -> Vec<Nameless> {
    let atom = |atom: &Nameless| match atom {
        Nameless::Free(variable) => put(variable).unwrap_or(vec![atom.clone()]),
        Nameless::Node(name, all) => {
            vec![Nameless::Node(name.clone(), all.iter().map(|it| replaced(it, put)).collect())]
        }
        _ => vec![atom.clone()],
    };
    term.iter().flat_map(atom).collect()
}

/// The values of `expression`, spelled and nameless.
fn evaluate(grammar: &Grammar, expression: &str) -> Vec<(String, Vec<Nameless>)> {
    let outcome = grammar.evaluate(expression, &limits()).unwrap();
    assert!(outcome.is_complete());
    outcome.terms().map(|term| (term.to_string(), nameless(term, &[]))).collect()
}

#[test]
fn substitution_free_variables_and_likeness_agree_with_de_bruijn_terms() {
    let (grammar, mut rng) = (parse(BINDERS), Rng::with_seed(1));
    let (mut renamed, mut alike) = (0, 0);
    for _ in 0..600 {
        let (term, by) = (random(3, &mut rng), random(1, &mut rng));
        let variable = (["Var", "TVar"][rng.usize(..2)], NAMES[rng.usize(..2)].to_owned());
        let [plain, plain_by] = [&term, &by].map(|it| evaluate(&grammar, it).remove(0).1);

        let query = format!("(Substitute[{term}, {}['{}'], {by}] ? #)", variable.0, variable.1);
        let [(result, found)] = &evaluate(&grammar, &query)[..] else {
            panic!("{query} has not one value")
        };
        assert_eq!(
            *found,
            replaced(&plain, &mut |it| (*it == variable).then(|| plain_by.clone())),
            "{query}"
        );
        renamed += usize::from(
            result.matches("1'").count() > query.matches("1'").count() || result.contains("2'"),
        );

        let mut free = Vec::new();
        replaced(&plain, &mut |(sort, name)| {
            let item = format!("Item[{sort}['{name}']]");
            free.extend((!free.contains(&item)).then_some(item));
            None
        });
        let listed = evaluate(&grammar, &format!("(Free[{term}] ? #)")).remove(0).0;
        assert_eq!(listed.trim_start_matches('#'), free.join(" "), "{term}");

        let [old, new] = [(); 2].map(|()| format!("'{}'", NAMES[rng.usize(..NAMES.len())]));
        let other = term.replacen(&old, &new, rng.usize(1..5));
        let is_alike = evaluate(&grammar, &other)[0].1 == plain;
        assert_eq!(
            evaluate(&grammar, &format!("(Alike[{term}, {other}] ? #)")).len(),
            usize::from(is_alike),
            "{term}\n{other}"
        );
        alike += usize::from(is_alike && other != term);
    }
    assert!(renamed > 20 && alike > 20, "too little was tested: {renamed} and {alike}");
}

#[test]
fn a_binder_is_renamed_only_if_it_would_capture_and_by_the_least_number() {
    let grammar = parse(BINDERS);
    for (term, by, result) in [
        ("Lam['y', #, Var['y']]", "Var['y']", "Lam['y', #, Var['y']]"),
        ("Lam['y', Var['x'], Unit]", "Var['y']", "Lam['y', Var['y'], Unit]"),
        ("Lam['y', #, Var['x']]", "TVar['y']", "Lam['y', #, TVar['y']]"),
        ("All['y', Var['x']]", "TVar['y']", "All['y1', TVar['y']]"),
        (
            "Lam['y', #, Var['x'] Var['y1']]",
            "Var['y'] Var['y2']",
            "Lam['y3', #, Var['y'] Var['y2'] Var['y1']]",
        ),
    ] {
        assert_eq!(
            evaluate(&grammar, &format!("(Substitute[{term}, Var['x'], {by}] ? #)"))[0].0,
            result
        );
    }
}

#[test]
fn derivations_that_use_them_verify_and_cite_rules_after_the_written_ones() {
    let (grammar, mut rng) = (parse(BINDERS), Rng::with_seed(2));
    let capture = "Substitute[Lam['y', #, Var['x']], Var['x'], Var['y']]".to_owned();
    let others = (0..4)
        .map(|_| random(1, &mut rng))
        .flat_map(|it| [format!("Free[{it}]"), format!("Alike[{it}, {it}]")]);
    for start in others.chain([capture]) {
        let started = grammar.with_start(&start.parse().unwrap());
        let outcome = started.derive("", &limits()).unwrap();
        assert_verifies(&started, &outcome);
        let mut rules = outcome.derivations()[0].steps().flat_map(|step| step.rules().to_vec());
        assert!(rules.all(|rule| rule.import().is_none() && rule.number() > 1), "{start}");
    }
}

#[test]
fn the_expanded_grammar_has_no_binder_and_passes_the_same_tests() {
    let expanded = load(LAMBDA).expand();
    assert!(
        !expanded.contains("Binder:")
            && expanded.contains("Show: Term")
            && expanded.contains("@Preservation")
    );
    assert_eq!(assert_tests_pass(&parse(&expanded), LAMBDA.as_ref()).len(), 5);
}

#[test]
fn each_mistake_in_a_binder_or_a_show_line_is_named() {
    for (line, message) in [
        ("Binder: &m => Var[&x] in &m", "a binder is one operator"),
        ("Binder: Lam[&x, &m] => &x in &m", "an operator with just its name"),
        ("Binder: Lam[&x, &m] => Var[&y] in &m", "&y has to stand once"),
        (
            "Binder: Lam[&x, Body[&m]] => Var[&x] in &m",
            "&m is not one of the other arguments of Lam",
        ),
        ("Binder: Lam[&x, &m, &m] => Var[&x] in &m", "&m stands twice"),
        ("Binder: Lam['a' &x, &m] => Var[&x] in &m", "fills an argument"),
        ("Binder: Lam[&x, &m] => Var[&x]", "`in`"),
        ("Binder: Lam[&x, &m] => Var[&x] in &m  <Free[*], #> -> #", "Free[_] has rules in both"),
        ("Show: F[&x]", "cannot hold a variable"),
        ("Show: F[&x] => &y", "&y is not in what is shown"),
        ("Show: F[&x] => G[&x]", "only strings and variables"),
        ("Show: &x => &x", "one operator"),
    ] {
        let error = Grammar::parse("test.rag", line).unwrap_err();
        assert!(error.diagnostics()[0].message().contains(message), "{line}: {error}");
    }
}

#[test]
fn a_name_may_end_in_primes_and_a_string_may_still_touch_a_variable() {
    for (rule, value) in [
        ("<F[&a, &a'], &a' &a> -> #", "'yx'"),
        ("<F[&a', &a''], &a'' '-' &a'> -> # // it's fine", "'y-x'"),
        ("<F[&a, &b'], G[&b', 'z']> -> <H[&b'], &c'>  <H[*], #> -> #", "G['y', 'z']"),
        ("<F[&a, &b], &a','&b' '&a')'> -> #", "'x,y x)'"),
        ("<F[&a, &b], &a' and '&b> -> #", "'x and y'"),
    ] {
        assert_eq!(evaluate(&parse(rule), "(F['x', 'y'] ? #)")[0].0, value, "{rule}");
    }
}
