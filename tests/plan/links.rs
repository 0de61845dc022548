//! Networks in which some readers have no link to some holders.

use geoplace::coloring::{self, Colorings};
use geoplace::plan::{Witness, coded, paper};
use geoplace::{Budget, Error, NO_LINK, Outcome, Stretch, Workspace, graph};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::Case;
use crate::for_all;
use crate::generate::{extreme, problems};
use crate::judge::buffer;
use crate::oracle::Oracle;

#[test]
fn plans_and_witnesses_honour_missing_links() {
    let (mut plans, mut refusals) = (0, 0);
    let cuts = vec(any::<usize>(), 1..12);
    for_all(400, (problems(), cuts, any::<bool>()), |((case, stretch), cuts, is_extreme)| {
        let mut case = if is_extreme { extreme(case, false) } else { case };
        let cells = case.rtt.len();
        cuts.iter().for_each(|cut| case.rtt[cut % cells] = NO_LINK);
        let network = *case.problem().network();
        for reader in 0..case.sites() {
            assert_eq!(network.floor(reader, case.files), case.floor(reader));
        }
        match Oracle::new(&case, stretch).solve(&mut buffer(&case)) {
            Outcome::Plan(_) => plans += 1,
            _ => refusals += 1,
        }
    });
    assert!(plans > 50 && refusals > 50, "{plans} plans, {refusals} refusals");
}

#[test]
fn a_reader_with_links_to_too_few_slots_is_named() {
    let mut case = Case::line(&[1, 1, 1], 2);
    (case.rtt[3], case.rtt[5]) = (NO_LINK, NO_LINK);
    let mut memory = buffer(&case);
    let outcome = Oracle::new(&case, Stretch::None).solve(&mut memory);
    assert!(matches!(outcome, Outcome::Impossible(Witness::Reader { reader: 1, available: 1 })));
}

#[test]
fn calls_that_need_every_link_name_the_missing_one() {
    let mut case = Case::example();
    case.rtt[2] = NO_LINK;
    let (problem, budget) = (case.problem(), &mut Budget::unlimited());
    let memory = &mut vec![0; (1 << 20) + coloring::workspace_size(4, 3)];
    let refusals = [
        paper::plan(&problem, budget, Workspace::new(memory)).err(),
        coded::plan(&problem, Stretch::Least, budget, Workspace::new(memory)).err(),
        Colorings::new(problem.network(), 3, Workspace::new(memory)).err(),
        graph::nearest(problem.network(), 3, &mut [0; 4]).err(),
    ];
    assert_eq!(refusals, [Some(Error::NoLink(2)); 4]);
}
