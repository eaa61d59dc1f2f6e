//! What can be told about an intersection at a glance. Nothing here assumes or searches, and all
//! of it holds whatever the unknowns are.

use smallvec::SmallVec;
use solver_core::util::{ShortMap, deep};

use crate::store::{Has, Kind, List, Shape, Sort, Store, Ty, WIDE};

/// A glance takes at most so many steps. This also bounds its depth.
const GLANCE: u32 = 128;
/// An operand is compared with at most so many atoms beside it.
const MOST_ATOMS: usize = 8;

/// What an intersection says about its values.
struct Context<'a> {
    /// Its sorted operands.
    operands: &'a [Ty],
    sort: Option<Sort>,
    /// Some of the classes, tuples and tags among them.
    atoms: SmallVec<[Ty; MOST_ATOMS]>,
    /// The unions and intersections that have been narrowed below the first level.
    memo: Option<Box<ShortMap<Ty, Ty>>>,
}

impl Store {
    /// Whether two sets plainly have no value in common.
    #[inline]
    pub(crate) fn are_apart(&self, a: Ty, b: Ty) -> bool {
        self.apart(a, b, &mut { GLANCE })
    }

    /// Whether one set plainly lies within another.
    #[inline]
    pub(crate) fn is_within(&self, sub: Ty, sup: Ty) -> bool {
        self.are_apart(sub, !sup)
    }

    fn apart(&self, a: Ty, b: Ty, steps: &mut u32) -> bool {
        if a == Ty::EMPTY || b == Ty::EMPTY || a == !b {
            return true;
        }
        if a == b || *steps == 0 {
            return false;
        }
        *steps -= 1;
        let is_narrow_union = |ty: Ty| ty.is_negated() && self.kind(ty) == Kind::And;
        match (self.shape(a), self.shape(b)) {
            (Shape::Atom, Shape::Atom) => self.atoms_apart(a, b, steps),
            (Shape::Atom, Shape::Exclusion) => self.atom_within(a, !b, steps),
            (Shape::Exclusion, Shape::Atom) => self.atom_within(b, !a, steps),
            _ if is_narrow_union(a) => self.items(a).iter().all(|&it| self.apart(!it, b, steps)),
            _ if is_narrow_union(b) => self.items(b).iter().all(|&it| self.apart(a, !it, steps)),
            (Shape::Intersection, _) => self.some_apart(a, b, steps),
            (_, Shape::Intersection) => self.some_apart(b, a, steps),
            _ => false,
        }
    }

    /// Two cycles would use up the glance, and seldom to any purpose.
    #[inline]
    fn items_apart(&self, a: Ty, b: Ty, steps: &mut u32) -> bool {
        a == !b || !(self.has(a, Has::CYCLE) && self.has(b, Has::CYCLE)) && self.apart(a, b, steps)
    }

    fn some_apart(&self, intersection: Ty, other: Ty, steps: &mut u32) -> bool {
        let operands = self.items(intersection);
        operands.binary_search(&!other).is_ok()
            || operands.iter().take(GLANCE as usize).any(|&it| self.apart(it, other, steps))
    }

    #[inline]
    fn atoms_apart(&self, a: Ty, b: Ty, steps: &mut u32) -> bool {
        if let (Some(a), Some(b)) = (self.class(a), self.class(b)) {
            return self.classes.are_disjoint(a, b);
        }
        match self.sort(a) {
            sort if sort != self.sort(b) => true,
            Sort::Object | Sort::Function => false,
            Sort::Tuple(_) | Sort::Tag(_) => {
                let mut pairs = self.items(a).iter().zip(self.items(b));
                pairs
                    .any(|(&x, &y)| x != Ty::FULL && y != Ty::FULL && self.items_apart(x, y, steps))
            }
        }
    }

    #[inline]
    fn atom_within(&self, sub: Ty, sup: Ty, steps: &mut u32) -> bool {
        match self.kind(sup) {
            Kind::Base => {
                let classes = self.class(sub).zip(self.class(sup));
                classes.is_some_and(|(sub, sup)| self.classes.is_below(sub, sup))
            }
            Kind::Tuple | Kind::Tag if self.sort(sub) == self.sort(sup) => {
                let mut pairs = self.items(sub).iter().zip(self.items(sup));
                pairs.all(|(&x, &y)| self.items_apart(x, !y, steps))
            }
            _ => false,
        }
    }

    /// An intersection, without the operands and alternatives that plainly make no difference.
    #[inline]
    pub(crate) fn meet(&mut self, a: Ty, b: Ty) -> Ty {
        if a == b || b == Ty::FULL || a == Ty::EMPTY {
            return a;
        }
        if a == Ty::FULL || b == Ty::EMPTY {
            return b;
        }
        self.meet_two(a, b)
    }

    fn meet_two(&mut self, a: Ty, b: Ty) -> Ty {
        match self.seen_from(a, b) {
            Ty::FULL => a,
            Ty::EMPTY => Ty::EMPTY,
            b => self.meet_all(List::from_slice(&[a, b])),
        }
    }

    /// A set that agrees with `other` within `set`. Most often `set` is one base type, of which
    /// `other` takes all or nothing.
    #[inline]
    pub(crate) fn seen_from(&mut self, set: Ty, other: Ty) -> Ty {
        if self.kind(set) != Kind::Base || set.is_negated() {
            return other;
        }
        let operands = &[set];
        let (sort, atoms) = (Some(Sort::Object), SmallVec::from_slice(operands));
        self.narrow(other, &mut Context { operands, sort, atoms, memo: None }, 1)
    }

