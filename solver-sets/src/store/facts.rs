//! What is known of a set without looking inside it.

use super::{Kind, Store, Ty};

bitflags::bitflags! {
    /// *Outermost* means under no atom.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Has: u8 {
        /// An unknown stands outermost, and the set grows with it.
        const RISING = 1;
        /// An unknown stands outermost, and the set shrinks as it grows.
        const FALLING = 1 << 1;
        /// It has values, whatever the unknowns are.
        const VALUES = 1 << 2;
        /// It lacks some value, whatever the unknowns are.
        const GAPS = 1 << 3;
        /// An unknown, anywhere.
        const UNKNOWN = 1 << 4;
        /// A universal variable stands outermost.
        const RIGID = 1 << 5;
        /// A cycle, anywhere.
        const CYCLE = 1 << 6;

        const OUTER_UNKNOWN = Self::RISING.bits() | Self::FALLING.bits();
        const OUTER_VARIABLE = Self::OUTER_UNKNOWN.bits() | Self::RIGID.bits();
        /// What an atom inherits from its parts.
        const NESTED = Self::UNKNOWN.bits() | Self::CYCLE.bits();
    }
}

impl Has {
    /// The same for the complement: `RISING` and `FALLING` swap, as do `VALUES` and `GAPS`.
    #[inline]
    fn of_complement(self) -> Has {
        let bits = self.bits();
        Has::from_bits_retain(bits & 0xf0 | (bits & 0b0101) << 1 | (bits & 0b1010) >> 1)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) has: Has,
    /// How many members in a row were instantiated to make it.
    pub(crate) growth: u16,
    /// The greatest scope of a variable in it.
    pub(crate) scope: u32,
}

impl Facts {
    pub(crate) fn of(has: Has) -> Self {
        Facts { has, ..Facts::default() }
    }
}

impl Store {
    /// The facts of a set, without regard to its negation.
    #[inline]
    pub(crate) fn facts(&self, ty: Ty) -> Facts {
        self.node(ty).facts
    }

    #[inline]
    fn traits(&self, ty: Ty) -> Has {
        let has = self.node(ty).facts.has;
        if ty.is_negated() { has.of_complement() } else { has }
    }

    /// Whether a set has any of these.
    #[inline]
    pub(crate) fn has(&self, ty: Ty, any: Has) -> bool {
        self.traits(ty).intersects(any)
    }

    #[inline]
    pub(crate) fn scope(&self, ty: Ty) -> u32 {
        self.node(ty).facts.scope
    }

    pub(super) fn facts_of(&self, kind: Kind, items: &[Ty]) -> Facts {
        let mut facts = Facts { growth: self.growth, ..Facts::default() };
        let (mut some, mut every) = (Has::empty(), Has::all());
        for &item in items {
            let (inner, has) = (self.facts(item), self.traits(item));
            facts.scope = facts.scope.max(inner.scope);
            facts.growth = facts.growth.max(inner.growth);
            (some, every) = (some | has, every & has);
        }
        let own = match kind {
            Kind::And => {
                // There are always values of another kind than those of some atoms.
                let only_excludes = items.iter().all(|&it| it.is_negated() && self.is_atom(!it));
                let values = if only_excludes { Has::VALUES } else { Has::empty() };
                some & (Has::OUTER_VARIABLE | Has::GAPS) | values
            }
            Kind::Wide => some,
            Kind::Tuple | Kind::Tag => Has::GAPS | every & Has::VALUES,
            Kind::Record | Kind::Arrow | Kind::Overloads => Has::GAPS | Has::VALUES,
            Kind::Base | Kind::App => Has::GAPS,
            Kind::Rigid => Has::RIGID | Has::GAPS | every & Has::VALUES,
            Kind::Full | Kind::Unknown | Kind::Cover | Kind::Each | Kind::Either => Has::empty(),
        };
        facts.has = own | some & Has::NESTED;
        facts
    }
}
