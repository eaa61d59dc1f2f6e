//! What kind of order a theory has: forest, lattice, Helly, or none of them.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;
use solver_core::util::graph::Adjacency;
use solver_core::{
    Base, Budget, Direction, Error, Meter, Order, Term, Theory, TheoryBuilder, Unknown,
    UnknownReason,
};

use super::distance::distances_from;

/// The general test takes time in the fourth power of a component's size.
const LARGEST_TESTED: usize = 800;

const DIRECTIONS: [Direction; 2] = [Direction::Up, Direction::Down];

/// The types within an up-distance and a down-distance of a centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disk {
    /// A base type, `Top` or `Bot`.
    pub centre: Term,
    /// The greatest up-distance from the centre.
    pub up: u32,
    /// The greatest down-distance from the centre.
    pub down: u32,
}

impl Disk {
    /// The disk that only limits fences starting in `first`: the others are one longer at most.
    fn along(centre: Base, first: Direction, radius: u32) -> Disk {
        let (up, down) = first.orient(radius, radius + 1);
        Disk { centre: centre.into(), up, down }
    }
}

/// A description of the order on a theory's base types, with `Top` and `Bot` if it has them.
/// For its classes, describe the [`erased`] theory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderShape {
    /// Whether each type has at most one direct supertype.
    pub forest: bool,
    /// Whether every two types have a join and a meet.
    pub lattice: bool,
    /// `Ok(None)` if the order is Helly. Otherwise disks that meet in pairs but have no common
    /// member, or why the test could not finish.
    pub counterexample: Result<Option<Vec<Disk>>, Unknown>,
}

impl OrderShape {
    /// Describes a theory's order. Solving never needs this.
    pub fn of(theory: &Theory, budget: &Budget) -> Self {
        let extended = with_extremes_as_bases(theory);
        let order = extended.order();
        let covers = covers(order);
        let mut counterexample = match order.pair_without_join() {
            Some(pair) => Ok(Some(bowtie(order, pair))),
            None => find_counterexample(order, &covers, &budget.start()),
        };
        if let Ok(Some(disks)) = &mut counterexample {
            disks.iter_mut().for_each(|disk| {
                disk.centre =
                    disk.centre.as_base().map_or(disk.centre, |base| original(theory, base))
            });
        }
        let bounded = DIRECTIONS.iter().all(|&direction| order.extremes(direction).len() == 1);
        OrderShape {
            forest: covers.lists().all(|parents| parents.len() < 2),
            lattice: bounded && order.pair_without_join().is_none(),
            counterexample,
        }
    }
}

/// The pairs (subtype, supertype) with nothing between them, among the bases, `Top` and `Bot`.
pub fn hasse_diagram(theory: &Theory) -> Vec<(Term, Term)> {
    let term = |index: u32| original(theory, Base::from_index(index as usize));
    covers(with_extremes_as_bases(theory).order())
        .edges()
        .map(|(sub, sup)| (term(sub), term(sup)))
        .collect()
}

/// The order of a theory's classes without their arguments, as a theory that has each class as a
/// base type of the same name. A theory with no generic supertypes is left as it is.
///
/// # Errors
/// If there are more classes than there can be base types.
pub fn erased(theory: &Theory) -> Result<Theory, Error> {
    let Some(hierarchy) = theory.hierarchy() else { return Ok(theory.clone()) };
    let order = hierarchy.order();
    let mut builder = copy(order, |class| order.name(class).into());
    builder.closed().top(theory.has_top()).bot(theory.has_bot()).build()
}

/// A builder that has this order, with the bases renamed and their numbers kept.
fn copy(order: &Order, name: impl Fn(Base) -> String) -> TheoryBuilder {
    let mut builder = Theory::builder();
    for base in order.bases() {
        builder.base(&name(base));
    }
    for base in order.bases() {
        for &sup in order.neighbours(base, Direction::Up) {
            builder.subtype(&name(base), &name(sup));
        }
    }
    builder
}

/// The same order, followed by `Top` and `Bot` as bases, as far as the theory has them.
fn with_extremes_as_bases(theory: &Theory) -> Theory {
    if !theory.has_top() && !theory.has_bot() {
        return theory.clone();
    }
    let (order, name) = (theory.order(), |base: Base| base.index().to_string());
    let mut builder = copy(order, name);
    if theory.has_top() {
        builder.base("Top");
        for &base in order.extremes(Direction::Up) {
            builder.subtype(&name(base), "Top");
        }
    }
    if theory.has_bot() {
        builder.base("Bot");
        for &base in order.extremes(Direction::Down) {
            builder.subtype("Bot", &name(base));
        }
        if theory.has_top() && order.bases().len() == 0 {
            builder.subtype("Bot", "Top");
        }
    }
    builder.build().unwrap_or_else(|_| theory.clone())
}

fn original(theory: &Theory, base: Base) -> Term {
    match base.index().checked_sub(theory.order().bases().len()) {
        None => base.into(),
        Some(0) if theory.has_top() => Term::TOP,
        Some(_) => Term::BOT,
    }
}

/// Each type's direct supertypes, without those that follow from others.
fn covers(order: &Order) -> Adjacency {
    let mut covers = Adjacency::default();
    for base in order.bases() {
        let parents = order.neighbours(base, Direction::Up);
        let direct = |&&parent: &&Base| {
            // The first test keeps this linear for `Bot`, which lies below every minimal type.
            order.neighbours(parent, Direction::Down).len() == 1
                || !parents.iter().any(|&other| other != parent && order.is_below(other, parent))
        };
        covers.push(parents.iter().filter(direct).map(|parent| parent.index() as u32));
    }
    covers
}