    /// [`meet`](Self::meet), for any number of sets.
    pub(crate) fn meet_all(&mut self, mut operands: List) -> Ty {
        if let [only] = operands[..]
            && self.kind(only) != Kind::And
        {
            return only;
        }
        let mut may_change = true;
        loop {
            if !self.flatten(&mut operands) {
                return Ty::EMPTY;
            }
            if !may_change || operands.len() < 2 {
                break;
            }
            let Some(mut context) = self.context(&operands) else { return Ty::EMPTY };
            let mut narrowed = List::with_capacity(operands.len());
            may_change = false;
            for &operand in &operands {
                let new = match self.shape(operand) {
                    Shape::Atom if self.is_implied(operand, &context) => Ty::FULL,
                    Shape::Atom | Shape::Variable => operand,
                    _ => self.narrow(operand, &mut context, 0),
                };
                may_change |= new != operand && new != Ty::FULL;
                narrowed.push(new);
            }
            operands = narrowed;
        }
        let whole = self.conjunction(&operands);
        if operands.len() > 1 {
            self.mark_reduced(whole);
        }
        whole
    }

    /// `None` if two atoms plainly exclude each other.
    fn context<'a>(&self, operands: &'a [Ty]) -> Option<Context<'a>> {
        let mut context = Context { operands, sort: None, atoms: SmallVec::new(), memo: None };
        for &atom in operands.iter().filter(|&&operand| self.is_atom(operand)) {
            if *context.sort.get_or_insert(self.sort(atom)) != self.sort(atom) {
                return None;
            }
            if matches!(self.kind(atom), Kind::Base | Kind::App | Kind::Tuple | Kind::Tag) {
                if context.atoms.iter().any(|&other| self.are_apart(other, atom)) {
                    return None;
                }
                if context.atoms.len() < MOST_ATOMS {
                    context.atoms.push(atom);
                }
            }
        }
        Some(context)
    }

    /// Whether an operand is a base type that another operand lies below.
    fn is_implied(&self, atom: Ty, context: &Context<'_>) -> bool {
        self.kind(atom) == Kind::Base
            && context.atoms.iter().any(|&other| other != atom && self.is_within(other, atom))
    }

    /// A simpler set that agrees with `ty` within the context. At depth 0 it is an operand of that.
    fn narrow(&mut self, ty: Ty, context: &mut Context<'_>, depth: u32) -> Ty {
        let plain = ty.plain();
        if depth > 0 {
            let at = context.operands.partition_point(|&operand| operand < plain);
            if let Some(&operand) = context.operands.get(at).filter(|it| it.plain() == plain) {
                return if operand == ty { Ty::FULL } else { Ty::EMPTY };
            }
        }
        let narrowed = match self.kind(ty) {
            Kind::And => self.narrow_intersection(plain, context, depth),
            Kind::Wide => self.narrow_wide(plain, context, depth),
            _ if self.is_atom(plain) => self.narrow_atom(plain, context),
            _ => plain,
        };
        narrowed.negated_if(ty.is_negated())
    }

    #[inline]
    fn narrow_atom(&self, atom: Ty, context: &Context<'_>) -> Ty {
        if context.sort.is_some_and(|sort| sort != self.sort(atom)) {
            return Ty::EMPTY;
        }
        for &known in &context.atoms {
            if self.atom_within(known, atom, &mut { GLANCE }) {
                return Ty::FULL;
            }
            if self.atoms_apart(known, atom, &mut { GLANCE }) {
                return Ty::EMPTY;
            }
        }
        atom
    }

    fn narrow_intersection(&mut self, ty: Ty, context: &mut Context<'_>, depth: u32) -> Ty {
        /// Nearly all sets are shallower than this, and need neither a memo nor more stack.
        const SHALLOW: u32 = 4;
        if depth < SHALLOW {
            return self.narrow_operands(ty, context, depth);
        }
        if let Some(known) = context.memo.get_or_insert_default().get(ty) {
            return known;
        }
        let narrowed = deep(|| self.narrow_operands(ty, context, depth));
        context.memo.get_or_insert_default().insert(ty, narrowed);
        narrowed
    }

    fn narrow_operands(&mut self, ty: Ty, context: &mut Context<'_>, depth: u32) -> Ty {
        let (mut kept, mut changed) = (List::new(), false);
        for at in 0..self.items(ty).len() {
            let operand = self.items(ty)[at];
            let narrowed = self.narrow(operand, context, depth + 1);
            changed |= narrowed != operand;
            match narrowed {
                Ty::EMPTY => return Ty::EMPTY,
                Ty::FULL => {}
                _ => kept.push(narrowed),
            }
        }
        match kept.is_empty() {
            true => Ty::FULL,
            false if changed => self.and(kept),
            false => ty,
        }
    }

    fn narrow_wide(&mut self, union: Ty, context: &mut Context<'_>, depth: u32) -> Ty {
        let starts: SmallVec<[_; 2]> = context.atoms.iter().map(|&atom| (None, atom)).collect();
        let most = WIDE.max(self.alternatives(union).len() / 2);
        let Some(mut members) = self.look_up(union, &starts).filter(|it| it.len() <= most) else {
            return union;
        };
        for member in &mut members {
            *member = self.narrow(*member, context, depth + 1);
        }
        self.or(members)
    }
}
