//! Schemes: keeping them by number, using them, and taking them in and out as data.

use std::ops::Range;

use solver_core::util::Set;

use super::predicates::check_givens_from;
use super::{Dialogue, Requirement};
use crate::json::ExportedScheme;
use crate::json::requests::invalid;
use crate::json::requests::phrase::Understudies;
use crate::json::scan::Scanner;
use crate::json::scheme;
use crate::syntax::scheme::{LONGEST_IN_FULL, WrittenScheme, scheme_text_beside};
use crate::text::check_size;
use crate::{Error, Origin, Printer, Scheme, Term};

/// Names a scheme of one session. No number is given out twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SchemeId(pub usize);

/// The schemes that have not been forgotten, ascending.
#[derive(Debug, Default)]
pub(super) struct Schemes {
    /// Each with the terms that were shown beside it, of which its letters hide no variable.
    kept: Vec<(SchemeId, Scheme, Vec<Term>)>,
    made: usize,
}

impl Schemes {
    /// The number that the next one will get.
    pub(super) fn next(&self) -> SchemeId {
        SchemeId(self.made)
    }

    pub(super) fn forget_from(&mut self, first: SchemeId) {
        self.kept.truncate(self.kept.partition_point(|scheme| scheme.0 < first));
    }

    fn get(&self, id: SchemeId) -> Result<&Scheme, Error> {
        match self.kept.binary_search_by_key(&id, |scheme| scheme.0) {
            Ok(at) => Ok(&self.kept[at].1),
            Err(_) if id < self.next() => {
                Err(invalid(format!("scheme {} has been forgotten", id.0)))
            }
            Err(_) => Err(invalid(format!("this session has no scheme {}", id.0))),
        }
    }
}

/// Where the entries of a use of a scheme come from.
#[derive(Clone, Debug, Default)]
pub struct Use {
    /// The origin of each.
    pub origin: Option<Origin>,
    /// Whether they are trusted.
    pub trusted: bool,
}

impl Dialogue {
    /// Keeps a scheme until the session ends, or forgets it.
    pub fn keep(&mut self, scheme: Scheme) -> SchemeId {
        let id = self.schemes.next();
        self.schemes.kept.push((id, scheme, Vec::new()));
        self.schemes.made += 1;
        id
    }

