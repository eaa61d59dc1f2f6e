//! Distances and the Helly test, against their definitions.

use fastrand::Rng;
use hmx::order::{OrderShape, distance};
use hmx::{Budget, Direction, Problem, Term, Theory};

use crate::{cases, oracle, solve};

/// A random order as its whole relation. With `top`, the last element is `Top`.
pub(crate) struct Poset {
    pub(crate) below: Vec<Vec<bool>>,
    pub(crate) top: bool,
}

impl Poset {
    pub(crate) fn random(rng: &mut Rng, most: usize) -> Poset {
        let (size, top, layers) = (rng.usize(1..=most), rng.u8(0..4) == 0, rng.bool());
        let (all, density) = (size + usize::from(top), rng.f64());
        let mut below = vec![vec![false; all]; all];
        for a in (0..all).rev() {
            below[a][a] = true;
            for b in a + 1..all {
                if b == size || (!layers || a < size / 2 && b >= size / 2) && rng.f64() < density {
                    below[a] = (0..all).map(|c| below[a][c] || below[b][c]).collect();
                }
            }
        }
        Poset { below, top }
    }

    /// Two layers of `half` elements whose diagram is one cycle.
    pub(crate) fn crown(half: usize) -> Poset {
        let related = |a: usize, b: usize| {
            a == b || a < half && (b == half + a || b == half + (a + 1) % half)
        };
        Poset {
            below: (0..2 * half).map(|a| (0..2 * half).map(|b| related(a, b)).collect()).collect(),
            top: false,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.below.len()
    }

    pub(crate) fn name(&self, element: usize) -> String {
        if self.top && element + 1 == self.len() { "Top".into() } else { format!("T{element}") }
    }

    /// Declares the bases in this order.
    pub(crate) fn theory(&self, declared: &[usize]) -> Theory {
        let bases = || declared.iter().copied().filter(|&a| self.name(a) != "Top");
        let mut theory = Theory::builder();
        bases().for_each(|a| _ = theory.base(&self.name(a)));
        for (a, b) in bases()
            .flat_map(|a| bases().map(move |b| (a, b)))
            .filter(|&(a, b)| a != b && self.below[a][b])
        {
            theory.subtype(&self.name(a), &self.name(b));
        }
        theory.top(self.top).build().unwrap()
    }

    /// The ends of the fences of this length, as a bit set.
    fn ends(&self, from: usize, length: u32, up: bool) -> u32 {
        (0..length).fold(1 << from, |ends, step| {
            let linked = |a: usize, b: usize| {
                if (step % 2 == 0) == up { self.below[a][b] } else { self.below[b][a] }
            };
            (0..self.len())
                .filter(|&b| (0..self.len()).any(|a| ends >> a & 1 == 1 && linked(a, b)))
                .map(|b| 1 << b)
                .sum()
        })
    }

    fn is_helly(&self) -> bool {
        fn empties(disks: &[u32], common: u32) -> bool {
            common == 0
                || (0..disks.len()).filter(|&at| disks[at] & common != common).any(|at| {
                    let meeting: Vec<u32> = disks[at + 1..]
                        .iter()
                        .copied()
                        .filter(|other| other & disks[at] != 0)
                        .collect();
                    empties(&meeting, common & disks[at])
                })
        }
        let radii = || 0..=self.len() as u32 + 1;
        let around = |centre| {
            radii().flat_map(move |up| {
                radii()
                    .map(move |down| self.ends(centre, up, true) & self.ends(centre, down, false))
            })
        };
        let disks: std::collections::BTreeSet<u32> = (0..self.len()).flat_map(around).collect();
        !empties(&Vec::from_iter(disks), u32::MAX)
    }
}

#[test]
fn the_helly_test_and_distances_follow_the_definitions() {
    let mut seen = [0; 3];
    for poset in
        cases(1500).map(|mut rng| Poset::random(&mut rng, 8)).chain((2..6).map(Poset::crown))
    {
        let mut problem = Problem::new(poset.theory(&Vec::from_iter(0..poset.len())));
        let elements: Vec<Term> = (0..poset.len())
            .map(|a| hmx::syntax::term(&mut problem, &poset.name(a)).unwrap())
            .collect();
        for (a, b) in (0..poset.len()).flat_map(|a| (0..poset.len()).map(move |b| (a, b))) {
            for (first, up) in [(Direction::Up, true), (Direction::Down, false)] {
                let expected = (0..12).find(|&length| poset.ends(a, length, up) >> b & 1 == 1);
                assert_eq!(distance(&problem, elements[a], elements[b], first).unwrap(), expected);
            }
        }
        let shape = OrderShape::of(problem.theory(), &Budget::default());
        let has_bounds = |above: bool| {
            let le = |a: usize, b: usize| if above { poset.below[a][b] } else { poset.below[b][a] };
            let all = || 0..poset.len();
            all().all(|a| {
                all().all(|b| all().any(|c| all().all(|d| (le(a, d) && le(b, d)) == le(c, d))))
            })
        };
        assert_eq!(shape.lattice, has_bounds(true) && has_bounds(false));
        let disks = shape.counterexample.unwrap();
        assert_eq!(disks.is_none(), poset.is_helly(), "{:?}", poset.below);
        let members = |disk: &hmx::order::Disk| {
            let centre = elements.iter().position(|&element| element == disk.centre).unwrap();
            poset.ends(centre, disk.up, true) & poset.ends(centre, disk.down, false)
        };
        let sets: Vec<u32> = disks.iter().flatten().map(members).collect();
        assert!(sets.iter().all(|a| sets.iter().all(|b| a & b != 0)));
        assert!(sets.is_empty() || sets.iter().fold(u32::MAX, |common, set| common & set) == 0);
        seen[if disks.is_none() {
            0
        } else {
            1 + usize::from(problem.theory().order().pair_without_join().is_none())
        }] += 1;
    }
    assert!(seen.iter().all(|&count| count > 0), "Helly, bowtie, other: {seen:?}");
}

#[test]
fn structured_distances_are_those_of_the_shortest_fence() {
    for mut rng in cases(1500) {
        let sample = oracle::Sample::without_variables(&mut rng);
        let mut problem = sample.problem();
        let [a, b] = [0; 2].map(|_| {
            hmx::syntax::term(&mut problem, &sample.random_type(&mut rng, 2, 0).to_string())
                .unwrap()
        });
        assert_distances_are_shortest_fences(&problem, a, b);
    }
}

fn assert_distances_are_shortest_fences(problem: &Problem, a: Term, b: Term) {
    for first in [Direction::Up, Direction::Down] {
        let fence_exists = |&length: &u32| {
            let (mut fence, mut from, mut direction) = (problem.clone(), a, first);
            for _ in 0..length {
                let next = fence.var();
                let (sub, sup) = direction.orient(from, next);
                fence.subtype(sub, sup);
                (from, direction) = (next, direction.flip());
            }
            fence.add(hmx::Constraint::equal(from, b));
            solve(&mut fence).model().is_some()
        };
        assert_eq!(
            distance(problem, a, b, first).unwrap(),
            (0..7).find(fence_exists),
            "{} {}",
            problem.show(a),
            problem.show(b)
        );
    }
}

/// A type over `Nat <: Int` and `Bool`, with `extremes` among its leaves.
fn wider_type(rng: &mut Rng, depth: u8, extremes: &[&str]) -> String {
    let kind = rng.u8(0..if depth == 0 { 2 } else { 8 });
    let mut part = || wider_type(rng, depth - 1, extremes);
    match kind {
        0 | 1 => {
            rng.choice([&["Nat", "Int", "Bool", "[]", "{}"], extremes].concat()).unwrap().into()
        }
        2 => format!("({}, {}) -> {}", part(), part(), part()),
        3 => format!("{{a: {}}}", part()),
        4 => format!("[a: {}]", part()),
        5 => format!("[b: {}]", part()),
        _ => format!("[a: {}, b: {}]", part(), part()),
    }
}

#[test]
fn distances_with_bot_and_variants_are_those_of_the_shortest_fence() {
    for mut rng in cases(1500) {
        let (top, bot, mut theory) = (rng.bool(), rng.bool(), Theory::builder());
        theory.subtype("Nat", "Int").base("Bool").top(top).bot(bot).recursive(rng.bool());
        let mut problem = Problem::new(theory.build().unwrap());
        problem.backend = Some("helly".into());
        let extremes = Vec::from_iter(top.then_some("Top").into_iter().chain(bot.then_some("Bot")));
        let [a, b] = [0; 2]
            .map(|_| hmx::syntax::term(&mut problem, &wider_type(&mut rng, 2, &extremes)).unwrap());
        assert_distances_are_shortest_fences(&problem, a, b);
    }
}

#[test]
fn bot_completes_a_lattice() {
    let mut theory = Theory::builder();
    theory.base("Int").base("Bool").top(true);
    let [without, with] = [false, true].map(|bot| theory.bot(bot).build().unwrap());
    let [tree, diamond] = [&without, &with].map(|it| OrderShape::of(it, &Budget::default()));
    assert!(tree.forest && !tree.lattice && !diamond.forest && diamond.lattice);
    let covers = hmx::order::hasse_diagram(&with);
    assert_eq!((covers.len(), covers.iter().filter(|it| it.0 == Term::BOT).count()), (4, 2));
}
