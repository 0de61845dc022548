//! The paper's steps on one small problem: a model, and its renderers.

pub mod dot;
pub mod json;
pub mod table;

use super::{Status, Subject};
use crate::graph::{self, Graph};
use crate::host::failure::Failure;
use crate::plan::paper::{self, Outcome, Plan};
use crate::{Cost, Micros};

#[derive(Debug)]
pub struct Explanation<'a> {
    pub subject: Subject<'a>,
    pub status: Status,
    pub floors: Vec<Micros>,
    /// For each reader, the other sites that it reads from, nearest first.
    pub nearest: Vec<Vec<usize>>,
    /// For each site, those with which it may share no file, in the order of the RTT table.
    pub extended: Vec<Vec<usize>>,
    /// Absent when no coloring was found.
    pub matching: Option<Matching>,
}

/// The best coloring, and the file for each of its colors.
#[derive(Debug)]
pub struct Matching {
    /// In the order of the RTT table.
    pub slots: Vec<Slot>,
    pub colors: Vec<Color>,
    pub cost: Cost,
    /// The colorings that were given their best assignment.
    pub colorings: u64,
}

#[derive(Debug)]
pub struct Slot {
    pub site: usize,
    pub color: usize,
    /// What its readers would wait in all if it held each file.
    pub transmit_costs: Vec<Cost>,
}

#[derive(Debug)]
pub struct Color {
    pub sites: Vec<usize>,
    /// The cost of giving it each file.
    pub costs: Vec<Cost>,
    pub file: usize,
}

impl<'a> Explanation<'a> {
    pub fn new(subject: Subject<'a>, outcome: Outcome<'_>) -> Result<Self, Failure> {
        let Subject { input, problem, .. } = subject;
        let (network, sites, files) = (problem.network(), problem.sites(), problem.files());
        let (status, solution) = match outcome {
            Outcome::Plan(best) if best.optimal => (Status::Optimal, Some(best)),
            Outcome::Plan(best) => (Status::Feasible, Some(best)),
            Outcome::Impossible => (Status::Impossible, None),
            _ => (Status::Undecided, None),
        };
        let [mut first, mut second] = [(); 2].map(|()| vec![0; Graph::words(sites)]);
        let nearest = match &solution {
            // Its ties are broken to suit the coloring.
            Some(best) => Some(best.coloring.recovery_graph(network, &mut first)?),
            None => graph::nearest(network, files, &mut first)?,
        };
        let neighbours = |graph: &Graph<'_>| {
            let of =
                |site| input.row_order.iter().copied().filter(move |&to| graph.has_edge(site, to));
            (0..sites).map(|site| of(site).collect()).collect::<Vec<Vec<_>>>()
        };
        let (mut nearest, extended) = match &nearest {
            Some(it) => {
                (neighbours(it), neighbours(&graph::extended(network, files, it, &mut second)?))
            }
            None => Default::default(),
        };
        for (reader, holders) in nearest.iter_mut().enumerate() {
            holders.sort_by_key(|&holder| subject.rtt(reader, holder));
        }
        let floors = (0..sites).filter_map(|site| network.floor(site, files)).collect();
        let matching = solution.map(|best| Matching::new(subject, &best)).transpose()?;
        Ok(Self { subject, status, floors, nearest, extended, matching })
    }

    /// The sites that have a floor and a place in the graphs: none, if slots are fewer than files.
    fn rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.subject.input.row_order.iter().copied().take(self.floors.len())
    }
}

impl Matching {
    fn new(subject: Subject<'_>, best: &Plan<'_>) -> Result<Self, Failure> {
        let whole = subject.whole()?;
        let (problem, files) = (whole.problem(), subject.problem.files());
        let mut transmit = vec![0; best.coloring.slots().count() * files];
        let mut costs = vec![0; files * files];
        paper::transmit_costs(problem, &best.coloring, &mut transmit)?;
        paper::color_costs(problem, &best.coloring, &mut costs)?;

        let rows = best.coloring.slots().zip(transmit.chunks_exact(files));
        let mut slots: Vec<_> = rows
            .map(|((site, color), row)| Slot { site, color, transmit_costs: row.into() })
            .collect();
        slots
            .sort_by_key(|slot| subject.input.row_order.iter().position(|&site| site == slot.site));

        // Colors are numbered as the reader meets them.
        let mut met = Vec::new();
        for slot in &mut slots {
            slot.color = met.iter().position(|&color| color == slot.color).unwrap_or_else(|| {
                met.push(slot.color);
                met.len() - 1
            });
        }
        let color = |(number, &color): (usize, &usize)| Color {
            sites: slots.iter().filter(|slot| slot.color == number).map(|slot| slot.site).collect(),
            costs: costs[color * files..][..files].into(),
            file: best.file_of[color] as usize,
        };
        let colors = met.iter().enumerate().map(color).collect();
        Ok(Self { slots, colors, cost: best.cost, colorings: best.colorings })
    }
}
