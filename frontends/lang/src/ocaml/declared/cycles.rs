//! Abbreviations that would expand for ever.

use rustc_hash::FxHashSet;

use super::Declarations;
use crate::ocaml::ids::DeclaredId;
use crate::ocaml::syntax::Body;
use crate::outcome::Complaint;

impl Declarations<'_> {
    /// Forgets each name that closes a cycle of abbreviations, and complains of the first. Only
    /// the types of one group can be on a cycle.
    pub(super) fn break_cycles(&mut self, group: &[DeclaredId]) -> Option<Complaint> {
        let is_abbreviation =
            |id: &DeclaredId| matches!(self[*id].declaration.body, Body::Abbreviation(_));
        let mut unvisited: FxHashSet<_> = group.iter().copied().filter(is_abbreviation).collect();
        let (mut on_path, mut cyclic) = (FxHashSet::default(), None);
        for &root in group {
            if !unvisited.remove(&root) {
                continue;
            }
            on_path.insert(root);
            let mut path = vec![(root, self.names_in(root))];
            while let Some((id, names)) = path.last_mut() {
                let Some((name, used)) = names.pop() else {
                    on_path.remove(id);
                    path.pop();
                    continue;
                };
                if on_path.contains(&used) {
                    self.resolved.remove(&name);
                    cyclic.get_or_insert(used);
                } else if unvisited.remove(&used) {
                    on_path.insert(used);
                    path.push((used, self.names_in(used)));
                }
            }
        }
        let name = &self[cyclic?].declaration.name;
        let message = format!("the abbreviation {} stands for a type that contains it", name.text);
        Some(Complaint::new(message, name.span.clone()))
    }
}
