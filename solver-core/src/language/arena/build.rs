//! Making terms.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Kind, Terms};
use crate::language::{Constructor, Error, Label, Predicate, Term, Variance, View};

impl Terms {
    /// The base type with this name.
    ///
    /// # Errors
    /// If the theory is closed and does not declare it.
    #[inline]
    pub fn base(&mut self, name: &str) -> Result<Term, Error> {
        self.theory.base(name).map(Term::from)
    }

    /// The label with this name.
    pub fn label(&mut self, name: &str) -> Label {
        let labels = self.labels.get_or_insert_default();
        Label(labels.find(name).unwrap_or_else(|| Arc::make_mut(labels).push(name)))
    }

    /// The predicate with this name.
    pub fn predicate(&mut self, name: &str) -> Predicate {
        Predicate(self.label(name).0)
    }

    /// `Name(A, B, ...)`, for [`Constraint::holds`](crate::Constraint::holds). It is no type:
    /// solving reports any other use of it as an error.
    pub fn goal(&mut self, predicate: Predicate, arguments: &[Term]) -> Term {
        self.intern(Kind::Goal, predicate.0, &[], arguments)
    }

    /// A use of an alias that is not expanded.
    pub(in crate::language) fn unexpanded(&mut self, name: &str, arguments: &[Term]) -> Term {
        let name = self.label(name);
        self.intern(Kind::Alias, name.0, &[], arguments)
    }

    /// `~A`: every value that is not in `A`. It needs a theory with sets.
    pub fn not(&mut self, operand: Term) -> Term {
        self.intern(Kind::Not, 0, &[], &[operand])
    }

    /// The field `x?: A` of a [`record`](Self::record), which is absent or in `A`. It needs a theory
    /// with sets, and solving reports any other use of it as an error.
    pub fn optional(&mut self, field: Term) -> Term {
        self.intern(Kind::Optional, 0, &[], &[field])
    }

    /// `L..U`, as an invariant argument of [`app`](Self::app). It needs a theory with sets, and
    /// solving reports any other use of it as an error.
    pub fn range(&mut self, lower: Term, upper: Term) -> Term {
        self.intern(Kind::Range, 0, &[], &[lower, upper])
    }

    /// `parameter -> result`.
    pub fn function(&mut self, parameter: Term, result: Term) -> Term {
        self.intern(Kind::Function, 0, &[], &[parameter, result])
    }

    /// `forall binders. (parameters) -> result`, where either list may be empty. Each binder is
    /// a variable from [`binder`](Self::binder) or [`forall`](Self::forall), and keeps its bound.
    pub fn polymorphic(&mut self, binders: &[Term], parameters: &[Term], result: Term) -> Term {
        let mut parts: SmallVec<[Term; 8]> = SmallVec::new();
        for &binder in binders {
            match binder.as_var() {
                Some(var) if self.is_universal(binder) => {
                    parts.push(self.bound(var).unwrap_or(Term::TOP))
                }
                _ => return Term::INVALID,
            }
        }
        parts.extend(parameters.iter().copied().chain([result]));
        self.close(binders, &mut parts);
        self.intern(Kind::Function, binders.len() as u32, &[], &parts)
    }

    /// `A * B * ...`. A tuple of one item is that item, and a tuple of none is `{}`.
    pub fn tuple(&mut self, items: &[Term]) -> Term {
        match items {
            [] => self.intern(Kind::Record, 0, &[], &[]),
            [item] => *item,
            _ => self.intern(Kind::Tuple, 0, &[], items),
        }
    }

    /// A record with these fields, in any order.
    ///
    /// # Errors
    /// If a label is repeated.
    pub fn record(&mut self, fields: &[(Label, Term)]) -> Result<Term, Error> {
        self.labelled(Kind::Record, fields)
    }

    /// A variant with these tags, in any order.
    ///
    /// # Errors
    /// If a tag is repeated.
    pub fn variant(&mut self, tags: &[(Label, Term)]) -> Result<Term, Error> {
        self.labelled(Kind::Variant, tags)
    }

    fn labelled(&mut self, kind: Kind, fields: &[(Label, Term)]) -> Result<Term, Error> {
        self.intern_keyed(kind, 0, fields, |label| label).map_err(|label| {
            let name = self.label_name(label);
            Error::invalid(match kind {
                Kind::Variant => format!("the tag {name} appears twice in one variant"),
                _ => format!("the label {name} appears twice in one record"),
            })
        })
    }

