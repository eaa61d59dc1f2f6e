//! Writing a term as an alias, where that is shorter.

use super::spelling::write_name;
use super::{Binding, MESSAGE_LENGTH, Output, Printer};
use crate::language::{Instance, Term, View};
use crate::util::Map;

/// A member of a union, as it is written.
#[derive(Clone, Copy)]
enum Member<'a> {
    Plain(Term),
    /// An alias that stands for several operands.
    Alias(&'a str),
}

impl<'a> Printer<'a> {
    /// The name and the arguments of the alias as which a term is written, if there is one.
    #[doc(hidden)]
    #[inline]
    pub fn alias_for(&self, term: Term) -> Option<(&'a str, &'a [Term])> {
        let instance = self.instances?.find(self.terms, term)?;
        Some((self.name_if_shorter(instance)?, &instance.arguments))
    }

    /// The terms that are written inside a term.
    #[inline]
    pub(super) fn written_parts(&self, term: Term) -> &'a [Term] {
        self.alias_for(term).map_or_else(|| self.terms.parts(term), |alias| alias.1)
    }

    fn name_if_shorter(&self, instance: &Instance) -> Option<&'a str> {
        let name = self.terms.theory().aliases()?.name(instance.alias);
        let is_shorter = instance.is_shorter.get_or_init(|| {
            let plain =
                Printer { instances: None, ..Printer::new(self.terms) }.cut_after(MESSAGE_LENGTH);
            let mut text = String::new();
            plain.alias(&mut plain.output(&mut text, instance.term), name, &instance.arguments);
            let in_full = plain.cut_after(text.len()).term(instance.term);
            // Where both are cut off, the alias at least writes each argument only once.
            text.len() < in_full.len() || text.len().min(in_full.len()) > MESSAGE_LENGTH
        });
        is_shorter.then_some(name)
    }

    pub(super) fn alias(&self, out: &mut Output<'_>, name: &str, arguments: &[Term]) {
        write_name(out.text, name);
        if !arguments.is_empty() {
            self.enclosed(out, ['[', ']'], arguments);
        }
    }

    /// Writes a term if it is an alias, or a union that has all the members of one. Says whether it did.
    pub(super) fn write_with_aliases(
        &self,
        out: &mut Output<'_>,
        term: Term,
        context: Binding,
    ) -> bool {
        if let Some((name, arguments)) = self.alias_for(term) {
            self.alias(out, name, arguments);
            return true;
        }
        let View::Join(operands) = self.terms.view(term) else { return false };
        let Some(members) = self.members_with_aliases(operands) else { return false };
        let is_enclosed = members.len() > 1 && Binding::Join < context;
        out.text.extend(is_enclosed.then_some('('));
        self.separated(out, &members, " | ", |out, member| match member {
            Member::Plain(operand) => self.part(out, operand, Binding::Meet),
            Member::Alias(name) => write_name(out.text, name),
        });
        out.text.extend(is_enclosed.then_some(')'));
        true
    }

    /// Each alias stands where the first of its members did. `None` if there is no alias.
    fn members_with_aliases(&self, operands: &[Term]) -> Option<Vec<Member<'a>>> {
        // The aliases that are still to be written, and for each operand the one that covers it.
        let (mut names, mut covers) = (Vec::new(), Map::<Term, usize>::default());
        for (instance, members) in self.instances?.unions_among(operands) {
            if !members.iter().any(|member| covers.contains_key(member))
                && let Some(name) = self.name_if_shorter(instance)
            {
                covers.extend(members.iter().map(|&member| (member, names.len())));
                names.push(Some(name));
            }
        }
        if names.is_empty() {
            return None;
        }
        let member = |operand: &Term| match covers.get(operand) {
            Some(&alias) => names[alias].take().map(Member::Alias),
            None => Some(Member::Plain(*operand)),
        };
        Some(operands.iter().filter_map(member).collect())
    }
}
