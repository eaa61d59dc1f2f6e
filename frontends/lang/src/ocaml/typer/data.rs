//! Constructors and fields. Of several with one name, the type that is expected picks one, and
//! otherwise the latest is meant.

use hmx::Term;

use super::written::Variables;
use super::{Role, Typer};
use crate::ocaml::declared::distinct;
use crate::ocaml::ids::{DeclaredId, VariantId};
use crate::ocaml::syntax::{Body, Expr, ExprId, Field, Name, PatternId};
use crate::outcome::{Checked, Complaint};

/// One use of a record type.
pub(super) struct Record<'s> {
    pub(super) ty: Term,
    name: &'s str,
    fields: &'s [Field<'s>],
    variables: Variables<'s>,
}

impl<'s> Record<'s> {
    fn field(&self, name: &Name<'_>) -> Checked<&'s Field<'s>> {
        self.fields.iter().find(|field| field.name.text == name.text).ok_or_else(|| {
            let message = format!("the record type {} has no field {}", self.name, name.text);
            Complaint::new(message, name.span.clone()).into()
        })
    }
}

impl<'s> Typer<'s> {
    fn choose_variant(&self, name: &Name<'s>, expected: Term) -> Checked<VariantId> {
        // The expected type's own constructor is meant even if it is not in sight.
        if let (None, Some(known)) = (name.module, self.known(expected))
            && let Some(member) = self.declarations.member(known, name.text)
        {
            return Ok(member);
        }
        let (scope, known) = (&self.names.home_of(name)?.variants, self.known(expected));
        let latest = *scope.get(name, "constructor", self.source)?;
        let fits = |&&id: &&VariantId| Some(self.declarations.variant(id).0) == known;
        Ok(scope.all(name.text).find(fits).copied().unwrap_or(latest))
    }

    /// The type that one use of a constructor makes, and the types of its arguments.
    pub(super) fn variant(
        &mut self,
        name: &Name<'s>,
        expected: Term,
    ) -> Checked<(Term, Vec<Term>)> {
        let (owner, variant) = self.declarations.variant(self.choose_variant(name, expected)?);
        let (ty, mut variables) = self.fresh_instance(owner)?;
        let arguments = variant.arguments.iter().map(|&each| self.build(each, &mut variables));
        Ok((ty, arguments.collect::<Checked<_>>()?))
    }

    /// Several arguments must be written as a tuple. One of the wrong length clashes by its type.
    pub(super) fn check_arity(
        &mut self,
        (expr, pattern): (ExprId, Option<PatternId>),
        wanted: usize,
        given: usize,
    ) -> Checked<()> {
        if wanted == given || wanted >= 1 && given >= 2 {
            return Ok(());
        }
        let role = Role::Arity { pattern, wanted: wanted as u32, given: given as u32 };
        self.equate(self.builtins.int, self.builtins.bool, expr, role)
    }

    pub(super) fn construct(
        &mut self,
        expr: ExprId,
        name: &Name<'s>,
        argument: Option<ExprId>,
        expected: Term,
    ) -> Checked<()> {
        let (ty, arguments) = self.variant(name, expected)?;
        let given = match argument.map(|argument| &self.tree[argument].kind) {
            None => 0,
            Some(Expr::Tuple(items)) => items.len(),
            Some(_) => 1,
        };
        self.check_arity((expr, None), arguments.len(), given)?;
        self.conclude(expr, ty, expected)?;
        match argument {
            Some(argument) if arguments.is_empty() => self.infer(argument).map(drop),
            Some(argument) => {
                let needed = self.unifier.tuple(&arguments);
                self.part(expr, argument, needed)
            }
            None => Ok(()),
        }
    }

