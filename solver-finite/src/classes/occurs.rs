//! The occurs check over a hierarchy.
//!
//! A state says that some finite type lies below a type, or above it. Such a type need not have
//! that one's arguments among its parts: `String` lies below `Comparable[String]`. But where every
//! class on that side has a parameter that becomes the argument, a smaller type lies on one side
//! of that argument. A cycle of such steps is a proof that the types cannot be finite.
//!
//! This is linear, so it can look at a whole part. What it misses is left to the
//! [`descent`](super::descent), which tries each class and so can afford only a few unknowns.

use solver_core::util::Map;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::{Direction, Key, Step, Term};

use super::class::Class;
use super::numbering::Numbering;
use super::propagate::Propagator;
use super::store::{Parts, Type, TypeId, UnknownId};

/// Some finite type lies in this direction from this type.
type Beyond = (TypeId, Direction);

impl Propagator<'_> {
    /// A term on a cycle of parts, and one step of that cycle.
    pub(super) fn endless_type(&mut self) -> Option<(Term, Step)> {
        let mut states = Numbering::<Beyond>::default();
        for &(unknown, side) in &self.state.agenda {
            states.number((self.state.store.identity(unknown).id, side.flip()));
        }
        let (mut graph, mut descents, mut keeps) =
            (Adjacency::default(), Vec::new(), Map::default());
        while let Some(&state) = states.items().get(graph.keys()) {
            self.step().ok()?;
            let mut targets = Vec::new();
            for (next, step) in self.moves(state, &mut keeps) {
                let number = states.number(next);
                descents.extend(step.map(|step| (graph.keys() as u32, number, step)));
                targets.push(number);
            }
            graph.push(targets);
        }
        let cycles = Components::new(&graph);
        let &(from, _, step) = descents.iter().find(|it| cycles.together(it.0, it.1))?;
        let members = cycles.members.of(cycles.of[from as usize]).iter();
        let unknown = members
            .filter_map(|&member| self.state.store.unknown(states.items()[member as usize].0))
            .min()?;
        Some((self.state.store.identity(unknown).term, step))
    }

    fn moves(
        &mut self,
        (id, direction): Beyond,
        keeps: &mut Map<(Class, Key, Direction), bool>,
    ) -> Vec<(Beyond, Option<Step>)> {
        let known = match self.state.store.get(id) {
            Type::Known(known) => known.clone(),
            &Type::Unknown(unknown) => {
                let facts = self.state.facts(unknown);
                let further = facts.value.iter().chain(&facts.bounds[direction.flip() as usize]);
                return further.map(|bound| ((bound.0, direction), None)).collect();
            }
        };
        let (theory, mut moves) = (self.state.store.classes.theory.clone(), Vec::new());
        let head =
            self.state.store.classes.head(known.class).filter(|it| it.forces_parts(direction));
        let Some(head) = head else { return moves };
        for (key, part) in known.parts {
            let place = (known.class, key, direction);
            if *keeps.entry(place).or_insert_with(|| self.keeps_argument(id, key, direction)) {
                let ways = head.variance(&theory, key).apply(direction);
                let ways = [Direction::Up, Direction::Down]
                    .into_iter()
                    .filter(|&it| ways.is_none_or(|way| way == it));
                moves.extend(ways.map(|way| ((part, way), Some(head.step(key)))));
            }
        }
        moves
    }

    /// Whether each class in this direction from a type's own has an argument that is that type's
    /// argument at `key`, where the upper of the two sees the lower.
    fn keeps_argument(&mut self, id: TypeId, key: Key, direction: Direction) -> bool {
        let Some(own) = self.state.store.class(id) else { return false };
        for class in self.state.store.classes.cone(&[own], direction) {
            let (lower, upper) = direction.orient(own, class);
            let store = &mut self.state.store;
            let Some(head) =
                store.classes.head(lower).filter(|_| store.classes.head(upper).is_some())
            else {
                return false;
            };
            if lower == upper {
                continue;
            }
            // Any unknown's arguments will do as parameters.
            let keys = (0..head.arity(&store.classes.theory)).map(Key::at);
            let parameters: Parts =
                keys.map(|key| (key, store.argument(UnknownId::new(0), lower, key))).collect();
            let generic = store.compose(lower, parameters.clone());
            let arguments =
                store.view(generic, upper).map(|view| self.parts(view)).unwrap_or_default();
            self.state.admit_unknowns();
            let (at_key, others) = direction.orient(&parameters, &arguments);
            let kept = at_key.iter().find(|part| part.0 == key);
            if !kept.is_some_and(|kept| others.iter().any(|other| other.1 == kept.1)) {
                return false;
            }
        }
        true
    }
}
