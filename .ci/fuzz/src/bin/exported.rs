//! Verifies derivations and flat proofs in JSON.

#![no_main]

use libfuzzer_sys::fuzz_target;
use rag::{Format, Rendering};
use rag_fuzz::{seed_with_derivations, split, verify};

fuzz_target!(
    init: seed_with_derivations("exported", &[Format::Json, Format::Proof].map(Rendering::new)),
    |data: &[u8]| {
        if let Some((grammar, text)) = split(data).filter(|(_, text)| text.starts_with('{')) {
            verify(grammar, text);
        }
    }
);
