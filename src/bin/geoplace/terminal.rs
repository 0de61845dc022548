//! The user at the terminal: what standard error tells them, and their Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::process;
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use geoplace::Weight;

use crate::host::run::{Watch, Watcher};
use crate::progress::ProgressLine;

/// When Ctrl-C was first pressed.
static INTERRUPTED: OnceLock<Instant> = OnceLock::new();

pub struct Terminal;

impl Watcher for Terminal {
    fn watch<'a>(&'a self, task: &'a str, weight: Weight) -> Watch<'a> {
        catch_interrupt();
        let mut line = ProgressLine::new(task, weight);
        Box::new(move |now, progress| {
            line.update(now, progress);
            INTERRUPTED.get().is_some()
        })
    }
}

/// From now on Ctrl-C stops the search, not the process. Pressed again later, it stops the process.
fn catch_interrupt() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        // Where no handler can be set, Ctrl-C keeps its usual meaning.
        let _ = ctrlc::set_handler(|| {
            // Supervisors such as timeout(1) signal the process and then its group: that is one press.
            if INTERRUPTED.get_or_init(Instant::now).elapsed() > Duration::from_secs(1) {
                process::exit(130);
            }
        });
    });
}

/// Says a line on standard error. If that is closed, there is nobody to tell.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
