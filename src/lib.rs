//! Recursive Adaptable Grammars (RAGs): parse with them, and print and verify formal derivations.
//!
//! # A calculator
//!
//! A grammar gives each input a value, which [`Run::parse`] makes a [typed tree](Term#typed-trees) of.
//! Errors show where they are, and [`Spanned`] lets your own do so too.
//!
//! ```
//! use rag::{Grammar, Spanned};
//!
//! #[derive(Debug, serde::Deserialize)]
//! enum Expr {
//!     Num(i64),
//!     Sub(Box<Expr>, Box<Expr>),
//!     Div(Box<Expr>, Box<Spanned<Expr>>),
//! }
//!
//! fn value(expr: &Expr) -> Result<i64, std::ops::Range<usize>> {
//!     match expr {
//!         Expr::Num(number) => Ok(*number),
//!         Expr::Sub(a, b) => Ok(value(a)?.saturating_sub(value(b)?)),
//!         Expr::Div(a, b) => value(a)?.checked_div(value(b)?).ok_or(b.byte_span.clone()),
//!     }
//! }
//!
//! let calculator = Grammar::parse("calculator.rag", "
//!     Layout: / +/
//!     Number ::= /[0-9]+/
//!     left 1; <E, Sub[&a, &b]> -> <E, &a> `-` <E, &b>
//!     left 2; <E, Div[&a, &b]> -> <E, &a> `÷` <E, &b>
//!     <E, Num[&n]> -> <Number, &n>
//!     <E, &e>      -> `(` <E, &e> `)`
//! ")?.run();
//!
//! assert_eq!(value(&calculator.parse("9 - 8 ÷ 2 - 1")?), Ok(4));
//!
//! let input = "8 ÷ (2 - 2)";
//! let divisor = value(&calculator.parse(input)?).unwrap_err();
//! assert_eq!(&input[divisor], "2 - 2");
//!
//! let error = calculator.parse::<Expr>("8 ÷ - 2").unwrap_err();
//! assert_eq!(error.to_string(), "\
//! <input>:1:5: error: expected Number or `(`, found `-`
//!   1 | 8 ÷ - 2
//!     |     ^");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Run`] has the options, and [`Grammar::from_sources`] embeds a grammar that has imports.
//!
//! # Derivations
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
mod reduce;
mod render;
mod sentences;
mod show;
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
pub use grammar::Citation;
pub use limits::{Cancel, Limit, Limits};
pub use outcome::{
    Ambiguity, Application, Atom, Derivations, Edit, Expectation, Failure, Guard, JsonFields,
    Mismatch, OpenRule, Outcome, ParseError, Premise, ProofNode, Repair, Spanned, Term, Verdict,
};
pub use property::{Counterexample, Coverage, Finding, Property, PropertyKind, RuleUse, Trials};
pub use reduce::Reduction;
pub use render::{Figure, Format, Rendering};
pub use sentences::{Sentence, Sentences};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Guide;
