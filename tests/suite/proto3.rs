//! proto3.rag, by itself and against `protoc`. Set `RAG_PROTO_FULL` for ten times as many damaged files.

use std::process::Command;

use fastrand::Rng;
use rag::Grammar;

use crate::errors::assert_errors;
use crate::slips::{PROTO, PROTO_COMMENT, packaged, slip, tokens};
use crate::support::{Folder, load, values};

const SYNTAX: &str = "syntax = \"proto3\";\n";

fn proto3() -> Grammar {
    load("grammars/languages/proto3.rag")
}

/// Each file, with « and » around its errors, and a part of the message of each.
fn corners() -> impl Iterator<Item = (String, Vec<&'static str>)> {
    include_str!("../cases/proto3.txt").lines().filter(|line| !line.starts_with("//")).map(|line| {
        let mut parts = line.split(" // ");
        (format!("{SYNTAX}{}", parts.next().unwrap()), parts.collect())
    })
}

/// What `protoc` has against `file`, if anything.
fn refusal(file: &str) -> Option<String> {
    let (folder, mut protoc) = (Folder::with(&[("it.proto", file)]), Command::new("protoc"));
    let output =
        protoc.current_dir(folder.path("")).args(["-o", "it.bin", "it.proto"]).output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn each_check_has_its_message_at_its_place() {
    let grammar = proto3();
    for (file, messages) in corners() {
        if messages.is_empty() {
            assert_eq!(values(&grammar, &file).len(), 1, "{file}");
        } else {
            assert_errors(&grammar, &file, &messages);
        }
    }
}

#[test]
#[ignore = "needs protoc and libprotobuf-dev"]
fn protoc_confirms_the_verdict_of_each_corner() {
    for (file, messages) in corners() {
        assert_eq!(refusal(&file.replace(['«', '»'], "")).is_none(), messages.is_empty(), "{file}");
    }
}

#[test]
#[ignore = "needs protoc and libprotobuf-dev"]
fn it_agrees_on_real_files_and_on_damaged_copies() {
    let (grammar, mut rng, mut files) = (proto3(), Rng::with_seed(0), packaged(PROTO));
    files.retain(|file| file.contains(SYNTAX));
    assert!(files.len() >= 10);
    files
        .iter()
        .for_each(|file| assert_eq!((refusal(file), values(&grammar, file).len()), (None, 1)));
    let valid = corners().filter(|(_, messages)| messages.is_empty());
    files.extend(valid.map(|(file, _)| file));
    let files = Vec::from_iter(files.iter().map(|file| (file, tokens(file, PROTO_COMMENT))));
    let (count, mut valid) =
        (if std::env::var_os("RAG_PROTO_FULL").is_some() { 4000 } else { 400 }, 0);
    for (file, tokens) in files.iter().cycle().take(count) {
        // A name for a name and a number for a number get past the syntax, to the checks.
        let sort = [char::is_alphabetic, char::is_numeric, |_| true][rng.usize(..3)];
        let alike =
            Vec::from_iter(tokens.iter().filter(|it| file[it.start..].starts_with(sort)).cloned());
        let Some((place, written)) = slip(file, &alike, &alike, &mut rng) else { continue };
        let damaged = [&file[..place.start], &written, &file[place.end..]].concat();
        let (refusal, trees) = (refusal(&damaged), values(&grammar, &damaged).len());
        // Only by reading a file's imports could one tell that they are missing, or lack a name.
        let needs_imports = |it: &String| {
            damaged.contains("import")
                && ["not defined", "not found", "unknown"].iter().any(|part| it.contains(part))
        };
        assert!(
            trees == usize::from(refusal.is_none())
                || (trees == 1 && refusal.iter().any(needs_imports)),
            "{refusal:?}\n{damaged}"
        );
        valid += trees;
    }
    println!("{valid} of {count} are valid");
    assert!((1..count).contains(&valid));
}
