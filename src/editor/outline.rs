//! A file's table of contents.

use super::highlight::Class;
use super::names::{Mention, Role};
use super::project::{Document, Project};
use crate::algebra::abridge;
use crate::diagnostic::Span;
use crate::syntax::tree::Item;

/// The most characters in a title.
const WIDTH: usize = 80;

#[derive(Clone, Debug)]
pub struct Heading {
    pub title: String,
    /// [`Class::Keyword`] for tests and properties.
    pub class: Class,
    pub span: Span,
    /// The part of `span` to go to.
    pub focus: Span,
    pub children: Vec<Self>,
}

impl Project {
    /// Types, kinds of token, operators with their rules, tests and properties. Each heading covers
    /// one stretch of the file, so an operator whose rules are scattered has several.
    pub fn outline(&self) -> Vec<Heading> {
        let root = self.root();
        let mut definitions = (root.mentions.iter())
            .filter(|mention| matches!(mention.role, Role::Head(_) | Role::Declaration))
            .peekable();
        let mut headings: Vec<Heading> = Vec::new();
        for (index, (item, span)) in root.tree.items.iter().enumerate() {
            let own = std::iter::from_fn(|| definitions.next_if(|mention| mention.item == index));
            let Some(mut next) = heading(root, item, span, own.last()) else { continue };
            match headings.last_mut() {
                Some(last) if last.title == next.title && last.class == next.class => {
                    last.span.end = span.end;
                    last.children.append(&mut next.children);
                }
                _ => headings.push(next),
            }
        }
        headings
    }
}

fn heading(
    document: &Document,
    item: &Item,
    span: &Span,
    definition: Option<&Mention>,
) -> Option<Heading> {
    let leaf = |title: &str, class, focus: &Span| Heading {
        title: abridge(title, WIDTH).to_string(),
        class,
        span: span.clone(),
        focus: focus.clone(),
        children: Vec::new(),
    };
    let group = |title: &str| Heading {
        children: vec![leaf(&document.on_one_line(span), Class::Keyword, span)],
        ..leaf(title, Class::Keyword, span)
    };
    match (item, definition) {
        (Item::Test { .. }, _) => Some(group("Tests")),
        (Item::Property(..), _) => Some(group("Properties")),
        (_, Some(mention)) => {
            let class = Class::of(&mention.symbol, definition);
            let rule = matches!(mention.role, Role::Head(_))
                .then(|| leaf(&document.describe(&[mention]).code, Class::RuleName, &mention.span));
            let children = rule.into_iter().collect();
            Some(Heading { children, ..leaf(&mention.symbol.outline(), class, &mention.span) })
        }
        _ => None,
    }
}
