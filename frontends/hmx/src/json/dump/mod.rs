//! Writing a problem.

mod aliases;

use std::fmt::Write as _;
use std::io::{self, Write};

use solver_core::util::graph::Adjacency;

use super::emit::{origin, separated, string};
use super::write::Writer;
use crate::traits::{Instance, Traits};
use crate::{
    Choice, Constraint, Direction, Features, Prefer, Printer, Problem, Term, Terms, Var, Variance,
};
use aliases::Definitions;

impl Writer<'_> {
    /// Writes a problem, so that `solve` can replay it. Its terms are always strings. An origin
    /// that did not come from JSON is written as the string that it displays.
    ///
    /// A large term that is repeated becomes an alias.
    ///
    /// # Errors
    /// If `out` fails, or the text would pass the limit on a file's size.
    pub fn problem(&self, out: &mut impl Write, problem: &Problem) -> io::Result<()> {
        let (theory, mut aliases) = (problem.theory(), Definitions::new(problem.theory())?);
        let printer = aliases.for_problem(problem, roots(problem))?;
        let mut text = String::from("{\n  \"version\": 1");
        let key = |text: &mut String, key: &str, value: &mut dyn FnMut(&mut String)| {
            _ = write!(text, ",\n  \"{key}\": ");
            value(text);
        };
        let arrow = (theory.arrow() == Variance::Invariant).then_some("invariant");
        let prefer = (problem.prefer == Prefer::Greatest).then_some("greatest");
        let result = problem.result.map(|result| printer.term(result));
        for (name, value) in [
            ("backend", problem.backend.as_deref()),
            ("arrow", arrow),
            ("prefer", prefer),
            ("result", result.as_deref()),
        ] {
            value
                .into_iter()
                .for_each(|value| key(&mut text, name, &mut |text| string(text, value)));
        }
        let flags = [
            ("sets", theory.has_sets()),
            ("top", theory.has_top()),
            ("bot", theory.has_bot()),
            ("recursive", theory.is_recursive()),
        ];
        for (name, _) in flags.into_iter().filter(|flag| flag.1) {
            key(&mut text, name, &mut |text| text.push_str("true"));
        }
        let order = theory.order();
        if needs_its_order(problem) {
            let supertypes = |base| {
                order.neighbours(base, Direction::Up).iter().map(|&sup| order.name(sup)).collect()
            };
            key(&mut text, "order", &mut |text| {
                table(text, order.bases().map(|base| (order.name(base), supertypes(base))))
            });
        }
        if theory.constructors().next().is_some() {
            let signs = |constructor| {
                theory
                    .variances(constructor)
                    .iter()
                    .map(|&variance| ["+", "-", "="][variance as usize])
                    .collect()
            };
            key(&mut text, "constructors", &mut |text| {
                table(text, theory.constructors().map(|c| (theory.constructor_name(c), signs(c))))
            });
        }
        if let Some(hierarchy) = theory.hierarchy() {
            let rules = hierarchy.rules().iter().chain(hierarchy.member_rules());
            let printer = aliases.for_rules(hierarchy.terms(), rules.clone().map(|rule| rule.1))?;
            key(&mut text, "inherits", &mut |text| {
                block(text, "[]", rules.clone(), |text, &(sub, sup)| {
                    string(text, &printer.constraint(&Constraint::subtype(sub, sup)));
                });
            });
            let (classes, name) = (hierarchy.order().bases(), |it| hierarchy.order().name(it));
            let interfaces = classes.clone().filter(|&it| theory.is_interface(it)).map(name);
            let finals = classes.filter(|&it| theory.is_final(it)).map(name);
            for (name, classes) in
                [("interfaces", Vec::from_iter(interfaces)), ("final", finals.collect())]
            {
                if !classes.is_empty() {
                    key(&mut text, name, &mut |text| {
                        block(text, "[]", classes.iter().copied(), string)
                    });
                }
            }
        }
        if let Some(traits) = Traits::of(theory) {
            key(&mut text, "traits", &mut |text| {
                block(text, "[]", traits.traits(), |text, it| string(text, &it.to_string()));
            });
            let instances = instances(traits, &mut aliases)?;
            key(&mut text, "instances", &mut |text| {
                block(text, "[]", &instances, |text, it| string(text, it))
            });
        }
        if !aliases.lines.is_empty() {
            key(&mut text, "aliases", &mut |text| {
                block(text, "[]", &aliases.lines, |text, line| string(text, line))
            });
        }
        key(&mut text, "prefix", &mut |text| {
            block(text, "[]", prefix(problem, &printer), |text, entry| string(text, &entry))
        });
        if !problem.givens().is_empty() {
            key(&mut text, "given", &mut |text| {
                block(text, "[]", problem.givens(), |text, given| {
                    string(text, &printer.term(given.1))
                });
            });
        }
        key(&mut text, "constraints", &mut |text| {
            block(text, "[]", 0..problem.constraints().len(), |text, index| {
                entry(text, problem, &printer, index);
            });
        });
        crate::text::check_size(text.len()).map_err(io::Error::other)?;
        writeln!(out, "{text}\n}}")
    }
}

