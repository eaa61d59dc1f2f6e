//! Schemes as programs write them: reading annotations, and printing what was inferred.

use std::rc::Rc;

use hmx::syntax::Written;
use hmx::{Constraint, Error, Printer, Scheme, Substitution, Term, Terms};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::ast::{Annotated, Clause, Declaration, Definition, Expr, Program, Span, WrittenScheme};
use crate::outcome::{Binding, Checked};
use crate::spelling;

/// A written scheme, with the names of its variables and the places of its constraints.
pub(super) struct Declared {
    pub(super) scheme: Rc<Scheme>,
    names: Vec<String>,
    places: Vec<Span>,
    /// How many of the constraints are written in the `forall`. They come first.
    bounds: usize,
    span: Span,
}

/// Whether some universal variable of the program may be bounded by a base type.
pub(crate) fn has_base_bound(program: &Program<'_>) -> bool {
    let bounds_by_name =
        |binder: &Annotated| binder.written.as_deref().is_some_and(Written::is_named);
    // Each use of a `val` makes the variables of its `forall` clauses universal.
    let in_assumption = |scheme: &WrittenScheme| {
        let mut clauses = scheme.clauses.iter();
        clauses.any(|clause| matches!(clause, Clause::Forall(binder) if bounds_by_name(binder)))
    };
    // Checking an annotated `let` makes all the variables of its scheme universal.
    let in_definition = |definition: &Definition| {
        let Some(scheme) = &definition.annotation else { return false };
        let is_bound = |clause: &Clause| matches!(clause, Clause::Constraint(sides, ..) if sides[1].is_named());
        scheme.binders.iter().any(bounds_by_name) || scheme.clauses.iter().any(is_bound)
    };
    let at_top_level = program.declarations.iter().any(|declaration| match declaration {
        Declaration::Val { scheme, .. } => in_assumption(scheme),
        Declaration::Let { definition, .. } => in_definition(definition),
        _ => false,
    });
    let mut expressions = program.expressions.iter();
    at_top_level
        || expressions.any(|(expr, _)| matches!(expr, Expr::Let(inner, _) if in_definition(inner)))
}

