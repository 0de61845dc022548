//! A store's migrations, replayed step by step and compared with a search of every order.

use std::collections::HashSet;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use geoplace::migration::Step;
use geoplace::migration::store::{self, Migration};
use geoplace::{Error, Input, NO_SITE, Site, Workspace};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::common::sweeps::alike_in_every_workspace;
use crate::common::{self, Case};
use crate::generate;
use crate::naive::Shop;

#[derive(Clone, Debug)]
struct Change {
    shop: Shop,
    new: Vec<u8>,
    leaders: Option<Vec<Site>>,
}

/// Most files keep their number of copies and most sites have little room to spare, since that is
/// where orders are hard to find.
fn changes(sites: usize, files: usize) -> impl Strategy<Value = Change> {
    generate::shops(generate::some_unlinked(common::plain_cases(sites, files))).prop_flat_map(
        |shop| {
            let (sites, files) = (shop.case.sites(), shop.case.files);
            let zones = weighted(0.5, vec(0..sites.min(3) as u32, sites));
            let shifts = vec((0..sites, 0..sites, 0..files, 0..8), 0..2 * sites * files);
            let slack = vec(prop_oneof![6 => Just(0), 3 => 1..3i64, 1 => Just(-1)], sites);
            let picks = (weighted(0.8, vec(0..sites + 1, files)), 1..4u32);
            (common::placements(sites, files), shifts, zones, slack, picks).prop_map(
                move |(current, shifts, zones, slack, (picks, copies))| {
                    let (mut shop, mut new) = (shop.clone(), current.clone());
                    for (a, b, file, kind) in shifts {
                        match kind {
                            0 if a == b => new[a * files + file] ^= 1,
                            _ => new.swap(a * files + file, b * files + file),
                        }
                    }
                    let room = |site| {
                        let most = shop.stored(&new, site).max(shop.stored(&current, site));
                        most.saturating_add_signed(slack[site])
                    };
                    shop.capacity = Some(shop.sites().map(room).collect());
                    shop.case = Case { copies, zones, current: Some(current), ..shop.case };
                    let leader = |(file, &pick): (usize, &usize)| {
                        let holders = shop.case.holders(&new, file);
                        holders
                            .get(pick % (holders.len() + 1))
                            .map_or(NO_SITE, |&site| site as Site)
                    };
                    let leaders = picks.map(|picks| picks.iter().enumerate().map(leader).collect());
                    Change { shop, new, leaders }
                },
            )
        },
    )
}

impl Change {
    fn today(&self) -> &[u8] {
        self.shop.case.current.as_ref().unwrap()
    }

    fn memory(&self) -> Vec<u8> {
        let steps = store::count_steps(&self.shop.store(), &self.new).unwrap();
        vec![0xA5; store::workspace_size(self.shop.case.sites(), self.shop.case.files, steps)]
    }

