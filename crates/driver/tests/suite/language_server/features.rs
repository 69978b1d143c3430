//! Each kind of request, and the forms of its answer.

use expect_test::expect;
use serde_json::{Value, json};

use super::{Client, LIBRARY, MAIN, at, field, modern, span};

#[test]
fn diagnostics_follow_edits_across_files() {
    let mut client = Client::start(modern());
    let found = &client.shows("main.grd", &["grade-mismatch"])[0];
    assert_eq!((&found["code"], &found["range"]), (&json!("grade-mismatch"), &span(4, 8, 13)));
    assert_eq!(found["relatedInformation"][2]["location"]["range"], span(4, 32, 37));
    client.open("Lib.grd", LIBRARY);
    client.change("Lib.grd", span(2, 14, 15), "3");
    client.shows("main.grd", &[]);
    client.tell("textDocument/didClose", json!({"textDocument": {"uri": client.uri("Lib.grd")}}));
    client.shows("main.grd", &["grade-mismatch"]);
    client.change("main.grd", span(4, 24, 38), "count + count + count");
    client.shows("main.grd", &[]);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    client.tell("exit", Value::Null);
    assert!(client.server.child.wait().unwrap().success());
}

#[test]
fn names_are_described_found_and_renamed() {
    let mut client = Client::start(modern());
    let (count, double) = (json!({"position": at(4, 32)}), json!({"position": at(4, 24)}));
    let hover = client.about("hover", count.clone());
    assert_eq!(hover["contents"]["value"], "```grd\ncount : Int\n```\nallowed: `3`  \nused: `2`");
    assert_eq!(hover["range"], span(4, 32, 37));
    assert_eq!(
        client.about("hover", double.clone())["contents"]["value"],
        "```grd\ndouble : Int [2] -o Int\n```\nDoubles."
    );
    assert_eq!(client.about("definition", count)["range"], span(4, 8, 13));
    assert_eq!(
        client.about("definition", double.clone()),
        json!({"uri": client.uri("Lib.grd"), "range": span(2, 0, 6)})
    );
    let in_library = client.about("definition", json!({"position": at(5, 10)}));
    assert!(
        std::fs::read_to_string(&in_library["uri"].as_str().unwrap()[7..])
            .unwrap()
            .contains("reverse :")
    );
    assert_eq!(client.about("references", double).as_array().unwrap().len(), 3);
    let edit = |range| json!({"range": range, "newText": "twice"});
    let renamed = json!({client.uri("Lib.grd"): [edit(span(2, 0, 6)), edit(span(3, 0, 6))], client.uri("main.grd"): [edit(span(4, 24, 30))]});
    assert_eq!(
        client.about("rename", json!({"position": at(4, 24), "newName": "twice"}))["changes"],
        renamed
    );
    for (line, character, name) in [
        (4, 24, "count"),
        (4, 24, "reverse"),
        (4, 24, "Big"),
        (4, 24, "let"),
        (4, 8, "double"),
        (5, 10, "other"),
    ] {
        let refusal =
            client.about("rename", json!({"position": at(line, character), "newName": name}));
        assert_eq!(refusal["code"], -32803, "{name}");
    }
    assert_eq!(field(&client.about("documentSymbol", json!({})), "name"), json!(["tag", "same"]));
    assert_eq!(
        field(&client.ask("workspace/symbol", json!({"query": "DOU"})), "name"),
        json!(["double"])
    );
    assert_eq!(
        field(&client.about("completion", json!({"position": at(4, 35)}))["items"], "label"),
        json!(["count"])
    );
    client.change("main.grd", span(4, 24, 39), "dou");
    assert_eq!(
        field(&client.about("completion", json!({"position": at(4, 27)}))["items"], "label"),
        json!(["double"])
    );
}

