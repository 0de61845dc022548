//! Runs the `console` blocks of the manual, and checks what they show.
//!
//! A page runs in one shell, from an empty folder. A command must succeed, unless it is shown to
//! need a change. Its output must be the lines shown, where `…` stands for any number of others.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::folder::{BINARY, Folder, Run};

const MARK: &str = "@@ ";

/// Each command of `page`, and the lines shown below it.
fn commands(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match (line.strip_prefix("$ "), commands.last_mut()) {
                (Some(command), _) => commands.push((command.into(), Vec::new())),
                (None, Some((command, _))) if command.ends_with('\\') => {
                    command.extend(["\n", line])
                }
                (None, last) => last.unwrap().1.push(line),
            }
        }
    }
    commands
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["…", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

fn check(name: &str) {
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    let commands = commands(&page);
    assert!(!commands.is_empty());
    let lines = commands.iter().map(|(command, _)| format!("{command}\necho \"{MARK}$?\"\n"));
    let script = format!("exec 2>&1\n{}", lines.collect::<String>());
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    let folder = Folder::new();
    let shell = Command::new("sh")
        .args(["-c", &script])
        .env("PATH", path)
        .current_dir(folder.path("."))
        .output();
    let run = Run::from(shell.unwrap()).exits(0);

    let mut lines = run.out.lines();
    for (command, shown) in &commands {
        let printed: Vec<_> = lines.clone().take_while(|line| !line.starts_with(MARK)).collect();
        assert!(matches(shown, &printed), "{name}: $ {command}\n{}", printed.join("\n"));
        let is_impossible = shown.contains(&"Any one of these changes gives a plan:");
        let exit = format!("{MARK}{}", u8::from(is_impossible));
        assert_eq!(lines.nth(printed.len()), Some(&*exit), "{name}: $ {command}");
    }
}

#[test]
fn the_page_on_the_command_is_true() {
    check("docs/command.md");
}

#[test]
fn the_page_on_operating_a_store_is_true() {
    check("docs/operating.md");
}
