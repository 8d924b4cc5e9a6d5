//! `Binder:` lines become a file of plain rules for `Substitute`, `Free` and `Alike`.
//!
//! ```text
//! Binder: Lam[&x, *, &m] => Var[&x] in &m                                            before
//!
//! <Open[Lam[&a1, &a2, &a3] &rest], Opened[Lam[&a1, &a2, &a3], Node[Line[&l1], Part[#, &b1] Part[#, &b2] Part[&l1, &b3]], &rest]>
//!     -> <Swap[Lam[&a1, &a2, &a3], #], Swapped[Lam[&b1, &b2, &b3], &l1, *]>
//! ```
//!
//! `binders.rag` has the three judgments, in terms of opening and closing an atom. Here each operator
//! of the grammar gets its rules for those two. Each level of a binder's pattern gets a judgment that
//! *swaps* the names in it for those of a list, or for `#`, and gives the old ones.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use crate::algebra::quote;
use crate::diagnostic::{Diagnostic, Span};
use crate::grammar::files::Parsed;
use crate::limits::Meter;
use crate::syntax::tree::{Binder, Item, Kind, Name, Part};
use crate::syntax::{BINDER, token_name};

const COMMON: &str = include_str!("binders.rag");
/// What the file is called, and what the names in it start with unless the grammar has that word.
const NAME: &str = "Binders";

/// A name and an arity.
type Signature<'a> = (&'a str, usize);
/// Where a line is wrong, and how.
type Mistake = (Span, String);

/// A `Binder:` line that has been checked.
struct Line {
    /// The judgment that swaps its names.
    swap: String,
    /// The places of the arguments in which they are bound.
    scope: Vec<usize>,
}

struct Writer<'a> {
    prefix: String,
    text: String,
    swaps: usize,
    sorts: IndexSet<&'a str>,
    lines: IndexMap<Signature<'a>, Vec<Line>>,
}

/// The file that the `Binder:` lines of `files` stand for, if there are any.
pub(in crate::grammar) fn expand(
    files: &[Parsed],
    meter: &Meter,
    errors: &mut Vec<Diagnostic>,
) -> Option<Parsed> {
    let binders = files.iter().flat_map(|parsed| {
        parsed.items.iter().filter_map(move |(item, _)| match item {
            Item::Binder(binder) => Some((binder, &parsed.file.source)),
            _ => None,
        })
    });
    binders.clone().next()?;
    let mut prefix = format!("{NAME}_");
    while meter.admit(0) && files.iter().any(|it| it.file.source.text.contains(&prefix)) {
        prefix.push('_');
    }
    let (text, (swaps, sorts, lines)) =
        (COMMON.replace(&format!("{NAME}_"), &prefix), Default::default());
    let mut writer = Writer { prefix, text, swaps, sorts, lines };
    for (binder, source) in binders {
        let mistake = writer.line(binder).err();
        errors.extend(
            mistake.map(|(span, message)| Diagnostic::error(source, &span, message).help(BINDER)),
        );
    }
    for (name, arity) in data(files) {
        writer.operator(&name, arity);
    }
    Some(Parsed::generated(NAME, &writer.text, meter, errors))
}

/// The operators that can be part of a value: those that stand anywhere but where they are run.
fn data(files: &[Parsed]) -> IndexSet<(String, usize)> {
    let mut found = IndexSet::new();
    for parsed in files {
        for (item, _) in &parsed.items {
            let mut pending = item.expressions();
            pending.reverse();
            while let Some((expression, is_run)) = pending.pop() {
                for Part { kind, .. } in expression {
                    match kind {
                        Kind::Operator(name, arguments) => {
                            let is_inner = parsed.file.path.is_none() && name.text.contains('_');
                            found.extend(
                                (!is_run && !is_inner)
                                    .then(|| (name.text.clone(), arguments.len())),
                            );
                            pending.extend(arguments.iter().map(|it| (&it[..], false)));
                        }
                        Kind::Query(meta, input) => {
                            pending.extend([(&meta[..], true), (input, false)])
                        }
                        // A token that only a test has must not join the lexer.
                        Kind::Token(text) if !is_run && matches!(item, Item::Rule(_)) => {
                            found.insert((token_name(text), 0));
                        }
                        _ => {}
                    }
                }
            }
        }
    }
    found
}

fn count(pattern: &[Part], variable: &str) -> usize {
    let each = pattern.iter().map(|part| match &part.kind {
        Kind::Variable(name) => usize::from(name == variable),
        Kind::Operator(_, arguments) => arguments.iter().map(|it| count(it, variable)).sum(),
        _ => 0,
    });
    each.sum()
}

