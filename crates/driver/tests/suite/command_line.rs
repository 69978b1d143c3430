//! The binary: its streams, files and exit status.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const GOOD: &str = "calculus GradedBase\nid : K %1 -> K\nid x = x\n";
const BAD: &str = "calculus GradedBase\nid : K %2 -> K\nid x = x\n";

pub(crate) struct Project(pub(crate) TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(TempDir::new().unwrap());
        files.iter().for_each(|(path, text)| project.write(path, text));
        project
    }

    pub(crate) fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub(crate) fn read(&self, path: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(path)).ok()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graded-driver"));
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.feed(arguments, "")
    }

    pub(crate) fn feed(&self, arguments: &str, input: &str) -> Ran {
        finish(&mut self.command(arguments), input)
    }
}

pub(crate) fn finish(command: &mut Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

#[test]
fn each_format_has_its_stream() {
    let project = Project::new(&[("a.grd", BAD)]);
    let heading = "error[grade-mismatch]: `x` is used once, but its type allows exactly 2\n";
    let human = project.run("check a.grd");
    assert_eq!((human.status, &*human.out), (1, ""));
    assert!(human.err.starts_with(heading) && !human.err.contains('\u{1b}'));
    assert_eq!(project.run("check --format short").err, format!("a.grd:3:4: {heading}"));
    let json = project.run("check a.grd --format json");
    let expected = serde_json::json!({"type": "diagnostic", "severity": "error", "kind": "grade",
        "code": "grade-mismatch", "file": "a.grd", "item": "id", "line": 3, "column": 4,
        "end_line": 3, "end_column": 5});
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&json.objects()[0][field], value);
    }
    assert_eq!(json.err, "");
}

#[test]
fn colour_follows_the_environment() {
    let project = Project::new(&[("a.grd", BAD)]);
    let is_coloured = |variables: &[(&str, &str)]| {
        finish(project.command("check").envs(variables.iter().copied()), "").err.contains('\u{1b}')
    };
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn wrong_usage_and_missing_files_exit_with_two() {
    let project = Project::new(&[("a.grd", GOOD)]);
    let missing = project.run("check nope.grd a.grd");
    assert_eq!((missing.status, missing.err.lines().count()), (2, 1));
    assert!(missing.err.starts_with("error: cannot read nope.grd: "));
    assert_eq!(project.run("build --to Lisp").status, 2);
    assert_eq!(project.run("build -o a.grd/inside").status, 2);
    assert_eq!(project.run("build --to linear-PUSH-core").status, 0);
}

#[test]
fn build_mirrors_a_folder_and_skips_its_own_output() {
    let project =
        Project::new(&[("a.grd", GOOD), ("deep/b.grd", GOOD), ("c.grd", BAD), ("d.txt", "")]);
    for _ in 0..2 {
        assert_eq!(project.run("build").status, 1);
    }
    assert!(project.read("build/deep/b.grd").unwrap().contains("id : K [1] -o K"));
    assert_eq!([project.read("build/c.grd"), project.read("build/build/a.grd")], [None, None]);
    let earlier = project.read("build/a.grd");
    project.write("a.grd", BAD);
    assert_eq!(project.run("build a.grd").status, 1);
    assert_eq!(project.read("build/a.grd"), earlier);
    assert_eq!(project.run("check build").status, 0);
}

#[test]
fn build_overwrites_no_source_and_no_other_output() {
    let project = Project::new(&[("a.grd", GOOD), ("b/a.grd", GOOD)]);
    for arguments in
        ["build a.grd -o .", "build a.grd -o new/..", "build b -o b", "build a.grd b/a.grd"]
    {
        assert_eq!(project.run(arguments).status, 2, "{arguments}");
    }
    assert_eq!([project.read("a.grd").unwrap(), project.read("b/a.grd").unwrap()], [GOOD, GOOD]);
    assert_eq!(project.read("build/a.grd"), None);
}

#[test]
fn standard_streams_carry_source_and_output() {
    let project = Project::new(&[]);
    let built = finish(&mut project.command("build - -o -"), GOOD);
    assert_eq!(finish(&mut project.command("check -"), &built.out).status, 0);
    let json = finish(&mut project.command("build - -o - --format json"), GOOD);
    assert_eq!(json.objects()[0]["text"], built.out);
    let core = finish(&mut project.command("check - --emit core"), GOOD);
    assert_eq!(core.out, "id : K %1 -> K\nid = \\(x : K %1) -> x\n");
    let core = finish(&mut project.command("build - --emit core --to LinearBase"), GOOD);
    assert!(core.out.starts_with("id : K [1] -o K\n"));
}

fn many_definitions() -> String {
    let definition =
        |n: usize| format!("d{n} : K %{} -> K\nd{n} x = x\n", if n % 7 == 3 { 2 } else { 1 });
    format!("calculus GradedBase\n{}", (0..3000).map(definition).collect::<String>())
}

#[test]
fn output_is_the_same_on_any_number_of_cores() {
    let project = Project::new(&[
        ("bad.grd", &many_definitions()),
        ("good.grd", &many_definitions().replace("%2", "%1")),
    ]);
    let on = |threads: &str| {
        finish(project.command("build -o - --format json").env("RAYON_NUM_THREADS", threads), "")
            .out
    };
    assert_eq!(on("1").lines().count(), 430);
    assert!(on("1") == on("2") && on("1") == on("7"));
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let project = Project::new(&[("a.grd", &many_definitions().replace("%2", "%1"))]);
    let mut child = project.command("build -o -").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn odd_paths_and_a_loop_of_links_are_built() {
    use std::os::unix::ffi::OsStrExt;
    let project = Project::new(&[("мой каталог/OLD.GR", "main : (Int, Int)\nmain = (1, 2)")]);
    let path = |folder: &str, name: &[u8]| {
        project.0.path().join(folder).join(std::ffi::OsStr::from_bytes(name))
    };
    std::os::unix::fs::symlink("..", path("мой каталог", b"loop")).unwrap();
    let latin = [(b"\xe8.grd", "grave"), (b"\xe9.grd", "acute")];
    for (name, definition) in latin {
        std::fs::write(path(".", name), format!("calculus LinearCore\n{definition} = 1")).unwrap();
    }
    project.run("build");
    assert!(project.read("build/мой каталог/OLD.grd").unwrap().contains("main = (1, 2)"));
    for (name, definition) in latin {
        assert!(std::fs::read_to_string(path("build", name)).unwrap().contains(definition));
    }
}
