//! Derivations as LaTeX and on a page. `test_data` has them as text.

use std::process::Command;

use graded_driver::Stage;

use crate::command_line::Project;
use crate::support::{FILE, compiler, sources};

const HOSTILE: &str = r#"calculus GradedModalCore
--- </pre><script>alert(1)</script>
größe_α' : String %1 -> String
größe_α' 変 = 変 ++ "</span><img src=x> \\end{document} \\input{x} $ & # ^ ~ % }" -- <b>
"#;

#[test]
fn what_a_user_wrote_stays_text() {
    let [page, latex] =
        [Stage::Html, Stage::Latex].map(|stage| compiler(HOSTILE).stage(FILE, stage).unwrap());
    assert_eq!((page.matches("<script>").count(), page.matches("<img").count()), (1, 0));
    assert_eq!(page.matches("<span").count(), page.matches("</span>").count());
    assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains("http"));
    assert_eq!(
        (latex.matches(r"\end{document}").count(), latex.matches(r"\input").count()),
        (1, 0)
    );
}

#[test]
fn source_and_translation_have_colours() {
    let page = compiler("calculus LinearCore\nf : Int -o Int\nf x = let y = x in y + 1 -- one\n")
        .stage(FILE, Stage::Html)
        .unwrap();
    let listings =
        Vec::from_iter(page.split("<pre>").skip(1).map(|own| own.split("</pre>").next().unwrap()));
    assert_eq!(listings.len(), 2);
    for (class, word) in [("keyword", "let"), ("type", "Int"), ("number", "1"), ("operator", "+")] {
        let marked = format!("<span class=\"{class}\">{word}</span>");
        assert!(listings.iter().all(|own| own.contains(&marked)), "{marked} in {listings:#?}");
    }
    assert!(page.contains("</h1>\n<section>"));
}

#[test]
fn a_usage_keeps_the_semiring_of_its_variable() {
    let text = "calculus LinearCore\nextension MixedSemirings
f : Int [Many : Linearity] -o (Int [Many : Linearity] * Int [Many : Linearity]) [1]\nf [n] = [([n], [n])]\n";
    let derivation = compiler(text).stage(FILE, Stage::Derivation).unwrap();
    assert!(derivation.contains("n : Int %(Many : Linearity) |- [([n], [n])]"), "{derivation}");
}

#[test]
fn matching_subterms_share_a_key() {
    let text = "calculus GradedBase\napply : (K %1 -> K) %1 -> K %1 -> K\napply f x = f x";
    let page = compiler(text).stage(FILE, Stage::Html).unwrap();
    let key = format!("<span data-term=\"{}-{}\">", text.len() - 1, text.len());
    assert!(
        page.contains(&format!("</span> {key}x</span>"))
            && page.contains(&format!("[{key}x</span>]")),
        "{page}"
    );
    assert!(page.contains(&format!("<b>der</b> {key}x <span class=\"operator\">:")), "{page}");
}

#[test]
fn one_definition_can_be_chosen() {
    let project = Project::new(&[(
        "a.grd",
        "calculus GradedBase\nid x = x\nconst : K %1 -> K %0 -> K\nconst x y = x",
    )]);
    let expected = "const:
abs  |- \\x y -> x : K %1 -> K %0 -> K
└ abs  x : K %1 |- \\y -> x : K %0 -> K
  └ weak  x : K %1, y : K %0 |- x : K
    └ var  x : K %1 |- x : K
";
    assert_eq!(project.run("check --emit derivation --item const").out, expected);
    assert_eq!(project.run("check --emit derivation --item absent").status, 2);
}

#[test]
#[ignore = "needs pdflatex with mathpartir"]
fn pdflatex_compiles_the_derivations() {
    let examples =
        sources("examples").into_iter().map(|(_, text)| text).filter(|text| text.len() < 3_000);
    for text in examples.chain([HOSTILE.to_owned()]) {
        let project =
            Project::new(&[("proof.tex", &compiler(&text).stage(FILE, Stage::Latex).unwrap())]);
        let ran = Command::new("pdflatex")
            .args(["-halt-on-error", "-no-shell-escape", "proof.tex"])
            .current_dir(&project.0)
            .output()
            .unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
    }
}
