//! From sets to terms that people can read.

use smallvec::SmallVec;
use solver_core::util::{Map, deep};
use solver_core::{Knots, Label, Prefer, Progress, Term, Terms, Unknown, Var, Variance};

use crate::store::{Has, Kind, List, Shape, Sort, Spare, Store, Ty, WIDE};

/// A type with at most so many parts keeps the form in which it was written, unless the new one is shorter.
const LONGEST_ORIGINAL: usize = 512;

type Parts = SmallVec<[Term; 8]>;

/// Builds terms, which must not be looked into before [`finish`](Self::finish).
#[derive(Debug, Default)]
pub(crate) struct Exporter {
    /// As for the importer.
    prefer: Prefer,
    /// Whether a range with an unknown at one end is shown as its other end.
    hides_open_ends: bool,
    /// The variable that stands for `?`.
    dynamic: Option<Ty>,
    progress: Map<Ty, Progress>,
    knots: Knots,
}

impl Exporter {
    pub(crate) fn for_messages(prefer: Prefer) -> Self {
        Exporter { prefer, hides_open_ends: true, ..Exporter::default() }
    }

    pub(crate) fn with_dynamic(dynamic: Option<Ty>) -> Self {
        Exporter { dynamic, ..Exporter::default() }
    }

    /// Makes the terms ready for use, and says whether one is recursive.
    pub(crate) fn finish(&mut self, terms: &mut Terms) -> bool {
        let is_recursive = !self.knots.is_empty();
        self.knots.finish(terms);
        is_recursive
    }

    /// The simplest term that was found for a set.
    pub(crate) fn export(
        &mut self,
        store: &mut Store,
        terms: &mut Terms,
        set: Ty,
    ) -> Result<Term, Unknown> {
        if store.kind(set) == Kind::And
            && let Some(Progress::Done(known)) = self.progress.get(&set)
        {
            return Ok(*known);
        }
        let tidy = store.tidy(set)?;
        self.term(store, terms, tidy)
    }

    fn term(&mut self, store: &mut Store, terms: &mut Terms, set: Ty) -> Result<Term, Unknown> {
        if let Some(whole) = self.leaf(store, terms, set) {
            return Ok(whole);
        }
        // A printer knows an alias by how it was written, and a recursive one only by its handle.
        let original =
            store.originals.get(set.index()).filter(|&it| terms.scope(it) <= store.scope(set));
        if let Some(knot) = original.filter(|&term| terms.unfold(term) != term) {
            return Ok(knot);
        }
        if let Some(term) = self.knots.reach(terms, self.progress.entry(set).or_default()) {
            return Ok(term);
        }
        store.tick(terms.memory() / 4)?;
        let mut built = deep(|| self.build(store, terms, set))?;
        if let Some(original) = original.filter(|_| !store.has(set, Has::CYCLE))
            && length(terms, original)
                .zip(length(terms, built))
                .is_some_and(|(old, new)| old <= new)
        {
            built = original;
        }
        Ok(self.knots.leave(terms, self.progress.entry(set).or_default(), built))
    }

    /// The term for a set without parts, or for the complement of one.
    #[inline]
    fn leaf(&self, store: &Store, terms: &mut Terms, set: Ty) -> Option<Term> {
        let var = Var::from_index(store.detail(set) as usize).into();
        let (term, is_flipped) = match store.kind(set) {
            Kind::Full => return Some(if set == Ty::FULL { Term::TOP } else { Term::BOT }),
            Kind::Base => (store.classes.hierarchy().base(store.class(set)?)?.into(), false),
            Kind::Unknown if Some(set.plain()) == self.dynamic => (Term::DYNAMIC, false),
            Kind::Unknown => (var, self.prefer == Prefer::Greatest),
            Kind::Rigid => (var, false),
            _ => return None,
        };
        Some(if set.is_negated() != is_flipped { terms.not(term) } else { term })
    }

    fn build(&mut self, store: &mut Store, terms: &mut Terms, set: Ty) -> Result<Term, Unknown> {
        match (store.kind(set), store.shape(set)) {
            (Kind::Wide, Shape::Union) => {
                let tidy = store.tidy(set)?;
                match store.unwrapped(tidy) {
                    union if store.shape(union) == Shape::Union => self.union(store, terms, union),
                    other => self.term(store, terms, other),
                }
            }
            (Kind::And, Shape::Union) => self.union(store, terms, set),
            (Kind::And | Kind::Overloads, Shape::Intersection | Shape::Atom) => {
                self.intersection(store, terms, store.unwrapped(set))
            }
            (_, Shape::Atom) => self.atom(store, terms, set),
            _ => self.term(store, terms, !set).map(|term| terms.not(term)),
        }
    }

