//! The flat solver.
//!
//! 1. Unless the short way works, cycles are collapsed, and bounds swept once each way. That
//!    settles every unknown over a lattice or a tree.
//! 2. In each connected part that is left, disks are propagated and values chosen. Over a Helly
//!    order no choice gets stuck.
//! 3. The solution is moved to the least or greatest one.
//!
//! None of that keeps reasons. On failure, `diagnose` propagates again with a log.

mod diagnose;

use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::parallel;
use solver_core::{Cause, Direction, Meter, Prefer, Term, Terms, Unknown, Var};
use tracing::trace_span;

use crate::consistency::antichain::{Antichain, Antichains, Effort};
use crate::consistency::region::Region;
use crate::consistency::{Bounds, Setback, climb};
use crate::search;
pub(crate) use diagnose::no_choice;

/// Work on this many unknowns is worth several threads.
pub(crate) const PARALLEL_SIZE: usize = 20_000;

/// (tag, subtype, supertype). A conflict names edges by their tags.
pub(crate) type Edge = (u32, Term, Term);

/// Edges that can be gone through several times. A large problem's are not worth copying.
pub trait Edges: Iterator<Item = Edge> + Clone + Send {}

impl<E: Iterator<Item = Edge> + Clone + Send> Edges for E {}

/// Inequalities between base types, `Top` and unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Flat<'a, E> {
    /// Supplies the theory. The unknowns need not be its variables.
    pub terms: &'a Terms,
    /// The unknowns are the variables with numbers below this.
    pub variables: usize,
    /// The inequalities, as [`Edges`].
    pub edges: E,
    /// The value of every unknown if the theory has no base and no `Top`.
    pub anything: Term,
    /// The budget.
    pub meter: &'a Meter,
}

/// Why a flat problem has no solution.
#[derive(Clone, Debug)]
pub struct FlatConflict {
    /// What goes wrong.
    pub cause: Cause,
    /// The tags of the edges that seem to take part, from the value to the use.
    pub suspects: Vec<u32>,
}

/// Why the flat solver has no solution to give.
#[derive(Clone, Debug)]
pub enum FlatFailure {
    /// There is none.
    Unsat(FlatConflict),
    /// The budget ended.
    Unknown(Unknown),
}

impl<E: Edges> Flat<'_, E> {
    /// Finds a value for each unknown: the least or greatest solution, if there is one.
    ///
    /// # Errors
    /// If there is no solution, or the budget ends.
    pub fn solve(&self, prefer: Prefer) -> Result<Vec<Term>, FlatFailure> {
        let _span = trace_span!("flat", unknowns = self.variables).entered();
        let theory = self.terms.theory();
        if theory.order().bases().len() == 0 && !theory.has_top() {
            return Ok(vec![self.anything; self.variables]);
        }
        let (variables, links) = (self.variables, self.edges.clone().filter_map(link));
        let mut store = Antichains::new(theory.order(), theory.has_top());
        let may_climb = prefer == Prefer::Least && store.loosest(Direction::Up).is_single();
        let (edges, meter) = (self.edges.clone(), self.meter.clone());
        let ((given, mut store), graph) = parallel::join(
            may_climb && variables >= PARALLEL_SIZE,
            move || {
                (
                    may_climb
                        .then(|| given_bounds(edges, variables, Var::index, &mut store, &meter)),
                    store,
                )
            },
            || Adjacency::new(variables, links),
        );
        if let Some(Ok(given)) = given
            && let Some(values) = climb::least_solution(&graph, &given, &mut store, self.meter)
                .map_err(FlatFailure::Unknown)?
        {
            return Ok(values.into_iter().map(Antichain::constant).collect());
        }
        let cycles = Components::new(&graph);
        match self.solve_condensed(graph, &cycles, &mut store, prefer) {
            Ok(values) => {
                Ok(cycles.of.iter().map(|&node| values[node as usize].constant()).collect())
            }
            Err(Setback::Emptied) => Err(diagnose::emptied(self, &cycles, &mut store)
                .map_or_else(FlatFailure::Unknown, FlatFailure::Unsat)),
            Err(Setback::Exhausted(nodes)) => {
                Err(FlatFailure::Unsat(diagnose::exhausted(self, &cycles, &nodes)))
            }
            Err(Setback::Unknown(unknown)) => Err(FlatFailure::Unknown(unknown)),
        }
    }

    /// Gives a value to each component of `cycles`.
    fn solve_condensed(
        &self,
        graph: Adjacency,
        cycles: &Components,
        store: &mut Antichains<'_>,
        prefer: Prefer,
    ) -> Result<Vec<Antichain>, Setback> {
        let node = |var: Var| cycles.of[var.index()] as usize;
        let (edges, meter, nodes) = (self.edges.clone(), self.meter.clone(), cycles.members.keys());
        let bounds_store = &mut *store;
        let (up, given) = parallel::join(
            self.variables >= PARALLEL_SIZE,
            move || condensed(&graph, cycles),
            move || given_bounds(edges, nodes, node, bounds_store, &meter),
        );
        let given = given?;
        let toward = if prefer == Prefer::Least { Direction::Down } else { Direction::Up };
        let mut whole = Region::whole(up, given.clone());
        whole.sweep(Direction::Up, store, self.meter)?;
        if prefer == Prefer::Least && whole.bounds.iter().all(|bounds| bounds[0].is_single()) {
            return Ok(whole.bounds.iter().map(|bounds| bounds[0]).collect());
        }
        whole.sweep(Direction::Down, store, self.meter)?;
        let mut values = vec![Antichain::ANY; given.len()];
        let parts = whole.settle(store.top, |node, value| values[node as usize] = value);
        let up = whole.into_edges();
        tracing::trace!(parts = parts.len(), "swept");
        for chosen in search_parts(parts, store, self.meter) {
            chosen?.into_iter().for_each(|(node, value)| values[node as usize] = value);
        }
        search::polish(up, &given, &mut values, toward, store, self.meter)?;
        Ok(values)
    }
}

