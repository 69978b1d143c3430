//! A build step: translates each `.grd` file of one folder into another.
//!
//! `cargo run --example translate_folder -- SOURCES OUTPUT`

use std::error::Error;
use std::fs;
use std::path::Path;

use graded_driver::{Compiler, Syntax, Target};

/// Gives the reports on the files that have errors.
fn translate_folder(sources: &Path, output: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    let (compiler, mut names) = (Compiler::new(), Vec::new());
    for entry in fs::read_dir(sources)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        // Under the path `Shapes.grd`, a source is the module `Shapes`.
        if let Some(name) = name.to_str().filter(|name| name.ends_with(".grd")) {
            compiler.set_source(name, fs::read(path)?);
            names.push(name.to_owned());
        }
    }
    fs::create_dir_all(output)?;
    let mut reports = Vec::new();
    for name in names {
        let build = compiler.emit(&name, Target::default(), Syntax::Grd)?;
        match build.output {
            Some(text) => fs::write(output.join(name), text)?,
            None => reports.extend(build.diagnostics.iter().map(|found| found.render())),
        }
    }
    Ok(reports)
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, sources, output] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("give a folder of sources, and one for the output".into());
    };
    let reports = translate_folder(sources.as_ref(), output.as_ref())?;
    reports.iter().for_each(|report| eprintln!("{report}"));
    if reports.is_empty() { Ok(()) } else { Err("some files have errors".into()) }
}

#[test]
fn good_files_are_written_and_bad_ones_reported() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
    write("Id.grd", "calculus GradedBase\nid : K %1 -> K\nid x = x");
    write("good.grd", "calculus GradedBase\nimport Id\nsame = id");
    write("bad.grd", "calculus GradedBase\nf : K %2 -> K\nf x = x");
    let output = folder.path().join("out");
    let reports = translate_folder(folder.path(), &output).unwrap();
    assert!(matches!(&reports[..], [only] if only.contains("bad.grd:3:3")), "{reports:?}");
    assert!(fs::read_to_string(output.join("good.grd")).unwrap().contains("same : K [1] -o K"));
    assert!(!output.join("bad.grd").exists());
}
