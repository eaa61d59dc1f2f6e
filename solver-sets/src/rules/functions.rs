//! When the functions of some arrows all lie within others.

use smallvec::SmallVec;

use super::products::Product;
use super::{Rule, Ways};
use crate::index::Turn;
use crate::store::{Kind, List, Part, Shape, Spare, Store, Ty, WIDE};

impl Store {
    /// An intersection of arrows is within a union of arrows only if it is within one of them.
    pub(super) fn function_rule(&mut self, inside: &[Ty], outside: &[Ty]) -> Rule {
        let mut ways = Ways::default();
        for &call in outside {
            let way = self.call_rule(inside, call);
            ways.push(self, way);
        }
        ways.rule(self)
    }

    /// Each pair of arguments and a result that `call` forbids is forbidden by some arrow.
    fn call_rule(&mut self, inside: &[Ty], call: Ty) -> Rule {
        let arrows = self.overloads_for(inside, call);
        let items = self.list(call);
        // A call on a wide union would compare each member with every arrow, without the index.
        if arrows.len() > WIDE && inside.iter().any(|&it| self.kind(it) == Kind::Overloads) {
            let is_union = |&it: &Ty| self.shape(it) == Shape::Union;
            if let Some(at) = items[..items.len() - 1].iter().position(is_union) {
                let (mut items, mut goals) = (items.clone(), List::new());
                for member in List::from_iter(self.alternatives(items[at])) {
                    items[at] = member;
                    let mut operands = List::from_slice(inside);
                    operands.push(!self.with_items(call, &items));
                    goals.push(self.and(operands));
                }
                return Rule::all(goals);
            }
        }
        let mut product = Product::default();
        (0..items.len()).for_each(|at| product.push(None, self.column_of_arrow(call, at)));
        if arrows.len() <= WIDE {
            return self.cover_rule(product, arrows);
        }
        // Arguments outside the domain are quick to see alone, and slow among all the results.
        let goals = [items.len() - 1, items.len()]
            .map(|count| self.cover(&product.columns[..count], &product.sets[..count], &arrows));
        Rule::all(List::from_slice(&goals))
    }

    /// The arrows that may apply to the arguments of a call.
    pub(crate) fn overloads_for(&mut self, inside: &[Ty], call: Ty) -> List {
        let (count, mut arrows) = (self.items(call).len() - 1, List::new());
        for &atom in inside {
            if self.kind(atom) == Kind::Arrow {
                arrows.push(atom);
                continue;
            }
            let starts: SmallVec<[_; 4]> = (self.items(call)[..count].iter().enumerate())
                .filter(|&(_, &argument)| count == 1 || self.can_be_read(argument))
                .map(|(at, &argument)| (Some(Turn::Parameter { of: count, at }), argument))
                .collect();
            let found = self.look_up(atom, &starts);
            arrows.extend(found.unwrap_or_else(|| self.list(self.unwrapped(atom))));
        }
        arrows.retain(|arrow| self.items(*arrow).len() == count + 1);
        arrows
    }

    /// An arrow as the product of what it forbids: its arguments, and any other result. The spare
    /// result stands for refusing the arguments, so a call must be within the domain.
    #[inline]
    pub(super) fn column_of_arrow(&self, arrow: Ty, at: usize) -> Part {
        let items = self.items(arrow);
        match items.len() - 1 {
            count if at == count => Part { set: !items[at], spare: Spare::UNREAD },
            1 => Part::strict(items[at]),
            _ => Part { set: items[at], spare: Spare::UNREAD },
        }
    }
}