    fn migrate<'w>(&self, workspace: Workspace<'w>) -> Result<Migration<'w>, Error> {
        store::migrate(&self.shop.store(), &self.new, self.leaders.as_deref(), workspace)
    }

    /// Whether the step that has just changed `cell` of `now` kept the promises.
    fn is_safe(&self, spare: &[u64], now: &[u8], cell: usize) -> bool {
        let Self { shop, new, .. } = self;
        let (site, file) = (cell / shop.case.files, cell % shop.case.files);
        if now[cell] == 1 {
            return shop.stored(now, site).saturating_sub(spare[site]) <= shop.room(site);
        }
        let keeps = |wanted: u32, count: &dyn Fn(&[usize]) -> u32| {
            let [now, today, new] =
                [now, self.today(), new].map(|it| count(&shop.case.holders(it, file)));
            now >= wanted.min(today).min(new)
        };
        let acks = shop.acks(file).filter(|_| shop.is_written(file)).unwrap_or(0);
        keeps(shop.least_copies(file).max(acks), &|holders| shop.counted(holders))
            && keeps(1 + u32::from(shop.survive), &|holders| shop.case.zones_of(holders))
    }

    /// Whether any order of the steps is safe with no spare room.
    fn has_order(&self) -> bool {
        let none = vec![0; self.shop.case.sites()];
        if self.shop.sites().any(|site| self.shop.stored(&self.new, site) > self.shop.room(site)) {
            return false;
        }
        let (mut open, mut seen) = (vec![self.today().to_vec()], HashSet::new());
        while let Some(now) = open.pop() {
            if now == self.new {
                return true;
            }
            for cell in (0..now.len()).filter(|&cell| now[cell] != self.new[cell]) {
                let mut next = now.clone();
                next[cell] = self.new[cell];
                if self.is_safe(&none, &next, cell) && seen.insert(next.clone()) {
                    open.push(next);
                }
            }
        }
        false
    }

    fn replay(&self, way: &Migration<'_>) {
        let (shop, case, mut now) = (&self.shop, &self.shop.case, self.today().to_vec());
        let mut leaders = shop.current_leaders.clone().unwrap_or(vec![NO_SITE; case.files]);
        let check_stages = |now: &[u8], taken| {
            let stages = [way.current, way.quarter, way.half, way.end];
            for (stage, quarters) in
                stages.iter().zip([0, 1, 2, 4]).filter(|it| it.0.steps == taken)
            {
                let waits = shop.sites().flat_map(|reader| shop.waits(now, reader));
                let cost = waits.map(|(wait, weight)| u64::from(wait) * weight).sum();
                assert_eq!((stage.moves, stage.cost), (case.moves(now), cost));
                assert!(4 * shop.moved(now) >= quarters * way.moved);
            }
        };
        check_stages(&now, 0);
        for (index, step) in way.steps().enumerate() {
            let (Step::Copy { file, site, .. }
            | Step::Delete { file, site, .. }
            | Step::Lead { file, site, .. }) = step
            else {
                unreachable!()
            };
            let (cell, leader) =
                (usize::from(site) * case.files + file as usize, &mut leaders[file as usize]);
            let holders = case.holders(&now, file as usize);
            if let Step::Lead { from, .. } = step {
                assert!(now[cell] == 1 && from == *leader && from != site, "{step:?}");
                *leader = site;
            } else {
                assert_eq!(self.new[cell], u8::from(matches!(step, Step::Copy { .. })));
                assert_ne!(now[cell], self.new[cell], "{step:?} is not needed");
                now[cell] = self.new[cell];
                assert!(self.is_safe(way.spare, &now, cell), "{step:?} is not safe");
                assert!(now[cell] == 1 || *leader != site || holders.len() == 1, "{step:?} leads");
            }
            if let Step::Copy { source, .. } = step {
                let nearest = holders.into_iter().min_by_key(|&it| case.rtt(site.into(), it));
                assert_eq!(source.map(usize::from), nearest);
            }
            check_stages(&now, index + 1);
        }
        assert_eq!(
            (&now, way.end.steps, way.moved),
            (&self.new, way.steps().len(), shop.moved(&now))
        );
        for (leader, &heir) in leaders.iter().zip(self.leaders.iter().flatten()) {
            assert!(*leader == heir || heir == NO_SITE || *leader == NO_SITE);
        }
        let fits =
            |site| shop.stored(&now, site).saturating_sub(way.spare[site]) <= shop.room(site);
        assert!(shop.sites().all(fits));
    }
}

proptest! {
    #![proptest_config(common::config(1000))]

    #[test]
    fn the_order_keeps_its_promises(change in prop_oneof![
        100 => changes(6, 4),
        20 => changes(10, 12),
        1 => changes(4, 140),
    ]) {
        change.replay(&change.migrate(Workspace::new(&mut change.memory())).unwrap());
    }
}

#[test]
fn spare_room_is_called_needed_only_where_it_is_and_is_seldom_lent_elsewhere() {
    let counts = std::cell::RefCell::new([[0; 2]; 2]);
    proptest!(common::config(1500), |(change in changes(5, 4))| {
        let mut memory = change.memory();
        let way = change.migrate(Workspace::new(&mut memory)).unwrap();
        let (is_lent, has_order) = (way.spare.iter().any(|&it| it > 0), change.has_order());
        prop_assert!(!way.spare_proven || is_lent && !has_order);
        prop_assert!(is_lent || has_order);
        let is_settled = !is_lent || way.spare_proven;
        let is_even = change.shop.sizes.is_none() && change.shop.max_per_zone.is_none();
        prop_assert!(is_settled || !is_even);
        counts.borrow_mut()[usize::from(has_order)][usize::from(is_settled)] += 1;
    });
    let [[unproven, proven], [missed, found]] = counts.into_inner();
    assert!(
        100 * missed <= found && 5 * unproven <= proven,
        "{missed} missed, {unproven} unproven"
    );
}

