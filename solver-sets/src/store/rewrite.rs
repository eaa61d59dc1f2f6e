//! Replacing variables at every depth of a set that may have cycles.

use solver_core::Direction;
use solver_core::util::{Map, deep};

use super::{Facts, Kind, Store, Ty};

/// How far a walk that builds sets has come with one of its nodes.
///
/// Only atoms are marked when they are entered. A union that a cycle leads back to is walked
/// again, and that walk ends at the atoms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Visit {
    #[default]
    Waiting,
    Entered,
    /// It has this value. If its items are still being built, that is an [open](Store::open) atom.
    Known(Ty),
}

/// What to put in the place of variables.
pub(crate) trait Mapping {
    /// Whether a variable's replacement depends on the direction.
    const HAS_DIRECTION: bool;

    /// Whether a set with these facts may have a variable to replace.
    fn touches(&self, facts: Facts) -> bool;

    /// What may be said of such a set afterwards.
    fn after(&self, facts: Facts) -> Facts;

    /// The replacement of a variable, which is rewritten in turn. It may lead back to the variable
    /// only through an atom.
    fn image(&mut self, store: &mut Store, variable: Ty, direction: Direction) -> Option<Ty>;
}

pub(crate) struct Rewriter<M> {
    pub(crate) mapping: M,
    visits: Map<(Ty, Direction), Visit>,
}

impl<M: Mapping> Rewriter<M> {
    pub(crate) fn new(mapping: M) -> Self {
        Rewriter { mapping, visits: Map::default() }
    }

    /// Rewrites a set. A variable with which it shrinks is replaced in the opposite direction.
    pub(crate) fn rewrite(&mut self, store: &mut Store, ty: Ty, direction: Direction) -> Ty {
        if !self.mapping.touches(store.facts(ty)) {
            return ty;
        }
        if ty.is_negated() {
            return !self.rewrite(store, !ty, direction.flip());
        }
        let direction = if M::HAS_DIRECTION { direction } else { Direction::Up };
        let value = match self.visits.get(&(ty, direction)).copied().unwrap_or_default() {
            Visit::Known(value) => return value,
            Visit::Entered => store.open(store.kind(ty), self.mapping.after(store.facts(ty))),
            Visit::Waiting => deep(|| self.build(store, ty, direction)),
        };
        self.visits.insert((ty, direction), Visit::Known(value));
        value
    }

    fn build(&mut self, store: &mut Store, ty: Ty, direction: Direction) -> Ty {
        let kind = store.kind(ty);
        if matches!(kind, Kind::Unknown | Kind::Rigid)
            && let Some(image) = self.mapping.image(store, ty, direction)
        {
            return self.rewrite(store, image, direction);
        }
        match kind {
            Kind::Unknown => ty,
            Kind::Rigid => {
                let bound = self.rewrite(store, store.items(ty)[0], direction);
                store.rigid(store.detail(ty), store.scope(ty), bound)
            }
            Kind::And => {
                let items = self.items(store, ty, direction);
                store.and(items)
            }
            Kind::Wide | Kind::Overloads => {
                let negate = kind == Kind::Wide;
                let whole = self.rewrite(store, store.unwrapped(ty), direction);
                store.indexed_and([whole.negated_if(negate)][..].into()).negated_if(negate)
            }
            _ => {
                self.visits.insert((ty, direction), Visit::Entered);
                let items = self.items(store, ty, direction);
                match self.visits[&(ty, direction)] {
                    Visit::Known(open) => {
                        store.close(open, store.detail(ty), &items);
                        open
                    }
                    _ => store.with_items(ty, &items),
                }
            }
        }
    }

    fn items(&mut self, store: &mut Store, ty: Ty, direction: Direction) -> super::List {
        let mut items = store.list(ty);
        for (at, item) in items.iter_mut().enumerate() {
            let direction = if store.rises_with(ty, at) { direction } else { direction.flip() };
            *item = self.rewrite(store, *item, direction);
        }
        items
    }
}
