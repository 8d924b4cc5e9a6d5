//! Random tables of precedence, against a shunting-yard parser.

use fastrand::Rng;

use super::{assert_refused, assert_values, with_expansion};
use crate::support::{limits, parse, values};

const SIDES: [&str; 3] = ["left", "right", "none"];

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy)]
struct Operator {
    sign: char,
    fixity: Fixity,
    level: usize,
    side: &'static str,
}

impl Operator {
    fn rule(&self) -> String {
        let Self { sign, level, side, .. } = self;
        let (arguments, body) = match self.fixity {
            Fixity::Prefix => ("&b", format!("'{sign}' <E, &b>")),
            Fixity::Infix => ("&a, &b", format!("<E, &a> '{sign}' <E, &b>")),
            Fixity::Postfix => ("&a", format!("<E, &a> '{sign}'")),
        };
        format!("{side} {level}; <E, {sign}[{arguments}]> -> {body}\n")
    }

    fn reduce(&self, operands: &mut Vec<String>) {
        let arguments =
            operands.split_off(operands.len() - 1 - usize::from(self.fixity == Fixity::Infix));
        operands.push(format!("{}[{}]", self.sign, arguments.join(", ")));
    }
}

/// The tree of an expression, in which `None` is an atom, unless a level without a side forbids it.
fn shunting_yard(expression: &[Option<Operator>]) -> Option<String> {
    let (mut operands, mut waiting) = (Vec::new(), Vec::<Operator>::new());
    for &next in expression {
        let Some(next) = next else {
            operands.push("'x'".to_owned());
            continue;
        };
        while let Some(top) = waiting.last().filter(|_| next.fixity != Fixity::Prefix) {
            match (top.level.cmp(&next.level), top.side) {
                (std::cmp::Ordering::Less, _) | (std::cmp::Ordering::Equal, "right") => break,
                (std::cmp::Ordering::Equal, "none") => return None,
                _ => waiting.pop()?.reduce(&mut operands),
            }
        }
        if next.fixity == Fixity::Postfix { next.reduce(&mut operands) } else { waiting.push(next) }
    }
    waiting.iter().rev().for_each(|operator| operator.reduce(&mut operands));
    operands.pop()
}

fn expression(rng: &mut Rng, table: &[Operator]) -> Vec<Option<Operator>> {
    let (mut expression, mut wants_operand, length) = (Vec::new(), true, rng.usize(1..12));
    while expression.len() < length {
        let fits = |it: &Operator| (it.fixity == Fixity::Prefix) == wants_operand;
        let next = Some(table[rng.usize(..table.len())]).filter(fits);
        if next.is_none() && !wants_operand {
            if rng.u8(..8) == 0 { break } else { continue }
        }
        wants_operand = next.is_some_and(|it| it.fixity != Fixity::Postfix);
        expression.push(next);
    }
    expression.extend(wants_operand.then_some(None));
    expression
}

#[test]
fn random_tables_group_as_a_shunting_yard_parser_does() {
    let (rng, mut verdicts) = (&mut Rng::with_seed(0), [0; 2]);
    for _ in 0..150 {
        let sides = Vec::from_iter((0..rng.usize(1..6)).map(|_| SIDES[rng.usize(..5) % 3]));
        let table = Vec::from_iter(('A'..='Z').skip(5).take(rng.usize(1..9)).map(|sign| {
            let fixity = [Fixity::Infix, Fixity::Prefix, Fixity::Postfix][rng.usize(..4) % 3];
            let level = rng.usize(..sides.len());
            Operator { sign, fixity, level, side: sides[level] }
        }));
        let text = table.iter().map(Operator::rule).collect::<String>() + "<E, 'x'> -> 'x'";
        let grammars = with_expansion(&text);
        for _ in 0..30 {
            let expression = expression(rng, &table);
            let input = String::from_iter(expression.iter().map(|it| it.map_or('x', |it| it.sign)));
            let expected = Vec::from_iter(shunting_yard(&expression));
            verdicts[expected.len()] += 1;
            assert_values(&grammars, &input, &expected, &text);
        }
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 2000, "{verdicts:?}");
}

#[test]
fn a_derivation_that_groups_against_the_levels_does_not_verify() {
    let grammar =
        |level| parse(&format!("{level} <E, Sub[&a, &b]> -> <E, &a> '-' <E, &b> <E, X> -> 'x'"));
    assert_refused(&grammar("right 1;"), &grammar("left 1;"), "x-x-x");
    assert_refused(&grammar(""), &grammar("left 1;"), "x-x-x");
}

#[test]
fn each_alternative_of_a_body_has_its_own_operands() {
    let grammar = parse("left 1; <E, F[&a, &b]> -> <E, &a> '+' <E, &b> | <E, &a> '!' | 'x'");
    assert_eq!(values(&grammar, "x+x!"), ["F[F[F[#, #], F[#, #]], #]"]);
}

#[test]
fn a_table_takes_the_steps_of_a_ladder_that_is_written_out() {
    let table = parse(
        "left 1;  <E, Add[&a, &b]> -> <E, &a> '+' <E, &b>
         left 2;  <E, Mul[&a, &b]> -> <E, &a> '*' <E, &b>
         right 3; <E, Neg[&a]>     -> '-' <E, &a>
         right 4; <E, Pow[&a, &b]> -> <E, &a> '^' <E, &b>
         <E, X> -> 'x'   <E, &a> -> '(' <E, &a> ')'",
    );
    let ladder = parse(
        "<E, Add[&a, &b]> -> <E, &a> '+' <T, &b>   <E, &a> -> <T, &a>
         <T, Mul[&a, &b]> -> <T, &a> '*' <U, &b>   <T, &a> -> <U, &a>
         <U, Neg[&a]> -> '-' <U, &a>   <U, Pow[&a, &b]> -> <A, &a> '^' <U, &b>   <U, &a> -> <A, &a>
         <A, X> -> 'x'   <A, &a> -> '(' <E, &a> ')'",
    );
    let input = "x*-(x+x)^-x+".repeat(200) + "x";
    let [table, ladder] = [table, ladder].map(|it| it.check(&input, &limits()).unwrap());
    assert_eq!(table.values(), ladder.values());
    assert!(10 * table.steps() <= 13 * ladder.steps(), "{} and {}", table.steps(), ladder.steps());
}
