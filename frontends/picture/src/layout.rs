//! A layered drawing of any directed graph, after Sugiyama, Tagawa and Toda.
//!
//! Each phase makes a fixed number of passes, so that no graph can hang it, whatever its cycles,
//! loops and parallel edges. `rust-sugiyama` 0.4 usually takes 20 ms for a random acyclic graph of
//! 120 nodes and 300 edges, but had not ended after 2 s on 10 of 40, nor on 2 of 40 cyclic graphs of
//! 10 nodes. It also panics on a loop, and gives no routes for edges.

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{DfsPostOrder, EdgeRef};

pub(super) const NODE_HEIGHT: f64 = 30.0;
/// From one row to the next. Nodes stand in every second row, and labels between them.
const ROW_HEIGHT: f64 = 44.0;
const GAP: f64 = 16.0;
/// How far a loop reaches out from its node.
const LOOP_WIDTH: f64 = 26.0;
/// From an edge to its label.
const LABEL_GAP: f64 = 5.0;

const ORDERING_PASSES: usize = 16;
const PLACING_PASSES: usize = 60;

/// The width of each node, and of each edge's label.
pub(super) type Widths = DiGraph<f64, f64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

pub(super) struct Route {
    /// From the source to the target: the start, then two control points and an end for each curve.
    pub(super) curves: Vec<Point>,
    /// Where the label starts.
    pub(super) label: Point,
}

/// A drawing in which edges point up, but for those that close a cycle.
pub(super) struct Layout {
    /// The centre of each node.
    pub(super) centres: Vec<Point>,
    /// The route of each edge.
    pub(super) routes: Vec<Route>,
    /// The corner opposite the origin.
    pub(super) size: Point,
}

/// A node, or the place where an edge crosses a row.
struct Slot {
    row: usize,
    /// Slots that no edges connect have different parts, and are kept apart.
    part: usize,
    /// Its place in its row.
    position: usize,
    x: f64,
    /// How far it reaches on each side of `x`.
    left: f64,
    right: f64,
}

struct Grid {
    /// The graph's nodes come first, under their own indices. Each link goes up by one row.
    slots: DiGraph<Slot, ()>,
    /// From the bottom up.
    rows: Vec<Vec<NodeIndex>>,
    /// The slots that each edge passes, from its source to its target. A loop has just one.
    paths: Vec<Vec<NodeIndex>>,
}

pub(super) fn lay_out(graph: &Widths) -> Layout {
    let mut grid = Grid::new(graph, &levels(graph));
    grid.order_rows();
    let width = grid.place();
    let height = ROW_HEIGHT * grid.rows.len().saturating_sub(1) as f64 + NODE_HEIGHT;
    Layout {
        centres: graph.node_indices().map(|node| grid.centre(node)).collect(),
        routes: grid.routes(graph),
        size: Point { x: width, y: height },
    }
}

/// A level for each node, so that no edge but a loop stays within one.
fn levels(graph: &Widths) -> Vec<usize> {
    // In reverse postorder, only the edges that close a cycle point backwards.
    let (mut search, mut order) = (DfsPostOrder::empty(graph), Vec::new());
    for root in graph.externals(Incoming).chain(graph.node_indices()) {
        search.move_to(root);
        while let Some(node) = search.next(graph) {
            order.push(node);
        }
    }
    order.reverse();
    let mut position = vec![0; graph.node_count()];
    for (at, node) in order.iter().enumerate() {
        position[node.index()] = at;
    }
    let neighbours = |node: NodeIndex, side: std::cmp::Ordering| -> Vec<usize> {
        let all = graph.neighbors_undirected(node).map(NodeIndex::index);
        all.filter(|&other| position[other].cmp(&position[node.index()]) == side).collect()
    };
    let mut levels = vec![0; graph.node_count()];
    for &node in &order {
        let below = neighbours(node, std::cmp::Ordering::Less);
        levels[node.index()] = below.iter().map(|&other| levels[other] + 1).max().unwrap_or(0);
    }
    // A node moves up if that shortens more edges than it lengthens.
    for &node in order.iter().rev() {
        let above = neighbours(node, std::cmp::Ordering::Greater);
        if above.len() > neighbours(node, std::cmp::Ordering::Less).len() {
            levels[node.index()] = above.iter().map(|&other| levels[other] - 1).min().unwrap_or(0);
        }
    }
    levels
}

