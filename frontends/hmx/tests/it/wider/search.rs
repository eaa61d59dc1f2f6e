//! An exhaustive search for small models, cyclic ones too. It knows only the definitions.
//!
//! A type is a node of a graph, and an unknown is a *hole* in it. Each hole that a goal asks about
//! tries every head, over new holes, and with recursive types also each node that it lies inside.

use super::sample::{BASES, CLASSES, Head, Quantifier, Sample, Type};
use super::views::lowest_view;

const DEEPEST: usize = 3;
const MOST_STEPS: usize = 30_000;

type Goal = (usize, usize);

#[derive(Clone, Debug, PartialEq)]
enum Node {
    /// It may mention the variables before `scope`, and lies inside the holes of `around`.
    Hole {
        scope: usize,
        around: Vec<usize>,
    },
    Same(usize),
    Type(Head, Vec<usize>),
}

struct Search<'a> {
    sample: &'a Sample,
    /// The variables come first.
    nodes: Vec<Node>,
    bounds: Vec<Option<usize>>,
    /// The meets and joins, each of which needs a value.
    operations: Vec<usize>,
    assumed: Vec<Goal>,
    steps: usize,
}

/// Whether the goals at these indices have a model of small types; `None` if the search is too long.
pub(super) fn has_model(sample: &Sample, indices: &[usize]) -> Option<bool> {
    let variable = |var: usize| match sample.is_unknown(var) {
        true => Node::Hole { scope: var, around: Vec::new() },
        false => Node::Type(Head::Universal(var), Vec::new()),
    };
    let nodes = (0..sample.prefix.len()).map(variable).collect();
    let (bounds, operations, assumed) = Default::default();
    let mut search = Search { sample, nodes, bounds, operations, assumed, steps: 0 };
    for quantifier in &sample.prefix {
        let bound = match quantifier {
            Quantifier::Forall(Some(bound)) => Some(search.add(bound, 0)),
            _ => None,
        };
        search.bounds.push(bound);
    }
    let mut goals = Vec::new();
    for (sub, sup) in indices.iter().map(|&index| &sample.goals[index]) {
        for sub in operands(sub, Head::Join) {
            for sup in operands(sup, Head::Meet) {
                goals.push((search.add(sub, 0), search.add(sup, 0)));
            }
        }
    }
    let found = search.run(goals);
    (found || search.steps < MOST_STEPS).then_some(found)
}

fn operands(side: &Type, splitting: Head) -> &[Type] {
    match side {
        Type::Node(head, parts) if *head == splitting => parts,
        _ => std::slice::from_ref(side),
    }
}