#[test]
fn hints_fixes_translations_and_formatting() {
    let mut client = Client::start(modern());
    let everything = json!({"range": {"start": at(0, 0), "end": at(9, 0)}});
    let hints = client.about("inlayHint", everything.clone());
    let hints: Vec<_> = hints
        .as_array()
        .unwrap()
        .iter()
        .map(|own| (own["position"].clone(), own["label"].as_str().unwrap()))
        .collect();
    assert_eq!(
        hints,
        [
            (at(4, 13), "%3"),
            (at(4, 37), "%2"),
            (at(5, 18), ": forall {a : Type}. List a -o List a")
        ]
    );
    let actions = client.about("codeAction", everything);
    let edit = |index: usize| actions[index]["edit"]["changes"][client.uri("main.grd")][0].clone();
    assert_eq!(edit(0), json!({"range": span(3, 11, 12), "newText": "2"}));
    assert_eq!(
        edit(1),
        json!({"range": span(5, 0, 0), "newText": "same : forall {a : Type}. List a -o List a\n"})
    );
    assert_eq!(
        client.ask("workspace/executeCommand", actions[2]["command"].clone())["code"],
        -32803
    );
    client.change("main.grd", span(3, 11, 12), "2");
    let translation = client.ask("workspace/executeCommand", actions[2]["command"].clone());
    assert_eq!(
        translation,
        "tag : Int [2] %1 -> String * Int\ntag [count] = (\"😀\", double [count])\n"
    );
    let idiomatic = client.ask("workspace/executeCommand", actions[3]["command"].clone());
    assert_eq!(
        idiomatic,
        "tag : Int %2 -> String * Int\ntag = \\count -> (\"😀\", double count)\n"
    );
    let formatted = json!([{"range": span(4, 0, 39), "newText": "tag = \\[count] -> (\"😀\", double [count])"}]);
    assert_eq!(client.about("formatting", json!({})), formatted);
    assert_eq!(client.about("hover", json!({"position": at(900, 900)})), Value::Null);
    assert_eq!(client.about("hover", json!({}))["code"], -32602);
    assert_eq!(client.ask("nonsense", json!({}))["code"], -32601);
}

const SHAPES: &str = "calculus LinearCore\ndata Shape = Dot | Line Int\norigin = Dot\n";

#[test]
fn constructors_are_nested_only_for_a_client_that_says_it_can_take_that() {
    let symbols = |capabilities| {
        let mut client = Client::start(capabilities);
        client.open("shapes.grd", SHAPES);
        client.about_file("shapes.grd", "documentSymbol", json!({}))
    };
    let (nested, flat) = (symbols(modern()), symbols(json!({})));
    assert_eq!(field(&nested, "name"), json!(["Shape", "origin"]));
    assert_eq!(field(&nested[0]["children"], "name"), json!(["Dot", "Line"]));
    assert_eq!(field(&flat, "name"), json!(["Shape", "Dot", "Line", "origin"]));
    assert_eq!(flat[3]["location"]["range"], span(2, 0, 12));
}

#[test]
fn a_client_that_announces_nothing_gets_plain_text_and_commands() {
    let everything = json!({"range": {"start": at(0, 0), "end": at(9, 0)}});
    let mut client = Client::start(json!({}));
    assert_eq!(client.offer["capabilities"]["renameProvider"], true);
    assert_eq!(
        client.about("hover", json!({"position": at(4, 32)}))["contents"],
        json!({"kind": "plaintext", "value": "count : Int\n\nallowed: 3\nused: 2"})
    );
    let commands = field(&client.about("codeAction", everything.clone()), "command");
    assert_eq!(commands, json!(["graded.translate", "graded.translateIdiomatically"]));

    // With this much, a fix can be a command too.
    let mut client = Client::start(json!({"workspace": {"applyEdit": true}}));
    let mut fix = client.about("codeAction", everything)[0].clone();
    assert_eq!(fix["title"], "Change the grade to `2`");
    fix = json!({"jsonrpc": "2.0", "id": 1, "method": "workspace/executeCommand", "params": fix});
    client.send(&super::framed(fix.to_string()));
    let request = client.wait_for(|_, message| message["method"] == "workspace/applyEdit");
    let edits = &request["params"]["edit"]["changes"][client.uri("main.grd")];
    assert_eq!(*edits, json!([{"range": span(3, 11, 12), "newText": "2"}]));
}

#[test]
fn a_semiring_that_mends_an_error_is_a_quick_fix() {
    let mut client = Client::start(modern());
    client
        .open("m.grd", "calculus LinearCore\nimport Linear.List\nmain = map [\\x -> x + 1] Nil\n");
    let asked = json!({"range": span(2, 0, 0), "context": {"only": ["quickfix"]}});
    let actions = client.about_file("m.grd", "codeAction", asked);
    assert_eq!(field(&actions, "title"), json!(["Write `semiring Linearity`"]));
    let edit = actions[0]["edit"]["changes"][client.uri("m.grd")][0].clone();
    client.shows("m.grd", &["hypothesis-fails"]);
    client.change("m.grd", edit["range"].clone(), edit["newText"].as_str().unwrap());
    client.shows("m.grd", &[]);
}

