//! What the real `gr` makes of the output. `--nocapture` prints the figures.

use std::path::{Path, PathBuf};

use crate::command_line::Project;
use crate::gr::{Gr, comparable};
use crate::support::{root, sources_ending};

const FLAGS: [&str; 2] = ["", " --idiomatic"];

/// Builds a file into a folder of the project, and gives the path of its translation.
fn build(project: &Project, file: &Path, options: &str, folder: &str) -> Result<PathBuf, String> {
    let mut command = project.command(&format!("build --emit granule -o {folder}{options}"));
    let output = command.arg(file).output().unwrap();
    let name = Path::new(file.file_name().unwrap()).with_extension("gr");
    let complaint = || String::from_utf8_lossy(&output.stderr).into_owned();
    output.status.success().then(|| project.0.path().join(folder).join(name)).ok_or_else(complaint)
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
            let value = gr.run(&output, output.parent().unwrap());
            let value = value.unwrap_or_else(|error| panic!("{path:?}{flag}: {error}"));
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
    let imports = text.lines().filter(|line| line.starts_with("import ")).map(str::trim);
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
    let (mut files, mut returned) = (0, 0);
    for (path, text) in sources_ending(&checkout, "gr") {
        let project = Project::new(&[]);
        let checked = project.command(&format!("check{include}")).arg(&path).output().unwrap();
        if !checked.status.success() {
            continue;
        }
        let Ok(expected) = gr.run(&path, &library) else { continue };
        let cross = |file: &Path, options: &str, folder: &str| {
            let output =
                build(&project, file, options, folder).unwrap_or_else(|error| panic!("{error}"));
            let value = gr.run(&output, output.parent().unwrap());
            let value = value.unwrap_or_else(|error| panic!("{path:?}, {folder}: {error}"));
            let [value, expected] = [&value, &expected].map(|own| own.as_deref().map(comparable));
            assert_eq!(value, expected, "{path:?}, {folder}");
            output
        };
        cross(&path, &include, "literal");
        let there = cross(&path, &format!("{include} --idiomatic"), "there");
        let back = std::fs::read_to_string(cross(&there, " --idiomatic", "back")).unwrap();
        let (before, after) = (census(&text), census(&back));
        assert_eq!((&before.0, &before.1), (&after.0, &after.1), "{path:?}");
        files += 1;
        returned += usize::from(after.2 * 10 <= before.2 * 11);
    }
    println!(
        "gr accepted all outputs of {files} files, and {returned} came back at most a tenth longer"
    );
    assert!(files > 0 && returned * 10 >= files * 9);
}
