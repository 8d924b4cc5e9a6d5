//! What `Describe:` lines call operators and kinds of token.

use rustc_hash::FxHashMap;

use super::files::Parsed;
use crate::diagnostic::{Diagnostic, MAX_ERRORS, nearest};
use crate::syntax::tree::{Item, Kind};

/// By name, and so for every arity.
pub(super) type Descriptions = FxHashMap<String, String>;

/// The names that a file gives rules to, or declares as kinds of token.
fn defined(parsed: &Parsed) -> impl Iterator<Item = &str> {
    parsed.items.iter().filter_map(|(item, _)| match item {
        Item::TokenKind { name, .. } => Some(name.text.as_str()),
        Item::Rule(rule) => match &rule.head.left.first()?.kind {
            Kind::Operator(name, _) => Some(name.text.as_str()),
            _ => None,
        },
        _ => None,
    })
}

/// Those of all `files`. A file's own holds over that of one which it imports.
pub(super) fn read(files: &[Parsed], errors: &mut Vec<Diagnostic>) -> Descriptions {
    let names = std::cell::LazyCell::new(|| {
        indexmap::IndexSet::<&str>::from_iter(files.iter().flat_map(defined))
    });
    // An operator whose rules are lost to an error would seem to have none.
    let (mut all, is_whole) = (Descriptions::default(), errors.is_empty());
    for Parsed { file, items, .. } in files {
        let mut own = FxHashMap::default();
        for (item, span) in items {
            let Item::Description { name, text } = item else { continue };
            let error = |span, message: String| Diagnostic::error(&file.source, span, message);
            if errors.len() >= MAX_ERRORS {
                break;
            } else if let Some(first) = own.insert(&name.text, span) {
                let second = error(span, format!("this is a second description of {}", name.text));
                errors.push(second.note(&file.source, first, "the first is here"));
            } else if text.text.trim().is_empty() {
                let help = "say what to call it, as in 'an expression'";
                errors.push(error(&text.span, "this description is empty".to_owned()).help(help));
            } else if is_whole && !names.contains(name.text.as_str()) {
                let help = match nearest(&name.text, names.iter().copied()) {
                    Some(near) => format!("did you mean {near}?"),
                    None => "only what can be expected in an input has a description".to_owned(),
                };
                let message = format!("{} has no rules, and is not a kind of token", name.text);
                errors.push(error(&name.span, message).help(help));
            }
            all.entry(name.text.clone()).or_insert_with(|| text.text.clone());
        }
    }
    all
}
