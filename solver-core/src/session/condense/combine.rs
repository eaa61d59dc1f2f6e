//! Making one choice of several that *inner* unknowns link: those that no use of the scheme sees.
//!
//! The choices are multiplied out one by one. In each case, an inner unknown that no later choice has is
//! replaced by a bound. A case goes if it cannot hold, or if another is as cheap and asks no more. Where
//! the inner unknowns range over a few base types, few cases are left.

use super::Replaceable;
use super::cases::{Case, Pair, Reasoner};
use crate::driver::Run;
use crate::language::{Choice, Features, Relation, Term, Terms, Var};
use crate::session::sketch::{Open, Sketch};
use crate::util::graph::Adjacency;
use crate::util::{Map, Overlaps, Set};

/// A larger group stays as it is. It comes from one long definition, and not from deep calls.
const MOST_MEMBERS: usize = 64;

/// The work ends once the cases are this many times as large as the group was.
const MOST_GROWTH: usize = 4;

/// A wish that is combined becomes a cost, and answers no longer say that it was given up. That is
/// worth it only in a group with more choices and wishes than this.
const FEW_OPTIONS: usize = 4;

/// The choices, wishes and inequalities that some inner unknowns link.
struct Group {
    /// For each choice or wish, the ways to meet it.
    options: Vec<Vec<Case>>,
    pairs: Vec<Pair>,
}

pub(super) fn combine_choices(run: &Run<'_>, terms: &mut Terms, sketch: &mut Sketch) -> bool {
    if sketch.open.len() < 2 {
        return false;
    }
    // The members are the choices and wishes, and then the inequalities.
    let (options, pairs) = (sketch.open.len(), &sketch.draft.constraints);
    let mut variables: Vec<Vec<Var>> =
        sketch.open.iter().map(|open| terms.variables_in(&Vec::from_iter(open.terms()))).collect();
    variables.extend(pairs.iter().map(|&(sub, sup)| terms.variables_in(&[sub, sup])));
    let inner = inner_unknowns(terms, sketch, &variables);
    let mut overlaps = Overlaps::new(variables.len());
    for (member, own) in variables.iter().enumerate() {
        own.iter().filter(|var| inner.contains(*var)).for_each(|&var| overlaps.add(member, var));
    }
    let groups = Adjacency::new(variables.len(), overlaps.finish().0.into_iter().zip(0usize..));

    let mut reasoner = Reasoner::new(run, terms);
    let (mut combined, mut replaced) = (Map::default(), vec![false; variables.len()]);
    for members in groups.lists().filter(|members| members.len() <= MOST_MEMBERS) {
        let (own_options, own_pairs) =
            members.split_at(members.partition_point(|&it| it < options));
        let has_wish = own_options.iter().any(|&at| sketch.open[at].weight.is_some());
        let is_seen = members.iter().flat_map(|&at| &variables[at]).any(|var| !inner.contains(var));
        if own_options.len() < 2 || has_wish && own_options.len() <= FEW_OPTIONS || !is_seen {
            continue;
        }
        let group = Group {
            options: own_options.iter().map(|&at| cases_of(&sketch.open[at])).collect(),
            pairs: own_pairs.iter().map(|&at| pairs[at - options]).collect(),
        };
        if let Some(choice) =
            group.combine(&mut reasoner, &inner).filter(|_| run.meter.check().is_ok())
        {
            combined.insert(members[0], choice);
            members.iter().for_each(|&member| replaced[member] = true);
        }
    }
    if combined.is_empty() {
        return false;
    }
    let mut is_replaced = replaced[options..].iter();
    sketch.draft.constraints.retain(|_| is_replaced.next() == Some(&false));
    for (member, open) in std::mem::take(&mut sketch.open).into_iter().enumerate() {
        match combined.remove(&member) {
            Some(choice) => sketch.add_choice(choice),
            None => sketch.open.extend((!replaced[member]).then_some(open)),
        }
    }
    true
}

