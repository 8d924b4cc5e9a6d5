//! The workloads: each makes an input of a given size, and works out its value without a grammar.

use std::fmt::Write;

use fastrand::Rng;

pub struct Workload {
    pub name: &'static str,
    pub grammar: &'static str,
    /// The size at which it is compared with its peers.
    pub size: usize,
    /// The power of its size that its time may grow as.
    #[allow(dead_code, reason = "the tests of growth read it")]
    pub degree: u32,
    /// The larger size at which its growth is measured. The smaller is a tenth of it.
    pub large: usize,
    /// The stem of the file in `benches/dcg` that does the same job.
    pub dcg: Option<&'static str>,
    make: fn(usize, &mut Rng) -> Case,
}

pub struct Case {
    pub input: String,
    /// The spelling of its one value.
    pub value: String,
    /// What a DCG prints, where that is not its text.
    pub printed: Option<String>,
}

impl Workload {
    const fn against(self, dcg: &'static str) -> Self {
        Self { dcg: Some(dcg), ..self }
    }

    const fn up_to(self, large: usize) -> Self {
        Self { large, ..self }
    }

    pub fn case(&self, size: usize) -> Case {
        (self.make)(size, &mut Rng::with_seed(1))
    }
}

const fn workload(
    name: &'static str,
    grammar: &'static str,
    size: usize,
    degree: u32,
    make: fn(usize, &mut Rng) -> Case,
) -> Workload {
    let large = if degree == 1 { 2_000_000 } else { 2 * size };
    Workload { name, grammar, size, degree, large, dcg: None, make }
}

/// The project's own shapes.
pub const FIRST: [Workload; 10] = [
    workload("triple", "grammars/thesis/triple.rag", 300_000, 1, triple).against("triple"),
    workload("abc", "grammars/thesis/abc-operators.rag", 300_000, 1, abc).against("abc"),
    workload("peano", "grammars/thesis/peano-add.rag", 1_000, 2, peano).against("peano"),
    workload("declare", "benches/grammars/declare.rag", 1_000, 1, declare)
        .against("declare")
        .up_to(15_000),
    workload("infix", "benches/grammars/infix.rag", 1_000_000, 1, infix).against("infix"),
    workload("ambiguous", "benches/grammars/ambiguous.rag", 400, 3, ambiguous).against("ambiguous"),
    workload("json", "grammars/languages/json.rag", 1_000_000, 1, json).against("json"),
    workload("triple-left", "grammars/thesis/triple-left.rag", 300_000, 1, triple),
    workload("list", "benches/grammars/list.rag", 300_000, 1, list),
    workload("reverse", "benches/grammars/reverse.rag", 300_000, 1, reverse),
];

/// Those that turn up in published grammars, and in languages that are written from the tutorial.
pub const EVERYDAY: [Workload; 11] = [
    workload("ladder", "benches/grammars/ladder.rag", 1_000_000, 1, ladder).against("ladder"),
    workload("imp", "benches/grammars/imp.rag", 100_000, 1, imp).against("imp").up_to(1_000_000),
    workload("scopes", "benches/grammars/scopes.rag", 2_000, 1, scopes)
        .against("declare")
        .up_to(20_000),
    workload("wrapped", "benches/grammars/wrapped.rag", 2_000, 1, scopes)
        .against("declare")
        .up_to(20_000),
    workload("names", "benches/grammars/names.rag", 20_000, 1, names).up_to(100_000),
    workload("words", "benches/grammars/words.rag", 1_000_000, 1, words),
    workload("blanks", "benches/grammars/blanks.rag", 1_000_000, 1, blanks),
    workload("lines", "benches/grammars/lines.rag", 1_000_000, 1, lines),
    workload("letters", "benches/grammars/letters.rag", 1_000_000, 1, letters),
    workload("counted", "benches/grammars/counted.rag", 1_000_000, 1, counted),
    workload("queries", "benches/grammars/queries.rag", 1_000_000, 1, queries).up_to(3_500_000),
];

