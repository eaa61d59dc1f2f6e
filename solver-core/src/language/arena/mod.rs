//! The hash-consed arena in which terms live.

mod binders;
mod build;
mod copy;
mod decompose;
mod forget;
mod givens;
mod index;
mod intern;
mod knots;
mod lending;
mod prefetch;
mod variables;
mod walk;

use std::sync::Arc;

use crate::language::{
    Base, Constructor, Features, Function, Instances, Label, Names, Predicate, Tag, Term, Theory,
    Var, View,
};
pub use decompose::{Misfit, PartPair};
pub use forget::Era;
use forget::Eras;
pub(crate) use forget::Extent;
use index::Index;
pub use knots::{Knots, Progress};
pub(crate) use variables::Role;
use variables::Variable;
pub(crate) use walk::Parts;

/// The terms and variables of one problem, over one [`Theory`].
///
/// [`Problem`](crate::Problem) and [`Session`](crate::Session) dereference to this, so its
/// methods are called on them. The order in which variables are created is the quantifier
/// prefix. A handle means nothing to other `Terms`: using it there gives an error or some other
/// term, but never a panic.
#[derive(Clone, Debug)]
pub struct Terms {
    theory: Theory,
    nodes: Vec<Node>,
    parts: Vec<Term>,
    /// The labels of each record and variant, one run after another.
    label_runs: Vec<Label>,
    /// Has each node that is not the `first_parent` of a part.
    index: Index,
    variables: Vec<Variable>,
    variable_names: Names,
    /// Whether every variable is an unknown with no universal in scope. Then none need be read.
    all_plain: bool,
    /// The universal variables of the prefix, outermost first.
    universals: Vec<Var>,
    /// Those of them whose bounds may mention themselves.
    self_bounded: Vec<Var>,
    /// Shared with excerpts, whose labels therefore need no translation.
    labels: Option<Arc<Names>>,
    eras: Eras,
    givens: Option<Box<givens::Givens>>,
    /// The aliases that have been expanded here.
    pub(super) instances: Option<Box<Instances>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Function,
    Tuple,
    Record,
    App,
    Meet,
    Join,
    Variant,
    Knot,
    Goal,
    Not,
    Optional,
    Range,
    Alias,
}

impl Kind {
    #[inline]
    fn has_labels(self) -> bool {
        matches!(self, Kind::Record | Kind::Variant)
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    kind: Kind,
    /// A function's number of binders, the place of the labels in `label_runs`, a constructor, a
    /// predicate, or an alias's name.
    detail: u32,
    /// Where its parts lie in `parts`.
    start: u32,
    end: u32,
    facts: Facts,
    /// The first node whose newest part is this one. Most terms are built once, right after
    /// their parts, so this finds them without a cache miss in the table.
    first_parent: u32,
}

const _: () = assert!(size_of::<Node>() == 28, "a larger node slows the reading of large files");

/// What is known about a term without looking inside it. It is packed to leave room for a node's kind.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(2))]
pub(crate) struct Facts {
    /// The greatest scope of any variable in it.
    pub(crate) scope: u32,
    features: u32,
    /// How many binders it needs around it.
    pub(crate) loose: u16,
}

impl Facts {
    #[inline]
    fn of(features: Features) -> Facts {
        Facts { features: features.bits(), ..Facts::default() }
    }

    /// Adds the features and the scope of a part.
    #[inline]
    fn include(&mut self, part: Facts) {
        self.features |= part.features;
        self.scope = self.scope.max(part.scope);
    }

    #[inline]
    pub(crate) fn features(self) -> Features {
        Features::from_bits_retain(self.features)
    }
}

impl Terms {
    /// An arena with no variables.
    pub fn new(theory: Theory) -> Self {
        let labels = theory.labels();
        Terms {
            theory,
            nodes: Vec::new(),
            parts: Vec::new(),
            label_runs: Vec::new(),
            index: Index::default(),
            variables: Vec::new(),
            variable_names: Names::default(),
            all_plain: true,
            universals: Vec::new(),
            self_bounded: Vec::new(),
            labels,
            eras: Eras::default(),
            givens: None,
            instances: None,
        }
    }

    /// An empty arena in which this one's bases, constructors and labels keep their handles.
    /// It has `room` for so many variables and compound terms.
    pub(crate) fn sibling(&self, room: usize) -> Self {
        let mut sibling = Terms::new(self.theory.clone());
        sibling.labels.clone_from(&self.labels);
        sibling.variables.reserve_exact(room);
        sibling.variable_names.reserve(room);
        sibling.nodes.reserve_exact(room);
        sibling.parts.reserve_exact(2 * room);
        sibling
    }

    /// The same terms over a theory that has all of this one's bases and constructors.
    pub(crate) fn over(&self, theory: Theory) -> Self {
        let tables = [self.labels.clone(), theory.labels()].into_iter().flatten();
        Terms { labels: tables.max_by_key(|labels| labels.len()), theory, ..self.clone() }
    }

    /// [`over`](Self::over), for an arena whose labels are its own affair.
    pub(super) fn set_theory(&mut self, theory: Theory) {
        self.theory = theory;
    }

    /// The names of the labels and predicates so far.
    pub(crate) fn labels(&self) -> Option<Arc<Names>> {
        self.labels.clone()
    }

    /// The theory.
    #[inline]
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// Every compound term made so far, each after its parts, but a recursive type before its body.
    pub fn compounds(
        &self,
    ) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator + Clone + use<> {
        (0..self.nodes.len() as u32).map(|index| Term::new(Tag::Compound, index))
    }

    /// Roughly how many bytes the compound terms and variables take.
    pub fn memory(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 8)
            + self.parts.len() * 4
            + self.variables.len() * 16
    }