#[test]
fn a_rename_is_prepared_only_for_a_name_of_the_project() {
    let mut client = Client::start(modern());
    assert_eq!(client.offer["capabilities"]["renameProvider"], json!({"prepareProvider": true}));
    let mut prepare =
        |line, character| client.about("prepareRename", json!({"position": at(line, character)}));
    assert_eq!(prepare(4, 26), span(4, 24, 30));
    assert_eq!(prepare(4, 9), span(4, 8, 13));
    assert_eq!(prepare(0, 3), Value::Null);
    assert_eq!(prepare(5, 10)["message"], "`reverse` is not declared in this project");
}

/// Each line's tokens, as `text:type`.
fn tokens(client: &mut Client, file: &str, text: &str, range: Option<Value>) -> String {
    client.open(file, text);
    let method = if range.is_some() { "semanticTokens/range" } else { "semanticTokens/full" };
    let data = client.about_file(file, method, json!({"range": range}))["data"].clone();
    let legend = &client.offer["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut line, mut start, mut shown) = (0, 0, String::new());
    for token in serde_json::from_value::<Vec<usize>>(data).unwrap().chunks(5) {
        (line, start) = (line + token[0], if token[0] > 0 { 0 } else { start } + token[1]);
        let units = Vec::from_iter(text.lines().nth(line).unwrap().encode_utf16());
        let word = String::from_utf16(&units[start..start + token[2]]).unwrap();
        let gap = if token[0] > 0 { "\n" } else { " " };
        shown += &format!("{gap}{word}:{}", legend[token[3]].as_str().unwrap());
    }
    shown.trim().to_owned()
}

#[test]
fn tokens_are_coloured_by_what_they_refer_to() {
    let mut client = Client::start(modern());
    let native = "\u{FEFF}calculus LinearCore\nimport Linear.List {- two\n lines -}\ndata T a = C a
f : forall {r : Grade}. T Int [r] -o Int\nf [C order] = if \"😀\" == \"\" then f order else 2\nbroken = (C";
    expect![[r#"
        calculus:keyword LinearCore:type
        import:keyword Linear.List:namespace {- two:comment
         lines -}:comment
        data:keyword T:type a:typeParameter =:operator C:enumMember a:typeParameter
        f:function ::operator forall:keyword r:typeParameter ::operator Grade:type .:operator T:type Int:type r:typeParameter -o:operator Int:type
        f:function C:enumMember order:variable =:operator if:keyword "😀":string ==:operator "":string then:keyword f:function order:variable else:keyword 2:number
        broken:function =:operator C:enumMember"#]].assert_eq(&tokens(&mut client, "a.grd", native, None));
    let granule = "is-odd : Int -> Int\nis-odd type = (is-odd . is-odd) type -- note\n";
    expect![[r#"
        is-odd:function ::operator Int:type ->:operator Int:type
        is-odd:function type:variable =:operator is-odd:function .:operator is-odd:function type:variable -- note:comment"#]].assert_eq(&tokens(&mut client, "b.gr", granule, None));
    let line = Some(json!({"start": at(5, 0), "end": at(6, 0)}));
    expect!["same:function x:variable =:operator reverse:function x:variable"].assert_eq(&tokens(
        &mut client,
        "c.grd",
        MAIN,
        line,
    ));
}

#[test]
fn a_haskell_file_is_checked_and_its_arrows_can_be_tightened() {
    let mut client = Client::start(modern());
    client.open("A.hs", "same :: a -> a\nsame x = x\nwrong = nothing\n");
    client.shows("A.hs", &["unknown-name"]);
    let actions = client.about_file(
        "A.hs",
        "codeAction",
        json!({"range": span(0, 0, 1), "context": {"diagnostics": []}}),
    );
    assert_eq!(actions[0]["title"], "Tighten `same`: `%1` for argument 1");
    let edits = &actions[0]["edit"]["changes"][client.uri("A.hs")];
    assert_eq!(field(edits, "newText"), json!(["{-# LANGUAGE LinearTypes #-}\n", "%1 "]));
}
