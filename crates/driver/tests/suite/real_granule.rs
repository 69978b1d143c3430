//! What the real `gr` makes of the output. `--nocapture` prints the figures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::command_line::Project;
use crate::gr::{Gr, comparable};
use crate::support::{root, sources_ending};

const FLAGS: [&str; 2] = ["", " --idiomatic"];

/// Builds a file into a folder of the project, and gives the path of its translation.
fn build(project: &Project, file: &Path, options: &str, folder: &str) -> Result<PathBuf, String> {
    let mut command = project.command(&format!("build --emit granule -o {folder}{options}"));
    let output = command.arg(file).output().unwrap();
    let name = Path::new(file.file_prefix().unwrap()).with_extension("gr");
    let complaint = || String::from_utf8_lossy(&output.stderr).into_owned();
    output.status.success().then(|| project.0.path().join(folder).join(name)).ok_or_else(complaint)
}

/// Whether the manual names this file as one whose translation `gr` fails on.
fn is_an_exception(file: &Path) -> bool {
    let page = std::fs::read_to_string(root().join("docs/bridge.md")).unwrap();
    let table =
        page.split("## Files that do not cross").nth(1).unwrap().split("\n## ").next().unwrap();
    table.contains(&format!("`{}`", file.file_name().unwrap().display()))
}

#[test]
#[ignore = "needs gr"]
fn gr_accepts_the_examples_and_the_pinned_rules() {
    let Some(gr) = Gr::find() else { return };
    let sources = [("examples", "grd"), ("examples", "gr"), ("test_data/granule", "gr")];
    let mut compared = 0;
    for (path, _) in sources.iter().flat_map(|(folder, ending)| sources_ending(folder, ending)) {
        for flag in FLAGS {
            let project = Project::new(&[]);
            let output = match build(&project, &path, flag, "out") {
                Ok(output) => output,
                Err(refusal) => {
                    assert!(refusal.contains("Granule has no"), "{refusal}");
                    continue;
                }
            };
            let value = match gr.run(&output, output.parent().unwrap()) {
                // It was accepted, and then waited for input.
                Err(error) if error.contains("end of file") => continue,
                Err(_) if is_an_exception(&path) => continue,
                value => value.unwrap_or_else(|error| panic!("{path:?}{flag}: {error}")),
            };

            if let Some(value) = value.as_deref().and_then(comparable) {
                let ours = project.command("run").arg(&path).output().unwrap().stdout;
                assert_eq!(
                    Some(value),
                    comparable(String::from_utf8(ours).unwrap().trim()),
                    "{path:?}{flag}"
                );
                compared += 1;
            }
        }
    }
    println!("{compared} values were compared");
    assert!(compared >= 10);
}

#[test]
#[ignore = "needs gr"]
fn gr_accepts_the_standard_library() {
    let Some(gr) = Gr::find() else { return };
    for (calculus, library) in [("GradedModalCore", "Graded"), ("LinearPushCore", "Linear")] {
        for (ring, flag) in ["Nat", "Linearity", "Security"]
            .into_iter()
            .flat_map(|ring| FLAGS.map(|flag| (ring, flag)))
        {
            let main = format!(
                "calculus {calculus}\nimport {library}.Prelude\nsemiring {ring}\nmain : Int\nmain = sum (Cons 1 (Cons 2 Nil))\n"
            );
            let project = Project::new(&[("main.grd", &main)]);
            let output = build(&project, Path::new("main.grd"), flag, "out").unwrap();
            assert_eq!(
                gr.run(&output, output.parent().unwrap()),
                Ok(Some("3".to_owned())),
                "{main}{flag}"
            );
        }
    }
}

/// The comments, the imports, and the number of tokens outside comments.
fn census(text: &str) -> (Vec<&str>, Vec<&str>, usize) {
    let (comments, tokens) =
        (graded_syntax::separate_comments(text), graded_syntax::token_spans(text));
    let mut comments: Vec<&str> = comments.iter().map(|own| text[own.range()].trim()).collect();
    comments.sort_unstable();
    let imports = text
        .lines()
        .filter(|line| line.starts_with("import ") && !line.ends_with("Support"))
        .map(str::trim);
    (comments, imports.collect(), tokens.len())
}

/// `GRANULE` is a checkout of Granule's repository.
#[test]
#[ignore = "needs gr and Granule's sources"]
fn gr_accepts_the_translation_of_each_file_of_its_own() {
    let Some(gr) = Gr::find() else { return };
    let Ok(checkout) = std::env::var("GRANULE") else {
        return eprintln!("skipped: set `GRANULE` to a checkout of Granule");
    };
    let library = root().join(&checkout).join("StdLib");
    let include = format!(" -I {}", library.display());
    let (mut counts, mut unexplained) = (BTreeMap::<&str, usize>::new(), Vec::new());
    let literate = sources_ending(&checkout, "md")
        .into_iter()
        .filter(|(own, _)| own.to_string_lossy().ends_with(".gr.md"));
    for (path, text) in sources_ending(&checkout, "gr").into_iter().chain(literate) {
        let project = Project::new(&[]);
        let checked = project.command(&format!("check{include}")).arg(&path).output().unwrap();
        if !checked.status.success() {
            continue;
        }
        let Ok(expected) = gr.run(&path, &library) else { continue };
        let mut count = |what| *counts.entry(what).or_default() += 1;
        count("accepted by both");
        let mut cross = |file: &Path, options: &str, folder| {
            let crossed = build(&project, file, options, folder).and_then(|output| {
                let value = gr.run(&output, output.parent().unwrap())?;
                let [value, expected] =
                    [&value, &expected].map(|own| own.as_deref().map(comparable));
                assert!(
                    value == expected || text.contains("cap TimeDate"),
                    "{path:?}, {folder}: {value:?}"
                );
                Ok(output)
            });
            match &crossed {
                Ok(_) => count(folder),
                Err(_) if is_an_exception(&path) => println!("an exception: {path:?}, {folder}"),
                Err(error) => unexplained.push(format!("{path:?}, {folder}: {error}")),
            }
            crossed.ok()
        };
        cross(&path, &include, "literal");
        let there = cross(&path, &format!("{include} --idiomatic"), "there");
        let Some(back) = there.and_then(|own| cross(&own, " --idiomatic", "back")) else {
            continue;
        };
        if path.extension().is_some_and(|own| own == "gr") {
            let back = std::fs::read_to_string(back).unwrap();
            let (before, after) = (census(&text), census(&back));
            count("compared with the way back");
            if (&before.0, &before.1) == (&after.0, &after.1) {
                count("with every comment and import");
            } else {
                unexplained.push(format!("{path:?} lost a comment or an import"));
            }
            if after.2 * 10 <= before.2 * 11 {
                count("at most a tenth longer");
            }
        }
    }
    println!("{counts:#?}");
    assert!(!counts.is_empty() && unexplained.is_empty(), "{}", unexplained.join("\n"));
}
