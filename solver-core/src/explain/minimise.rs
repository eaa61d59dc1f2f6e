//! Shrinking a set of constraints to a minimal one that still has some property.

use super::rotate::rotate;
use super::{Links, Property, Stop, Trial, shrink};
use crate::driver::{Failure, Run};
use crate::language::{Constraint, Entries, EntryId, Error, Options, Term, Terms};
use crate::types::Excerpt;
use crate::util::graph::Adjacency;
use crate::util::{NONE, Set, UnknownReason, distinct};

/// With fewer constraints left to try than this, testing each is as quick as rotating models.
const WORTH_ROTATING: usize = 6;

/// Says whether the constraints at some indices have the property, and if so which of them seem
/// to be responsible.
pub(crate) trait Test:
    FnMut(&mut Terms, &[u32]) -> Result<Option<Vec<u32>>, Failure>
{
}
impl<F: FnMut(&mut Terms, &[u32]) -> Result<Option<Vec<u32>>, Failure>> Test for F {}

pub(crate) struct Minimiser<'a, T> {
    pub(crate) terms: &'a mut Terms,
    /// All of them together have the property.
    pub(crate) constraints: &'a [Constraint],
    pub(crate) run: &'a Run<'a>,
    /// A term that the property is about. With none, the property is being unsatisfiable.
    pub(crate) subject: Option<Term>,
    pub(crate) test: T,
}

impl<T: Test> Minimiser<'_, T> {
    /// Gives a set with the property, and what kept it from being shown minimal, if anything did.
    pub(crate) fn run(
        mut self,
        suspects: &[u32],
    ) -> Result<(Vec<u32>, Option<UnknownReason>), Error> {
        let mut set = (0..self.constraints.len() as u32).collect();
        let outcome = self.surround(suspects, &mut set).and_then(|()| shrink(&mut self, &mut set));
        match outcome {
            Ok(is_minimal) => Ok((set, (!is_minimal).then_some(UnknownReason::Incomplete))),
            Err(stop) => Ok((set, Some(stop.into_unknown()?.reason))),
        }
    }

    /// Finds a small set with the property: the suspects, or else twice as many of their
    /// neighbours each time. That costs less than two tests of everything.
    fn surround(&mut self, suspects: &[u32], set: &mut Vec<u32>) -> Result<(), Stop> {
        let known = suspects.iter().copied().filter(|&index| (index as usize) < set.len());
        let suspects = distinct(known.collect());
        if self.adopt(suspects.clone(), set)? == Trial::HasIt {
            return Ok(());
        }
        let nearest = self.nearest_first(&suspects);
        let mut size = 2 * suspects.len() + 4;
        while size < nearest.len() {
            if self.adopt(nearest[..size].to_vec(), set)? == Trial::HasIt {
                return Ok(());
            }
            size *= 2;
        }
        *set = nearest;
        Ok(())
    }

    /// Every constraint, breadth first from the suspects through shared variables.
    fn nearest_first(&self, suspects: &[u32]) -> Vec<u32> {
        let entries = Entries { constraints: self.constraints, options: &Options::default() };
        let all: Vec<EntryId> = entries.ids().collect();
        let sorted = Links::new(self.terms, entries, &all).by_distance(suspects, self.subject);
        sorted.into_iter().map(|entry| entry.0).collect()
    }
}

impl<T: Test> Property for Minimiser<'_, T> {
    /// The suspects of `trial` become the set, if even they have the property.
    fn adopt(&mut self, trial: Vec<u32>, set: &mut Vec<u32>) -> Result<Trial, Stop> {
        let suspects = match (self.test)(self.terms, &trial).map_err(Stop::from) {
            Ok(Some(suspects)) => distinct(suspects),
            Ok(None) => return Ok(Trial::LacksIt),
            Err(stop) if stop.is_incomplete() => return Ok(Trial::Undecided),
            Err(stop) => return Err(stop),
        };
        *set = trial;
        if !suspects.is_empty() && suspects.len() <= set.len() / 2 {
            self.adopt(suspects, set)?;
        }
        Ok(Trial::HasIt)
    }

    fn spread(
        &mut self,
        set: &[u32],
        member: u32,
        open: usize,
        needed: &mut Set<u32>,
    ) -> Result<(), Stop> {
        if self.subject.is_none() && open >= WORTH_ROTATING {
            needed.insert(member);
            rotate(self.run, self.terms, self.constraints, set, member, needed)?;
        }
        Ok(())
    }

    /// Let an unknown occur in constraints A and B only, and be a whole side of A. Without B,
    /// A can be met by copying its other side, if the meaning says so. Then if the set is
    /// satisfiable without A, it is satisfiable without B.
    fn implications(&self, set: &[u32]) -> Adjacency {
        let (mut excerpt, constraints) = Excerpt::of(self.terms, self.constraints, set, &|_| None);
        let subject = self.subject.map(|subject| excerpt.import(self.terms, subject, &|_| None));
        let terms = &excerpt.terms;
        let first_compound = terms.variables().len();
        let slot = |term: Term| {
            term.as_var()
                .map(|var| var.index())
                .or(term.as_compound().map(|at| first_compound + at))
        };
        let mut users = vec![Users::NOBODY; first_compound + terms.compounds().len()];
        let add = |users: &mut [Users], term: Term, more: Users| {
            slot(term).into_iter().for_each(|at| users[at].add(more))
        };
        let bounds = terms.universals().iter().filter_map(|&var| terms.bound(var));
        bounds.chain(subject).for_each(|term| add(&mut users, term, Users::MANY));
        for (at, constraint) in (0..).zip(&constraints) {
            for side in [constraint.left(), constraint.right()]
                .into_iter()
                .filter(|side| side.as_var().is_none())
            {
                add(&mut users, side, Users([at, NONE]));
            }
        }
        for (index, term) in terms.compounds().enumerate().rev() {
            let outer = users[first_compound + index];
            terms.parts(term).iter().for_each(|&part| add(&mut users, part, outer));
        }
        let mut copies = Vec::new();
        for (at, constraint) in (0..).zip(&constraints) {
            for (side, other) in
                [(constraint.left(), constraint.right()), (constraint.right(), constraint.left())]
            {
                let Some(var) = side.as_var() else { continue };
                let is_value = self.run.shortcuts().can_copy(terms, other);
                let fits =
                    terms.is_unknown(side) && is_value && terms.scope(other) <= terms.scope(side);
                if fits && !users[var.index()].0.contains(&at) {
                    copies.push((at, var));
                }
                users[var.index()].add(Users([at, NONE]));
            }
        }
        let edges =
            copies.iter().filter_map(|&(at, var)| Some((at, users[var.index()].other_than(at)?)));
        Adjacency::new(set.len(), edges)
    }
}

/// The constraints in which a term occurs, as long as there are at most two.
#[derive(Clone, Copy, PartialEq)]
struct Users([u32; 2]);

impl Users {
    const NOBODY: Users = Users([NONE, NONE]);
    const MANY: Users = Users([NONE - 1, NONE - 1]);

    fn add(&mut self, more: Users) {
        for user in more.0 {
            if user != NONE && !self.0.contains(&user) {
                match self.0.iter_mut().find(|free| **free == NONE) {
                    Some(free) if more != Users::MANY => *free = user,
                    _ => *self = Users::MANY,
                }
            }
        }
    }

    fn other_than(self, user: u32) -> Option<u32> {
        self.0.into_iter().find(|&other| other != user && other < NONE - 1)
    }
}
