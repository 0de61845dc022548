//! JSON, and the answers of Prometheus.

use super::*;

/// The answer to an instant query, with these labels and this sample for each series.
fn answer(series: &[(&str, &str)]) -> String {
    let series: Vec<_> = series
        .iter()
        .map(|(labels, sample)| format!(r#"{{"metric":{{{labels}}},"value":[1.5,"{sample}"]}}"#))
        .collect();
    let result = series.join(",");
    format!(r#"{{"status":"success","data":{{"resultType":"vector","result":[{result}]}}}}"#)
}

const A: &str = r#""region":"Lima","bucket":"a""#;
const B: &str = r#""region":"Lima","bucket":"b""#;

#[test]
fn the_sample_is_the_value_and_every_label_is_a_name() {
    let plain = answer(&[(A, "5"), (B, "7e+00")]);
    for label in ["weight", "value", "count"] {
        let labelled = plain.replace(r#""region""#, &format!(r#""{label}":"100","region""#));
        assert_lima_asks(labelled, &[("a", 5), ("b", 7)]);
    }
    let numbered = plain.replace("bucket", "tenant").replace(r#""a""#, r#""1""#);
    assert_lima_asks(numbered.replace(r#""b""#, r#""2""#), &[("1", 5), ("2", 7)]);
}

#[test]
fn a_sample_of_nan_is_a_gap() {
    let input = assert_lima_asks(answer(&[(A, "NaN"), (B, "7")]), &[("a", 0), ("b", 7)]);
    assert_noted(&input, "took 1 cell with no number as 0");
    let pings = answer(&[(r#""src":"a","dst":"b""#, "5"), (r#""src":"a","dst":"c""#, "NaN")]);
    assert_refused(Folder::new().with("rtt", pings).load("--files 1 --rtt @rtt"), r#""a" to "c""#);
}

#[test]
fn the_warnings_of_an_answer_are_passed_on() {
    let partial = answer(&[(A, "5")]).replace("]}}", r#"]},"warnings":["a store is down"]}"#);
    let input = assert_lima_asks(partial, &[("a", 5)]);
    assert!(input.notes.iter().any(|note| note.warning && note.text.contains("a store is down")));
}

#[test]
fn an_answer_that_is_not_a_number_for_each_pair_is_refused() {
    let two = answer(&[(A, "5"), (B, "7")]);
    let with = |label: &str| {
        answer(&[(&format!(r#"{A},"{label}":"1""#), "5"), (&format!(r#"{A},"{label}":"2""#), "7")])
    };
    for (content, message) in [
        (
            r#"{"status":"error","errorType":"timeout","error":"too slow"}"#.into(),
            r#"failed: "too slow""#,
        ),
        (two.replace("success", "error"), "the query failed"),
        (answer(&[]), "matched no series"),
        (answer(&[]).replace("vector", "scalar").replace("[]", r#"[1,"3"]"#), "with no labels"),
        (two.replace("vector", "matrix"), "use an instant query"),
        (
            two.replace(r#""value":[1.5,"7"]"#, r#""histogram":[1.5,{"count":"7"}]"#),
            "histogram_count",
        ),
        (with("le"), "buckets, which overlap"),
        (with("__name__"), "several metrics"),
        (answer(&[(A, "+Inf")]), r#""+Inf" is not a number"#),
        (answer(&[(r#""region":"Lima""#, "5")]), "a column of names is missing"),
    ] {
        assert_refused(load_demand(content, ""), message);
    }
}

#[test]
fn only_a_string_or_a_number_is_a_name() {
    let record = |file| format!(r#"[{{"site":"Lima","file":{file},"requests":3}}]"#);
    assert_lima_asks(record(r#""null""#), &[("null", 3)]);
    assert_refused(load_demand(record("null"), ""), "a name is missing");
    assert_refused(load_demand(record(r#"["a","b"]"#), ""), "stands where a name should");
}

#[test]
fn objects_within_a_record_may_have_the_same_keys() {
    let link = r#"[{"src":{"city":"a"},"dst":{"city":"b"},"stats":{"avg":5}}]"#;
    let input = Folder::new().with("rtt", link).load("--files 1 --rtt @rtt").unwrap();
    assert_eq!((names(&input.sites), &*input.rtt), (vec!["a", "b"], &[0, 5000, 5000, 0][..]));
}

#[test]
fn a_record_has_each_key_once() {
    let good = r#"{"site":"Lima","file":"a","requests":3}"#;
    let bad = good.replace('}', r#","requests":4}"#);
    for content in [format!("[{good},\n{bad}]"), format!("{good}\n{good}\n{bad}")] {
        let line = content.lines().count();
        let message = format!(r#"line {line}: bad JSON: the key "requests" is repeated"#);
        assert_refused(load_demand(content, ""), &message);
    }
    let labelled_twice = answer(&[(A, "5"), (&format!(r#"{B},"bucket":"c""#), "7")]);
    assert_refused(load_demand(labelled_twice, ""), r#"the key "bucket" is repeated"#);
}

#[test]
fn a_comment_takes_two_slashes() {
    assert_lima_asks("{\"Lima\":{\"a\":1, // \"c\":3,\n\"b\":2}}", &[("a", 1), ("b", 2)]);
    for cells in [r#""a":1/2,"#, r#""a":1, /* new */ "c":3,"#] {
        assert_refused(load_demand(format!("{{\"Lima\":{{{cells}\n\"b\":2}}}}"), ""), "bad JSON");
    }
}

#[test]
fn depth_and_length_are_limited() {
    for opening in ["[", r#"{"a":"#] {
        assert_refused(load_demand(opening.repeat(200_000), ""), "recursion limit");
    }
    for start in [r#"{"Lima":{"a":"#, r#"{"Lima":{""#] {
        assert_refused(load_demand(start.to_owned() + &"1".repeat(2 << 20), ""), "too long");
    }
}