/// The replaceable unknowns that are neither in the body, nor in a member that is more than inequalities.
fn inner_unknowns(terms: &Terms, sketch: &Sketch, variables: &[Vec<Var>]) -> Set<Var> {
    // A meet or join needs a value even where it is never compared.
    let is_simple = |side: Term| {
        !terms.features(side).intersects(Features::MEETS_AND_JOINS | Features::DYNAMIC)
    };
    let options = sketch.open.iter().map(|open| {
        open.terms().all(is_simple)
            && open
                .choice
                .constraints()
                .all(|it| matches!(it.relation(), Relation::Subtype | Relation::Equal))
    });
    let pairs = sketch.draft.constraints.iter().map(|&(sub, sup)| is_simple(sub) && is_simple(sup));
    let mut seen: Set<Var> = terms.variables_in(&[sketch.draft.body]).into_iter().collect();
    for (is_simple, own) in options.chain(pairs).zip(variables) {
        seen.extend(own.iter().filter(|_| !is_simple));
    }
    let replaceable = Replaceable::of(terms, sketch);
    let all = variables.iter().flatten().copied();
    all.filter(|&var| !seen.contains(&var) && replaceable.has(terms, sketch, var)).collect()
}

fn cases_of(open: &Open) -> Vec<Case> {
    let taken = open.choice.alternatives().iter().map(|alternative| Case {
        pairs: alternative.constraints().iter().flat_map(|it| it.inequalities()).collect(),
        cost: alternative.cost(),
    });
    taken.chain(open.weight.map(|cost| Case { pairs: Vec::new(), cost })).collect()
}

fn size(cases: &[Case]) -> usize {
    cases.iter().map(|case| 1 + case.pairs.len()).sum()
}

impl Group {
    /// One choice that says the same, if there is one that is no larger.
    fn combine(&self, reasoner: &mut Reasoner<'_>, inner: &Set<Var>) -> Option<Choice> {
        let before = self.pairs.len() + self.options.iter().map(|cases| size(cases)).sum::<usize>();
        let last_uses = self.last_uses(reasoner.terms(), inner);
        let mut cases = vec![Case { pairs: self.pairs.clone(), cost: 0 }];
        for (number, option) in self.options.iter().enumerate() {
            let finished: Vec<Var> =
                last_uses.iter().filter(|it| it.1 <= number).map(|it| it.0).collect();
            let mut next = Vec::new();
            for (old, new) in cases.iter().flat_map(|old| option.iter().map(move |new| (old, new)))
            {
                if let Some(pairs) =
                    reasoner.eliminate([&old.pairs[..], &new.pairs].concat(), &finished)
                {
                    admit(
                        reasoner,
                        &mut next,
                        Case { pairs, cost: old.cost.saturating_add(new.cost) },
                    );
                }
                if size(&next) > MOST_GROWTH * before {
                    return None;
                }
            }
            cases = next;
        }
        // With no case left the level has a conflict, which the next check reports.
        Choice::new(cases.iter().map(Case::as_alternative).collect())
            .ok()
            .filter(|_| size(&cases) <= before)
    }

    /// Each inner unknown, ascending, with the number of the last choice that has it, or else 0.
    fn last_uses(&self, terms: &Terms, inner: &Set<Var>) -> Vec<(Var, usize)> {
        let of_options = self.options.iter().enumerate().flat_map(|(number, cases)| {
            cases.iter().flat_map(|case| &case.pairs).map(move |pair| (pair, number))
        });
        let mut last = std::collections::BTreeMap::new();
        for (&(sub, sup), number) in self.pairs.iter().map(|pair| (pair, 0)).chain(of_options) {
            let own = terms.variables_in(&[sub, sup]).into_iter().filter(|var| inner.contains(var));
            last.extend(own.map(|var| (var, number)));
        }
        last.into_iter().collect()
    }
}

/// Adds a case unless it would never be taken. Among those of one cost, earlier ones are preferred.
fn admit(reasoner: &mut Reasoner<'_>, cases: &mut Vec<Case>, new: Case) {
    if !cases.iter().any(|old| old.cost <= new.cost && reasoner.entails(&new, old)) {
        cases.retain(|old| old.cost <= new.cost || !reasoner.entails(old, &new));
        cases.push(new);
    }
}
