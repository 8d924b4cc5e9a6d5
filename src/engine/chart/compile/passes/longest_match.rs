//! A lookahead right after a typed variable tells its scan where not to end.
//!
//! ```text
//! &w : &WORD; <Word, &w> -> &w ~/[A-Za-z]/       only the longest word goes on
//! ```

use crate::algebra::{Atom, Store};
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Callees;
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::plan::Forbidden;
use crate::grammar::types::Type;

pub(super) fn run(Callees { rules, types, .. }: &mut Callees, store: &Store) {
    let mut of_type = vec![None; types.len()];
    for code in rules.iter_mut().flatten().map(|routine| &mut routine.code) {
        for pc in 0..code.len() {
            let [Op::Prefix { never, .. }, Op::Unless { forbidden, .. }, ..] = &mut code[pc..]
            else {
                continue;
            };
            *never = match forbidden {
                Forbidden::Type(of) => {
                    *of_type[*of].get_or_insert_with(|| whole_members(&types[*of]))
                }
                Forbidden::Text(text) => {
                    let single = text.terminals(store).filter(|text| text.len() == 1);
                    single.map_or(Symbols::NONE, |it| {
                        Symbols::of(Symbol::of(store.leaf_atom(it, 0))).exact()
                    })
                }
                Forbidden::Token(_) => Symbols::NONE,
            };
        }
    }
}

/// The symbols that are members of a type all by themselves.
fn whole_members(of: &Type) -> Symbols {
    let start = of.start();
    let members = ('\0'..='\x7f').filter(|&terminal| Type::is_final(&of.rest(terminal, &start)));
    members
        .fold(Symbols::NONE, |set, terminal| set | Symbols::of(Symbol::of(Atom(terminal.into()))))
        .exact()
}
