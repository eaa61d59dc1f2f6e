//! Choosing values in one connected part: greedily, and by a complete search if that sticks.

use solver_core::util::sat::Sat;
use solver_core::{Base, Direction, Meter};

use crate::consistency::Setback;
use crate::consistency::antichain::{Antichain, Antichains, Effort};
use crate::consistency::propagate::{Change, Journal, Propagator};
use crate::consistency::region::Region;
use crate::encoding::{OneHot, Usage};

/// How many values of each bound the greedy choice tries for one node. Each try propagates, and
/// where so many fail a complete search is the better bet.
const TRIES: usize = 8;

const DIRECTIONS: [Direction; 2] = [Direction::Up, Direction::Down];

impl Journal<u32> for () {
    fn record(&mut self, _: u32, _: Direction, _: Antichain, _: Change<u32>) {}
}

/// The old bounds, for taking a choice back.
impl Journal<u32> for Vec<(u32, Direction, Antichain)> {
    #[inline]
    fn record(&mut self, node: u32, push: Direction, old: Antichain, _: Change<u32>) {
        self.push((node, push, old));
    }
}

/// Adds a value for each node of a region to `chosen`.
pub(crate) fn decide(
    mut region: Region,
    effort: Effort,
    store: &mut Antichains<'_>,
    meter: &Meter,
    chosen: &mut Vec<(u32, Antichain)>,
) -> Result<(), Setback> {
    let down = region.up.reversed();
    let mut propagator =
        Propagator::new([&region.up, &down], &mut region.bounds, store, effort, ());
    for node in 0..region.up.keys() as u32 {
        DIRECTIONS.into_iter().try_for_each(|push| propagator.reconcile(node, push))?;
        meter.hold(propagator.store.memory(), "the flat solver")?;
    }
    propagator.run(meter)?;
    let parts = region.settle(store.top, |node, value| chosen.push((node, value)));
    drop((region, down));
    for part in parts {
        let values = match choose_greedily(&part, effort, store, meter)? {
            Some(values) => values,
            None if effort == Effort::Full => search_completely(&part, store, meter)?,
            None => {
                decide(part, Effort::Full, store, meter, chosen)?;
                continue;
            }
        };
        chosen.extend(values.into_iter().enumerate().map(|(node, value)| (part.name(node), value)));
    }
    Ok(())
}

/// Fixes one node after another, propagating each choice, and never goes back to an earlier one.
/// With full effort over a Helly order, the first choice always works.
fn choose_greedily(
    region: &Region,
    effort: Effort,
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<Option<Vec<Antichain>>, Setback> {
    let (down, mut bounds) = (region.up.reversed(), region.bounds.clone());
    // Nodes with a bound come first. Each of the others gets one from a neighbour before its turn.
    let mut listed: Vec<bool> =
        bounds.iter().map(|bounds| *bounds != [Antichain::ANY; 2]).collect();
    let mut turns: Vec<u32> =
        (0..bounds.len() as u32).rev().filter(|&node| listed[node as usize]).collect();
    if turns.is_empty() {
        return Ok(Some(vec![Antichain::of(Base::default()); bounds.len()]));
    }
    let mut propagator =
        Propagator::new([&region.up, &down], &mut bounds, store, effort, Vec::new());
    let mut turn = 0;
    while let Some(&node) = turns.get(turn) {
        turn += 1;
        if turns.len() < listed.len() {
            let neighbours = region.up.of(node).iter().chain(down.of(node));
            turns.extend(
                neighbours.filter(|&&next| !std::mem::replace(&mut listed[next as usize], true)),
            );
        }
        if !fix(&mut propagator, node, meter)? {
            return Ok(None);
        }
    }
    Ok(Some(bounds.iter().map(|bounds| bounds[0]).collect()))
}

fn fix(
    propagator: &mut Propagator<'_, '_, u32, Vec<(u32, Direction, Antichain)>>,
    node: u32,
    meter: &Meter,
) -> Result<bool, Setback> {
    let [lower, upper] = propagator.bounds[node as usize];
    if lower == upper && lower.is_single() {
        return Ok(true);
    }
    for end in [lower, upper] {
        for value in propagator.store.members(end).into_iter().take(TRIES).map(Antichain::of) {
            propagator.journal.clear();
            let narrowed = DIRECTIONS
                .into_iter()
                .try_for_each(|push| propagator.narrow(node, push, value, None, node));
            match narrowed.and_then(|()| propagator.run(meter)) {
                Err(Setback::Emptied) => propagator.abandon(),
                outcome => return outcome.map(|()| true),
            }
            for (node, push, old) in propagator.journal.drain(..).rev() {
                propagator.bounds[node as usize][push as usize] = old;
            }
        }
    }
    Ok(false)
}

/// Hands a region whose bounds are fully propagated to the SAT solver.
fn search_completely(
    region: &Region,
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<Vec<Antichain>, Setback> {
    let _span = tracing::trace_span!("search", unknowns = region.bounds.len()).entered();
    let (order, down, mut sat) = (store.order, region.up.reversed(), Sat::new(meter));
    let (mut choices, mut held) = (Vec::new(), 0);
    for (node, bounds) in (0..).zip(&region.bounds) {
        let [lower, upper] = bounds.map(|bound| store.members(bound));
        let under = store.cone(bounds[1], Direction::Down);
        // A node with nothing below it may as well be minimal, and the other way round.
        let values: Vec<Base> = match (down.of(node), region.up.of(node)) {
            ([], _) => lower.to_vec(),
            (_, []) => upper.to_vec(),
            _ => store
                .cone(bounds[0], Direction::Up)
                .intersection(&under)
                .map(Base::from_index)
                .collect(),
        };
        held += under.len() / 8;
        meter.hold(held, "the search")?;
        choices.push(OneHot::new(&values, Usage::Required { possible: under }, &mut sat)?);
    }
    for (sub, sup) in region.up.edges() {
        for (value, is) in choices[sub as usize].is.clone() {
            let reaches = choices[sup as usize].beyond(value, Direction::Up, order, &mut sat)?;
            sat.require([!is, reaches])?;
        }
    }
    if !sat.solve(&[])? {
        return Err(Setback::Exhausted(
            (0..region.bounds.len()).map(|node| region.name(node)).collect(),
        ));
    }
    let value = |choice: &OneHot| {
        choice.is.iter().find(|pair| sat.holds(*pair.1)).map(|pair| Antichain::of(*pair.0))
    };
    Ok(choices.iter().filter_map(value).collect())
}
