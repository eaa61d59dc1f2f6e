//! A frozen adjacency list, and strongly connected components, for the hot paths.
//!
//! Graphs that grow or are printed are petgraph's. Its component algorithms either recurse or
//! allocate a vector for each component, and neither will do for a million nodes.

use crate::util::{NONE, is_cold, warm};

/// One list of items for each key in `0..len`, in a single allocation.
#[derive(Clone, Debug, Default)]
pub struct Adjacency<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    /// Groups `pairs` by key, keeping their order.
    pub fn new(len: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; len + 2];
        pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![T::default(); starts[len + 1] as usize];
        pairs.for_each(|(key, item)| {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Adjacency { starts, items }
    }
}

impl<T> Adjacency<T> {
    /// No lists yet, but room for this many keys and items.
    pub fn with_capacity(keys: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(keys + 1);
        starts.push(0);
        Adjacency { starts, items: Vec::with_capacity(items) }
    }

    /// Adds the list of the next key.
    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.push_with(|list| list.extend(items));
    }

    /// Adds the list of the next key, as whatever `fill` appends.
    #[inline]
    pub fn push_with(&mut self, fill: impl FnOnce(&mut Vec<T>)) {
        if self.starts.is_empty() {
            self.starts.push(0);
        }
        fill(&mut self.items);
        self.starts.push(self.items.len() as u32);
    }

    /// The number of keys.
    pub fn keys(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// The items of all lists, one list after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where the list of `key`, which must exist, starts among all [`items`](Self::items).
    #[inline]
    pub fn start(&self, key: u32) -> u32 {
        self.starts[key as usize]
    }

    /// The items of `key`; none if there is no such key.
    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        match self.starts.get(key as usize..key as usize + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Brings the lists of some keys into the cache.
    #[inline]
    pub fn warm(&self, keys: &[u32])
    where
        T: Clone,
    {
        warm(&self.starts, keys.iter().map(|&key| key as usize));
        warm(&self.items, keys.iter().map(|&key| self.start(key) as usize));
    }

    /// Every list, in the order of the keys.
    pub fn lists(&self) -> impl DoubleEndedIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|range| &self.items[range[0] as usize..range[1] as usize])
    }
}

impl Adjacency {
    /// Every edge, as (key, item).
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..).zip(self.lists()).flat_map(|(from, list)| list.iter().map(move |&to| (from, to)))
    }

    /// The graph with every edge turned round.
    #[must_use]
    pub fn reversed(&self) -> Adjacency {
        Adjacency::new(self.keys(), self.edges().map(|(from, to)| (to, from)))
    }
}

/// The strongly connected components of a graph, each after all those that it can reach.
#[derive(Debug)]
pub struct Components {
    /// The component of each node.
    pub of: Vec<u32>,
    /// The nodes of each component, in the order in which the search finished with them.
    pub members: Adjacency,
}

/// What the search for components keeps of a node.
#[derive(Clone, Copy)]
struct Node {
    /// 0, then its entry number, and at last `NONE - component`, which is above those.
    mark: u32,
    /// The nodes to fetch on entering it: its first targets, up to a `NONE`. With these at hand,
    /// the search waits for memory once for a node, and not for each edge.
    ahead: [u32; 3],
}

fn target_at(list: &[u32], at: usize) -> u32 {
    list.get(at).copied().unwrap_or(NONE)
}

fn unvisited(graph: &Adjacency) -> Vec<Node> {
    let node = |list| Node { mark: 0, ahead: [0, 1, 2].map(|at| target_at(list, at)) };
    let mut nodes: Vec<Node> = graph.lists().map(node).collect();
    // Along a path each step would wait for the one before. So where most nodes have one target, each
    // of them also fetches the node that is four steps further on.
    let is_link = |node: &Node| node.ahead[0] != NONE && node.ahead[1] == NONE;
    if is_cold(&nodes) && 10 * nodes.iter().filter(|node| is_link(node)).count() > 9 * nodes.len() {
        let twice = |next: Vec<u32>| -> Vec<u32> {
            next.iter().map(|&node| target_at(&next, node as usize)).collect()
        };
        let further = twice(twice(nodes.iter().map(|node| node.ahead[0]).collect()));
        for (node, further) in nodes.iter_mut().zip(further).filter(|(node, _)| is_link(node)) {
            node.ahead[2] = further;
        }
    }
    nodes
}

