//! The fully annotated program: the source, with its comments, and every type written out.
//!
//! Types that the source has already are printed again too, because a type variable that hides
//! another must be renamed: an inferred type may need to mention both.

use hmx::syntax::Written;
use hmx::{Printer, Term};

use super::Checker;
use crate::ast::{Annotated, Span};
use crate::outcome::Checked;
use crate::spelling;

impl Checker<'_> {
    fn spell(&mut self, ty: Term) -> Checked<String> {
        let ty = self.types.abbreviate(&mut self.kernel, ty);
        let printer = Printer::new(&self.kernel).cut_after(spelling::LONGEST_TEXT);
        let text = spelling::whole(self.named(printer, &[ty]).term(ty))?;
        self.elaborated_length += text.len();
        self.meter.hold(self.elaborated_length, "the elaborated program")?;
        Ok(text)
    }

    /// A type in an expression.
    pub(super) fn annotation(&mut self, written: &Written) -> Checked<Term> {
        let ty = self.written(written)?;
        if self.options.elaborate && written.variables().next().is_some() {
            let text = self.spell(ty)?;
            self.edits.push((written.span(), text));
        }
        Ok(ty)
    }

    pub(super) fn insert_type_arguments(
        &mut self,
        place: &Span,
        arguments: &[Term],
    ) -> Checked<()> {
        if self.options.elaborate {
            let texts: Vec<String> =
                arguments.iter().map(|&argument| self.spell(argument)).collect::<Checked<_>>()?;
            self.edits.push((place.clone(), format!("[{}]", texts.join(", "))));
        }
        Ok(())
    }

    pub(super) fn rewrite_header(
        &mut self,
        header: &Span,
        variables: &[Term],
        parameters: &[Annotated],
        types: &[Term],
    ) -> Checked<()> {
        if !self.options.elaborate {
            return Ok(());
        }
        let (mut binders, mut typed) = (Vec::new(), Vec::new());
        for &variable in variables {
            let bound = variable
                .as_var()
                .and_then(|var| self.kernel.bound(var))
                .filter(|&bound| bound != Term::TOP);
            let bound = bound
                .map(|bound| self.spell(bound))
                .transpose()?
                .map_or(String::new(), |bound| format!(" <: {bound}"));
            binders.push(self.spell(variable)? + &bound);
        }
        for (parameter, &ty) in parameters.iter().zip(types) {
            typed.push(format!(
                "{}: {}",
                &self.program.source[parameter.name.span.clone()],
                self.spell(ty)?
            ));
        }
        let binders =
            if binders.is_empty() { String::new() } else { format!("[{}]", binders.join(", ")) };
        self.edits.push((header.clone(), format!("{binders}({})", typed.join(", "))));
        Ok(())
    }

    pub(super) fn elaborated(mut self) -> String {
        self.edits.sort_by_key(|edit| edit.0.start);
        let (mut text, mut copied) = (String::new(), 0);
        for (span, replacement) in &self.edits {
            text.extend([&self.program.source[copied..span.start], replacement]);
            copied = span.end;
        }
        text + &self.program.source[copied..]
    }
}
