//! What edits cost.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use graded_driver::{Compiler, Target};
use serde_json::{Value, json};

use crate::batch::write_project;
use crate::generate;
use crate::measure::{
    Outcome, driver, folder, last_cost, median, milliseconds_since, table, write,
};

/// The text with the body of one definition wrapped in a redex that is new each time.
fn edited(text: &str, edit: usize) -> Outcome<String> {
    let bodies = || text.lines().filter(|line| line.contains(" = "));
    let line = bodies().nth(edit * 37 % bodies().count()).ok_or("the definition is missing")?;
    let (left, body) = line.split_once(" = ").ok_or("the body is missing")?;
    Ok(text.replacen(line, &format!("{left} = (\\v{edit} -> v{edit}) ({body})"), 1))
}

fn row(name: &str, cold: f64, edits: Vec<f64>) {
    let edit = median(edits);
    println!("| {name} | {cold:.0} ms | {edit:.1} ms | 1/{:.0} |", cold / edit);
}

pub(crate) fn edit() -> Outcome<()> {
    table(&["100 files of 1,000 definitions", "cold build", "a body edit", "ratio"]);
    let sources = write_project("edited", 100, 1_000)?;
    through_the_library(&sources)?;
    through_a_watch("edited", &sources)
}

pub(crate) fn chain() -> Outcome<()> {
    table(&["a chain of 1,000 files of 10 definitions", "cold build", "a body edit", "ratio"]);
    let sources = write_project("chain", 1_000, 10)?;
    through_the_library(&sources)?;
    through_a_watch("chain", &sources)
}

/// Twenty files, spread evenly. The first file has only what the others share.
fn to_be_edited(sources: &[(String, String)]) -> impl Iterator<Item = (usize, &(String, String))> {
    sources.iter().skip(1).step_by(sources.len() / 20).enumerate()
}

fn through_the_library(sources: &[(String, String)]) -> Outcome<()> {
    let (start, compiler) = (Instant::now(), Compiler::new());
    let build = |name: &str| -> Outcome<String> {
        Ok(compiler.build(name, Target::default())?.output.ok_or("the build failed")?)
    };
    sources.iter().for_each(|(name, text)| compiler.set_source(name, text));
    sources.iter().try_for_each(|(name, _)| build(name).map(drop))?;
    let (cold, mut times) = (milliseconds_since(start), Vec::new());
    for (edit, (name, text)) in to_be_edited(sources) {
        let (text, start) = (edited(text, edit)?, Instant::now());
        compiler.set_source(name, text);
        let output = build(name)?;
        times.push(milliseconds_since(start));
        if !output.contains(&format!("v{edit}")) {
            return Err("the edit is not in the translation".into());
        }
    }
    row("the library", cold, times);
    Ok(())
}

/// From the save until the output has the edit, with the watch's wait for an editor to finish.
fn through_a_watch(root: &str, sources: &[(String, String)]) -> Outcome<()> {
    let mut watch = Command::new(env!("CARGO_BIN_EXE_graded-driver"))
        .args(["build", root, "-o", "watched", "--watch", "--format", "json"])
        .current_dir(folder())
        .stdout(Stdio::piped())
        .spawn()?;
    let lines = BufReader::new(watch.stdout.take().ok_or("no output")?).lines();
    let objects = lines.map_while(|line| serde_json::from_str::<Value>(&line.ok()?).ok());
    let mut rounds = objects.filter(|own| own["type"] == "round" && own["recomputed"] != 0);
    let mut next = || rounds.next().and_then(|own| own["milliseconds"].as_f64()).ok_or("no round");
    let mut measure = || -> Outcome<()> {
        let (cold, mut times) = (next()?, Vec::new());
        for (edit, (name, text)) in to_be_edited(sources) {
            let (text, output) = (edited(text, edit)?, folder().join("watched").join(name));
            let (start, before) = (Instant::now(), output.metadata()?.modified()?);
            write(&format!("{root}/{name}"), &text)?;
            while output.metadata()?.modified()? == before {
                if start.elapsed() > Duration::from_secs(60) {
                    return Err("the output never changed".into());
                }
                std::thread::sleep(Duration::from_millis(1));
            }
            times.push(milliseconds_since(start));
            next()?;
        }
        row("`build --watch`", cold, times);
        Ok(())
    };
    let outcome = measure();
    watch.kill()?;
    watch.wait()?;
    outcome
}

fn receive(output: &mut impl BufRead) -> Outcome<Value> {
    let mut header = String::new();
    output.read_line(&mut header)?;
    output.read_line(&mut header)?;
    let length = header.trim().strip_prefix("Content-Length: ").ok_or("the server ended")?;
    Ok(serde_json::from_reader(output.take(length.parse()?))?)
}

/// Each edit is checked before the next is sent. They change a body, and by turns add a definition
/// with a new name, or one that uses a name never seen before.
fn peak_after(edits: usize) -> Outcome<f64> {
    let mut server = driver("lsp")?.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut input = server.stdin.take().ok_or("no input")?;
    let mut output = BufReader::new(server.stdout.take().ok_or("no output")?);
    let mut send = |id: Option<u8>, method: &str, parameters: Value| {
        let mut message = json!({"jsonrpc": "2.0", "method": method, "params": parameters});
        id.into_iter().for_each(|id| message["id"] = id.into());
        let body = message.to_string();
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len())
    };
    let (uri, text) = ("file:///edited.grd", generate::program(1_000, 1).graded);
    send(Some(0), "initialize", json!({"capabilities": {}}))?;
    send(None, "initialized", json!({}))?;
    let document = json!({"uri": uri, "version": 0, "text": text});
    send(None, "textDocument/didOpen", json!({"textDocument": document}))?;
    for edit in 1..=edits {
        let added = match edit % 3 {
            0 => String::new(),
            1 => format!("new{edit} = d{}\n", edit % 1_000),
            _ => format!("wrong = unknown{edit}\n"),
        };
        let changes = json!([{"text": edited(&text, edit)? + &added}]);
        let change =
            json!({"textDocument": {"uri": uri, "version": edit}, "contentChanges": changes});
        send(None, "textDocument/didChange", change)?;
        while receive(&mut output)?["params"]["version"] != edit {}
    }
    send(Some(1), "shutdown", Value::Null)?;
    send(None, "exit", Value::Null)?;
    server.wait()?;
    Ok(last_cost()?.megabytes)
}

pub(crate) fn server() -> Outcome<()> {
    table(&["the server on 1,000 definitions", "100 edits", "10,000 edits", "ratio"]);
    let (few, many) = (peak_after(100)?, peak_after(10_000)?);
    println!("| peak memory | {few:.0} MB | {many:.0} MB | {:.2} |", many / few);
    Ok(())
}
