//! The paper's steps, for a person.

use std::io::{self, Write};

use super::{Explanation, Matching};
use crate::Cost;
use crate::host::report::terminal::Align::{Left, Right};
use crate::host::report::terminal::{Columns, hanging, paragraph};
use crate::host::report::{Status, Subject};
use crate::host::text::{Millis, average_ms, count, decimals, time};

pub fn write(explanation: &Explanation<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { subject, status, matching, .. } = explanation;
    let (problem, files) = (&subject.problem, subject.problem.files());
    if explanation.floors.is_empty() {
        let (what, slots) = (count(files, "file"), count(problem.network().slots(), "slot"));
        return hanging(out, "", &format!("Impossible: {what} do not fit in {slots}."));
    }
    hanging(out, "", &format!("The paper's method for {}. Times are in ms.", subject.size()))?;
    write_graphs(explanation, out)?;
    match (matching, status) {
        (Some(matching), _) => write_matching(*subject, matching, *status, out),
        (None, Status::Impossible) => paragraph(
            out,
            &format!(
                "3. Coloring. There is none with {}, however ties between neighbours are broken, \
                 so the paper's method ends here. `geoplace plan` finds the least stretch that has \
                 a plan, and with --stretch 1 says why the floors cannot be met; `geoplace plan \
                 --coded` meets them by mixing files.",
                count(files, "color")
            ),
        ),
        (None, _) => {
            paragraph(out, "3. Coloring. The search stopped before it found one or ruled all out.")
        }
    }
}

fn write_graphs(explanation: &Explanation<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { subject, floors, nearest, extended, .. } = explanation;
    let names = || explanation.rows().map(|site| subject.site(site));
    let decimals = decimals(floors.iter().copied());
    let holders = |reader: usize| {
        let named = |&holder: &usize| {
            format!("{} ({})", subject.site(holder), Millis(subject.rtt(reader, holder)))
        };
        nearest[reader].iter().map(named).collect::<Vec<_>>()
    };
    paragraph(
        out,
        "1. Nearest-neighbour graph. To find every file, a site must reach as many slots as there \
         are files. The RTT to the last of them is its floor.",
    )?;
    Columns::default()
        .add("site", Left, names())
        .add("floor", Right, explanation.rows().map(|site| time(Some(floors[site]), decimals)))
        .write_with_lists("reads from", explanation.rows().map(holders), out)?;

    paragraph(
        out,
        "2. Extended graph. A site that keeps to its floor has no slot to waste, so it and the sites \
         it reads from must all hold different files.",
    )?;
    let others = explanation.rows().map(|site| subject.site_names(&extended[site]));
    Columns::default().add("site", Left, names()).write_with_lists("differs from", others, out)
}

fn write_matching(
    subject: Subject<'_>,
    matching: &Matching,
    status: Status,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Matching { slots, colors, cost, colorings } = matching;
    let share = |cost: Cost| format!("{:.3}", average_ms(cost, subject.problem.read_weight()));
    let numbers = || 1..=colors.len();
    let holders = || colors.iter().map(|color| subject.site_names(&color.sites));

    let which = match (status, colorings) {
        (Status::Optimal, 1) => "It is the only one, but for the names of the colors".to_owned(),
        (Status::Optimal, _) => format!("It is the best of all {}", count(*colorings, "coloring")),
        _ => format!("It is the best of {} tried in the time", count(*colorings, "coloring")),
    };
    let text = "3. Coloring. Neighbours in the extended graph share no color, and the sites of one \
                color will hold one file.";
    paragraph(out, &format!("{text} {which}."))?;
    Columns::default().add("color", Right, numbers()).write_with_lists("sites", holders(), out)?;

    paragraph(
        out,
        "4. Transmit costs: what each slot's readers add to the average if it holds each file.",
    )?;
    let mut table = Columns::default();
    table.add("site", Left, slots.iter().map(|slot| subject.site(slot.site)));
    table.add("color", Right, slots.iter().map(|slot| slot.color + 1));
    for (file, name) in subject.input.files.iter().enumerate() {
        table.add(name, Right, slots.iter().map(|slot| share(slot.transmit_costs[file])));
    }
    table.write(out)?;

    paragraph(out, "5. Color costs: the transmit costs, summed over the slots of each color.")?;
    let mut table = Columns::default();
    table.add("color", Right, numbers());
    for (file, name) in subject.input.files.iter().enumerate() {
        table.add(name, Right, colors.iter().map(|color| share(color.costs[file])));
    }
    table.write(out)?;

    paragraph(out, "6. Matching: one file for each color at least cost, by the Hungarian method.")?;
    Columns::default()
        .add("color", Right, numbers())
        .add("file", Left, colors.iter().map(|color| subject.file(color.file)))
        .add("cost", Right, colors.iter().map(|color| share(color.costs[color.file])))
        .write_with_lists("held by", holders(), out)?;
    paragraph(
        out,
        &format!("The average read takes {} ms, and none goes past its floor.", share(*cost)),
    )
}
