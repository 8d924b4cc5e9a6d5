//! Answers that a program builds from their parts.

use crate::algebra::{Answer, abridge};
use crate::diagnostic::{Diagnostic, Error};
use crate::syntax::is_operator;

const EMPTY: &str = "#";

impl Answer {
    /// The operator `name`, applied to `arguments`. To put answers side by side, collect them.
    ///
    /// ```
    /// use rag::Answer;
    ///
    /// let name = |text| Answer::operator("Name", [Answer::from_text(text)]);
    /// let names: Answer = ["x", "it's"].into_iter().map(name).collect::<Result<_, _>>()?;
    /// let start = Answer::operator("Program", [names, Answer::default()])?;
    /// assert_eq!(start.as_str(), r"Program[Name['x'] Name['it\'s'], #]");
    /// # Ok::<(), rag::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no grammar could write an operator with that name.
    pub fn operator(name: &str, arguments: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let arguments = Vec::from_iter(arguments.into_iter().map(|argument| argument.0));
        if !is_operator(name, arguments.len()) {
            let message = format!("`{}` is not the name of an operator", abridge(name, 40));
            let help = "a name is letters, digits and `_`, and starts with no digit";
            return Err(Diagnostic::about("answer", message).help(help).into());
        }
        Ok(Self(match arguments.is_empty() {
            true => name.to_owned(),
            false => format!("{name}[{}]", arguments.join(", ")),
        }))
    }
}

/// The empty answer, `#`.
impl Default for Answer {
    fn default() -> Self {
        Self(EMPTY.to_owned())
    }
}

/// The concatenation of the answers.
impl FromIterator<Self> for Answer {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let join = |Self(mut whole), Self(part)| {
            // Terminals that meet share their quotes.
            match part.strip_prefix('\'').filter(|_| whole.ends_with('\'')) {
                Some(rest) => whole.replace_range(whole.len() - 1.., rest),
                None => whole.extend([" ", &part]),
            }
            Self(whole)
        };
        parts.into_iter().filter(|part| part.0 != EMPTY).reduce(join).unwrap_or_default()
    }
}
