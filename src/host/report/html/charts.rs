//! The charts of a placement. Each is a table with bars in it, so it fits any width and can be read aloud.

use std::io::{self, Write};

use super::markup::{Share, Text, bar, key, round_step, rounded, scroller, section};
use crate::host::failure::Failure;
use crate::host::read::Placement;
use crate::host::report::{Placed, Reads, Routes, Spread, Store, summary};
use crate::host::tables::Held;
use crate::host::text::{self, Millis, average_ms, count, decimals, in_ms, percent, time};
use crate::{Micros, Weight};

/// The most bands of latency, besides that of no wait at all.
const BANDS: u64 = 14;

/// One of the two placements that the page compares.
pub struct Side<'a> {
    name: &'static str,
    class: &'static str,
    reads: &'a Reads,
    spread: Spread,
}

impl<'a> Side<'a> {
    /// The placement, and the most telling baseline: itself before a failure, or else its rival.
    pub fn both(placed: &'a Placed<'a>) -> Result<[Self; 2], Failure> {
        let (store, rival) = (&placed.store, placed.baselines.rival.as_ref());
        let rival = rival.expect("the report for a page is never brief");
        let (name, reads, placement) = match &placed.intact {
            Some(intact) => ("Before failure", intact, store.placement.clone()),
            None => {
                let placement =
                    Placement { held: Held::clone(&rival.held), ..Placement::default() };
                (summary::rival_name(rival), &rival.reads, placement)
            }
        };
        let spread = Routes::new(&Store::new(store.subject, placement, Vec::new()))?.spread()?;
        let other = Self { name, class: "other", reads, spread };
        let name =
            if placed.intact.is_some() { "After failure" } else { summary::own_name(placed) };
        let spread = Routes::new(store)?.spread()?;
        Ok([Self { name, class: "own", reads: &placed.reads, spread }, other])
    }

    fn is_read(&self, files: usize) -> bool {
        self.reads.lost.len() < files
    }
}

/// A figure for its bar, and in words.
type Figure = Option<(f64, String)>;

