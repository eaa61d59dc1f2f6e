//! The short way to a least solution, for an order with a least type.
//!
//! Every unknown starts at that type and is raised to the join of what flows into it. Over a
//! lattice of modest height that is all there is to do, and it needs no search for cycles.

use std::collections::VecDeque;

use solver_core::util::graph::Adjacency;
use solver_core::{Direction, Meter, Unknown};

use super::Bounds;
use super::antichain::{Antichain, Antichains};

/// Each edge may be passed this many times on average. A tall order can need far more, and is
/// better served by one sweep in topological order.
const PASSES: usize = 4;

/// So many unknowns are passed on at once: enough to overlap their loads, and few enough for the cache.
const BATCH: usize = 256;

/// `None` if some join does not exist or is too high, or the work is too long.
pub(crate) fn least_solution(
    up: &Adjacency,
    given: &[Bounds],
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<Option<Vec<Antichain>>, Unknown> {
    let (least, mut values): (_, Vec<Antichain>) =
        (store.loosest(Direction::Up), given.iter().map(|bounds| bounds[0]).collect());
    let mut raised: VecDeque<(u32, Antichain)> =
        (0..).zip(values.iter().copied()).filter(|&(_, value)| value != least).collect();
    let (mut lists, mut signals, mut work) = (Vec::new(), Vec::new(), 0);
    // In short loops, whose loads from memory can overlap.
    while !raised.is_empty() {
        let batch = raised.drain(..BATCH.min(raised.len()));
        // An unknown that has risen again since is further back in the queue too.
        lists.extend(batch.map(|(node, value)| {
            let above = up.of(node);
            (value, &above[..above.len() * usize::from(values[node as usize] == value)])
        }));
        lists
            .drain(..)
            .for_each(|(value, above)| signals.extend(above.iter().map(|&node| (node, value))));
        work += signals.len();
        if work > PASSES * up.items().len() {
            return Ok(None);
        }
        let mut news = 0;
        for at in 0..signals.len() {
            signals[news] = signals[at];
            news += usize::from(values[signals[at].0 as usize] != signals[at].1);
        }
        for (node, value) in signals.drain(..).take(news) {
            let join = store.combine(values[node as usize], value, Direction::Up);
            if std::mem::replace(&mut values[node as usize], join) != join {
                raised.push_back((node, join));
            }
            meter.hold(store.memory(), "the flat solver")?;
        }
    }
    let loosest = store.loosest(Direction::Down);
    let fits = |(&value, bounds): (&Antichain, &Bounds)| {
        value.is_single()
            && (bounds[1] == loosest || store.keep(value, bounds[1], Direction::Up) == value)
    };
    Ok(values.iter().zip(given).all(fits).then_some(values))
}