fn is_variable(pattern: &[Part], variable: &str) -> bool {
    matches!(pattern, [Part { kind: Kind::Variable(name), .. }] if name == variable)
}

/// `name[arguments]`.
fn applied(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments = Vec::from_iter(arguments).join(", ");
    if arguments.is_empty() { name.to_owned() } else { format!("{name}[{arguments}]") }
}

/// `pattern`, with what `open` gives for each of its variables and wildcards. All of it is within `whole`.
fn spelled(
    pattern: &[Part],
    whole: &[Part],
    open: &impl Fn(&Span) -> String,
) -> Result<String, Mistake> {
    let part = |Part { kind, span }: &Part| match kind {
        Kind::Terminals(text) => Ok(quote(text)),
        Kind::Token(text) => Ok(token_name(text)),
        Kind::Variable(name) if count(whole, name) > 1 => {
            Err((span.clone(), format!("&{name} stands twice in this binder's pattern")))
        }
        Kind::Variable(_) | Kind::Wildcard => Ok(open(span)),
        Kind::Operator(name, arguments) => {
            let arguments = arguments.iter().map(|it| spelled(it, whole, open));
            Ok(applied(&name.text, arguments.collect::<Result<Vec<_>, _>>()?))
        }
        Kind::Query(..) => Err((span.clone(), "a binder's pattern cannot hold a query".to_owned())),
    };
    let parts: Vec<String> = pattern.iter().map(part).collect::<Result<_, _>>()?;
    Ok(if parts.is_empty() { "#".to_owned() } else { parts.join(" ") })
}

