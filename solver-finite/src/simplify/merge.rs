//! Merging the bounds of an unknown that lie on one side and have one head.

use std::collections::VecDeque;

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Direction, Features, Label, Lattice, Term};

use super::Simplifier;
use super::survey::Survey;
use crate::graph::is_record;

/// Bounds are compared with this many of those kept so far.
const MOST_COMPARED: usize = 16;

type Group = SmallVec<[Term; 2]>;

impl Simplifier<'_> {
    pub(super) fn merge_bounds(&mut self, survey: &Survey) -> bool {
        let (mut dropped, mut added) = (Set::<(Term, Term)>::default(), Vec::new());
        for (usage, side) in
            survey.unknowns().flat_map(|usage| [(usage, Direction::Up), (usage, Direction::Down)])
        {
            if usage.bounds(side).len() < 2 {
                continue;
            }
            let mut groups: Vec<Group> = Vec::new();
            for &bound in usage.bounds(side).iter().filter(|&&bound| !self.terms.is_unknown(bound))
            {
                let alike = |first: Term| {
                    self.terms.same_head(first, bound)
                        || self.is_constant(first) && self.is_constant(bound)
                };
                match groups.iter_mut().take(MOST_COMPARED).find(|group| alike(group[0])) {
                    Some(group) => group.push(bound),
                    None => groups.push(Group::from_elem(bound, 1)),
                }
            }
            for group in groups.into_iter().filter(|group| group.len() > 1) {
                let merged = self
                    .exact_bound(&group, side)
                    .or_else(|| self.merged_parts(usage.variable, &group, side, &mut added));
                let kept = merged.map_or_else(
                    || self.tightest(&group, side),
                    |merged| Group::from_elem(merged, 1),
                );
                if kept.len() < group.len() {
                    dropped.extend(group.iter().map(|&bound| side.orient(usage.variable, bound)));
                    added.extend(kept.iter().map(|&bound| side.orient(usage.variable, bound)));
                }
            }
        }
        self.draft.constraints.retain(|pair| !dropped.contains(pair));
        self.draft.constraints.extend(added);
        !dropped.is_empty()
    }

    fn is_constant(&self, term: Term) -> bool {
        !self.terms.features(term).intersects(Features::EXISTS | Features::FORALL)
    }

    /// The meet of upper bounds or the join of lower ones, if they are constants and have one.
    fn exact_bound(&mut self, group: &[Term], side: Direction) -> Option<Term> {
        let mut lattice = Lattice::new(self.terms.theory().has_top(), false);
        group.iter().all(|&bound| self.is_constant(bound)).then_some(())?;
        // Combining in rounds keeps many records from being copied once for each.
        let mut queue: VecDeque<Term> = group.iter().copied().collect();
        while queue.len() > 1 {
            let (a, b) = (queue.pop_front()?, queue.pop_front()?);
            queue.push_back(lattice.combine(self.terms, a, b, side.flip())?);
        }
        queue.pop_front().filter(|_| !lattice.has_guessed())
    }

    /// The bounds that do not follow from another.
    fn tightest(&mut self, group: &[Term], side: Direction) -> Group {
        let mut implies = |near: Term, far: Term| {
            let (sub, sup) = side.orient(near, far);
            self.lattice.is_below(self.terms, sub, sup)
        };
        let mut kept = Group::new();
        for &bound in group {
            if kept.len() > MOST_COMPARED {
                kept.push(bound);
            } else if !kept.iter().any(|&other| implies(other, bound)) {
                kept.retain(|other| !implies(bound, *other));
                kept.push(bound);
            }
        }
        kept
    }

    /// One bound with a new unknown wherever the group's parts differ. That says the same only
    /// if the unknown must have those parts, or they can all be `Top`.
    fn merged_parts(
        &mut self,
        unknown: Term,
        group: &[Term],
        side: Direction,
        added: &mut Vec<(Term, Term)>,
    ) -> Option<Term> {
        let (first, top) = (group[0], self.terms.theory().has_top());
        group.iter().all(|&bound| self.terms.same_head(first, bound)).then_some(())?;
        let record = is_record(self.terms, first);
        let mut columns: Vec<(usize, Group)> = Vec::new();
        let mut column_of: Map<usize, usize> = Map::default();
        for &bound in group {
            let labels = self.terms.fields(bound);
            for (at, &part) in self.terms.parts(bound).iter().enumerate() {
                let key = labels.get(at).map_or(at, |field| field.0.index());
                let column = *column_of.entry(key).or_insert(columns.len());
                columns.extend((column == columns.len()).then(|| (key, Group::new())));
                columns[column].1.push(part);
            }
        }
        columns.retain(|(_, parts)| side == Direction::Up || parts.len() == group.len());
        let differ = |parts: &Group| parts.iter().any(|&part| part != parts[0]);
        let optional = side == Direction::Down && (top || record);
        let can_be_top =
            |key: usize| top && self.terms.variance(first, key).apply(side) == Some(side);
        if optional && columns.iter().any(|(key, parts)| differ(parts) && !can_be_top(*key)) {
            return None;
        }
        let mut merged = Vec::new();
        for (key, parts) in columns {
            let direction = self.terms.variance(first, key).apply(side);
            let scope = self.terms.scope(unknown);
            let part = if differ(&parts) && direction.is_some() {
                self.terms.var_in_scope(scope)
            } else {
                parts[0]
            };
            let ways = [Direction::Up, Direction::Down]
                .into_iter()
                .filter(|&way| direction.is_none_or(|only| only == way));
            added.extend(
                ways.flat_map(|way| parts.iter().map(move |&other| way.orient(part, other))),
            );
            merged.push((Label::from_index(key), part));
        }
        match record {
            true => self.terms.record(&merged).ok(),
            false => Some(
                self.terms.with_parts(first, &merged.iter().map(|pair| pair.1).collect::<Group>()),
            ),
        }
    }
}
