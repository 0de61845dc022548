//! `explain`.

use serde_json::json;

use crate::folder::{Folder, PAPER, column};

#[test]
fn the_papers_example_gives_its_two_tables_and_its_matching() {
    let (folder, line) = (Folder::paper(), format!("explain {PAPER}"));
    let steps = folder.json(&line, 0);
    let transmit =
        json!([[0.1, 0.45, 0.45], [0.575, 0.225, 1.45], [0.0, 0.0, 0.0], [0.575, 0.575, 1.1]]);
    assert_eq!(column(&steps["slots"], "transmit_costs_ms"), transmit);
    assert_eq!(
        column(&steps["colors"], "costs_ms"),
        json!([transmit[0], transmit[1], transmit[3]])
    );
    assert_eq!(column(&steps["colors"], "file"), json!(["W3", "W2", "W1"]));
    folder
        .run(&line)
        .says("C 5 B (5), D (5)")
        .says("site differs from A B, D B A, C, D")
        .says("B 2 0.575 0.225 1.450")
        .says("1 W3 0.450 A, C")
        .says("The average read takes 1.250 ms");
}

#[test]
fn graphviz_gets_both_graphs() {
    let dot = Folder::paper().run(&format!("explain {PAPER} --format dot")).exits(0);
    assert_eq!([" -> nearest", " -> extended"].map(|edge| dot.out.matches(edge).count()), [8, 5]);
    dot.says("nearest1 -> nearest2 [label=\"5\"]").says(r#"extended2 [label="C\n1: W3""#);
}

#[test]
fn without_a_coloring_the_graphs_are_still_shown() {
    let folder = Folder::ring();
    folder
        .run("explain --rtt rtt.csv --files 3")
        .exits(1)
        .says("s0 s1, s2, s3, s4")
        .says("none with 3 colors");
    folder.run("explain --rtt rtt.csv --files 6").exits(1).says("6 files do not fit in 5 slots");
}

#[test]
fn rules_and_large_problems_are_refused() {
    let folder = Folder::paper();
    folder.run(&format!("explain {PAPER} --copies 2")).refuses("no place for --copies");
    folder.run("explain --rtt rtt.csv --files 100000 --capacity 50000").refuses("at most");
}
