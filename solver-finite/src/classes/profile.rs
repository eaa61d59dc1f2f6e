//! The bounds of a type, written so that they can be compared with those of its parts.
//!
//! The search makes new unknowns at each step into a type. Here they are replaced by numbered
//! placeholders, so bounds that come back are seen to be the same.

use solver_core::Direction;
use solver_core::util::{Map, Set};

use super::propagate::{Halt, Propagator};
use super::reasons::{Reasons, Why};
use super::state::Fact;
use super::store::{Type, TypeId, UnknownId};

/// What lies deeper than this in a bound is forgotten, so that the profiles are finitely many.
const DEEPEST_BOUND: u32 = 5;

/// Each bound after the index of its side in [`SIDES`], sorted. The first placeholder is the sought type, and
/// any other stands for some type of which nothing is known.
pub(super) type Profile = Vec<(usize, TypeId)>;

pub(super) const SIDES: [Direction; 2] = [Direction::Up, Direction::Down];

/// What `'x` stands for inside a bound of `'x`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// Its one value, which keeps all its other bounds. With `'x <: Pair[Int, 'x]`, a part of `'x` is
    /// below `'x`, and so again below `Pair[Int, 'x]`.
    Fixed,
    /// The sought type. With `t <: Takes[t]`, which is contravariant, the argument `s` of `t` has
    /// `Takes[s] <: s`, and the argument of that is like `t` again.
    Sought,
}

impl Propagator<'_> {
    /// The profile that a type has in the present state, and the reason for it.
    pub(super) fn profile(&mut self, id: TypeId, reading: Reading) -> Result<(Profile, Why), Halt> {
        let (subject, why) = self.state.resolve(id);
        let mut renamer =
            Renamer { propagator: self, reading, subject, others: Map::default(), made: 0, why };
        let mut profile = Profile::new();
        for (index, side) in SIDES.into_iter().enumerate() {
            for bound in renamer.known_bounds(side)? {
                profile.push((index, renamer.rename(bound, 0)?));
            }
        }
        let why = renamer.why;
        self.state.admit_unknowns();
        profile.sort_unstable();
        profile.dedup();
        Ok((profile, why))
    }
}

/// Reads the bounds of one type, and writes them over the placeholders.
struct Renamer<'p, 'a> {
    propagator: &'p mut Propagator<'a>,
    reading: Reading,
    /// A known type or an open unknown.
    subject: TypeId,
    /// The new placeholder for each old one.
    others: Map<UnknownId, TypeId>,
    made: usize,
    /// The reason for all that has been read.
    why: Why,
}

impl Renamer<'_, '_> {
    fn resolve(&mut self, (id, why): Fact) -> TypeId {
        let (value, inner) = self.propagator.state.resolve(id);
        self.why = self.propagator.both(self.why, why);
        self.why = self.propagator.both(self.why, inner);
        value
    }

    /// The known types that lie on one side of the subject, through any number of unknowns.
    fn known_bounds(&mut self, side: Direction) -> Result<Vec<TypeId>, Halt> {
        let (mut found, mut seen) = (Vec::new(), Set::default());
        let mut pending = vec![(self.subject, Reasons::given())];
        while let Some(bound) = pending.pop() {
            self.propagator.step()?;
            let (id, state) = (self.resolve(bound), &self.propagator.state);
            match state.open(id) {
                _ if !seen.insert(id) => {}
                Some(unknown) => pending.extend(&state.facts(unknown).bounds[side as usize]),
                None => found.push(id),
            }
        }
        Ok(found)
    }

    /// The problem's own unknowns stay. They have one value throughout the descent.
    fn rename(&mut self, id: TypeId, depth: u32) -> Result<TypeId, Halt> {
        self.propagator.step()?;
        let id = self.resolve((id, Reasons::given()));
        let store = &self.propagator.state.store;
        Ok(match store.get(id).clone() {
            Type::Unknown(unknown)
                if self.reading == Reading::Fixed && !store.is_placeholder(unknown) =>
            {
                id
            }
            Type::Unknown(_) if id == self.subject => self.placeholder(0),
            Type::Unknown(unknown) if store.is_placeholder(unknown) => {
                let other = self.others.get(&unknown).copied().unwrap_or_else(|| self.another());
                self.others.insert(unknown, other);
                other
            }
            Type::Known(known) if !known.is_constant && !known.parts.is_empty() => {
                if depth == DEEPEST_BOUND {
                    return Ok(self.another());
                }
                let mut parts = known.parts;
                for part in &mut parts {
                    part.1 = self.rename(part.1, depth + 1)?;
                }
                self.propagator.state.store.compose(known.class, parts)
            }
            _ => id,
        })
    }

    fn another(&mut self) -> TypeId {
        self.made += 1;
        self.placeholder(self.made)
    }

    fn placeholder(&mut self, number: usize) -> TypeId {
        let store = &mut self.propagator.state.store;
        let unknown = store.placeholder(number);
        store.identity(unknown).id
    }
}
