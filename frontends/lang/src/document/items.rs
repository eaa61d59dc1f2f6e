//! A document's text as a list of declarations, which an edit changes only where it must.
//!
//! The tokens cut the text into *regions*, each of which parses, or fails to, whatever the others hold.
//! A region is nearly always one declaration. An edit reads again from the region before its own, until
//! a region begins where one did before.

use std::ops::Range;

use crate::System;
use crate::ast::{Declaration, Program, Span};
use crate::ml::{Fault, Outcome, Outside, has_base_bound};
use crate::parse::{outline, part_of_program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A `let` or a `val`.
    Value,
    Abbreviation,
    Trait,
    /// A base type, a constructor or an instance.
    OtherType,
    /// Text with a syntax error.
    Broken,
}

/// One declaration, or what was meant to be one.
#[derive(Debug)]
pub(super) struct Item {
    pub(super) span: Span,
    pub(super) kind: Kind,
    /// The value that it declares.
    pub(super) name: Option<Box<str>>,
    pub(super) has_base_bound: bool,
    opens_region: bool,
    /// What its last check found, and how many abbreviations it followed then.
    pub(super) outcome: Outcome,
    pub(super) checked_after: Option<usize>,
    /// Whether something that it uses has failed since that check.
    pub(super) is_tainted: bool,
}

impl Item {
    fn new(span: Span, kind: Kind, name: Option<Box<str>>) -> Self {
        Item {
            span,
            kind,
            name,
            has_base_bound: false,
            opens_region: false,
            outcome: Outcome::default(),
            checked_after: None,
            is_tainted: false,
        }
    }

    /// Whether it is part of the theory, on which every value depends.
    pub(super) fn declares_types(&self) -> bool {
        !matches!(self.kind, Kind::Value | Kind::Broken)
    }

    /// What its name means in later declarations.
    pub(super) fn meaning(&self) -> &Outside {
        match self.is_tainted && !self.outcome.is_declared {
            true => &Outside::Failed,
            false => &self.outcome.meaning,
        }
    }
}

/// The old items that an edit replaces, and the new ones. `replaced` is the bytes of the old text that
/// are now `inserted` bytes of `text`.
pub(super) fn reread(
    items: &[Item],
    text: &str,
    replaced: &Span,
    inserted: usize,
    system: System,
) -> (Range<usize>, Vec<Item>) {
    // The edit may unmake the keyword that opens its region, which then joins the one before.
    let before = items.partition_point(|item| item.span.start < replaced.start);
    let first = (0..before).rev().filter(|&at| items[at].opens_region).nth(1);
    let (first, mut start) = first.map_or((0, 0), |at| (at, items[at].span.start));
    let has_traits = items[..first].iter().any(|item| item.kind == Kind::Trait);
    let mut reader = Reader { text, system, has_traits, items: Vec::new() };
    while start < text.len() {
        let end = outline::next_boundary(text, start);
        reader.region(start..end);
        start = end;
        if let Some(past_edit) = start.checked_sub(replaced.start + inserted)
            && let Ok(next) =
                items.binary_search_by_key(&(replaced.end + past_edit), |it| it.span.start)
            && items[next].opens_region
        {
            return (first..next, reader.items);
        }
    }
    (first..items.len(), reader.items)
}

struct Reader<'t> {
    text: &'t str,
    system: System,
    has_traits: bool,
    items: Vec<Item>,
}

impl Reader<'_> {
    fn region(&mut self, region: Span) {
        let (first, had_traits) = (self.items.len(), self.has_traits);
        if let Err(whole) = self.declarations(region.clone()) {
            let cuts = outline::likely_boundaries(&self.text[region.clone()]);
            let ends = cuts.into_iter().map(|cut| region.start + cut).chain([region.end]);
            let mut start = region.start;
            for end in ends {
                if let Err(broken) = self.declarations(start..end) {
                    self.items.push(*broken);
                }
                start = end;
            }
            // Cutting must not hide the error.
            if self.items[first..].iter().all(|item| item.kind != Kind::Broken) {
                self.items.splice(first.., [*whole]);
                self.has_traits = had_traits;
            }
        }
        if let Some(item) = self.items.get_mut(first) {
            item.opens_region = item.span.start == region.start;
        }
    }

    /// Adds the declarations in some text, or else gives all of it as one broken item.
    fn declarations(&mut self, span: Span) -> Result<(), Box<Item>> {
        let source = self.text[span.clone()].trim_end_matches([' ', '\t', '\r', '\n']);
        let program = part_of_program(source, self.system, self.has_traits).map_err(|error| {
            let name = outline::declared_name(source).map(Into::into);
            let mut item = Item::new(span.start..span.start + source.len(), Kind::Broken, name);
            item.outcome.meaning = Outside::Failed;
            item.outcome.faults.push(Fault::of_error(&error, 0..source.len()));
            item
        })?;
        let has_base_bound = has_base_bound(&program);
        for (declaration, place) in program.declarations.iter().zip(&program.places) {
            let (kind, name) = classify(&program, declaration);
            self.has_traits |= kind == Kind::Trait;
            let item = Item::new(span.start + place.start..span.start + place.end, kind, name);
            self.items.push(Item { has_base_bound, ..item });
        }
        Ok(())
    }
}

fn classify(program: &Program<'_>, declaration: &Declaration) -> (Kind, Option<Box<str>>) {
    match declaration {
        Declaration::Val { name, .. } => (Kind::Value, Some(program.text(name).into())),
        Declaration::Let { definition, .. } => {
            (Kind::Value, Some(program.text(&definition.name).into()))
        }
        Declaration::Abbreviation { .. } => (Kind::Abbreviation, None),
        Declaration::Trait { .. } => (Kind::Trait, None),
        Declaration::Base { .. }
        | Declaration::Constructor { .. }
        | Declaration::Instance { .. } => (Kind::OtherType, None),
    }
}
