//! Tables follow their sites and files to new numbers.

use geoplace::serve::{Change, NO_FILE};
use geoplace::{Error, Input, NO_SITE};

/// Three sites, and four files of which the last has no copy.
const TODAY: [u8; 12] = [1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1, 0];

#[test]
fn a_site_leaves_and_another_joins() {
    let change = Change::new(3, 4, Some(&[2, 0, NO_SITE]), None).unwrap();
    let (mut placement, mut leaders) = ([9; 12], [9; 4]);
    assert_eq!(change.placement(&TODAY, &mut placement), Ok(1));
    assert_eq!(placement, [0, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0]);
    change.leaders(&[0, 1, 2, NO_SITE], &mut leaders).unwrap();
    assert_eq!(leaders, [1, NO_SITE, 0, NO_SITE]);
}

#[test]
fn files_go_come_and_split() {
    let change = Change::new(3, 4, None, Some(&[2, NO_FILE, 2])).unwrap();
    let (mut placement, mut demand, mut leaders) = ([9; 9], [9; 9], [9; 3]);
    assert_eq!(change.placement(&TODAY, &mut placement), Ok(0));
    assert_eq!(placement, [1, 0, 1, 0, 0, 0, 1, 0, 1]);
    change.demand(&Vec::from_iter(1..=12), &mut demand).unwrap();
    assert_eq!(demand, [3, 0, 3, 7, 0, 7, 11, 0, 11]);
    change.leaders(&[0, 1, 2, NO_SITE], &mut leaders).unwrap();
    assert_eq!(leaders, [2, NO_SITE, 2]);
}

#[test]
fn misuse_is_refused() {
    assert_eq!(Change::new(3, 4, Some(&[0, 3]), None).err(), Some(Error::Range(Input::Site, 1)));
    assert_eq!(Change::new(3, 4, None, Some(&[4])).err(), Some(Error::Range(Input::File, 0)));
    assert_eq!(Change::new(3, 4, Some(&[]), None).err(), Some(Error::Sites));
    assert_eq!(Change::new(3, 0, None, Some(&[NO_FILE])).err(), Some(Error::Files));
    let same = Change::new(3, 4, None, None).unwrap();
    assert_eq!(same.placement(&[2; 12], &mut [0; 12]), Err(Error::Range(Input::Placement, 0)));
    assert_eq!(same.placement(&TODAY, &mut [0; 11]), Err(Error::Length(Input::Output)));
    assert_eq!(same.demand(&[0; 11], &mut [0; 12]), Err(Error::Length(Input::Demand)));
    assert_eq!(same.leaders(&[0, 3, 0, 0], &mut [0; 4]), Err(Error::Range(Input::Leaders, 1)));
}
