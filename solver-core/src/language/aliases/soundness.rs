//! The rules by which every alias stands for a regular tree.

use smallvec::SmallVec;

use super::{AliasId, AliasTable, Reach};
use crate::language::{Error, Features, Term, View};
use crate::util::graph::{Adjacency, Components};
use crate::util::{Map, Set, deep};

/// An error, with the alias at fault.
type Checked<T = ()> = Result<T, (AliasId, Error)>;

/// Checks the `new` aliases, and gives what each reaches.
pub(super) fn check(
    table: &AliasTable,
    new: impl Iterator<Item = AliasId> + Clone,
) -> Checked<Vec<Reach>> {
    let mut seen = Set::default();
    let mut knots = Vec::new();
    for alias in new.clone() {
        check_names(table, alias, &mut seen, &mut knots).map_err(|error| (alias, error))?;
    }
    let mut guards = Guards { table, exposed: Map::default() };
    for (alias, root) in new.clone().map(|alias| (alias, table.body(alias))).chain(knots) {
        guards.exposed(root, alias)?;
    }
    let uses = Uses::new(table);
    uses.check_cycles(new.clone())?;
    let reaches = uses.reaches();
    Ok(new.map(|alias| uses.reach(&reaches, table.body(alias))).collect())
}

/// Checks an alias's own name and those that it uses. Notes its recursive types in `knots`.
fn check_names(
    table: &AliasTable,
    alias: AliasId,
    seen: &mut Set<Term>,
    knots: &mut Vec<(AliasId, Term)>,
) -> Result<(), Error> {
    let (terms, name) = (&table.terms, table.name(alias));
    if terms.theory().has_class(name) {
        return Err(Error::invalid(format!("{name} is a class, and cannot also be an alias")));
    }
    let mut pending = vec![table.body(alias)];
    while let Some(term) = pending.pop() {
        if term.as_compound().is_none() || !seen.insert(term) {
            continue;
        }
        pending.extend_from_slice(terms.parts(term));
        knots.extend(terms.is_knot(term).then_some((alias, term)));
        let View::Alias(used, arguments) = terms.view(term) else { continue };
        let used_name = terms.label_name(used);
        let missing = || Error::invalid(format!("{name} uses {used_name}, which is no alias"));
        let wanted = table.arity(table.used_as(used).ok_or_else(missing)?);
        if wanted != arguments.len() {
            return Err(Error::arity(used_name, wanted, arguments.len()));
        }
    }
    Ok(())
}

/// The positions of some parameters.
type Positions = SmallVec<[usize; 2]>;

/// Finds a cycle that passes no constructor.
struct Guards<'a> {
    table: &'a AliasTable,
    /// `None` for a term that is being looked at.
    exposed: Map<Term, Option<Positions>>,
}

impl Guards<'_> {
    /// The parameters that stand under no constructor in a term of the alias `within`.
    fn exposed(&mut self, term: Term, within: AliasId) -> Checked<Positions> {
        let table = self.table;
        if term.as_compound().is_none() || table.terms.head(term).is_some() {
            return Ok(table.position(term).into_iter().collect());
        }
        if let Some(known) = self.exposed.get(&term) {
            let name = table.name(within);
            let cycle = || format!("{name} is defined through itself, with no constructor between");
            return known.clone().ok_or_else(|| (within, Error::invalid(cycle())));
        }
        self.exposed.insert(term, None);
        let mut parts = table.terms.parts(term).to_vec();
        if let View::Alias(name, arguments) = table.terms.view(term)
            && let Some(used) = table.used_as(name)
        {
            let positions = deep(|| self.exposed(table.body(used), used))?;
            parts = positions.iter().map(|&at| arguments[at]).collect();
        }
        let mut found = Positions::new();
        for part in parts {
            found.extend(deep(|| self.exposed(part, within))?);
        }
        found.sort_unstable();
        found.dedup();
        self.exposed.insert(term, Some(found.clone()));
        Ok(found)
    }
}

/// The graph from each compound term of the definitions to its parts, and from a use to its body.
struct Uses<'a> {
    table: &'a AliasTable,
    cycles: Components,
}

impl<'a> Uses<'a> {
    fn new(table: &'a AliasTable) -> Self {
        let count = table.terms.compounds().len();
        let mut graph = Adjacency::with_capacity(count, 2 * count);
        for term in table.terms.compounds() {
            graph.push(successors(table, term).filter_map(|it| Some(it.as_compound()? as u32)));
        }
        Uses { table, cycles: Components::new(&graph) }
    }

