//! Makes each token an operator with one rule, which generates its text and then the layout.
//!
//! So a token needs no axiom of its own: the lexer only rules some instances of that rule out.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::Definition;
use super::analysis::TokenClass;
use super::expand::extend::keep_prevailing;
use super::files::Parsed;
use super::lexicon::{Declarations, Layout, Lexicon, Place, Spelling, TokenId};
use super::rule::{Ahead, Element, Kind, Maker, Part, Rule, Variable, for_each_part, move_to};
use super::scope::Scopes;
use super::types::{Purpose, Type, TypeId};
use crate::algebra::{Operator, Operators, Token};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::Item;
use crate::syntax::{is_token_name, token_name, token_text};

/// Each item of `files`, with those of an import where its first `Import:` line stands.
pub(super) fn in_reading_order(files: &[Parsed]) -> Vec<(usize, &Item, &Span)> {
    let (mut order, mut met) = (Vec::new(), IndexSet::from([0]));
    let mut open = vec![(0, files[0].items.iter(), files[0].file.imports.iter().peekable())];
    while let Some((file, items, imports)) = open.last_mut() {
        let Some((item, span)) = items.next() else {
            open.pop();
            continue;
        };
        order.push((*file, item, span));
        if let Some(&(imported, _)) = imports.next_if(|(_, line)| line == span)
            && met.insert(imported)
        {
            let Parsed { file, items, .. } = &files[imported];
            open.push((imported, items.iter(), file.imports.iter().peekable()));
        }
    }
    order
}

impl Declarations {
    /// The kinds of token in `files`.
    pub fn of_kinds(
        files: &[Parsed],
        scopes: &mut Scopes,
        operators: &mut Operators,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut declared = Self::default();
        let mut by_name = IndexMap::<&str, Vec<_>>::new();
        for (file, item, _) in in_reading_order(files) {
            if let Item::TokenKind { name, regex } = item {
                by_name.entry(&name.text).or_default().push((file, name, regex));
            }
        }
        by_name.values_mut().for_each(|all| keep_prevailing(all, |it| it.0, files));
        for (file, name, regex) in by_name.into_values().flatten() {
            let (source, operator) = (&files[file].file.source, operators.intern(&name.text, 0));
            if let Some((_, (other, first))) = declared.kinds.get(&operator) {
                let message = format!("the kind of token {} is declared twice", name.text);
                let error = Diagnostic::error(source, &name.span, message);
                errors.push(error.note(
                    &files[*other].file.source,
                    first,
                    "it is first declared here",
                ));
                continue;
            }
            let Some(of) = scopes.add(&name.text, (regex, Purpose::Lexing), source, errors) else {
                scopes.has_gaps = true;
                continue;
            };
            if scopes.types[of].contains("") {
                let message = format!("the kind of token {} matches the empty text", name.text);
                let help = "a token reads at least one character; try + in place of *";
                errors.push(Diagnostic::error(source, &regex.span, message).help(help));
            }
            declared.kinds.insert(operator, (of, (file, name.span.clone())));
        }
        declared
    }
}

impl Lexicon {
    #[inline(always)]
    pub fn class_of(&self, token: TokenId) -> TokenClass {
        // Kinds come last, and most deserve classes of their own.
        TokenClass::nth(self.tokens.len() - 1 - token.index())
    }
}

impl Definition {
    /// The token that the lexer reads all of `text` as, if there is one.
    pub fn token_of(&self, text: &str) -> Option<Operator> {
        let (read, id) = self.types[self.lexicon.lexer?].longest_prefix(text)?;
        (read == text).then(|| self.lexicon.tokens[id as usize].0)
    }

    /// This grammar with the fixed tokens in `start` too, if it lacks any. `operators` has those of `start`.
    pub fn with_tokens_of(&self, start: &[Token], operators: &Arc<Operators>) -> Option<Self> {
        let constants = start.iter().filter_map(|token| match *token {
            Token::Constant(operator) => Some(operator),
            _ => None,
        });
        let is_new =
            |&it: &Operator| is_token_name(operators.name(it)) && self.rules_of(it).is_empty();
        let new: Vec<Operator> = constants.filter(is_new).collect();
        (!new.is_empty()).then(|| {
            let mut extended = Self { operators: Arc::clone(operators), ..self.clone() };
            extended.define_tokens(new);
            extended
        })
    }

