//! The workbench for semantics: binders, showing terms, printing and reducing.

mod binders;
mod printing;
mod reducing;
mod showing;

use crate::support::Folder;

pub const LAMBDA: &str = "tests/cases/semantics/lambda.rag";
pub const SYSTEM_F: &str = "grammars/languages/system-f.rag";

/// The untyped lambda calculus, with full reduction.
pub const UNTYPED: &str = r"Layout: /\s+/   Name ::= /[a-z][0-9]*/   Start: Term
    right 0; <Term, Lam[&x, &m]> -> `\\` <Name, &x> `.` <Term, &m>
    left 1;  <Term, App[&m, &n]> -> <Term, &m> <Term, &n>
    <Term, Var[&x]> -> <Name, &x>   <Term, &m> -> `(` <Term, &m> `)`
    Binder: Lam[&x, &m] => Var[&x] in &m
    @Beta  <Step[App[Lam[&x, &m], &n]], &r> -> <Substitute[&m, Var[&x], &n], &r>
    @Left  <Step[App[&m, &n]], App[&m', &n]> -> <Step[&m], &m'>
    @Right <Step[App[&m, &n]], App[&m, &n']> -> <Step[&n], &n'>
    @Under <Step[Lam[&x, &m]], Lam[&x, &m']> -> <Step[&m], &m'>
    Show: Term";

/// The exit status, standard output and standard error of a `command` on `grammar`.
fn rag(command: &str, grammar: &str, arguments: &[&str]) -> (i32, String, String) {
    let arguments = [&[command, "g.rag", "--timeout", "600"], arguments].concat();
    Folder::with(&[("g.rag", grammar)]).rag(&arguments)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap()
}
