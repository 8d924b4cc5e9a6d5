//! From `.rag` files to a checked [`Definition`], and from its rules to [`Plan`]s.

pub(crate) mod analysis;
mod binding;
mod citation;
mod definition;
mod descriptions;
mod expand;
mod files;
mod indentation;
pub(crate) mod lexicon;
pub(crate) mod lint;
pub(crate) mod matcher;
pub(crate) mod plan;
mod planner;
mod property;
mod resolve;
mod resolver;
pub(crate) mod rule;
mod scope;
pub(crate) mod shows;
mod sources;
pub(crate) mod statement;
pub(crate) mod template;
mod tokens;
pub(crate) mod types;
mod workspace;

pub use citation::Citation;
pub(crate) use definition::{Case, Definition, File};
pub(crate) use files::Root;
pub(crate) use plan::Timing;
pub(crate) use planner::Plans;
pub(crate) use property::read_pattern;
pub(crate) use resolve::closed_expression;
pub(crate) use rule::{Rule, RuleId};
pub(crate) use sources::Sources;
pub(crate) use workspace::Workspace;
