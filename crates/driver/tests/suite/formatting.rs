//! `fmt`.

use expect_test::expect;
use graded_driver::{Compiler, Stage, apply_edits};

use crate::command_line::Project;
use crate::support::{FILE, compiler, sources};

fn formatted(text: &[u8]) -> Vec<u8> {
    apply_edits(text, &compiler(text).format(FILE).unwrap().edits)
}

#[test]
fn comments_and_spellings_stay() {
    let text = "\n\ncalculus   LinearCore  -- the header   \n\n\n\n{- A block,\n   kept. -}
data Shape=Dot -- no size
  -- or else
  |Line Int
area:Shape-o Int
area s=case s of
    Dot->0 -- flat
    -- the usual case
    Line n->let twice k=k*2 in(twice n)`mod`7
three  =  λx → (x,1,(2,3))
odd = ( {- stays as it is -} 1   +   2 )";
    expect![[r#"
        calculus LinearCore  -- the header

        {- A block,
           kept. -}
        data Shape
          = Dot -- no size
          -- or else
          | Line Int
        area : Shape -o Int
        area s =
          case s of
            Dot -> 0 -- flat
            -- the usual case
            Line n -> let twice k = k * 2 in twice n `mod` 7
        three = \x -> (x, 1, (2, 3))
        odd = ( {- stays as it is -} 1   +   2 )
    "#]]
    .assert_eq(&String::from_utf8(formatted(text.as_bytes())).unwrap());
}

#[test]
fn formatting_is_stable_and_changes_no_meaning() {
    for (path, text) in
        ["examples", "test_data", "crates/driver/library", "crates/driver/tests/conformance"]
            .map(sources)
            .concat()
    {
        let once = formatted(text.as_bytes());
        assert_eq!(
            String::from_utf8_lossy(&formatted(&once)),
            String::from_utf8_lossy(&once),
            "{}",
            path.display()
        );
        let [before, after] =
            [text.as_bytes(), &once].map(|text| compiler(text).stage(FILE, Stage::Hir).unwrap());
        assert_eq!(before, after, "{}", path.display());
        assert_eq!(
            text.matches("--").count(),
            String::from_utf8_lossy(&once).matches("--").count()
        );
    }
}

#[test]
fn an_item_with_a_local_signature_and_no_value_stays_as_it_is() {
    let text = b"calculus LinearCore\nf  =  let go : Int\n          other = 1\n      in other\n";
    assert_eq!(formatted(text), text);
}

#[test]
fn the_bytes_of_a_file_are_kept() {
    assert_eq!(formatted(b"\n\0\x01\x01=\x001\0"), b"\xff\xfe\x01\x01 \0=\0 \x001\0\n\0");
    assert_eq!(formatted(b"-\0-\0x"), b"-\0-\0x");
    let saved = formatted(b"\xEF\xBB\xBFcalculus  LinearBase\r\n-- caf\xE9 \r\nid  x=x");
    assert_eq!(saved, b"\xEF\xBB\xBFcalculus LinearBase\r\n-- caf\xE9\r\nid x = x\r\n");
}

#[test]
fn formatting_never_makes_a_file_look_like_another_encoding() {
    let (compiler, saved) = (Compiler::new(), b"\n\xFF\xFE\n");
    compiler.set_source("main.gr", saved);
    let edits = compiler.format("main.gr").unwrap().edits;
    assert_eq!(apply_edits(saved, &edits), b"\xEF\xBB\xBF\xFF\xFE\n");
}

#[test]
fn check_changes_nothing_and_a_broken_file_is_left_alone() {
    let (untidy, broken) = ("calculus LinearBase\nid  x=x\n", "calculus  LinearBase\nid x = (x\n");
    let project = Project::new(&[("untidy.grd", untidy), ("broken.grd", broken)]);
    let checked = project.run("fmt --check untidy.grd");
    assert_eq!((checked.status, &*checked.out), (1, "untidy.grd:2: not formatted\n"));
    assert_eq!(project.read("untidy.grd").unwrap(), untidy);
    assert_eq!(project.run("fmt").status, 1);
    assert_eq!(project.read("broken.grd").unwrap(), broken);
    assert_eq!(project.read("untidy.grd").unwrap(), "calculus LinearBase\nid x = x\n");
    assert_eq!(project.run("fmt --check untidy.grd").status, 0);
    assert_eq!(project.feed("fmt -", untidy).out, "calculus LinearBase\nid x = x\n");
}
