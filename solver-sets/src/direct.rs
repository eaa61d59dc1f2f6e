//! Questions about types, and operations on them, for a checker that infers little.

use std::sync::{Mutex, PoisonError};

use solver_core::{Budget, Direction, Era, Failure, Term, Terms, Theory, Unknown, UnknownReason};

use crate::admission::{require_sets, require_type};
use crate::export::Exporter;
use crate::import::Importer;
use crate::store::{List, Store, Ty};

/// Inclusion, emptiness and simplified set operations, with one cache and a budget.
///
/// Use it with one [`Terms`], whose theory has sets, and which may change between calls. An unknown
/// counts as a set about which nothing is known.
///
/// Each call fails with [`Failure::Unknown`] if the budget ends, and with [`Failure::Refused`] if a
/// term is no set of values.
#[derive(Debug, Default)]
pub struct Algebra {
    budget: Budget,
    /// It is never locked: each call has it exclusively. The mutex only makes it `Sync`.
    cache: Mutex<Option<Cache>>,
    /// The newest compound term and the newest variable at the latest call.
    newest: [Option<(Term, Era)>; 2],
    /// How many bases and constructors the theory had then.
    classes: usize,
}

#[derive(Clone, Debug)]
struct Cache {
    store: Store,
    /// For questions, which read `?` as one end of its range.
    asking: Importer,
    /// For operations, which keep it.
    building: Importer,
}

impl Cache {
    fn new(mut store: Store) -> Self {
        let mut building = Importer::default();
        building.dynamic = Some(store.unknown(0, 0));
        Cache { store, asking: Importer::default(), building }
    }
}

impl Clone for Algebra {
    fn clone(&self) -> Self {
        let cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Algebra { budget: self.budget.clone(), cache: Mutex::new(cache), ..*self }
    }
}

impl Algebra {
    /// Sets what each call may spend. The memory limit is on the cache, which starts afresh when
    /// it is full.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Algebra { budget, ..self }
    }

    /// [`with_budget`](Self::with_budget), in place.
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    /// Whether each value of `sub` is in `sup`. It reads `?` as the constraint `sub <: sup` does.
    pub fn is_below(&mut self, terms: &Terms, sub: Term, sup: Term) -> Result<bool, Failure> {
        self.admit(terms, &[sub, sup])?;
        self.call(terms.theory(), |Cache { store, asking, .. }| {
            let (sub, sup) = asking.sides(store, terms, (sub, sup));
            store.is_below(sub, sup)
        })
    }

    /// Whether a type has no value, whatever each `?` in it stands for.
    pub fn is_empty(&mut self, terms: &Terms, term: Term) -> Result<bool, Failure> {
        self.are_disjoint(terms, term, Term::TOP)
    }

    /// Whether two types have no value in common, whatever each `?` in them stands for.
    pub fn are_disjoint(&mut self, terms: &Terms, a: Term, b: Term) -> Result<bool, Failure> {
        self.admit(terms, &[a, b])?;
        self.call(terms.theory(), |Cache { store, asking, .. }| {
            let [a, b] = [a, b].map(|term| asking.import(store, terms, term, Direction::Up));
            store.is_below(a, !b)
        })
    }

    /// The same set, without the parts that are empty or that another part covers.
    pub fn simplify(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Failure> {
        self.build(terms, &[term], |_, sets| sets[0])
    }

    /// The union of some types, [simplified](Self::simplify). That of none is `Bot`.
    pub fn union(&mut self, terms: &mut Terms, types: &[Term]) -> Result<Term, Failure> {
        self.build(terms, types, Store::or)
    }

    /// The intersection of some types, [simplified](Self::simplify). That of none is `Top`.
    pub fn intersection(&mut self, terms: &mut Terms, types: &[Term]) -> Result<Term, Failure> {
        self.build(terms, types, Store::meet_all)
    }

    /// `a & ~b`, [simplified](Self::simplify).
    pub fn difference(&mut self, terms: &mut Terms, a: Term, b: Term) -> Result<Term, Failure> {
        self.build(terms, &[a, b], |store, sets| store.meet(sets[0], !sets[1]))
    }

    fn build(
        &mut self,
        terms: &mut Terms,
        operands: &[Term],
        operation: impl Fn(&mut Store, List) -> Ty,
    ) -> Result<Term, Failure> {
        self.admit(terms, operands)?;
        self.call(&terms.theory().clone(), |Cache { store, building, .. }| {
            let sets = operands
                .iter()
                .map(|&it| building.import(store, terms, it, Direction::Up))
                .collect();
            let (set, mut exporter) =
                (operation(store, sets), Exporter::with_dynamic(building.dynamic));
            let built = exporter.export(store, terms, set);
            exporter.finish(terms);
            built
        })
    }

    /// Checks the operands, and drops the cache if it may be about terms that have been forgotten, or
    /// may lack a class that two others now share.
    fn admit(&mut self, terms: &Terms, operands: &[Term]) -> Result<(), Failure> {
        require_sets(terms)?;
        operands.iter().try_for_each(|&term| require_type(terms, term))?;
        let classes = terms.theory().order().bases().len() + terms.theory().constructors().count();
        if std::mem::replace(&mut self.classes, classes) != classes
            || self.newest.iter().flatten().any(|&(term, era)| terms.era_of(term) != Some(era))
        {
            self.cache = Mutex::default();
        }
        let newest = [terms.compounds().next_back(), terms.variables().next_back().map(Term::from)];
        self.newest = newest.map(|term| term.and_then(|term| Some((term, terms.era_of(term)?))));
        Ok(())
    }

    fn call<T>(
        &mut self,
        theory: &Theory,
        mut work: impl FnMut(&mut Cache) -> Result<T, Unknown>,
    ) -> Result<T, Failure> {
        let meter = self.budget.start();
        meter.check()?;
        let kept = self.cache.get_mut().unwrap_or_else(PoisonError::into_inner);
        loop {
            let is_fresh = kept.is_none();
            let cache = kept.get_or_insert_with(|| Cache::new(Store::new(theory, &meter)));
            cache.store.meter = meter.clone();
            let outcome = work(cache);
            let is_full = matches!(&outcome, Err(it) if it.reason == UnknownReason::Memory);
            if is_full {
                *kept = None;
            }
            if is_fresh || !is_full {
                return Ok(outcome?);
            }
        }
    }
}
