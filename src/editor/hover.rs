//! What there is to say about a name.

use indexmap::IndexSet;

use super::names::{Mention, Role, Symbol};
use super::project::{BUILT_IN_TYPES, Document, Project};
use crate::diagnostic::Span;
use crate::syntax::tree::{Item, Level, Premise};

/// The most heads that are listed.
const MAX_HEADS: usize = 12;

/// Either part may be empty.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// Lines in the notation.
    pub code: String,
    /// Plain text, with a blank line between paragraphs.
    pub prose: String,
}

impl Project {
    /// The name at `offset`, and its description.
    pub fn hover(&self, offset: usize) -> Option<(Span, Description)> {
        let Mention { symbol, span, .. } = self.root().mention_at(offset)?;
        Some((span.clone(), self.describe(symbol)?))
    }

    fn describe(&self, symbol: &Symbol) -> Option<Description> {
        let plain = |prose: &str| Description { code: symbol.outline(), prose: prose.to_owned() };
        if let Some((_, [head, meaning])) = self.by_binders(symbol) {
            let prose = format!("Given by the Binder: lines: {meaning}.");
            return Some(Description { code: head.to_owned(), prose });
        }
        match (symbol, self.definer(symbol)) {
            (Symbol::Variable { name, item }, _) => {
                Some(self.root().describe_variable(name, *item).unwrap_or_else(|| plain("")))
            }
            (Symbol::Import { .. }, imported) => {
                Some(Description { code: String::new(), prose: imported?.header() })
                    .filter(|description| !description.prose.is_empty())
            }
            (_, Some(document)) => {
                Some(document.describe(&document.definitions_of(symbol).collect::<Vec<_>>()))
            }
            (Symbol::Type(name), None) => {
                BUILT_IN_TYPES.iter().find(|(own, _)| own == name).map(|(_, prose)| plain(prose))
            }
            _ if symbol.name() == "``" => Some(plain("The empty token, which reads only layout.")),
            _ if symbol.is_fixed_token() => Some(plain("A fixed token.")),
            _ => Some(plain("Data: it has no rules here or in an import.")),
        }
    }
}

impl Document {
    /// The comment and the heads, or the whole declaration, of something that it defines.
    pub(super) fn describe(&self, definitions: &[&Mention]) -> Description {
        let line = |mention: &&Mention| {
            let (item, whole) = &self.tree.items[mention.item];
            match (&mention.role, item) {
                (Role::Head(head), Item::Rule(rule)) => {
                    let name = rule.name.iter().map(|name| format!("@{} ", name.text));
                    let rankings = rule.premises.iter().filter_map(|premise| match premise {
                        Premise::Level(Level { span, .. }) | Premise::Otherwise(span) => {
                            Some(format!("{}; ", self.on_one_line(span)))
                        }
                        _ => None,
                    });
                    name.chain(rankings).chain([self.on_one_line(head)]).collect()
                }
                (Role::Head(head), _) => self.on_one_line(head),
                _ => self.on_one_line(whole),
            }
        };
        let mut lines: IndexSet<String> = definitions.iter().map(line).collect();
        if lines.len() > MAX_HEADS {
            let more = lines.split_off(MAX_HEADS).len();
            lines.insert(format!("// and {more} more"));
        }
        let prose = definitions.first().map(|first| self.comment(&self.tree.items[first.item].1));
        Description { code: Vec::from_iter(lines).join("\n"), prose: prose.unwrap_or_default() }
    }

    /// Its types and conditions, if it has any.
    fn describe_variable(&self, name: &str, item: usize) -> Option<Description> {
        let (Item::Rule(rule), _) = &self.tree.items[item] else { return None };
        let lines = rule.premises.iter().filter_map(|premise| {
            let (variable, end) = match premise {
                Premise::Typed { variable, type_name } => (variable, type_name.span.end),
                Premise::Differs { variable, span, .. } => (variable, span.end),
                Premise::Level(_) | Premise::Otherwise(_) => return None,
            };
            (variable.text == name).then(|| self.on_one_line(&(variable.span.start..end)))
        });
        let code = lines.collect::<Vec<_>>().join("\n");
        (!code.is_empty()).then_some(Description { code, prose: String::new() })
    }

    /// The lexemes in `span`, with one space for whatever parts them.
    pub(super) fn on_one_line(&self, span: &Span) -> String {
        let lexemes = &self.tree.lexemes;
        let first = lexemes.partition_point(|lexeme| lexeme.start < span.start);
        let (mut line, mut end) = (String::new(), span.start);
        for lexeme in lexemes[first..].iter().take_while(|lexeme| lexeme.end <= span.end) {
            line.extend([if lexeme.start > end { " " } else { "" }, self.at(lexeme)]);
            end = lexeme.end;
        }
        line
    }

    fn line(&self, offset: usize) -> usize {
        self.file.source.line(offset)
    }

    /// The comment lines right above `item`, or else the comment at the end of its last line.
    fn comment(&self, item: &Span) -> String {
        let comments = &self.tree.comments;
        let before = comments.partition_point(|comment| comment.start < item.start);
        let adjoins = |(count, comment): &(usize, &Span)| {
            self.line(comment.start) + count + 1 == self.line(item.start)
                && self.file.source.line_before(comment.start).trim().is_empty()
        };
        let above = comments[..before].iter().rev().enumerate().take_while(adjoins).count();
        if above > 0 {
            return self.prose(&comments[before - above..before]);
        }
        let after = comments.get(comments.partition_point(|comment| comment.start < item.end));
        let beside = after.filter(|comment| self.line(comment.start) == self.line(item.end));
        self.prose(beside.map_or(&[], std::slice::from_ref))
    }

    /// The comment lines that it starts with.
    pub(super) fn header(&self) -> String {
        let code = self.tree.lexemes.first().map_or(usize::MAX, |first| first.start);
        let comments = self.tree.comments.iter().enumerate();
        let leading = comments.take_while(|(count, comment)| {
            comment.start < code && self.line(comment.start) == count + 1
        });
        self.prose(&self.tree.comments[..leading.count()])
    }

    fn prose(&self, comments: &[Span]) -> String {
        let lines = comments.iter().map(|comment| self.at(comment).trim_start_matches('/').trim());
        lines.collect::<Vec<_>>().join("\n").trim().to_owned()
    }
}
