//! Running [`Code`] to make its terms.

use solver_core::util::Map;
use solver_core::{Head, Key, Knots, normalise};

use super::code::{Code, Kind, Op};
use super::{Fault, Scope};
use crate::{
    Alternative, Choice, Constraint, Error, ErrorKind, Features, Label, Origin, Term, Terms, Theory,
};

/// Something complete that code describes.
pub(crate) enum Item<'a> {
    Constraint(Constraint),
    Choice(Choice),
    Weight(u32),
    Trusted,
    Origin(&'a Origin),
    Exists(&'a str, Op),
    ExistsRest(Op),
    Forall(&'a str, Option<Term>, Op),
}

/// How a large batch of code is run.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    /// If any new name is simply a new unknown, its scope. Otherwise the [`Scope`] is asked.
    pub(crate) scope_of_new: Option<u32>,
}

/// Runs code.
#[derive(Default)]
pub(crate) struct Builder {
    next_op: usize,
    next_name: usize,
    next_origin: usize,
    next_variable: usize,
    /// For each variable of a batch, the problem's variable of that name, if it was there before.
    looked_up: Vec<Option<Term>>,
    batch: Option<Batch>,
    /// The constraints of a batch that have not been taken yet.
    finished: Vec<Constraint>,
    stack: Vec<Term>,
    labels: Vec<Label>,
    fields: Vec<(Label, Term)>,
    /// The type parameters and `rec` variables in scope, innermost last, each with the meaning that it hides.
    binders: Vec<(String, Term, Option<Term>)>,
    bound_names: Map<String, Term>,
    bound: Option<Term>,
    /// How many binders the next polymorphic function ends.
    quantified: usize,
    /// The polymorphic functions inside the outermost one, which is to close them all, with their binders.
    unclosed: Map<Term, Vec<Term>>,
    /// The meanings of `$1` and its like.
    shared: Map<String, Term>,
    /// While `shared` is being read, the knots for those that were used before their entries.
    awaited: Option<Map<String, Term>>,
    knots: Knots,
    /// How many `rec` binders are in scope.
    open_recursions: usize,
    /// Within a choice: its alternatives so far, and the constraints of the next.
    alternatives: Option<Vec<Alternative>>,
    constraints: Vec<Constraint>,
}

impl Builder {
    /// Starts on a large batch of code, in which a name that `terms` has means its variable.
    pub(crate) fn start_batch(&mut self, code: &Code, terms: &Terms, batch: Batch) {
        self.rewind();
        self.batch = Some(batch);
        self.looked_up = terms.find_vars(&code.lookups);
    }

    /// In a batch, constraints are no items. These are the ones before the last item.
    pub(crate) fn take_finished(&mut self) -> impl Iterator<Item = Constraint> {
        self.finished.drain(..)
    }

    pub(crate) fn rewind(&mut self) {
        (self.next_op, self.next_name, self.next_origin, self.next_variable) = (0, 0, 0, 0);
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

    /// The name of the operation that was taken last.
    #[inline]
    fn name<'c>(&self, code: &'c Code, op: Op) -> &'c str {
        &code.names[self.next_name - op.name_length()..self.next_name]
    }

    #[inline(always)]
    fn variable(
        &mut self,
        code: &Code,
        op: Op,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Term, Error> {
        let at = self.next_variable;
        self.next_variable += 1;
        if !self.binders.is_empty()
            && let Some(&binder) = self.bound_names.get(&*normalise(self.name(code, op)))
        {
            return Ok(binder);
        }
        if let Some(&Some(known)) = self.looked_up.get(at) {
            return Ok(known);
        }
        let name = self.name(code, op);
        match self.batch.and_then(|batch| batch.scope_of_new) {
            Some(scope) => Ok(terms.find_or_declare(name, &code.lookups[at], scope)),
            None => scope.variable(terms, name),
        }
    }

    /// Runs up to the next item, or to the end.
    pub(crate) fn next<'c>(
        &mut self,
        code: &'c Code,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Option<Item<'c>>, Fault> {
        for &op in &code.ops[self.next_op..] {
            self.next_op += 1;
            self.next_name += op.name_length();
            let fault = |error: Error| Fault { error, span: op.span() };
            match op.kind {
                Kind::Var => {
                    let variable = self.variable(code, op, terms, scope).map_err(fault)?;
                    self.stack.push(variable);
                }
                Kind::Relation(relation, reversed) => {
                    let (right, left) = (self.pop(), self.pop());
                    let (left, right) = if reversed { (right, left) } else { (left, right) };
                    let constraint = Constraint::new(terms, left, relation, right);
                    if !self.collects(constraint) {
                        return Ok(Some(Item::Constraint(constraint)));
                    }
                }
                Kind::Holds => {
                    let constraint = self.predicate(op, self.name(code, op), terms);
                    if !self.collects(constraint) {
                        return Ok(Some(Item::Constraint(constraint)));
                    }
                }
                Kind::Meet | Kind::Join if self.batch.is_some() && op.count > 1 => {
                    let first = self.stack.len() - op.count as usize;
                    self.stack[first] = terms.unshared(op.kind == Kind::Meet, &self.stack[first..]);
                    self.stack.truncate(first + 1);
                }
                Kind::Base => {
                    let base = named(terms, scope, self.name(code, op), None).map_err(fault)?;
                    self.stack.push(base);
                }
                Kind::Label => self.labels.push(terms.label(self.name(code, op))),
                Kind::Quantify => self.quantified = op.count as usize,
                Kind::StartChoice => self.alternatives = Some(Vec::new()),
                Kind::Alternative => {
                    let alternative = Alternative::new(self.constraints.to_vec(), op.count);
                    self.alternatives.get_or_insert_default().push(alternative);
                    self.constraints.clear();
                }
                Kind::EndChoice => {
                    let choice = Choice::new(self.alternatives.take().unwrap_or_default());
                    return Ok(Some(Item::Choice(choice.map_err(fault)?)));
                }
                Kind::Weight => return Ok(Some(Item::Weight(op.count))),
                Kind::Trusted => return Ok(Some(Item::Trusted)),
                Kind::Origin => {
                    self.next_origin += 1;
                    return Ok(Some(Item::Origin(&code.origins[self.next_origin - 1])));
                }
                Kind::Exists => return Ok(Some(Item::Exists(self.name(code, op), op))),
                Kind::ExistsRest => return Ok(Some(Item::ExistsRest(op))),
                Kind::Forall => return Ok(Some(Item::Forall(self.name(code, op), self.bound, op))),
                _ => self.compose(op, self.name(code, op), terms, scope).map_err(fault)?,
            }
        }
        Ok(None)
    }

    /// Keeps a constraint that belongs to an alternative or a batch, and says whether it does.
    #[inline(always)]
    fn collects(&mut self, constraint: Constraint) -> bool {
        match (&self.alternatives, self.batch) {
            (Some(_), _) => self.constraints.push(constraint),
            (None, Some(_)) => self.finished.push(constraint),
            (None, None) => return false,
        }
        true
    }

    fn predicate(&mut self, op: Op, name: &str, terms: &mut Terms) -> Constraint {
        let (first, predicate) = (self.stack.len() - op.count as usize, terms.predicate(name));
        let goal = terms.goal(predicate, &self.stack[first..]);
        self.stack.truncate(first);
        Constraint::holds(goal)
    }

    /// Replaces an operation's operands by its term, if it makes one.
    #[inline(never)]
    fn compose(
        &mut self,
        op: Op,
        name: &str,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<(), Error> {
        let first = self.stack.len() - op.count as usize;
        let operands = &self.stack[first..];
        admit(op.kind, terms.theory())?;
        let term = match (op.kind, operands) {
            (Kind::Meet, _) => Some(terms.meet(operands)),
            (Kind::Join, _) => Some(terms.join(operands)),
            (Kind::Tuple, _) => Some(terms.tuple(operands)),
            (Kind::Top, _) => Some(Term::TOP),
            (Kind::Bot, _) => Some(Term::BOT),
            (Kind::Zero, _) => Some(Term::ZERO),
            (Kind::One, _) => Some(Term::ONE),
            (Kind::Dynamic, _) => Some(Term::DYNAMIC),
            (Kind::Not, &[operand]) => Some(terms.not(operand)),
            (Kind::Optional, &[field]) => Some(terms.optional(field)),
            (Kind::Range, &[lower, upper]) => Some(terms.range(lower, upper)),
            (Kind::App, _) => Some(named(terms, scope, name, Some(operands))?),
            (Kind::Function, &[parameter, result]) => Some(terms.function(parameter, result)),
            (Kind::Function | Kind::Polymorphic, [parameters @ .., result]) => {
                let count = std::mem::take(&mut self.quantified);
                let binders = end_binders(&mut self.binders, &mut self.bound_names, count);
                // A knot cannot be rewritten later, so what it holds is closed at once.
                if self.open_recursions > 0 || self.awaited.is_some() || binders.is_empty() {
                    Some(terms.polymorphic(&binders, parameters, *result))
                } else {
                    let mut function = unclosed_function(terms, &binders, operands);
                    self.unclosed.insert(function, binders);
                    if self.binders.is_empty() {
                        function =
                            terms.close_nested(function, &std::mem::take(&mut self.unclosed));
                    }
                    Some(function)
                }
            }
            (Kind::Record | Kind::Variant, _) => {
                self.fields.clear();
                self.fields.extend(
                    self.labels
                        .drain(self.labels.len() - operands.len()..)
                        .zip(operands.iter().copied()),
                );
                Some(match op.kind {
                    Kind::Record => terms.record(&self.fields)?,
                    _ => terms.variant(&self.fields)?,
                })
            }
            (Kind::Shared, _) => Some(self.shared_term(name, terms)?),
            (Kind::RecBinder, _) => {
                let knot = self.knots.open(terms);
                self.open_recursions += 1;
                self.bind(name, knot);
                None
            }
            (Kind::Rec, &[body]) => Some(self.end_recursion(body, terms)?),
            (Kind::OwnBound, &[bound]) => {
                let latest = terms.universals().last().map_or(Term::TOP, |&var| var.into());
                terms.bound_by(latest, bound)?;
                None
            }
            (Kind::Binder, &[bound]) => {
                self.bind(name, terms.binder(bound));
                None
            }
            _ => {
                self.bound = operands.first().copied();
                None
            }
        };
        self.stack.truncate(first);
        self.stack.extend(term);
        Ok(())
    }

    fn bind(&mut self, name: &str, meaning: Term) {
        let name = normalise(name).into_owned();
        let hidden = self.bound_names.insert(name.clone(), meaning);
        self.binders.push((name, meaning, hidden));
    }

    fn end_recursion(&mut self, body: Term, terms: &mut Terms) -> Result<Term, Error> {
        let knot = end_binders(&mut self.binders, &mut self.bound_names, 1)[0];
        let recurs = terms.features(body).contains(Features::RECURSION);
        self.knots.tie(terms, knot, body);
        self.open_recursions -= 1;
        if self.open_recursions == 0 && self.awaited.is_none() {
            self.finish_knots(terms)?;
        }
        Ok(if recurs { knot } else { body })
    }

    fn finish_knots(&mut self, terms: &mut Terms) -> Result<(), Error> {
        self.knots.finish(terms).map_or(Ok(()), |_| Err(Error::unguarded_recursion()))
    }

    fn shared_term(&mut self, name: &str, terms: &mut Terms) -> Result<Term, Error> {
        if let Some(&term) = self.shared.get(name) {
            return Ok(term);
        }
        let message = match &mut self.awaited {
            Some(awaited) if terms.theory().is_recursive() => {
                return Ok(*awaited.entry_ref(name).or_insert_with(|| self.knots.open(terms)));
            }
            Some(_) => format!(
                "{name} is not defined yet; an entry of \"shared\" may use itself or later ones only if the problem is \"recursive\""
            ),
            None => format!(
                "{name} is not defined; such names stand only in an answer, with an entry in \"shared\""
            ),
        };
        Err(Error::new(ErrorKind::Syntax, message))
    }

    /// Starts on the entries of an answer's `shared`.
    pub(crate) fn begin_shared(&mut self) {
        self.awaited = Some(Map::default());
    }

    pub(crate) fn define_shared(&mut self, terms: &mut Terms, name: &str, mut term: Term) {
        if let Some(knot) = self.awaited.as_mut().and_then(|awaited| awaited.remove(name)) {
            self.knots.tie(terms, knot, term);
            term = knot;
        }
        self.shared.insert(name.to_owned(), term);
    }

    pub(crate) fn end_shared(&mut self, terms: &mut Terms) -> Result<(), Error> {
        if let Some(name) = self.awaited.take().and_then(|awaited| awaited.into_keys().min()) {
            return Err(Error::new(ErrorKind::Syntax, format!("{name} is used, but has no entry")));
        }
        self.finish_knots(terms).map_err(|error| Error::new(ErrorKind::Syntax, error.message()))
    }
}

/// The meaning of `Name` or `Name[arguments]`. An alias of the theory has the same in every scope.
#[inline]
fn named(
    terms: &mut Terms,
    scope: &mut impl Scope,
    name: &str,
    arguments: Option<&[Term]>,
) -> Result<Term, Error> {
    if scope.expands_aliases() && terms.theory().has_alias(name) {
        let mut variables =
            |terms: &mut Terms, variable: &str| scope.variable_of_alias(terms, variable, name);
        return terms.alias_with(name, arguments.unwrap_or_default(), &mut variables);
    }
    scope.named(terms, name, arguments)
}

/// Refuses a form that the theory lacks.
#[inline]
fn admit(kind: Kind, theory: &Theory) -> Result<(), Error> {
    let refused = |message: &str| Err(Error::new(ErrorKind::Unsupported, message));
    match kind {
        Kind::RecBinder => theory.require_recursion(),
        Kind::Dynamic => theory.require_sets("the unchecked type `?`"),
        Kind::Not => theory.require_sets("negation"),
        Kind::Optional => theory.require_sets("an optional field"),
        Kind::Range => theory.require_sets("a range"),
        Kind::Zero | Kind::One if theory.has_sets() => refused(
            "with \"sets\" there are no bits; a class that is named by a number is written in backticks",
        ),
        Kind::Binder if theory.has_sets() => refused(
            "with \"sets\" there are no polymorphic function types; put the forall in the prefix",
        ),
        _ => Ok(()),
    }
}

/// A polymorphic function whose parameters and result, its `operands`, mention `binders` as variables.
fn unclosed_function(terms: &mut Terms, binders: &[Term], operands: &[Term]) -> Term {
    let bound =
        |binder: &Term| binder.as_var().and_then(|var| terms.bound(var)).unwrap_or(Term::TOP);
    let parts = binders.iter().map(bound).chain(operands.iter().copied());
    let parts: Vec<(Key, Term)> = parts.enumerate().map(|(at, part)| (Key::at(at), part)).collect();
    let head =
        Head::Function { binders: binders.len() as u32, parameters: operands.len() as u32 - 1 };
    terms.compose(head, &parts)
}

/// Takes the innermost `count` binders out of scope, and gives them, outermost first.
fn end_binders(
    binders: &mut Vec<(String, Term, Option<Term>)>,
    names: &mut Map<String, Term>,
    count: usize,
) -> Vec<Term> {
    let ended = binders.split_off(binders.len() - count);
    let meanings = ended.iter().map(|binder| binder.1).collect();
    for (name, _, hidden) in ended.into_iter().rev() {
        match hidden {
            Some(hidden) => names.insert(name, hidden),
            None => names.remove(&name),
        };
    }
    meanings
}
