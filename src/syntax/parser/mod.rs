//! The notation of `.rag` files, with recovery at the next rule or item.
//!
//! Every parser here is boxed. Otherwise each is inlined wherever it is used, and this file takes
//! longer to compile than the engines.

use chumsky::input::{InputRef, MapExtra, MappedInput};
use chumsky::prelude::*;

use super::lexer::Lexeme;
use super::tree::{
    Associativity, Binder, Element, Expectation, Expression, Fragment, Implication, Import, Item,
    Level,
};
use super::tree::{
    Kind, Layout, Message, Name, Pair, Part, Premise, Property, Rule, Show, Subject,
};
use crate::diagnostic::Span;
use crate::limits::Meter;

/// What a file is made of.
pub(super) const ITEM: &str = "a rule, a type or a keyword such as `Start:`";
/// About the bytes that an item comes to take besides those for its lexemes.
const ITEM_BYTES: usize = 500;

pub(super) type Spanned<'a> = (Lexeme<'a>, SimpleSpan);
type Lexemes<'a> = MappedInput<'a, Lexeme<'a>, SimpleSpan, &'a [Spanned<'a>]>;
type Extra<'a> = extra::Err<Rich<'a, Lexeme<'a>>>;
type Reads<'a, T> = Boxed<'a, 'a, Lexemes<'a>, T, Extra<'a>>;

pub(super) fn input<'a>(lexemes: &'a [Spanned<'a>]) -> Lexemes<'a> {
    let end = lexemes.last().map_or(0, |(_, span)| span.end);
    lexemes.split_token_span((end..end).into())
}

fn span<'a>(extra: &mut MapExtra<'a, '_, Lexemes<'a>, Extra<'a>>) -> Span {
    extra.span().into_range()
}

fn exactly<'a>(lexeme: Lexeme<'a>) -> Reads<'a, ()> {
    just(lexeme).ignored().boxed()
}

fn mark<'a>(mark: &'static str) -> Reads<'a, ()> {
    exactly(Lexeme::Mark(mark))
}

fn keyword<'a>(word: &'static str) -> Reads<'a, ()> {
    exactly(Lexeme::Name(word)).then_ignore(mark(":")).boxed()
}

/// One lexeme that `text` finds a text in. No error lists it as expected.
fn lexeme<'a>(text: for<'b> fn(&'b Lexeme<'a>) -> Option<&'b str>) -> Reads<'a, Name> {
    let read = move |lexeme: Lexeme<'a>, extra: &mut MapExtra<'a, '_, _, _>| {
        Some(Name { text: text(&lexeme)?.to_owned(), span: span(extra) })
    };
    chumsky::primitive::select(read).boxed()
}

/// A [`lexeme`] that matches a pattern.
macro_rules! lexeme {
    ($($pattern:pat => $text:expr),+) => {
        lexeme(|lexeme| match lexeme { $($pattern => Some($text),)+ _ => None })
    };
}

// After the macro, which it uses.
mod body;

fn labelled<'a, T: 'a>(parser: Reads<'a, T>, label: &'static str) -> Reads<'a, T> {
    parser.labelled(label).boxed()
}

/// Holds where `parser` does not, and reads nothing.
fn not<'a>(parser: Reads<'a, ()>) -> Reads<'a, ()> {
    parser.not().boxed()
}

fn name<'a>() -> Reads<'a, Name> {
    labelled(lexeme!(Lexeme::Name(name) => name), "a name")
}

fn variable<'a>() -> Reads<'a, Name> {
    lexeme!(Lexeme::Variable(name) => name)
}

fn string<'a>() -> Reads<'a, Name> {
    labelled(lexeme!(Lexeme::String(text) => text, Lexeme::Mark("#") => ""), "a string")
}

fn token<'a>() -> Reads<'a, Name> {
    lexeme!(Lexeme::Token(text) => text)
}

fn regex<'a>() -> Reads<'a, Name> {
    labelled(lexeme!(Lexeme::Regex(regex) => regex), "a regex such as /[a-z]+/")
}

fn rule_name<'a>() -> Reads<'a, Name> {
    lexeme!(Lexeme::RuleName(name) => name)
}

