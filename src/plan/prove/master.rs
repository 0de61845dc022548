//! The master problem: the prices that would give the best bound if the known classes were all.
//!
//! Its other side is the cheapest mix of the known classes that fits the rows. The pool describes the
//! files well only near the prices that it came from, so a quadratic term holds each price near the
//! stability centre: this is a proximal bundle method.
//!
//! It is solved by Mehrotra's interior-point method, and only roughly. Prices from well inside the
//! best region lead to better new classes than a vertex does, and still prove the optimum after
//! rounding. Each group's own row is eliminated, so the system to solve is only rows × rows.
//!
//! Nothing here is trusted. It only suggests prices, and a bound is true for any prices.

use super::MAX_VALUE;
use super::duals::Duals;
use super::groups::Groups;
use super::matrix::{Matrix, Sparse};
use super::planner::formulation::{Formulation, Usage};
use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use super::pool::Pool;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Master<'w> {
    /// By row: the centre's price plus the offset.
    price: &'w mut [f64],
    /// By row: how far one unit of violation moves the price from the centre's.
    proximal_step: &'w mut [f64],
    /// What the prices would add to the bound, if each group's cheapest class had a reduced cost of 0.
    level: f64,
    level_step: f64,
    /// See [`Estimate::shortfall`].
    shortfall: i64,
    /// The complementarity: the sum of every variable times its partner. That of a share is its column's
    /// reduced cost.
    product: f64,
    /// By row: what the mix uses beyond the row's room.
    pub(super) violation: &'w mut [f64],
    /// By row: the slack of the mix, which is the price's partner.
    slack: &'w mut [f64],
    /// The step of a share or of a slack is first what that step aims at.
    slack_step: &'w mut [f64],
    price_step: &'w mut [f64],
    share_step: &'w mut [f64],
    reduced_cost_step: &'w mut [f64],
    matrix: Matrix<'w>,
    /// A dense vector over the rows, and a sparse one.
    dense: &'w mut [f64],
    sparse: Sparse<'w>,
}

/// The columns and the room that the master mixes them into.
pub(super) struct Mix<'a, 'w> {
    pub(super) formulation: &'a Formulation<'a>,
    pub(super) groups: &'a Groups<'a>,
    pub(super) pool: &'a mut Pool<'w>,
    pub(super) room: &'a [i64],
    pub(super) duals: &'a mut Duals<'w>,
}

/// What a solve is for. `guess` is a guess at what the prices will gain.
pub(super) enum Goal {
    /// Prices that promise all but `accuracy` of what can be gained over `centre_value`, which is what
    /// the centre is thought to give for the open files.
    Prices { guess: f64, centre_value: i64, accuracy: f64 },
    /// A mix with no ties. Each column's cost gets an arbitrary addition below `perturbation`.
    Vertex { guess: f64, perturbation: f64 },
}

impl Goal {
    fn perturbation(&self, column: usize) -> f64 {
        const LEVELS: usize = 1 << 16;
        match *self {
            Self::Prices { .. } => 0.0,
            Self::Vertex { perturbation, .. } => {
                let level = Random::new(column as u64 ^ perturbation.to_bits()).below(LEVELS);
                perturbation * level as f64 / LEVELS as f64
            }
        }
    }

    fn max_iterations(&self) -> u32 {
        match *self {
            Self::Prices { .. } => tuning::MASTER_ITERATIONS,
            Self::Vertex { .. } => tuning::VERTEX_ITERATIONS,
        }
    }

    /// Whether a duality `gap` is too wide, for prices that promise `gain`. One of 1 never is.
    fn needs_more(&self, gain: f64, gap: f64) -> bool {
        match *self {
            Self::Prices { accuracy, .. } => gap > accuracy * (gain + gap) && gap > 1.0,
            Self::Vertex { perturbation, .. } => gap > 1.0 + tuning::VERTEX_ACCURACY * perturbation,
        }
    }
}

