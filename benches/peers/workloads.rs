//! The workloads: each makes an input of a given size, and works out its value without a grammar.

use std::fmt::Write;

use fastrand::Rng;

pub struct Workload {
    pub name: &'static str,
    pub grammar: &'static str,
    /// The size at which it is compared with its peers.
    pub size: usize,
    /// The power of its size that its time may grow as.
    pub degree: u32,
    make: fn(usize, &mut Rng) -> Case,
}

pub struct Case {
    pub input: String,
    /// The spelling of its one value.
    pub value: String,
}

impl Workload {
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
    Workload { name, grammar, size, degree, make }
}

/// Those with a Prolog version in `benches/dcg` come first.
pub const WORKLOADS: [Workload; 10] = [
    workload("triple", "grammars/thesis/triple.rag", 300_000, 1, triple),
    workload("abc", "grammars/thesis/abc-operators.rag", 300_000, 1, abc),
    workload("peano", "grammars/thesis/peano-add.rag", 1_000, 2, peano),
    workload("declare", "benches/grammars/declare.rag", 1_000, 2, declare),
    workload("infix", "benches/grammars/infix.rag", 1_000_000, 1, infix),
    workload("ambiguous", "benches/grammars/ambiguous.rag", 400, 3, ambiguous),
    workload("json", "grammars/languages/json.rag", 1_000_000, 1, json),
    workload("triple-left", "grammars/thesis/triple-left.rag", 300_000, 1, triple),
    workload("list", "benches/grammars/list.rag", 300_000, 1, list),
    workload("reverse", "benches/grammars/reverse.rag", 300_000, 1, reverse),
];

fn word(length: usize, rng: &mut Rng) -> String {
    (0..length).map(|_| rng.lowercase()).collect()
}

fn valueless(input: String) -> Case {
    Case { input, value: "#".to_owned() }
}

fn triple(size: usize, rng: &mut Rng) -> Case {
    let word = word(size / 3, rng);
    Case { input: word.repeat(3), value: format!("'{word}'") }
}

fn abc(size: usize, _: &mut Rng) -> Case {
    valueless(["a", "b", "c"].map(|letter| letter.repeat(size / 3)).concat())
}

/// The sum of two numerals, each of value `size`.
fn peano(size: usize, _: &mut Rng) -> Case {
    let successors = "s".repeat(size);
    Case {
        input: format!("{successors}0+{successors}0"),
        value: format!("'{successors}{successors}0'"),
    }
}

/// `size` declarations of distinct three-letter names, then as many assignments between them.
fn declare(size: usize, rng: &mut Rng) -> Case {
    let mut names = indexmap::IndexSet::new();
    while names.len() < size {
        names.insert(word(3, rng));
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
    Case { input, value: format!("'{postfix}{pending_sum}'") }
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
    Case { input: String::from_utf8(text).unwrap(), value: tree(&document) }
}

fn list(size: usize, rng: &mut Rng) -> Case {
    let input = word(size, rng);
    let cells =
        input.chars().fold(String::new(), |cells, letter| cells + &format!("Cons['{letter}', "));
    Case { input, value: cells + "Nil" + &"]".repeat(size) }
}

fn reverse(size: usize, rng: &mut Rng) -> Case {
    let input = word(size, rng);
    Case { value: format!("'{}'", input.chars().rev().collect::<String>()), input }
}