    fn component(&self, term: Term) -> Option<usize> {
        Some(self.cycles.of[term.as_compound()?] as usize)
    }

    /// The uses in an alias's body that lead back to it.
    fn recursive_uses(&self, alias: AliasId) -> Vec<(AliasId, &'a [Term])> {
        let (table, body) = (self.table, self.table.body(alias));
        let (mut found, mut seen, mut pending) = (Vec::new(), Set::default(), vec![body]);
        while let Some(term) = pending.pop() {
            if self.component(term) != self.component(body) || !seen.insert(term) {
                continue;
            }
            pending.extend_from_slice(table.terms.parts(term));
            if let View::Alias(name, arguments) = table.terms.view(term) {
                let leads_back =
                    |&used: &AliasId| self.component(table.body(used)) == self.component(body);
                found.extend(table.used_as(name).filter(leads_back).map(|used| (used, arguments)));
            }
        }
        found
    }

    /// A parameter *flows* into each argument that it is in. If it comes back to itself with more
    /// around it, each instance would need a larger one.
    fn check_cycles(&self, new: impl Iterator<Item = AliasId>) -> Checked {
        let (table, terms) = (self.table, &self.table.terms);
        let mut numbers = Map::<(AliasId, usize), u32>::default();
        let mut number = |alias: AliasId, position: usize| {
            let next = numbers.len() as u32;
            *numbers.entry((alias, position)).or_insert(next)
        };
        // (from, to, the alias if the argument is more than the parameter)
        let mut flows: Vec<(u32, u32, Option<AliasId>)> = Vec::new();
        for alias in new {
            for (used, arguments) in self.recursive_uses(alias) {
                if !terms.theory().is_recursive() {
                    let message = format!(
                        "{} is defined through itself; set \"recursive\": true",
                        table.name(alias)
                    );
                    return Err((alias, Error::invalid(message)));
                }
                for (to, &argument) in arguments.iter().enumerate() {
                    // A polymorphic function has new type parameters in each instance.
                    if !terms.is_closed(argument) {
                        return Err(growth(table, alias));
                    }
                    for var in terms.variables_in(&[argument]) {
                        let Some(from) = table.position(var.into()) else { continue };
                        let grows = argument != var.into();
                        flows.push((number(alias, from), number(used, to), grows.then_some(alias)));
                    }
                }
            }
        }
        let cycles =
            Components::new(&Adjacency::new(numbers.len(), flows.iter().map(|it| (it.0, it.1))));
        let growing =
            flows.iter().find_map(|&(from, to, alias)| alias.filter(|_| cycles.together(from, to)));
        growing.map_or(Ok(()), |alias| Err(growth(table, alias)))
    }

    /// What the terms of each component reach.
    fn reaches(&self) -> Vec<Reach> {
        let (terms, compounds) = (&self.table.terms, Vec::from_iter(self.table.terms.compounds()));
        let mut reaches = Vec::with_capacity(self.cycles.members.keys());
        for members in self.cycles.members.lists() {
            let mut reach = Reach::default();
            for term in members.iter().map(|&member| compounds[member as usize]) {
                reach.arguments |= matches!(terms.view(term), View::Alias(_, [_, ..]));
                for next in successors(self.table, term).map(|next| self.reach(&reaches, next)) {
                    reach.problem_variables |= next.problem_variables;
                    reach.arguments |= next.arguments;
                }
            }
            reaches.push(reach);
        }
        reaches
    }

    /// What a term reaches, as far as `reaches` has come.
    fn reach(&self, reaches: &[Reach], term: Term) -> Reach {
        let known = self.component(term).and_then(|component| reaches.get(component));
        let problem_variables = self.table.terms.features(term).contains(Features::EXISTS);
        known.copied().unwrap_or(Reach { problem_variables, arguments: false })
    }
}

fn successors(table: &AliasTable, term: Term) -> impl Iterator<Item = Term> {
    let used = match table.terms.view(term) {
        View::Alias(name, _) => table.used_as(name),
        _ => None,
    };
    table.terms.parts(term).iter().copied().chain(used.map(|used| table.body(used)))
}

fn growth(table: &AliasTable, alias: AliasId) -> (AliasId, Error) {
    let message = format!(
        "{} comes back to itself with other arguments each time, so it would grow without end",
        table.name(alias)
    );
    (alias, Error::invalid(message))
}