    /// Works out the lexicon, with some `others` among its fixed tokens, and makes the tokens' rules.
    pub(super) fn define_tokens(&mut self, others: Vec<Operator>) {
        let mut places = self.fixed_tokens();
        places.extend(others.into_iter().map(|other| (other, (0, 0..0))));
        let Declarations { kinds, layout, .. } = self.declarations.clone();
        let opening = layout.as_ref().map(|(_, place)| {
            let empty = Arc::make_mut(&mut self.operators).intern(&token_name(""), 0);
            places.insert(empty, place.clone());
            empty
        });
        let mut lexicon =
            Lexicon { layout: layout.map(|(it, _)| it), opening, ..Lexicon::default() };
        let fixed = places.into_iter().map(|(operator, place)| {
            let text = token_text(self.operators.name(operator)).unwrap_or_default();
            (operator, Spelling::Fixed(text), place)
        });
        let kinds =
            kinds.into_iter().map(|(operator, (of, place))| (operator, Spelling::Kind(of), place));
        let mut rules = Vec::new();
        for (operator, spelling, place) in fixed.chain(kinds) {
            let id = TokenId::new(lexicon.tokens.len());
            let is_empty = matches!(&spelling, Spelling::Fixed(text) if text.is_empty());
            let maker = if is_empty { Maker::EmptyToken } else { Maker::Token(id) };
            rules.push(rule_of((operator, maker), &spelling, lexicon.layout.as_ref(), place));
            if !is_empty {
                lexicon.ids.insert(operator, id);
                lexicon.tokens.push((operator, spelling));
            }
        }
        let mut types =
            self.types[..self.lexicon.lexer.map_or(self.types.len(), TypeId::index)].to_vec();
        if !lexicon.tokens.is_empty() {
            let spellings = lexicon.tokens.iter().map(|(_, spelling)| match spelling {
                Spelling::Fixed(text) => Err(text.as_str()),
                Spelling::Kind(of) => Ok(&*types[*of]),
            });
            let lexer = Type::union(spellings.collect());
            lexicon.lexer = Some(TypeId::new(types.len()));
            types.push(Arc::new(lexer));
        }
        self.rules.retain(|rule| !rule.is_token());
        self.rules.extend(rules);
        (self.types, self.lexicon) = (types.into(), Arc::new(lexicon));
        self.index_rules();
    }

    /// The fixed tokens in the rules, the start and the layout, each with its first place.
    fn fixed_tokens(&self) -> IndexMap<Operator, Place> {
        let mut places = IndexMap::new();
        let mut meet = |operator: Operator, file: usize, span: &Span| {
            if is_token_name(self.operators.name(operator)) {
                places.entry(operator).or_insert_with(|| (file, span.clone()));
            }
        };
        let written = || self.rules.iter().filter(|rule| !rule.is_token());
        let layout =
            self.declarations.layout.iter().filter_map(|(layout, (file, _))| match layout {
                Layout::Answer(answer) => Some((*file, &answer[..])),
                Layout::Regex { .. } => None,
            });
        let in_rules = written().flat_map(|rule| rule.expressions().map(|it| (rule.file, it)));
        let start = self.written_start.iter().map(|start| (0, &start[..]));
        for (file, expression) in in_rules.chain(start).chain(layout) {
            for_each_part(expression, &mut |part| {
                part.operator().into_iter().for_each(|operator| meet(operator, file, &part.span));
            });
        }
        for (rule, lookahead) in
            written().flat_map(|rule| rule.lookaheads.iter().map(move |it| (rule, it)))
        {
            if let Ahead::Token(operator) = lookahead.ahead {
                meet(operator, rule.file, &lookahead.span);
            }
        }
        places
    }
}

fn rule_of(
    (operator, maker): (Operator, Maker),
    spelling: &Spelling,
    layout: Option<&Layout>,
    (file, span): Place,
) -> Rule {
    let (mut variables, part) = (Vec::new(), |kind| Part { kind, span: span.clone() });
    let mut variable = |name: &str, types| {
        variables.push(Variable { name: name.to_owned(), span: span.clone(), types });
        part(Kind::Variable(variables.len() - 1))
    };
    let text = match spelling {
        Spelling::Fixed(text) => (!text.is_empty()).then(|| part(Kind::Terminals(text.clone()))),
        Spelling::Kind(of) => Some(variable("text", vec![*of])),
    };
    let layout = layout.map(|layout| match layout {
        Layout::Regex { any, .. } => Element::Text(variable("layout", vec![*any])),
        Layout::Answer(answer) => {
            let (mut left, right) = (answer.clone(), vec![variable("layout", Vec::new())]);
            // The empty token stands on the `Layout:` line itself.
            if maker != Maker::EmptyToken {
                move_to(&mut left, &span);
            }
            Element::pair(left, right, &span)
        }
    });
    Rule {
        file,
        number: 0,
        name: None,
        maker,
        expanded_from: None,
        exclusions: Vec::new(),
        head_span: span.clone(),
        operator,
        arguments: Vec::new(),
        body: Some(text.clone().map(Element::Text).into_iter().chain(layout).collect()),
        value: text.into_iter().collect(),
        span,
        variables,
        conditions: Vec::new(),
        lookaheads: Vec::new(),
        queries: 0,
    }
}
