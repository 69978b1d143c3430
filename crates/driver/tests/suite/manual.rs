//! The programs in the manual get the verdicts that they claim.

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
