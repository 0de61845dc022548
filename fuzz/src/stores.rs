//! Gives a file to the readers of logs, listings and plans to export, and checks what comes out.

use std::collections::BTreeMap;

use geoplace_host::read::printable;
use geoplace_host::stores::grouping::Grouping;
use geoplace_host::stores::logs::{self, Access, LogOptions, Owner, Tally};
use geoplace_host::stores::nginx::NginxOptions;
use geoplace_host::stores::plan::Plan;
use geoplace_host::stores::{rclone, seaweedfs};
use geoplace_host::task::{self, Export, ExportOptions, System};

fn grouping(file: &[u8]) -> Grouping {
    match file.len() % 4 {
        0 => Grouping::None,
        1 => Grouping::Depth(1),
        2 => Grouping::Volume,
        _ => Grouping::pattern(r"^a/(.*)|\d+").unwrap(),
    }
}

pub fn read_log(file: &[u8]) {
    let since = file.len().is_multiple_of(3).then(|| "2026-03-14".parse().unwrap());
    let options = LogOptions { grouping: grouping(file), since, ..LogOptions::default() };
    let mut tally = Tally::new(&options, None, 2, 8);
    let _ = tally.read(file, Owner::Named(&|server| Ok(server.len() % 2)));

    let totals = &tally.totals;
    assert_eq!(tally.table(Access::Read).sum::<u64>(), totals.reads);
    assert_eq!(tally.table(Access::Write).sum::<u64>(), totals.writes);
    let left_out = totals.neither + totals.forwarded + totals.outside_window;
    let lines = file.split(|&byte| byte == b'\n' || byte == b'\r').count() as u64;
    assert!(totals.reads + totals.writes + left_out <= lines);
    assert!(tally.files().iter().all(|name| !name.is_empty()));
    assert!(lines > 1 || totals.reads == 0 || logs::format_of(file).is_some());
}

pub fn read_listing(file: &[u8]) {
    let _ = rclone::read_listing(file, &grouping(file), &mut BTreeMap::new());
    if let Ok(listing) = seaweedfs::read_listing(&String::from_utf8_lossy(file)) {
        let sizes = listing.sizes();
        assert!(listing.sites.values().flatten().all(|(file, &size)| size <= sizes[&**file]));
    }
}

pub fn export(file: &[u8]) {
    let Ok(plan) = Plan::parse(file) else { return };
    let address = |(number, site)| format!("{site}=host{number}:80");
    for to in [System::Nginx, System::Rclone, System::Seaweedfs] {
        let volumes = to == System::Nginx && file.len().is_multiple_of(4);
        let options = ExportOptions {
            to,
            address: plan.sites.iter().enumerate().map(address).collect(),
            master: None,
            nginx: NginxOptions { volumes, ..NginxOptions::default() },
        };
        match task::export("plan", file, &options) {
            Ok(Export::Script(script)) => {
                check_lines(&script);
                let calls = script.lines().skip_while(|line| !line.starts_with("# The steps"));
                let steps = calls.filter(|it| it.starts_with("copy ") || it.starts_with("delete "));
                assert_eq!(steps.count(), plan.steps().unwrap().len());
            }
            Ok(Export::Folder(files)) => files.iter().for_each(|(_, text)| check_lines(text)),
            Err(failure) => check_lines(&failure.to_string()),
        }
    }
}

fn check_lines(text: &str) {
    assert!(text.split('\n').all(|line| printable(line) == line), "{text:?}");
}