    /// The tags of a union are written as one variant.
    fn union(&mut self, store: &mut Store, terms: &mut Terms, union: Ty) -> Result<Term, Unknown> {
        let (mut members, mut tags) = (Parts::new(), Vec::new());
        for member in List::from_iter(store.alternatives(union)) {
            match store.is_atom(member).then(|| store.sort(member)) {
                Some(Sort::Tag(label)) => tags.push((label, member)),
                _ => members.push(self.term(store, terms, member)?),
            }
        }
        tags.sort_unstable();
        let mut variant = Vec::new();
        for same in tags.chunk_by(|a, b| a.0 == b.0) {
            let payload = store.or(same.iter().map(|tag| store.items(tag.1)[0]).collect());
            variant.push((same[0].0, self.export(store, terms, payload)?));
        }
        if !variant.is_empty() {
            members.push(terms.variant(&variant).unwrap_or(Term::INVALID));
        }
        Ok(terms.join(&members))
    }

    fn intersection(
        &mut self,
        store: &mut Store,
        terms: &mut Terms,
        set: Ty,
    ) -> Result<Term, Unknown> {
        let mut operands = store.list(set);
        if operands.len() <= WIDE {
            let rank = |it: &Ty| {
                (
                    it.is_negated(),
                    store.shape(*it) != Shape::Variable,
                    store.kind(*it) == Kind::Record,
                )
            };
            operands.sort_by_key(rank);
        }
        // Long intersections mostly grow out of each other, and so share their beginnings.
        let is_long =
            store.narrowest_union(set).is_some() || store.kind(operands[0]) == Kind::Record;
        let mut parts = Parts::new();
        for operand in operands {
            if is_long && parts.len() == WIDE {
                parts = Parts::from_slice(&[terms.meet(&parts)]);
            }
            parts.push(self.term(store, terms, operand)?);
        }
        Ok(terms.meet(&parts))
    }

    fn atom(&mut self, store: &mut Store, terms: &mut Terms, atom: Ty) -> Result<Term, Unknown> {
        if store.kind(atom) == Kind::App {
            return self.application(store, terms, atom);
        }
        let mut parts = Parts::new();
        for item in store.list(atom) {
            parts.push(self.export(store, terms, item)?);
        }
        let built = match (store.sort(atom), &parts[..]) {
            (Sort::Function, [parameters @ .., result]) => {
                Ok(terms.polymorphic(&[], parameters, *result))
            }
            (Sort::Tag(label), &[payload]) => terms.variant(&[(label, payload)]),
            (Sort::Object, _) => {
                let mut fields = SmallVec::<[(Label, Term); 8]>::new();
                for ((label, part), &term) in store.fields(atom).zip(&parts) {
                    if !part.spare.contains(Spare::ABSENT) {
                        fields.push((label, term));
                    } else if term != Term::TOP {
                        fields.push((label, terms.optional(term)));
                    }
                }
                terms.record(&fields)
            }
            _ => Ok(terms.tuple(&parts)),
        };
        Ok(built.unwrap_or(Term::INVALID))
    }

    fn application(
        &mut self,
        store: &mut Store,
        terms: &mut Terms,
        atom: Ty,
    ) -> Result<Term, Unknown> {
        let constructor =
            store.class(atom).and_then(|it| store.classes.hierarchy().constructor(it));
        let Some(constructor) = constructor else { return Ok(Term::INVALID) };
        let mut arguments = Parts::new();
        for (at, ends) in store.list(atom).chunks(2).enumerate() {
            let (written, read) = (ends[0], ends[1]);
            let is_open = |end: Ty| self.hides_open_ends && store.has(end, Has::UNKNOWN);
            let only = match store.classes.theory.variances(constructor).get(at) {
                Some(Variance::Contravariant) => Some(written),
                Some(Variance::Invariant) if !is_open(written) && is_open(read) => Some(written),
                Some(Variance::Invariant) if !is_open(written) => {
                    store.seem_equal(written, read)?.then_some(read)
                }
                _ => Some(read),
            };
            arguments.push(match only {
                Some(only) => self.export(store, terms, only)?,
                None => {
                    let lower = self.export(store, terms, written)?;
                    let upper = self.export(store, terms, read)?;
                    terms.range(lower, upper)
                }
            });
        }
        Ok(terms.app(constructor, &arguments).unwrap_or(Term::INVALID))
    }
}

/// How many names and constructors a finite term has, unless it is long.
fn length(terms: &Terms, term: Term) -> Option<usize> {
    let (mut pending, mut length) = (Parts::from_slice(&[term]), 0);
    for _ in 0..LONGEST_ORIGINAL {
        let Some(term) = pending.pop() else { return Some(length) };
        length += usize::from(!terms.is_join(term) && !terms.is_meet(term));
        pending.extend(terms.parts(term).iter().copied().take(LONGEST_ORIGINAL));
    }
    None
}