#[bisync]
impl Mix<'_, '_> {
    /// The exact value of a column at the centre's prices, and what the offsets add to that.
    #[inline]
    fn value(&self, group: usize, column: usize) -> (i64, f64) {
        let (mut value, mut offset) = (self.pool.cost[column], 0.0);
        self.usage(group).of_class(&self.pool.class[column], |row, amount| {
            value += amount * self.duals.centre[row];
            offset += amount as f64 * self.duals.offset[row];
        });
        (value, offset)
    }

    #[inline]
    fn usage(&self, group: usize) -> Usage<'_> {
        self.formulation.rows().usage(self.groups.file(group))
    }

    /// Charges one pass over a column.
    #[inline]
    async fn charge(&self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(8 + self.formulation.sites / 4).await
    }
}

/// The product of `vector` and what `class` uses of the rows.
#[inline]
fn gather(class: &[u64], usage: Usage<'_>, vector: &[f64]) -> f64 {
    let mut sum = 0.0;
    usage.of_class(class, |row, amount| sum += amount as f64 * vector[row]);
    sum
}

/// Adds `share` times what `class` uses of the rows to `vector`.
#[inline]
fn scatter(class: &[u64], usage: Usage<'_>, share: f64, vector: &mut [f64]) {
    usage.of_class(class, |row, amount| vector[row] += share * amount as f64);
}

/// Where a solve ended.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// How much less than it was thought to the centre gives, now that the pool has better classes.
    /// The other figures are gains over that.
    pub(super) shortfall: i64,
    /// The bound that the new prices would give, if no other class were cheaper.
    pub(super) prices: f64,
    /// The cost of the mix, with what it uses beyond the room paid for at the centre's prices.
    pub(super) mix: f64,
}

#[bisync]
impl<'w> Master<'w> {
    /// The bytes that each column of the pool takes here.
    pub(super) const COLUMN_BYTES: usize = 16;

    pub(super) const fn size(rows: usize, columns: usize) -> Size {
        Matrix::size(rows)
            .plus(Sparse::size(rows))
            .and::<f64>(7 * rows)
            .and::<u8>(columns.saturating_mul(Self::COLUMN_BYTES))
    }

