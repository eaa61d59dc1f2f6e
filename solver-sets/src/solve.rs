//! From constraints to a model or a refutation.

use solver_core::{
    Cause, Constraint, Direction, Failure, Features, Meter, Model, Prefer, Refutation, Relation,
    Term, Terms, Unknown, UnknownReason, Var,
};

use crate::export::Exporter;
use crate::import::Importer;
use crate::miss::explain;
use crate::store::{Facts, Has, Kind, Mapping, Rewriter, Store, Ty};
use crate::tally::{Aim, Blame, Bounds, Scoping, Tally};

/// One problem, and the sets that have been made for it.
pub(crate) struct Solver<'a> {
    pub(crate) terms: &'a mut Terms,
    pub(crate) constraints: &'a [Constraint],
    pub(crate) store: Store,
    pub(crate) importer: Importer,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        constraints: &'a [Constraint],
        prefer: Prefer,
        meter: &Meter,
    ) -> Self {
        let store = Store::new(terms.theory(), meter);
        Solver { terms, constraints, store, importer: Importer::new(prefer) }
    }

    /// Takes on every constraint and makes the choices. Gives the blame if that fails.
    pub(crate) fn tally(
        &mut self,
        aim: Aim,
        scoping: Scoping,
    ) -> Result<(Tally<'_>, Option<Blame>), Unknown> {
        let _span = tracing::trace_span!("tally").entered();
        let mut tally = Tally::new(&mut self.store, aim, scoping, self.terms.variables().len());
        for (index, constraint) in (0..).zip(self.constraints) {
            for sides in inclusions(constraint) {
                let sides = self.importer.sides(tally.store, self.terms, sides);
                if let Some(blame) = tally.constrain(index, sides)? {
                    return Ok((tally, Some(blame)));
                }
            }
        }
        let blame = tally.search()?;
        Ok((tally, blame))
    }

    /// Widening inside a constructor may lose solutions, so it waits until a model is out of scope.
    pub(crate) fn solve(&mut self) -> Result<Model, Failure> {
        for scoping in [Scoping::Outermost, Scoping::Everywhere] {
            let (Tally { bounds, .. }, blame) = self.tally(Aim::Model, scoping)?;
            match blame {
                Some(blame) if scoping == Scoping::Outermost => {
                    return Err(self.refute(&bounds, blame)?.into());
                }
                Some(_) => break,
                None => {}
            }
            if let Some(model) = self.model(&bounds)? {
                return Ok(model);
            }
        }
        Err(out_of_scope().into())
    }

    /// Each unknown as the union of its lower bounds. `None` if one is then out of scope.
    fn model(&mut self, bounds: &Bounds) -> Result<Option<Model>, Unknown> {
        let _span = tracing::trace_span!("model").entered();
        let (store, terms) = (&mut self.store, &mut *self.terms);
        let mut model = Model::with_capacity(terms.variables().len());
        let (mut rewriter, mut exporter) = (Rewriter::new(Least(bounds)), Exporter::default());
        let unused = if self.importer.prefer == Prefer::Least { Term::BOT } else { Term::TOP };
        let unknowns = Vec::from_iter(terms.unknowns());
        for &var in &unknowns {
            let Some(literal) = self.importer.variable(var) else {
                model.set(var, unused);
                continue;
            };
            let mut value = store.indexed_or(bounds.lowers_of(store, literal.plain()));
            if store.has(value, Has::UNKNOWN) {
                value = rewriter.rewrite(store, value, Direction::Up);
            }
            model.set(var, exporter.export(store, terms, value.negated_if(literal.is_negated()))?);
        }
        if exporter.finish(terms) {
            fold(terms, &mut model, &unknowns);
        }
        for constraint in self.constraints {
            if let Some(witness) = constraint.witness().and_then(Term::as_var) {
                let is_above = constraint.relation() == Relation::Joinable;
                model.set(witness, if is_above { Term::TOP } else { Term::BOT });
            }
        }
        let is_in_scope = |&var: &Var| {
            model.get(var).is_some_and(|it| terms.scope(it) <= terms.scope(var.into()))
        };
        Ok((terms.universals().is_empty() || unknowns.iter().all(is_in_scope)).then_some(model))
    }

    fn refute(&mut self, bounds: &Bounds, blame: Blame) -> Result<Refutation, Unknown> {
        if let Some((universal, unknown)) = blame.escape {
            if let (Tally { bounds, .. }, Some(blame)) = self.tally(Aim::Model, Scoping::Nowhere)? {
                return self.refute(&bounds, blame);
            }
            let [universal, unknown] = [universal, unknown]
                .map(|it| Var::from_index(self.store.detail(it) as usize).into());
            return Ok(Refutation::new(Cause::Escape { universal, unknown }, blame.suspects));
        }
        let site = self.constraints[blame.site.unwrap_or_default() as usize];
        let mut rewriter = Rewriter::new(SoFar(bounds));
        for sides in inclusions(&site) {
            let (sub, sup) = self.importer.sides(&mut self.store, self.terms, sides);
            let sub = rewriter.rewrite(&mut self.store, sub, Direction::Up);
            let sup = rewriter.rewrite(&mut self.store, sup, Direction::Down);
            let exporter = Exporter::for_messages(self.importer.prefer);
            if let Some((cause, place)) = explain(&mut self.store, self.terms, exporter, sub, sup)?
            {
                let mut refutation = Refutation::new(cause, blame.suspects);
                refutation.place = place;
                return Ok(refutation);
            }
        }
        // Each way of a choice fails, and no part of the source is missing in all of them.
        Ok(Refutation::new(Cause::Flow { sub: site.left(), sup: site.right() }, blame.suspects))
    }
}

