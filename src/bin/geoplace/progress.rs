//! What a terminal shows while a search runs.

use std::time::{Duration, Instant};

use geoplace::{Progress, Weight};
use indicatif::{ProgressBar, ProgressStyle};

use crate::host::text::average_ms;

/// A search that ends sooner than this shows no progress line.
const QUIET: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);

/// One line on standard error, cleared when dropped. indicatif draws nothing into a pipe.
pub struct ProgressLine<'a> {
    task: &'a str,
    weight: Weight,
    due: Instant,
    bar: Option<ProgressBar>,
}

impl<'a> ProgressLine<'a> {
    /// The line for `task`, whose costs are over a total demand of `weight`.
    pub fn new(task: &'a str, weight: Weight) -> Self {
        Self { task, weight, due: Instant::now() + QUIET, bar: None }
    }

    pub fn update(&mut self, now: Instant, progress: &Progress) {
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
            message += &format!(", stretch {:.3}", f64::from(stretch));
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