impl Components {
    /// Tarjan's algorithm, with a stack of its own.
    pub fn new(graph: &Adjacency) -> Self {
        struct Frame {
            node: u32,
            /// How many of its edges have been followed.
            followed: u32,
            entered: u32,
            /// The lowest entry number of an open node that it reaches.
            low: u32,
        }
        let (count, mut nodes) = (graph.keys(), unvisited(graph));
        let mut members = Adjacency::with_capacity(count, count);
        let (mut frames, mut waiting) = (Vec::<Frame>::new(), Vec::<u32>::new());
        let mut clock = 0;
        let mut enter = |node: u32, nodes: &mut [Node]| {
            clock += 1;
            nodes[node as usize].mark = clock;
            warm(nodes, nodes[node as usize].ahead.into_iter().map(|next| next as usize));
            Frame { node, followed: 0, entered: clock, low: clock }
        };
        for root in 0..count as u32 {
            if nodes[root as usize].mark != 0 {
                continue;
            }
            let mut top = enter(root, &mut nodes);
            loop {
                let target = match nodes[top.node as usize].ahead.get(top.followed as usize) {
                    Some(&target) => target,
                    None => target_at(graph.of(top.node), top.followed as usize),
                };
                top.followed += 1;
                if target == NONE {
                    if top.low == top.entered {
                        let (done, first) = (NONE - members.keys() as u32, members.items.len());
                        while let Some(node) =
                            waiting.pop_if(|node| nodes[*node as usize].mark > top.entered)
                        {
                            nodes[node as usize].mark = done;
                            members.items.push(node);
                        }
                        nodes[top.node as usize].mark = done;
                        members.items[first..].reverse();
                        members.push([top.node]);
                    } else {
                        waiting.push(top.node);
                    }
                    let Some(parent) = frames.pop() else { break };
                    top = Frame { low: parent.low.min(top.low), ..parent };
                } else if nodes[target as usize].mark == 0 {
                    frames.push(top);
                    top = enter(target, &mut nodes);
                } else {
                    top.low = top.low.min(nodes[target as usize].mark);
                }
            }
        }
        Components { of: nodes.iter().map(|node| NONE - node.mark).collect(), members }
    }

    /// Whether two nodes reach each other.
    #[inline]
    pub fn together(&self, a: u32, b: u32) -> bool {
        self.of[a as usize] == self.of[b as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_shuffled_path_into_a_cycle_is_sorted_from_its_end() {
        let mut path: Vec<u32> = (0..200_000).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut path);
        let steps = path.windows(2).map(|step| (step[0], step[1]));
        let graph = Adjacency::new(path.len(), steps.chain([(path[199_999], path[150_000])]));
        let components = Components::new(&graph);
        for (at, &node) in (0u32..).zip(&path) {
            assert_eq!(components.of[node as usize], 150_000u32.saturating_sub(at));
        }
    }

    #[test]
    fn components_agree_with_petgraph() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let n = rng.u32(1..12);
            let edges: Vec<_> =
                (0..rng.u32(0..20)).map(|_| (rng.u32(0..n), rng.u32(0..n))).collect();
            let ours = Components::new(&Adjacency::new(n as usize, edges.iter().copied()));
            let loops = (0..n).map(|node| (node, node));
            let graph = petgraph::Graph::<(), ()>::from_edges(edges.iter().copied().chain(loops));
            let theirs = petgraph::algo::kosaraju_scc(&graph);
            assert_eq!(ours.members.keys(), theirs.len());
            for component in theirs {
                let first = component[0].index() as u32;
                assert!(component.iter().all(|node| ours.together(first, node.index() as u32)));
            }
            assert!(edges.iter().all(|&(from, to)| ours.of[from as usize] >= ours.of[to as usize]));
        }
    }
}
