use graded_syntax::layout::split;

fn items(text: &str) -> Vec<&str> {
    split(text, Default::default()).iter().map(|chunk| &text[chunk.span.range()]).collect()
}

#[test]
fn an_item_runs_to_its_last_token() {
    let text = "f : A -- note\n\nf x =\n-- aside\n  x {- why -}\n\n-- next\ng = f";
    assert_eq!(items(text), ["f : A", "f x =\n-- aside\n  x", "g = f"]);
}

#[test]
fn comments_nest_and_hide_items() {
    assert_eq!(items("{- a\nf = {- b -}\ng = h -}\nk = k -- {-\nm = m"), ["k = k", "m = m"]);
}

#[test]
fn an_unclosed_comment_stays_in_its_item() {
    assert_eq!(items("f = {- {- x\ng = {- y -} g\n"), ["f = {- {- x", "g = {- y -} g"]);
}

#[test]
fn docs_belong_to_the_next_item() {
    let text = "--- One.\n--- Two.\n------\nf : A\n--- Inside.\n  -o A\nf = f";
    let chunks = split(text, Default::default());
    let docs: Vec<_> = chunks[0].docs.iter().map(|doc| &text[doc.range()]).collect();
    assert_eq!(docs, ["--- One.", "--- Two."]);
    assert_eq!(chunks[1].docs, []);
}
