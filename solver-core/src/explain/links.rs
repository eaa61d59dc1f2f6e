//! Which entries are linked by the variables that they share.

use crate::language::{Entries, EntryId, Features, Term, Terms};
use crate::types::TermTable;
use crate::util::graph::Adjacency;
use crate::util::{Map, Set};

/// A graph whose nodes are some entries, and after them the terms with variables in those.
pub(crate) struct Links<'a> {
    members: &'a [EntryId],
    nodes: TermTable<u32>,
    graph: Adjacency,
}

impl<'a> Links<'a> {
    pub(crate) fn new(terms: &Terms, entries: Entries<'_>, members: &'a [EntryId]) -> Self {
        let mut nodes = TermTable::new(terms, 2 * members.len());
        let mut found: Vec<Term> = Vec::new();
        let mut edges: Vec<(u32, u32)> = Vec::with_capacity(2 * members.len());
        let mut node_of = |term: Term, found: &mut Vec<Term>| {
            if !terms.features(term).intersects(Features::EXISTS | Features::FORALL) {
                return None;
            }
            Some(nodes.get(term).unwrap_or_else(|| {
                let node = (members.len() + found.len()) as u32;
                nodes.insert(term, node);
                found.push(term);
                node
            }))
        };
        for (from, &entry) in (0..).zip(members) {
            for term in entries.terms(entry) {
                // The alternatives of a choice mention the same few terms over and over.
                if let Some(to) = node_of(term, &mut found)
                    && !edges.iter().rev().take(4).any(|&edge| edge == (from, to))
                {
                    edges.push((from, to));
                }
            }
        }
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            let from = (members.len() + next) as u32;
            let bound = term.as_var().and_then(|var| terms.bound(var));
            for inner in terms.parts(term).iter().copied().chain(bound) {
                edges.extend(node_of(inner, &mut found).map(|to| (from, to)));
            }
            next += 1;
        }
        let both_ways = edges.iter().flat_map(|&(from, to)| [(from, to), (to, from)]);
        Links { members, nodes, graph: Adjacency::new(members.len() + found.len(), both_ways) }
    }

    /// The independent parts. Each is listed breadth first, so that near entries stand together.
    pub(crate) fn parts(&self) -> Adjacency<EntryId> {
        let mut parts = Adjacency::with_capacity(0, self.members.len());
        let (mut seen, mut queue) = (vec![false; self.graph.keys()], Vec::new());
        for first in 0..self.members.len() as u32 {
            if !std::mem::replace(&mut seen[first as usize], true) {
                queue.clear();
                queue.push(first);
                let is_new = |node: u32| !std::mem::replace(&mut seen[node as usize], true);
                self.spread(&mut queue, usize::MAX, is_new);
                parts.push(self.entries_among(&queue));
            }
        }
        parts
    }

    /// The entries that are linked to a variable.
    pub(crate) fn part_with(&self, variable: Term) -> Vec<EntryId> {
        let mut queue: Vec<u32> = self.nodes.get(variable).into_iter().collect();
        let mut seen: Set<u32> = queue.iter().copied().collect();
        self.spread(&mut queue, usize::MAX, |node| seen.insert(node));
        self.entries_among(&queue).collect()
    }

    /// For each list of seeds, the seeds and then the entries nearest to them, up to about as many
    /// as `limit` gives for that number of seeds.
    pub(crate) fn neighbourhoods(
        &self,
        seeds: &[Vec<EntryId>],
        limit: impl Fn(usize) -> usize,
    ) -> Vec<Vec<EntryId>> {
        let nodes: Map<EntryId, u32> = self.members.iter().copied().zip(0..).collect();
        let around = |seeds: &Vec<EntryId>| {
            let mut queue: Vec<u32> =
                seeds.iter().filter_map(|it| nodes.get(it).copied()).collect();
            let mut seen: Set<u32> = queue.iter().copied().collect();
            self.spread(&mut queue, limit(seeds.len()), |node| seen.insert(node));
            self.entries_among(&queue).collect()
        };
        seeds.iter().map(around).collect()
    }

    /// All entries that are linked to `seed`, nearest first.
    pub(crate) fn nearest_first(&self, seed: EntryId) -> Vec<EntryId> {
        self.neighbourhoods(&[vec![seed]], |_| usize::MAX).pop().unwrap_or_default()
    }

    /// All members: those at the distinct positions `seeds`, then those that are linked to them or to
    /// `term`, nearest first, and then the rest.
    pub(crate) fn by_distance(&self, seeds: &[u32], term: Option<Term>) -> Vec<EntryId> {
        let mut queue = seeds.to_vec();
        queue.extend(term.and_then(|term| self.nodes.get(term)));
        let mut seen = vec![false; self.graph.keys()];
        queue.iter().for_each(|&node| seen[node as usize] = true);
        self.spread(&mut queue, usize::MAX, |node| {
            !std::mem::replace(&mut seen[node as usize], true)
        });
        queue.extend((0..self.members.len() as u32).filter(|&node| !seen[node as usize]));
        self.entries_among(&queue).collect()
    }

    /// Searches breadth first, until it has found `limit` more entries.
    fn spread(&self, queue: &mut Vec<u32>, limit: usize, mut is_new: impl FnMut(u32) -> bool) {
        let (mut next, mut entries) = (0, 0);
        while let Some(&node) = queue.get(next) {
            for &neighbour in self.graph.of(node) {
                if entries == limit {
                    return;
                }
                if is_new(neighbour) {
                    queue.push(neighbour);
                    entries += usize::from((neighbour as usize) < self.members.len());
                }
            }
            next += 1;
        }
    }

    fn entries_among(&self, nodes: &[u32]) -> impl Iterator<Item = EntryId> {
        nodes.iter().filter_map(|&node| self.members.get(node as usize).copied())
    }
}
