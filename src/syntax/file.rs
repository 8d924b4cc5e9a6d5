//! From a text to its tree and its mistakes: lexing within limits, parsing, and salvage.

use chumsky::Parser;

use super::Mistake;
use super::advice::PREMISE_WORDS;
use super::explain::{explain, has_line_end};
use super::lexer::{Lexeme, Lexer};
use super::parser::{self, Spanned, input};
use super::tree::{Expression, Item, Tree};
use crate::diagnostic::{MAX_ERRORS, Span};
use crate::limits::{Meter, untimed};
use crate::sorting::Order;

/// How deep brackets may nest. Everything that walks a rule recurses on its nesting.
const MAX_NESTING: usize = 256;
/// The most lexemes in one rule or item. Compiling a rule is quadratic in its length.
const MAX_ITEM: usize = 20_000;
/// About the bytes that a lexeme comes to take, in the tree and in the rule that is made of that.
const LEXEME_BYTES: usize = 240;

/// The tree of a file, and what is wrong in it. A file that passes a limit has an empty tree.
pub(crate) fn parse(text: &str, meter: &Meter) -> (Tree, Vec<Mistake>) {
    let Lexed { lexemes, comments, mut mistakes } = lex(text, meter);
    let (items, errors) = parser::file(text, meter).parse(input(&lexemes)).into_output_errors();
    let explained = errors.iter().filter_map(|error| explain(error, text, &lexemes));
    mistakes.extend(explained.take(MAX_ERRORS));
    // What follows a mistake on its line is mostly more of the same.
    mistakes.order_by_key(|mistake| mistake.span.start);
    mistakes.dedup_by(|next, first| !has_line_end(&text[first.span.start..next.span.start]));
    let items = salvage(with_whole_rules(text, items.unwrap_or_default()), &lexemes, meter);
    let lexemes = lexemes.iter().map(|(_, span)| span.into_range()).collect();
    (Tree { items, lexemes, comments }, mistakes)
}

/// One expression that is all of `text`.
pub(crate) fn parse_expression(text: &str) -> Result<Expression, Vec<Mistake>> {
    let Lexed { lexemes, mut mistakes, .. } =
        lex(text, &Meter::new(&untimed().max_memory(usize::MAX)));
    let (expression, errors) =
        parser::lone_expression().parse(input(&lexemes)).into_output_errors();
    mistakes.extend(errors.iter().filter_map(|error| explain(error, text, &lexemes)));
    expression.filter(|_| mistakes.is_empty()).ok_or(mistakes)
}

#[derive(Default)]
struct Lexed<'a> {
    lexemes: Vec<Spanned<'a>>,
    comments: Vec<Span>,
    mistakes: Vec<Mistake>,
}

fn lex<'a>(text: &'a str, meter: &Meter) -> Lexed<'a> {
    let Lexed { mut lexemes, mut comments, mut mistakes } = Lexed::default();
    let (mut depth, mut length, mut is_in_body) = (0usize, 0, false);
    let mut lexer = Lexer::new(text);
    loop {
        comments.extend(std::iter::from_fn(|| lexer.comment()));
        let Some(next) = lexer.next() else { return Lexed { lexemes, comments, mistakes } };
        let (lexeme, span) = next.unwrap_or_else(|mistake| {
            let span = mistake.span.clone();
            mistakes.push(mistake);
            (Lexeme::Invalid, span)
        });
        length += 1;
        match lexeme {
            Lexeme::Mark("[" | "(") => depth += 1,
            Lexeme::Mark("]" | ")") => depth = depth.saturating_sub(1),
            Lexeme::Mark("->") => (depth, length, is_in_body) = (0, 0, true),
            Lexeme::Mark("::=" | "=>") => (length, is_in_body) = (0, false),
            Lexeme::Mark("|") if !is_in_body => length = 0,
            Lexeme::Name("Accept" | "Reject") if text[span.end..].starts_with(':') => length = 0,
            _ => {}
        }
        let excess = if depth > MAX_NESTING {
            Some(format!("brackets nest deeper than the limit of {MAX_NESTING}"))
        } else {
            (length > MAX_ITEM)
                .then(|| format!("this is longer than the limit of {MAX_ITEM} symbols"))
        };
        if excess.is_some() || mistakes.len() >= MAX_ERRORS || !meter.admit(LEXEME_BYTES) {
            mistakes.extend(excess.map(|message| Mistake::new(span, message)));
            return Lexed { mistakes, ..Lexed::default() };
        }
        lexemes.push((lexeme, span.into()));
    }
}

/// Counts a rule as broken if its types or conditions are: without them it would seem to have
/// errors of its own.
fn with_whole_rules(text: &str, items: Vec<(Item, Span)>) -> Vec<(Item, Span)> {
    let is_premises = |written: &str| {
        let mut openings = ["&", "@"].iter().chain(&PREMISE_WORDS);
        openings.any(|it| written.starts_with(it)) && !written.contains(['>', '→', '/'])
    };
    let mut whole: Vec<(Item, Span)> = Vec::with_capacity(items.len());
    for (item, span) in items {
        match (whole.last_mut(), &item) {
            (Some((Item::Broken(_), before)), Item::Rule(_))
                if is_premises(&text[before.clone()]) =>
            {
                before.end = span.end;
            }
            _ => whole.push((item, span)),
        }
    }
    whole
}

/// Fills each broken item with what can be made out in it.
fn salvage(mut items: Vec<(Item, Span)>, lexemes: &[Spanned], meter: &Meter) -> Vec<(Item, Span)> {
    let parser = std::cell::LazyCell::new(parser::fragments);
    let index = |offset: usize| lexemes.partition_point(|(_, span)| span.start < offset);
    for (item, span) in &mut items {
        if let Item::Broken(fragments) = item
            && meter.admit(0)
        {
            let own = input(&lexemes[index(span.start)..index(span.end)]);
            *fragments = parser.parse(own).into_output().unwrap_or_default();
        }
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tree::{Element, Fragment, Kind, Part, Premise};

    fn names<'a>(parts: &[Part], text: &'a str) -> Vec<&'a str> {
        let of_part = |part: &Part| match &part.kind {
            Kind::Variable(_) => vec![&text[part.span.clone()]],
            Kind::Operator(name, arguments) => {
                [vec![&text[name.span.clone()]], names(&arguments.concat(), text)].concat()
            }
            Kind::Query(meta, input) => [names(meta, text), names(input, text)].concat(),
            _ => Vec::new(),
        };
        parts.iter().flat_map(of_part).collect()
    }

    #[test]
    fn a_half_typed_rule_keeps_its_operators_and_variables() {
        let text = "&x : &T <D, F[&x> -> % <G[(H ? &y, // why\n<E, #> -> 'e'";
        let (tree, _) = parse(text, &Meter::new(&untimed()));
        let fragments = tree.items.iter().flat_map(|(item, _)| match item {
            Item::Broken(fragments) => fragments.as_slice(),
            _ => &[],
        });
        let found = fragments.map(|fragment| match fragment {
            Fragment::Premise(Premise::Typed { variable, type_name }) => {
                format!("{} in {}", variable.text, type_name.text)
            }
            Fragment::Element(Element::Pair(pair)) => {
                [names(&pair.left, text), names(&pair.right, text)].concat().join(" ")
            }
            other => panic!("{other:?}"),
        });
        assert_eq!(found.collect::<Vec<_>>(), ["x in T", "D F &x", "G H &y"]);
        assert!(matches!(tree.items.last(), Some((Item::Rule(_), _))));
        assert_eq!(&text[tree.comments[0].clone()], "// why");
    }
}
