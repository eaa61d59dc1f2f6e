//! Constraints that would deny a variable its value.
//!
//! Where there is no least solution, a back end picks one of several. Some constraints may then
//! give a variable its value by luck, though it is others that leave no choice.

use solver_core::util::{Map, deep};
use solver_core::{Constraint, Features, Term, Terms, Var, View};

/// Each rival costs a call of the back end for every subset, so only so many are tried.
const MOST_RIVALS: usize = 64;

/// A back end for bits picks among solutions only with this many parameters or fewer.
const MOST_PARAMETERS: usize = 12;

/// For each least row of the parameters at which `value` is 1, that `variable` is 0 there.
pub(super) fn of_bits(
    terms: &mut Terms,
    constraints: &[Constraint],
    variable: Term,
    value: Term,
) -> Vec<Constraint> {
    let offers_choice = |(_, sup): (Term, Term)| {
        terms.features(sup).contains(Features::EXISTS | Features::MEETS_AND_JOINS)
    };
    let own = terms.variables_in(&[value]);
    if own.len() > MOST_PARAMETERS
        || !constraints.iter().flat_map(Constraint::inequalities).any(offers_choice)
    {
        return Vec::new();
    }
    let ones = |row: usize| -> Vec<Var> {
        (0..own.len()).filter(|k| row >> k & 1 == 1).map(|k| own[k]).collect()
    };
    let table: Vec<bool> = (0..1 << own.len())
        .map(|row| evaluate(terms, value, &ones(row), &mut Map::default()))
        .collect();
    let is_least = |&row: &usize| {
        table[row] && (0..own.len()).all(|k| row >> k & 1 == 0 || !table[row ^ 1 << k])
    };
    let mut rivals = Vec::new();
    for ones in (0..table.len()).filter(is_least).take(MOST_RIVALS).map(ones) {
        let zeros = terms.universals().iter().filter(|var| !ones.contains(var));
        let zeros: Vec<Term> = zeros.map(|&var| var.into()).collect();
        rivals.push(Constraint::subtype(variable, terms.join(&zeros)));
    }
    rivals
}

fn evaluate(terms: &Terms, term: Term, ones: &[Var], known: &mut Map<Term, bool>) -> bool {
    if let Some(&bit) = known.get(&term) {
        return bit;
    }
    let operand = |&operand: &Term| deep(|| evaluate(terms, operand, ones, known));
    let bit = match terms.view(term) {
        View::Var(var) => ones.contains(&var),
        View::Meet(operands) => operands.iter().all(operand),
        View::Join(operands) => operands.iter().any(operand),
        _ => term == Term::ONE,
    };
    known.insert(term, bit);
    bit
}
