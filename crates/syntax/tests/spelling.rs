use graded_syntax::granule::spelling::{external, external_text, internal};

#[test]
fn no_two_names_are_read_alike() {
    let names =
        ["x", "x'", "type", "type'", "a-b", "a'_b", "a'-b", "a'0_b", "🍊", "🍊s-1", "fruit1F34A'1"];
    for name in names {
        assert_eq!(external(&internal(name)), name);
        assert!(
            graded_syntax::parse_item(&format!("{} = x", internal(name)), Default::default())
                .is_ok()
        );
    }
    assert_eq!(
        external_text(r#"`is'_odd` "a'_b \" c'_d" Unit'"#),
        r#"`is-odd` "a'_b \" c'_d" Unit"#
    );
}