/// Nothing lies above both of a pair and below two of their minimal common supertypes.
fn bowtie(order: &Order, (a, b): (Base, Base)) -> Vec<Disk> {
    let above = order.nearest_common(&[a], &[b], Direction::Up);
    let lower = [a, b].map(|base| Disk::along(base, Direction::Up, 1));
    lower
        .into_iter()
        .chain(above.iter().take(2).map(|&base| Disk::along(base, Direction::Down, 1)))
        .collect()
}

/// Tests an order in which no two types have several minimal common supertypes.
fn find_counterexample(
    order: &Order,
    covers: &Adjacency,
    meter: &Meter,
) -> Result<Option<Vec<Disk>>, Unknown> {
    // A type with one neighbour in the diagram can go: a disk that holds it and anything else
    // holds that neighbour. This leaves nothing of a tree or a fence.
    let links = Adjacency::new(covers.keys(), covers.edges().flat_map(|(a, b)| [(a, b), (b, a)]));
    let mut degree: Vec<usize> = links.lists().map(<[u32]>::len).collect();
    let mut pendant: Vec<u32> =
        (0..links.keys() as u32).filter(|&base| degree[base as usize] == 1).collect();
    while let Some(base) = pendant.pop() {
        degree[base as usize] = 0;
        for &next in links.of(base) {
            degree[next as usize] = degree[next as usize].saturating_sub(1);
            pendant.extend((degree[next as usize] == 1).then_some(next));
        }
    }
    let kept = |base: &u32| degree[*base as usize] > 0;
    let mut groups = UnionFind::<u32>::new(links.keys());
    covers.edges().for_each(|(a, b)| _ = groups.union(a, b));
    let members = (0..links.keys() as u32).filter(kept).map(|base| (groups.find(base), base));
    let reversed = covers.reversed();
    for component in Adjacency::new(links.keys(), members).lists().filter(|list| !list.is_empty()) {
        let ends = |graph: &Adjacency| {
            component.iter().filter(|&&base| !graph.of(base).iter().any(kept)).count()
        };
        let is_lattice = ends(covers) == 1 && ends(&reversed) == 1;
        if !is_lattice && let Some(disks) = test_triples(order, component, meter)? {
            return Ok(Some(disks));
        }
    }
    Ok(None)
}

/// Berge and Duchet: a family of sets is Helly exactly when, for any three points, the sets that
/// hold two of them have a common point. Disks of one radius each are enough, since every disk
/// is the intersection of two of those.
fn test_triples(
    order: &Order,
    component: &[u32],
    meter: &Meter,
) -> Result<Option<Vec<Disk>>, Unknown> {
    struct Rings {
        centre: Base,
        first: Direction,
        distances: Vec<u32>,
        within: Vec<FixedBitSet>,
    }
    let size = component.len();
    if size > LARGEST_TESTED {
        let message = format!(
            "the Helly test takes tangles of up to {LARGEST_TESTED} types, and this order has one of {size}"
        );
        return Err(Unknown::new(UnknownReason::Incomplete, message));
    }
    let mut rings = Vec::new();
    for (&centre, first) in
        component.iter().flat_map(|centre| DIRECTIONS.map(|first| (centre, first)))
    {
        meter.check()?;
        let centre = Base::from_index(centre as usize);
        let all = distances_from(order, centre, first);
        let distances: Vec<u32> = component.iter().map(|&base| all[base as usize]).collect();
        let mut within = vec![
            FixedBitSet::with_capacity(size);
            distances.iter().max().map_or(0, |&far| far as usize + 1)
        ];
        for (at, &distance) in distances.iter().enumerate() {
            within[distance as usize..].iter_mut().for_each(|disk| disk.insert(at));
        }
        rings.push(Rings { centre, first, distances, within });
    }
    let everything = || (0..size).collect::<FixedBitSet>();
    // The hull of two points is what all disks that hold both have in common.
    let mut hulls: Vec<Vec<FixedBitSet>> = Vec::new();
    for c in 0..size {
        meter.check()?;
        let hull = |b: usize| {
            let disks =
                rings.iter().map(|ring| (ring, ring.distances[b].max(ring.distances[c]) as usize));
            disks.filter(|(ring, radius)| radius + 1 < ring.within.len()).fold(
                everything(),
                |mut hull, (ring, radius)| {
                    hull.intersect_with(&ring.within[radius]);
                    hull
                },
            )
        };
        hulls.push((0..c).map(hull).collect());
        for (a, b) in (0..c).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [x, y, z] = [&hulls[b][a], &hulls[c][a], &hulls[c][b]].map(FixedBitSet::as_slice);
            if x.iter().zip(y).zip(z).any(|((x, y), z)| x & y & z != 0) {
                continue;
            }
            let holding_two = |ring: &Rings| {
                let mut three = [a, b, c].map(|point| ring.distances[point]);
                three.sort_unstable();
                (
                    Disk::along(ring.centre, ring.first, three[1]),
                    ring.within[three[1] as usize].clone(),
                )
            };
            return Ok(Some(irredundant(rings.iter().map(holding_two).collect(), &everything())));
        }
    }
    Ok(None)
}

/// Drops each disk without which the rest still have no common member, the largest first.
fn irredundant(mut disks: Vec<(Disk, FixedBitSet)>, everything: &FixedBitSet) -> Vec<Disk> {
    disks.sort_by_key(|(disk, members)| (members.count_ones(..), disk.up + disk.down));
    for at in (0..disks.len()).rev() {
        let mut common = everything.clone();
        disks
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != at)
            .for_each(|(_, disk)| common.intersect_with(&disk.1));
        if common.is_clear() {
            disks.remove(at);
        }
    }
    disks.into_iter().map(|(disk, _)| disk).collect()
}
