//! The features that a problem uses and a back end offers.

use crate::util::{Unknown, UnknownReason};

bitflags::bitflags! {
    /// A set of features of the constraint language. A back end takes a problem when its
    /// capabilities contain the problem's features.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u32 {
        /// Existential variables.
        const EXISTS = 1;
        /// Universal variables.
        const FORALL = 1 << 1;
        /// Base types.
        const BASES = 1 << 2;
        /// `Top`.
        const TOP = 1 << 3;
        /// `Bot`. A back end that has it also has `Top`, whatever the theory says.
        const BOT = 1 << 4;
        /// The bits `0` and `1`.
        const BITS = 1 << 5;
        /// Functions of one parameter, tuples, records and declared constructors.
        const STRUCTURE = 1 << 6;
        /// Functions that are polymorphic, or have several or no parameters.
        const POLYMORPHISM = 1 << 7;
        /// Meets and joins. A problem has this feature only for those that cannot be split
        /// into several constraints, as those of `A | B <: C & D` can.
        const MEETS_AND_JOINS = 1 << 8;
        /// Upper bounds on universal variables.
        const BOUNDS = 1 << 9;
        /// A result type to make smallest.
        const RESULT = 1 << 10;
        /// A preference for the greatest solution.
        const GREATEST = 1 << 11;
        /// Variants.
        const VARIANTS = 1 << 12;
        /// Recursive types. Every problem whose theory has them has this feature.
        const RECURSION = 1 << 13;
        /// The functions among [`POLYMORPHISM`](Self::POLYMORPHISM) that have type parameters.
        const TYPE_PARAMETERS = 1 << 14;
        /// A theory with `Bot`. A back end that has this takes [`BOT`](Self::BOT) in such a theory.
        const OPTIONAL_BOT = 1 << 16;
        /// A theory with generic supertypes.
        const INHERITANCE = 1 << 17;
        /// A bound that mentions its own variable, or an unknown that may do so.
        const SELF_BOUNDS = 1 << 18;
        /// For a back end only: it takes the functions among [`POLYMORPHISM`](Self::POLYMORPHISM)
        /// that have no type parameters.
        const SEVERAL_PARAMETERS = 1 << 19;
        /// For a back end only: it takes [`MEETS_AND_JOINS`](Self::MEETS_AND_JOINS) as bounds
        /// among the base types.
        const BASE_LATTICE = 1 << 20;
        /// Predicates, such as `Eq('a)`.
        const PREDICATES = 1 << 21;
        /// A theory whose types are sets of values.
        const SETS = 1 << 22;
        /// Negations, optional fields, ranges and `?`.
        const SET_TERMS = 1 << 23;
        /// `?`, which is also among [`SET_TERMS`](Self::SET_TERMS).
        const DYNAMIC = 1 << 24;
    }
}

impl Features {
    /// Variables of either kind.
    #[doc(hidden)]
    pub const VARIABLES: Features = Features::EXISTS.union(Features::FORALL);

    /// Marks a term that holds a foreign handle. No back end has it.
    #[doc(hidden)]
    pub const INVALID: Features = Features::from_bits_retain(1 << 15);

    /// Marks a term with an alias that was too large to expand. No back end is given one.
    pub(crate) const UNEXPANDED: Features = Features::from_bits_retain(1 << 31);

    /// Gives up on terms with these features if they hold an alias that was not expanded.
    pub(crate) fn require_expansion(self) -> Result<(), Unknown> {
        if self.contains(Features::UNEXPANDED) {
            return Err(Unknown::new(
                UnknownReason::Memory,
                "an alias stands for a type that is too large to expand",
            ));
        }
        Ok(())
    }

    /// Those of a problem's features that a back end with these capabilities cannot take.
    pub(crate) fn beyond(self, capabilities: Features) -> Features {
        let has = |capability: Features| capabilities.contains(capability);
        let implied = [
            (has(Features::POLYMORPHISM), Features::TYPE_PARAMETERS),
            (
                has(Features::SEVERAL_PARAMETERS) && !self.contains(Features::TYPE_PARAMETERS),
                Features::POLYMORPHISM,
            ),
            (has(Features::BASE_LATTICE), Features::MEETS_AND_JOINS),
            (has(Features::BOT), Features::OPTIONAL_BOT),
            (has(Features::OPTIONAL_BOT) && self.contains(Features::OPTIONAL_BOT), Features::BOT),
        ];
        let mut lacking = self - capabilities;
        for (holds, offered) in implied {
            if holds {
                lacking -= offered;
            }
        }
        lacking
    }

    /// Names one of these features, the most telling first, and gives it.
    pub(crate) fn describe(self) -> (Features, &'static str) {
        let names = [
            (Features::RESULT, "a result to minimise"),
            (Features::UNEXPANDED, "an alias that is too large to expand"),
            (Features::SETS, "types as sets (`sets`)"),
            (Features::PREDICATES, "a predicate"),
            (Features::DYNAMIC, "the unchecked type `?`"),
            (Features::SET_TERMS, "a negation, an optional field or a range"),
            (Features::TYPE_PARAMETERS, "a polymorphic function type"),
            (Features::INHERITANCE, "generic supertypes (`inherits`)"),
            (Features::SELF_BOUNDS, "a bound that may mention its own variable"),
            (Features::RECURSION, "recursive types"),
            (Features::VARIANTS, "a variant"),
            (Features::POLYMORPHISM, "a function type without exactly one parameter"),
            (Features::OPTIONAL_BOT, "a theory with Bot"),
            (Features::BOT, "Bot"),
            (Features::BITS, "a bit"),
            (Features::MEETS_AND_JOINS, "a meet or join that cannot be split"),
            (Features::FORALL, "a forall in the prefix"),
            (Features::BOUNDS, "a bound on a universal variable"),
            (Features::BASES, "a base type"),
            (Features::STRUCTURE, "a structured type"),
            (Features::TOP, "Top"),
            (Features::GREATEST, "a preference for the greatest solution"),
        ];
        let named = names.into_iter().find(|&(feature, _)| self.contains(feature));
        named.unwrap_or((Features::EXISTS, "an existential variable"))
    }
}