impl Grid {
    fn new(graph: &Widths, levels: &[usize]) -> Grid {
        let mut parts = UnionFind::new(graph.node_count());
        for edge in graph.edge_references() {
            parts.union(edge.source().index(), edge.target().index());
        }
        let rows = vec![Vec::new(); levels.iter().max().map_or(0, |top| 2 * top + 1)];
        let mut grid = Grid { slots: DiGraph::new(), rows, paths: Vec::new() };
        for node in graph.node_indices() {
            grid.add(2 * levels[node.index()], parts.find(node.index()), graph[node] / 2.0);
        }
        for edge in graph.edge_references() {
            let path = grid.connect(edge.source(), edge.target(), *edge.weight());
            grid.paths.push(path);
        }
        grid
    }

    fn add(&mut self, row: usize, part: usize, reach: f64) -> NodeIndex {
        let position = self.rows[row].len();
        let slot =
            self.slots.add_node(Slot { row, part, position, x: 0.0, left: reach, right: reach });
        self.rows[row].push(slot);
        slot
    }

    /// Makes room for an edge and its label, and gives its path.
    fn connect(&mut self, source: NodeIndex, target: NodeIndex, label: f64) -> Vec<NodeIndex> {
        if source == target {
            self.slots[source].right += LOOP_WIDTH + LABEL_GAP + label;
            return vec![source];
        }
        let points_up = self.slots[source].row < self.slots[target].row;
        let (low, high) = if points_up { (source, target) } else { (target, source) };
        let mut path = vec![low];
        for row in self.slots[low].row + 1..self.slots[high].row {
            path.push(self.add(row, self.slots[low].part, 0.0));
        }
        path.push(high);
        for link in path.windows(2) {
            self.slots.add_edge(link[0], link[1], ());
        }
        if !points_up {
            path.reverse();
        }
        self.slots[labelled(&path)].right = LABEL_GAP + label;
        path
    }

    /// The rows in the order of one pass, and the side on which the rows before each lie.
    fn sweep(&self, pass: usize) -> (Vec<usize>, Direction) {
        let rows = 0..self.rows.len();
        if pass.is_multiple_of(2) {
            (rows.collect(), Incoming)
        } else {
            (rows.rev().collect(), Outgoing)
        }
    }

    /// Sorts each row by the mean position of its slots' neighbours, and keeps the best outcome.
    fn order_rows(&mut self) {
        let mut best: Option<(usize, Vec<Vec<NodeIndex>>)> = None;
        for pass in 0..ORDERING_PASSES {
            let (rows, side) = self.sweep(pass);
            for row in rows {
                let key = |slot: NodeIndex| {
                    let neighbours = self.slots.neighbors_directed(slot, side);
                    let centre = mean(neighbours.map(|other| self.slots[other].position as f64));
                    (self.slots[slot].part, centre.unwrap_or(self.slots[slot].position as f64))
                };
                let mut keyed: Vec<_> =
                    self.rows[row].iter().map(|&slot| (key(slot), slot)).collect();
                keyed.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
                self.set_row(row, keyed.into_iter().map(|(_, slot)| slot).collect());
            }
            let crossings = self.crossings();
            if best.as_ref().is_none_or(|(fewest, _)| crossings < *fewest) {
                best = Some((crossings, self.rows.clone()));
            }
        }
        for (row, slots) in best.unwrap_or_default().1.into_iter().enumerate() {
            self.set_row(row, slots);
        }
    }

    fn set_row(&mut self, row: usize, slots: Vec<NodeIndex>) {
        for (position, &slot) in slots.iter().enumerate() {
            self.slots[slot].position = position;
        }
        self.rows[row] = slots;
    }