/// Whether the base types have to be listed, which closes the theory. An open one may have gained
/// supertypes in a session. And a meet or join ranges over all bases, whether or not a constraint that
/// is left mentions them.
fn needs_its_order(problem: &Problem) -> bool {
    let order = problem.theory().order();
    let features: Features = roots(problem).map(|root| problem.features(root)).collect();
    !problem.theory().is_open()
        || order.extremes(Direction::Up).len() < order.bases().len()
        || order.bases().len() > 0
            && features & (Features::MEETS_AND_JOINS | Features::BASES) == Features::MEETS_AND_JOINS
}

/// Each term that is written for the prefix, the constraints and the result.
fn roots(problem: &Problem) -> impl Iterator<Item = Term> {
    let of_entry = |index: usize| {
        let choice = problem.choice(index).into_iter().flat_map(|choice| choice.constraints());
        choice.chain(problem.required(index, None))
    };
    let sides =
        |it: &Constraint| [it.left()].into_iter().chain(it.goal().is_none().then_some(it.right()));
    let bounds = problem.universals().iter().filter_map(|&var| problem.bound(var));
    (0..problem.constraints().len())
        .flat_map(of_entry)
        .flat_map(sides)
        .chain(bounds)
        .chain(problem.givens().iter().map(|given| given.1))
        .chain(problem.result)
}

/// The text of each instance. Those that were declared together have their terms in common.
fn instances(traits: &Traits, aliases: &mut Definitions<'_>) -> io::Result<Vec<String>> {
    let (all, mut texts) = (Vec::from_iter(traits.instances()), Vec::new());
    for together in all.chunk_by(|a, b| std::ptr::eq(a.terms(), b.terms())) {
        let sides = |it: &&'_ Instance| {
            let conditions = it.conditions().iter().flat_map(|it| [it.left(), it.right()]);
            Vec::from_iter(conditions.chain([it.head()]))
        };
        let printer = aliases.for_rules(together[0].terms(), together.iter().flat_map(sides))?;
        texts.extend(together.iter().map(|instance| instance.text(&printer)));
    }
    Ok(texts)
}

fn entry(text: &mut String, problem: &Problem, printer: &Printer<'_>, index: usize) {
    // Past the limit the text is thrown away, so it need not grow.
    let constraint = |text: &mut String, constraint: &Constraint| {
        if text.len() <= crate::MAX_INPUT_BYTES {
            string(text, &printer.constraint(constraint));
        }
    };
    let (weight, from) = (problem.weight(index), problem.origin(index));
    match problem.choice(index) {
        None if weight.is_none() && from.is_none() && !problem.is_trusted(index) => {
            return constraint(text, &problem.constraints()[index]);
        }
        None => {
            text.push_str("{\"constraint\": ");
            constraint(text, &problem.constraints()[index]);
        }
        Some(choice) => start_choice(text, choice, constraint),
    }
    if let Some(weight) = weight {
        _ = write!(text, ", \"weight\": {weight}");
    }
    if problem.is_trusted(index) {
        text.push_str(", \"trusted\": true");
    }
    if from.is_some() {
        text.push_str(", \"origin\": ");
        origin(text, from);
    }
    text.push('}');
}

/// The object of a choice, without its closing brace.
pub(super) fn start_choice(
    text: &mut String,
    choice: &Choice,
    constraint: impl Fn(&mut String, &Constraint) + Copy,
) {
    text.push_str("{\"any\": [");
    separated(text, ", ", choice.alternatives(), |text, alternative| {
        text.push_str("{\"all\": [");
        separated(text, ", ", alternative.constraints(), constraint);
        text.push(']');
        if alternative.cost() > 0 {
            _ = write!(text, ", \"cost\": {}", alternative.cost());
        }
        text.push('}');
    });
    text.push(']');
}

/// Items between brackets, each on a line of its own.
fn block<T>(
    out: &mut String,
    brackets: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    out.push_str(&brackets[..1]);
    separated(out, ",", items, |out, item| {
        out.push_str("\n    ");
        write(out, item);
    });
    _ = write!(out, "\n  {}", &brackets[1..]);
}

fn table<'a>(out: &mut String, rows: impl Iterator<Item = (&'a str, Vec<&'a str>)>) {
    block(out, "{}", rows, |out, (name, entries)| {
        string(out, name);
        out.push_str(": [");
        separated(out, ", ", entries, string);
        out.push(']');
    });
}

fn prefix(terms: &Terms, printer: &Printer<'_>) -> Vec<String> {
    const PER_LINE: usize = 12;
    let universals = terms.universals();
    let placed = terms
        .unknowns()
        .map(|var| (terms.scope(var.into()).min(universals.len() as u32), var.index()));
    let mut entries = Vec::new();
    for (scope, unknowns) in Adjacency::new(universals.len() + 1, placed).lists().enumerate() {
        for line in unknowns.chunks(PER_LINE) {
            let names: Vec<String> =
                line.iter().map(|&index| printer.term(Var::from_index(index).into())).collect();
            entries.push(format!("exists {}", names.join(" ")));
        }
        entries.extend(universals.get(scope).map(|&var| printer.quantifier(var)));
    }
    // An alias that was never used may name a variable that was never made.
    let of_aliases = terms.theory().aliases().map(|aliases| aliases.terms());
    let is_missing =
        |own: &Terms, var: Var| own.name(var).is_some_and(|it| terms.find_var(it).is_none());
    if of_aliases.is_some_and(|own| own.unknowns().any(|var| is_missing(own, var))) {
        entries.push("exists *".into());
    }
    entries
}
