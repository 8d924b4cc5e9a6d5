//! The notation of `.rag` files, with recovery at the next rule or item.

use chumsky::error::{RichPattern, RichReason};
use chumsky::input::MappedInput;
use chumsky::prelude::*;

use super::Mistake;
use super::advice::{self, KEYWORDS};
use super::lexer::{Lexeme, Lexer};
use super::tree::{Element, Expectation, Expression, Import, Item, Kind, Name, Pair, Part};
use super::tree::{Premise, Rule};
use crate::diagnostic::{MAX_ERRORS, Span};

/// How deep brackets may nest. Everything that walks a rule recurses on its nesting.
const MAX_NESTING: usize = 256;
/// The most lexemes in one rule or item. Compiling a rule is quadratic in its length.
const MAX_ITEM: usize = 20_000;
/// What a file is made of.
const ITEM: &str = "a rule, a type or a keyword such as `Start:`";

type Spanned<'a> = (Lexeme<'a>, SimpleSpan);
type Lexemes<'a> = MappedInput<'a, Lexeme<'a>, SimpleSpan, &'a [Spanned<'a>]>;
type Extra<'a> = extra::Err<Rich<'a, Lexeme<'a>>>;

/// The items of a file that could be read, and what is wrong with the others.
pub(crate) fn parse(text: &str) -> (Vec<(Item, Span)>, Vec<Mistake>) {
    let (lexemes, mut mistakes) = lex(text);
    let (items, errors) = file(text).parse(input(&lexemes)).into_output_errors();
    let explained = errors.iter().filter_map(|error| explain(error, text, &lexemes));
    mistakes.extend(explained.take(MAX_ERRORS));
    // What follows a mistake on its line is mostly more of the same.
    mistakes.sort_by_key(|mistake| mistake.span.start);
    mistakes.dedup_by(|next, first| !has_line_end(&text[first.span.start..next.span.start]));
    (items.unwrap_or_default(), mistakes)
}

/// One expression that is all of `text`.
pub(crate) fn parse_expression(text: &str) -> Result<Expression, Vec<Mistake>> {
    let (lexemes, mut mistakes) = lex(text);
    let whole = part().repeated().collect().then_ignore(end());
    let (expression, errors) = whole.parse(input(&lexemes)).into_output_errors();
    mistakes.extend(errors.iter().filter_map(|error| explain(error, text, &lexemes)));
    expression.filter(|_| mistakes.is_empty()).ok_or(mistakes)
}

fn input<'a>(lexemes: &'a [Spanned<'a>]) -> Lexemes<'a> {
    let end = lexemes.last().map_or(0, |(_, span)| span.end);
    lexemes.split_token_span((end..end).into())
}

/// The lexemes up to the end of `text`, or up to where it passes a limit.
fn lex(text: &str) -> (Vec<Spanned<'_>>, Vec<Mistake>) {
    let (mut lexemes, mut mistakes) = (Vec::new(), Vec::new());
    let (mut depth, mut length) = (0usize, 0);
    for next in Lexer::new(text) {
        let (lexeme, span) = next.unwrap_or_else(|mistake| {
            let span = mistake.span.clone();
            mistakes.push(mistake);
            (Lexeme::Invalid, span)
        });
        length += 1;
        match lexeme {
            Lexeme::Mark("[" | "(") => depth += 1,
            Lexeme::Mark("]" | ")") => depth = depth.saturating_sub(1),
            Lexeme::Mark("->") => (depth, length) = (0, 0),
            Lexeme::Mark("::=" | "=>" | "|") => length = 0,
            Lexeme::Name("Accept" | "Reject") if text[span.end..].starts_with(':') => length = 0,
            _ => {}
        }
        let excess = if depth > MAX_NESTING {
            Some(format!("brackets nest deeper than the limit of {MAX_NESTING}"))
        } else {
            (length > MAX_ITEM)
                .then(|| format!("this is longer than the limit of {MAX_ITEM} symbols"))
        };
        if excess.is_some() || mistakes.len() >= MAX_ERRORS {
            mistakes.extend(excess.map(|message| Mistake::new(span, message)));
            return (Vec::new(), mistakes);
        }
        lexemes.push((lexeme, span.into()));
    }
    (lexemes, mistakes)
}

fn has_line_end(text: &str) -> bool {
    text.contains(['\n', '\r'])
}

fn explain(error: &Rich<'_, Lexeme<'_>>, text: &str, lexemes: &[Spanned]) -> Option<Mistake> {
    if let RichReason::Custom(message) = error.reason() {
        return Some(Mistake::new(error.span().into_range(), message));
    }
    let mut expected = expectations(error);
    let mut at = lexemes.partition_point(|(_, span)| span.start < error.span().start);
    let previous = at.checked_sub(1).map(|previous| &lexemes[previous]);
    // These are only wanted by the look ahead for the next item.
    if expected == ["`<`", "a name"] {
        expected.clear();
    } else if expected == ["`:`"]
        && matches!(previous, Some((Lexeme::Name(name), _)) if !KEYWORDS.contains(name))
    {
        (at, expected) = (at - 1, Vec::new());
    }
    let starts_line =
        |at: usize| at == 0 || has_line_end(&text[lexemes[at - 1].1.end..lexemes[at].1.start]);
    let (span, found, is_past_line) = match (lexemes.get(at), previous) {
        (Some((Lexeme::Invalid, _)), _) => return None,
        // What is missing belongs at the end of the line above.
        (Some((Lexeme::Mark("<") | Lexeme::Name(_) | Lexeme::Variable(_), _)), Some((_, last)))
            if starts_line(at) && !expected.is_empty() && expected != [ITEM] =>
        {
            (last.end..last.end, "the end of the line".to_owned(), true)
        }
        (Some((lexeme, span)), _) => (span.into_range(), lexeme.to_string(), false),
        (None, _) => (error.span().into_range(), "the end".to_owned(), true),
    };
    let message = match expected.as_slice() {
        [only] => format!("expected {only}, found {found}"),
        [first, second] => format!("expected {first} or {second}, found {found}"),
        _ => format!("did not expect {found} here"),
    };
    let first = (0..at + usize::from(!is_past_line)).rfind(|&at| starts_line(at)).unwrap_or(0);
    let before: Vec<_> = lexemes[first..at].iter().map(|(lexeme, _)| lexeme).collect();
    let from = lexemes[at..].iter().take(if is_past_line { 0 } else { 3 });
    let from: Vec<_> = from.map(|(lexeme, _)| lexeme).collect();
    Some(Mistake { span, message, help: advice::on_lexeme(&before, &from, &expected) })
}

fn expectations(error: &Rich<'_, Lexeme<'_>>) -> Vec<String> {
    let mut expected: Vec<String> = (error.expected())
        .filter_map(|pattern| match pattern {
            RichPattern::Token(lexeme) => Some(lexeme.to_string()),
            RichPattern::Label(label) => Some(label.to_string()),
            _ => None,
        })
        .collect();
    // Where something must close, what might also go on is noise.
    let closers = ["`,`", "`>`", "`]`", "`)`", "`?`", "`;`", "`->`"];
    if expected.iter().any(|name| closers.contains(&name.as_str())) {
        expected.retain(|name| closers.contains(&name.as_str()));
    }
    expected.sort();
    expected.dedup();
    if expected.len() > 2 { Vec::new() } else { expected }
}

fn mark<'a>(mark: &'static str) -> impl Parser<'a, Lexemes<'a>, (), Extra<'a>> + Clone {
    just(Lexeme::Mark(mark)).ignored()
}