    /// A scheme that was kept.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn scheme(&self, id: SchemeId) -> Result<&Scheme, Error> {
        self.schemes.get(id)
    }

    /// [`keep`](Self::keep), for one beside which `shown` and its evidence are written.
    pub(super) fn keep_beside(&mut self, scheme: Scheme, shown: &[Term]) -> SchemeId {
        let mut beside = shown.to_vec();
        beside.extend(scheme.evidence().into_iter().flat_map(|it| it.types(self.problem())));
        let id = self.keep(scheme);
        if let Some(kept) = self.schemes.kept.last_mut() {
            kept.2 = beside;
        }
        id
    }

    /// The terms of which a scheme's letters hide no variable.
    pub(in crate::json::requests) fn beside(&self, id: SchemeId) -> &[Term] {
        let at = self.schemes.kept.binary_search_by_key(&id, |kept| kept.0);
        at.map_or(&[], |at| &self.schemes.kept[at].2)
    }

    /// The text of a scheme.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn scheme_text(&mut self, id: SchemeId) -> Result<String, Error> {
        let beside = self.beside(id).to_vec();
        self.show_free_variables(id, &beside)?;
        Ok(scheme_text_beside(&self.session, self.scheme(id)?, &beside))
    }

    /// The terms that were shown beside a scheme, in the letters of its text. A long one is cut off.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn shown_texts(&self, id: SchemeId, shown: &[Term]) -> Result<Vec<String>, Error> {
        let mut printer = Printer::new(&self.session).cut_after(LONGEST_IN_FULL);
        if !shown.is_empty() {
            self.scheme(id)?.name_variables(&self.session, self.beside(id), &mut printer);
        }
        Ok(shown.iter().map(|&term| printer.term(term)).collect())
    }

    /// A scheme as data.
    ///
    /// # Errors
    /// If there is no such scheme, or it is too large.
    pub fn export(&mut self, id: SchemeId) -> Result<ExportedScheme, Error> {
        self.show_free_variables(id, &[])?;
        ExportedScheme::new(&self.session, self.scheme(id)?)
    }

    fn show_free_variables(&mut self, id: SchemeId, beside: &[Term]) -> Result<(), Error> {
        let scheme = self.schemes.get(id)?;
        let own: Set<Term> = scheme.variables().iter().copied().collect();
        let mentioned = self.session.variables_through_bounds(&[&scheme.roots(), beside].concat());
        let free = mentioned.into_iter().map(Term::from).filter(|it| !own.contains(it));
        self.shown.add(&self.session, &Vec::from_iter(free));
        Ok(())
    }

    /// Keeps the scheme that is written as this JSON: an object, or its text as a string.
    ///
    /// # Errors
    /// If it is no scheme of the theory, or the back end cannot take it.
    pub fn import(&mut self, json: &str) -> Result<SchemeId, Error> {
        check_size(json.len())?;
        self.import_at(Scanner::new(json))
    }

    /// [`import`](Self::import), for the text of a scheme.
    ///
    /// # Errors
    /// Likewise.
    pub fn import_text(&mut self, text: &str) -> Result<SchemeId, Error> {
        check_size(text.len())?;
        self.import_written(&WrittenScheme::from_text(text, 0).map_err(|it| it.locate(text))?, text)
    }

    pub(in crate::json::requests) fn import_at(
        &mut self,
        value: Scanner<'_>,
    ) -> Result<SchemeId, Error> {
        self.import_written(&scheme::read(value).map_err(|it| it.locate(value.text))?, value.text)
    }

    fn import_written(&mut self, written: &WrittenScheme, source: &str) -> Result<SchemeId, Error> {
        let scope = Understudies { session: self.problem(), shown: &self.shown };
        let mut stage = scope.stage();
        let rehearsed = written.build(&mut stage, scope).map_err(|fault| fault.locate(source))?;
        rehearsed.all_constraints().for_each(|&constraint| _ = stage.add(constraint));
        let placed = |error: Error| error.at(source, written.span.clone());
        self.solver.backend_for(&stage).map_err(placed)?;
        drop(stage);
        let build =
            |terms: &mut _| written.build(terms, &self.shown).map_err(|it| it.locate(source));
        let scheme = self.session.extend_prefix(build)?;
        Ok(self.keep(scheme))
    }

    /// The type of one use of a scheme, and the indices of the entries that the use adds.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn instantiate(&mut self, id: SchemeId, from: &Use) -> Result<(Term, Range<usize>), Error> {
        let first = self.len();
        let term = self.session.instantiate(self.schemes.get(id)?, from.origin.as_ref());
        (first..self.len()).filter(|_| from.trusted).for_each(|index| self.session.trust(index));
        Ok((term, first..self.len()))
    }

    /// As [`Session::skolemise`](crate::Session::skolemise).
    ///
    /// # Errors
    /// Likewise, and if the back end cannot take those universal variables.
    pub fn skolemise(&mut self, id: SchemeId) -> Result<(Term, Vec<Term>), Error> {
        let scheme = self.schemes.get(id)?;
        if !scheme.variables().is_empty() {
            self.require_universals()?;
        }
        let first = self.session.givens().len();
        self.session.extend_prefix(|terms| {
            let skolemised = scheme.skolemise(terms)?;
            check_givens_from(terms, first).map(|()| skolemised)
        })
    }

    /// As [`Session::subsume`](crate::Session::subsume). Gives the indices of the entries that it adds.
    ///
    /// # Errors
    /// As for [`skolemise`](Self::skolemise), and if the back end cannot compare the two types.
    pub fn subsume(
        &mut self,
        inferred: SchemeId,
        declared: SchemeId,
        from: &Use,
    ) -> Result<Range<usize>, Error> {
        self.schemes.get(inferred)?;
        let (first, variables, ticket) = (self.len(), self.session.variables().len(), self.push());
        let added = self.skolemise(declared).and_then(|(required, _)| {
            let (offered, _) = self.instantiate(inferred, from)?;
            self.add([from
                .addition(Requirement::Constraint(crate::Constraint::subtype(offered, required)))])
        });
        match added {
            Ok(last) => self.commit(Some(ticket)).map(|()| first..last.end),
            Err(error) if (self.len(), self.session.variables().len()) == (first, variables) => {
                self.commit(Some(ticket)).and(Err(error))
            }
            Err(error) => self.pop(Some(ticket), true).and(Err(error)),
        }
    }
}

impl Use {
    pub(in crate::json::requests) fn addition(&self, requirement: Requirement) -> super::Addition {
        super::Addition { origin: self.origin.clone(), trusted: self.trusted, ..requirement.into() }
    }
}