    fn crossings(&self) -> usize {
        let mut crossings = 0;
        for row in &self.rows {
            // Where the links from the slots so far end, ascending.
            let mut ends: Vec<usize> = Vec::new();
            for &slot in row {
                let mut own: Vec<usize> =
                    self.slots.neighbors(slot).map(|above| self.slots[above].position).collect();
                own.sort_unstable();
                for end in own {
                    let at = ends.partition_point(|&other| other <= end);
                    crossings += ends.len() - at;
                    ends.insert(at, end);
                }
            }
        }
        crossings
    }

    /// Moves each slot towards its neighbours, and gives the width of the drawing.
    fn place(&mut self) -> f64 {
        for pass in 0..PLACING_PASSES {
            let (rows, side) = self.sweep(pass);
            for row in rows {
                let wish = |&slot: &NodeIndex| {
                    let x = |other: NodeIndex| self.slots[other].x;
                    // Following one side straightens long edges. The last passes balance the two.
                    let towards = if pass < PLACING_PASSES - 4 {
                        mean(self.slots.neighbors_directed(slot, side).map(x))
                    } else {
                        mean(self.slots.neighbors_undirected(slot).map(x))
                    };
                    towards.unwrap_or(x(slot))
                };
                let wishes: Vec<f64> = self.rows[row].iter().map(wish).collect();
                self.place_row(row, &wishes);
            }
        }
        let least =
            self.slots.node_weights().map(|slot| slot.x - slot.left).fold(f64::MAX, f64::min);
        for slot in self.slots.node_weights_mut() {
            slot.x -= least;
        }
        self.slots.node_weights().map(|slot| slot.x + slot.right).fold(0.0, f64::max)
    }

    /// Puts the slots of a row as near their wishes as they can be without overlapping: those
    /// that would overlap move as one block (pooling adjacent violators).
    fn place_row(&mut self, row: usize, wishes: &[f64]) {
        struct Block {
            slots: usize,
            /// How far it lies to the right of where it would be in a tightly packed row.
            shift: f64,
        }
        let (mut packed, mut end, mut blocks) = (Vec::new(), 0.0, Vec::<Block>::new());
        for (&slot, wish) in self.rows[row].iter().zip(wishes) {
            let x = end + self.slots[slot].left;
            packed.push(x);
            end = x + self.slots[slot].right + GAP;
            let mut block = Block { slots: 1, shift: wish - x };
            while let Some(before) = blocks.pop_if(|before| before.shift > block.shift) {
                let total = before.shift * before.slots as f64 + block.shift * block.slots as f64;
                block.slots += before.slots;
                block.shift = total / block.slots as f64;
            }
            blocks.push(block);
        }
        let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift, block.slots));
        for ((&slot, x), shift) in self.rows[row].iter().zip(packed).zip(shifts) {
            self.slots[slot].x = x + shift;
        }
    }

    fn centre(&self, slot: NodeIndex) -> Point {
        let Slot { x, row, .. } = self.slots[slot];
        Point { x, y: NODE_HEIGHT / 2.0 + ROW_HEIGHT * (self.rows.len() - 1 - row) as f64 }
    }

    /// Where the link to `next` meets a node. The links on one side are spread over its middle.
    fn port(&self, node: NodeIndex, next: NodeIndex) -> Point {
        let is_above = self.slots[next].row > self.slots[node].row;
        let side = self.slots.neighbors_directed(node, if is_above { Outgoing } else { Incoming });
        let positions: Vec<usize> = side.map(|other| self.slots[other].position).collect();
        let before = positions.iter().filter(|&&other| other < self.slots[next].position).count();
        let share = (before as f64 + 0.5) / positions.len() as f64 - 0.5;
        let Point { x, y } = self.centre(node);
        let rise = if is_above { -NODE_HEIGHT / 2.0 } else { NODE_HEIGHT / 2.0 };
        Point { x: x + share * self.slots[node].left, y: y + rise }
    }

    fn routes(&self, graph: &Widths) -> Vec<Route> {
        let mut taken_by_loops = vec![0.0; graph.node_count()];
        let route = |(path, label): (&Vec<NodeIndex>, &f64)| match path[..] {
            [node] => {
                let reach = taken_by_loops[node.index()] + LOOP_WIDTH;
                taken_by_loops[node.index()] = reach + LABEL_GAP + label;
                self.loop_route(node, reach)
            }
            _ => self.route(path),
        };
        self.paths.iter().zip(graph.edge_weights()).map(route).collect()
    }

    fn route(&self, path: &[NodeIndex]) -> Route {
        let last = path.len() - 1;
        let mut points: Vec<Point> = path.iter().map(|&slot| self.centre(slot)).collect();
        points[0] = self.port(path[0], path[1]);
        points[last] = self.port(path[last], path[last - 1]);
        let mut curves = vec![points[0]];
        for (at, link) in points.windows(2).enumerate() {
            let (from, to) = (link[0], link[1]);
            let third = (to.y - from.y) / 3.0;
            let leaving = Point { x: from.x + slant(&points, at) * third, y: from.y + third };
            let arriving = Point { x: to.x - slant(&points, at + 1) * third, y: to.y - third };
            curves.extend([leaving, arriving, to]);
        }
        let beside = self.centre(labelled(path));
        Route { curves, label: Point { x: beside.x + LABEL_GAP, y: beside.y } }
    }

    fn loop_route(&self, node: NodeIndex, reach: f64) -> Route {
        let centre = self.centre(node);
        let at = |right: f64, down: f64| Point {
            x: centre.x + self.slots[node].left + right,
            y: centre.y + down,
        };
        let (top, bottom) = (-NODE_HEIGHT * 0.7, NODE_HEIGHT * 0.7);
        let outwards = [at(-2.0, 6.0), at(reach / 2.0, bottom), at(reach, bottom), at(reach, 0.0)];
        let back = [at(reach, top), at(reach / 2.0, top), at(-2.0, -6.0)];
        Route { curves: [&outwards[..], &back].concat(), label: at(reach + LABEL_GAP, 0.0) }
    }
}

