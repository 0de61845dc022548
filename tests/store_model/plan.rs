//! The store's planner against a search of every placement.

use geoplace::plan::store::{self, Outcome, Plan, Witness, resume};
use geoplace::{Budget, Ended, Error, Input, Minimise, NO_SITE, Quorum, Ratio, Store, Stretch};
use geoplace::{Terms, Workspace};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{self, Case};
use crate::evaluate::naive_violations;
use crate::generate;
use crate::naive::Shop;

/// What a valid placement achieves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Figures {
    objective: u128,
    latency: u128,
    reads: u64,
    writes: u64,
    stretch: Ratio,
}

fn figures(shop: &Shop, placement: &[u8]) -> Option<Figures> {
    naive_violations(shop, placement, &None).is_empty().then_some(())?;
    let waits = shop.sites().flat_map(|reader| shop.waits(placement, reader));
    let reads = waits.map(|(wait, weight)| u64::from(wait) * weight).sum();
    let mut writes = 0;
    for file in shop.files() {
        let holders = shop.case.holders(placement, file);
        let waits = shop.write_waits(file, &holders, shop.leader(file, &holders, NO_SITE)?)?;
        writes += waits.iter().map(|it| shop.writes(it.0, file) * u64::from(it.1)).sum::<u64>();
    }
    let for_moves = shop.case.moves(placement) * u64::from(shop.min_gain) * shop.store().weight();
    let latency = u128::from(reads + writes);
    let (objective, latency) = match shop.minimise {
        Minimise::Bill => (shop.bill(placement), latency),
        _ => (latency + u128::from(for_moves), latency + u128::from(for_moves)),
    };
    let stretch = shop.stretch(placement, 1 + u32::from(shop.survive))?;
    Some(Figures { objective, latency, reads, writes, stretch })
}

/// The figures of every valid placement. Rows that overfill their sites are not put together.
fn every_plan(shop: &Shop) -> Vec<Figures> {
    let mut placements = vec![vec![]];
    for site in shop.sites() {
        let rows = (0..1 << shop.case.files)
            .map(|bits| shop.files().map(move |it| (bits >> it & 1) as u8));
        let size =
            |row: &Vec<u8>| shop.files().map(|it| u64::from(row[it]) * shop.size(it)).sum::<u64>();
        let rows: Vec<Vec<u8>> =
            rows.map(Vec::from_iter).filter(|row| size(row) <= shop.room(site)).collect();
        placements = placements
            .iter()
            .flat_map(|top| rows.iter().map(move |row| [&top[..], row].concat()))
            .collect();
    }
    let has_copies = |placement: &&Vec<u8>| {
        shop.files().all(|file| {
            shop.counted(&shop.case.holders(placement, file)) >= shop.least_copies(file)
        })
    };
    placements.iter().filter(has_copies).filter_map(|placement| figures(shop, placement)).collect()
}

fn is_within(stretch: Ratio, limit: Ratio, leeway: Ratio) -> bool {
    let product = |terms: [u32; 3]| terms.map(u128::from).iter().product::<u128>();
    product([stretch.numerator(), limit.denominator(), leeway.denominator()])
        <= product([stretch.denominator(), limit.numerator(), leeway.numerator()])
}

/// A store, and all that is true of it.
struct Trial {
    shop: Shop,
    stretch: Stretch,
    leeway: Ratio,
    least_stretch: Option<Ratio>,
    /// The plans within the stretch that is asked for, and all plans.
    wanted: Vec<Figures>,
    all: Vec<Figures>,
}

impl Trial {
    fn new(shop: Shop, stretch: Stretch, leeway: Ratio) -> Self {
        let all = every_plan(&shop);
        let least_stretch = all.iter().map(|it| it.stretch).min();
        let is_wanted = |plan: &Figures| match stretch {
            Stretch::AtMost(most) => plan.stretch <= most,
            Stretch::Least => least_stretch.is_some_and(|it| is_within(plan.stretch, it, leeway)),
            _ => true,
        };
        let wanted = all.iter().copied().filter(is_wanted).collect();
        Self { shop, stretch, leeway, least_stretch, wanted, all }
    }

