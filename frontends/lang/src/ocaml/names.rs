//! What names mean, in each of OCaml's name spaces.

use std::rc::Rc;

use hmx::syntax::{deep, nearest};
use hmx::{Error, ErrorKind, Scheme, Term};
use rustc_hash::FxHashMap;

use super::ids::{DeclaredId, VariantId};
use super::syntax::{Name, Space, TypeId};
use crate::blame::DefinitionId;
use crate::outcome::{Checked, Complaint, Untyped};

/// A misspelt name is compared with so many of the latest names, and of the earliest, which are
/// the library's.
const MOST_HINTS: usize = 500;

/// What a value's name means.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// Every use has this one type.
    Monomorphic(Term),
    /// Each use has an instance of the scheme, which that definition gave.
    Defined(Rc<Scheme>, DefinitionId),
    /// A value of the standard library.
    Library(TypeId),
    /// Its definition has failed.
    Failed,
}

/// One name space. A later entry hides an earlier one until it is forgotten.
#[derive(Debug)]
pub(super) struct Scope<'s, T> {
    entries: Vec<Entry<'s, T>>,
    latest: FxHashMap<&'s str, usize>,
}

#[derive(Debug)]
struct Entry<'s, T> {
    name: &'s str,
    /// There is none for a name of OCaml's library that ours leaves out.
    meaning: Option<T>,
    hides: Option<usize>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Scope { entries: Vec::new(), latest: FxHashMap::default() }
    }
}

impl<'s, T: Clone> Scope<'s, T> {
    pub(super) fn bind(&mut self, name: &'s str, meaning: T) {
        self.push(name, Some(meaning));
    }

    fn push(&mut self, name: &'s str, meaning: Option<T>) {
        let hides = self.latest.insert(name, self.entries.len());
        self.entries.push(Entry { name, meaning, hides });
    }

    /// Every meaning of a name, the latest first.
    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &T> + use<'_, 's, T> {
        let indices =
            std::iter::successors(self.latest.get(name).copied(), |&at| self.entries[at].hides);
        indices.filter_map(|at| self.entries[at].meaning.as_ref())
    }

    /// The latest meaning of a name in `source`. `kind` names the name space if there is none.
    pub(super) fn get(&self, name: &Name<'_>, kind: &str, source: &str) -> Checked<&T> {
        let Some(&at) = self.latest.get(name.text) else {
            return Err(self.unbound(name, kind).into());
        };
        self.entries[at].meaning.as_ref().ok_or_else(|| {
            let module = name.module.map_or(String::new(), |module| format!("{module}."));
            let message = format!(
                "the {kind} {module}{} is in OCaml's library, but is not supported",
                name.text
            );
            Error::new(ErrorKind::Unsupported, message).at(source, name.span.clone()).into()
        })
    }

    fn unbound(&self, name: &Name<'_>, kind: &str) -> Complaint {
        let module = name.module.map_or(String::new(), |module| format!("{module}."));
        let message = format!("the {kind} {module}{} is not defined", name.text);
        let complaint = Complaint::new(message, name.span.clone());
        let earliest = self.entries.iter().take(MOST_HINTS);
        let latest = self.entries.iter().skip(MOST_HINTS).rev().take(MOST_HINTS);
        match nearest(name.text, latest.chain(earliest.rev()).map(|entry| entry.name)) {
            Some(hint) => complaint.with_help(format!("did you mean {module}{hint}?")),
            None => complaint,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the first `len` entries.
    pub(super) fn truncate(&mut self, len: usize) {
        for entry in self.entries.drain(len..).rev() {
            match entry.hides {
                Some(hidden) => self.latest.insert(entry.name, hidden),
                None => self.latest.remove(entry.name),
            };
        }
    }

    fn include(&mut self, other: &Self, from: usize) {
        for entry in &other.entries[from..] {
            self.push(entry.name, entry.meaning.clone());
        }
    }
}

/// The names in sight, or those of a module.
#[derive(Debug, Default)]
pub(super) struct Names<'s> {
    /// The program, in which errors are placed.
    pub(super) source: &'s str,
    pub(super) values: Scope<'s, Meaning>,
    pub(super) variants: Scope<'s, VariantId>,
    /// The record types that have each field.
    pub(super) fields: Scope<'s, DeclaredId>,
    pub(super) types: Scope<'s, DeclaredId>,
    pub(super) modules: Scope<'s, Rc<Names<'s>>>,
}

/// How many entries each name space had at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    values: usize,
    variants: usize,
    fields: usize,
    types: usize,
    modules: usize,
}

impl<'s> Names<'s> {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            values: self.values.len(),
            variants: self.variants.len(),
            fields: self.fields.len(),
            types: self.types.len(),
            modules: self.modules.len(),
        }
    }

    pub(super) fn forget_since(&mut self, mark: Mark) {
        self.values.truncate(mark.values);
        self.variants.truncate(mark.variants);
        self.fields.truncate(mark.fields);
        self.types.truncate(mark.types);
        self.modules.truncate(mark.modules);
    }

    fn include(&mut self, other: &Self, from: Mark) {
        self.values.include(&other.values, from.values);
        self.variants.include(&other.variants, from.variants);
        self.fields.include(&other.fields, from.fields);
        self.types.include(&other.types, from.types);
        self.modules.include(&other.modules, from.modules);
    }

    /// Moves what was bound since `mark` into a new module.
    pub(super) fn close_module(&mut self, name: &'s str, mark: Mark) {
        let mut module = Names { source: self.source, ..Names::default() };
        module.include(self, mark);
        self.forget_since(mark);
        self.modules.bind(name, module.into());
    }

    /// Takes note of a name that OCaml's library has and ours leaves out.
    pub(super) fn lack(&mut self, space: Space, name: &'s str) {
        match space {
            Space::Value => self.values.push(name, None),
            Space::Constructor => self.variants.push(name, None),
            Space::Field => self.fields.push(name, None),
            Space::Type => self.types.push(name, None),
            Space::Module => self.modules.push(name, None),
        }
    }

    pub(super) fn value(&self, name: &Name<'_>) -> Checked<&Meaning> {
        self.home_of(name)?.values.get(name, "value", self.source)
    }

    pub(super) fn ty(&self, name: &Name<'_>) -> Checked<DeclaredId> {
        self.home_of(name)?.types.get(name, "type", self.source).copied()
    }

    pub(super) fn open(&mut self, path: &Name<'_>) -> Checked<()> {
        let module = self.module(path.text, path)?.clone();
        self.include(&module, Mark::default());
        Ok(())
    }

    /// The names among which to look for this one.
    pub(super) fn home_of(&self, name: &Name<'_>) -> Checked<&Self> {
        name.module.map_or(Ok(self), |path| self.module(path, name).map(|module| &**module))
    }

    fn module(&self, path: &str, place: &Name<'_>) -> Checked<&Rc<Self>> {
        let (home, last) = match path.rsplit_once('.') {
            Some((outer, last)) => (&**deep(|| self.module(outer, place))?, last.trim()),
            None => (self, path.trim()),
        };
        let name = Name { module: None, text: last, span: place.span.clone() };
        home.modules.get(&name, "module", self.source).map_err(|mut untyped| {
            if let Untyped::IllTyped(complaint) = &mut untyped {
                let supported = self.modules.entries.iter().filter(|entry| entry.meaning.is_some());
                let known: Vec<&str> = supported.map(|entry| entry.name).collect();
                let help = format!("the supported modules are {}", known.join(", "));
                complaint.help.get_or_insert(help);
            }
            untyped
        })
    }
}