impl Checker<'_> {
    /// A type in an expression. A variable that no annotated `let` binds is an unknown, and is
    /// the same one throughout the top-level declaration.
    pub(super) fn annotation(&mut self, written: &Written) -> Checked<Term> {
        self.types.build(&mut self.session, written, |_, name| {
            let rigid = self.rigid.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1);
            rigid.or_else(|| {
                let (unknown, met) = self.flexible.get_mut(name)?;
                *met = true;
                Some(*unknown)
            })
        })
    }

    /// A variable that is not in scope is quantified, whether or not a `forall` lists it.
    pub(super) fn declared(&mut self, written: &WrittenScheme) -> Checked<Declared> {
        let program = self.program;
        let mut quantified = Quantified::default();
        // The inner quantifiers come last in the prefix, whatever is mentioned first.
        let mut inner = Quantified::default();
        let (mut constraints, mut places) = (Vec::new(), Vec::new());
        for binder in &written.binders {
            quantified.add(program.text(&binder.name), self.session.var());
        }
        let build = |this: &mut Self,
                     written: &Written,
                     quantified: &mut Quantified,
                     inner: &Quantified|
         -> Checked<Term> {
            this.types.build(&mut this.session, written, |terms, name| {
                let own = inner.by_name.get(name).or(quantified.by_name.get(name)).copied();
                let rigid =
                    || this.rigid.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1);
                let flexible =
                    || this.flexible.get(name).filter(|entry| entry.1).map(|entry| entry.0);
                Some(
                    own.or_else(rigid)
                        .or_else(flexible)
                        .unwrap_or_else(|| quantified.add(name, terms.var())),
                )
            })
        };
        let is_inner = |clause: &Clause| matches!(clause, Clause::Forall(_) | Clause::Exists(_));
        // The type may mention a variable that a clause quantifies, so then it is read last.
        let early_body = match written.clauses.iter().any(is_inner) {
            true => None,
            false => Some(build(self, &written.body, &mut quantified, &inner)?),
        };
        for (at, binder) in written.binders.iter().enumerate() {
            let Some(bound) = binder.written.as_deref() else { continue };
            constraints.push(Constraint::subtype(
                quantified.variables[at],
                build(self, bound, &mut quantified, &inner)?,
            ));
            places.push(binder.name.span.start..bound.span().end);
        }
        let bounds = constraints.len();
        for clause in &written.clauses {
            match clause {
                Clause::Exists(name) => {
                    inner.add(program.text(name), self.session.var());
                }
                Clause::Forall(binder) => {
                    // The bound may bring in variables, which must precede the universal one.
                    let (name, itself) =
                        (program.text(&binder.name), self.session.binder(Term::TOP));
                    inner.by_name.insert(name.into(), itself);
                    let bound = match binder.written.as_deref() {
                        Some(bound) => Some(build(self, bound, &mut quantified, &inner)?),
                        None => None,
                    };
                    let universal =
                        universal(&mut self.session, itself, bound).map_err(|error| {
                            program.refuse(error.message(), binder.name.span.clone())
                        })?;
                    inner.add(name, universal);
                }
                Clause::Predicate(goal) => {
                    let mut arguments = Vec::new();
                    for written in &goal.arguments {
                        arguments.push(build(self, written, &mut quantified, &inner)?);
                    }
                    let built = self.types.goal(&mut self.session, goal, &arguments)?;
                    constraints.push(Constraint::holds(built));
                    places.push(goal.span.clone());
                }
                Clause::Constraint(sides, relation, place) => {
                    let (left, right) = (
                        build(self, &sides[0], &mut quantified, &inner)?,
                        build(self, &sides[1], &mut quantified, &inner)?,
                    );
                    constraints.push(Constraint::new(&mut self.session, left, *relation, right));
                    places.push(place.clone());
                }
            }
        }
        let body = match early_body {
            Some(body) => body,
            None => {
                for binder in &written.binders {
                    inner.by_name.remove(program.text(&binder.name));
                }
                build(self, &written.body, &mut quantified, &inner)?
            }
        };
        if self.simple.is_some() && !(quantified.names.is_empty() && written.clauses.is_empty()) {
            return Err(program
                .refuse(
                    "strictness analysis has simple types, without forall or where",
                    written.span.clone(),
                )
                .into());
        }
        let scheme =
            Scheme::new([quantified.variables, inner.variables].concat(), constraints, body).into();
        Ok(Declared { scheme, names: quantified.names, places, bounds, span: written.span.clone() })
    }

    /// Brings a declared scheme's variables into scope as universal ones, and gives its body.
    pub(super) fn skolemise(&mut self, declared: &Declared) -> Checked<Term> {
        self.refuse_cyclic_clause(declared)?;
        let (body, universals) = self.session.skolemise(&declared.scheme).map_err(|error| {
            let place = error.constraint().map_or(&declared.span, |at| &declared.places[at]);
            self.program.refuse(format!("on a let, {}", error.message()), place.clone())
        })?;
        for (name, universal) in declared.names.iter().zip(universals) {
            self.rigid.push((name.clone(), universal));
            self.rigid_names.extend(universal.as_var().map(|var| (var, name.clone())));
        }
        Ok(body)
    }

    /// Over finite types without classes, hardly a use can meet `where 'a <: {x: 'a}`. So that is
    /// taken for a slip, unless it is written as the variable's bound in the `forall`.
    fn refuse_cyclic_clause(&self, declared: &Declared) -> Checked<()> {
        let theory = self.session.theory();
        if theory.is_recursive() || theory.hierarchy().is_some() {
            return Ok(());
        }
        let constraints = declared.scheme.constraints().iter().zip(&declared.places);
        for (constraint, place) in constraints.skip(declared.bounds) {
            let mentioned = self.session.variables_in(&[constraint.right()]);
            if constraint.left().as_var().is_some_and(|var| mentioned.contains(&var)) {
                let message = "on a let, this bound depends on itself; if that is meant, give --recursive, or write the bound in the forall";
                return Err(self.program.refuse(message, place.clone()).into());
            }
        }
        Ok(())
    }

    pub(super) fn binding(&mut self, name: &str, scheme: &Scheme) -> Checked<Binding> {
        let sides = scheme
            .constraints()
            .iter()
            .flat_map(|constraint| [constraint.left(), constraint.right()]);
        let roots: Vec<Term> = std::iter::once(scheme.body()).chain(sides).collect();
        let short: Vec<Term> =
            roots.iter().map(|&root| self.types.abbreviate(&mut self.session, root)).collect();
        let exact = Text::new(&self.session, scheme, &roots, &roots, spelling::FOR_PROGRAMS);
        let display = match short == roots
            && exact.body.len() < spelling::FOR_PEOPLE
            && exact.printer.shared().is_empty()
        {
            true => exact.for_people(),
            false => {
                Text::new(&self.session, scheme, &roots, &short, spelling::FOR_PEOPLE).for_people()
            }
        };
        let Text { body: ty, clauses: constraints, printer, .. } = exact;
        Ok(Binding {
            name: name.into(),
            ty,
            constraints,
            shared: spelling::shared(&printer),
            display,
            ..Binding::default()
        })
    }
}

