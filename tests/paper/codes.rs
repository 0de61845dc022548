//! What the paper says of linear codes.

use geoplace::code::{self, Code, Evaluation};
use geoplace::{Error, Micros, Site, Workspace};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::example::example;
use crate::naive::{Case, case};

fn memory(case: &Case, slots: usize) -> Vec<u8> {
    vec![0; code::workspace_size(case.sites(), case.files, slots, 0)]
}

fn evaluate<'w>(
    case: &Case,
    code: &Code<'_>,
    memory: &'w mut [u8],
) -> Result<Evaluation<'w>, Error> {
    code::evaluate(&case.problem(), code, &[], Workspace::new(memory))
}

fn floors(case: &Case) -> Option<Vec<Micros>> {
    (0..case.sites()).map(|site| case.network().floor(site, case.files)).collect()
}

#[test]
fn the_coded_scheme_of_example_1_averages_0_95() {
    let case = example();
    let code = Code::new(3, &[0, 1, 2, 3], &[1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1]).unwrap();
    let mut memory = memory(&case, 4);
    let found = evaluate(&case, &code, &mut memory).unwrap();
    assert_eq!(found.cost, 950 * case.problem().weight());
    assert_eq!(
        found.recovery_graph,
        [[0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 0, 1], [1, 1, 0, 0]].concat()
    );
    assert!(found.admissible);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    /// Propositions 1 and 2.
    #[test]
    fn no_code_beats_a_floor_and_an_admissible_one_meets_them_all(
        case in case(6, 8, 4),
        coefficients in vec(0..3u8, 8 * 4),
    ) {
        let stores = |&site: &usize| case.capacity[site] > 0;
        let holders = Vec::from_iter(case.nodes().into_iter().filter(stores).map(|site| site as Site));
        let mut memory = memory(&case, holders.len());
        let code = Code::new(case.files, &holders, &coefficients[..holders.len() * case.files]);
        // A generator of too low a rank is no code, and is refused.
        if let Ok(found) = code.and_then(|code| evaluate(&case, &code, &mut memory)) {
            let floors = floors(&case).unwrap();
            prop_assert!(found.worst.iter().zip(&floors).all(|(worst, floor)| worst >= floor));
            prop_assert!(!found.admissible || found.worst == floors);
        }
    }

    #[test]
    fn an_mds_code_meets_every_floor(case in case(8, 16, 5)) {
        let Some(floors) = floors(&case) else { return Ok(()) };
        let slots = code::mds_slots(&case.network(), case.files);
        let (mut holders, mut generator) = (vec![0; slots], vec![0; slots * case.files]);
        let mut memory = memory(&case, slots);
        let workspace = Workspace::new(&mut memory);
        let code = code::mds(&case.network(), case.files, &mut holders, &mut generator, workspace);
        prop_assert_eq!(evaluate(&case, &code.unwrap(), &mut memory).unwrap().worst, floors);
    }
}