fn name<'a>() -> impl Parser<'a, Lexemes<'a>, String, Extra<'a>> + Clone {
    select! { Lexeme::Name(name) => name.to_owned() }.labelled("a name")
}

fn variable<'a>() -> impl Parser<'a, Lexemes<'a>, Name, Extra<'a>> + Clone {
    (select! { Lexeme::Variable(name) => name.to_owned() })
        .map_with(|text, extra| Name { text, span: SimpleSpan::into_range(extra.span()) })
}

fn string<'a>() -> impl Parser<'a, Lexemes<'a>, String, Extra<'a>> + Clone {
    select! { Lexeme::String(text) => text, Lexeme::Mark("#") => String::new() }
        .labelled("a string")
}

fn part<'a>() -> impl Parser<'a, Lexemes<'a>, Part, Extra<'a>> + Clone {
    recursive(|part| {
        let expression = part.repeated().collect::<Expression>();
        let arguments = (expression.clone().separated_by(mark(",")).collect())
            .delimited_by(mark("["), mark("]"));
        let operator = (name().then(arguments.or(mark("[").not().to(Vec::new()))))
            .map(|(name, arguments)| Kind::Operator(name, arguments));
        let query = (expression.clone().then_ignore(mark("?")).then(expression))
            .delimited_by(mark("("), mark(")"))
            .map(|(meta, input)| Kind::Query(meta, input));
        let variable = variable().map(|name| Kind::Variable(name.text));
        choice((string().map(Kind::Terminals), variable, operator, query))
            .map_with(|kind, extra| Part { kind, span: SimpleSpan::into_range(extra.span()) })
    })
    .boxed()
}

fn pair<'a>() -> impl Parser<'a, Lexemes<'a>, Pair, Extra<'a>> + Clone {
    let expression = part().repeated().collect::<Expression>();
    (expression.clone().then_ignore(mark(",")).then(expression))
        .delimited_by(mark("<"), mark(">"))
        .map_with(|(left, right), extra| Pair {
            left,
            right,
            span: SimpleSpan::into_range(extra.span()),
        })
        .boxed()
}

