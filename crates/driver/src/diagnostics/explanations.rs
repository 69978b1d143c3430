//! A page for each code of diagnostic.

use graded_syntax::Code;

const PAGES: &str = include_str!("../../explanations.md");

/// Every value of [`crate::Diagnostic::code`].
pub fn codes() -> impl Iterator<Item = &'static str> {
    Code::ALL.iter().map(|code| code.name())
}

/// What a code means, in Markdown, with a wrong and a corrected example.
pub fn explain(code: &str) -> Option<&'static str> {
    let mut pages = PAGES.split("\n## ").skip(1);
    pages.find_map(|page| page.strip_prefix(code)?.strip_prefix("\n\n")).map(str::trim_end)
}
