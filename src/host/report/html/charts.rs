//! The charts of a placement. Each is a table with bars in it, so it fits any width and can be read aloud.

use std::io::{self, Write};

use super::markup::{Share, Text, bar, key, round_step, rounded, scroller, section};
use super::spread::Spread;
use crate::host::failure::Failure;
use crate::host::read::Placement;
use crate::host::report::{Placed, Reads, Store, summary};
use crate::host::text::{self, Millis, count, decimals, in_ms, percent, time};
use crate::{Micros, Weight, evaluate};

/// The most bands of latency, besides that of no wait at all.
const BANDS: u64 = 14;

const BLIND: &str = "Dealt blindly";

/// One of the two placements that the page compares.
pub struct Side<'a> {
    name: &'static str,
    class: &'static str,
    reads: &'a Reads,
    spread: Spread,
}

impl<'a> Side<'a> {
    /// The placement, and the most telling baseline: itself before a failure, today's, or a blind one.
    pub fn both(placed: &'a Placed<'a>) -> Result<[Self; 2], Failure> {
        let Placed { store, baselines, .. } = placed;
        let subject = store.subject;
        let plain = |held| Placement { held, ..Placement::default() };
        let today = baselines.current.as_ref().zip(subject.problem.rules().current);
        let (name, reads, placement) = match (&placed.intact, today) {
            (Some(intact), _) => ("Before failure", intact, store.placement.clone()),
            (None, Some((reads, held))) => ("Today", reads, plain(held.to_vec())),
            (None, None) => {
                let mut held = vec![0; store.placement.held.len()];
                evaluate::blind(&subject.problem, &mut held)?;
                (BLIND, &baselines.blind, plain(held))
            }
        };
        let spread = Spread::of(&Store::new(subject, placement, Vec::new()))?;
        let other = Self { name, class: "other", reads, spread };
        let name =
            if placed.intact.is_some() { "After failure" } else { summary::own_name(placed) };
        Ok([Self { name, class: "own", reads: &placed.reads, spread: Spread::of(store)? }, other])
    }

    fn is_read(&self, files: usize) -> bool {
        self.reads.lost.len() < files
    }
}

/// A figure for its bar, and in words.
type Figure = Option<(f64, String)>;