    pub(super) async fn new(
        rows: usize,
        columns: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            price: memory.take(rows).await?,
            level: 0.0,
            level_step: 0.0,
            shortfall: 0,
            product: 0.0,
            proximal_step: memory.take(rows).await?,
            violation: memory.take(rows).await?,
            slack: memory.take(rows).await?,
            slack_step: memory.take(rows).await?,
            price_step: memory.take(rows).await?,
            share_step: memory.take(columns).await?,
            reduced_cost_step: memory.take(columns).await?,
            matrix: Matrix::new(rows, memory).await?,
            dense: memory.take(rows).await?,
            sparse: Sparse::new(rows, memory).await?,
        })
    }

    /// Forgets the last mix.
    pub(super) fn clear(&mut self) {
        self.violation.fill(0.0);
        self.slack.fill(0.0);
    }

    /// Sets each row's proximal step, so that filling it twice over moves its price by about `step`
    /// times itself.
    pub(super) fn set_steps(&mut self, duals: &Duals<'_>, room: &[i64], step: f64) {
        let mean = duals.mean();
        for ((own, &centre), &room) in self.proximal_step.iter_mut().zip(&*duals.centre).zip(room) {
            *own = step * 0.5 * (centre as f64 + mean) / room.max(1) as f64;
        }
    }

    /// Moves the prices and the mix until they meet `goal`. Every group must have an active column.
    pub(super) async fn solve(
        &mut self,
        mix: &mut Mix<'_, '_>,
        goal: &Goal,
        budget: &mut Budget<'_>,
    ) -> Result<Estimate, Stopped> {
        debug_assert!(mix.groups.iter().all(|group| !mix.pool.active(group).is_empty()));
        let columns: usize = mix.groups.iter().map(|group| mix.pool.active(group).len()).sum();
        let pairs = (columns + self.price.len()) as f64;
        let (Goal::Prices { guess, .. } | Goal::Vertex { guess, .. }) = goal;
        self.start(mix, goal, tuning::START_GAP * guess / pairs, budget).await?;
        let mut iteration = 0;
        loop {
            let (estimate, gap) = self.measure(mix, budget).await?;
            if iteration == goal.max_iterations()
                || iteration > 0 && !goal.needs_more(estimate.prices, gap)
            {
                return Ok(estimate);
            }
            iteration += 1;
            self.factor(mix, budget).await?;
            let left = 1.0 - self.direct(mix, None, budget).await?;
            let centring = (left * left * left).max(tuning::MIN_CENTRING);
            let length = self.direct(mix, Some(centring * self.product / pairs), budget).await?;
            self.advance(mix, tuning::STEP_TO_BOUNDARY * length, budget).await?;
        }
    }

    /// Starts from the prices and the mix as they are, with no variable times its partner far below
    /// `product`.
    async fn start(
        &mut self,
        mix: &mut Mix<'_, '_>,
        goal: &Goal,
        product: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        // The terms may overflow, but their sum, the pool's bound at the centre less its value, is small.
        let mut exact = match goal {
            Goal::Prices { centre_value, .. } => centre_value.wrapping_neg(),
            Goal::Vertex { .. } => 0,
        };
        self.level = 0.0;
        for (row, (&centre, &room)) in mix.duals.centre.iter().zip(mix.room).enumerate() {
            let price = centre as f64 + mix.duals.offset[row];
            self.price[row] = price.max(product / (1.0 + room as f64));
            if self.price[row] != price {
                mix.duals.offset[row] = self.price[row] - centre as f64;
            }
            self.slack[row] = self.slack[row].min(room as f64).max(product / self.price[row]);
            self.level -= mix.duals.offset[row] * room as f64;
            exact = exact.wrapping_sub(centre.wrapping_mul(room));
        }
        for group in mix.groups.iter() {
            let (columns, files) = (mix.pool.active(group), mix.groups.open[group]);
            // Values are taken from one near the least, which keeps their precision where it matters.
            let favourite = mix.pool.favourite(group);
            let base = mix.pool.cost[favourite]
                + mix.usage(group).price(&mix.pool.class[favourite], mix.duals.centre);
            let (mut lowest, mut least) = (base, f64::MAX);
            for column in columns.clone() {
                let (at_centre, offset) = mix.value(group, column);
                let value = (at_centre - base) as f64 + offset + goal.perturbation(column);
                (mix.pool.reduced_cost[column], least) = (value, least.min(value));
                lowest = lowest.min(at_centre);
                mix.charge(budget).await?;
            }
            exact = exact.wrapping_add(lowest.wrapping_mul(files.into()));
            // The old mix fits the rows, so it is kept. Lifting every reduced cost by what that mix now
            // loses keeps a new class from taking the whole group at once.
            let (pool, files) = (&mut *mix.pool, f64::from(files));
            let lost = columns
                .clone()
                .map(|column| pool.share[column].max(0.0) * (pool.reduced_cost[column] - least));
            let lift = (lost.sum::<f64>() + tuning::START_LIFT * product) / files;
            let mut total = 0.0;
            for column in columns.clone() {
                pool.reduced_cost[column] = pool.reduced_cost[column] - least + lift;
                pool.share[column] = pool.share[column].max(product / pool.reduced_cost[column]);
                total += pool.share[column];
            }
            columns.for_each(|column| pool.share[column] *= files / total);
            self.level += files * (least + (base - lowest) as f64 - lift);
        }
        self.level += exact.max(0) as f64;
        self.shortfall = -exact.clamp(-MAX_VALUE, 0);
        Ok(())
    }

    /// Fills `violation`. Returns the estimate, and how much better other prices could be, proximal term and all.
    async fn measure(
        &mut self,
        mix: &Mix<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<(Estimate, f64), Stopped> {
        let (pool, mut prices, mut gap) = (&*mix.pool, self.level, 0.0);
        self.product = 0.0;
        for (violation, &room) in self.violation.iter_mut().zip(mix.room) {
            *violation = -room as f64;
        }
        for group in mix.groups.iter() {
            let (usage, mut least, mut sum, mut total) = (mix.usage(group), f64::MAX, 0.0, 0.0);
            for column in pool.active(group) {
                let (share, reduced_cost) = (pool.share[column], pool.reduced_cost[column]);
                if reduced_cost < least {
                    least = reduced_cost;
                }
                (sum, total) = (sum + share * reduced_cost, total + share);
                scatter(&pool.class[column], usage, share, self.violation);
                mix.charge(budget).await?;
            }
            prices += least * f64::from(mix.groups.open[group]);
            gap += sum - total * least;
            self.product += sum;
        }
        let mut estimate = Estimate { shortfall: self.shortfall, prices, mix: prices + gap };
        for (row, &violation) in self.violation.iter().enumerate() {
            // Where this mix would pull the price to, from where it is.
            let (offset, step) = (mix.duals.offset[row], self.proximal_step[row]);
            let pull = (step * violation - offset).max(-self.price[row]);
            gap += pull * (violation - (offset + 0.5 * pull) / step);
            estimate.mix -= violation * offset;
            self.product += self.slack[row] * self.price[row];
        }
        Ok((estimate, gap))
    }

    /// Builds and factors the normal equations. Each column enters by its difference from its
    /// group's favourite, which is sparse, and which keeps a settled group from adding rounding noise.
    async fn factor(&mut self, mix: &Mix<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        for row in 0..self.price.len() {
            self.matrix
                .reset_row(row, self.slack[row] / self.price[row] + 1.0 / self.proximal_step[row]);
            budget.spend(4 + row / 4).await?;
        }
        for group in mix.groups.iter().filter(|&group| mix.pool.active(group).len() > 1) {
            let (favourite, mut total) = (mix.pool.favourite(group), 0.0);
            for column in mix.pool.active(group) {
                let factor = mix.pool.share[column] / mix.pool.reduced_cost[column];
                total += factor;
                if column == favourite {
                    continue;
                }
                self.sparse.clear();
                let (class, base) = (&mix.pool.class[column], &mix.pool.class[favourite]);
                mix.usage(group)
                    .of_difference(class, base, |row, amount| self.sparse.push(row, amount as f64));
                self.sparse.add_to(self.dense, factor);
                self.matrix.add_outer(factor, &self.sparse, budget).await?;
            }
            self.sparse.take_from(self.dense);
            self.matrix.add_outer(-1.0 / total, &self.sparse, budget).await?;
            budget.spend(self.dense.len()).await?;
        }
        self.matrix.factor(budget).await
    }

    /// Solves for a step to products of 0; or to `product`, corrected for the last step's own error.
    /// Returns how far the mix and the prices can go along it.
    async fn direct(
        &mut self,
        mix: &Mix<'_, '_>,
        product: Option<f64>,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Stopped> {
        self.eliminate(mix, product, budget).await?;
        self.matrix.solve(self.price_step, budget).await?;
        self.substitute(mix, budget).await
    }

    /// Aims the step, and eliminates the groups' rows. That leaves the system's right-hand side in
    /// `price_step`.
    async fn eliminate(
        &mut self,
        mix: &Mix<'_, '_>,
        product: Option<f64>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let aim = |value: f64, partner: f64, step: f64, partner_step: f64| {
            product.map_or(0.0, |product| (product - step * partner_step) / partner) - value
        };
        let (pool, right) = (&*mix.pool, &mut *self.price_step);
        for (row, (step, right)) in self.slack_step.iter_mut().zip(&mut *right).enumerate() {
            *step = aim(self.slack[row], self.price[row], *step, *right);
            *right = self.violation[row] + self.slack[row] + *step
                - mix.duals.offset[row] / self.proximal_step[row];
        }
        for group in mix.groups.iter() {
            let (columns, usage) = (pool.active(group), mix.usage(group));
            let (shares, reduced_costs) =
                (&pool.share[columns.clone()], &pool.reduced_cost[columns.clone()]);
            let share_steps = &mut self.share_step[columns.clone()];
            let reduced_cost_steps = &mut self.reduced_cost_step[columns.clone()];
            let (mut aimed, mut total) = (0.0, 0.0);
            for at in 0..shares.len() {
                share_steps[at] =
                    aim(shares[at], reduced_costs[at], share_steps[at], reduced_cost_steps[at]);
                (aimed, total) = (aimed + share_steps[at], total + shares[at] / reduced_costs[at]);
            }
            let lift = aimed / total;
            reduced_cost_steps[0] = lift; // Kept there for `substitute`.
            for at in 0..shares.len() {
                share_steps[at] -= shares[at] / reduced_costs[at] * lift;
                scatter(&pool.class[columns.start + at], usage, share_steps[at], right);
                mix.charge(budget).await?;
            }
        }
        Ok(())
    }

    /// Works out the other steps from that of the prices, and how far all can go.
    async fn substitute(
        &mut self,
        mix: &Mix<'_, '_>,
        budget: &mut Budget<'_>,
    ) -> Result<f64, Stopped> {
        let (pool, price_step) = (&*mix.pool, &*self.price_step);
        // The fastest that any variable, or any partner, falls against its size.
        let mut fall = 1.0;
        let mut note = |rate: f64| {
            if rate > fall {
                fall = rate;
            }
        };
        self.level_step = 0.0;
        for group in mix.groups.iter() {
            let (columns, usage) = (pool.active(group), mix.usage(group));
            let (shares, reduced_costs) =
                (&pool.share[columns.clone()], &pool.reduced_cost[columns.clone()]);
            let share_steps = &mut self.share_step[columns.clone()];
            let reduced_cost_steps = &mut self.reduced_cost_step[columns.clone()];
            let (lift, mut favourite) = (reduced_cost_steps[0], 0);
            for at in 0..shares.len() {
                reduced_cost_steps[at] = gather(&pool.class[columns.start + at], usage, price_step);
                if shares[at] > shares[favourite] {
                    favourite = at;
                }
                mix.charge(budget).await?;
            }
            let (base, mut sum, mut total) = (reduced_cost_steps[favourite], 0.0, 0.0);
            for at in 0..shares.len() {
                let factor = shares[at] / reduced_costs[at];
                (sum, total) = (sum + factor * (reduced_cost_steps[at] - base), total + factor);
            }
            let mean = sum / total;
            self.level_step += (base + mean - lift) * f64::from(mix.groups.open[group]);
            for at in 0..shares.len() {
                let rise = reduced_cost_steps[at] - base - mean;
                share_steps[at] -= shares[at] / reduced_costs[at] * rise;
                reduced_cost_steps[at] = rise + lift;
                note(-share_steps[at] / shares[at]);
                note(-reduced_cost_steps[at] / reduced_costs[at]);
            }
        }
        for (row, step) in self.slack_step.iter_mut().enumerate() {
            let rate = price_step[row] / self.price[row];
            *step -= self.slack[row] * rate;
            self.level_step -= price_step[row] * mix.room[row] as f64;
            note(-*step / self.slack[row]);
            note(-rate);
        }
        Ok(1.0 / fall)
    }

    async fn advance(
        &mut self,
        mix: &mut Mix<'_, '_>,
        length: f64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        for group in mix.groups.iter() {
            for column in mix.pool.active(group) {
                mix.pool.share[column] += length * self.share_step[column];
                mix.pool.reduced_cost[column] += length * self.reduced_cost_step[column];
            }
            budget.spend(2 * mix.pool.active(group).len()).await?;
        }
        for (row, step) in self.price_step.iter().enumerate() {
            self.price[row] += length * step;
            mix.duals.offset[row] += length * step;
            self.slack[row] += length * self.slack_step[row];
        }
        self.level += length * self.level_step;
        Ok(())
    }
}