/// A mark that no error lists as expected. It gives the mark's span.
fn quiet<'a>(mark: &'static str) -> Reads<'a, Span> {
    let read = move |lexeme: Lexeme<'a>, extra: &mut MapExtra<'a, '_, _, _>| {
        (lexeme == Lexeme::Mark(mark)).then(|| span(extra))
    };
    chumsky::primitive::select(read).boxed()
}

fn number<'a>() -> Reads<'a, u64> {
    let digits = lexeme!(Lexeme::Number(digits) => digits);
    labelled(digits.map(|digits| digits.text.parse().unwrap_or(u64::MAX)).boxed(), "a number")
}

/// A level or `otherwise`, up to its `;`. Only what follows tells their words from names.
fn ranking<'a>() -> Reads<'a, Premise> {
    let word = lexeme!(Lexeme::Name(word @ ("left" | "right" | "none")) => word);
    let level = word.then(number()).map_with(|(word, number), extra| {
        let associativity = match word.text.as_str() {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            _ => Associativity::None,
        };
        Premise::Level(Level { associativity, number, span: span(extra) })
    });
    let otherwise = lexeme!(Lexeme::Name("otherwise") => "").then_ignore(quiet(";").rewind());
    level.or(otherwise.map(|word| Premise::Otherwise(word.span))).boxed()
}

/// Holds before a [`ranking`]. Elsewhere it fails at once.
fn at_ranking<'a>() -> Reads<'a, ()> {
    not(not(ranking().ignored().boxed()))
}

/// Holds before `Name ::=`. Elsewhere it fails at once, so that the name is what gets the blame.
fn at_token_kind<'a>() -> Reads<'a, ()> {
    not(not(name().ignore_then(mark("::=")).boxed()))
}

/// Whether a bracket or a premise has to be closed. In an item that is known to be broken, none does.
#[derive(Clone, Copy)]
enum Closing {
    Required,
    Optional,
}

impl Closing {
    fn by<'a>(self, closer: &'static str) -> Reads<'a, ()> {
        match self {
            Self::Required => mark(closer),
            Self::Optional => mark(closer).or_not().ignored().boxed(),
        }
    }
}

fn expression<'a>(part: &Reads<'a, Part>) -> Reads<'a, Expression> {
    // Most of a file's parse would otherwise go on trying each kind of part on each closing mark.
    let goes_on = |next: &&Lexeme| !matches!(next, Lexeme::Mark("," | ">" | "]" | ")" | "?" | ";"));
    any_ref().filter(goes_on).rewind().ignore_then(part.clone()).repeated().collect().boxed()
}

fn query<'a>(part: &Reads<'a, Part>, closing: Closing) -> Reads<'a, Kind> {
    (expression(part).then_ignore(closing.by("?")).then(expression(part)))
        .delimited_by(mark("("), closing.by(")"))
        .map(|(meta, input)| Kind::Query(meta, input))
        .boxed()
}

fn placed<'a>(kind: Reads<'a, Kind>) -> Reads<'a, Part> {
    kind.map_with(|kind, extra| Part { kind, span: span(extra) }).boxed()
}

fn part<'a>(closing: Closing) -> Reads<'a, Part> {
    let part = recursive(|part| {
        let part = Parser::boxed(part);
        let arguments = (expression(&part).separated_by(mark(",")).collect())
            .delimited_by(mark("["), closing.by("]"));
        let operator = (name().then(arguments.or(not(mark("[")).map(|()| Vec::new()))))
            .map(|(name, arguments)| Kind::Operator(name, arguments));
        let kinds = [
            variable().map(|name| Kind::Variable(name.text)).boxed(),
            operator.boxed(),
            string().map(|string| Kind::Terminals(string.text)).boxed(),
            token().map(|token| Kind::Token(token.text)).boxed(),
            lexeme!(Lexeme::Mark("*") => "").map(|_| Kind::Wildcard).boxed(),
            query(&part, closing),
        ];
        placed(choice(kinds).boxed())
    });
    part.boxed()
}