    fn fields_of(&self, id: DeclaredId) -> &'s [Field<'s>] {
        match &self.declarations[id].declaration.body {
            Body::Record(fields) => fields,
            _ => &[],
        }
    }

    /// The record type to which the fields belong. If `complete`, they should be all of its own.
    pub(super) fn choose_record(
        &self,
        names: &[&Name<'s>],
        complete: bool,
        hints: &[Term],
    ) -> Checked<DeclaredId> {
        distinct("field", names.iter().copied())?;
        let scope = &self.names.home_of(names[0])?.fields;
        let latest = *scope.get(names[0], "field", self.source)?;
        let owners: Vec<DeclaredId> = scope.all(names[0].text).copied().collect();
        let has_all = |id: &DeclaredId| {
            let has = |text| self.fields_of(*id).iter().any(|field| field.name.text == text);
            names.iter().all(|name| has(name.text))
        };
        let is_exact = |id: &DeclaredId| complete && self.fields_of(*id).len() == names.len();
        let mut known = hints.iter().filter_map(|&hint| self.known(hint));
        let chosen = (known.find(|id| owners.contains(id)))
            .or_else(|| owners.iter().copied().filter(has_all).find(is_exact))
            .or_else(|| owners.iter().copied().find(has_all));
        Ok(chosen.unwrap_or(latest))
    }

    pub(super) fn record_instance(&mut self, id: DeclaredId) -> Checked<Record<'s>> {
        let (ty, variables) = self.fresh_instance(id)?;
        let name = self.declarations[id].declaration.name.text;
        Ok(Record { ty, name, fields: self.fields_of(id), variables })
    }

    pub(super) fn field_type(&mut self, record: &mut Record<'s>, name: &Name<'_>) -> Checked<Term> {
        self.build(record.field(name)?.ty, &mut record.variables)
    }

    /// The type of a field of `record`, which `expr` reads, or sets.
    pub(super) fn select(
        &mut self,
        expr: ExprId,
        record: ExprId,
        name: &Name<'s>,
        sets: bool,
    ) -> Checked<Term> {
        let found = self.infer(record)?;
        let mut needed = self.record_instance(self.choose_record(&[name], false, &[found])?)?;
        if sets && !needed.field(name)?.mutable {
            let message = format!("the field {} is not mutable", name.text);
            return Err(Complaint::new(message, self.tree[expr].span.clone()).into());
        }
        self.equate(found, needed.ty, expr, Role::Part(record))?;
        self.field_type(&mut needed, name)
    }

    pub(super) fn record(
        &mut self,
        expr: ExprId,
        base: Option<ExprId>,
        fields: &[(Name<'s>, ExprId)],
        expected: Term,
    ) -> Checked<()> {
        let base = base.map(|base| self.infer(base).map(|ty| (base, ty))).transpose()?;
        let hints: Vec<Term> = [expected].into_iter().chain(base.map(|base| base.1)).collect();
        let names: Vec<&Name<'s>> = fields.iter().map(|field| &field.0).collect();
        let id = self.choose_record(&names, base.is_none(), &hints)?;
        let mut made = self.record_instance(id)?;
        self.conclude(expr, made.ty, expected)?;
        for (name, value) in fields {
            let needed = self.field_type(&mut made, name)?;
            self.part(expr, *value, needed)?;
            if made.field(name)?.mutable {
                self.expansive.insert(expr, true);
            }
        }
        let is_given = |field: &&Field<'_>| names.iter().any(|name| name.text == field.name.text);
        let mut others = made.fields.iter().filter(|field| !is_given(field));
        let Some((base, found)) = base else {
            return others.next().map_or(Ok(()), |missing| {
                let message = format!("this record lacks the field {}", missing.name.text);
                Err(Complaint::new(message, self.tree[expr].span.clone()).into())
            });
        };
        // The copy may differ from its base in the parameters that only the new fields have.
        let mut copied = self.record_instance(id)?;
        self.equate(found, copied.ty, expr, Role::Part(base))?;
        for field in others {
            let old = self.build(field.ty, &mut copied.variables)?;
            let new = self.build(field.ty, &mut made.variables)?;
            self.equate(old, new, expr, Role::Part(base))?;
        }
        Ok(())
    }
}
