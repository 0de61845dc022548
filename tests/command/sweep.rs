//! `sweep`.

use serde_json::json;

use crate::folder::{CITIES, Folder, PAPER, column, items};

#[test]
fn each_point_is_the_plan_for_its_setting() {
    let folder = Folder::paper();
    let sweep = folder.json(&format!("sweep {PAPER}"), 0);
    let (by_stretch, by_slots) = (items(&sweep["by_stretch"]), items(&sweep["by_slots"]));
    assert_eq!(
        [&by_stretch[0]["average_ms"], &by_stretch.last().unwrap()["average_ms"]],
        [1.25, 0.6]
    );
    assert_eq!(column(&sweep["by_slots"], "slots"), json!([4, 8, 12, 16, 20]));
    for point in by_stretch.iter().chain(by_slots) {
        let (stretch, added) =
            (point["search"]["stretch"].as_str().unwrap(), &point["added_slots"]);
        let capacity = 1 + added.as_u64().unwrap();
        let plan =
            folder.json(&format!("plan {PAPER} --stretch {stretch} --capacity {capacity}"), 0);
        for key in ["status", "average_ms", "worst_ms", "stretch"] {
            assert_eq!(point[key], plan[key], "{key} of {point}");
        }
        assert_eq!(column(&point["sites"], "floor_ms"), column(&plan["sites"], "floor_ms"));
    }
}

#[test]
fn one_list_gives_one_series_and_impossible_points_are_kept() {
    let folder = Folder::ring();
    let line = "sweep --rtt rtt.csv --files 3 --stretches 1";
    let sweep = folder.json(&format!("{line},1.5"), 0);
    assert_eq!(column(&sweep["by_stretch"], "status"), json!(["impossible", "optimal"]));
    assert_eq!(sweep["by_slots"], json!([]));
    folder.run(line).exits(1).says("1 - - - - impossible");
    folder.run(&format!("{line} --stretch 2")).refuses("give --add-slots too");
}

#[test]
fn the_table_shows_that_more_slots_can_raise_the_average() {
    let table = Folder::cities().run(&format!("sweep {CITIES} --add-slots 1,2")).exits(0);
    table.says("+1 43 18.684 142").says("+2 52 18.910 +0.226 118");
}

#[test]
fn looser_limits_never_look_worse_when_the_search_is_cut_short() {
    let line =
        "sweep --rtt rtt.csv --demand demand.csv --stretches 4,5,6,7,8,none --max-steps 3000000";
    let averages = column(&Folder::scattered(60, 12).json(line, 0)["by_stretch"], "average_ms");
    assert!(
        items(&averages).is_sorted_by(|a, b| a.as_f64().unwrap() >= b.as_f64().unwrap()),
        "{averages}"
    );
}
