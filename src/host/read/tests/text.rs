//! Quotes and code pages.

use super::*;

const HEADER: &str = "site,file,requests\n";

#[test]
fn a_quote_may_follow_spaces_wherever_a_buffer_ends() {
    let lines = "Lima,  \"b, c\", 5\n  \"Lima\", \"a\", 6\nLima,a,1\n";
    for padding in [0].into_iter().chain(65_505..65_520) {
        assert_lima_asks(
            HEADER.to_owned() + &"\n".repeat(padding) + lines,
            &[("a", 7), ("b, c", 5)],
        );
    }
}

#[test]
fn a_quote_in_a_comment_or_within_a_cell_opens_nothing() {
    let lines = "# for now,\"a\nLima,\"a\",5\nLima,5\" disk,1\n";
    assert_lima_asks(HEADER.to_owned() + lines, &[("5\" disk", 1), ("a", 5)]);
}

#[test]
fn two_stray_quotes_do_not_swallow_the_lines_between() {
    let lines = "Lima,c,1\nLima,\"a,5\nOslo,\"b,6\n";
    assert_refused(
        load_demand(HEADER.to_owned() + lines, ""),
        "line 3: a quote is closed in the middle",
    );
    assert_lima_asks(HEADER.to_owned() + "Lima,\"a\n# \"\"b\"\"\" ,5\r\n", &[("a\n# \"b\"", 5)]);
}

#[test]
fn what_follows_a_closing_quote_is_not_joined_to_its_cell() {
    for line in [r#"Lima,b,"5"6"#, r#"Lima,b,"5".5"#, r#"Lima,"say "b" now",5"#, r#"Lima,"b"é,5"#]
    {
        assert_refused(
            load_demand(format!("{HEADER}Lima,a,1\n{line}\n"), ""),
            "line 3: a quote is closed in the middle of a cell",
        );
    }
    assert_lima_asks(HEADER.to_owned() + "Lima,\"a\" ,\"5\"\r\n", &[("a", 5)]);
    assert_lima_asks("\"site\";\"a\";\"b\"\n\"Lima\";\"1\";\"2\"\n", &[("a", 1), ("b", 2)]);
}

#[test]
fn bytes_that_the_code_page_lacks_are_warned_of() {
    let input =
        load_demand(b"site,file,requests\nLima,a\x82,5\n", " --encoding shift_jis").unwrap();
    assert_noted(&input, "some of it is not Shift_JIS");
}