/// The main figures, each beside the baseline's.
pub fn write_headline(
    placed: &Placed<'_>,
    sides: &[Side<'_>; 2],
    out: &mut dyn Write,
) -> io::Result<()> {
    let subject = placed.store.subject;
    let (files, weight) = (subject.problem.files(), subject.problem.read_weight());
    let latency = |ms: f64| Some((ms, format!("{} <small>ms</small>", rounded(ms))));
    // A lost request is never served, so it lies past every percentile.
    let within = |side: &Side<'_>, percent| match side.spread.percentile(percent, weight) {
        Some(micros) => latency(in_ms(micros)),
        None => Some((0.0, "never".into())),
    };
    let has_extras = subject.has_writes() || subject.has_sizes() || subject.has_bill();
    type Measure<'m> = &'m dyn Fn(&Side<'_>) -> Figure;
    let measures: [(bool, &str, Measure<'_>); 8] = [
        (true, "Average read", &|side| latency(side.reads.average_ms())),
        (true, "95% of reads within", &|side| within(side, 95)),
        (has_extras, "99% of reads within", &|side| within(side, 99)),
        (true, "Worst read", &|side| latency(in_ms(side.reads.worst()))),
        (true, "Stretch", &|side| {
            let ratio = side.reads.stretch?;
            Some((ratio.into(), format!("{} <small>×</small>", text::stretch(ratio))))
        }),
        (subject.has_writes(), "Average write", &|side| {
            let writes = side.reads.writes.as_ref().filter(|writes| writes.weight > 0)?;
            latency(average_ms(writes.cost, writes.weight))
        }),
        (has_extras, "Stored", &|Side { reads, .. }| {
            Some((reads.stored() as f64, subject.bare_amount(reads.stored())))
        }),
        (subject.has_bill(), "Bill", &|Side { reads, .. }| {
            Some((reads.bill as f64, subject.money(reads.bill).to_string()))
        }),
    ];
    writeln!(out, r#"<div id="headline">"#)?;
    for (_, label, measure) in measures.into_iter().filter(|measure| measure.0) {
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
    let is_today = placed.baselines.rival.as_ref().is_some_and(|rival| rival.is_today);
    if placed.intact.is_none() && !is_today {
        write!(
            out,
            "“Own favourites” gives every file its copies, and then fills each site with the files \
             that it asks for most."
        )?;
    }
    writeln!(out, "</p>")?;
    if let Some(standing) = summary::standing(placed).filter(|_| placed.intact.is_none()) {
        let name = if is_today { "Today's placement" } else { "“Own favourites”" };
        writeln!(out, r#"<p class="warning" id="standing">{name} {standing}.</p>"#)?;
    }
    if let Some(looser) = summary::looser(placed) {
        writeln!(out, r#"<p class="warning" id="looser">The limits have a price: {looser}.</p>"#)?;
    }
    for Side { name, reads, .. } in sides.iter().filter(|side| !side.reads.lost.is_empty()) {
        let lost = count(reads.lost.len(), "file");
        let share = percent((weight - reads.weight) as f64, weight as f64);
        writeln!(
            out,
            r#"<p class="warning">{name}: {lost} cannot be read, which is {share} of the requests.
The average, the worst read and the stretch cover only the rest.</p>"#
        )?;
    }
    Ok(())
}

/// Each site's worst read against its floor.
pub fn write_floors(placed: &Placed<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (subject, sites) = (placed.store.subject, &placed.reads.sites);
    let worst = |site: usize| sites[site].worst_after_loss.unwrap_or(sites[site].worst);
    let floor = |site: usize| sites[site].floor.unwrap_or(worst(site));
    let mut rows = subject.input.row_order.clone();
    rows.sort_by_key(|&site| i64::from(floor(site)) - i64::from(worst(site)));
    let (decimals, longest) =
        (decimals(placed.reads.times()), placed.reads.times().fold(0, u32::max));
    let share = |micros: Micros| Share(micros.into(), longest.into());

    let has_levels = subject.input.max_latency.is_some();
    let mut help = "Those farthest past their floors come first. Times are in ms.".to_owned();
    if subject.terms().survive {
        help += " Both hold whichever one zone is lost.";
    }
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
        write!(out, "{}", bar("own", share(worst(site).min(floor(site)))))?;
        if worst(site) > floor(site) {
            write!(out, "{}", bar("past", share(worst(site) - floor(site))))?;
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
        let worst = time(Some(worst(site)), decimals);
        writeln!(out, r#"<td class="number">{worst}<td class="number wide">{average}"#)?;
    }
    writeln!(out, "</table></div></section>")
}

/// The share of the demand in each band of latency, beside the baseline's.
pub fn write_spread(sides: &[Side<'_>; 2], weight: Weight, out: &mut dyn Write) -> io::Result<()> {
    let longest = sides.iter().map(|side| u64::from(side.spread.longest())).max().unwrap_or(0);
    let step = round_step(longest, BANDS);
    let shares = |part: &dyn Fn(&Spread) -> Weight| {
        sides.each_ref().map(|side| part(&side.spread) as f64 / weight.max(1) as f64)
    };
    let edge = |band: u64| (band * step) as f64 / 1e3;
    let mut bands = vec![("0".to_owned(), shares(&|spread| spread.within(0)))];
    for band in 0..longest.div_ceil(step) {
        let part = |it: &Spread| it.within((band + 1) * step) - it.within(band * step);
        bands.push((format!("{}–{}", edge(band), edge(band + 1)), shares(&part)));
    }
    let lost = shares(&|spread| weight - spread.total());
    bands.extend((lost != [0.0; 2]).then(|| ("lost".into(), lost)));
    let highest = bands.iter().flat_map(|band| band.1).fold(0.0, f64::max);

    let help = "The share of all requests in each band. A band includes its upper end, and a read \
                from the site's own copy takes no time.";
    section("spread", "How long reads take", help, out)?;
    let [own, other] = sides.each_ref().map(|side| side.name);
    key([("bar own", own), ("bar other", other)], out)?;
    write!(out, r#"<table class="chart"><thead><tr><th>ms<td class="track">"#)?;
    writeln!(out, r#"<th class="number">{own}<th class="number">{other}<tbody>"#)?;
    for (label, shares) in bands {
        write!(out, r#"<tr><th scope="row">{label}<td class="track pair">"#)?;
        for (side, share) in sides.iter().zip(shares) {
            write!(out, "{}", bar(side.class, Share(share, highest)))?;
        }
        let [own, other] = shares.map(|share| percent(share, 1.0));
        writeln!(out, r#"<td class="number">{own}<td class="number">{other}"#)?;
    }
    writeln!(out, "</table></section>")
}