/// The edges between different components.
fn condensed(graph: &Adjacency, cycles: &Components) -> Adjacency {
    // In a loop of their own, these loads from memory overlap.
    let targets: Vec<u32> = graph.items().iter().map(|&var| cycles.of[var as usize]).collect();
    let (mut links, mut count) = (vec![(0, 0); targets.len()], 0);
    for (var, &sub) in (0..).zip(&cycles.of) {
        for &sup in &targets[graph.start(var) as usize..][..graph.of(var).len()] {
            // No branch could guess which edges lie within a component.
            links[count] = (sub, sup);
            count += usize::from(sub != sup);
        }
    }
    Adjacency::new(cycles.members.keys(), links[..count].iter().copied())
}

/// The bounds that constants put directly on each of `nodes` groups of unknowns.
fn given_bounds(
    mut edges: impl Edges,
    nodes: usize,
    node: impl Fn(Var) -> usize,
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<Vec<Bounds>, Setback> {
    let mut given = vec![[Direction::Up, Direction::Down].map(|push| store.loosest(push)); nodes];
    edges.try_for_each(|(_, sub, sup)| {
        if sub.as_var().is_none() && sup.as_var().is_none() && !holds(store, sub, sup) {
            return Err(Setback::Emptied);
        }
        let Some((var, constant, push)) = constant_bound(sub, sup) else { return Ok(()) };
        let bound = &mut given[node(var)][push as usize];
        *bound = store.combine(*bound, Antichain::of_constant(constant), push);
        if *bound == Antichain::EMPTY {
            return Err(Setback::Emptied);
        }
        Ok(meter.hold(store.memory(), "the flat solver")?)
    })?;
    Ok(given)
}

/// The numbers of the lower and the upper unknown, for an edge between two.
#[inline]
fn link((_, sub, sup): Edge) -> Option<(u32, u32)> {
    Some((sub.as_var()?.index() as u32, sup.as_var()?.index() as u32))
}

/// The variable, the constant and its push, for an edge that bounds one by the other.
#[inline]
fn constant_bound(sub: Term, sup: Term) -> Option<(Var, Term, Direction)> {
    match (sub.as_var(), sup.as_var()) {
        (Some(var), None) if sup != Term::TOP => Some((var, sup, Direction::Down)),
        (None, Some(var)) => Some((var, sub, Direction::Up)),
        _ => None,
    }
}

/// Whether one constant is below another.
fn holds(store: &mut Antichains<'_>, sub: Term, sup: Term) -> bool {
    store.keep(Antichain::of_constant(sub), Antichain::of_constant(sup), Direction::Up)
        != Antichain::EMPTY
}

type Chosen = Result<Vec<(u32, Antichain)>, Setback>;

/// Searches the parts in a fixed number of batches, so that no result depends on the threads.
fn search_parts(mut parts: Vec<Region>, store: &mut Antichains<'_>, meter: &Meter) -> Vec<Chosen> {
    const BATCHES: usize = 4;
    let search = |parts: Vec<Region>, store: &mut Antichains<'_>, meter: &Meter| {
        let mut chosen = Vec::new();
        parts
            .into_iter()
            .try_for_each(|part| search::decide(part, Effort::Narrow, store, meter, &mut chosen))?;
        Ok(chosen)
    };
    let size: usize = parts.iter().map(|part| part.bounds.len()).sum();
    if size < PARALLEL_SIZE || parts.len() == 1 {
        return vec![search(parts, store, meter)];
    }
    parts.sort_by_key(|part| std::cmp::Reverse(part.bounds.len()));
    let mut batches: Vec<(usize, Vec<Region>, Meter)> =
        (0..BATCHES).map(|_| (0, Vec::new(), meter.share(BATCHES))).collect();
    for part in parts {
        if let Some((load, parts, _)) = batches.iter_mut().min_by_key(|batch| batch.0) {
            *load += part.bounds.len();
            parts.push(part);
        }
    }
    let store = &*store;
    parallel::map(true, batches, |(_, parts, meter)| search(parts, &mut store.clone(), &meter))
}
