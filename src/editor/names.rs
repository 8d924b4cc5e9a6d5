//! Every name in a file, with what it stands for. Broken items have names too.

use crate::diagnostic::Span;
use crate::sorting::Order;
use crate::syntax::tree::{
    Ahead, Binder, Element, Expectation, Fragment, Implication, Import, Item, Kind, Show,
};
use crate::syntax::tree::{
    Count, Layout, Left, Message, Name, Pair, Part, Premise, Property, Subject,
};
use crate::syntax::{is_token_name, mark, token_name};

/// What a name stands for, as far as its own file can tell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// A token is one too. A fixed token's name has its backquotes.
    Operator {
        name: String,
        arity: usize,
    },
    Type(String),
    /// It means one thing throughout its item, and nothing outside.
    Variable {
        name: String,
        item: usize,
    },
    /// The library or the path on an `Import:` line.
    Import {
        item: usize,
    },
}

impl Symbol {
    pub fn name(&self) -> &str {
        match self {
            Self::Operator { name, .. } | Self::Type(name) | Self::Variable { name, .. } => name,
            Self::Import { .. } => "",
        }
    }

    pub fn is_fixed_token(&self) -> bool {
        is_token_name(self.name())
    }

    /// What is written before its name.
    pub fn sigil(&self) -> &'static str {
        if matches!(self, Self::Type(_) | Self::Variable { .. }) { "&" } else { "" }
    }

    /// As a message names it, with its arity showing.
    pub fn outline(&self) -> String {
        match self {
            Self::Operator { name, arity: arity @ 1.. } => {
                format!("{name}[{}]", vec!["_"; *arity].join(", "))
            }
            _ => format!("{}{}", self.sigil(), self.name()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Use,
    /// A variable in a pattern, or one that is given a type.
    Binding,
    /// The operator of a rule, with the span of the whole head.
    Head(Span),
    /// What stands before `::=`.
    Declaration,
}

#[derive(Clone, Debug)]
pub(super) struct Mention {
    pub symbol: Symbol,
    /// With any `&` or quotes, and without any arguments.
    pub span: Span,
    pub role: Role,
    /// The index of its item.
    pub item: usize,
}

impl Mention {
    pub fn defines(&self) -> bool {
        self.role != Role::Use
    }

    /// What a new name would replace.
    pub fn name_span(&self) -> Span {
        self.span.start + self.symbol.sigil().len()..self.span.end
    }
}

/// The names in `items`, in the order of `text`.
pub(super) fn mentions(text: &str, items: &[(Item, Span)]) -> Vec<Mention> {
    let mut walk = Walk { text, item: 0, found: Vec::new() };
    for (index, (item, _)) in items.iter().enumerate() {
        walk.item = index;
        walk.item(item);
    }
    // A description has no arguments to tell its operator's arity by.
    let mut found = walk.found;
    for own in 0..found.len() {
        if let (Item::Description { name, .. }, _) = &items[found[own].item] {
            let is_it = |it: &&Mention| {
                it.symbol.name() == name.text
                    && it.symbol.sigil().is_empty()
                    && it.item != found[own].item
            };
            let others = found.iter().filter(is_it);
            if let Some(other) = others.min_by_key(|it| !it.defines()) {
                found[own].symbol = other.symbol.clone();
            }
        }
    }
    found
}

struct Walk<'a> {
    text: &'a str,
    item: usize,
    found: Vec<Mention>,
}

impl Walk<'_> {
    fn add(&mut self, symbol: Symbol, span: &Span, role: Role) {
        self.found.push(Mention { symbol, span: span.clone(), role, item: self.item });
    }

    fn operator(&mut self, name: &Name, arity: usize, role: Role) {
        self.add(Symbol::Operator { name: name.text.clone(), arity }, &name.span, role);
    }

    fn token(&mut self, text: &str, span: &Span) {
        self.add(Symbol::Operator { name: token_name(text), arity: 0 }, span, Role::Use);
    }

    fn variable(&mut self, name: &str, span: &Span, role: Role) {
        self.add(Symbol::Variable { name: name.to_owned(), item: self.item }, span, role);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Name(_) | Item::Layout(Layout::Regex(_)) => {}
            Item::Start(answer)
            | Item::Layout(Layout::Answer(answer))
            | Item::Property(_, Property::Unique(answer)) => self.parts(answer, &Role::Use),
            Item::Import(Import::Library(name) | Import::Path(name) | Import::Base(name)) => {
                self.add(Symbol::Import { item: self.item }, &name.span, Role::Use);
            }
            Item::Type { name, .. } => {
                self.add(Symbol::Type(name.text.clone()), &name.span, Role::Declaration);
            }
            Item::TokenKind { name, .. } => self.operator(name, 0, Role::Declaration),
            Item::Description { name, .. } => self.operator(name, 0, Role::Use),
            Item::Rule(rule) => {
                rule.premises.iter().for_each(|premise| self.premise(premise));
                self.head(&rule.head);
                rule.body.iter().flatten().for_each(|element| self.element(element));
            }
            Item::Test { subject, expectation } => {
                if let Subject::Query(query) = subject {
                    self.parts(std::slice::from_ref(query), &Role::Use);
                }
                if let Expectation::Accept(values) = expectation {
                    values.iter().for_each(|value| self.parts(value, &Role::Use));
                }
            }
            Item::Property(_, Property::Always(implication) | Property::Never(implication)) => {
                let Implication { premises, hypotheses, body } = implication;
                let start = self.found.len();
                premises.iter().for_each(|premise| self.premise(premise));
                hypotheses.iter().chain(body).for_each(|element| self.element(element));
                self.found[start..].order_by_key(|mention| mention.span.start);
            }
            Item::Binder(Binder { pattern, variable, scope }) => {
                self.parts(std::slice::from_ref(pattern), &Role::Binding);
                self.parts(std::slice::from_ref(variable), &Role::Use);
                scope.iter().for_each(|it| self.variable(&it.text, &it.span, Role::Use));
            }
            Item::Show(Show { subject, value, template }) => {
                [subject].into_iter().chain(value).for_each(|it| self.parts(it, &Role::Binding));
                template.iter().for_each(|template| self.parts(template, &Role::Use));
            }
            Item::Broken(fragments) => fragments.iter().for_each(|piece| self.fragment(piece)),
        }
    }

    /// Only the mark that follows it tells a head from a pair, or a declaration from a use.
    fn fragment(&mut self, fragment: &Fragment) {
        let element = match fragment {
            Fragment::Premise(premise) => return self.premise(premise),
            Fragment::Element(element) => element,
        };
        match (element, mark(&self.text[element.span().end..])) {
            (Element::Pair(head), Some("->")) => self.head(head),
            (Element::Text(Part { kind: Kind::Variable(name), span }), Some("::=")) => {
                self.add(Symbol::Type(name.clone()), span, Role::Declaration);
            }
            (Element::Text(Part { kind: Kind::Operator(name, arguments), .. }), Some("::="))
                if arguments.is_empty() =>
            {
                self.operator(name, 0, Role::Declaration);
            }
            _ => self.element(element),
        }
    }

    fn premise(&mut self, premise: &Premise) {
        match premise {
            Premise::Typed { variable, type_name } => {
                self.variable(&variable.text, &variable.span, Role::Binding);
                self.add(Symbol::Type(type_name.text.clone()), &type_name.span, Role::Use);
            }
            Premise::Differs { variable, other, message, .. } => {
                self.variable(&variable.text, &variable.span, Role::Use);
                self.parts(other, &Role::Use);
                self.message(message.as_deref());
            }
            Premise::Level(_) | Premise::Otherwise(_) => {}
        }
    }

    fn head(&mut self, head: &Pair) {
        if let [Part { kind: Kind::Operator(name, arguments), .. }] = head.left.as_slice() {
            self.operator(name, arguments.len(), Role::Head(head.span.clone()));
            arguments.iter().for_each(|argument| self.parts(argument, &Role::Binding));
        } else {
            self.parts(&head.left, &Role::Binding);
        }
        self.parts(&head.right, &Role::Use);
    }

    fn pair(&mut self, pair: &Pair) {
        self.parts(&pair.left, &Role::Use);
        self.parts(&pair.right, &Role::Binding);
        self.message(pair.message.as_deref());
    }

    fn message(&mut self, message: Option<&Message>) {
        let Some(Message { text, subject }) = message else { return };
        self.parts(text, &Role::Use);
        subject.iter().for_each(|it| self.variable(&it.text, &it.span, Role::Use));
    }

    fn element(&mut self, element: &Element) {
        match element {
            Element::Text(part) => self.parts(std::slice::from_ref(part), &Role::Use),
            Element::Pair(pair) => self.pair(pair),
            Element::Regex(_) => {}
            Element::Choice { lefts, right, message, .. } => {
                for left in lefts {
                    if let Left::Answer(answer) = left {
                        self.parts(answer, &Role::Use);
                    }
                }
                self.parts(right, &Role::Binding);
                self.message(message.as_deref());
            }
            Element::Group { alternatives, .. } => {
                alternatives.iter().flatten().for_each(|element| self.element(element));
            }
            Element::Repetition(repetition) => {
                self.element(&repetition.item);
                if let Count::Variable(name) = &repetition.count {
                    self.variable(&name.text, &name.span, Role::Use);
                }
                repetition.separator.iter().for_each(|separator| self.element(separator));
            }
            Element::Lookahead { ahead, span } => match ahead {
                Ahead::Terminals(_) | Ahead::Regex(_) => {}
                Ahead::Variable(name) => self.variable(&name.text, &name.span, Role::Use),
                Ahead::Kind(name) => self.operator(name, 0, Role::Use),
                Ahead::Token(text) => {
                    // A token is on one line, and no comment stands before it there.
                    let written = &self.text[span.clone()];
                    let line = written.rfind(['\n', '\r']).unwrap_or(0);
                    let start = span.start + line + written[line..].find('`').unwrap_or(0);
                    self.token(text, &(start..span.end));
                }
            },
        }
    }

    /// `role` is that of the variables. The parser limits the depth.
    fn parts(&mut self, parts: &[Part], role: &Role) {
        for Part { kind, span } in parts {
            match kind {
                Kind::Terminals(_) | Kind::Wildcard => {}
                Kind::Token(text) => self.token(text, span),
                Kind::Variable(name) => self.variable(name, span, role.clone()),
                Kind::Operator(name, arguments) => {
                    self.operator(name, arguments.len(), Role::Use);
                    arguments.iter().for_each(|argument| self.parts(argument, role));
                }
                Kind::Query(meta, input) => {
                    self.parts(meta, &Role::Use);
                    self.parts(input, &Role::Use);
                }
            }
        }
    }
}
