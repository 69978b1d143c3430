//! Literate sources: Markdown whose fenced blocks of one language make up the program.

use crate::Dialect;

/// What follows a dialect's own ending in the name of a literate file, as in `intro.gr.md`.
const ENDING: &str = ".md";

/// The path without its `.md`, if it is that of a literate source.
pub fn plain_path(path: &str) -> Option<&str> {
    let (plain, ending) = path.split_at_checked(path.len().checked_sub(ENDING.len())?)?;
    let dialect = Dialect::of_extension(plain.rsplit_once('.')?.1)?;
    (ending.eq_ignore_ascii_case(ENDING) && dialect.surface().may_be_literate).then_some(plain)
}

/// The program of a literate source. Each line of code keeps its number and its columns. The prose
/// becomes comments, so that a translation keeps it.
pub fn program(text: &str, dialect: Dialect) -> String {
    let (mut program, mut open) = (String::with_capacity(text.len()), None);
    for line in text.split_inclusive('\n') {
        let bare = line.trim();
        let opens = |fence: &&str| {
            bare.strip_prefix(fence).is_some_and(|own| own.trim_start() == dialect.surface().name)
        };
        match open {
            Some(fence) if bare == fence => open = None,
            Some(_) => program += line.trim_end_matches('\n'),
            None => {
                open = ["```", "~~~"].into_iter().find(opens);
                if open.is_none() && !bare.is_empty() {
                    program.extend(["-- ", line.trim_end()]);
                }
            }
        }
        program.extend(line.ends_with('\n').then_some('\n'));
    }
    program
}