/// The (subtype, supertype) pairs of a constraint. `joinable` and `meetable` always hold.
fn inclusions(constraint: &Constraint) -> impl Iterator<Item = (Term, Term)> + use<> {
    let is_trivial = constraint.witness().is_some();
    constraint.inequalities().filter(move |_| !is_trivial)
}

fn out_of_scope() -> Unknown {
    let message = "a universal variable would have to leave its scope inside a constructor, and the type that is left without it does not fit";
    Unknown::new(UnknownReason::Incomplete, message)
}

/// Gives the recursive values of a model their smallest form.
fn fold(terms: &mut Terms, model: &mut Model, unknowns: &[Var]) {
    let values = unknowns.iter().filter_map(|&var| Some((var, model.get(var)?)));
    let is_recursive = |it: &(Var, Term)| terms.features(it.1).contains(Features::RECURSION);
    let (unknowns, mut values): (Vec<_>, Vec<_>) = values.filter(is_recursive).unzip();
    terms.fold_recursion(&mut values);
    unknowns.into_iter().zip(values).for_each(|(var, value)| model.set(var, value));
}

/// Gives each unknown its least value.
struct Least<'a>(&'a Bounds);

impl Mapping for Least<'_> {
    const HAS_DIRECTION: bool = false;

    fn touches(&self, facts: Facts) -> bool {
        facts.has.contains(Has::UNKNOWN)
    }

    fn after(&self, facts: Facts) -> Facts {
        Facts { has: facts.has - Has::UNKNOWN, ..facts }
    }

    fn image(&mut self, store: &mut Store, variable: Ty, _: Direction) -> Option<Ty> {
        let is_unknown = store.kind(variable) == Kind::Unknown;
        is_unknown.then(|| store.indexed_or(self.0.lowers_of(store, variable)))
    }
}

/// Puts what has flowed into an unknown in its place, where more could only make a goal harder.
struct SoFar<'a>(&'a Bounds);

impl Mapping for SoFar<'_> {
    const HAS_DIRECTION: bool = true;

    fn touches(&self, facts: Facts) -> bool {
        facts.has.contains(Has::UNKNOWN)
    }

    fn after(&self, facts: Facts) -> Facts {
        facts
    }

    fn image(&mut self, store: &mut Store, variable: Ty, direction: Direction) -> Option<Ty> {
        if store.kind(variable) != Kind::Unknown || direction == Direction::Down {
            return None;
        }
        let mut lowers = self.0.lowers_of(store, variable);
        // Without scoping, a variable that is bounded by this unknown may have flowed into it.
        lowers.retain(|it| {
            !store.has(*it, Has::RIGID)
                || store.scope(*it) <= store.scope(variable)
                || !store.has(*it, Has::UNKNOWN)
        });
        (!lowers.is_empty()).then(|| store.indexed_or(lowers))
    }
}
