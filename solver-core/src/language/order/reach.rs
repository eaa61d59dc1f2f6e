//! Deciding whether one base type lies below another.

use super::{Direction, Order};
use crate::language::Base;
use crate::util::graph::Adjacency;
use crate::util::{NONE, Set};

/// Up to this many types, the whole relation is kept: 2 MiB at the most.
const LARGEST_MATRIX: usize = 4096;

#[derive(Clone, Debug)]
pub(super) enum Reach {
    /// A row of supertypes for each type.
    Matrix { words: usize, size: usize, bits: Vec<u64> },
    /// Linear space: constant time in a forest, and a pruned search past multiple inheritance.
    Forest(Vec<Place>),
}

/// A type's place in a spanning forest of the order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// The type's preorder number. Its subtypes in the forest have the next `size - 1`.
    first: u32,
    size: u32,
    /// The nearest type at or above this one with a supertype outside the forest.
    fork: u32,
}

impl Reach {
    pub(super) fn new(parents: &Adjacency, rank: &[u32]) -> Self {
        let size = rank.len();
        let mut downward = vec![0; size];
        (0..size).for_each(|base| downward[size - 1 - rank[base] as usize] = base);
        if size > LARGEST_MATRIX {
            return Reach::Forest(places(parents, &downward));
        }
        let words = size.div_ceil(64);
        let mut bits = vec![0u64; size * words];
        for base in downward {
            bits[base * words + base / 64] |= 1 << (base % 64);
            for &parent in parents.of(base as u32) {
                for word in 0..words {
                    bits[base * words + word] |= bits[parent as usize * words + word];
                }
            }
        }
        Reach::Matrix { words, size, bits }
    }

    #[inline]
    pub(super) fn strictly(&self, order: &Order, sub: Base, sup: Base) -> bool {
        let (low, high) = (sub.index(), sup.index());
        match self {
            Reach::Matrix { words, size, bits } => {
                low.max(high) < *size && bits[low * words + high / 64] >> (high % 64) & 1 == 1
            }
            Reach::Forest(places) => {
                low.max(high) < places.len() && search(order, places, sub, sup)
            }
        }
    }
}

fn places(parents: &Adjacency, downward: &[usize]) -> Vec<Place> {
    // Hanging each type under its deepest supertype puts the most pairs into the forest.
    let mut depth = vec![0u32; downward.len()];
    let mut holder = vec![None; downward.len()];
    for &base in downward {
        let deepest = parents.of(base as u32).iter().map(|&p| p as usize).max_by_key(|&p| depth[p]);
        depth[base] = deepest.map_or(0, |parent| depth[parent] + 1);
        holder[base] = deepest;
    }
    let mut places = vec![Place { first: 0, size: 1, fork: NONE }; downward.len()];
    for &base in downward.iter().rev() {
        if let Some(parent) = holder[base] {
            places[parent].size += places[base].size;
        }
    }
    let (mut free, mut free_root) = (vec![0; downward.len()], 0);
    for &base in downward {
        let next = holder[base].map_or(&mut free_root, |parent| &mut free[parent]);
        places[base].first = *next;
        *next += places[base].size;
        free[base] = places[base].first + 1;
        places[base].fork = match parents.of(base as u32) {
            [] => NONE,
            [parent] => places[*parent as usize].fork,
            _ => base as u32,
        };
    }
    places
}

fn search(order: &Order, places: &[Place], sub: Base, sup: Base) -> bool {
    let goal = places[sup.index()];
    let (mut seen, mut stack) = (Set::default(), Vec::new());
    let mut base = sub;
    loop {
        let place = places[base.index()];
        if place.first.wrapping_sub(goal.first) < goal.size {
            return true;
        }
        let fork = Base(place.fork);
        if place.fork != NONE
            && order.rank[fork.index()] < order.rank[sup.index()]
            && seen.insert(fork)
        {
            stack.extend(order.neighbours(fork, Direction::Up));
        }
        match stack.pop() {
            Some(next) => base = next,
            None => return false,
        }
    }
}