/// The slot of a path that has its label: one near the middle, in a row without nodes.
fn labelled(path: &[NodeIndex]) -> NodeIndex {
    path[(path.len() / 2) | 1]
}

/// The slant of a route at one of its points. It is that of the more upright link there, so the
/// curve never swings out beyond its points.
fn slant(points: &[Point], at: usize) -> f64 {
    let of_link =
        |from: usize| (points[from + 1].x - points[from].x) / (points[from + 1].y - points[from].y);
    let (before, after) = (of_link(at.saturating_sub(1)), of_link(at.min(points.len() - 2)));
    if before * after <= 0.0 { 0.0 } else { before.abs().min(after.abs()).copysign(before) }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(nodes: usize, edges: &[(usize, usize)]) -> Widths {
        let mut graph = Widths::new();
        for at in 0..nodes {
            graph.add_node(30.0 + 37.0 * (at % 5) as f64);
        }
        for &(from, to) in edges {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), 20.0);
        }
        graph
    }

    #[test]
    fn a_diamond_points_up_and_is_uncrossed() {
        let graph = graph(4, &[(0, 1), (0, 2), (1, 3), (2, 3)]);
        let y: Vec<f64> = lay_out(&graph).centres.iter().map(|centre| centre.y).collect();
        assert!(y[0] > y[1] && y[1] == y[2] && y[2] > y[3]);
        let mut grid = Grid::new(&graph, &levels(&graph));
        grid.order_rows();
        assert_eq!(grid.crossings(), 0);
    }

    #[test]
    fn no_two_nodes_of_a_random_graph_overlap() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let nodes = random.usize(1..16);
            let edges: Vec<_> = (0..random.usize(0..30))
                .map(|_| (random.usize(0..nodes), random.usize(0..nodes)))
                .collect();
            let graph = graph(nodes, &edges);
            let Layout { centres, routes, size } = lay_out(&graph);
            assert_eq!(routes.len(), edges.len());
            let reach = |at: usize| graph[NodeIndex::new(at)] / 2.0;
            for (a, here) in centres.iter().enumerate() {
                assert!(here.x - reach(a) > -0.01 && here.x + reach(a) < size.x + 0.01);
                for (b, there) in centres.iter().enumerate().take(a) {
                    assert!(here.y != there.y || (here.x - there.x).abs() > reach(a) + reach(b));
                }
            }
        }
    }
}
