//! A quick, coarse view of some constraints: what unification would make of them.
//!
//! Two types that subtyping can ever relate are in one class here. That says where to look for
//! conflicts, and which parts an unknown may come to have. It is no unifier: it never fails, binds no
//! variable, and keeps the parts of all the heads that meet.

use petgraph::unionfind::UnionFind;
use solver_core::util::graph::Adjacency;
use solver_core::util::{Map, RUN, deep, is_cold, warm};
use solver_core::{Constraint, Direction, Step, Term, TermTable, Terms, Variance, operands};

use super::parts::{Parts, TypePart, own};

solver_core::define_id!(
    /// A class of types, by any of its members.
    pub(super) Class
);
solver_core::define_id!(LinkId);
solver_core::define_id!(
    /// An interned [`Step`].
    StepId
);

#[derive(Clone, Copy)]
struct Node {
    parent: Class,
    /// A type of the class that is no variable.
    head: Option<Term>,
    /// The latest of its parts, and their number.
    last_part: Option<LinkId>,
    part_count: u32,
}

/// A part that some type of a class has.
#[derive(Clone, Copy)]
pub(super) struct ClassPart {
    pub(super) step: Step,
    pub(super) variance: Variance,
    pub(super) class: Class,
}

/// A [`ClassPart`] in the list of its class.
#[derive(Clone, Copy)]
struct Link {
    step: StepId,
    class: Class,
    previous: Option<LinkId>,
}

/// A class with more parts than this has them in a table too.
const FEW_PARTS: u32 = 8;

pub(super) struct Shapes<'a> {
    terms: &'a Terms,
    parts: Parts,
    classes: TermTable<Class>,
    nodes: Vec<Node>,
    links: Vec<Link>,
    steps: Vec<(Step, Variance)>,
    step_ids: Map<Step, StepId>,
    parts_of_wide_classes: Map<(Class, StepId), Class>,
    /// Two heads that met in a class and may not fit.
    meetings: Vec<(Class, Term, Term)>,
    pending: Vec<(Class, Class)>,
}

