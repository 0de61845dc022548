//! `include/geoplace.h` is what `build.rs` generates from `src/ffi`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

/// Runs `build.rs` with the `header` feature, and returns what it wrote.
fn generate() -> String {
    let build = Command::new(env!("CARGO"))
        .args(["check", "--locked", "--lib", "--no-default-features", "--features", "header"])
        .args(["--message-format", "json-render-diagnostics", "--target-dir"])
        .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    serde_json::Deserializer::from_slice(&build.stdout)
        .into_iter::<Value>()
        .filter_map(|message| Some(Path::new(message.ok()?["out_dir"].as_str()?).to_owned()))
        .find_map(|folder| fs::read_to_string(folder.join("geoplace.h")).ok())
        .expect("build.rs wrote no header")
}

#[test]
fn the_header_has_not_drifted() {
    let (path, generated) = ("include/geoplace.h", generate());
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(path, &generated).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap();
    for (number, (old, new)) in (1..).zip(committed.lines().zip(generated.lines())) {
        assert_eq!(old, new, "{path}, line {number}, is out of date; run `make header`");
    }
    assert_eq!(committed.lines().count(), generated.lines().count(), "run `make header`");
}