fn word(length: usize, rng: &mut Rng) -> String {
    (0..length).map(|_| rng.lowercase()).collect()
}

fn case(input: String, value: String) -> Case {
    Case { input, value, printed: None }
}

fn valueless(input: String) -> Case {
    case(input, "#".to_owned())
}

fn triple(size: usize, rng: &mut Rng) -> Case {
    let word = word(size / 3, rng);
    case(word.repeat(3), format!("'{word}'"))
}

fn abc(size: usize, _: &mut Rng) -> Case {
    valueless(["a", "b", "c"].map(|letter| letter.repeat(size / 3)).concat())
}

/// The sum of two numerals, each of value `size`.
fn peano(size: usize, _: &mut Rng) -> Case {
    let successors = "s".repeat(size);
    case(format!("{successors}0+{successors}0"), format!("'{successors}{successors}0'"))
}

fn declare(size: usize, rng: &mut Rng) -> Case {
    declarations(size, 3, rng)
}

fn scopes(size: usize, rng: &mut Rng) -> Case {
    declarations(size, 5, rng)
}

/// `size` declarations of distinct names of so many `letters`, then as many assignments between them.
fn declarations(size: usize, letters: usize, rng: &mut Rng) -> Case {
    let mut names = indexmap::IndexSet::new();
    while names.len() < size {
        names.insert(word(letters, rng));
    }
    let mut input = "{".to_owned();
    names.iter().for_each(|name| _ = write!(input, "int {name};"));
    (0..size).for_each(|_| {
        _ = write!(input, "{} = {};", names[rng.usize(..size)], names[rng.usize(..size)])
    });
    valueless(input + "}")
}

fn infix(size: usize, rng: &mut Rng) -> Case {
    fn operand(depth: u32, rng: &mut Rng, infix: &mut String, postfix: &mut String) {
        if depth == 0 || rng.u8(..4) > 0 {
            let name = if rng.bool() { 'a' } else { 'b' };
            infix.push(name);
            return postfix.push(name);
        }
        let operator = if rng.bool() { '+' } else { '*' };
        infix.push('(');
        operand(depth - 1, rng, infix, postfix);
        infix.push(operator);
        operand(depth - 1, rng, infix, postfix);
        infix.push(')');
        postfix.push(operator);
    }
    let (mut input, mut postfix, mut pending_sum) = (String::new(), String::new(), "");
    operand(6, rng, &mut input, &mut postfix);
    while input.len() < size {
        let is_sum = rng.bool();
        if is_sum {
            postfix += std::mem::replace(&mut pending_sum, "+");
        }
        input.push(if is_sum { '+' } else { '*' });
        operand(6, rng, &mut input, &mut postfix);
        postfix += if is_sum { "" } else { "*" };
    }
    case(input, format!("'{postfix}{pending_sum}'"))
}

fn ambiguous(size: usize, _: &mut Rng) -> Case {
    valueless("a".repeat(size))
}

/// An indented array of records.
fn json(size: usize, rng: &mut Rng) -> Case {
    use serde_json::Value;
    fn tree(value: &Value) -> String {
        let quoted = |value: &Value| format!("'{}'", value.to_string().replace('\\', "\\\\"));
        let list =
            |items: Vec<String>| if items.is_empty() { "#".to_owned() } else { items.join(" ") };
        let member = |(key, value): (&String, _)| {
            format!("Member[{}, {}]", quoted(&key.as_str().into()), tree(value))
        };
        match value {
            Value::Null => "Null".to_owned(),
            Value::Bool(truth) => if *truth { "True" } else { "False" }.to_owned(),
            Value::Number(_) => format!("Number[{}]", quoted(value)),
            Value::String(_) => format!("String[{}]", quoted(value)),
            Value::Array(items) => format!("Array[{}]", list(items.iter().map(tree).collect())),
            Value::Object(members) => {
                format!("Object[{}]", list(members.iter().map(member).collect()))
            }
        }
    }
    let record = |_| {
        serde_json::json!({
            "id": rng.u32(..1_000_000),
            "name": format!("{} {}", word(8, rng), word(11, rng)),
            "note": format!("{} \"{}\"\n{}", word(20, rng), word(5, rng), word(30, rng)),
            "score": f64::from(rng.i32(-100_000..100_000)) / 1000.0,
            "active": rng.bool(),
            "parent": null,
            "tags": (0..rng.u8(..5)).map(|_| word(5, rng)).collect::<Vec<_>>(),
            "at": { "x": rng.u32(..999), "y": rng.f64() * 1e-7 },
        })
    };
    let document: Value = (0..size.div_ceil(288)).map(record).collect();
    let mut text = Vec::new();
    let formatter = serde_json::ser::PrettyFormatter::with_indent(b" ");
    serde::Serialize::serialize(
        &document,
        &mut serde_json::Serializer::with_formatter(&mut text, formatter),
    )
    .unwrap();
    case(String::from_utf8(text).unwrap(), tree(&document))
}