    /// The node with these parts in the order of their keys, or else a key that is repeated.
    #[inline]
    pub(super) fn intern_keyed<K: Copy + Ord>(
        &mut self,
        kind: Kind,
        detail: u32,
        parts: &[(K, Term)],
        label: impl Fn(K) -> Label,
    ) -> Result<Term, K> {
        let mut copy: SmallVec<[(K, Term); 8]>;
        let sorted = if parts.is_sorted_by(|a, b| a.0 < b.0) {
            parts
        } else {
            copy = SmallVec::from_slice(parts);
            copy.sort_unstable_by_key(|part| part.0);
            if let Some(pair) = copy.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                return Err(pair[0].0);
            }
            &copy
        };
        let labels = sorted.iter().map(|part| label(part.0));
        Ok(self.intern_from(kind, detail, labels, sorted.iter().map(|part| part.1)))
    }

    /// A declared constructor applied to arguments.
    ///
    /// # Errors
    /// If the number of arguments is not the declared one, or one that is not invariant is a range.
    pub fn app(&mut self, constructor: Constructor, arguments: &[Term]) -> Result<Term, Error> {
        let (wanted, given) = (self.theory.variances(constructor).len(), arguments.len());
        if wanted != given {
            return Err(Error::arity(self.theory.constructor_name(constructor), wanted, given));
        }
        match self.intern(Kind::App, constructor.0, &[], arguments) {
            Term::INVALID => self.refuse_ranges(constructor, arguments).map(|()| Term::INVALID),
            term => Ok(term),
        }
    }

    fn refuse_ranges(&self, constructor: Constructor, arguments: &[Term]) -> Result<(), Error> {
        for (at, variance) in self.theory.variances(constructor).iter().enumerate() {
            if *variance != Variance::Invariant
                && matches!(self.view(arguments[at]), View::Range(..))
            {
                let name = self.theory.constructor_name(constructor);
                return Err(Error::invalid(format!(
                    "a range stands only as an invariant argument, and argument {} of {name} is {}",
                    at + 1,
                    variance.word()
                )));
            }
        }
        Ok(())
    }

    /// `A & B & ...`. The meet of one term is that term, and the meet of none is the bit 1.
    pub fn meet(&mut self, operands: &[Term]) -> Term {
        self.operation(Kind::Meet, Term::ONE, operands)
    }

    /// `A | B | ...`. The join of one term is that term, and the join of none is the bit 0.
    pub fn join(&mut self, operands: &[Term]) -> Term {
        self.operation(Kind::Join, Term::ZERO, operands)
    }

    /// For hmx's reader: a meet or join of several operands, with no search for an equal term.
    /// Operands come in no order, so that search would be half the cost of reading a large file.
    #[doc(hidden)]
    #[inline]
    pub fn unshared(&mut self, meet: bool, operands: &[Term]) -> Term {
        self.add(if meet { Kind::Meet } else { Kind::Join }, operands)
    }

    fn operation(&mut self, kind: Kind, unit: Term, operands: &[Term]) -> Term {
        match operands {
            [] => unit,
            [operand] => *operand,
            _ => self.intern(kind, 0, &[], operands),
        }
    }

    /// The term with the head of `like` and these [`parts`](Self::parts), of which there must
    /// be as many as `like` has.
    pub fn with_parts(&mut self, like: Term, parts: &[Term]) -> Term {
        if self.parts(like).iter().eq(parts) {
            return like;
        }
        match self.node(like) {
            Some(node) if node.kind == Kind::Knot && parts.len() == 1 => parts[0],
            Some(&node) if self.parts(like).len() == parts.len() => {
                let labels = SmallVec::<[Label; 8]>::from_slice(self.labels_of(&node));
                self.intern(node.kind, node.detail, &labels, parts)
            }
            _ => Term::INVALID,
        }
    }

    /// [`with_parts`](Self::with_parts), for a term `like` of a sibling arena.
    pub(crate) fn with_head_from(&mut self, source: &Terms, like: Term, parts: &[Term]) -> Term {
        let Some(node) = source.node(like) else { return like };
        self.intern(node.kind, node.detail, source.labels_of(node), parts)
    }
}
