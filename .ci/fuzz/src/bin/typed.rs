//! Verifies derivations in the quoted spelling.

#![no_main]

use libfuzzer_sys::fuzz_target;
use rag::{Format, Rendering};
use rag_fuzz::{seed_with_derivations, split, verify};

fn renderings() -> [Rendering; 2] {
    let quoted = Rendering::new(Format::Text).quoted(true);
    [quoted, quoted.unicode(true).explain(true)]
}

fuzz_target!(init: seed_with_derivations("typed", &renderings()), |data: &[u8]| {
    if let Some((grammar, text)) = split(data) {
        verify(grammar, text);
    }
});