/// The right component of the pair at `span`, which lacks one.
fn any_value(span: &Span) -> Expression {
    vec![Part { kind: Kind::Wildcard, span: span.end..span.end }]
}

/// The parsers that nest, built once and shared.
struct Notation<'a> {
    part: Reads<'a, Part>,
    closing: Closing,
}

impl<'a> Notation<'a> {
    fn new(closing: Closing) -> Self {
        Self { part: part(closing), closing }
    }

    /// A pair whose comma and right component are what `value` reads.
    fn pair_with(&self, value: Reads<'a, Option<Expression>>) -> Reads<'a, Pair> {
        (expression(&self.part).then(value).delimited_by(mark("<"), self.closing.by(">")))
            .map_with(|(left, right), extra| {
                let span = span(extra);
                Pair { left, right: right.unwrap_or_else(|| any_value(&span)), message: None, span }
            })
            .boxed()
    }

    fn value(&self) -> Reads<'a, Expression> {
        mark(",").ignore_then(expression(&self.part)).boxed()
    }

    /// What follows the `!` of a pair or a condition, if it has one.
    fn message(&self) -> Reads<'a, Option<Box<Message>>> {
        let text = self.part.clone().repeated().at_least(1).collect().boxed();
        let subject = quiet("@").ignore_then(variable()).or_not();
        let message = (quiet("!").ignore_then(labelled(text, "a message")).then(subject))
            .map(|(text, subject)| Box::new(Message { text, subject }));
        message.or_not().boxed()
    }

    fn head(&self) -> Reads<'a, Pair> {
        self.pair_with(self.value().map(Some).boxed())
    }

    fn pair(&self) -> Reads<'a, Pair> {
        self.pair_with(self.value().or_not().boxed())
    }

    /// The first lexemes of a rule or other item, which end the item before it.
    fn boundary(&self) -> Reads<'a, ()> {
        let starts = [
            name().ignore_then(mark(":")).boxed(),
            variable().ignore_then(choice([":", "!=", "::="].map(mark))).boxed(),
            self.pair().ignore_then(mark("->")).boxed(),
            rule_name().ignored().boxed(),
            at_token_kind(),
            at_ranking(),
            end().boxed(),
        ];
        choice(starts).boxed()
    }

    /// Holds before anything but a [`Self::boundary`], and reads nothing.
    fn within_item(&self) -> Reads<'a, ()> {
        // Most of a body is plainly none, which spares parsing each pair twice.
        let may_be_one = custom(|input: &mut InputRef<'a, '_, Lexemes<'a>, Extra<'a>>| {
            let start = input.save();
            let is_plain = match input.next_ref() {
                Some(Lexeme::String(_) | Lexeme::Token(_)) => true,
                Some(Lexeme::Mark("<")) => {
                    let is_end = |it: &&Lexeme| matches!(it, Lexeme::Mark("<" | ">" | "->"));
                    let end = std::iter::from_fn(|| input.next_ref()).find(is_end);
                    end == Some(&Lexeme::Mark(">")) && input.next_ref() != Some(&Lexeme::Mark("->"))
                }
                _ => false,
            };
            let span = input.span_since(start.cursor());
            input.rewind(start);
            if is_plain { Err(Rich::custom(span, "")) } else { Ok(()) }
        });
        not(may_be_one.ignore_then(self.boundary()).boxed())
    }

    fn premise(&self) -> Reads<'a, Premise> {
        let type_name = labelled(variable(), "a type such as &LETTER");
        let typed = (variable().then_ignore(mark(":")).then(type_name))
            .map(|(variable, type_name)| Premise::Typed { variable, type_name });
        let differs = (variable().then_ignore(mark("!=")).then(expression(&self.part)))
            .map_with(|condition, extra| (condition, span(extra)))
            .then(self.message())
            .map(|(((variable, other), span), message)| Premise::Differs {
                variable,
                other,
                message,
                span,
            });
        (typed.or(differs).or(at_ranking().ignore_then(ranking())))
            .then_ignore(self.closing.by(";"))
            .boxed()
    }

    /// Parts, up to the next item.
    fn answer(&self) -> Reads<'a, Expression> {
        let parts = self.within_item().ignore_then(self.part.clone()).repeated().at_least(1);
        labelled(parts.collect().boxed(), "an answer")
    }

    fn rule(&self) -> Reads<'a, Item> {
        let body = mark("{").then(mark("}")).map(|_| None).or(self.body().map(Some));
        (rule_name().or_not().then(self.premise().repeated().collect()))
            .then(self.head().then_ignore(mark("->")))
            .then(body)
            .map(|(((name, premises), head), body)| Item::Rule(Rule { name, premises, head, body }))
            .boxed()
    }

    fn test(&self) -> Reads<'a, Item> {
        let input = (string().repeated().at_least(1).collect()).map(|strings: Vec<Name>| {
            Subject::Input(strings.into_iter().map(|string| string.text).collect())
        });
        let query = placed(query(&self.part, self.closing)).map(Subject::Query);
        let subject = labelled(input.or(query).boxed(), "a string or a query");
        let values = self.answer().separated_by(mark("|")).at_least(1).collect();
        let accepts = (mark("=>").ignore_then(values).or_not())
            .map(|values| Expectation::Accept(values.unwrap_or_default()));
        (keyword("Accept").ignore_then(subject.clone()).then(accepts))
            .or(keyword("Reject")
                .ignore_then(subject)
                .map(|subject| (subject, Expectation::Reject)))
            .map(|(subject, expectation)| Item::Test { subject, expectation })
            .boxed()
    }

    fn property(&self) -> Reads<'a, Item> {
        let hypothesis = self.within_item().ignore_then(self.element()).boxed();
        // Types and conditions before a head belong to the next rule.
        let premises =
            self.premise().repeated().at_least(1).collect().then_ignore(self.within_item());
        let given = (premises.map(|premises: Vec<Premise>| (premises, None)))
            .or(hypothesis.map(|element| (Vec::new(), Some(element))))
            .boxed();
        let subject = mark("<").rewind().ignore_then(self.element()).map(Some);
        let first = self.premise().repeated().collect().then(subject);
        let given = (first.then(given.repeated().collect::<Vec<_>>()))
            .map(|(first, others)| [vec![first], others].concat())
            .boxed();
        let claim = mark("=>").ignore_then(labelled(self.claims(), "a pair")).boxed();
        let implication = |claim: Reads<'a, Vec<Element>>| {
            (given.clone().then(claim)).map(|(given, body)| {
                let (premises, hypotheses): (Vec<_>, Vec<_>) = given.into_iter().unzip();
                Implication {
                    premises: premises.concat(),
                    hypotheses: hypotheses.into_iter().flatten().collect(),
                    body,
                }
            })
        };
        let optional = claim.clone().or(not(mark("=>")).map(|()| Vec::new())).boxed();
        let properties = [
            keyword("Always").ignore_then(implication(claim)).map(Property::Always).boxed(),
            keyword("Never").ignore_then(implication(optional)).map(Property::Never).boxed(),
            keyword("Unique").ignore_then(self.answer()).map(Property::Unique).boxed(),
        ];
        let name =
            rule_name().then_ignore(not(not(name().ignore_then(mark(":")).boxed()))).or_not();
        name.then(choice(properties)).map(|(name, property)| Item::Property(name, property)).boxed()
    }

    fn binder(&self) -> Reads<'a, Item> {
        let part = labelled(self.within_item().ignore_then(self.part.clone()).boxed(), "a pattern");
        let body = labelled(self.within_item().ignore_then(variable()).boxed(), "a variable");
        let scope = body.separated_by(quiet(",").or_not()).at_least(1).collect();
        (keyword("Binder").ignore_then(part.clone()).then_ignore(mark("=>")).then(part))
            .then(exactly(Lexeme::Name("in")).ignore_then(scope))
            .map(|((pattern, variable), scope)| Item::Binder(Binder { pattern, variable, scope }))
            .boxed()
    }

    fn show(&self) -> Reads<'a, Item> {
        let template = mark("=>").ignore_then(self.answer()).boxed();
        let judgment = (self.pair().then(template.clone())).map(|(pair, template)| Show {
            subject: pair.left,
            value: Some(pair.right),
            template: Some(template),
        });
        let term = (self.answer().then(template.or_not())).map(|(subject, template)| Show {
            subject,
            value: None,
            template,
        });
        keyword("Show").ignore_then(judgment.or(term)).map(Item::Show).boxed()
    }

    fn item(&self) -> Reads<'a, Item> {
        let import = name().map(Import::Library).or(string().map(Import::Path));
        let layout = regex().map(Layout::Regex).or(self.answer().map(Layout::Answer));
        let defined = |name: Reads<'a, Name>| name.then_ignore(mark("::=")).then(regex()).boxed();
        let items = [
            keyword("Name").ignore_then(name()).map(Item::Name).boxed(),
            keyword("Start").ignore_then(self.answer()).map(Item::Start).boxed(),
            keyword("Import").ignore_then(import).map(Item::Import).boxed(),
            keyword("Extend").ignore_then(string()).map(Import::Base).map(Item::Import).boxed(),
            keyword("Layout").ignore_then(layout).map(Item::Layout).boxed(),
            (keyword("Describe").ignore_then(name()).then(string()))
                .map(|(name, text)| Item::Description { name, text })
                .boxed(),
            self.test(),
            self.property(),
            self.binder(),
            self.show(),
            defined(variable()).map(|(name, regex)| Item::Type { name, regex }).boxed(),
            (at_token_kind().ignore_then(defined(name())))
                .map(|(name, regex)| Item::TokenKind { name, regex })
                .boxed(),
            self.rule(),
        ];
        labelled(choice(items).boxed(), ITEM)
    }

    /// Passes over a broken item of `text`.
    fn skip(&self, text: &'a str) -> Reads<'a, ()> {
        // A rule whose head is broken is no boundary, but one that starts its line is a fair guess.
        let unindented = move |opening: &Name| text[..opening.span.start].ends_with(['\n', '\r']);
        let guess = lexeme!(Lexeme::Mark("<") => "").filter(unindented).ignored();
        let restart = self.boundary().or(guess).boxed();
        let one = any().ignored().boxed();
        let until = |end: Reads<'a, ()>| not(end).then(one.clone()).repeated().boxed();
        // Each of these is a boundary itself, and so is the head after them.
        let begun = variable().ignored().or(at_ranking().ignore_then(one.clone()));
        let premise = begun.then(until(mark(";").or(restart.clone()).boxed())).then(mark(";"));
        let opening = rule_name().ignored().or(premise.ignored()).repeated().at_least(1);
        let first = opening.then_ignore(one.clone().or_not()).or(one.clone());
        first.then_ignore(until(restart)).boxed()
    }
}

