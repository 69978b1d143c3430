//! What an editor is told about Haskell.

use expect_test::expect;
use graded_driver::{Compiler, Edit, Error, Position, Range, apply_edits};

const STACK: &str = "{-# LANGUAGE LinearTypes, NamedFieldPuns #-}
module Stack (Stack (..), Sized (..), push, (<+>)) where

data Stack a = Empty | Push { top :: a, below :: Stack a }

class Sized s where
  size :: s -> Int

-- | Puts one on top.
-- It is linear.
push :: a %1 -> Stack a %1 -> Stack a
push item stack = Push item stack

infixr 5 <+>
Empty <+> other = other
Push { top, below = rest } <+> other = go top
  where
    go :: a -> Stack a
    go item = push item Empty
";

const MAIN: &str = "import Stack (Stack (Empty), push)
import qualified Stack as S

instance S.Sized Bool where
  size _ = 1

main = print (S.size True) where stack = 1 `push` S.push 2 Empty
";

const ALL: Range =
    Range { start: Position { line: 1, column: 1 }, end: Position { line: 99, column: 1 } };

fn compiler(stack: &str, main: &str) -> Compiler {
    let compiler = Compiler::new();
    compiler.set_source("Stack.hs", stack);
    compiler.set_source("Main.hs", main);
    assert_eq!(
        [compiler.check("Stack.hs").unwrap(), compiler.check("Main.hs").unwrap()],
        [[], []],
        "{stack}{main}"
    );
    compiler
}

/// Where a text first has `needle`.
fn place(text: &str, needle: &str) -> Position {
    let before = &text[..text.find(needle).unwrap()];
    Position {
        line: before.matches('\n').count() + 1,
        column: before.rsplit('\n').next().unwrap().len() + 1,
    }
}

#[test]
fn names_are_described_and_found() {
    let compiler = compiler(STACK, MAIN);
    let asked = [
        ("Main.hs", MAIN, "push 2"),
        ("Main.hs", MAIN, "size _"),
        ("Main.hs", MAIN, "Empty\n"),
        ("Stack.hs", STACK, "item stack\n"),
        ("Stack.hs", STACK, "Stack a %1"),
    ];
    let described = asked.map(|(path, text, needle)| {
        let at = place(text, needle);
        let (hover, origin) = (
            compiler.hover(path, at).unwrap().unwrap(),
            compiler.definition(path, at).unwrap().unwrap(),
        );
        let (start, uses) = (origin.range.start, compiler.references(path, at).unwrap().len());
        format!(
            "{} | {:?} | {}:{}:{} | {uses}\n",
            hover.signature, hover.notes, origin.path, start.line, start.column
        )
    });
    expect![[r#"
        push :: a %1 -> Stack a %1 -> Stack a | "Puts one on top.\nIt is linear." | Stack.hs:11:1 | 7
        size :: Sized s => s -> Int | "" | Stack.hs:7:3 | 3
        Empty :: Stack a | "" | Stack.hs:4:16 | 5
        item :: a | "allowed: `1`" | Stack.hs:12:6 | 2
        data Stack a = Empty | Push { top :: a, below :: Stack a } | "" | Stack.hs:4:6 | 7
    "#]].assert_eq(&described.concat());
}

#[test]
fn symbols_completions_hints_and_colours() {
    let compiler = compiler(STACK, MAIN);
    let symbols = compiler
        .symbols("Stack.hs")
        .unwrap()
        .into_iter()
        .map(|own| format!("{}:{:?}", own.name, own.kind));
    expect!["Stack:Type Empty:Constructor Push:Constructor top:Value below:Value Sized:Type size:Value push:Value <+>:Value"].assert_eq(&Vec::from_iter(symbols).join(" "));
    let completions = |needle| {
        Vec::from_iter(
            compiler
                .completions("Main.hs", place(MAIN, needle))
                .unwrap()
                .into_iter()
                .map(|own| own.name),
        )
    };
    assert_eq!(
        (completions("ize True"), completions("nt (S")),
        (vec!["size".to_owned()], vec!["print".to_owned()])
    );
    let hints = compiler
        .hints("Stack.hs", ALL)
        .unwrap()
        .into_iter()
        .map(|own| format!("{}:{} {}\n", own.position.line, own.position.column, own.text));
    expect![[r#"
        12:10 %1
        12:16 %1
        15:24 :: Stack a -> Stack a -> Stack a
        19:7 %1
    "#]]
    .assert_eq(&String::from_iter(hints));
    let colours = compiler
        .highlights("Main.hs", ALL)
        .unwrap()
        .into_iter()
        .filter(|own| [2, 7].contains(&own.range.start.line));
    expect!["Keyword Keyword Module Keyword Module Value Operator Value Value Constructor Keyword Variable Operator Number Value Value Number Constructor"].assert_eq(&Vec::from_iter(colours.map(|own| format!("{:?}", own.kind))).join(" "));
}

#[test]
fn a_rename_keeps_the_program_or_is_refused() {
    let rename = |needle: &str, new: &str| {
        let edits = compiler(STACK, MAIN).rename("Stack.hs", place(STACK, needle), new)?;
        let edited = |path: &str, text: &str| {
            let own: Vec<Edit> =
                edits.iter().filter(|(own, _)| own == path).map(|(_, edit)| edit.clone()).collect();
            String::from_utf8(apply_edits(text.as_bytes(), &own)).unwrap()
        };
        compiler(&edited("Stack.hs", STACK), &edited("Main.hs", MAIN));
        Ok::<_, Error>(edits.len())
    };
    let kept = [
        ("push ::", "put"),
        ("size", "depth"),
        ("Empty", "Bottom"),
        ("Stack a =", "Pile"),
        ("<+> other", "<++>"),
        ("below", "under"),
        ("go top", "step"),
        ("item stack =", "x"),
        ("a %1", "b"),
    ];
    assert_eq!(kept.map(|(needle, new)| rename(needle, new).unwrap()), [7, 3, 5, 7, 4, 2, 3, 2, 3]);
    for (needle, new) in [
        ("top ::", "first"),
        ("push ::", "map"),
        ("push ::", "stack"),
        ("item stack =", "stack"),
        ("push ::", "Put"),
        ("Int", "Count"),
    ] {
        assert!(matches!(rename(needle, new), Err(Error::CannotRename(_))), "{needle} to {new}");
    }
}