/// The main figures, each beside the baseline's.
pub fn write_headline(sides: &[Side<'_>; 2], files: usize, out: &mut dyn Write) -> io::Result<()> {
    fn latency(ms: f64) -> Figure {
        Some((ms, format!("{} <small>ms</small>", rounded(ms))))
    }
    type Measure = fn(&Side<'_>) -> Figure;
    let measures: [(&str, Measure); 4] = [
        ("Average read", |side| latency(side.reads.average_ms())),
        ("95% of reads within", |side| latency(in_ms(side.spread.percentile(95)))),
        ("Worst read", |side| latency(in_ms(side.reads.worst()))),
        ("Stretch", |side| {
            let ratio = side.reads.stretch?;
            Some((ratio.into(), format!("{} <small>×</small>", text::stretch(ratio))))
        }),
    ];
    writeln!(out, r#"<div id="headline">"#)?;
    for (label, measure) in measures {
        let figures = sides.each_ref().map(|side| measure(side).filter(|_| side.is_read(files)));
        let longest = figures.iter().flatten().map(|figure| figure.0).fold(0.0, f64::max);
        write!(out, "<div><h2>{label}</h2>")?;
        for (Side { name, class, .. }, figure) in sides.iter().zip(figures) {
            let (value, words) = figure.unwrap_or((0.0, "–".into()));
            let bar = bar(class, Share(value, longest));
            write!(out, r#"<p class="of-{class}"><span>{name}</span> <b>{words}</b>{bar}</p>"#)?;
        }
        writeln!(out, "</div>")?;
    }
    write!(out, r#"</div><p class="help">Lower is better. "#)?;
    write!(out, "The stretch is the most that a read takes, as a multiple of its site's floor.")?;
    if sides[1].name == BLIND {
        write!(out, " A blind deal pays no heed to demand, distance or rules.")?;
    }
    writeln!(out, "</p>")?;
    for Side { name, reads, .. } in sides.iter().filter(|side| !side.reads.lost.is_empty()) {
        let lost = count(reads.lost.len(), "file");
        writeln!(
            out,
            r#"<p class="warning">{name}: {lost} cannot be read. The figures cover only the rest.</p>"#
        )?;
    }
    Ok(())
}

/// Each site's worst read against its floor.
pub fn write_floors(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (subject, sites) = (placed.store.subject, &placed.reads.sites);
    let floor = |site: usize| sites[site].floor.unwrap_or(sites[site].worst);
    let mut rows = subject.input.row_order.clone();
    rows.sort_by_key(|&site| i64::from(floor(site)) - i64::from(sites[site].worst));
    let (decimals, longest) =
        (decimals(placed.reads.times()), placed.reads.times().fold(0, u32::max));
    let share = |micros: Micros| Share(micros.into(), longest.into());

    let has_levels = subject.input.max_latency.is_some();
    let mut help = "A site's floor is the least radius round it that holds as many slots as there \
                    are files: no scheme gives it a lower worst read. Those farthest past it come \
                    first. Times are in ms."
        .to_owned();
    if !placed.detours.is_empty() {
        help += " What a ban puts past the floor does not count in the stretch.";
    }
    if has_levels {
        help += " A site with a limit of its own does not count in the stretch.";
    }
    section("floors", "Each site's worst read against its floor", &help, out)?;
    key(
        [
            ("bar own", "worst read, up to the floor"),
            ("bar past", "past the floor"),
            ("tick", "floor"),
        ],
        out,
    )?;
    scroller("Each site's worst read", out)?;
    write!(
        out,
        r#"<table class="chart"><thead><tr><th>Site<td class="track"><th class="number">Floor"#
    )?;
    write!(out, "{}", if has_levels { r#"<th class="number">Limit"# } else { "" })?;
    writeln!(out, r#"<th class="number">Worst<th class="number wide">Average<tbody>"#)?;
    for site in rows {
        let own = sites[site];
        write!(out, r#"<tr><th scope="row">{}<td class="track"><div>"#, Text(subject.site(site)))?;
        write!(out, "{}", bar("own", share(own.worst.min(floor(site)))))?;
        if own.worst > floor(site) {
            write!(out, "{}", bar("past", share(own.worst - floor(site))))?;
        }
        if let Some(floor) = own.floor {
            write!(out, r#"<i class="tick" style="left:{}"></i>"#, share(floor))?;
        }
        write!(out, r#"</div><td class="number">{}"#, time(own.floor, decimals))?;
        if has_levels {
            let level =
                subject.service_level(site).map_or("-".into(), |level| Millis(level).to_string());
            write!(out, r#"<td class="number">{level}"#)?;
        }
        let average = summary::site_average(own, decimals);
        let worst = time(Some(own.worst), decimals);
        writeln!(out, r#"<td class="number">{worst}<td class="number wide">{average}"#)?;
    }
    writeln!(out, "</table></div></section>")
}

/// The share of the demand in each band of latency, beside the baseline's.
pub fn write_spread(sides: &[Side<'_>; 2], out: &mut dyn Write) -> io::Result<()> {
    let longest =
        sides.iter().map(|side| u64::from(side.spread.percentile(100))).max().unwrap_or(0);
    let step = round_step(longest, BANDS);
    let shares = |band: u64| {
        sides.each_ref().map(|Side { spread, .. }| {
            let below: Weight = band.checked_sub(1).map_or(0, |last| spread.within(last * step));
            (spread.within(band * step) - below) as f64 / spread.total().max(1) as f64
        })
    };
    let bands: Vec<_> = (0..=longest.div_ceil(step)).map(shares).collect();
    let highest = bands.iter().flatten().copied().fold(0.0, f64::max);

    let help = "The share of all requests in each band. A band includes its upper end, and a read \
                from the site's own copy takes no time.";
    section("spread", "How long reads take", help, out)?;
    let [own, other] = sides.each_ref().map(|side| side.name);
    key([("bar own", own), ("bar other", other)], out)?;
    write!(out, r#"<table class="chart"><thead><tr><th>ms<td class="track">"#)?;
    writeln!(out, r#"<th class="number">{own}<th class="number">{other}<tbody>"#)?;
    for (band, shares) in (0_u64..).zip(bands) {
        let edge = |band: u64| (band * step) as f64 / 1e3;
        let label =
            band.checked_sub(1).map_or("0".into(), |last| format!("{}–{}", edge(last), edge(band)));
        write!(out, r#"<tr><th scope="row">{label}<td class="track pair">"#)?;
        for (side, share) in sides.iter().zip(shares) {
            write!(out, "{}", bar(side.class, Share(share, highest)))?;
        }
        let [own, other] = shares.map(|share| percent(share, 1.0));
        writeln!(out, r#"<td class="number">{own}<td class="number">{other}"#)?;
    }
    writeln!(out, "</table></section>")
}
