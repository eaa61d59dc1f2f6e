//! Replacing a use of an alias by what it stands for.

use smallvec::SmallVec;

use super::{AliasId, AliasTable, Instances};
use crate::language::{
    Constraint, Error, Features, Key, Knots, Parts, Progress, Term, Terms, Var, View,
};
use crate::util::{ShortMap, Unknown, deep};

/// Each use may take so many steps for each part of the definitions. That is enough unless an alias
/// is needed with several lists of arguments.
const OWN_STEPS: usize = 2;

/// Beyond that, all the uses in an arena share these steps, which take a fraction of a second.
const SHARED_STEPS: usize = 1 << 21;

/// Once the uses that were left unfinished have taken these steps too, no other is begun.
const WASTED_STEPS: usize = 1 << 21;

/// However many uses there are, they stop after these steps, so that their terms fit in memory.
const MOST_STEPS: usize = 1 << 25;

/// Gives the meaning of a problem's variable that a definition names.
type Variables<'a> = &'a mut dyn FnMut(&mut Terms, &str) -> Result<Term, Error>;

impl Terms {
    /// What the alias with this name stands for, on these arguments. A variable that its definition
    /// names is made if it is new. Where the result would be too large, as aliases with parameters
    /// can make it, this gives a term on which solving ends in `unknown`.
    ///
    /// # Errors
    /// If the theory has no such alias, or the arguments do not suit it.
    pub fn alias(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Error> {
        self.alias_with(name, arguments, &mut |terms, name| {
            terms.find_var(name).map_or_else(|| terms.named_var(name, None), Ok)
        })
    }

    /// [`alias`](Self::alias), for a reader that places the `variables` itself.
    #[doc(hidden)]
    pub fn alias_with(
        &mut self,
        name: &str,
        arguments: &[Term],
        variables: Variables<'_>,
    ) -> Result<Term, Error> {
        let missing = || Error::invalid(format!("unknown alias {name}; declare it first"));
        let table = self.theory().aliases().cloned().ok_or_else(missing)?;
        let alias = table.find(name).ok_or_else(missing)?;
        if table.arity(alias) != arguments.len() {
            return Err(Error::arity(name, table.arity(alias), arguments.len()));
        }
        self.require_types(name, arguments)?;
        let instances = self.instances.take().unwrap_or_default();
        let is_hopeless = instances.spent.shared_steps > SHARED_STEPS + WASTED_STEPS;
        let own = if is_hopeless { 0 } else { OWN_STEPS * table.terms.size() };
        let allowed = own + SHARED_STEPS.saturating_sub(instances.spent.shared_steps);
        let allowed = allowed.min((own + MOST_STEPS).saturating_sub(instances.spent.steps));
        let mut expansion = Expansion {
            table: &table,
            terms: self,
            instances,
            variables,
            knots: Knots::default(),
            made: Vec::new(),
            steps: 0,
            allowed,
        };
        // After an error, the instances are dropped: some of them are half made.
        let term = expansion.instance(alias, arguments.into())?;
        expansion.finish(own);
        Ok(term)
    }

    /// Lets answers and messages use aliases that no constraint mentions: those that have no
    /// parameters, use none that has, and name no variable. Reading a problem file does this.
    pub fn expand_aliases(&mut self) {
        let Some(table) = self.theory().aliases().cloned() else { return };
        for (name, definition) in table.names().zip(&table.definitions) {
            let is_plain = !definition.reach.arguments && !definition.reach.problem_variables;
            if is_plain && table.terms.parts(definition.head).is_empty() {
                // With no arguments and no variables, nothing can be wrong.
                _ = self.alias(name, &[]);
            }
        }
    }

    /// For an arena that has just been truncated: forgets the expansions that are no longer in it.
    pub(crate) fn forget_instances(&mut self) {
        if let Some(mut instances) = self.instances.take() {
            instances.forget_beyond(self);
            self.instances = Some(instances);
        }
    }

    /// Gives up on constraints that hold an alias which was too large to expand.
    pub(crate) fn require_expansion(&self, constraints: &[Constraint]) -> Result<(), Unknown> {
        if !self.instances.as_ref().is_some_and(|instances| instances.spent.has_stopped) {
            return Ok(());
        }
        let sides = constraints.iter().flat_map(|it| [it.left(), it.right()]);
        let bounds = self.universals().iter().filter_map(|&var| self.bound(var));
        sides.chain(bounds).try_for_each(|term| self.features(term).require_expansion())
    }
}

/// The expansion of one use.
struct Expansion<'a> {
    table: &'a AliasTable,
    terms: &'a mut Terms,
    instances: Box<Instances>,
    variables: Variables<'a>,
    knots: Knots,
    /// The new instances. Their names are noted once the knots are tied.
    made: Vec<(AliasId, Parts, Term)>,
    steps: usize,
    allowed: usize,
}

/// The copying of one body.
#[derive(Default)]
struct Body {
    arguments: Parts,
    /// The type parameters of the polymorphic functions around the present term, innermost last.
    binders: Vec<Term>,
    /// The copies of terms that have parameters. One that needs `binders` is kept with the innermost.
    copies: ShortMap<(Term, Option<Term>), Term>,
}

