//! `Extend:` is an import in which what the extending file says again prevails.
//!
//! ```text
//! @One <N, One> -> 'i'      @Two <N, Two> -> 'ii'                                    the base
//! @One <N, One> -> 'I'      @Two <N, #> -> {}        <N, Five> -> 'V'                before
//! <N, One> -> 'I'           <N, Five> -> 'V'
//! ```

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Family;
use crate::algebra::Operators;
use crate::diagnostic::{Diagnostic, MAX_ERRORS, Span, nearest};
use crate::grammar::files::Parsed;
use crate::grammar::resolver::Resolver;
use crate::grammar::rule::{Expression, move_to};
use crate::grammar::scope::visible_from;
use crate::limits::Meter;
use crate::sorting::Order;
use crate::syntax::tree::{self, Item, Kind, Part};

/// The line on which `file` names `base`.
fn line_of(base: usize, file: &Parsed) -> Span {
    let line = file.file.imports.iter().find(|(imported, _)| *imported == base);
    line.map_or(0..0, |(_, line)| line.clone())
}

/// Works out what each file [may change](Parsed::changes). That is a strict order among the files.
pub(in crate::grammar) fn open_bases(
    files: &mut [Parsed],
    meter: &Meter,
    errors: &mut Vec<Diagnostic>,
) {
    for file in 0..files.len() {
        for base in std::mem::take(&mut files[file].file.bases) {
            let mut reached = visible_from(base, files, meter);
            reached.retain(|&other| files[other].file.path.is_some());
            let parsed = &mut files[file];
            if reached.contains(&file) {
                let message = "a file cannot extend itself, or one that imports or extends it";
                let error = Diagnostic::error(&parsed.file.source, &line_of(base, parsed), message);
                errors.push(error.help("move what both need into a third file"));
            } else {
                parsed.changes.extend(reached);
                parsed.file.bases.push(base);
            }
        }
    }
}

/// The files that extend any, each after those that it may change.
pub(in crate::grammar) fn bases_first(files: &[Parsed]) -> Vec<usize> {
    let mut order = Vec::from_iter((0..files.len()).filter(|&it| !files[it].changes.is_empty()));
    order.order_by_key(|&file| files[file].changes.len());
    order
}

/// The loaded file, those that it extends, and so on.
pub(in crate::grammar) fn with_bases(files: &[Parsed]) -> IndexSet<usize> {
    let (mut found, mut next) = (IndexSet::from([0]), 0);
    while let Some(&file) = found.get_index(next) {
        found.extend(&files[file].file.bases);
        next += 1;
    }
    found
}

/// Drops those `declarations` of one thing that are in a file which another's file may change.
pub(in crate::grammar) fn keep_prevailing<T>(
    declarations: &mut Vec<T>,
    file_of: impl Fn(&T) -> usize,
    files: &[Parsed],
) {
    let extending = declarations.iter().map(&file_of).filter(|&it| !files[it].changes.is_empty());
    let extending = IndexSet::<usize>::from_iter(extending);
    declarations.retain(|it| !extending.iter().any(|&by| files[by].changes.contains(&file_of(it))));
}

/// Lets each named rule of an extending file take the place of the base's rules with that name.
pub(in crate::grammar) fn replace(
    families: &mut Vec<Family>,
    files: &[Parsed],
    errors: &mut Vec<Diagnostic>,
) {
    let (mut is_gone, is_whole) = (vec![false; families.len()], errors.is_empty());
    let mut of_file = vec![Vec::new(); files.len()];
    for (place, rule) in families.iter().map(Family::rule).enumerate() {
        of_file[rule.file].extend(rule.name.clone().map(|name| (name, place)));
    }
    for file in bases_first(files) {
        let mut open = IndexMap::<&str, Vec<usize>>::new();
        for (name, place) in files[file].changes.iter().flat_map(|&base| &of_file[base]) {
            open.entry(name).or_default().push(*place);
        }
        for (name, own) in &of_file[file] {
            let (rule, replaced) = (families[*own].rule(), open.get(name.as_str()));
            is_gone[*own] = rule.body.is_none();
            if let Some(replaced) = replaced {
                replaced.iter().for_each(|&other| is_gone[other] = true);
                families[*own].place = families[replaced[0]].place;
            } else if is_gone[*own] && is_whole && errors.len() < MAX_ERRORS {
                let help = match nearest(name, open.keys().copied()) {
                    Some(near) => format!("did you mean @{near}?"),
                    None => "give the base's rule this name; for a new rule that generates nothing, leave the name out".to_owned(),
                };
                let span = rule.span.start..rule.span.start + "@".len() + name.len();
                let message = format!("the base has no rule @{name} to remove");
                errors.push(Diagnostic::error(&files[file].file.source, &span, message).help(help));
            }
        }
    }
    let mut is_gone = is_gone.into_iter();
    families.retain(|_| is_gone.next() == Some(false));
}

fn is_closed(expression: &[Part]) -> bool {
    expression.iter().all(|part| match &part.kind {
        Kind::Terminals(_) | Kind::Token(_) => true,
        Kind::Operator(_, arguments) => arguments.iter().all(|argument| is_closed(argument)),
        Kind::Variable(_) | Kind::Wildcard | Kind::Query(..) => false,
    })
}

/// The start that the loaded file has from a base, as if it stood on the `Extend:` line.
pub(in crate::grammar) fn start(
    files: &[Parsed],
    operators: &mut Operators,
    errors: &mut Vec<Diagnostic>,
) -> Option<Expression> {
    let mut order = Vec::from_iter(with_bases(files).into_iter().skip(1));
    order.order_by_key(|&file| files[file].changes.len());
    let mut starts = FxHashMap::<usize, (usize, &tree::Expression)>::default();
    for file in order {
        let items = || files[file].items.iter().map(|(item, _)| item);
        let written = items()
            .find_map(|it| if let Item::Start(start) = it { Some((file, start)) } else { None });
        let head = items().find_map(|it| {
            if let Item::Rule(rule) = it { Some((file, &rule.head.left)) } else { None }
        });
        let inherited = files[file].file.bases.iter().find_map(|base| starts.get(base).copied());
        let start = written.or(inherited).or(head.filter(|(_, head)| is_closed(head)));
        starts.extend(start.map(|start| (file, start)));
    }
    let base = *files[0].file.bases.iter().find(|base| starts.contains_key(base))?;
    let (file, written) = starts[&base];
    let mut start =
        Resolver::new(&files[file].file.source, operators, errors).answer(written, "the start");
    move_to(&mut start, &line_of(base, &files[0]));
    Some(start)
}
