//! Random types as text, over one theory that has every feature.

use fastrand::Rng;

pub(super) const THEORY: &str = r#""sets": true,
    "order": {"Nat": ["Int"], "Str": [], "None": [], "Cat": ["Pet"], "Tame": ["Pet"], "Node": []},
    "constructors": {"Seq": ["+"], "List": ["="], "Sink": ["-"]},
    "inherits": ["List['t] <: Seq['t]", "List['t] <: Sink['t]", "Str <: Seq[Str]",
                 "Seq['t] <: {x: 't}", "Node <: {x: Node | None, y?: Int}"],
    "interfaces": ["Seq", "Sink", "Tame"], "final": ["None"]"#;

/// In a form, `@` stands for a smaller type.
pub(super) struct Grammar {
    pub(super) leaves: &'static [&'static str],
    pub(super) forms: &'static [&'static str],
}

const FORMS: &[&str] = &[
    "(@ | @)",
    "(@ | @)",
    "(@ & @)",
    "(@ & ~@)",
    "~@",
    "(@ * @)",
    "(@ * @)",
    "(@ -> @)",
    "((@, @) -> @)",
    "{x: @}",
    "{x: @, y?: @}",
    "[a: @, b: @]",
    "Seq[@]",
    "List[@]",
    "Sink[@]",
    "List[@..@]",
    "(rec 'r. @ | @ * 'r)",
    "(rec 'r. {x: 'r | @})",
    "(rec 'r. ~('r * @))",
];

/// For a problem with the prefix `forall 'u`.
pub(super) const KNOWN: Grammar = Grammar {
    leaves: &["Nat", "Int", "Int", "Str", "None", "Cat", "Pet", "Tame", "Node", "Top", "Bot", "'u"],
    forms: FORMS,
};

pub(super) const OPEN: Grammar = Grammar {
    leaves: &["'a", "'b", "'a", "'b", "Nat", "Int", "Str", "None", "Node", "Top"],
    forms: FORMS,
};

impl Grammar {
    pub(super) fn pick(&self, rng: &mut Rng, depth: usize) -> String {
        if depth == 0 || rng.u8(..4) == 0 {
            return rng.choice(self.leaves).unwrap().to_string();
        }
        let form = rng.choice(self.forms).unwrap();
        let expand =
            |sign| if sign == '@' { self.pick(rng, depth - 1) } else { String::from(sign) };
        form.chars().map(expand).collect()
    }

    /// Some constraints, each with a leaf on one side, or with two sides of one form.
    pub(super) fn constraints(&self, rng: &mut Rng, count: usize) -> Vec<String> {
        let constraint = |_| {
            let (leaf, other) = (rng.choice(&self.leaves[..2]).unwrap(), self.pick(rng, 2));
            let form = rng.choice(self.forms).unwrap();
            let mut side = || {
                let expand =
                    |sign| if sign == '@' { self.pick(rng, 1) } else { String::from(sign) };
                form.chars().map(expand).collect::<String>()
            };
            let ways = [
                format!("{} <: {}", side(), side()),
                format!("{leaf} <: {other}"),
                format!("{other} <: {leaf}"),
            ];
            rng.choice(ways).unwrap()
        };
        (0..count).map(constraint).collect()
    }
}
