//! The rules for patterns. Their equations belong to the expression that they are part of.

use hmx::Term;
use hmx::syntax::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bound, Role, Typer};
use crate::ocaml::syntax::{ExprId, Name, Pattern, PatternId};
use crate::outcome::{Checked, Complaint};

impl<'s> Typer<'s> {
    /// Checks patterns of `owner` that bind their names together, each against its type. Only
    /// those of a `match` `may_catch` exceptions.
    pub(super) fn bindings_of(
        &mut self,
        owner: ExprId,
        patterns: impl IntoIterator<Item = (PatternId, Term)>,
        may_catch: bool,
    ) -> Checked<Vec<Bound<'s>>> {
        let mut walk =
            Walk { typer: self, owner, bound: Vec::new(), named_by_as: false, may_catch };
        for (pattern, ty) in patterns {
            walk.check(pattern, ty)?;
        }
        no_repeats(&walk.bound)?;
        Ok(walk.bound)
    }
}

fn no_repeats(bound: &[Bound<'_>]) -> Checked<()> {
    let mut seen = FxHashSet::default();
    match bound.iter().find(|each| bound.len() > 1 && !seen.insert(each.name)) {
        Some(again) => {
            let message = format!("the variable {} is bound twice in this pattern", again.name);
            Err(Complaint::new(message, again.span.clone()).into())
        }
        None => Ok(()),
    }
}

struct Walk<'t, 's> {
    typer: &'t mut Typer<'s>,
    owner: ExprId,
    bound: Vec<Bound<'s>>,
    /// Whether an `as` encloses the pattern being checked.
    named_by_as: bool,
    /// Whether the pattern being checked is a whole alternative of a case of a `match`.
    may_catch: bool,
}

impl<'s> Walk<'_, 's> {
    fn equate(&mut self, pattern: PatternId, has: Term, wanted: Term) -> Checked<()> {
        self.typer.equate(has, wanted, self.owner, Role::Pattern(pattern))
    }

    /// Checks a pattern. Under an `as`, gives the type of the values that it matches, which can
    /// be more general than `expected`: `None as x` makes `x` an option of anything.
    fn check(&mut self, pattern: PatternId, expected: Term) -> Checked<Term> {
        let (node, may_catch) = (&self.typer.tree[pattern], self.may_catch);
        match node.kind {
            Pattern::Or(..) | Pattern::Annotated(..) => {}
            Pattern::Exception(_) if !may_catch => {
                let message = "`exception` can only begin an alternative in a case of `match`";
                return Err(Complaint::new(message, node.span.clone()).into());
            }
            _ => self.may_catch = false,
        }
        let ty = deep(|| self.check_by_rule(pattern, expected));
        self.may_catch = may_catch;
        ty
    }

    fn check_by_rule(&mut self, pattern: PatternId, expected: Term) -> Checked<Term> {
        let (node, builtins) = (&self.typer.tree[pattern], self.typer.builtins);
        match &node.kind {
            Pattern::Any => {}
            Pattern::Variable(name) => {
                self.bound.push(Bound { name, span: node.span.clone(), ty: expected });
            }
            Pattern::Literal(literal) => {
                self.equate(pattern, self.typer.literal(*literal), expected)?;
            }
            Pattern::Construct(name, argument) => {
                return self.construct(pattern, name, *argument, expected);
            }
            Pattern::Tuple(items) => {
                return self.composed(pattern, items, expected, |typer| {
                    let slots: Vec<Term> = items.iter().map(|_| typer.unifier.var()).collect();
                    Ok((typer.unifier.tuple(&slots), slots))
                });
            }
            Pattern::List(items) => {
                return self.composed(pattern, items, expected, |typer| {
                    let element = typer.unifier.var();
                    Ok((typer.applied(builtins.list, &[element])?, vec![element; items.len()]))
                });
            }
            Pattern::Cons(head, tail) => {
                return self.composed(pattern, &[*head, *tail], expected, |typer| {
                    let element = typer.unifier.var();
                    let list = typer.applied(builtins.list, &[element])?;
                    Ok((list, vec![element, list]))
                });
            }
            Pattern::Array(items) => {
                let element = self.typer.unifier.var();
                let array = self.typer.applied(builtins.array, &[element])?;
                self.equate(pattern, array, expected)?;
                items.iter().try_for_each(|&item| self.check(item, element).map(drop))?;
            }
            Pattern::Record(fields) => {
                let names: Vec<&Name<'s>> = fields.iter().map(|field| &field.0).collect();
                let id = self.typer.choose_record(&names, false, &[expected])?;
                let mut record = self.typer.record_instance(id)?;
                self.equate(pattern, record.ty, expected)?;
                for (name, inner) in fields {
                    let ty = self.typer.field_type(&mut record, name)?;
                    self.check(*inner, ty)?;
                }
            }
            Pattern::Exception(caught) => _ = self.check(*caught, builtins.exn)?,
            Pattern::Or(left, right) => return self.either(pattern, [*left, *right], expected),
            Pattern::As(inner, name) => {
                let outer = std::mem::replace(&mut self.named_by_as, true);
                let ty = self.check(*inner, expected)?;
                self.named_by_as = outer;
                self.bound.push(Bound { name: name.text, span: name.span.clone(), ty });
                return Ok(ty);
            }
            Pattern::Annotated(inner, written) => {
                let ty = self.typer.annotation(*written)?;
                self.equate(pattern, ty, expected)?;
                self.check(*inner, ty)?;
            }
        }
        Ok(expected)
    }

    /// A pattern made of parts. Each call of `instance` gives a new type for it, and for them.
    fn composed(
        &mut self,
        pattern: PatternId,
        parts: &[PatternId],
        expected: Term,
        instance: impl Fn(&mut Typer<'s>) -> Checked<(Term, Vec<Term>)>,
    ) -> Checked<Term> {
        let (ty, slots) = instance(self.typer)?;
        self.equate(pattern, ty, expected)?;
        let mut matched = Vec::with_capacity(parts.len());
        for (&part, slot) in parts.iter().zip(slots) {
            matched.push(self.check(part, slot)?);
        }
        if !self.named_by_as {
            return Ok(expected);
        }
        let (general, slots) = instance(self.typer)?;
        for (ty, slot) in matched.into_iter().zip(slots) {
            self.equate(pattern, ty, slot)?;
        }
        Ok(general)
    }

    fn construct(
        &mut self,
        pattern: PatternId,
        name: &Name<'s>,
        argument: Option<PatternId>,
        expected: Term,
    ) -> Checked<Term> {
        let wanted = self.typer.variant(name, expected)?.1.len();
        let given = match argument.map(|argument| &self.typer.tree[argument].kind) {
            None => 0,
            Some(Pattern::Any) => wanted,
            Some(Pattern::Tuple(items)) => items.len(),
            Some(_) => 1,
        };
        self.typer.check_arity((self.owner, Some(pattern)), wanted, given)?;
        self.composed(pattern, argument.as_slice(), expected, |typer| {
            let (ty, arguments) = typer.variant(name, expected)?;
            let slot =
                if wanted == 0 { typer.unifier.var() } else { typer.unifier.tuple(&arguments) };
            Ok((ty, vec![slot]))
        })
    }

    /// Both sides of a `|` bind the same names, at the same types.
    fn either(
        &mut self,
        pattern: PatternId,
        sides: [PatternId; 2],
        expected: Term,
    ) -> Checked<Term> {
        let start = self.bound.len();
        let left = self.check(sides[0], expected)?;
        let middle = self.bound.len();
        let right = self.check(sides[1], expected)?;
        let on_the_right = self.bound.split_off(middle);
        no_repeats(&on_the_right)?;
        let on_the_left = self.bound[start..].to_vec();
        for (these, those) in [(&on_the_left, &on_the_right), (&on_the_right, &on_the_left)] {
            let types: FxHashMap<&str, Term> =
                those.iter().map(|each| (each.name, each.ty)).collect();
            for each in these {
                let Some(&other) = types.get(each.name) else {
                    let message =
                        format!("the variable {} must be on both sides of `|`", each.name);
                    return Err(Complaint::new(message, each.span.clone()).into());
                };
                self.equate(pattern, each.ty, other)?;
            }
        }
        if self.named_by_as {
            self.equate(pattern, right, left)?;
        }
        Ok(left)
    }
}