fn list(size: usize, rng: &mut Rng) -> Case {
    let input = word(size, rng);
    let cells =
        input.chars().fold(String::new(), |cells, letter| cells + &format!("Cons['{letter}', "));
    case(input, cells + "Nil" + &"]".repeat(size))
}

fn reverse(size: usize, rng: &mut Rng) -> Case {
    let input = word(size, rng);
    let value = format!("'{}'", input.chars().rev().collect::<String>());
    case(input, value)
}

/// Words and bracketed lists between operators of any level.
fn ladder(size: usize, rng: &mut Rng) -> Case {
    let mut input = String::new();
    for place in 0..5 * size.div_ceil(42) {
        let operator = char::from(*rng.choice(b"!$%&*+-/:<=>?@^|").unwrap());
        match place {
            0 => {}
            _ if place % 5 == 0 => input += ", ",
            _ => input.extend([' ', operator, ' ']),
        }
        input += &match rng.u8(..10) {
            0..3 => format!("({} , {} )", word(2, rng), word(4, rng)),
            _ => word(rng.usize(1..=6), rng),
        };
    }
    valueless(input)
}

/// A loop that sums the numbers up to `size`.
fn imp(size: usize, _: &mut Rng) -> Case {
    let (sum, next) = (size * (size + 1) / 2, size + 1);
    Case {
        input: format!("s := 0; i := 1; while i <= {size} do s := s + i; i := i + 1 end"),
        value: format!("Entry['s', '{sum}'] Entry['i', '{next}']"),
        printed: Some(format!("[{}-{sum},{}-{next}]", b's', b'i')),
    }
}

/// `size` definitions, each of which adds a number to an earlier one.
fn names(size: usize, rng: &mut Rng) -> Case {
    let (mut input, mut value) =
        ("let v0 = 0;".to_owned(), "Let['v0', Number['0'], '0']".to_owned());
    let mut numbers = vec![0];
    for name in 1..size {
        let (earlier, added) = (rng.usize(..name), rng.u64(..1000));
        numbers.push(numbers[earlier] + added);
        _ = write!(input, "\nlet v{name} = v{earlier} + {added};");
        _ = write!(
            value,
            " Let['v{name}', Plus[Var['v{earlier}'], Number['{added}']], '{}']",
            numbers[name]
        );
    }
    case(input, value)
}

fn words(size: usize, _: &mut Rng) -> Case {
    valueless("a".repeat(size) + ";")
}

fn blanks(size: usize, _: &mut Rng) -> Case {
    case(" ".repeat(size) + "x", "'x'".to_owned())
}

fn lines(size: usize, _: &mut Rng) -> Case {
    valueless(("a".repeat(48) + "rn").repeat(size / 50))
}

fn letters(size: usize, rng: &mut Rng) -> Case {
    valueless(word(size, rng))
}

fn counted(size: usize, rng: &mut Rng) -> Case {
    valueless(format!("{size}:{}", word(size, rng)))
}

fn queries(size: usize, rng: &mut Rng) -> Case {
    valueless((0..size / 7).map(|_| word(6, rng) + ";").collect())
}