impl<'a> Writer<'a> {
    fn line(&mut self, Binder { pattern, variable, scope }: &'a Binder) -> Result<(), Mistake> {
        let Kind::Operator(operator, arguments) = &pattern.kind else {
            return Err((
                pattern.span.clone(),
                "a binder is one operator with its arguments".to_owned(),
            ));
        };
        let whole = std::slice::from_ref(pattern);
        let named = match &variable.kind {
            Kind::Operator(sort, arguments) => match arguments.as_slice() {
                [only] => match only.as_slice() {
                    [Part { kind: Kind::Variable(name), span }] => Some((&sort.text, name, span)),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        };
        let Some((sort, name, span)) = named else {
            let message = "a variable is an operator with just its name in it, such as Var[&x]";
            return Err((variable.span.clone(), message.to_owned()));
        };
        if count(whole, name) != 1 {
            return Err((
                span.clone(),
                format!("&{name} has to stand once in the binder's pattern"),
            ));
        }
        let place = |body: &Name| {
            let place = arguments
                .iter()
                .position(|it| is_variable(it, &body.text))
                .filter(|_| body.text != *name);
            let message =
                || format!("&{} is not one of the other arguments of {}", body.text, operator.text);
            place.ok_or_else(|| (body.span.clone(), message()))
        };
        let scope = scope.iter().map(place).collect::<Result<_, _>>()?;
        let swap = self.swap(whole, whole, (sort, name))?;
        self.sorts.insert(sort);
        self.lines.entry((&operator.text, arguments.len())).or_default().push(Line { swap, scope });
        Ok(())
    }

    /// Writes the judgment that swaps the names in what matches `pattern`, and gives its name.
    fn swap(
        &mut self,
        pattern: &[Part],
        whole: &[Part],
        (sort, name): (&str, &str),
    ) -> Result<String, Mistake> {
        self.swaps += 1;
        let (own, p) = (format!("{}Swap{}", self.prefix, self.swaps), self.prefix.clone());
        let is_any = |part: &Part| matches!(part.kind, Kind::Wildcard);
        let rules = match pattern {
            _ if is_variable(pattern, name) => format!(
                "<{own}[&x, #], {p}Swapped[#, Item[{sort}[&x]], #]> -> #
                 <{own}[&x, Item[{sort}[&y]] &new], {p}Swapped[&y, Item[{sort}[&x]], &new]> -> #"
            ),
            [before, item @ Part { kind: Kind::Operator(..), .. }, after]
                if is_any(before) && is_any(after) =>
            {
                let inner = self.swap(std::slice::from_ref(item), whole, (sort, name))?;
                format!(
                    "<{own}[#, &new], {p}Swapped[#, #, &new]> -> #
                     <{own}[&list, &new], {p}Swapped[&first &others, &old &older, &last]> ->
                         <{p}Open[&list], {p}Opened[&atom, *, &rest]> <{inner}[&atom, &new], {p}Swapped[&first, &old, &later]>
                         <{own}[&rest, &later], {p}Swapped[&others, &older, &last]>"
                )
            }
            [Part { kind: Kind::Operator(operator, arguments), .. }] => {
                let place = arguments.iter().position(|it| count(it, name) > 0).unwrap_or(0);
                let inner = self.swap(&arguments[place], whole, (sort, name))?;
                let with = |part: &str, open: &dyn Fn(&Span) -> String| {
                    let spell = |(at, it): (usize, &Vec<Part>)| {
                        if at == place { Ok(part.to_owned()) } else { spelled(it, whole, &open) }
                    };
                    let arguments =
                        arguments.iter().enumerate().map(spell).collect::<Result<Vec<_>, _>>();
                    arguments.map(|arguments| applied(&operator.text, arguments))
                };
                let kept = |span: &Span| format!("&w{}", span.start - pattern[0].span.start);
                let (before, after, any) =
                    (with("&part", &kept)?, with("&done", &kept)?, with("*", &|_| "*".into())?);
                format!(
                    "<{own}[{before}, &new], {p}Swapped[{after}, &old, &later]> ->
                         <{inner}[&part, &new], {p}Swapped[&done, &old, &later]>
                     &other != {any}; <{own}[&other, &new], {p}Swapped[&other, #, &new]> -> #"
                )
            }
            _ => {
                let span = pattern[0].span.start..pattern[pattern.len() - 1].span.end;
                let message = format!(
                    "a binder's name fills an argument, or is in each item of a list, as in `* Item[&{name}] *`"
                );
                return Err((span, message));
            }
        };
        _ = writeln!(self.text, "{rules}");
        Ok(own)
    }

    /// Writes the rules that open and close an application of `name`.
    fn operator(&mut self, name: &str, arity: usize) {
        let (p, text) = (&self.prefix, &mut self.text);
        let [atom, any, bare] =
            [|at| format!("&a{at}"), |_| "*".to_owned(), |at| format!("&b{at}")]
                .map(|argument: fn(usize) -> String| applied(name, (1..=arity).map(argument)));
        let open = |atom: &str, view: &str| {
            format!("<{p}Open[{atom} &rest], {p}Opened[{atom}, {p}{view}, &rest]> ->")
        };
        if arity == 0 {
            _ = writeln!(text, "{} #", open(&atom, "Leaf"));
            return;
        }
        if arity == 1 && self.sorts.contains(name) {
            _ = writeln!(
                text,
                "&a1 != #; {} #\n{} #",
                open(&atom, "Variable"),
                open(&format!("{name}[#]"), "Leaf")
            );
            _ = writeln!(text, "<{p}Suffixed[{atom}, &suffix], {name}[&a1 &suffix]> -> #");
            return;
        }
        let lines = self
            .lines
            .iter()
            .find(|(it, _)| **it == (name, arity))
            .map_or(&[][..], |(_, lines)| lines);
        let joined =
            |parts: Vec<String>| if parts.is_empty() { "#".to_owned() } else { parts.join(" ") };
        let names = joined((1..=lines.len()).map(|line| format!("{p}Line[&l{line}]")).collect());
        let parts = |letter: char, bound: &dyn Fn(usize) -> String| {
            joined(
                (1..=arity)
                    .map(|at| format!("{p}Part[{}, &{letter}{at}]", bound(at - 1)))
                    .collect(),
            )
        };
        let bound = |at: usize| {
            let binding = lines.iter().zip(1..).filter(|(line, _)| line.scope.contains(&at));
            joined(binding.map(|(_, line)| format!("&l{line}")).collect())
        };
        // Each line reads its names from the atom as it was, since two may have the same.
        let (mut opening, mut closing) = (Vec::new(), Vec::new());
        let stage = |line: usize, first: &str, last: &str| match line {
            0 => first.to_owned(),
            _ if line == lines.len() => last.to_owned(),
            _ => format!("&t{line}"),
        };
        for (Line { swap, .. }, line) in lines.iter().zip(1..) {
            let [from, to] = [line - 1, line].map(|it| stage(it, &atom, &bare));
            opening.push(format!("<{swap}[{atom}, #], {p}Swapped[*, &l{line}, *]> <{swap}[{from}, #], {p}Swapped[{to}, *, *]>"));
            let [from, to] = [line - 1, line].map(|it| stage(it, &bare, "&whole"));
            closing.push(format!("<{swap}[{from}, &l{line}], {p}Swapped[{to}, *, *]>"));
        }
        let (letter, whole) = if lines.is_empty() { ('a', bare.as_str()) } else { ('b', "&whole") };
        _ = writeln!(
            text,
            "{} {}",
            open(&atom, &format!("Node[{names}, {}]", parts(letter, &bound))),
            joined(opening)
        );
        let parts = parts('b', &|_| "*".to_owned());
        _ = writeln!(text, "<{p}Close[{any}, {names}, {parts}], {whole}> -> {}", joined(closing));
    }
}
