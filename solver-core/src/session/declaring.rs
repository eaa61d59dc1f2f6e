//! Adding names to the theory of a session that is under way.

use super::admission::admit_prefix;
use super::{Session, Standing};
use crate::driver::Run;
use crate::language::{Declarations, EntryId, Error, TheoryBuilder};
use crate::util::Budget;

/// What a declaration has done to the work before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declared {
    /// Whether schemes that were made earlier may be wrong now. A new class is below two unrelated old
    /// ones, and so may have changed their meet; or the bases are [sealed](Session::seal_bases), and
    /// it is the first below an old one. The next check solves afresh.
    pub stale: bool,
}

impl Session {
    /// Adds the base types, constructors, interfaces and final classes of a builder to the theory.
    /// A new class may have old supertypes. No rollback undoes this. It costs about its own size.
    ///
    /// ```
    /// # fn run(session: &mut solver_core::Session) -> Result<(), solver_core::Error> {
    /// let declared = session.declare(solver_core::Theory::builder().subtype("Cat", "Pet"))?;
    /// assert!(!declared.stale);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// As for [`Declarations::classes`]. Then nothing has changed.
    pub fn declare(&mut self, classes: &TheoryBuilder) -> Result<Declared, Error> {
        self.declare_with(|declarations| declarations.classes(classes))
    }

    /// [`declare`](Self::declare), for generic supertypes, aliases, traits and instances too.
    ///
    /// # Errors
    /// Those of `add`, or if the back end cannot take the new theory. Then nothing has changed.
    pub fn declare_with(
        &mut self,
        add: impl FnOnce(&mut Declarations<'_>) -> Result<(), Error>,
    ) -> Result<Declared, Error> {
        let _span = tracing::debug_span!("declare").entered();
        let (engine, prefer, features) =
            (&self.engine, self.problem.prefer, self.theory().features());
        let mut declarations = Declarations::new(&mut self.problem.terms);
        let added = add(&mut declarations).and_then(|()| declarations.finish()).and_then(|()| {
            // A back end may have its own demands on an order, but a new leaf breaks none.
            let is_plain =
                declarations.terms().theory().features() == features && !declarations.has_a_fork();
            if is_plain {
                return Ok(());
            }
            let (run, terms) =
                (Run { engine, prefer, meter: Budget::default().start() }, declarations.terms());
            admit_prefix(&run, terms, terms.universals().len())
        });
        if let Err(error) = added {
            declarations.undo();
            return Err(error);
        }
        let stale =
            declarations.changes_a_meet() || self.seal.is_some() && declarations.extends_a_leaf();
        if declarations.has_new_aliases() {
            self.problem.expand_aliases();
        }
        if stale {
            for entry in (0..self.len()).map(EntryId::new) {
                self.state.withdraw(&self.problem, self.problem.entries(), entry);
            }
            self.state.solution.clear();
            self.state.len_when_sat = 0;
        }
        // The least solution may use a new class, even where the one that was checked is still one.
        self.state.values.clear();
        self.standing = match self.standing {
            Standing::Sat | Standing::Solved if !stale => Standing::Sat,
            Standing::KeptGoing(_) if !stale => Standing::KeptGoing(None),
            _ => Standing::Unchecked,
        };
        Ok(Declared { stale })
    }
}