    fn store(&self) -> Store<'_> {
        let plain = self.shop.store();
        let mut terms = *plain.terms();
        terms.leeway = self.leeway;
        Store::new(*plain.problem(), terms).unwrap()
    }

    /// Plans from these hints, and checks every claim at each pause. Returns the plan's own.
    fn check_from(&self, placement: &[u8], prices: &[f64]) -> Option<(Vec<u8>, Vec<f64>)> {
        let (store, rules) = (self.store(), self.shop.case.list.len());
        let mut memory =
            Box::new_uninit_slice(resume::workspace_size(store.sites(), store.files(), rules));
        let planning = resume::Planning::begin(&store, self.stretch, 1 << 32, &mut memory).unwrap();
        let mut planning =
            planning.with_last_placement(placement).unwrap().with_last_prices(prices).unwrap();
        while planning.step(1 + planning.steps() / 4).unwrap().is_none() {
            self.check_outcome(planning.outcome(), false);
        }
        assert_eq!(planning.step(0), Ok(Some(Ended::Finished)));
        self.check_outcome(planning.outcome(), true);
        planning.outcome().plan().map(|it| (it.placement.to_vec(), it.slot_prices.to_vec()))
    }

    /// Plans within `steps`, and checks every claim. Returns the steps that it took, if it ended.
    fn check(&self, steps: u64) -> Option<u64> {
        let (case, store) = (&self.shop.case, self.store());
        let mut memory =
            vec![0xA5; store::workspace_size(case.sites(), case.files, case.list.len())];
        let mut budget = Budget::max_steps(steps);
        let outcome = store::plan(&store, self.stretch, &mut budget, Workspace::new(&mut memory));
        let has_ended = !budget.is_spent();
        self.check_outcome(outcome.unwrap(), has_ended);
        assert_ne!(budget.ended(), Ended::Memory);
        has_ended.then_some(budget.steps())
    }

    fn check_outcome(&self, outcome: Outcome<'_>, has_ended: bool) {
        match outcome {
            Outcome::Plan(plan) => self.check_plan(&plan, has_ended),
            Outcome::Impossible(witness) => self.check_witness(witness),
            _ => assert!(!has_ended),
        }
    }

    fn check_plan(&self, plan: &Plan<'_>, has_ended: bool) {
        let (shop, placement) = (&self.shop, plan.placement);
        let own = figures(shop, placement).expect("the plan breaks a rule");
        let stated = (plan.objective, plan.cost, plan.write_cost, plan.stretch);
        assert_eq!(stated, (own.objective, own.reads, own.writes, own.stretch));
        let changes = (shop.bill(placement), shop.case.moves(placement), shop.moved(placement));
        assert_eq!((plan.bill, plan.moves, plan.moved), changes);
        for file in shop.files() {
            let leader = shop.leader(file, &shop.case.holders(placement, file), NO_SITE);
            assert_eq!(Some(plan.leaders[file].into()), leader);
        }

        let is_allowed = |it: &Figures| plan.allowed_stretch.is_none_or(|most| it.stretch <= most);
        assert!(is_allowed(&own) && Some(plan.stretch_bound) <= self.least_stretch);
        assert!(self.stretch == Stretch::Least || self.wanted.contains(&own));
        for rival in self.all.iter().filter(|it| is_allowed(it)) {
            assert!(
                plan.objective_bound <= rival.objective && plan.bound <= rival.reads,
                "{rival:?}"
            );
        }
        let is_todays = |cell: usize| shop.case.current.as_ref().is_some_and(|it| it[cell] == 1);
        for cell in (0..placement.len()).filter(|&cell| placement[cell] == 1 && !is_todays(cell)) {
            let mut fewer = placement.to_vec();
            fewer[cell] = 0;
            let loses = |it: Figures| (it.objective, it.latency) > (own.objective, own.latency);
            assert!(
                figures(shop, &fewer).filter(is_allowed).is_none_or(loses),
                "copy {cell} is idle"
            );
        }

        let best = self.wanted.iter().map(|it| (it.objective, it.latency)).min().unwrap();
        assert!(plan.optimal || !has_ended);
        assert!(!plan.optimal || self.wanted.contains(&own) && plan.objective_bound == best.0);
        assert!(!plan.optimal || plan.objective == best.0);
        assert!(!has_ended || own.latency == best.1);
    }

    fn check_witness(&self, witness: Witness) {
        assert_eq!(self.wanted, [], "{witness:?}");
        let total: u64 = self.shop.files().map(|file| self.shop.size(file)).sum();
        match witness {
            Witness::Room { needed, available } => assert!(needed > available),
            Witness::Reader { available, .. } => assert!(available < total),
            _ => {}
        }
    }

    /// Checks it with every budget that stops it in a different place, but for the long tail.
    fn check_at_every_budget(&self) {
        let needed = self.check(1 << 32).expect("a tiny store took too long");
        let mut steps = 0;
        while steps < needed {
            self.check(steps);
            steps += (1 << 12).max(steps / 4);
        }
    }
}

/// Stores of so few copies that every placement can be tried.
fn tiny() -> impl Strategy<Value = Shop> {
    let shapes = select(&[(3, 4), (4, 3), (5, 2), (8, 1)]);
    generate::shops(shapes.prop_flat_map(|(sites, files)| common::cases(sites, files)))
}

/// The same with few rules, so that most have plans, and with sizes that make it hard to pack the sites.
fn packed() -> impl Strategy<Value = Shop> {
    let cases = common::plain_cases(4, 4).prop_filter("too small", |it| it.sites() * it.files >= 9);
    let sizes = (prop::collection::vec(3..20u64, 4), prop::collection::vec(10..30u64, 4));
    (generate::shops(cases), sizes).prop_map(|(shop, (sizes, capacity))| Shop {
        sizes: Some(sizes[..shop.case.files].to_vec()),
        capacity: Some(capacity[..shop.case.sites()].to_vec()),
        copies: None,
        max_bill: shop.max_bill.map(|most| most % 64 * 8),
        ..shop
    })
}

