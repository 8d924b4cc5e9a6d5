//! Recursive Adaptable Grammars (RAGs): check strings against them, and print and verify formal
//! derivations.
//!
//! In a RAG one algebra serves as syntax, meta-syntax and meaning. Here the value of `W` is run as
//! meta-syntax twice, which gives the language of strings `www`:
//!
//! ```
//! use rag::{Grammar, Limits, Verdict};
//!
//! let grammar = Grammar::parse(
//!     "triple.rag",
//!     "<S, &w> -> <W, &w> <&w, &second> <&w, &third>
//!      &w : &WORD; <W, &w> -> &w",
//! )?;
//! let limits = Limits::default();
//!
//! let outcome = grammar.derive("hahaha", &limits)?;
//! assert_eq!(outcome.values()[0].as_str(), "'ha'");
//! let steps: Vec<String> = outcome.derivations()[0].steps().map(|step| step.to_quoted()).collect();
//! assert_eq!(steps[1], "<W, 'ha'> <'ha', 'ha'> <'ha', 'ha'>");
//! assert!(grammar.verify("proof", &steps.join(" => "), &limits)?.is_valid());
//!
//! assert_eq!(grammar.check("haha", &limits)?.verdict(), Verdict::Reject);
//! # Ok::<(), rag::Error>(())
//! ```
//!
//! The library prints nothing and keeps no global state. RAGs are Turing-powerful, so every run takes
//! [`Limits`], and one that is cut short is [`Verdict::Undecided`], never a rejection.

// The command knows the library by its name.
#[cfg(feature = "cli-function")]
extern crate self as rag;

mod algebra;
mod api;
#[cfg(feature = "cli-function")]
mod cli;
mod derivation;
mod diagnostic;
mod editor;
mod encoding;
mod engine;
mod fast_path;
mod generate;
mod grammar;
mod id;
mod input;
mod limits;
mod outcome;
mod property;
mod render;
mod sorting;
mod syntax;

pub use algebra::{Answer, reveal};
pub use api::{Grammar, Run, Test};
#[cfg(feature = "cli-function")]
pub use cli::main as run_command;
pub use derivation::verify::{Claim, Fault, Verification};
pub use derivation::{Derivation, Step};
pub use diagnostic::{Diagnostic, Error};
#[doc(hidden)]
pub use editor::unstable_editor;
pub use editor::{format_grammar, format_grammar_bytes};
pub use encoding::TextReader;
pub use engine::Engine;
pub use generate::{Sentence, Sentences};
pub use grammar::Citation;
pub use limits::{Cancel, Limit, Limits};
pub use outcome::{
    Ambiguity, Application, Atom, Derivations, Edit, Expectation, Failure, Guard, JsonFields,
    Mismatch, OpenRule, Outcome, ParseError, Premise, ProofNode, Repair, Spanned, Term, Verdict,
};
pub use property::{Counterexample, Coverage, Finding, Property, PropertyKind, RuleUse, Trials};
pub use render::{Format, Rendering};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
