//! Resolves the items of a body.

use super::{Resolver, Surroundings};
use crate::diagnostic::{Span, nearest};
use crate::grammar::expand::{Count, Group, Item};
use crate::grammar::rule::{Ahead, Element, Part};
use crate::syntax::tree::{self, Left, Name, Repetition};

const AHEAD: &str =
    "`~` takes a string, a variable, a /regex/ or a token; a pair cannot be negated";

/// The largest count that may be written. So many rounds can be run even if they read nothing.
const MAX_COUNT: u64 = 100_000;

impl Resolver<'_> {
    /// It recurses as deep as groups nest, which the parser limits.
    pub(super) fn items(
        &mut self,
        written: &[tree::Element],
        around: &mut Surroundings,
    ) -> Vec<Item> {
        written.iter().filter_map(|element| self.item(element, around)).collect()
    }

    /// `None` for `#`, or if an error was reported about it.
    fn item(&mut self, written: &tree::Element, around: &mut Surroundings) -> Option<Item> {
        let span = written.span().clone();
        Some(match written {
            tree::Element::Text(part) => Item::Element(self.text(part)?),
            tree::Element::Pair(tree::Pair { left, right, message, .. }) => {
                let left = self.left(left);
                self.pair(left, (right, message), span)
            }
            tree::Element::Lookahead { ahead, .. } => {
                let ahead = self.ahead(ahead, &span, around);
                self.is_broken |= ahead.is_none();
                Item::Lookahead(ahead?, span)
            }
            tree::Element::Regex(regex) => Item::Element(Element::Text(self.member(regex, around))),
            tree::Element::Choice { lefts, right, message, .. } => {
                let pair = |left: &Left| {
                    let left = match left {
                        Left::Answer(left) => self.left(left),
                        Left::Regex(regex) => vec![self.member(regex, around)],
                    };
                    self.pair(left, (right, message), span.clone())
                };
                let mut pairs = Vec::from_iter(lefts.iter().map(pair));
                match pairs.len() {
                    1 => pairs.pop()?,
                    _ => Item::Group(Group::once(
                        pairs.into_iter().map(|it| vec![it]).collect(),
                        span,
                    )),
                }
            }
            tree::Element::Group { alternatives, .. } => {
                let alternatives = alternatives.iter().map(|it| self.items(it, around));
                Item::Group(Group::once(alternatives.collect(), span))
            }
            tree::Element::Repetition(repetition) => {
                Item::Group(self.repetition(repetition, around))
            }
        })
    }

    fn repetition(&mut self, written: &Repetition, around: &mut Surroundings) -> Group {
        let alternatives = match self.item(&written.item, around) {
            Some(Item::Group(group)) if group.is_once() => group.alternatives,
            item => vec![Vec::from_iter(item)],
        };
        let count = match &written.count {
            tree::Count::Variable(Name { text, span }) => {
                Count::Variable(self.variable(text, span), span.clone())
            }
            &tree::Count::Between(least, most) => {
                if most.unwrap_or(least).max(least) > MAX_COUNT {
                    let message = format!("this count is larger than the limit of {MAX_COUNT}");
                    let help = "leave the upper bound out, or count by a variable, as in 'a'{&n}";
                    self.error(&written.mark, message, help);
                } else if let Some(most) = most.filter(|&most| most < least) {
                    let message = format!("no count is at least {least} and at most {most}");
                    let help = format!("the smaller number comes first, as in {{{most},{least}}}");
                    self.error(&written.mark, message, &help);
                }
                Count::Between(least, most)
            }
        };
        let separator = self.items(written.separator.as_slice(), around);
        Group { alternatives, count, separator, span: written.span.clone() }
    }

    /// A variable of its own, whose type is `regex`.
    fn member(&mut self, regex: &Name, around: &mut Surroundings) -> Part {
        let of = around.scopes.inline(regex, self.source, self.errors);
        self.is_broken |= of.is_none();
        let (variable, kind) = (self.variables.len(), self.anonymous(&regex.span));
        self.variables[variable].types.extend(of);
        Part { kind, span: regex.span.clone() }
    }

    fn left(&mut self, written: &[tree::Part]) -> Vec<Part> {
        self.refuse_wildcards(written, "a pair's left component");
        self.expression(written)
    }

    fn pair(
        &mut self,
        left: Vec<Part>,
        (right, message): (&[tree::Part], &Option<Box<tree::Message>>),
        span: Span,
    ) -> Item {
        let right = self.pattern(right, "a pair's right component");
        Item::Element(Element::Pair {
            left,
            right,
            message: self.message(message.as_deref()),
            span,
        })
    }

    /// A fixed token that stands bare is short for its pair.
    fn text(&mut self, written: &tree::Part) -> Option<Element> {
        let (text, place) = (std::slice::from_ref(written), "a body's text");
        self.refuse_wildcards(text, place);
        let part = self.pattern(text, place).pop()?;
        let (tree::Kind::Token(_), span) = (&written.kind, written.span.clone()) else {
            return Some(Element::Text(part));
        };
        let nowhere = span.end..span.end;
        let right = vec![Part { kind: self.anonymous(&nowhere), span: nowhere }];
        Some(Element::pair(vec![part], right, &span))
    }

    /// `None` if an error was reported about it.
    fn ahead(
        &mut self,
        written: &tree::Ahead,
        span: &Span,
        around: &mut Surroundings,
    ) -> Option<Ahead> {
        let mut text = |kind, span: &Span| {
            Some(Ahead::Text(self.expression(&[tree::Part { kind, span: span.clone() }])))
        };
        match written {
            tree::Ahead::Terminals(terminals) => {
                text(tree::Kind::Terminals(terminals.clone()), span)
            }
            tree::Ahead::Variable(name) => {
                text(tree::Kind::Variable(name.text.clone()), &name.span)
            }
            tree::Ahead::Regex(regex) => {
                around.scopes.inline(regex, self.source, self.errors).map(Ahead::Type)
            }
            tree::Ahead::Token(text) if text.is_empty() => {
                let help = "to rule out layout here, look ahead at what it starts with";
                self.error(span, "the lexer never reads the empty token".to_owned(), help);
                None
            }
            tree::Ahead::Token(text) => Some(Ahead::Token(self.token(text))),
            tree::Ahead::Kind(name) => {
                let operator = self.operators.intern(&name.text, 0);
                let is_kind = around.declarations.kinds.contains_key(&operator);
                if !is_kind && !around.scopes.has_gaps {
                    let kinds = around.declarations.kinds.keys().map(|&it| self.operators.name(it));
                    let help = match nearest(&name.text, kinds) {
                        Some(near) => format!("did you mean {near}?"),
                        None => AHEAD.to_owned(),
                    };
                    self.error(&name.span, format!("{} is not a kind of token", name.text), &help);
                }
                is_kind.then_some(Ahead::Token(operator))
            }
        }
    }
}
