//! The predicates that are assumed of the universal variables.

use smallvec::SmallVec;

use crate::language::{Features, Term, Terms, Var};
use crate::util::Map;

#[derive(Clone, Debug, Default)]
pub(super) struct Givens {
    /// (number, goal), ascending. An excerpt has only some of the numbers.
    goals: Vec<(usize, Term)>,
    /// The numbers of those that mention each variable.
    by_variable: Map<Var, SmallVec<[u32; 2]>>,
    /// (number, goal) for those with an argument that has no variable, or with no argument.
    general: Vec<(u32, Term)>,
}

impl Terms {
    /// Assumes that a [goal](Self::goal) holds, and gives the number of this *given*, from 0. It may
    /// mention universal variables, and no unknown.
    pub fn assume(&mut self, goal: Term) -> usize {
        let number = self.givens().last().map_or(0, |last| last.0 + 1);
        self.insert_given(number, goal);
        number
    }

    /// (number, goal) for each given, ascending.
    #[inline]
    pub fn givens(&self) -> &[(usize, Term)] {
        self.givens.as_ref().map_or(&[], |givens| &givens.goals)
    }

    /// The goal of the given with this number.
    pub fn given(&self, number: usize) -> Option<Term> {
        let at = self.givens().binary_search_by_key(&number, |given| given.0).ok()?;
        Some(self.givens()[at].1)
    }

    pub(crate) fn insert_given(&mut self, number: usize, goal: Term) {
        let has_variables = |&part: &Term| self.features(part).intersects(Features::VARIABLES);
        let is_general = self.parts(goal).is_empty() || !self.parts(goal).iter().all(has_variables);
        let variables = self.variables_in(&[goal]);
        let givens = self.givens.get_or_insert_default();
        let at = givens.goals.partition_point(|given| given.0 < number);
        givens.goals.insert(at, (number, goal));
        givens.general.extend(is_general.then_some((number as u32, goal)));
        for var in variables {
            givens.by_variable.entry(var).or_default().push(number as u32);
        }
    }

    /// Forgets all but the first `len` givens.
    #[doc(hidden)]
    pub fn truncate_givens(&mut self, len: usize) {
        while let Some(&(number, goal)) = self.givens().get(len..).and_then(<[_]>::last) {
            let variables = self.variables_in(&[goal]);
            let givens = self.givens.get_or_insert_default();
            givens.goals.pop();
            givens.general.pop_if(|last| last.0 as usize == number);
            for var in variables {
                givens.by_variable.entry(var).or_default().pop();
            }
        }
    }

    /// The numbers of the givens that can bear on a goal whose only variables are these universal ones.
    pub(crate) fn givens_about(
        &self,
        goal: Term,
        variables: impl Iterator<Item = Var>,
    ) -> Vec<u32> {
        let Some(givens) = &self.givens else { return Vec::new() };
        let own = variables.filter_map(|var| givens.by_variable.get(&var)).flatten();
        let mut general = givens.general.clone();
        self.theory().keep_reached(self, goal, &mut general);
        own.copied().chain(general.into_iter().map(|given| given.0)).collect()
    }
}