    /// How many compound terms there are, and parts of them.
    pub(super) fn size(&self) -> usize {
        self.nodes.len() + self.parts.len()
    }

    /// The name of a label.
    #[inline]
    pub fn label_name(&self, label: Label) -> &str {
        self.labels.as_ref().map_or("", |labels| labels.get(label.0))
    }

    /// The name of a predicate.
    #[inline]
    pub fn predicate_name(&self, predicate: Predicate) -> &str {
        self.label_name(Label(predicate.0))
    }

    /// Whether a term can be a side of a constraint or the value of an unknown, as a goal, an
    /// optional field and a range cannot.
    #[inline]
    pub fn is_type(&self, term: Term) -> bool {
        !self
            .node(term)
            .is_some_and(|it| matches!(it.kind, Kind::Goal | Kind::Optional | Kind::Range))
    }

    #[inline]
    fn node(&self, term: Term) -> Option<&Node> {
        // Any other tag makes the handle larger than the arena can be.
        self.nodes.get(term.bits() as usize)
    }

    #[inline]
    fn parts_of(&self, node: &Node) -> &[Term] {
        &self.parts[node.start as usize..node.end as usize]
    }

    #[inline]
    fn labels_of(&self, node: &Node) -> &[Label] {
        match node.kind {
            Kind::Record | Kind::Variant => {
                &self.label_runs[node.detail as usize..][..(node.end - node.start) as usize]
            }
            _ => &[],
        }
    }

    /// The outermost layer of a term.
    #[inline(always)]
    pub fn view(&self, term: Term) -> View<'_> {
        let index = term.index();
        match term.tag() {
            Tag::Var if (index as usize) < self.variables.len() => View::Var(Var(index)),
            Tag::Base if (index as usize) < self.theory.order().names.len() => {
                View::Base(Base(index))
            }
            Tag::Compound => match self.node(term) {
                Some(node) => self.view_node(node),
                None => View::Invalid,
            },
            Tag::Constant if index >= Term::FIRST_BOUND => View::Bound(index - Term::FIRST_BOUND),
            _ => match term {
                Term::TOP => View::Top,
                Term::BOT => View::Bot,
                Term::ZERO => View::Bit(false),
                Term::ONE => View::Bit(true),
                Term::DYNAMIC => View::Dynamic,
                _ => View::Invalid,
            },
        }
    }

    #[inline(always)]
    fn view_node(&self, node: &Node) -> View<'_> {
        let parts = self.parts_of(node);
        match node.kind {
            Kind::Function => {
                let (bounds, parameters) = parts[..parts.len() - 1].split_at(node.detail as usize);
                View::Function(Function { bounds, parameters, result: parts[parts.len() - 1] })
            }
            Kind::Tuple => View::Tuple(parts),
            Kind::Record => View::Record(self.labels_of(node), parts),
            Kind::App => View::App(Constructor(node.detail), parts),
            Kind::Meet => View::Meet(parts),
            Kind::Join => View::Join(parts),
            Kind::Variant => View::Variant(self.labels_of(node), parts),
            Kind::Knot => View::Rec(parts[0]),
            Kind::Goal => View::Goal(Predicate(node.detail), parts),
            Kind::Alias => View::Alias(Label(node.detail), parts),
            Kind::Not => View::Not(parts[0]),
            Kind::Optional => View::Optional(parts[0]),
            Kind::Range => View::Range(parts[0], parts[1]),
        }
    }

    /// The immediate parts of a term. A function's are its bounds, parameters and result, and
    /// a recursive type's only part is its [body](View::Rec).
    #[inline]
    pub fn parts(&self, term: Term) -> &[Term] {
        self.node(term).map_or(&[], |node| self.parts_of(node))
    }

    /// Whether a term is a meet.
    #[doc(hidden)]
    #[inline]
    pub fn is_meet(&self, term: Term) -> bool {
        self.node(term).is_some_and(|node| node.kind == Kind::Meet)
    }

    /// Whether a term is a join.
    #[doc(hidden)]
    #[inline]
    pub fn is_join(&self, term: Term) -> bool {
        self.node(term).is_some_and(|node| node.kind == Kind::Join)
    }

    /// The features that a term uses. [`Features::EXISTS`] says whether it has unknowns.
    #[inline]
    pub fn features(&self, term: Term) -> Features {
        self.facts(term).features()
    }

    /// Whether a term stands on its own, with no type parameter of an enclosing function.
    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.facts(term).loose == 0
    }

    #[inline(always)]
    pub(crate) fn facts(&self, term: Term) -> Facts {
        let invalid = Facts::of(Features::INVALID);
        match term.tag() {
            Tag::Compound => self.node(term).map_or(invalid, |node| node.facts),
            Tag::Var if self.all_plain && (term.index() as usize) < self.variables.len() => {
                Facts::of(Features::EXISTS)
            }
            Tag::Var => self.variables.get(term.index() as usize).map_or(invalid, Variable::facts),
            Tag::Base if (term.index() as usize) < self.theory.order().names.len() => {
                Facts::of(Features::BASES)
            }
            _ => self.facts_of_constant(term),
        }
    }

    fn facts_of_constant(&self, term: Term) -> Facts {
        match self.view(term) {
            View::Top => Facts::of(Features::TOP),
            View::Bot => Facts::of(Features::BOT),
            View::Bit(_) => Facts::of(Features::BITS),
            View::Dynamic => Facts::of(Features::SET_TERMS | Features::DYNAMIC),
            View::Bound(index) if index < u16::MAX.into() => {
                Facts { loose: index as u16 + 1, ..Facts::default() }
            }
            _ => Facts::of(Features::INVALID),
        }
    }
}
