//! The notation of bodies: pairs, lookaheads, groups and repetitions.

use chumsky::prelude::*;

use super::{Notation, Reads, any_value, expression, labelled, lexeme, mark, name, not, number};
use super::{quiet, regex, span, string, token, variable};
use crate::diagnostic::Span;
use crate::syntax::lexer::Lexeme;
use crate::syntax::tree::{Ahead, Count, Element, Kind, Left, Pair, Part, Repetition};

/// How often to repeat, and the span of the marks that say so.
type Suffix = (Count, Span);

/// `**`, which is two wildcards anywhere else.
fn double_star<'a>() -> Reads<'a, Span> {
    let stars = quiet("*").then(quiet("*")).filter(|(first, second)| first.end == second.start);
    stars.map(|(first, second)| first.start..second.end).boxed()
}

fn meaning<'a>(mark: Reads<'a, Span>, least: u64, most: Option<u64>) -> Reads<'a, Suffix> {
    mark.map(move |span| (Count::Between(least, most), span)).boxed()
}

/// `{3}`, `{2,4}`, `{2,}` or `{&n}`.
fn count<'a>() -> Reads<'a, Suffix> {
    let between = (number().then(quiet(",").ignore_then(number().or_not()).or_not()))
        .map(|(least, most)| Count::Between(least, most.unwrap_or(Some(least))));
    (between.or(variable().map(Count::Variable)).delimited_by(quiet("{"), mark("}")))
        .map_with(|count, extra| (count, span(extra)))
        .boxed()
}

/// `item`, repeated if `suffix` follows it, which may have a separator.
fn repeated<'a>(
    item: Reads<'a, Element>,
    suffix: Reads<'a, (Suffix, Option<Element>)>,
) -> Reads<'a, Element> {
    (item.then(suffix.or_not()))
        .map_with(|(item, suffix), extra| {
            let Some(((count, mark), separator)) = suffix else { return item };
            let span = span(extra);
            Element::Repetition(Box::new(Repetition { item, count, mark, separator, span }))
        })
        .boxed()
}

fn suffixed<'a>(item: Reads<'a, Element>, suffix: Reads<'a, Suffix>) -> Reads<'a, Element> {
    repeated(item, suffix.map(|suffix| (suffix, None)).boxed())
}

impl<'a> Notation<'a> {
    fn lookahead(&self) -> Reads<'a, Element> {
        let aheads = [
            string().map(|string| Ahead::Terminals(string.text)).boxed(),
            token().map(|token| Ahead::Token(token.text)).boxed(),
            variable().map(Ahead::Variable).boxed(),
            regex().map(Ahead::Regex).boxed(),
            name().map(Ahead::Kind).boxed(),
        ];
        let ahead = self.within_item().ignore_then(choice(aheads)).boxed();
        quiet("~")
            .ignore_then(labelled(ahead, "a string, a variable, a regex or a token"))
            .map_with(|ahead, extra| Element::Lookahead { ahead, span: span(extra) })
            .boxed()
    }

    /// A pair, whose left component may have alternatives and regexes.
    fn choice(&self) -> Reads<'a, Element> {
        let regex = lexeme!(Lexeme::Regex(regex) => regex).map(Left::Regex);
        let left = regex.or(expression(&self.part).map(Left::Answer)).boxed();
        let lefts = left.separated_by(quiet("|")).at_least(1).collect::<Vec<_>>();
        (lefts.then(self.value().or_not()).then(self.message()))
            .delimited_by(mark("<"), self.closing.by(">"))
            .map_with(|((mut lefts, right), message), extra| {
                let span = span(extra);
                let right = right.unwrap_or_else(|| any_value(&span));
                match &mut lefts[..] {
                    [Left::Answer(left)] => {
                        Element::Pair(Pair { left: std::mem::take(left), right, message, span })
                    }
                    _ => Element::Choice { lefts, right, message, span },
                }
            })
            .boxed()
    }

    /// An answer that stands as text. Here a parenthesis opens a group, but `(A ? …)` is surely meant
    /// as a query, and is read as one so that it gets the error for that.
    fn text(&self) -> Reads<'a, Element> {
        let is_query = |(meta, mark): &(Part, Span)| {
            matches!(meta.kind, Kind::Operator(..)) && meta.span.end < mark.start
        };
        let operator = name().rewind().ignore_then(self.part.clone());
        let query = quiet("(").ignore_then(operator.then(quiet("?")).filter(is_query));
        let group = quiet("(").rewind().then(not(query.ignored().boxed())).ignored();
        let other = group.or(double_star().ignored()).boxed();
        not(other).ignore_then(self.part.clone()).map(Element::Text).boxed()
    }

    /// Sequences of `element` with `|` between them, up to the next item.
    fn alternatives(&self, element: Reads<'a, Element>) -> Reads<'a, Vec<Vec<Element>>> {
        let sequence = self.within_item().ignore_then(element).repeated().collect().boxed();
        sequence.separated_by(quiet("|")).at_least(1).collect().boxed()
    }

    pub(super) fn element(&self) -> Reads<'a, Element> {
        let element = recursive(|element| {
            let group = (self.alternatives(Parser::boxed(element)))
                .delimited_by(quiet("("), self.closing.by(")"))
                .map_with(|alternatives, extra| Element::Group { alternatives, span: span(extra) });
            let regex = lexeme!(Lexeme::Regex(regex) => regex).map(Element::Regex);
            let items =
                [self.text(), self.choice(), self.lookahead(), group.boxed(), regex.boxed()];
            let star = not(double_star().ignored().boxed()).ignore_then(quiet("*")).boxed();
            let marks = [
                meaning(quiet("?"), 0, Some(1)),
                meaning(star, 0, None),
                meaning(quiet("+"), 1, None),
            ];
            let item = suffixed(suffixed(choice(items).boxed(), count()), choice(marks).boxed());
            let infix = meaning(double_star(), 0, None).or(meaning(quiet("++"), 1, None));
            let separator = self.within_item().ignore_then(item.clone()).boxed();
            repeated(item, infix.then(labelled(separator, "a separator").map(Some)).boxed())
        });
        element.boxed()
    }

    pub(super) fn body(&self) -> Reads<'a, Vec<Element>> {
        (self.alternatives(self.element()))
            .map_with(|mut alternatives, extra| match alternatives.len() {
                1 => alternatives.remove(0),
                _ => vec![Element::Group { alternatives, span: span(extra) }],
            })
            .boxed()
    }

    /// What follows the `=>` of a property.
    pub(super) fn claims(&self) -> Reads<'a, Vec<Element>> {
        self.within_item().ignore_then(self.element()).repeated().at_least(1).collect().boxed()
    }
}
