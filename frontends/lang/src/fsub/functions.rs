//! Function expressions, which take what they leave out from their prototype.

use hmx::{Printer, Term, View};

use super::Checker;
use crate::ast::{Annotated, ExprId, Span};
use crate::outcome::{Checked, Complaint};

impl Checker<'_> {
    pub(super) fn function(
        &mut self,
        type_parameters: &[Annotated],
        parameters: &[Annotated],
        header: &Span,
        body: ExprId,
        prototype: Term,
    ) -> Checked<Term> {
        let mut variables = Vec::new();
        let found = self.function_in_scope(
            type_parameters,
            parameters,
            header,
            body,
            prototype,
            &mut variables,
        );
        for parameter in type_parameters.iter().take(variables.len()) {
            self.type_names.unbind(parameter.name.symbol);
        }
        for var in variables.iter().filter_map(|variable| variable.as_var()) {
            self.spelt.remove(&self.spellings[&var]);
        }
        if let Some(&first) = variables.first() {
            self.kernel.retract(first);
        }
        found
    }

    /// Adds a type variable to the context, spelt as `wanted` unless that would hide another.
    fn assume(&mut self, bound: Term, wanted: Option<&str>, variables: &mut Vec<Term>) -> Term {
        let variable = self.kernel.assume(bound);
        let letters = (0..26).chain(self.spelt.len().max(26)..).map(Printer::letter);
        let spelling = wanted
            .map(str::to_owned)
            .into_iter()
            .chain(letters)
            .find(|name| !self.spelt.contains_key(name));
        if let (Some(var), Some(spelling)) = (variable.as_var(), spelling) {
            self.spellings.insert(var, spelling.clone());
            self.spelt.insert(spelling, var);
        }
        variables.push(variable);
        variable
    }

    fn function_in_scope(
        &mut self,
        type_parameters: &[Annotated],
        parameters: &[Annotated],
        header: &Span,
        body: ExprId,
        prototype: Term,
        variables: &mut Vec<Term>,
    ) -> Checked<Term> {
        for parameter in type_parameters {
            let bound =
                parameter.written.as_deref().map_or(Ok(Term::TOP), |bound| self.written(bound))?;
            let variable = self.assume(bound, Some(self.program.text(&parameter.name)), variables);
            self.type_names.bind(parameter.name.symbol, variable);
        }
        let binders = match self.kernel.view(prototype) {
            View::Function(function) if function.parameters.len() == parameters.len() => {
                Some(function.bounds.len())
            }
            _ => None,
        };
        // A function that leaves out a parameter's type, or has none, may leave out type parameters.
        let lightweight = type_parameters.is_empty()
            && (parameters.is_empty()
                || parameters.iter().any(|parameter| parameter.written.is_none()));
        for at in 0..binders.filter(|_| lightweight).unwrap_or(0) {
            let bound = self.kernel.open(prototype, at, variables);
            if self.has_hole(bound) {
                let complaint = Complaint::new(
                    "the bounds of this function's type parameters cannot be inferred",
                    header.clone(),
                );
                return Err(complaint.with_help("annotate them: fun['a <: BOUND](...)").into());
            }
            self.assume(bound, None, variables);
        }
        let inherited = |this: &mut Self, at: usize| match binders == Some(variables.len()) {
            true => this.kernel.open(prototype, variables.len() + at, variables),
            false => this.unconstrained(prototype),
        };
        let mut types = Vec::new();
        for (at, parameter) in parameters.iter().enumerate() {
            types.push(match (&parameter.written, inherited(self, at)) {
                (Some(written), _) => self.written(written)?,
                (None, known) if binders == Some(variables.len()) && !self.has_hole(known) => known,
                (None, partial) => {
                    return Err(self.needs_annotation(parameter, partial, prototype).into());
                }
            });
        }
        self.rewrite_header(header, variables, parameters, &types)?;
        let result = inherited(self, parameters.len());
        for (parameter, &ty) in parameters.iter().zip(&types) {
            self.names.bind(parameter.name.symbol, Some(ty));
        }
        let result = self.infer(body, result);
        for parameter in parameters {
            self.names.unbind(parameter.name.symbol);
        }
        Ok(self.kernel.polymorphic(variables, &types, result?))
    }

    fn needs_annotation(
        &mut self,
        parameter: &Annotated,
        partial: Term,
        prototype: Term,
    ) -> Complaint {
        let name = self.program.text(&parameter.name);
        let context = match prototype == self.hole || prototype == Term::TOP {
            true => "nothing is known of this function's type".into(),
            false => format!("the context expects {}", self.show(prototype)),
        };
        let sketch = if partial == self.hole || !self.has_hole(partial) {
            "TYPE".into()
        } else {
            self.show(partial).replace('?', "TYPE")
        };
        Complaint::new(
            format!("the type of the parameter {name} cannot be inferred: {context}"),
            parameter.name.span.clone(),
        )
        .with_help(format!("annotate it: fun({name}: {sketch}) -> ..."))
    }
}