/// The first lexemes of a rule or other item, which end the item before it.
fn boundary<'a>() -> impl Parser<'a, Lexemes<'a>, (), Extra<'a>> + Clone {
    choice((
        name().ignore_then(mark(":")),
        variable().ignore_then(choice((mark(":"), mark("!="), mark("::=")))),
        pair().ignore_then(mark("->")),
        end(),
    ))
    .boxed()
}

fn rule<'a>() -> impl Parser<'a, Lexemes<'a>, Rule, Extra<'a>> + Clone {
    let type_name = variable().labelled("a type such as &LETTER");
    let typed = (variable().then_ignore(mark(":")).then(type_name))
        .map(|(variable, type_name)| Premise::Typed { variable, type_name });
    let differs = (variable().then_ignore(mark("!=")).then(part().repeated().collect())).map_with(
        |(variable, other), extra| Premise::Differs {
            variable,
            other,
            span: SimpleSpan::into_range(extra.span()),
        },
    );
    let element =
        boundary().not().ignore_then(part().map(Element::Text).or(pair().map(Element::Pair)));
    let body = mark("{").then(mark("}")).to(None).or(element.repeated().collect().map(Some));
    (typed.or(differs).then_ignore(mark(";")).repeated().collect())
        .then(pair())
        .then_ignore(mark("->"))
        .then(body)
        .map(|((premises, head), body)| Rule { premises, head, body })
        .boxed()
}

fn item<'a>() -> impl Parser<'a, Lexemes<'a>, Item, Extra<'a>> + Clone {
    let keyword = |word| just(Lexeme::Name(word)).then(mark(":"));
    let answer = boundary().not().ignore_then(part()).repeated().at_least(1);
    let answer = answer.collect::<Expression>().labelled("an answer");
    let text = string().repeated().at_least(1).collect().map(|parts: Vec<String>| parts.concat());
    let values =
        mark("=>").ignore_then(answer.clone().separated_by(mark("|")).at_least(1).collect());
    let regex = (select! { Lexeme::Regex(regex) => regex.to_owned() })
        .map_with(|text, extra| Name { text, span: SimpleSpan::into_range(extra.span()) })
        .labelled("a regex such as /[a-z]+/");
    let import = name().map(Import::Library).or(string().map(Import::Path));
    choice((
        keyword("Name").ignore_then(name()).map(Item::Name),
        keyword("Start").ignore_then(answer).map(Item::Start),
        keyword("Import").ignore_then(import).map(Item::Import),
        keyword("Accept").ignore_then(text.clone()).then(values.or_not()).map(|(input, values)| {
            Item::Test { input, expectation: Expectation::Accept(values.unwrap_or_default()) }
        }),
        (keyword("Reject").ignore_then(text))
            .map(|input| Item::Test { input, expectation: Expectation::Reject }),
        (variable().then_ignore(mark("::=")).then(regex))
            .map(|(name, regex)| Item::Type { name, regex }),
        rule().map(Item::Rule),
    ))
    .labelled(ITEM)
    .boxed()
}

fn file<'a>(text: &'a str) -> impl Parser<'a, Lexemes<'a>, Vec<(Item, Span)>, Extra<'a>> {
    // A rule whose head is broken is no boundary, but one that starts its line is a fair guess.
    let line_start = any().try_map(move |_, span: SimpleSpan| {
        let starts_line = text[..span.start].ends_with(['\n', '\r']);
        if starts_line { Ok(()) } else { Err(Rich::custom(span, "")) }
    });
    let restart = boundary().or(mark("<").and_is(line_start));
    let premise = variable().then(any().and_is(mark(";").or(restart.clone()).not()).repeated());
    let skip = (premise.then(mark(";")).repeated().at_least(1).then(any().or_not()).ignored())
        .or(any().ignored())
        .then(any().and_is(restart.not()).repeated());
    let skipped = skip.map_with(|_, extra| (None, SimpleSpan::into_range(extra.span())));
    (item().map_with(|item, extra| (Some(item), SimpleSpan::into_range(extra.span()))))
        .then_ignore(boundary().rewind())
        .recover_with(via_parser(skipped))
        .repeated()
        .collect()
        .map(move |items| whole_items(text, items))
}

/// The items that were read, less any rule whose types or conditions were skipped: without them it
/// would seem to have errors of its own.
fn whole_items(text: &str, items: Vec<(Option<Item>, Span)>) -> Vec<(Item, Span)> {
    let (mut whole, mut lacks_premises) = (Vec::new(), false);
    for (item, span) in items {
        let written = &text[span.clone()];
        let is_premise =
            item.is_none() && written.starts_with('&') && !written.contains(['>', '→', '/']);
        let is_partial = lacks_premises && matches!(item, Some(Item::Rule(_)));
        whole.extend(item.filter(|_| !is_partial).map(|item| (item, span)));
        lacks_premises = is_premise;
    }
    whole
}
