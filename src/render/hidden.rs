//! Which rules the trees show without their premises.

use crate::algebra::abridge;
use crate::diagnostic::{Diagnostic, Error, nearest};
use crate::grammar::{Definition, Rule};

/// The characters of an unknown name that its error repeats.
const NAME_WIDTH: usize = 80;

/// Names of operators, and of imported libraries or files.
#[derive(Default)]
pub(crate) struct Hidden<'a>(Vec<&'a str>);

impl<'a> Hidden<'a> {
    pub fn new(names: Vec<&'a str>, definition: &Definition) -> Result<Self, Error> {
        let known = || definition.rules.iter().flat_map(|rule| names_of(rule, definition));
        let Some(name) = names.iter().find(|&&name| known().all(|other| other != name)) else {
            return Ok(Self(names));
        };
        let message = format!(
            "cannot hide {}: no operator with rules and no imported library has that name",
            abridge(name, NAME_WIDTH)
        );
        let help = match nearest(name, known()) {
            Some(near) => format!("did you mean {near}?"),
            None => {
                "name an operator without its arguments, or a library as rules are cited".into()
            }
        };
        Err(Diagnostic::about(&definition.files[0].source.name, message).help(help).into())
    }

    /// Whether what `rule` proves is shown as a leaf. Nobody wrote the rules for binders, so theirs always is.
    pub fn folds(&self, rule: &Rule, definition: &Definition) -> bool {
        definition.files[rule.file].is_generated
            || (!self.0.is_empty() && names_of(rule, definition).any(|name| self.0.contains(&name)))
    }
}

/// The names that hide `rule`: its operator's, and if it is imported, its file's.
fn names_of<'a>(
    rule: &Rule,
    definition: &'a Definition,
) -> impl Iterator<Item = &'a str> + use<'a> {
    let import = (rule.file != 0).then(|| definition.files[rule.file].label.as_str());
    std::iter::once(definition.operators.name(definition.written_operator(rule.operator)))
        .chain(import)
}