impl Search<'_> {
    fn add(&mut self, written: &Type, this: usize) -> usize {
        match written {
            Type::Var(var) => *var,
            Type::This => this,
            Type::Rec(body) => {
                let knot = self.nodes.len();
                self.nodes.push(Node::Same(knot));
                self.nodes[knot] = Node::Same(self.add(body, knot));
                knot
            }
            Type::Node(head, parts) => {
                let node =
                    Node::Type(*head, parts.iter().map(|part| self.add(part, this)).collect());
                // Equal nodes are one, so that a goal which recurs through a view is seen to.
                self.nodes.iter().position(|other| *other == node).unwrap_or_else(|| {
                    self.operations.extend(
                        matches!(head, Head::Join | Head::Meet).then_some(self.nodes.len()),
                    );
                    self.nodes.push(node);
                    self.nodes.len() - 1
                })
            }
        }
    }

    fn find(&self, node: usize) -> usize {
        match self.nodes[node] {
            Node::Same(other) => self.find(other),
            _ => node,
        }
    }

    fn is_hole(&self, node: usize) -> bool {
        matches!(self.nodes[self.find(node)], Node::Hole { .. })
    }

    fn is_below(&self, sub: usize, sup: usize) -> bool {
        sub == sup || self.sample.order.iter().any(|&(a, b)| a == sub && self.is_below(b, sup))
    }

    /// The head and the parts of a node that is no hole. `None` for an operation without a value.
    fn layer(&self, node: usize) -> Option<(Head, Vec<usize>)> {
        let Node::Type(head, parts) = &self.nodes[self.find(node)] else { return None };
        if !matches!(head, Head::Join | Head::Meet) {
            return Some((*head, parts.clone()));
        }
        let [Head::Base(a), Head::Base(b)] = [self.layer(parts[0])?.0, self.layer(parts[1])?.0]
        else {
            return None;
        };
        let within =
            |a, b| if *head == Head::Join { self.is_below(a, b) } else { self.is_below(b, a) };
        let bounds = Vec::from_iter((0..BASES).filter(|&c| within(a, c) && within(b, c)));
        let nearest = bounds.iter().find(|&&c| bounds.iter().all(|&d| within(c, d)))?;
        Some((Head::Base(*nearest), Vec::new()))
    }

    fn run(&mut self, mut goals: Vec<Goal>) -> bool {
        self.steps += 1;
        let operands = self.operations.iter().flat_map(|&node| match &self.nodes[node] {
            Node::Type(_, parts) => parts.clone(),
            _ => Vec::new(),
        });
        let mut asked = operands.into_iter().find(|&operand| self.is_hole(operand));
        if asked.is_none() {
            let has_values = self.operations.iter().all(|&node| self.layer(node).is_some());
            let Some(waiting) = has_values.then(|| self.simplify(goals)).flatten() else {
                return false;
            };
            goals = waiting;
            // Goals between two holes all hold if every such hole is `{}`.
            let one_sided =
                goals.iter().filter(|goal| self.is_hole(goal.0) != self.is_hole(goal.1));
            let holes = one_sided.map(|goal| if self.is_hole(goal.0) { goal.0 } else { goal.1 });
            asked = holes.min();
        }
        asked.is_none_or(|hole| self.steps < MOST_STEPS && self.fill(hole, &goals))
    }

    fn fill(&mut self, hole: usize, goals: &[Goal]) -> bool {
        let (sample, old) = (self.sample, self.nodes[hole].clone());
        let Node::Hole { scope, mut around } = old.clone() else { unreachable!() };
        let mut heads = Vec::from_iter((0..BASES).map(Head::Base));
        heads.extend([Head::Record(0), Head::Variant(0)]);
        heads.extend(
            sample.top.then_some(Head::Top).into_iter().chain(sample.bot.then_some(Head::Bot)),
        );
        heads.extend((0..scope).filter(|&var| !sample.is_unknown(var)).map(Head::Universal));
        let mut compound = vec![Head::Pair];
        compound.extend((0..3).map(Head::Function).chain((0..CLASSES).map(Head::Class)));
        compound.extend((1..4).map(Head::Record).chain((1..4).map(Head::Variant)));
        let kind = std::mem::discriminant::<Head>;
        compound.retain(|head| {
            around.len() < DEEPEST && sample.heads.iter().any(|it| kind(it) == kind(head))
        });
        let (first, assumed) = (self.nodes.len(), self.assumed.len());
        let over_new_holes = |head: Head| Node::Type(head, (first..first + head.arity()).collect());
        let mut values = Vec::from_iter(heads.into_iter().map(over_new_holes));
        values.extend(around.iter().filter(|_| sample.recursive).map(|&outer| Node::Same(outer)));
        values.extend(compound.into_iter().map(over_new_holes));
        around.push(hole);
        for value in values {
            self.nodes.extend(vec![Node::Hole { scope, around: around.clone() }; 3]);
            self.nodes[hole] = value;
            if self.run(goals.to_vec()) {
                return true;
            }
            self.nodes.truncate(first);
            self.assumed.truncate(assumed);
        }
        self.nodes[hole] = old;
        false
    }

    /// The goals that wait for a hole; `None` if one fails.
    fn simplify(&mut self, mut goals: Vec<Goal>) -> Option<Vec<Goal>> {
        let mut waiting = Vec::new();
        while let Some((sub, sup)) = goals.pop() {
            let goal = (self.find(sub), self.find(sup));
            let (low, high) = (self.layer(goal.0), self.layer(goal.1));
            match (low, high) {
                _ if goal.0 == goal.1 || self.assumed.contains(&goal) => {}
                (Some((Head::Bot, _)), _) | (_, Some((Head::Top, _))) => {}
                (Some(low), Some(high)) => {
                    self.assumed.push(goal);
                    self.reduce(low, high, goal.1, &mut goals)?;
                }
                _ => waiting.push(goal),
            }
        }
        Some(waiting)
    }

    /// The arguments of a type as the class or base `wanted` sees it.
    fn view(&mut self, (head, parts): (Head, Vec<usize>), wanted: Head) -> Option<Vec<usize>> {
        if head == wanted {
            return Some(parts);
        }
        let view = lowest_view(self.sample, head, wanted)?;
        let view = self.add(&view, parts.first().map_or(0, |&part| self.find(part)));
        Some(self.layer(view)?.1)
    }

    fn reduce(
        &mut self,
        low: (Head, Vec<usize>),
        (head, highs): (Head, Vec<usize>),
        sup: usize,
        goals: &mut Vec<Goal>,
    ) -> Option<()> {
        let part =
            |labels: u8, parts: &[usize], label: u8| parts[usize::from(label == 2 && labels == 3)];
        match (low.0, head) {
            (Head::Universal(var), _) if low.0 != head => goals.push((self.bounds[var]?, sup)),
            (Head::Record(own), Head::Record(other))
            | (Head::Variant(own), Head::Variant(other)) => {
                let needed = if head == Head::Record(other) { other } else { own };
                (own & other == needed).then_some(())?;
                for label in [1, 2].into_iter().filter(|label| needed & label != 0) {
                    goals.push((part(own, &low.1, label), part(other, &highs, label)));
                }
            }
            _ => {
                for (at, (low, high)) in self.view(low, head)?.into_iter().zip(highs).enumerate() {
                    let variance = match head {
                        Head::Function(parameters) if at < parameters => self.sample.arrow,
                        Head::Class(class) => self.sample.variances[class],
                        _ => '+',
                    };
                    goals.extend((variance != '-').then_some((low, high)));
                    goals.extend((variance != '+').then_some((high, low)));
                }
            }
        }
        Some(())
    }
}
