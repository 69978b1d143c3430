//! The manual's examples do what it says, and its links lead somewhere.
//!
//! Each page is followed from top to bottom, in a folder that has `examples/` and `mistakes/`:
//!
//! - A block is *named* if the prose before it ends with a file's name in backticks, or a link with
//!   such a text, and a colon.
//! - A block whose name has a `/` is an excerpt. It must be part of that file, which is in the
//!   repository or is written by one of the page's commands.
//! - Any other `grd`, `granule` or `haskell` block is a whole program. It is held to its
//!   `-- expect:` and `-- prints` comments, and saved for the commands below it.
//! - In a `console` block, each `$ graded-driver …` is followed by all that it prints, standard
//!   error first. `echo '…' |` before it gives it a line of input. `$ diff A B` claims equal files.
//! - In an `sh` block, each `cargo run -- …` must succeed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command_line::Project;
use crate::support::{assert_verdicts_of, root, sources_ending};

/// These are about the compiler itself, and need no example.
const WITHOUT_EXAMPLES: [&str; 4] = ["architecture.md", "contributing.md", "limits.md", "speed.md"];

fn pages() -> Vec<(PathBuf, String)> {
    let readme = root().join("README.md");
    let mut pages = vec![(readme.clone(), fs::read_to_string(readme).unwrap())];
    pages.extend(sources_ending("docs", "md"));
    pages
}

/// The text outside the fenced blocks.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("\n```").step_by(2)
}

/// The name, the language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (Option<&str>, &str, String)> {
    prose(page).zip(page.split("\n```").skip(1).step_by(2)).map(|(before, block)| {
        let (language, text) = block.split_once('\n').unwrap();
        (name_at_end(before), language, format!("{text}\n"))
    })
}

fn name_at_end(prose: &str) -> Option<&str> {
    let mut parts = prose.trim_end().rsplit('`');
    let (after, name) = (parts.next()?, parts.next()?);
    let is_last = after == ":" || (after.starts_with("](") && after.ends_with("):"));
    let is_file = [".grd", ".gr", ".hs", ".rs"].iter().any(|ending| name.ends_with(ending));
    (is_last && is_file && !name.contains(' ')).then_some(name)
}

fn check_program(project: &Project, name: &str, text: &str) {
    assert_verdicts_of(name, text);
    project.write(name, text);
    if let Some(value) = text.lines().find_map(|line| line.strip_prefix("-- prints ")) {
        let ran = project.run(&format!("run {name}"));
        assert_eq!(ran.out, format!("{value}\n"), "{text}{}", ran.err);
    }
}

fn check_session(project: &Project, session: &str) {
    assert!(session.starts_with("$ "), "{session}");
    for exchange in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        if let Some((left, right)) = command.strip_prefix("diff ").and_then(|f| f.split_once(' ')) {
            assert_eq!(project.read(left).unwrap(), project.read(right).unwrap());
            continue;
        }
        let piped = command.strip_prefix("echo '").and_then(|rest| rest.split_once("' | "));
        let (input, call) = piped.map_or((String::new(), command), |(i, c)| (format!("{i}\n"), c));
        let ran = project.feed(call.strip_prefix("graded-driver ").expect(command), &input);
        assert_eq!((ran.err + &ran.out).trim_end(), expected.trim_end(), "{command}");
        assert_eq!(ran.status, i32::from(expected.contains("error")), "{command}");
    }
}

/// Gives the number of examples that the page has.
fn follow(page: &str) -> usize {
    let project = Project::new(&[]);
    let folders =
        [("examples", "grd"), ("examples", "gr"), ("examples", "hs"), ("mistakes", "grd")];
    for (path, text) in folders.iter().flat_map(|(folder, ending)| sources_ending(folder, ending)) {
        project.write(path.strip_prefix(root()).unwrap().to_str().unwrap(), &text);
    }
    let (mut examples, mut excerpts) = (0, Vec::new());
    for (name, language, text) in blocks(page) {
        match (name, language) {
            (Some(name), _) if name.contains('/') => excerpts.push((name, text)),
            (_, "grd") => check_program(&project, name.unwrap_or("main.grd"), &text),
            (_, "granule") => check_program(&project, name.unwrap_or("main.gr"), &text),
            (_, "haskell") => check_program(&project, name.unwrap_or("Main.hs"), &text),
            (_, "console") => check_session(&project, &text),
            (_, "sh") => {
                for arguments in text.lines().filter_map(|own| own.strip_prefix("cargo run -- ")) {
                    let ran = project.run(arguments);
                    assert_eq!(ran.status, 0, "{arguments}: {}", ran.err);
                }
                continue;
            }
            _ => continue,
        }
        examples += 1;
    }
    for (name, excerpt) in excerpts {
        let file = project.read(name).or_else(|| fs::read_to_string(root().join(name)).ok());
        assert!(file.expect(name).contains(&excerpt), "{name} lacks\n{excerpt}");
    }
    examples
}

#[test]
fn each_page_has_examples_that_do_what_it_says() {
    for (path, page) in pages() {
        println!("following {}", path.display());
        let needs_none = WITHOUT_EXAMPLES.iter().any(|name| path.ends_with(name));
        assert!(follow(&page) > 0 || needs_none, "{path:?} has no example");
    }
}

/// Whether a heading of the page has this anchor on GitHub.
fn has_anchor(page: &Path, anchor: &str) -> bool {
    let page = fs::read_to_string(page).unwrap();
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    prose(&page).flat_map(str::lines).filter(|line| line.starts_with('#')).any(|heading| {
        let words: String = heading.to_lowercase().chars().filter(is_kept).collect();
        words.trim().replace(' ', "-") == anchor
    })
}

#[test]
fn each_link_leads_somewhere() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let text: String = prose(&page).flat_map(|part| part.split('`').step_by(2)).collect();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            if !target.exists() || !(anchor.is_empty() || has_anchor(&target, anchor)) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