/// The items of `text`. A broken one is left empty. It fails once `meter` has run out.
pub(super) fn file<'a>(text: &'a str, meter: &'a Meter) -> Reads<'a, Vec<(Item, Span)>> {
    let notation = Notation::new(Closing::Required);
    let broken = notation.skip(text).map(|()| Item::Broken(Vec::new()));
    (notation.item().then_ignore(notation.boundary().rewind()))
        .recover_with(via_parser(broken))
        .map_with(|item, extra| (item, span(extra)))
        .filter(|_| meter.admit(ITEM_BYTES))
        .repeated()
        .collect()
        .boxed()
}

pub(super) fn lone_expression<'a>() -> Reads<'a, Expression> {
    expression(&part(Closing::Required))
}

/// What can be made out in any lexemes at all.
pub(super) fn fragments<'a>() -> Reads<'a, Vec<Fragment>> {
    let notation = Notation::new(Closing::Optional);
    let pieces = [
        name().then(mark(":")).map(|_keyword| None).boxed(),
        notation.premise().map(|premise| Some(Fragment::Premise(premise))).boxed(),
        notation.element().map(|element| Some(Fragment::Element(element))).boxed(),
        any().map(|_| None).boxed(),
    ];
    let pieces = choice(pieces).repeated().collect();
    pieces.map(|pieces: Vec<Option<Fragment>>| pieces.into_iter().flatten().collect()).boxed()
}