impl Expansion<'_> {
    fn finish(mut self, own_steps: usize) {
        // The definitions were checked for cycles without a constructor.
        self.knots.finish(self.terms);
        self.instances.spent.steps += self.steps;
        let own_steps = if self.steps > self.allowed { 0 } else { own_steps };
        self.instances.spent.shared_steps += self.steps.saturating_sub(own_steps);
        for (alias, arguments, term) in self.made {
            let is_open = self.table.definitions[alias.index()].reach.problem_variables;
            if !(is_open && self.terms.features(term).contains(Features::EXISTS)) {
                self.instances.name(self.terms, self.table, alias, arguments, term);
            }
        }
        if self.steps > 0 {
            self.instances.add_checkpoint(self.terms);
        }
        self.terms.instances = Some(self.instances);
    }

    fn instance(&mut self, alias: AliasId, arguments: Parts) -> Result<Term, Error> {
        let key = (alias, arguments);
        if self.steps >= self.allowed && !self.instances.progress.contains_key(&key) {
            self.steps += 1;
            self.instances.spent.has_stopped = true;
            return Ok(self.terms.unexpanded(self.table.name(alias), &key.1));
        }
        let progress = self.instances.progress.entry(key.clone()).or_default();
        if let Some(known) = self.knots.reach(self.terms, progress) {
            return Ok(known);
        }
        self.instances.instance_log.push(key.clone());
        let mut body = Body { arguments: key.1.clone(), ..Body::default() };
        let mut term = self.copy(self.table.body(alias), &mut body)?;
        let progress = self.instances.progress.entry(key).or_default();
        let value = self.knots.leave(self.terms, progress, term);
        // An argument that led back here may have been left out, and then nothing recurs.
        match self.terms.features(term).contains(Features::RECURSION) {
            true => term = value,
            false => *progress = Progress::Done(term),
        }
        self.made.push((alias, body.arguments, term));
        Ok(term)
    }

    fn copy(&mut self, term: Term, body: &mut Body) -> Result<Term, Error> {
        let source = &self.table.terms;
        self.steps += 1;
        match source.view(term) {
            View::Var(var) => return self.variable(var, body),
            View::Bound(index) => return Ok(body.binders[body.binders.len() - 1 - index as usize]),
            _ if term.as_compound().is_none() => return Ok(term),
            _ => {}
        }
        if let Some(known) = self.recall(term, body) {
            return Ok(known);
        }
        let copy = deep(|| self.copy_compound(term, body))?;
        self.remember(term, copy, body);
        Ok(copy)
    }

    fn variable(&mut self, var: Var, body: &Body) -> Result<Term, Error> {
        match self.table.position(var.into()) {
            Some(position) => Ok(body.arguments[position]),
            None => (self.variables)(self.terms, self.table.terms.name(var).unwrap_or_default()),
        }
    }

    /// The key of a term among the copies of its body. `None` if its copy is the same in every instance.
    fn key(&self, term: Term, body: &Body) -> Option<(Term, Option<Term>)> {
        let source = &self.table.terms;
        let binder = body.binders.last().copied().filter(|_| !source.is_closed(term));
        (binder.is_some() || source.features(term).contains(Features::FORALL))
            .then_some((term, binder))
    }

    fn recall(&self, term: Term, body: &Body) -> Option<Term> {
        match self.key(term, body) {
            Some(key) => body.copies.get(key),
            None => self.instances.constants.get(&term).copied(),
        }
    }

    fn remember(&mut self, term: Term, copy: Term, body: &mut Body) {
        match self.key(term, body) {
            Some(key) => _ = body.copies.insert(key, copy),
            None => {
                self.instances.constants.insert(term, copy);
                self.instances.constant_log.push(term);
            }
        }
    }

    fn copy_all(&mut self, parts: &[Term], body: &mut Body) -> Result<Parts, Error> {
        parts.iter().map(|&part| self.copy(part, body)).collect()
    }

    fn copy_compound(&mut self, term: Term, body: &mut Body) -> Result<Term, Error> {
        let source = &self.table.terms;
        match source.view(term) {
            View::Alias(name, arguments) => {
                let arguments = self.copy_all(arguments, body)?;
                let used = self.table.used_as(name);
                used.map_or(Ok(Term::INVALID), |used| self.instance(used, arguments))
            }
            View::Rec(inner) => {
                let knot = self.knots.open(self.terms);
                self.remember(term, knot, body);
                let inner = self.copy(inner, body)?;
                self.knots.tie(self.terms, knot, inner);
                Ok(if self.terms.features(inner).contains(Features::RECURSION) {
                    knot
                } else {
                    inner
                })
            }
            // Its type parameters become variables, so that no alias is given an index.
            View::Function(function) if !function.bounds.is_empty() => {
                let outer = body.binders.len();
                for &bound in function.bounds {
                    let bound = self.copy(bound, body)?;
                    body.binders.push(self.terms.binder(bound));
                }
                let parameters = self.copy_all(function.parameters, body)?;
                let result = self.copy(function.result, body)?;
                let (binders, before) = (body.binders.split_off(outer), self.terms.size());
                let copy = self.terms.polymorphic(&binders, &parameters, result);
                self.steps += self.terms.size() - before;
                Ok(copy)
            }
            // Labels go by their names: an arena may be older than an alias.
            View::Record(labels, parts) | View::Variant(labels, parts) => {
                let mut fields = SmallVec::<[(Key, Term); 4]>::new();
                for (&label, &part) in labels.iter().zip(parts) {
                    fields.push((
                        self.terms.label(source.label_name(label)).into(),
                        self.copy(part, body)?,
                    ));
                }
                Ok(source
                    .head(term)
                    .map_or(Term::INVALID, |head| self.terms.compose(head, &fields)))
            }
            _ => {
                let parts = self.copy_all(source.parts(term), body)?;
                Ok(self.terms.with_head_from(source, term, &parts))
            }
        }
    }
}
