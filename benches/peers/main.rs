//! `cargo bench [-- WORKLOAD… GRAMMAR.rag INPUT…]`: `rag check` against Prolog DCGs, parsers of JSON and
//! Lua, and another version of itself; how it grows; and what explaining and proving cost.

mod baseline;
mod lua;
mod observed;
#[path = "../../tests/suite/properties/planted.rs"]
mod planted;
mod process;
mod properties;
mod recovery;
#[path = "../../tests/suite/slips.rs"]
mod slips;
mod spans;
#[cfg(feature = "switches")]
mod switches;
mod workloads;

use std::path::Path;
use std::process::{Command, Stdio};

use process::{Contender, ROUNDS, race, show};
use workloads::{Case, EVERYDAY, FIRST, Workload};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["measure", output, ..] => process::measure(output, &arguments[2..]),
        ["pest_vm", file] => {
            let (_, rules) = pest_meta::parse_and_optimize(include_str!("json.pest")).unwrap();
            let (machine, text) = (pest_vm::Vm::new(rules), std::fs::read_to_string(file).unwrap());
            println!(
                "{}",
                machine.parse("document", &text).unwrap().next().unwrap().into_inner().count()
            );
        }
        ["locate", grammar, file] => spans::locate(grammar, file),
        ["serde_json", file] => println!("{}", records(&std::fs::read_to_string(file).unwrap())),
        // `cargo test --benches` runs this too, in a build that is not worth timing.
        _ if !arguments.iter().any(|argument| argument == "--bench") => {}
        #[cfg(feature = "switches")]
        _ => switches::compare(&own_inputs(&arguments), tempfile::tempdir().unwrap().path()),
        #[allow(unreachable_patterns, reason = "a build with switches is not worth timing")]
        _ => {
            let is_named =
                |name: &str| arguments.len() == 1 || arguments.iter().any(|it| it == name);
            let sets = [&FIRST[..], &EVERYDAY]
                .map(|set| Vec::from_iter(set.iter().filter(|it| is_named(it.name))));
            let folder = tempfile::tempdir().unwrap();
            sets.iter().filter(|set| !set.is_empty()).for_each(|set| compare(set, folder.path()));
            let lua = is_named("lua").then(|| lua::compare(folder.path())).flatten();
            let mut located = Vec::from_iter(lua.iter().map(|file| ["lua", lua::GRAMMAR, file]));
            let names = sets[1].iter().find(|it| it.name == "names");
            let names = names.map(|it| (it.grammar, prepare(it, it.size, folder.path()).1));
            located.extend(names.iter().map(|(grammar, file)| ["names", grammar, file]));
            if !located.is_empty() {
                spans::compare(&located, folder.path());
            }
            if is_named("recovery") {
                recovery::measure();
            }
            if is_named("properties") {
                properties::measure();
            }
            let named = sets.concat();
            if !named.is_empty() {
                grow(&named, folder.path());
            }
            if !sets[1].is_empty() {
                observed::compare(&sets[1], folder.path());
            }
            let mut own = own_inputs(&arguments);
            own.extend(located.iter().map(|&[_, grammar, file]| [grammar, file]));
            baseline::compare(&named, &own, folder.path());
        }
    }
}

/// Each grammar that is named, with its input.
fn own_inputs(arguments: &[String]) -> Vec<[&str; 2]> {
    let pairs = arguments.windows(2).filter(|pair| pair[0].ends_with(".rag"));
    pairs.map(|pair| [&*pair[0], &*pair[1]]).collect()
}

fn records(json: &str) -> usize {
    serde_json::from_str::<serde_json::Value>(json).unwrap().as_array().unwrap().len()
}

/// Writes the input of `workload` at `size`. Returns it, its file, and `rag check` on it.
fn prepare(workload: &Workload, size: usize, folder: &Path) -> (Case, String, Contender) {
    let (case, file) = (
        workload.case(size),
        folder.join(format!("{}-{size}", workload.name)).display().to_string(),
    );
    std::fs::write(&file, &case.input).unwrap();
    let output = Some(format!("accept {}\n", case.value));
    let contender =
        Contender { output, ..Contender::rag(&["check", workload.grammar, "--file", &file]) };
    (case, file, contender)
}

fn has_prolog() -> bool {
    let goal = "read_file_to_codes('Cargo.toml', _, [])";
    let status =
        Command::new("swipl").args(["-g", goal, "-t", "halt"]).stdin(Stdio::null()).output();
    status.is_ok_and(|output| output.status.success())
}

fn compare(workloads: &[&Workload], folder: &Path) {
    let has_prolog = has_prolog();
    if !has_prolog {
        println!(
            "The DCGs are skipped: SWI-Prolog is missing. On Debian, install swi-prolog-core and swi-prolog-core-packages.\n"
        );
    }
    println!(
        "\n| workload | size | rag | peer | its cost | rag is faster by |\n|---|--:|--:|---|--:|--:|"
    );
    let mut ratios = Vec::new();
    for workload in workloads {
        let Some(dcg) = workload.dcg.map(|stem| format!("benches/dcg/{stem}.pl")) else { continue };
        let (case, file, rag) = prepare(workload, workload.size, folder);
        let (mut names, mut contenders) = (Vec::new(), vec![rag]);
        if has_prolog {
            // Most DCGs print a value only where it is text.
            let text = case.value.strip_prefix('\'').and_then(|text| text.strip_suffix('\''));
            let output = Some(
                case.printed.as_deref().or(text).map_or(String::new(), |it| format!("{it}\n")),
            );
            names.push("DCG");
            contenders.push(Contender { output, ..Contender::new(&["swipl", "-O", &dcg, &file]) });
        }
        for peer in ["pest_vm", "serde_json"].into_iter().filter(|_| workload.name == "json") {
            let own = std::env::current_exe().unwrap().display().to_string();
            let output = Some(format!("{}\n", records(&case.input)));
            names.push(peer);
            contenders.push(Contender { output, ..Contender::new(&[&own, peer, &file]) });
        }
        let costs = race(&contenders, ROUNDS, folder);
        let row = format!("| {} | {} | {} |", workload.name, workload.size, show(costs[0]));
        if names.is_empty() {
            println!("{row} | | |");
        }
        for (name, &cost) in names.into_iter().zip(&costs[1..]) {
            let ratio = cost.seconds / costs[0].seconds;
            println!("{row} {name} | {} | {ratio:.1} |", show(cost));
            ratios.extend((name == "DCG").then_some(ratio.ln()));
        }
    }
    if !ratios.is_empty() {
        println!(
            "\nGeometric mean against the DCGs: {:.1}",
            (ratios.iter().sum::<f64>() / ratios.len() as f64).exp()
        );
    }
}

fn grow(workloads: &[&Workload], folder: &Path) {
    println!(
        "\n| workload | sizes | smaller | larger | time grows | memory grows |\n|---|--:|--:|--:|--:|--:|"
    );
    for workload in workloads {
        let large = workload.large;
        let contenders = [large / 10, large].map(|size| prepare(workload, size, folder).2);
        let [small_cost, large_cost] = race(&contenders, ROUNDS, folder)[..] else {
            unreachable!()
        };
        let (time, memory) =
            (large_cost.seconds / small_cost.seconds, large_cost.megabytes / small_cost.megabytes);
        println!(
            "| {} | {} to {large} | {} | {} | {time:.1} | {memory:.1} |",
            workload.name,
            large / 10,
            show(small_cost),
            show(large_cost)
        );
    }
}
