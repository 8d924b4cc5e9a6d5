//! What `--grammar` serves: the errors and the next tokens in a text of the grammar's own language.

use std::ops::Range;

use rag::unstable_editor::{Problem, Severity};
use rag::{Expectation, Grammar, Limits, Outcome, Verdict};

/// No token starts with it, so a text that ends with it is rejected there, and says what could have come.
const STOP: char = '\u{10ffff}';

/// A text in one of the forms that the `check` command tries.
struct Form {
    text: String,
    /// The offset in it of each LF that stands for a CRLF.
    line_ends: Vec<usize>,
}

impl Form {
    /// As it is, with LF for CRLF, and then also without its final line end.
    fn all(text: &str) -> Vec<Self> {
        let ends = text.match_indices("\r\n").enumerate().map(|(before, (at, _))| at - before);
        let (line_ends, plain) = (Vec::from_iter(ends), text.replace("\r\n", "\n"));
        let others = [Some(plain.as_str()).filter(|it| *it != text), plain.strip_suffix('\n')];
        let others = others
            .into_iter()
            .flatten()
            .map(|it| Self { text: it.to_owned(), line_ends: line_ends.clone() });
        std::iter::once(Self { text: text.to_owned(), line_ends: Vec::new() })
            .chain(others)
            .collect()
    }

    fn in_document(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        let [start, end] =
            [start, end].map(|at| at + self.line_ends.partition_point(|&it| it < at));
        start..end
    }
}

#[derive(Clone)]
pub struct Language(pub Grammar);

impl Language {
    fn check(&self, text: &str, limits: &Limits) -> Option<Outcome> {
        self.0.run().values(false).recover(true).limits(limits).check(text).ok()
    }

    /// Those of the form of `text` that has the fewest.
    pub fn problems(&self, text: &str, limits: &Limits) -> Vec<Problem> {
        let problem =
            |span, severity, message| Problem { span, severity, message, fixes: Vec::new() };
        let mut rejections = Vec::new();
        for form in Form::all(text) {
            let Some(outcome) = self.check(&form.text, limits) else { return Vec::new() };
            match (outcome.verdict(), outcome.limit()) {
                (Verdict::Reject, _) => rejections.push((form, outcome)),
                (Verdict::Undecided, Some(limit)) => {
                    let message = format!("this text is undecided: the {limit} limit was reached");
                    return vec![problem(0..0, Severity::Undecided, message)];
                }
                _ => return Vec::new(),
            }
        }
        let mut best: Option<(Form, Outcome)> = None;
        for (form, outcome) in rejections {
            // Another form can help only with an error at the end of a line.
            let is_at_line_end = |(form, outcome): &(Form, Outcome)| {
                let mut rests =
                    outcome.errors().iter().map(|error| &form.text[error.byte_offset()..]);
                rests.any(|rest| rest.is_empty() || rest.starts_with(['\r', '\n']))
            };
            if best.as_ref().is_none_or(|best| {
                is_at_line_end(best) && outcome.errors().len() <= best.1.errors().len()
            }) {
                best = Some((form, outcome));
            }
        }
        let errors = best
            .iter()
            .flat_map(|(form, outcome)| outcome.errors().iter().map(move |it| (form, it)));
        let errors = errors.map(|(form, it)| {
            problem(
                form.in_document(it.byte_span()),
                Severity::Error,
                rag::reveal(it.plain_message()),
            )
        });
        errors.collect()
    }

    /// The fixed tokens that can come after `before`.
    pub fn next_tokens(&self, before: &str, limits: &Limits) -> Vec<String> {
        let before = before.replace("\r\n", "\n");
        let Some(outcome) = self.check(&format!("{before}{STOP}"), limits) else {
            return Vec::new();
        };
        let here = outcome.errors().iter().filter(|error| error.byte_offset() == before.len());
        let texts = here.flat_map(|error| error.expectations()).filter_map(|it| match it {
            // One letter or digit is a member of a set, and nobody looks for it in a list.
            Expectation::Text(text)
                if text.len() > 1 || text.starts_with(|c: char| c.is_ascii_punctuation()) =>
            {
                Some(text.clone()).filter(|text| !text.trim().is_empty())
            }
            _ => None,
        });
        indexmap::IndexSet::<String>::from_iter(texts).into_iter().collect()
    }
}
