//! Taking compound types apart and putting them together, by the table of [`Head`]s.

use smallvec::SmallVec;

use super::Kind;
use crate::language::{Constructor, Direction, Head, Key, Label, Step, Term, Terms, Variance};

/// The parts at one key of a subtype and its supertype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartPair {
    /// Which part.
    pub key: Key,
    /// The subtype's.
    pub lower: Term,
    /// The supertype's.
    pub upper: Term,
    /// How they must be related.
    pub variance: Variance,
}

impl PartPair {
    /// The one or two (subtype, supertype) pairs that relate the parts by their variance.
    #[inline]
    pub fn inequalities(self) -> impl Iterator<Item = (Term, Term)> {
        self.variance.relate(self.lower, self.upper)
    }
}

/// Why two types cannot be related part by part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misfit {
    /// They do not have one head.
    Heads,
    /// The subtype lacks this field, or the supertype this tag.
    Label(Label),
}

impl Terms {
    /// The head of a compound type. A recursive type has none until it is [unfolded](Self::unfold).
    #[inline]
    pub fn head(&self, term: Term) -> Option<Head> {
        let node = self.node(term)?;
        let parts = node.end - node.start;
        match node.kind {
            Kind::Function => {
                Some(Head::Function { binders: node.detail, parameters: parts - node.detail - 1 })
            }
            Kind::Tuple => Some(Head::Tuple(parts)),
            Kind::Record => Some(Head::Record),
            Kind::Variant => Some(Head::Variant),
            Kind::App => Some(Head::App(Constructor(node.detail))),
            Kind::Meet | Kind::Join | Kind::Knot => None,
            Kind::Goal | Kind::Alias | Kind::Not | Kind::Optional | Kind::Range => None,
        }
    }

    /// The key of one of a term's [`parts`](Self::parts).
    #[inline]
    pub fn key(&self, term: Term, part: usize) -> Key {
        let label = self.node(term).and_then(|node| self.labels_of(node).get(part));
        label.map_or(Key::at(part), |&label| label.into())
    }

    /// A term's [`parts`](Self::parts) with their keys, which ascend.
    #[inline]
    pub fn keyed_parts(&self, term: Term) -> impl ExactSizeIterator<Item = (Key, Term)> + Clone {
        let labels = self.node(term).map_or(&[][..], |node| self.labels_of(node));
        let key = move |at: usize| labels.get(at).map_or(Key::at(at), |&label| label.into());
        self.parts(term).iter().enumerate().map(move |(at, &part)| (key(at), part))
    }

    /// The part of a term at a key, if it has one.
    #[inline]
    pub fn part_at(&self, term: Term, key: Key) -> Option<Term> {
        let node = self.node(term)?;
        let at = match node.kind.has_labels() {
            true => self.labels_of(node).binary_search(&key.label()).ok()?,
            false => key.position(),
        };
        self.parts_of(node).get(at).copied()
    }

    /// What `sub <: sup` comes down to, for two compound types. The parts of polymorphic functions
    /// are not [opened](Self::open).
    ///
    /// # Errors
    /// If it fails whatever the parts are.
    pub fn decompose(&self, sub: Term, sup: Term) -> Result<SmallVec<[PartPair; 4]>, Misfit> {
        let head = self.head(sup).filter(|&head| self.head(sub) == Some(head));
        let head = head.ok_or(Misfit::Heads)?;
        let spread = head.labels_spread().unwrap_or(Direction::Down);
        let (source, target) = spread.orient(sub, sup);
        let mut pairs = SmallVec::new();
        for (key, part) in self.keyed_parts(source) {
            let other = self.part_at(target, key).ok_or(Misfit::Label(key.label()))?;
            let (lower, upper) = spread.orient(part, other);
            pairs.push(PartPair { key, lower, upper, variance: head.variance(&self.theory, key) });
        }
        Ok(pairs)
    }

