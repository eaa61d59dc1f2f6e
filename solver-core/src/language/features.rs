//! The features that a problem uses and a back end offers.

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
    }
}

impl Features {
    /// Variables of either kind.
    pub(crate) const VARIABLES: Features = Features::EXISTS.union(Features::FORALL);

    /// Marks a term that holds a foreign handle. No back end has it.
    pub(crate) const INVALID: Features = Features::from_bits_retain(1 << 15);

    /// Names one of these features, the most telling first, and gives it.
    pub(crate) fn describe(self) -> (Features, &'static str) {
        let names = [
            (Features::RESULT, "a result to minimise"),
            (
                Features::POLYMORPHISM,
                "a function type with type parameters or without exactly one parameter",
            ),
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
