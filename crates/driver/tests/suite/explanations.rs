//! Each page of `explain` has a wrong example that gets its code, and a corrected one that gets none.

use graded_driver::{codes, explain};

use crate::command_line::Project;

/// The codes that an example gets.
fn run(block: &str) -> Vec<String> {
    let (language, text) = block.split_once('\n').unwrap();
    let expand =
        |(index, piece): (usize, &str)| match piece.split_once(" × ").filter(|_| index % 2 == 1) {
            Some((text, times)) => text.repeat(times.parse().unwrap()),
            None => piece.replace('␀', "\0"),
        };
    let text: String = text.split(['«', '»']).enumerate().map(expand).collect();
    let command =
        text.strip_prefix("-- with: ").map_or("check", |rest| rest.lines().next().unwrap());
    let file = match language {
        "granule" => "Main.gr",
        "haskell" => "Main.hs",
        _ => "Main.grd",
    };
    let objects =
        Project::new(&[(file, &text)]).run(&format!("{command} {file} --format json")).objects();
    objects.iter().filter_map(|object| Some(object["code"].as_str()?.to_owned())).collect()
}

#[test]
fn every_code_has_a_page_with_true_examples() {
    let mut wrong_pages = Vec::new();
    for code in codes() {
        let page = explain(code).unwrap_or_else(|| panic!("`{code}` has no page"));
        let examples: Vec<Vec<String>> = page.split("```").skip(1).step_by(2).map(run).collect();
        match &examples[..] {
            [] if ["internal", "overdrawn"].contains(&code) => {}
            [wrong, corrected] if wrong.iter().any(|own| own == code) && corrected.is_empty() => {}
            _ => wrong_pages.push(format!("{code}: {examples:?}")),
        }
    }
    assert_eq!(wrong_pages, [""; 0]);
}

#[test]
fn the_commands_that_look_things_up() {
    let project = Project::new(&[]);
    let page = project.run("explain linear-copied").out;
    assert!(
        page.contains("Wrong:\n\n    calculus LinearCore\n") && page.contains("Corrected:"),
        "{page}"
    );
    assert_eq!(project.run("explain nonsense").status, 2);
    assert_eq!(project.run("explain").out.lines().count(), codes().count());
    assert!(project.run("completions bash").out.contains("--preserve-linearity"));
    let map = project.run("calculi").out;
    assert!(map.contains("GradedModalCore\n └─8─> LinearPushCore   boxing\n"), "{map}");
    assert!(map.contains("GMB  GradedModalBase  5    5    5    5,2  ⊆    ⊆    5,6  ·\n"), "{map}");
}
