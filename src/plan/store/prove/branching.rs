//! Where to split a branch, and which cuts its mix breaks.

use super::Prover;
use super::basis::Variable;
use super::tree::Decision;
use crate::model::bits;
use crate::plan::store::context::Context;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::Goal;
use crate::plan::store::tuning;

impl Prover<'_> {
    /// The share of `file` that the master's mix has at `site`.
    fn share(&self, file: usize, site: usize) -> f64 {
        let mut held = 0.0;
        self.master.mix(&self.program, file, |column, share| {
            held +=
                if bits::contains(&self.program.pool.classes[column], site) { share } else { 0.0 };
        });
        held
    }

    /// The copy that the mix leaves most in doubt, if it leaves any.
    pub(super) async fn most_in_doubt(&self, cx: &Context<'_>) -> Option<Decision> {
        let (form, pool, basis) = (&cx.form, &self.program.pool, &self.master.basis);
        let (mut best, mut most) = (None, 0.0);
        for (_, column) in basis.columns() {
            let file = pool.file(column);
            let (own, key) = (&pool.classes[column], &pool.classes[basis.keys[file] as usize]);
            for site in bits::outside(own, key).chain(bits::outside(key, own)) {
                let share = self.share(file, site);
                let (held, possible) = self.tree.sites(file);
                let is_free = bits::contains(possible, site) && !bits::contains(held, site);
                let doubt = share.min(1.0 - share);
                let weight = float(form.store.size(file).max(1).into());
                let score = match self.goal {
                    Goal::Any => weight * share,
                    _ => self.history.estimate(file, weight, share),
                };
                if is_free && doubt > tuning::WHOLE && score > most {
                    (best, most) = (
                        Some(Decision {
                            file,
                            site,
                            holds: share > 0.5 || self.goal == Goal::Any,
                            share,
                        }),
                        score,
                    );
                }
                cx.pace.spend(2 * basis.rows).await;
            }
        }
        best
    }

    /// Any copy that is not yet decided, and first one that the mix has at a site that it overruns.
    pub(super) async fn any_undecided(&self, cx: &Context<'_>) -> Option<Decision> {
        let (mut best, mut highest) = (None, (0, 0));
        for file in 0..cx.form.files {
            let (held, possible) = self.tree.sites(file);
            let key = &self.program.pool.classes[self.master.basis.keys[file] as usize];
            for site in bits::outside(possible, held) {
                let holds = bits::contains(key, site);
                let is_over = holds && self.master.overrun().any(|row| row == site);
                let rank = (1 + u8::from(holds) + u8::from(is_over), cx.form.store.size(file));
                if rank > highest {
                    (best, highest) =
                        (Some(Decision { file, site, holds, share: holds.into() }), rank);
                }
            }
            cx.pace.spend(8 * cx.form.sites).await;
        }
        best
    }

    /// Drops the cuts that the mix keeps with room to spare, and adds some that it breaks. Says whether
    /// it added any.
    pub(super) async fn cut(&mut self, cx: &Context<'_>) -> bool {
        let (form, first) = (&cx.form, cx.form.rows.count());
        if self.shares.is_empty() || !form.rows.sizes_differ {
            return false;
        }
        let old = self.program.cuts.count;
        for site in 0..form.sites {
            let (pool, basis) = (&self.program.pool, &self.master.basis);
            let holds = |column: usize| f64::from(bits::contains(&pool.classes[column], site));
            for (share, &key) in self.shares.iter_mut().zip(&*basis.keys) {
                *share = holds(key as usize);
            }
            for (position, column) in basis.columns() {
                let file = pool.file(column);
                self.shares[file] +=
                    basis.values[position] * (holds(column) - holds(basis.keys[file] as usize));
            }
            cx.pace.spend(self.program.cuts.separate(form, site, self.shares)).await;
        }
        let has_added = self.program.cuts.count > old;
        for row in first + old..first + self.program.cuts.count {
            self.master.caps[row] = self.master.scale / self.program.typical(form, row);
        }
        self.master.basis.add_rows(first + self.program.cuts.count);
        for row in (first..first + old).rev() {
            let basis = &mut self.master.basis;
            if let Some(position) = basis.position(Variable::Slack(row)) {
                basis.remove_row(row, position);
                self.master.caps[row] = self.master.caps[basis.rows];
                self.program.cuts.remove(row - first, form.files);
            }
        }
        self.master.rebuild(form, &mut self.program, cx.pace).await;
        has_added
    }
}
