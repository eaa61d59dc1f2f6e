//! Whether an order becomes a lattice once `Top` and `Bot` are added.

use super::{Direction, Order};
use crate::language::Base;
use crate::util::{Budget, Meter, Set, Unknown};

/// In a group of up to this many types, every pair is tried.
const SMALL_GROUP: usize = 8;

impl Order {
    /// Two types with several minimal common supertypes. There are none exactly when the order
    /// becomes a lattice once `Top` and `Bot` are added.
    pub fn pair_without_join(&self) -> Option<(Base, Base)> {
        // The default budget has no time limit, and the search holds nothing against it.
        self.pair_without_join_within(&Budget::default().start()).unwrap_or_default()
    }

    /// [`pair_without_join`](Self::pair_without_join), whose answer this remembers.
    ///
    /// # Errors
    /// If the budget ends first.
    #[doc(hidden)]
    pub fn pair_without_join_within(&self, meter: &Meter) -> Result<Option<(Base, Base)>, Unknown> {
        if let Some(&known) = self.without_join.get() {
            return Ok(known);
        }
        let found = PairSearch::new(self, meter).run()?;
        Ok(*self.without_join.get_or_init(|| found))
    }
}

struct PairSearch<'a> {
    order: &'a Order,
    meter: &'a Meter,
    /// For each type, the nearest one at or above it that has several direct supertypes.
    forks: Vec<Option<Base>>,
    /// For each type, how heavy a chain can start there. A link weighs the number of paths down
    /// from it, which is a guess at how many types lie below.
    weights: Vec<f32>,
}

impl<'a> PairSearch<'a> {
    fn new(order: &'a Order, meter: &'a Meter) -> Self {
        let mut upward: Vec<Base> = order.bases().collect();
        upward.sort_unstable_by_key(|&base| order.height(base, Direction::Up));
        let (mut forks, mut weights) = (vec![None; upward.len()], vec![1.0; upward.len()]);
        for &base in upward.iter().rev() {
            forks[base.index()] = match order.neighbours(base, Direction::Up) {
                [] => None,
                [parent] => forks[parent.index()],
                _ => Some(base),
            };
        }
        for &base in &upward {
            for parent in order.neighbours(base, Direction::Up) {
                weights[parent.index()] += weights[base.index()];
            }
        }
        for &base in upward.iter().rev() {
            let above =
                order.neighbours(base, Direction::Up).iter().map(|parent| weights[parent.index()]);
            weights[base.index()] += above.fold(0.0, f32::max);
        }
        PairSearch { order, meter, forks, weights }
    }

    /// It is enough to try pairs that lie directly above one type, `Bot` included (Björner,
    /// Edelman and Ziegler). A type with one supertype has the joins of that supertype.
    fn run(&self) -> Result<Option<(Base, Base)>, Unknown> {
        let groups = self.order.bases().map(|base| self.order.neighbours(base, Direction::Up));
        for group in groups.chain([self.order.extremes(Direction::Down)]) {
            let mut forks: Vec<Base> =
                group.iter().filter_map(|base| self.forks[base.index()]).collect();
            forks.sort_unstable();
            forks.dedup();
            for (at, &fork) in forks.iter().enumerate() {
                let earlier = &forks[..at];
                let others =
                    if at <= SMALL_GROUP { earlier.to_vec() } else { self.rivals(fork, earlier)? };
                for other in others {
                    self.meter.check()?;
                    if self.order.nearest_common(&[other], &[fork], Direction::Up).len() > 1 {
                        return Ok(Some((other, fork)));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Those of `others`, which ascend, that may have no join with `base`.
    ///
    /// Two minimal common supertypes are unrelated, so at most one lies on any chain. A rival is
    /// therefore below a supertype that is off the chain with the most types below it.
    fn rivals(&self, base: Base, others: &[Base]) -> Result<Vec<Base>, Unknown> {
        let mut above = self.cone(vec![base], Direction::Up)?;
        let mut on_chain = Some(base);
        while let Some(link) = on_chain {
            above.remove(&link);
            let parents = self.order.neighbours(link, Direction::Up).iter().copied();
            on_chain =
                parents.max_by(|a, b| self.weights[a.index()].total_cmp(&self.weights[b.index()]));
        }
        let below = self.cone(above.into_iter().collect(), Direction::Down)?;
        let mut rivals: Vec<Base> =
            below.into_iter().filter(|other| others.binary_search(other).is_ok()).collect();
        rivals.sort_unstable();
        Ok(rivals)
    }

    /// The types at or beyond those on the stack.
    fn cone(&self, mut stack: Vec<Base>, direction: Direction) -> Result<Set<Base>, Unknown> {
        let mut cone = Set::default();
        while let Some(base) = stack.pop() {
            self.meter.tick()?;
            if cone.insert(base) {
                stack.extend(self.order.neighbours(base, direction));
            }
        }
        Ok(cone)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Names;

    fn order(size: u32, edges: Vec<(u32, u32)>) -> Order {
        let mut names = Names::default();
        for k in 0..size {
            names.push(&format!("T{k}"));
        }
        Order::new(names, edges).unwrap()
    }

    #[test]
    fn wide_orders_agree_with_trying_every_pair() {
        let (mut rng, mut lattices) = (fastrand::Rng::with_seed(3), 0);
        for _ in 0..300 {
            let mut edges: Vec<_> = (0..40).map(|k| (k / 2, rng.u32(20..70))).collect();
            edges.extend((0..rng.u32(0..40)).map(|_| (rng.u32(20..70), rng.u32(70..74))));
            let order = order(74, edges);
            let joins = |a, b| order.nearest_common(&[a], &[b], Direction::Up).len() < 2;
            let is_lattice = order.bases().all(|a| order.bases().all(|b| joins(a, b)));
            assert_eq!(order.pair_without_join().is_none(), is_lattice);
            lattices += u32::from(is_lattice);
        }
        assert!((30..270).contains(&lattices), "{lattices}");
    }

    #[test]
    fn a_fork_has_no_rival_that_shares_only_a_root() {
        let edges = (0..100).flat_map(|k| [(k, 100 + k), (k, 200 + k), (100 + k, 300)]);
        let (order, meter) = (order(301, edges.collect()), Budget::default().start());
        let others: Vec<Base> = order.bases().take(99).collect();
        assert_eq!(PairSearch::new(&order, &meter).rivals(Base(99), &others), Ok(Vec::new()));
    }
}
