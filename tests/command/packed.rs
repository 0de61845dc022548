//! The packed form, written by the command and read back.

use std::fs;

use geoplace::serve::{self, Extras};
use geoplace::{Demand, Network, Problem};
use serde_json::json;

use crate::folder::{Folder, PAPER, column};

#[test]
fn a_packed_plan_serves_reads_and_is_todays_placement() {
    let folder = Folder::paper();
    folder.run(&format!("plan {PAPER} --output plan.gpk")).exits(0);
    let bytes = fs::read(folder.path("plan.gpk")).unwrap();
    let packed = serve::unpack(&bytes).unwrap();
    assert_eq!(packed.names(), Some(&b"A\0B\0C\0D\0W1\0W2\0W3\0"[..]));
    assert!(packed.holders(1, 2, &[]).unwrap().eq([0, 2]));

    let again = folder.json(&format!("plan {PAPER} --current plan.gpk --max-moves 0"), 0);
    assert_eq!(column(&again["sites"], "holds"), json!([["W3"], ["W2"], ["W3"], ["W1"]]));
}

#[test]
fn leaders_come_back() {
    let (folder, store) = (Folder::paper(), format!("{PAPER} --writes demand.csv"));
    folder.write("led.csv", "site,file,leader\nA,W3,true\nB,W2,true\nC,W3,false\nD,W1,true\n");
    folder.run(&format!("evaluate {store} --placement led.csv --output led.gpk")).exits(0);
    let again = folder.run(&format!("evaluate {store} --placement led.gpk --format csv")).exits(0);
    assert_eq!(again.out, folder.read("led.csv"));
}

#[test]
fn bytes_that_cannot_be_trusted_are_refused() {
    let folder = Folder::paper();
    let refuses = |bytes: &[u8], words: &str| {
        fs::write(folder.path("bad.gpk"), bytes).unwrap();
        folder.run(&format!("plan {PAPER} --current bad.gpk")).refuses(words);
    };
    let packed = |names: Option<&[u8]>| {
        let problem = Problem::new(Network::new(&[0], &[2]).unwrap(), Demand::uniform(2)).unwrap();
        let mut extras = Extras::default();
        extras.names = names;
        serve::pack(&problem, &[1, 0], &extras, &mut [0; 99]).unwrap().bytes().to_vec()
    };
    refuses(&packed(None), "bad.gpk: this placement was packed without names");
    refuses(&packed(Some(b"A\0W1\0W1\0")), "two of its files are named \"W1\"");
    refuses(&packed(Some(b"A\0W1\0\xFF\0")), "not UTF-8");
    let mut bytes = packed(Some(b"A\0W1\0W2\0"));
    refuses(&bytes[..45], "bad.gpk: the packed placement is cut short");
    bytes[42] ^= 2;
    refuses(&bytes, "damaged");
    folder.run("plan --rtt bad.gpk --files 2").refuses("a packed placement, not a table");
}

#[test]
fn only_a_plain_plan_is_packed() {
    let folder = Folder::paper();
    folder.run(&format!("plan {PAPER} --coded --output plan.gpk")).refuses("cannot hold a coded");
    folder.run(&format!("plan {PAPER} --copies 2 --output plan.gpk")).exits(1);
    assert!(!folder.path("plan.gpk").exists());
}
