//! Moving a solution to the one that a person would pick.
//!
//! The comments speak of lowering; `prefer: greatest` is the mirror image.
//!
//! Lowering each node in topological order, as far as the nodes below it allow, reaches the
//! least solution if there is one. By induction those nodes have their least values; so any
//! value above theirs and below the node's own is part of a solution, and the least is one.

use solver_core::util::graph::Adjacency;
use solver_core::{Direction, Meter, Unknown};

use crate::consistency::Bounds;
use crate::consistency::antichain::{Antichain, Antichains};

/// How many nodes one attempt to make room may move. It only affects how nice a model is.
const LONGEST_PULL: usize = 64;

struct Polisher<'a, 'o> {
    /// The nodes directly below each node.
    below: Adjacency,
    values: &'a mut [Antichain],
    /// The direction in which the bounds from `below` push.
    push: Direction,
    store: &'a mut Antichains<'o>,
    moved: Vec<(u32, Antichain)>,
}

pub(crate) fn polish(
    up: Adjacency,
    given: &[Bounds],
    values: &mut [Antichain],
    toward: Direction,
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<(), Unknown> {
    let (count, push) = (values.len(), toward.flip());
    let below = if toward == Direction::Down { up.reversed() } else { up };
    let nodes =
        (0..count).map(|step| if toward == Direction::Down { count - 1 - step } else { step });
    let unbounded =
        if store.top && toward == Direction::Up { Antichain::TOP } else { Antichain::ANY };
    let given = |node: usize| {
        Some(given[node][push as usize])
            .filter(|&bound| bound != Antichain::ANY)
            .unwrap_or(unbounded)
    };
    let mut polisher = Polisher { below, values, push, store, moved: Vec::new() };
    // First the nodes that some constant flows into. The others, whose values are arbitrary,
    // give way to them where they can.
    let mut grounded = vec![false; count];
    for node in nodes.clone() {
        grounded[node] = polisher.lower(node, given(node), |node| grounded[node as usize]);
        meter.hold(polisher.store.memory(), "the flat solver")?;
    }
    if grounded.contains(&false) {
        for node in nodes {
            if !polisher.lower(node, given(node), |_| true)
                && let Some(base) = polisher.values[node].constant().as_base()
                && let Some(least) = polisher.store.order.sole_extreme(base, toward)
            {
                polisher.values[node] = Antichain::of(least);
            }
            meter.hold(polisher.store.memory(), "the flat solver")?;
        }
    }
    Ok(())
}

impl Polisher<'_, '_> {
    /// Lowers a node to just above `given` and the nodes below it that are `firm`, and says
    /// whether there was any such bound.
    #[inline]
    fn lower(&mut self, node: usize, given: Antichain, firm: impl Fn(u32) -> bool) -> bool {
        let (mut least, mut all_firm) = (given, true);
        for &sub in self.below.of(node as u32) {
            match firm(sub) {
                true => least = self.store.combine(least, self.values[sub as usize], self.push),
                false => all_firm = false,
            }
        }
        if least == Antichain::ANY {
            return false;
        }
        let mut value = self.just_above(least, node);
        for at in 0..if all_firm { 0 } else { self.below.of(node as u32).len() } {
            let sub = self.below.of(node as u32)[at];
            if value != self.values[node] && !firm(sub) && !self.pull_under(sub, value) {
                let least = self.store.combine(value, self.values[sub as usize], self.push);
                value = self.just_above(least, node);
            }
        }
        self.values[node] = value;
        true
    }

    /// A member of `least` that is at most the node's present value.
    #[inline]
    fn just_above(&mut self, least: Antichain, node: usize) -> Antichain {
        if least.is_single() {
            return least;
        }
        let allowed = self.store.keep(least, self.values[node], self.push);
        self.store.first(allowed).unwrap_or(self.values[node])
    }

    /// Tries to bring a node that no constant flows into, and all below it, under `most`.
    fn pull_under(&mut self, node: u32, most: Antichain) -> bool {
        self.moved.clear();
        let mut fits = self.move_under(node, most);
        let mut next = 0;
        while let Some(&(node, _)) = self.moved.get(next).filter(|_| fits) {
            let count = self.below.of(node).len();
            fits = count + self.moved.len() <= LONGEST_PULL
                && (0..count)
                    .all(|at| self.move_under(self.below.of(node)[at], self.values[node as usize]));
            next += 1;
        }
        if !fits {
            self.moved.iter().rev().for_each(|&(node, old)| self.values[node as usize] = old);
        }
        fits
    }

    fn move_under(&mut self, node: u32, most: Antichain) -> bool {
        let old = self.values[node as usize];
        let common = self.store.combine(old, most, self.push.flip());
        let Some(new) = self.store.first(common) else { return false };
        if new != old {
            self.values[node as usize] = new;
            self.moved.push((node, old));
        }
        true
    }
}
