//! Choices between alternatives, wishes that may be given up, and what a solution takes of them.

use super::{Constraint, Error};

/// One way to meet a [`Choice`]: all of some constraints, at a cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    constraints: Vec<Constraint>,
    cost: u32,
}

impl Alternative {
    /// All of `constraints`. With none, the alternative always holds.
    pub fn new(constraints: Vec<Constraint>, cost: u32) -> Self {
        Alternative { constraints, cost }
    }

    /// What must hold if it is taken.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// What taking it adds to a solution's cost.
    pub fn cost(&self) -> u32 {
        self.cost
    }
}

impl From<Constraint> for Alternative {
    fn from(constraint: Constraint) -> Self {
        Alternative::new(vec![constraint], 0)
    }
}

/// Holds when one of its alternatives does, as an overloaded operator's use does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    alternatives: Box<[Alternative]>,
}

impl Choice {
    /// Any of `alternatives`. Where no alternative has a cost, earlier ones are preferred.
    ///
    /// # Errors
    /// If there is no alternative, or one holds the stand-in for another choice.
    pub fn new(alternatives: Vec<Alternative>) -> Result<Self, Error> {
        let choice = Choice { alternatives: alternatives.into() };
        if choice.alternatives.is_empty() {
            return Err(Error::invalid("a choice needs at least one alternative"));
        }
        if choice.constraints().any(Constraint::is_choice) {
            return Err(Error::invalid("an alternative cannot hold another choice"));
        }
        Ok(choice)
    }

    /// The alternatives. There is at least one.
    pub fn alternatives(&self) -> &[Alternative] {
        &self.alternatives
    }

    /// The constraints of all alternatives.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> + Clone {
        self.alternatives.iter().flat_map(Alternative::constraints)
    }

    /// The choice that has just this constraint as its one alternative.
    #[doc(hidden)]
    pub fn only(constraint: Constraint) -> Self {
        Choice { alternatives: Box::new([constraint.into()]) }
    }

    /// The choice that always holds, under any meaning.
    pub(crate) fn nothing() -> Self {
        Choice { alternatives: Box::new([Alternative::new(Vec::new(), 0)]) }
    }

    /// The constraint of a choice that [`only`](Self::only) could have made.
    #[doc(hidden)]
    pub fn as_constraint(&self) -> Option<Constraint> {
        match &*self.alternatives {
            [Alternative { constraints, cost: 0 }] if constraints.len() == 1 => {
                Some(constraints[0])
            }
            _ => None,
        }
    }

    /// The same choice between rewritten constraints.
    pub(crate) fn map(&self, mut rewrite: impl FnMut(&Constraint) -> Constraint) -> Self {
        let alternatives = self.alternatives.iter().map(|alternative| {
            let constraints = alternative.constraints.iter().map(&mut rewrite).collect();
            Alternative::new(constraints, alternative.cost)
        });
        Choice { alternatives: alternatives.collect() }
    }
}

/// What a solution takes of a problem's choices and wishes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// (index, alternative taken) for each choice that was not dropped, by ascending index.
    pub choices: Vec<(usize, usize)>,
    /// The indices of the wishes that were given up, ascending.
    pub dropped: Vec<usize>,
    /// The costs of those alternatives and the weights of those wishes, added up.
    pub cost: u64,
    /// Whether no solution costs less. False if the budget ended before that was proved.
    pub optimal: bool,
}

impl Selection {
    /// The alternative taken at the choice with this index.
    pub fn alternative(&self, index: usize) -> Option<usize> {
        let at = self.choices.binary_search_by_key(&index, |&(index, _)| index).ok()?;
        Some(self.choices[at].1)
    }

    /// Whether the wish with this index was given up.
    pub fn drops(&self, index: usize) -> bool {
        self.dropped.binary_search(&index).is_ok()
    }
}