    /// The type with this head and these parts, which may come in any order. If they do not suit
    /// the head, the handle is one that solving reports as an error.
    pub fn compose(&mut self, head: Head, parts: &[(Key, Term)]) -> Term {
        let (kind, detail) = match head {
            Head::Function { binders, .. } => (Kind::Function, binders),
            Head::Tuple(0 | 1) => return Term::INVALID,
            Head::Tuple(_) => (Kind::Tuple, 0),
            Head::Record => (Kind::Record, 0),
            Head::Variant => (Kind::Variant, 0),
            Head::App(constructor) => (Kind::App, constructor.0),
        };
        if !kind.has_labels() && parts.len() != head.arity(&self.theory) {
            return Term::INVALID;
        }
        self.intern_keyed(kind, detail, parts, Key::label).unwrap_or(Term::INVALID)
    }

    /// The type at a record's field or a variant's tag; `None` if `term` lacks the label.
    #[inline]
    pub fn field(&self, term: Term, label: Label) -> Option<Term> {
        self.node(term).filter(|node| node.kind.has_labels())?;
        self.part_at(term, label.into())
    }

    /// A copy of a record's fields or a variant's tags; none for any other term.
    pub fn fields(&self, term: Term) -> Vec<(Label, Term)> {
        let labels = self.node(term).map_or(&[][..], |node| self.labels_of(node));
        labels.iter().copied().zip(self.parts(term).iter().copied()).collect()
    }

    /// The variance of one of a term's [`parts`](Self::parts).
    #[inline]
    pub fn variance(&self, term: Term, part: usize) -> Variance {
        if let Some(head) = self.head(term) {
            return head.variance(&self.theory, self.key(term, part));
        }
        match (self.node(term).map(|node| node.kind), part) {
            (Some(Kind::Not), _) | (Some(Kind::Range), 0) => Variance::Contravariant,
            (Some(Kind::Goal | Kind::Alias), _) => Variance::Invariant,
            _ => Variance::Covariant,
        }
    }

    /// The step from a term to one of its [`parts`](Self::parts).
    pub fn step(&self, term: Term, part: usize) -> Step {
        self.head(term).map_or(Step::Item(part), |head| head.step(self.key(term, part)))
    }

    /// Whether both terms have one [`Head`], or are one operator or predicate on as many operands.
    #[inline]
    pub fn same_head(&self, a: Term, b: Term) -> bool {
        let (Some(a), Some(b)) = (self.node(a), self.node(b)) else { return false };
        a.kind == b.kind
            && a.kind != Kind::Knot
            && (a.kind.has_labels() || a.detail == b.detail && a.end - a.start == b.end - b.start)
    }

    /// For terms with the [same head](Self::same_head), the part of `term` that corresponds to
    /// this part of `other`. Only a record or a variant can lack it.
    #[inline]
    pub fn counterpart(&self, term: Term, other: Term, part: usize) -> Option<Term> {
        self.parts(other).get(part)?;
        self.part_at(term, self.key(other, part))
    }

    /// The corresponding parts of two terms, if they have the same head and the same labels.
    pub fn paired_parts(&self, a: Term, b: Term) -> Option<impl Iterator<Item = (Term, Term)>> {
        let alike =
            self.same_head(a, b) && self.labels_of(self.node(a)?) == self.labels_of(self.node(b)?);
        alike.then(|| self.parts(a).iter().copied().zip(self.parts(b).iter().copied()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Theory;

    #[test]
    fn fields_come_from_the_supertype_and_tags_from_the_subtype() {
        let mut terms = Terms::new(Theory::default());
        let (x, y, a, b) = (terms.label("x"), terms.label("y"), terms.var(), terms.var());
        let (narrow, wide) = ([(x.into(), a)], [(x.into(), b), (y.into(), b)]);
        let records = [terms.compose(Head::Record, &wide), terms.compose(Head::Record, &narrow)];
        let variants = [terms.compose(Head::Variant, &narrow), terms.compose(Head::Variant, &wide)];
        for ([sub, sup], parts) in [(records, (b, a)), (variants, (a, b))] {
            let pairs = terms.decompose(sub, sup).unwrap();
            assert_eq!(Vec::from_iter(pairs.iter().flat_map(|pair| pair.inequalities())), [parts]);
            assert_eq!(terms.decompose(sup, sub), Err(Misfit::Label(y)));
        }
        assert_eq!(terms.decompose(records[0], variants[1]), Err(Misfit::Heads));
    }
}
