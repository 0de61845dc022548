//! The user at the terminal: what standard error tells them, and their Ctrl-C.

use std::fmt::Display;
use std::io::{self, Write};
use std::process;
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use geoplace::{Progress, Weight};
use indicatif::{ProgressBar, ProgressStyle};

use crate::host::output::discard_draft;
use crate::host::run::{Watch, Watcher};
use crate::host::text::{self, average_ms};

/// A search that ends sooner than this shows no progress line.
const QUIET: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);

/// When Ctrl-C was first pressed.
static INTERRUPTED: OnceLock<Instant> = OnceLock::new();

pub struct Terminal;

impl Watcher for Terminal {
    fn watch<'a>(&'a self, task: &'a str, weight: Weight) -> Watch<'a> {
        catch_interrupt();
        let mut line = ProgressLine { task, weight, due: Instant::now() + QUIET, bar: None };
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
                discard_draft();
                process::exit(130);
            }
        });
    });
}

/// Says a line on standard error. If that is closed, there is nobody to tell.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// One line on standard error, cleared when dropped. indicatif draws nothing into a pipe.
struct ProgressLine<'a> {
    task: &'a str,
    weight: Weight,
    due: Instant,
    bar: Option<ProgressBar>,
}

impl ProgressLine<'_> {
    fn update(&mut self, now: Instant, progress: &Progress) {
        if now < self.due {
            return;
        }
        self.due = now + REDRAW;
        let ms = |cost| average_ms(cost, self.weight);
        let mut message = self.task.to_owned();
        if let Some(cost) = progress.cost {
            let gap = 100.0 * cost.saturating_sub(progress.bound) as f64 / cost.max(1) as f64;
            let (best, bound) = (ms(cost), ms(progress.bound));
            message += &format!(": best {best:.3} ms, bound {bound:.3} ms, gap {gap:.2}%");
        }
        if let Some(stretch) = progress.stretch {
            message += &format!(", stretch {}", text::stretch(stretch));
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
            ProgressBar::new_spinner()
                .with_style(style.expect("the template is valid"))
                .with_elapsed(QUIET)
        });
        bar.set_message(message);
        bar.tick();
    }
}
