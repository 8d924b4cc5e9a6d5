//! The library Numbers, and valued reduction on top of it, against `num-bigint`.

use std::fmt;

use fastrand::Rng;
use num_bigint::{BigInt, Sign};
use proptest::prelude::*;
use rag::{Grammar, Outcome};

use crate::support::{assert_verifies, limits, load, parse, values};

/// `units` over ten to the power `places`.
#[derive(Clone, Debug)]
struct Decimal {
    units: BigInt,
    places: usize,
}

fn power(base: u8, exponent: usize) -> BigInt {
    BigInt::from(base).pow(exponent.try_into().unwrap())
}

impl Decimal {
    fn new(text: &str) -> Self {
        let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        Self { units: text.replace('.', "").parse().unwrap(), places }
    }

    /// Both numbers in units of the same size, and the places of those units.
    fn aligned(&self, other: &Self) -> (BigInt, BigInt, usize) {
        let (x, y) = (&self.units * power(10, other.places), &other.units * power(10, self.places));
        (x, y, self.places + other.places)
    }

    fn apply(&self, sign: char, other: &Self) -> Option<Self> {
        let (x, y, places) = self.aligned(other);
        let (units, places) = match sign {
            '+' => (x + y, places),
            '-' => (x - y, places),
            '*' => (x * y, 2 * places),
            _ if y == BigInt::ZERO => return None,
            _ => {
                // A quotient that ends does so within as many places as the divisor has bits.
                let most = usize::try_from(y.bits()).unwrap();
                let places = if &x * power(10, most) % &y == BigInt::ZERO { most } else { 12 };
                (x * power(10, places) / y, places)
            }
        };
        Some(Self::new(&Self { units, places }.to_string()))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{:01$}", self.units.magnitude(), self.places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - self.places);
        let sign = if self.units.sign() == Sign::Minus { "-" } else { "" };
        let text = format!("{sign}{whole}.{fraction}");
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// The values that a grammar should give for a result, or for the lack of one.
fn spelled(result: Option<Decimal>) -> Vec<String> {
    result.iter().map(|number| format!("'{number}'")).collect()
}

/// The operators of Numbers, as the calculator in its tests writes them.
const SIGNS: [char; 5] = ['+', '-', '*', '/', '?'];

/// It imports the library by its path, so that even `check` runs the rules.
const CALCULATOR: &str = "grammars/std/tests/numbers.rag";

/// With the built-in library, which `check` computes natively.
fn calculator() -> Grammar {
    let (text, import) = (std::fs::read_to_string(CALCULATOR).unwrap(), "Import: '../numbers.rag'");
    assert!(text.contains(import));
    Grammar::parse(CALCULATOR, &text.replace(import, "Import: Numbers")).unwrap()
}

fn assert_agrees(calculator: &Grammar, a: &str, sign: char, b: &str) {
    let (x, y) = (Decimal::new(a), Decimal::new(b));
    let expected = if sign == '?' {
        let (x, y, _) = x.aligned(&y);
        vec![format!("{:?}", x.cmp(&y))]
    } else {
        spelled(x.apply(sign, &y))
    };
    let input = format!("{a} {sign} {b}");
    assert_eq!(values(calculator, &input), expected, "{input}");
    // `check` computes natively, and a proof is found by the library's rules.
    if input.len() < 80 {
        let proved = calculator.prove(&input, &limits()).unwrap();
        assert!(proved.values().iter().map(ToString::to_string).eq(expected), "{input}");
    }
}

fn digits(random: &mut Rng, alphabet: &str, count: usize) -> String {
    (0..count).map(|_| char::from(*random.choice(alphabet.as_bytes()).unwrap())).collect()
}

/// A number with up to `most` digits each side of its point. Runs of 0 and 9 make long carries.
fn operand(random: &mut Rng, most: usize) -> String {
    let mut run = || {
        let alphabet = random.choice(["0123456789", "0123456789", "09", "0001", "0"]).unwrap();
        let count = random.usize(1..=most);
        digits(random, alphabet, count)
    };
    let (whole, fraction) = (run(), run());
    let sign = if random.bool() { "-" } else { "" };
    if random.bool() { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") }
}

#[test]
fn every_cell_of_the_digit_tables_is_right() {
    let calculator = calculator();
    for (d, e) in (0..100).map(|n| (n / 10, n % 10)) {
        for sign in SIGNS {
            assert_agrees(&calculator, &d.to_string(), sign, &e.to_string());
        }
        // The same two digits, after a column that carries and after one that borrows.
        assert_agrees(&calculator, &format!("1{d}5"), '+', &format!("1{e}5"));
        assert_agrees(&calculator, &format!("3{d}0"), '-', &format!("1{e}1"));
    }
}

#[test]
fn signs_and_needless_zeros_are_handled_in_every_combination() {
    let calculator = calculator();
    let sizes = ["0", "00.00", "1", "007", "1.50", "10", "0.001", "99.99", "0.00000000000007"];
    let edges = sizes.map(|size| [size.to_owned(), format!("-{size}")]).concat();
    for (a, b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
        SIGNS.into_iter().for_each(|sign| assert_agrees(&calculator, a, sign, b));
    }
}

#[test]
fn random_operands_give_what_big_integers_give() {
    let (calculator, mut random) = (calculator(), Rng::with_seed(1));
    for most in [2, 5, 20].repeat(100) {
        let (a, b) = (operand(&mut random, most), operand(&mut random, most));
        SIGNS.into_iter().for_each(|sign| assert_agrees(&calculator, &a, sign, &b));
    }
}

#[test]
fn operands_may_have_thousands_of_digits() {
    let (native, calculator, mut random) = (calculator(), load(CALCULATOR), Rng::with_seed(2));
    for (grammar, long, other) in [
        (&calculator, 3000, 7),
        (&calculator, 200, 150),
        (&native, 3000, 3000),
        (&native, 3000, 19),
    ] {
        let [a, b] = [long, other].map(|count| digits(&mut random, "0123456789", count));
        SIGNS.into_iter().for_each(|sign| assert_agrees(grammar, &a, sign, &format!("-{b}")));
    }
    for _ in 0..100 {
        let (a, b) = (operand(&mut random, 120), operand(&mut random, 60));
        SIGNS.into_iter().for_each(|sign| assert_agrees(&native, &a, sign, &b));
    }
    let nines = "9".repeat(5000);
    for sign in ['+', '-', '?'] {
        assert_agrees(&calculator, &format!("{nines}.{nines}"), sign, &format!("{nines}.{nines}1"));
    }
}

#[test]
fn a_quotient_that_ends_is_exact_however_late_it_ends() {
    let (calculator, mut random) = (calculator(), Rng::with_seed(3));
    assert_eq!(values(&calculator, "1 / 1048576"), ["'0.00000095367431640625'"]);
    for _ in 0..40 {
        let common = random.u32(1..1000);
        let divisor = power(2, random.usize(..60)) * power(5, random.usize(..30)) * common;
        let dividend = random.u32(1..1000) * common;
        // The first quotient ends, and the second mostly does not.
        for dividend in [dividend, dividend + 1] {
            assert_agrees(&calculator, &dividend.to_string(), '/', &divisor.to_string());
        }
    }
}

const OPERATORS: [&str; 5] = ["Add", "Sub", "Mul", "Div", "Compare"];

#[test]
fn a_malformed_operand_has_no_value_even_beside_a_zero() {
    let texts = ["", "-", ".", "1.", ".5", "-.5", "+1", "--1", "1-", "1.2.3", "1e3", " 1", "٣"];
    let others = ["One", "'1' One"].map(String::from);
    for bad in texts.map(|text| format!("'{text}'")).iter().chain(&others) {
        for operator in OPERATORS {
            let either = format!(
                "Import: Numbers
                 <S, &v> -> <{operator}[{bad}, '1'], &v>
                 <S, &v> -> <{operator}['0', {bad}], &v>"
            );
            let grammar = parse(&either);
            assert!(values(&grammar, "").is_empty(), "{operator} of {bad}");
            assert!(
                grammar.prove("", &limits()).unwrap().values().is_empty(),
                "{operator} of {bad}"
            );
        }
    }
}

#[test]
fn an_operation_generates_no_text_and_has_one_derivation_which_verifies() {
    let pairs = [("-9.5", "0.70"), ("3", "1000000000"), ("0", "-1")];
    for (operator, (a, b)) in OPERATORS.iter().flat_map(|op| pairs.map(|pair| (op, pair))) {
        let grammar = parse(&format!("Import: Numbers <S, &v> -> <{operator}['{a}', '{b}'], &v>"));
        let outcome = grammar.derive_all("", 2, &limits()).unwrap();
        assert_eq!(outcome.derivations().len(), 1, "{operator}[{a}, {b}]");
        assert_verifies(&grammar, &outcome);
        assert!(values(&grammar, "0").is_empty());
    }
}

fn reducer() -> Grammar {
    load("grammars/languages/valued-reduction.rag")
}

/// An expression's text, how tightly its outermost operator binds, and its value.
#[derive(Clone, Debug)]
struct Expression {
    text: String,
    tightness: u8,
    value: Option<Decimal>,
}

impl Expression {
    const ATOM: u8 = 3;

    fn binding_at_least(self, tightness: u8) -> Self {
        if self.tightness >= tightness {
            return self;
        }
        Self { text: format!("({})", self.text), tightness: Self::ATOM, ..self }
    }

    fn binary(left: Self, sign: char, right: Self) -> Self {
        let tightness = if "+-".contains(sign) { 1 } else { 2 };
        let (left, right) =
            (left.binding_at_least(tightness), right.binding_at_least(tightness + 1));
        let value = left.value.zip(right.value).and_then(|(x, y)| x.apply(sign, &y));
        Self { text: format!("{}{sign}{}", left.text, right.text), tightness, value }
    }
}

fn expression() -> impl Strategy<Value = Expression> {
    let integer = " ?[0-9]{1,3}[ \t\n]?".prop_map(|text| {
        let value = Some(Decimal::new(text.trim()));
        Expression { text, tightness: Expression::ATOM, value }
    });
    integer.prop_recursive(6, 40, 2, |inner| {
        let sign = prop::sample::select(&SIGNS[..4]);
        let binary = (inner.clone(), sign, inner.clone())
            .prop_map(|(left, sign, right)| Expression::binary(left, sign, right));
        let bracketed = inner.prop_map(|inside| inside.binding_at_least(u8::MAX));
        prop_oneof![5 => binary, 1 => bracketed]
    })
}

#[test]
fn valued_reduction_agrees_with_ordinary_arithmetic() {
    let reducer = reducer();
    proptest!(|(expression in expression())| {
        prop_assert_eq!(values(&reducer, &expression.text), spelled(expression.value));
    });
}

/// Whether operands and operators alternate in `tokens`, and its parentheses match.
fn is_well_formed(tokens: &[char]) -> bool {
    let end = tokens.iter().try_fold((0_usize, true), |(depth, wants_operand), token| {
        match (token, wants_operand) {
            ('(', true) => Some((depth + 1, true)),
            ('1', true) => Some((depth, false)),
            (')', false) => Some((depth.checked_sub(1)?, false)),
            ('-' | '*', false) => Some((depth, true)),
            _ => None,
        }
    });
    end == Some((0, false))
}

#[test]
fn of_all_short_strings_of_tokens_just_the_well_formed_reduce_and_to_one_value() {
    let reducer = reducer();
    let mut strings = vec![Vec::new()];
    for _ in 0..5 {
        let longer =
            |tokens: &Vec<char>| ['1', '-', '*', '(', ')'].map(|t| [&tokens[..], &[t]].concat());
        strings = strings.iter().flat_map(longer).collect();
        for tokens in &strings {
            let input: String = tokens.iter().flat_map(|&token| [token, ' ']).collect();
            let count = usize::from(is_well_formed(tokens));
            assert_eq!(values(&reducer, &input).len(), count, "{input}");
        }
    }
}

#[test]
fn valued_reduction_takes_linear_steps_however_deep_the_nesting() {
    let reducer = reducer();
    let nested = |depth: usize| -> Outcome {
        let input = format!("{}1{}", "1*(".repeat(depth), ")".repeat(depth));
        reducer.check(&input, &limits()).unwrap()
    };
    let (shallow, deep) = (nested(500), nested(2000));
    assert_eq!(deep.values()[0].as_str(), "'1'");
    assert!(deep.steps() < 5 * shallow.steps(), "{} steps, then {}", shallow.steps(), deep.steps());
}
