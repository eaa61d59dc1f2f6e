//! The columns of records and of other products.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use solver_core::Label;
use solver_core::util::Hasher;
use solver_core::util::graph::Adjacency;

use super::{Kind, List, Store, Ty};

bitflags::bitflags! {
    /// What a column may hold in place of a value.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct Spare: u8 {
        /// In every field and each of several arguments, so that none is ever empty.
        const UNREAD = 1;
        /// In a field that need not be there.
        const ABSENT = 1 << 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    /// Only a record's columns have labels, and those ascend.
    pub(crate) label: Option<Label>,
    pub(crate) spare: Spare,
}

/// What one column of a product holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) set: Ty,
    pub(crate) spare: Spare,
}

impl Part {
    /// A field of which nothing is said.
    pub(crate) const ANY_FIELD: Part = Part { set: Ty::FULL, spare: Spare::all() };

    /// An item of a tuple, which has a value and nothing else.
    pub(crate) fn strict(set: Ty) -> Self {
        Part { set, spare: Spare::empty() }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layouts {
    lists: Option<Adjacency<Column>>,
    table: HashTable<u32>,
}

impl Layouts {
    pub(super) fn memory(&self) -> usize {
        self.lists.as_ref().map_or(0, |lists| size_of_val(lists.items()))
    }
}

impl Store {
    /// The detail of a node with these columns.
    pub(crate) fn layout(&mut self, columns: &[Column]) -> u32 {
        let Layouts { lists, table } = &mut self.layouts;
        let lists = lists.get_or_insert_with(|| Adjacency::with_capacity(0, 0));
        let hash = Hasher.hash_one(columns);
        if let Some(&known) = table.find(hash, |&id| lists.of(id) == columns) {
            return known;
        }
        let id = lists.keys() as u32;
        lists.push(columns.iter().copied());
        table.insert_unique(hash, id, |&id| Hasher.hash_one(lists.of(id)));
        id
    }

    /// The columns of a record or of a [`Kind::Cover`].
    #[inline]
    pub(crate) fn columns(&self, ty: Ty) -> &[Column] {
        self.layouts.lists.as_ref().map_or(&[], |lists| lists.of(self.detail(ty)))
    }

    /// The fields of a record.
    pub(crate) fn fields(&self, record: Ty) -> impl Iterator<Item = (Label, Part)> {
        let pairs = self.columns(record).iter().zip(self.items(record));
        pairs.filter_map(|(column, &set)| Some((column.label?, Part { set, spare: column.spare })))
    }

    /// One field of a record, if it says anything about that.
    pub(crate) fn own_field(&self, record: Ty, label: Label) -> Option<Part> {
        let columns = self.columns(record);
        let at = columns.binary_search_by_key(&Some(label), |column| column.label).ok()?;
        Some(Part { set: self.items(record)[at], spare: columns[at].spare })
    }

    /// The goal that a product is within some atoms.
    pub(crate) fn cover(&mut self, columns: &[Column], sets: &[Ty], others: &[Ty]) -> Ty {
        let (layout, mut items) = (self.layout(columns), List::from_slice(sets));
        items.extend_from_slice(others);
        self.intern(Kind::Cover, layout, &items)
    }
}
