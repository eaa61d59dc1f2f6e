//! Unions and intersections, simplified by the laws that need no look at an atom.

use solver_core::util::{ShortMap, deep};

use super::{Has, Kind, List, Shape, Store, Ty};

/// With more members than this, a union or an overloaded function gets an index.
pub(crate) const WIDE: usize = 16;

impl Store {
    /// Flattens and sorts the operands of an intersection. False if it is empty by its form.
    pub(crate) fn flatten(&self, operands: &mut List) -> bool {
        for at in (0..operands.len()).rev() {
            let operand = operands[at];
            if operand == Ty::FULL {
                operands.swap_remove(at);
            } else if !operand.is_negated() && self.kind(operand) == Kind::And {
                operands.swap_remove(at);
                operands.extend_from_slice(self.items(operand));
            }
        }
        match &mut operands[..] {
            [] | [_] => {}
            [a, b] => (*a, *b) = (Ty::min(*a, *b), Ty::max(*a, *b)),
            // Long lists are mostly made of sorted runs, which the stable sort merges.
            all => all.sort(),
        }
        if operands.windows(2).any(|two| two[0].plain() == two[1].plain()) {
            operands.dedup();
            if operands.windows(2).any(|two| two[0] == !two[1]) {
                return false;
            }
        }
        operands.first() != Some(&Ty::EMPTY)
    }

    /// The intersection of operands that have been [flattened](Self::flatten).
    pub(crate) fn conjunction(&mut self, operands: &[Ty]) -> Ty {
        match operands {
            [] => Ty::FULL,
            [operand] => *operand,
            _ => self.intern(Kind::And, 0, operands),
        }
    }

    pub(crate) fn and(&mut self, mut operands: List) -> Ty {
        if let [operand] = operands[..] {
            return operand;
        }
        if self.flatten(&mut operands) { self.conjunction(&operands) } else { Ty::EMPTY }
    }

    pub(crate) fn or(&mut self, mut operands: List) -> Ty {
        operands.iter_mut().for_each(|operand| *operand = !*operand);
        !self.and(operands)
    }

    /// [`and`](Self::and), with many arrows or many exclusions kept as one operand. Goals must be
    /// finitely many, so the operands must not be made by taking goals apart.
    pub(crate) fn indexed_and(&mut self, mut operands: List) -> Ty {
        if let [only] = operands[..]
            && self.items(only).len() <= WIDE
        {
            return only;
        }
        if !self.flatten(&mut operands) {
            return Ty::EMPTY;
        }
        if operands.len() <= WIDE {
            return self.conjunction(&operands);
        }
        let (mut arrows, mut exclusions, mut rest) = (List::new(), List::new(), List::new());
        for operand in operands {
            match (self.kind(operand), operand.is_negated()) {
                (Kind::Arrow, false) => arrows.push(operand),
                (Kind::Wide | Kind::Overloads, _) => rest.push(operand),
                (Kind::And, true) if !self.has_atom(!operand) => rest.push(operand),
                (_, true) if !self.has(operand, Has::OUTER_VARIABLE) => exclusions.push(operand),
                _ => rest.push(operand),
            }
        }
        let (all_arrows, none_of) = (self.conjunction(&arrows), self.conjunction(&exclusions));
        rest.push(match arrows.len() > WIDE {
            true => self.intern(Kind::Overloads, 0, &[all_arrows]),
            false => all_arrows,
        });
        rest.push(match exclusions.len() > WIDE {
            true => {
                let are_atoms = exclusions.iter().all(|&exclusion| self.is_atom(!exclusion));
                !self.intern(Kind::Wide, are_atoms.into(), &[!none_of])
            }
            false => none_of,
        });
        self.and(rest)
    }

    /// The mirror image of [`indexed_and`](Self::indexed_and).
    pub(crate) fn indexed_or(&mut self, mut operands: List) -> Ty {
        operands.iter_mut().for_each(|operand| *operand = !*operand);
        !self.indexed_and(operands)
    }

    /// Whether each member of a [`Kind::Wide`] is an atom.
    pub(crate) fn has_only_atoms(&self, wide: Ty) -> bool {
        self.detail(wide) != 0
    }

    /// Whether an atom is among the operands of an intersection.
    pub(crate) fn has_atom(&self, ty: Ty) -> bool {
        self.operands(&ty).iter().any(|&operand| self.is_atom(operand))
    }

    /// The operands of an intersection. Anything else is its own operand.
    #[inline]
    pub(crate) fn operands<'a>(&'a self, ty: &'a Ty) -> &'a [Ty] {
        match self.shape(*ty) {
            Shape::Intersection => self.items(*ty),
            _ => std::slice::from_ref(ty),
        }
    }

    /// A set without the wrapping of [`Kind::Wide`] or [`Kind::Overloads`].
    #[inline]
    pub(crate) fn unwrapped(&self, ty: Ty) -> Ty {
        match self.kind(ty) {
            Kind::Wide | Kind::Overloads => self.items(ty)[0].negated_if(ty.is_negated()),
            _ => ty,
        }
    }

    /// The members of a [`Shape::Union`].
    #[inline]
    pub(crate) fn alternatives(&self, union: Ty) -> impl ExactSizeIterator<Item = Ty> + Clone {
        self.items(self.unwrapped(union)).iter().map(|&item| !item)
    }

    /// Calls `visit` on each outermost atom or variable that has one of `wanted`, or on all if that
    /// is empty. It comes with its negations.
    pub(crate) fn for_each_literal(&self, ty: Ty, wanted: Has, mut visit: impl FnMut(Ty)) {
        let (mut pending, mut seen) = (List::from_slice(&[ty]), ShortMap::default());
        while let Some(ty) = pending.pop() {
            let ty = self.unwrapped(ty);
            if !wanted.is_empty() && !self.has(ty, wanted) {
                continue;
            }
            if self.kind(ty) != Kind::And {
                visit(ty);
            } else if seen.insert(ty, ()) {
                pending.extend(self.items(ty).iter().map(|it| it.negated_if(ty.is_negated())));
            }
        }
    }

    /// A set with `value` in the place of a variable, where that stands outermost.
    pub(crate) fn cofactor(&mut self, ty: Ty, variable: Ty, value: Ty) -> Ty {
        self.replace(ty, variable, value, &mut ShortMap::default())
    }

    fn replace(&mut self, ty: Ty, variable: Ty, value: Ty, memo: &mut ShortMap<Ty, Ty>) -> Ty {
        let plain = ty.plain();
        if plain == variable {
            return value.negated_if(ty.is_negated());
        }
        if self.kind(ty) != Kind::And || !self.has(ty, Has::OUTER_VARIABLE) {
            return ty;
        }
        let replaced = memo.get(plain).unwrap_or_else(|| {
            let mut operands = self.list(plain);
            for operand in &mut operands {
                *operand = deep(|| self.replace(*operand, variable, value, memo));
            }
            let replaced = self.and(operands);
            memo.insert(plain, replaced);
            replaced
        });
        replaced.negated_if(ty.is_negated())
    }
}