impl<'a> Shapes<'a> {
    /// No constraints yet, but room for about this many.
    pub(super) fn new(terms: &'a Terms, expected: usize) -> Self {
        Shapes {
            terms,
            parts: Parts::default(),
            classes: TermTable::new(terms, expected),
            nodes: Vec::new(),
            links: Vec::new(),
            steps: Vec::new(),
            step_ids: Map::default(),
            parts_of_wide_classes: Map::default(),
            meetings: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// [`add`](Self::add), for many constraints.
    pub(super) fn add_all(&mut self, all: &[Constraint], members: &[u32]) -> Vec<Class> {
        let mut classes = Vec::with_capacity(members.len());
        for run in members.chunks(RUN) {
            let run = run.iter().map(|&index| &all[index as usize]);
            if is_cold(&self.nodes) {
                self.warm(&self.terms.near_the_top(run.clone()));
            }
            classes.extend(run.map(|constraint| self.add(constraint)));
        }
        classes
    }

    /// Brings into the cache the way from some terms to the parts of their classes.
    fn warm(&self, terms: &[Term]) {
        self.classes.warm(terms);
        let mut classes: Vec<Class> = terms.iter().filter_map(|&it| self.class_of(it)).collect();
        for _ in 0..2 {
            warm(&self.nodes, classes.iter().map(|class| class.index()));
            classes.iter_mut().for_each(|class| *class = self.node(*class).parent);
        }
        warm(&self.nodes, classes.iter().map(|class| class.index()));
        let last_part = |&class: &Class| self.node(class).last_part.map_or(0, LinkId::index);
        warm(&self.links, classes.iter().map(last_part));
    }

    /// Puts the sides of a constraint into one class, and gives it.
    pub(super) fn add(&mut self, constraint: &Constraint) -> Class {
        let lefts = operands(self.terms, constraint.left(), true);
        let rights = operands(self.terms, constraint.right(), false);
        let class = self.intern(lefts[0]);
        for &side in lefts[1..].iter().chain(&rights) {
            let other = self.intern(side);
            self.pending.push((class, other));
        }
        while let Some((a, b)) = self.pending.pop() {
            self.unite(a, b);
        }
        class
    }

    /// The class of a variable or a compound term of the constraints.
    pub(super) fn class_of(&self, term: Term) -> Option<Class> {
        self.classes.get(term)
    }

    /// The parts that the types of a class have.
    pub(super) fn parts(&self, mut class: Class) -> impl Iterator<Item = ClassPart> {
        while self.node(class).parent != class {
            class = self.node(class).parent;
        }
        self.links(class).map(|Link { step, class, .. }| {
            let (step, variance) = self.steps[step.index()];
            ClassPart { step, variance, class }
        })
    }

    /// Those of a class's root.
    fn links(&self, root: Class) -> impl Iterator<Item = Link> {
        let link = |id: Option<LinkId>| id.map(|id| self.links[id.index()]);
        std::iter::successors(link(self.node(root).last_part), move |last| link(last.previous))
    }

    fn node(&self, class: Class) -> &Node {
        &self.nodes[class.index()]
    }

    fn node_mut(&mut self, class: Class) -> &mut Node {
        &mut self.nodes[class.index()]
    }

    /// Each mention of a constant has a class of its own, since it passes nothing on.
    fn intern(&mut self, term: Term) -> Class {
        let is_constant = term.as_var().is_none() && term.as_compound().is_none();
        if !is_constant && let Some(class) = self.classes.get(term) {
            return class;
        }
        let (terms, class) = (self.terms, self.new_class(term));
        let has_head = self.node(class).head.is_some();
        if !is_constant {
            self.classes.insert(term, class);
        }
        if terms.unfold(term) != term {
            let body = deep(|| self.intern(terms.unfold(term)));
            self.pending.push((class, body));
        }
        let own = (0..terms.parts(term).len()).filter(|_| has_head).map(|at| own(terms, term, at));
        for TypePart { step, variance, term: part } in own.chain(self.parts.inherited(terms, term))
        {
            // A constant part is not opened, since a base may inherit from a view that holds that base.
            let inner = match part.as_compound() {
                Some(_) => deep(|| self.intern(part)),
                None if part.as_var().is_some() => self.intern(part),
                None => self.new_class(part),
            };
            let step = *self.step_ids.entry(step).or_insert_with(|| {
                self.steps.push((step, variance));
                StepId::new(self.steps.len() - 1)
            });
            self.links.push(Link { step, class: inner, previous: None });
            self.attach(class, LinkId::new(self.links.len() - 1));
        }
        class
    }

    fn new_class(&mut self, term: Term) -> Class {
        let has_head = self.terms.head(term).is_some() || term.as_base().is_some();
        let (class, head) = (Class::new(self.nodes.len()), has_head.then_some(term));
        self.nodes.push(Node { parent: class, head, last_part: None, part_count: 0 });
        class
    }

    fn attach(&mut self, class: Class, part: LinkId) {
        self.links[part.index()].previous = self.node_mut(class).last_part.replace(part);
        self.node_mut(class).part_count += 1;
        let unlisted = match self.node(class).part_count.checked_sub(FEW_PARTS + 1) {
            None => return,
            Some(0) => FEW_PARTS + 1,
            Some(_) => 1,
        };
        let newest: Vec<Link> = self.links(class).take(unlisted as usize).collect();
        let rows = newest.into_iter().map(|part| ((class, part.step), part.class));
        self.parts_of_wide_classes.extend(rows);
    }

    fn root(&mut self, mut class: Class) -> Class {
        while self.node(class).parent != class {
            let grandparent = self.node(self.node(class).parent).parent;
            self.node_mut(class).parent = grandparent;
            class = grandparent;
        }
        class
    }

    fn unite(&mut self, a: Class, b: Class) {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return;
        }
        // The class with more parts stays, or else the older, which is likely to be the larger.
        let rank = |class: Class| (self.node(class).part_count, std::cmp::Reverse(class));
        let (kept, merged) = if rank(a) > rank(b) { (a, b) } else { (b, a) };
        let Node { head, mut last_part, .. } = *self.node(merged);
        self.node_mut(merged).parent = kept;
        match (self.node(kept).head, head) {
            (None, _) => self.node_mut(kept).head = head,
            (Some(own), Some(other)) if own != other && !self.terms.same_head(own, other) => {
                self.meetings.push((kept, own, other));
            }
            _ => {}
        }
        while let Some(at) = last_part {
            let part = self.links[at.index()];
            last_part = part.previous;
            let counterpart = if self.node(kept).part_count > FEW_PARTS {
                self.parts_of_wide_classes.get(&(kept, part.step)).copied()
            } else {
                self.links(kept).find(|own| own.step == part.step).map(|own| own.class)
            };
            match counterpart {
                Some(counterpart) => self.pending.push((counterpart, part.class)),
                None => self.attach(kept, at),
            }
        }
    }

    /// For each of `classes`, whether it or a part of it, at any depth, mixes types that are not
    /// related even by a fence.
    pub(super) fn are_mixed(mut self, classes: &[Class]) -> Vec<bool> {
        let order = self.terms.theory().order();
        let mut families = UnionFind::<usize>::new(order.bases().len());
        for base in order.bases() {
            for above in order.neighbours(base, Direction::Up) {
                families.union(base.index(), above.index());
            }
        }
        let mut queue = Vec::new();
        for (class, a, b) in std::mem::take(&mut self.meetings) {
            let bases = a.as_base().zip(b.as_base());
            if !bases.is_some_and(|(a, b)| families.equiv(a.index(), b.index())) {
                queue.push(self.root(class));
            }
        }
        if queue.is_empty() {
            return vec![false; classes.len()];
        }
        let mut inside: Vec<(u32, u32)> = Vec::new();
        for class in (0..self.nodes.len()).map(Class::new) {
            let Node { parent, mut last_part, .. } = *self.node(class);
            while let Some(at) = last_part.filter(|_| parent == class) {
                let part = self.links[at.index()];
                inside.push((self.root(part.class).number(), class.number()));
                last_part = part.previous;
            }
        }
        let wholes = Adjacency::new(self.nodes.len(), inside.iter().copied());
        let mut is_mixed = vec![false; self.nodes.len()];
        while let Some(class) = queue.pop() {
            if !std::mem::replace(&mut is_mixed[class.index()], true) {
                queue.extend(wholes.of(class.number()).iter().map(|&it| Class::new(it as usize)));
            }
        }
        classes.iter().map(|&class| is_mixed[self.root(class).index()]).collect()
    }
}
