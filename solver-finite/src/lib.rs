//! The structure stage: finite types with functions, records, tuples and declared constructors,
//! under a mixed prefix (after Duggan, *Finite Subtype Inference with Explicit Polymorphism*).
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Three phases work on one constraint graph. The *closure* gives each unknown the structure
//! that is forced on it. The *occurs check* fails if that never ends, and the *scope check* if a
//! universal variable is forced where it cannot be seen. What is left at the leaves is a flat
//! problem for `solver-helly`. `docs/backends.md` says why each phase is sound and complete.

mod chains;
mod closure;
mod graph;
mod model;
mod occurs;
mod scope;
mod simplify;
mod trace;

use solver_core::{Backend, Draft, Failure, Features, Meter, Model, Task, Terms};
use tracing::trace_span;

use closure::Closure;
use graph::Graph;

/// After this many cycles through shared parts turn out harmless, sharing is given up.
const SHARING_ROUNDS: usize = 4;

/// Shapes, then distances: the two back ends that decide subtyping between finite types. They
/// give a problem the same meaning and the same model.
#[derive(Clone, Copy, Debug)]
pub struct Subtyping {
    name: &'static str,
    prefix: Features,
}

impl Subtyping {
    /// Benke's method, for problems without universal variables.
    pub const HELLY: Self = Subtyping { name: "helly", prefix: Features::empty() };
    /// Duggan's method, for mixed prefixes too.
    pub const FINITE: Self =
        Subtyping { name: "finite", prefix: Features::FORALL.union(Features::BOUNDS) };
}

impl Backend for Subtyping {
    fn name(&self) -> &str {
        self.name
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS
            | Features::BASES
            | Features::TOP
            | Features::STRUCTURE
            | Features::GREATEST
            | self.prefix
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        if !task.features.intersects(Features::STRUCTURE | Features::FORALL) {
            return solver_helly::solve_flat(task);
        }
        let graph = decide_structure(task)?;
        model::build(graph, task)
    }

    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        simplify::simplify(terms, draft, meter);
    }
}

fn decide_structure(task: &Task<'_>) -> Result<Graph, Failure> {
    let (terms, meter) = (&*task.terms, task.meter);
    let inequalities = task.inequalities()?;
    let mut closure = Closure::new(Graph::new(terms, inequalities.len())?, terms, meter);
    trace_span!("closure").in_scope(|| {
        inequalities.into_iter().try_for_each(|(index, sub, sup)| {
            closure.assume(index, sub, sup);
            close(&mut closure, terms, meter)
        })
    })?;
    for round in 1.. {
        let _span = trace_span!(
            "occurs",
            nodes = closure.graph.node_count(),
            edges = closure.graph.edge_count()
        )
        .entered();
        let suspicious = occurs::shared_parts_on_cycles(&closure.graph, terms);
        let Some(shared) = suspicious else { break };
        // A cycle on which nothing is shared is always found, so each round makes progress.
        occurs::check(&closure.graph, terms, meter)?;
        closure.sharing &= round < SHARING_ROUNDS;
        closure.unshare_all(shared);
        close(&mut closure, terms, meter)?;
    }
    trace_span!("scope").in_scope(|| scope::check(&closure.graph, terms))?;
    Ok(closure.graph)
}

/// Runs the closure until it rests. It never does if a type must be infinite, so whenever the
/// graph has grown by its own size without a rest, the occurs check has a look.
fn close(closure: &mut Closure<'_>, terms: &Terms, meter: &Meter) -> Result<(), Failure> {
    while !closure.run(2 * closure.graph.edge_count() + 256)? {
        occurs::check(&closure.graph, terms, meter)?;
    }
    Ok(())
}