/// A new universal variable, for which `itself` stands in its bound.
fn universal(terms: &mut Terms, itself: Term, bound: Option<Term>) -> Result<Term, Error> {
    let universal = terms.forall(None);
    if let Some(bound) = bound {
        let mut renaming = Substitution::default();
        renaming.insert(itself, universal);
        let bound = renaming.apply(terms, bound);
        terms.bound_by(universal, bound)?;
    }
    Ok(universal)
}

#[derive(Default)]
struct Quantified {
    names: Vec<String>,
    variables: Vec<Term>,
    by_name: FxHashMap<String, Term>,
}

impl Quantified {
    fn add(&mut self, name: &str, variable: Term) -> Term {
        self.names.push(name.into());
        self.variables.push(variable);
        self.by_name.insert(name.into(), variable);
        variable
    }
}

/// A scheme as text, with its variables lettered in order of appearance.
struct Text<'a> {
    printer: Printer<'a>,
    quantified: Vec<String>,
    body: String,
    clauses: Vec<String>,
}

impl<'a> Text<'a> {
    /// `roots` are the body and the sides of the constraints; `shown` is how to write each.
    fn new(
        terms: &'a Terms,
        scheme: &Scheme,
        roots: &[Term],
        shown: &[Term],
        largest_tree: usize,
    ) -> Self {
        let mut printer = spelling::printer(terms, shown, largest_tree);
        let variables = terms.variables_through_bounds(roots);
        for (at, &var) in variables.iter().enumerate() {
            printer.rename(var, Printer::letter(at));
        }
        // Simplification almost always removes the universal variables of inner annotations.
        // One that stays is written, with all variables to its right, at the start of the clauses.
        let inner =
            scheme.variables().iter().skip_while(|&&variable| !terms.is_universal(variable));
        let inner: Vec<_> = inner.filter_map(|variable| variable.as_var()).collect();
        let quantified = variables
            .iter()
            .filter(|var| !inner.contains(var))
            .map(|&var| printer.term(var.into()))
            .collect();
        let pairs = scheme.constraints().iter().zip(shown[1..].chunks(2));
        let constraints = pairs.map(|(constraint, sides)| {
            let mut sides = sides.iter().copied();
            printer.constraint(&constraint.map(|side| sides.next().unwrap_or(side)))
        });
        let clauses = inner.iter().map(|&var| printer.quantifier(var)).chain(constraints).collect();
        Text { body: printer.term(shown[0]), printer, quantified, clauses }
    }

    fn for_people(&self) -> String {
        spelling::scheme(&self.quantified, &self.body, &self.clauses, &self.printer)
    }
}