/// Sites that are nearly full exchange files of heavy-tailed sizes. Each has `slack` to spare at the
/// fuller of the two ends.
fn busy(sites: usize, files: usize, slack: u64, mut seed: u64) -> Change {
    let mut draw = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % below
    };
    let mut shop = Shop { case: Case::line(&vec![1; sites], files), ..Shop::default() };
    shop.case.demand = (0..sites * files).map(|_| draw(100) as u64).collect();
    shop.sizes = Some((0..files).map(|_| 100_000 / (100 + draw(10_000) as u64)).collect());
    // Each copy goes to the emptier of two sites, which keeps them level.
    let [today, new] = [(); 2].map(|()| {
        let (mut placement, mut used) = (vec![0; sites * files], vec![0; sites]);
        let mut by_size = Vec::from_iter(0..files);
        by_size.sort_by_key(|&file| std::cmp::Reverse(shop.size(file)));
        for file in by_size.into_iter().flat_map(|file| [file; 2]) {
            let free =
                Vec::from_iter((0..sites).filter(|site| placement[site * files + file] == 0));
            let site =
                [(); 3].map(|()| free[draw(free.len())]).into_iter().min_by_key(|&it| used[it]);
            placement[site.unwrap() * files + file] = 1;
            used[site.unwrap()] += shop.size(file);
        }
        placement
    });
    let room = |site| shop.stored(&today, site).max(shop.stored(&new, site)) + slack;
    shop.capacity = Some(shop.sites().map(room).collect());
    (shop.case.copies, shop.case.current) = (2, Some(today));
    Change { shop, new, leaders: None }
}

#[test]
fn full_sites_need_no_spare_room_where_each_has_a_third_of_the_largest_file_free() {
    for (files, seed) in
        [50, 400].into_iter().flat_map(|files| [(files, 0), (files, 1), (files, 2)])
    {
        let change = busy(8, files, 330, seed);
        let mut memory = change.memory();
        let way = change.migrate(Workspace::new(&mut memory)).unwrap();
        assert_eq!(way.spare, [0; 8]);
        change.replay(&way);
    }
}

#[test]
fn any_slicing_gives_the_same_steps() {
    let change = busy(6, 300, 20, 1);
    let (store, mut memory) = (change.shop.store(), change.memory());
    let whole = format!("{:?}", change.migrate(Workspace::new(&mut memory)));
    let slices = [0, 20_000, u64::MAX].map(|steps| {
        let workspace = Workspace::new(&mut memory);
        let mut work = pin!(store::migrate_in_slices(&store, &change.new, None, steps, workspace));
        (1..).find(|_| match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(way) => {
                assert_eq!(format!("{way:?}"), whole);
                true
            }
            Poll::Pending => false,
        })
    });
    assert!(slices[0] > slices[1] && slices[1] > Some(10) && slices[2] == Some(1), "{slices:?}");
}

#[test]
fn the_workspace_decides_nothing_and_a_leader_must_hold_its_file() {
    let mut change = busy(3, 4, 0, 1);
    change.shop.current_leaders = Some(vec![0; 4]);
    let enough = change.memory().len();
    let first =
        (0..enough).find(|&size| change.migrate(Workspace::new(&mut vec![0; size])).is_ok());
    alike_in_every_workspace(first.unwrap(), |it| change.migrate(it).map(|way| format!("{way:?}")));

    let outsider = (0..3).find(|site| change.new[site * 4 + 2] == 0).unwrap() as Site;
    for (leaders, error) in [
        (vec![NO_SITE; 3], Error::Length(Input::Leaders)),
        (vec![NO_SITE, 3, NO_SITE, NO_SITE], Error::Range(Input::Leaders, 1)),
        (vec![NO_SITE, NO_SITE, outsider, NO_SITE], Error::Range(Input::Leaders, 2)),
    ] {
        change.leaders = Some(leaders);
        assert_eq!(change.migrate(Workspace::new(&mut vec![0; enough])).err(), Some(error));
    }
}