fn leeways() -> impl Strategy<Value = Ratio> {
    select(&[20, 20, 21, 30]).prop_map(|twentieths| Ratio::new(twentieths, 20).unwrap())
}

proptest! {
    #![proptest_config(common::config(200))]

    #[test]
    fn stores_that_mix_every_input_agree(shop in tiny(), stretch in common::stretches(), leeway in leeways()) {
        Trial::new(shop, stretch, leeway).check_at_every_budget();
    }

    #[test]
    fn stores_that_are_hard_to_pack_agree(shop in packed(), stretch in common::stretches(), leeway in leeways()) {
        Trial::new(shop, stretch, leeway).check_at_every_budget();
    }
}

proptest! {
    #![proptest_config(common::config(40))]

    #[test]
    fn hints_change_nothing_that_is_true(
        shop in prop_oneof![tiny(), packed()],
        (stretch, leeway) in (common::stretches(), leeways()),
        placement in prop::collection::vec(0..=2u8, 16),
        prices in prop::collection::vec(select(&[0.0, 0.5, 7.0, 1e300, -1.0, f64::NAN]), 8),
    ) {
        let (sites, files) = (shop.case.sites(), shop.case.files);
        let trial = Trial::new(shop, stretch, leeway);
        if let Some(own) = trial.check_from(&placement[..sites * files], &prices[..sites]) {
            trial.check_from(&own.0, &own.1);
        }
    }
}

#[test]
fn prices_for_a_bill_of_nothing_do_not_settle_the_latency() {
    let (case, prices) = (Case::example(), Some(vec![0; 4]));
    let shop = Shop { case, prices, minimise: Minimise::Bill, ..Shop::default() };
    let poor = [0, 1, 0, 0, 0, 1, 1, 0, 0, 1, 0, 0];
    Trial::new(shop, Stretch::None, Ratio::ONE).check_from(&poor, &[0.0; 4]).unwrap();
}

fn placement(shop: &Shop) -> Vec<u8> {
    let mut memory = vec![0; store::workspace_size(shop.case.sites(), shop.case.files, 0)];
    let workspace = Workspace::new(&mut memory);
    let outcome = store::plan(&shop.store(), Stretch::None, &mut Budget::unlimited(), workspace);
    outcome.unwrap().plan().unwrap().placement.to_vec()
}

#[test]
fn a_holder_that_every_write_would_wait_for_is_left_out() {
    let case = Case::line(&[1; 3], 1);
    let shop = Shop { case, writes: Some(vec![5, 0, 0]), ..Shop::default() };
    assert_eq!(placement(&shop), [1, 1, 1]);
    assert_eq!(placement(&Shop { quorum: Quorum::All, ..shop }), [1, 0, 0]);
}

#[test]
fn room_stays_empty_but_todays_idle_copies_stay() {
    let case = Case { demand: vec![1, 0, 0], ..Case::line(&[1; 3], 1) };
    assert_eq!(placement(&Shop { case: case.clone(), ..Shop::default() }), [1, 0, 0]);
    let case = Case { current: Some(vec![0, 0, 1]), ..case };
    assert_eq!(placement(&Shop { case, ..Shop::default() }), [1, 0, 1]);
}

#[test]
fn two_a_rack_makes_four_copies_of_two_racks() {
    let case = Case { copies: 4, zones: Some(vec![0, 0, 0, 3, 3]), ..Case::line(&[1; 5], 1) };
    let held = placement(&Shop { case, max_per_zone: Some(2), ..Shop::default() });
    assert_eq!((held[..3].iter().sum::<u8>(), &held[3..]), (2, &[1, 1][..]));
}

#[test]
fn misuse_is_refused() {
    let case = Case::example();
    let refusal = |change: fn(&mut Terms<'_>)| {
        let mut terms = Terms::default();
        change(&mut terms);
        Store::new(case.problem(), terms).err()
    };
    assert_eq!(
        refusal(|it| it.sizes = Some(&[1, u64::MAX, 0])),
        Some(Error::Range(Input::Sizes, 1))
    );
    assert_eq!(refusal(|it| it.sizes = Some(&[1])), Some(Error::Length(Input::Sizes)));
    assert_eq!(refusal(|it| it.copies = Some(&[1, 1, 0])), Some(Error::Range(Input::Copies, 2)));
    assert_eq!(refusal(|it| it.writes = Some(&[u64::MAX; 12])), Some(Error::Weight));
    assert_eq!(refusal(|it| it.max_moved = Some(1)), Some(Error::Length(Input::Current)));
    assert_eq!(refusal(|it| it.quorum = Quorum::Zones(0)), Some(Error::Range(Input::Quorum, 0)));

    let store = Store::new(case.problem(), Terms::default()).unwrap();
    let mut memory = vec![0; store::workspace_size(4, 3, 0) - 1];
    let mut plan = |stretch| {
        store::plan(&store, stretch, &mut Budget::unlimited(), Workspace::new(&mut memory)).err()
    };
    assert_eq!(plan(Stretch::Least), Some(Error::Workspace));
    assert_eq!(
        plan(Stretch::AtMost(Ratio::new(1, 2).unwrap())),
        Some(Error::Range(Input::Stretch, 0))
    );
}
