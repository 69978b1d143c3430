//! Each native file in `test_data`, and each file of another language in `test_data/read`, has a
//! snapshot of every stage. `UPDATE_EXPECT=1` writes them.

use expect_test::expect_file;
use graded_driver::{Compiler, Stage, Target};
use graded_syntax::Dialect;

use crate::support::{sources, sources_ending};

#[test]
fn every_stage_of_every_file() {
    let others = Dialect::ALL.into_iter().filter(|own| *own != Dialect::Native);
    let read = others.flat_map(|own| sources_ending("test_data/read", own.extension()));
    for (path, text) in sources("test_data").into_iter().chain(read) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let compiler = Compiler::new();
        compiler.set_source(name, text);
        let snapshot = |stage: &str, text: &str| {
            let text = if text.is_empty() { "(none)\n" } else { text };
            expect_file![path.with_extension(format!("{stage}.snap"))].assert_eq(text);
        };
        // The last two lay out the derivations again, and have tests of their own.
        for stage in Stage::ALL.iter().filter(|stage| ![Stage::Latex, Stage::Html].contains(stage))
        {
            snapshot(stage.name(), &compiler.stage(name, *stage).unwrap());
        }
        let build = compiler.build(name, Target::default()).unwrap();
        snapshot("translation", &build.output.unwrap_or_default());
        let reports: Vec<String> = build.diagnostics.iter().map(|found| found.render()).collect();
        snapshot("errors", &reports.join("\n"));
    }
}
