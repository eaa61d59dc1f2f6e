//! Terms in postfix form, between reading and building.
//!
//! Strings and JSON trees both become this code. Reading needs no arena, so one thread can read
//! while another builds.

use std::ops::Range;

use solver_core::Lookup;
use solver_core::util::Map;

use super::{Fault, Scope};
use crate::{Constraint, Error, ErrorKind, Label, Origin, Relation, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Var,
    Base,
    Shared,
    Top,
    Bot,
    Zero,
    One,
    /// Names the next field of the record being read.
    Label,
    /// Takes a bound, and brings a type parameter into scope.
    Binder,
    // These take `count` terms.
    Record,
    Tuple,
    Meet,
    Join,
    App,
    Function,
    /// Follows a `Function`'s operands in its place, and ends `name_length` binders.
    Polymorphic,
    /// Takes two terms, in reverse if it says so.
    Relation(Relation, bool),
    /// Gives the next constraint the next of the origins.
    Origin,
    Exists,
    ExistsRest,
    /// Takes the bound of the `Forall`s that follow, if `count` is 1.
    Bound,
    Forall,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Op {
    pub(crate) kind: Kind,
    pub(crate) count: u32,
    /// Its name follows the previous one in `Code::names`.
    pub(crate) name_length: u32,
    /// Where it starts in the source.
    pub(crate) at: u32,
}

impl Op {
    fn name_length(&self) -> usize {
        if self.kind == Kind::Polymorphic { 0 } else { self.name_length as usize }
    }

    pub(crate) fn span(&self) -> Range<usize> {
        let quote = matches!(self.kind, Kind::Var | Kind::Exists | Kind::Forall);
        self.at as usize..self.at as usize + (self.name_length() + usize::from(quote)).max(1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    names: String,
    /// One for each `Var`.
    lookups: Vec<Lookup>,
    pub(crate) origins: Vec<Origin>,
}

impl Code {
    #[inline]
    pub(crate) fn emit(&mut self, kind: Kind, count: usize, at: usize) {
        self.ops.push(Op { kind, count: count as u32, name_length: 0, at: at as u32 });
    }

    #[inline]
    pub(crate) fn emit_named(&mut self, kind: Kind, name: &str, count: usize, at: usize) {
        self.names.push_str(name);
        if kind == Kind::Var {
            self.lookups.push(Lookup::of(name));
        }
        self.ops.push(Op {
            kind,
            count: count as u32,
            name_length: name.len() as u32,
            at: at as u32,
        });
    }

    /// Makes the function that was just emitted bind the last `binders` type parameters.
    pub(crate) fn quantify(&mut self, binders: usize, at: usize) -> Result<(), Fault> {
        match self.ops.last_mut().filter(|op| op.kind == Kind::Function) {
            Some(op) => (op.kind, op.name_length) = (Kind::Polymorphic, binders as u32),
            None => {
                return Err(Fault::new(
                    ErrorKind::Syntax,
                    "forall must be followed by a function type",
                    at..at + 1,
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.ops.clear();
        self.names.clear();
        self.lookups.clear();
        self.origins.clear();
    }

    pub(super) fn ends_in_a_name(&self) -> bool {
        self.ops.last().is_some_and(|op| matches!(op.kind, Kind::Base | Kind::App))
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &str> {
        let mut end = 0;
        self.ops.iter().filter_map(move |op| {
            end += op.name_length();
            (op.kind == Kind::Var).then(|| &self.names[end - op.name_length()..end])
        })
    }
}

/// Something complete that code describes.
pub(crate) enum Item<'a> {
    Constraint(Constraint),
    Origin(&'a Origin),
    Exists(&'a str, Op),
    ExistsRest(Op),
    Forall(&'a str, Option<Term>, Op),
}

/// Runs code.
#[derive(Default)]
pub(crate) struct Builder {
    next_op: usize,
    next_name: usize,
    next_origin: usize,
    /// For each variable still to come, the problem's variable of that name, if it was there.
    looked_up: std::vec::IntoIter<Option<Term>>,
    in_batch: bool,
    stack: Vec<Term>,
    labels: Vec<Label>,
    fields: Vec<(Label, Term)>,
    /// The type parameters in scope, innermost last, each with the meaning that it hides.
    binders: Vec<(String, Term, Option<Term>)>,
    bound_names: Map<String, Term>,
    bound: Option<Term>,
    /// The meanings of `$1` and its like.
    pub(crate) shared: Map<String, Term>,
}

impl Builder {
    /// Starts on a large batch of code, in which a name that `terms` has means its variable.
    pub(crate) fn start_batch(&mut self, code: &Code, terms: &Terms) {
        self.rewind();
        self.in_batch = true;
        self.looked_up = terms.find_vars(&code.lookups).into_iter();
    }

    fn rewind(&mut self) {
        (self.next_op, self.next_name, self.next_origin) = (0, 0, 0);
    }

    /// Runs code that describes one term.
    pub(crate) fn term(
        &mut self,
        code: &Code,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Term, Fault> {
        self.rewind();
        self.next(code, terms, scope)?;
        Ok(self.pop())
    }

    /// The parsers emit each operation after its operands.
    #[inline]
    fn pop(&mut self) -> Term {
        self.stack.pop().unwrap_or(Term::TOP)
    }

    #[inline]
    fn binder(&self, name: &str) -> Option<Term> {
        if self.binders.is_empty() {
            None
        } else {
            self.bound_names.get(&*solver_core::normalise(name)).copied()
        }
    }

    /// Runs up to the next item, or to the end.
    #[inline]
    pub(crate) fn next<'c>(
        &mut self,
        code: &'c Code,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Option<Item<'c>>, Fault> {
        while let Some(&op) = code.ops.get(self.next_op) {
            let start = self.next_name;
            self.next_op += 1;
            self.next_name += op.name_length();
            if op.kind == Kind::Var
                && let Some(variable) = self.looked_up.next().flatten()
                && self.binders.is_empty()
            {
                self.stack.push(variable);
                continue;
            }
            let name = &code.names[start..self.next_name];
            let fault = |error: Error| Fault { error, span: op.span() };
            let term = match op.kind {
                Kind::Var => match self.binder(name) {
                    Some(binder) => binder,
                    None => scope.variable(terms, name).map_err(fault)?,
                },
                Kind::Base => scope.named(terms, name, None).map_err(fault)?,
                Kind::Relation(relation, reversed) => {
                    let (right, left) = (self.pop(), self.pop());
                    let (left, right) = if reversed { (right, left) } else { (left, right) };
                    return Ok(Some(Item::Constraint(Constraint::new(
                        terms, left, relation, right,
                    ))));
                }
                Kind::Origin => {
                    self.next_origin += 1;
                    return Ok(Some(Item::Origin(&code.origins[self.next_origin - 1])));
                }
                Kind::Exists => return Ok(Some(Item::Exists(name, op))),
                Kind::ExistsRest => return Ok(Some(Item::ExistsRest(op))),
                Kind::Forall => return Ok(Some(Item::Forall(name, self.bound, op))),
                _ => match self.compose(op, name, terms, scope).map_err(fault)? {
                    Some(term) => term,
                    None => continue,
                },
            };
            self.stack.push(term);
        }
        Ok(None)
    }

    #[inline]
    fn compose(
        &mut self,
        op: Op,
        name: &str,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Option<Term>, Error> {
        let first = self.stack.len() - op.count as usize;
        let operands = &self.stack[first..];
        let term = match (op.kind, operands) {
            (Kind::Meet | Kind::Join, [_, _, ..]) if self.in_batch => {
                Some(terms.unshared(op.kind == Kind::Meet, operands))
            }
            (Kind::Meet, _) => Some(terms.meet(operands)),
            (Kind::Join, _) => Some(terms.join(operands)),
            (Kind::Tuple, _) => Some(terms.tuple(operands)),
            (Kind::Top, _) => Some(Term::TOP),
            (Kind::Bot, _) => Some(Term::BOT),
            (Kind::Zero, _) => Some(Term::ZERO),
            (Kind::One, _) => Some(Term::ONE),
            (Kind::App, _) => Some(scope.named(terms, name, Some(operands))?),
            (Kind::Function, &[parameter, result]) => Some(terms.function(parameter, result)),
            (Kind::Function | Kind::Polymorphic, [parameters @ .., result]) => {
                let ended = self.binders.split_off(self.binders.len() - op.name_length as usize);
                let binders: Vec<Term> = ended.iter().map(|binder| binder.1).collect();
                for (name, _, hidden) in ended.into_iter().rev() {
                    match hidden {
                        Some(hidden) => self.bound_names.insert(name, hidden),
                        None => self.bound_names.remove(&name),
                    };
                }
                Some(terms.polymorphic(&binders, parameters, *result))
            }
            (Kind::Record, _) => {
                self.fields.clear();
                self.fields.extend(
                    self.labels
                        .drain(self.labels.len() - operands.len()..)
                        .zip(operands.iter().copied()),
                );
                Some(terms.record(&self.fields)?)
            }
            (Kind::Shared, _) => {
                let missing = || {
                    Error::new(
                        ErrorKind::Syntax,
                        format!(
                            "{name} is not defined; such names stand only in an answer, after their entry in \"shared\""
                        ),
                    )
                };
                Some(*self.shared.get(name).ok_or_else(missing)?)
            }
            (Kind::Label, _) => {
                self.labels.push(terms.label(name));
                None
            }
            (Kind::Binder, &[bound]) => {
                let (name, binder) =
                    (solver_core::normalise(name).into_owned(), terms.binder(bound));
                self.binders.push((name.clone(), binder, self.bound_names.insert(name, binder)));
                None
            }
            _ => {
                self.bound = operands.first().copied();
                None
            }
        };
        self.stack.truncate(first);
        Ok(term)
    }
}
