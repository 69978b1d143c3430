//! The programs in the manual get the verdicts that they claim.

use graded_driver::{Compiler, Syntax, Target};

use crate::running::value;
use crate::support::{assert_verdicts, root};

#[test]
fn every_program_in_the_manual_checks() {
    let mut programs = 0;
    for page in std::fs::read_dir(root().join("docs")).unwrap() {
        let text =
            String::from_utf8_lossy(&std::fs::read(page.unwrap().path()).unwrap()).into_owned();
        for block in text.split("```grd\n").skip(1) {
            let program = block.split("```").next().unwrap();
            assert_verdicts(program);
            if let Some((_, rest)) = program.split_once("-- prints ") {
                assert_eq!(value(program), rest.lines().next().unwrap());
            }
            programs += 1;
        }
    }
    assert!(programs >= 2);
}

#[test]
fn the_bridge_shows_what_is_written() {
    let page = std::fs::read_to_string(root().join("docs/bridge.md")).unwrap();
    let source = std::fs::read_to_string(root().join("examples/fallback.gr")).unwrap();
    let compiler = Compiler::new();
    compiler.set_source("fallback.gr", &source);
    let written =
        |target, syntax| compiler.emit("fallback.gr", target, syntax).unwrap().output.unwrap();
    let (literal, idiomatic) = (Target::default(), Target::default().idiomatically(true));
    let forms =
        [(idiomatic, Syntax::Granule), (literal, Syntax::Granule), (idiomatic, Syntax::Grd)];
    for form in forms.map(|(target, syntax)| written(target, syntax)).iter().chain([&source]) {
        assert!(page.contains(form), "{form}");
    }
    let haskell = page.split("```haskell\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(written(idiomatic, Syntax::Haskell).contains(haskell));
}
