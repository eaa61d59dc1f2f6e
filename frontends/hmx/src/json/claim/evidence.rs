//! Reading evidence, in order to check it.

use crate::json::entries;
use crate::json::scan::{Read, Scanner, Text};
use crate::json::sections::Sections;
use crate::json::theory::traits::read_goal;
use crate::syntax::build::Builder;
use crate::syntax::code::Code;
use crate::syntax::{Fault, Scope};
use crate::traits::{Basis, DerivationId, Evidence, Instance, Traits};
use crate::{ErrorKind, Printer, Problem, Selection, Term};

/// Reads terms as the rest of an answer has them, with its `shared`.
struct Reader<'a, S> {
    problem: &'a mut Problem,
    builder: &'a mut Builder,
    scope: &'a mut S,
}

/// The evidence of an answer, if it has any. The entries at the ascending indices `blamed` need none.
pub(super) fn read_evidence(
    sections: &Sections<'_>,
    (problem, selection): (&mut Problem, Option<&Selection>),
    blamed: &[usize],
    (builder, scope): (&mut Builder, &mut impl Scope),
) -> Read<Option<Evidence>> {
    let Some(mut derivations) = sections.get("derivations") else { return Ok(None) };
    let (mut evidence, mut reader) = (Evidence::default(), Reader { problem, builder, scope });
    derivations
        .array("an array of derivations", |scanner| reader.derivation(scanner, &mut evidence))?;
    let (problem, mut covered) =
        (&*reader.problem, vec![false; reader.problem.constraints().len()]);
    let goals = |index| problem.required(index, selection).iter().filter_map(|it| it.goal());
    if let Some(entries) = sections.get("evidence") {
        entries.named_entries("an object of arrays of derivations", |scanner, key| {
            let index = key.value.parse().ok().filter(|&index| index < covered.len());
            let index: usize = index
                .ok_or_else(|| key.fault(format!("{} is no constraint's index", key.value)))?;
            let ids = read_ids(scanner)?;
            if ids.len() != goals(index).count() {
                return Err(key.fault(format!(
                    "constraint {index} needs one derivation for each of its predicates"
                )));
            }
            covered[index] = true;
            goals(index)
                .zip(ids)
                .try_for_each(|(goal, id)| set(&mut evidence, problem, goal, id, key))
        })?;
    }
    let is_missing = |&index: &usize| {
        !covered[index] && goals(index).next().is_some() && blamed.binary_search(&index).is_err()
    };
    if let Some(index) = (0..covered.len()).find(is_missing) {
        let span = sections.key_span("evidence").unwrap_or(0..1);
        return Err(Fault::new(
            ErrorKind::Invalid,
            format!("constraint {index} has no evidence"),
            span,
        ));
    }
    Ok(Some(evidence))
}

/// Predicates that are written alike share a derivation, so a second one must be of the same goal.
fn set(
    evidence: &mut Evidence,
    problem: &Problem,
    goal: Term,
    id: DerivationId,
    key: &Text<'_>,
) -> Read {
    let derived = |id| evidence.derivation(id).map(|it| it.goal);
    let new =
        derived(id).ok_or_else(|| key.fault(format!("there is no derivation {}", id.index())))?;
    if evidence.of(goal).and_then(derived).is_some_and(|old| !problem.same_unfolding(old, new)) {
        return Err(
            key.fault(format!("{} has derivations of two different goals", problem.show(goal)))
        );
    }
    evidence.set(goal, id);
    Ok(())
}

fn read_numbers(scanner: &mut Scanner<'_>) -> Read<Vec<u32>> {
    let mut numbers = Vec::new();
    scanner.array("an array of numbers", |scanner| {
        scanner.parsed("a whole number").map(|it| numbers.push(it))
    })?;
    Ok(numbers)
}

fn read_ids(scanner: &mut Scanner<'_>) -> Read<Vec<DerivationId>> {
    Ok(read_numbers(scanner)?
        .into_iter()
        .map(|number| DerivationId::new(number as usize))
        .collect())
}

impl<S: Scope> Reader<'_, S> {
    fn derivation(&mut self, scanner: &mut Scanner<'_>, evidence: &mut Evidence) -> Read {
        scanner.peek();
        let (at, mut goal, mut instance, mut given) = (scanner.at, None, None, None);
        let (mut values, mut needs, mut via) = (Vec::new(), Vec::new(), Vec::new());
        scanner.object("a derivation", |scanner, key| {
            match key.keyword("key", &["goal", "instance", "given", "with", "needs", "via"])? {
                "goal" => goal = Some(read_goal(scanner, self.builder, self.problem, self.scope)?),
                "instance" => instance = Some(scanner.parsed("an instance's number")?),
                "given" => given = Some(scanner.parsed("a given's number")?),
                "with" => scanner.object("an object of terms", |scanner, name| {
                    self.term(scanner).map(|value| values.push((name.value.to_string(), value)))
                })?,
                "needs" => needs = read_ids(scanner)?,
                _ => via = read_numbers(scanner)?,
            }
            Ok(())
        })?;
        match (goal, instance, given) {
            (Some(goal), None, Some(given)) => evidence.assume(goal, Basis::Given(given), &via),
            (Some(goal), Some(number), None) => {
                let instance = Traits::of(self.problem.theory()).and_then(|it| it.instance(number));
                let values = instance.and_then(|instance| in_order(instance, &values));
                evidence.derive(goal, number, &values.unwrap_or_default(), &needs);
            }
            _ => {
                let message =
                    "a derivation needs the key \"goal\", and either \"instance\" or \"given\"";
                return Err(Fault::new(ErrorKind::Syntax, message, at..at + 1));
            }
        }
        Ok(())
    }

    fn term(&mut self, scanner: &mut Scanner<'_>) -> Read<Term> {
        let mut code = Code::default();
        entries::term(scanner, &mut code, 0)?;
        self.builder.term(&code, self.problem, self.scope)
    }
}

/// The values of an instance's variables, if `named` has just those. Otherwise the checker objects.
fn in_order(instance: &Instance, named: &[(String, Term)]) -> Option<Vec<Term>> {
    let printer = Printer::new(instance.terms());
    let value = |&variable: &Term| {
        let name = printer.term(variable);
        named.iter().find(|pair| pair.0 == name).map(|pair| pair.1)
    };
    match instance.variables() {
        [] => Some(named.iter().map(|pair| pair.1).collect()),
        variables if variables.len() == named.len() => variables.iter().map(value).collect(),
        _ => None,
    }
}
