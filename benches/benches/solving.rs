//! Criterion benchmarks of the library. Each family runs at two sizes: equal throughput at both
//! means linear time. With `HMX_TINY` set, every size is small.

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use hmx::{Theory, Verdict};
use hmx_lang::{Options, System};

fn scaled(size: usize) -> usize {
    if std::env::var_os("HMX_TINY").is_some() { size.div_ceil(500) } else { size }
}

fn family(
    criterion: &mut Criterion,
    group: &str,
    name: &str,
    sizes: &[usize],
    run: impl Fn(&mut criterion::Bencher<'_>, &str),
) {
    let mut group = criterion.benchmark_group(group);
    for &size in sizes {
        let text = std::cell::LazyCell::new(|| {
            hmx_benches::workload(name, scaled(size), 1).expect("a workload")
        });
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new(name, size), |bencher| run(bencher, &text));
    }
}

fn problems(criterion: &mut Criterion) {
    let linear = [
        "lattice",
        "tree",
        "fence",
        "chain",
        "calls",
        "positive",
        "scopes",
        "hub",
        "hidden-occurs",
        "horn",
        "symbolic",
    ];
    let others: [(&str, &[usize]); 3] =
        [("jdk-java.util", &[20_247]), ("doubling", &[200, 2000]), ("pairs", &[20, 200])];
    for (name, sizes) in linear.map(|name| (name, &[10_000, 100_000][..])).into_iter().chain(others)
    {
        family(criterion, "solve", name, sizes, |bencher, text| {
            let problem = hmx::json::read_problem(text).expect("a problem");
            bencher.iter_batched_ref(
                || problem.clone(),
                |problem| hmx::solve(problem).expect("an answer"),
                BatchSize::LargeInput,
            );
        });
    }
    family(criterion, "read", "lattice", &[100_000], |bencher, text| {
        bencher.iter(|| hmx::json::read_problem(text))
    });
}

fn programs(criterion: &mut Criterion) {
    for (group, system, name, sizes) in [
        ("finite", System::Finite, "program", [2000, 20_000]),
        ("positive", System::Positive, "program", [2000, 20_000]),
        ("ocaml", System::Ocaml, "program", [2000, 20_000]),
        ("strictness", System::Strictness, "simple-program", [500, 5000]),
        ("local", System::Local, "local-calls", [10_000, 100_000]),
        ("local", System::Local, "local-nest", [100, 1000]),
    ] {
        family(criterion, group, name, &sizes, |bencher, text| {
            bencher.iter(|| {
                assert!(
                    hmx_lang::infer(text, &Options::new(system))
                        .expect("a program")
                        .errors
                        .is_empty()
                )
            });
        });
    }
}

/// Snapshot, ten constraints, check and rollback, in a session that holds many already. The ten
/// link new unknowns to old ones. They make an old one change, or else contradict old constraints.
fn sessions(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("session");
    for size in [1000, 1_000_000] {
        let mut state = None;
        for (name, flowing) in [("accepted", "Real"), ("rejected", "Bool")] {
            group.bench_function(BenchmarkId::new(name, size), |bencher| {
                let (session, old) =
                    state.get_or_insert_with(|| filled_session(scaled(size).max(4)));
                let [real, flowing] =
                    ["Real", flowing].map(|base| session.base(base).expect("a base"));
                let mut rng = fastrand::Rng::with_seed(1);
                bencher.iter(|| {
                    let snapshot = session.snapshot();
                    for at in 0..5 {
                        let (fresh, (record, field)) =
                            (session.var(), old[rng.usize(0..old.len())]);
                        let (sub, sup) = if at == 0 { (flowing, field) } else { (field, real) };
                        session.subtype(record, fresh);
                        session.subtype(sub, sup);
                    }
                    assert_eq!(session.check() == Ok(Verdict::Sat), flowing == real);
                    session.rollback(snapshot)
                });
            });
        }
    }
}

/// Pairs (record, field) of unknowns, each within four checked constraints. One more unknown flows into them all.
fn filled_session(size: usize) -> (hmx::Session, Vec<(hmx::Term, hmx::Term)>) {
    let theory = Theory::builder().subtype("Int", "Real").base("Bool").build().expect("a theory");
    let mut session = hmx::solver().session(theory, "finite").expect("a back end");
    let (int, label, source) =
        (session.base("Int").expect("a base"), session.label("x"), session.var());
    session.subtype(int, source);
    let pair = |_| {
        let [field, record, read] = [(); 3].map(|()| session.var());
        let [built, used] =
            [field, read].map(|part| session.record(&[(label, part)]).expect("a record"));
        for (sub, sup) in [(source, field), (built, record), (record, used), (source, read)] {
            session.subtype(sub, sup);
        }
        (record, field)
    };
    let pairs = (0..size / 4).map(pair).collect();
    assert_eq!(session.check(), Ok(Verdict::Sat));
    (session, pairs)
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    let mut criterion = quick.configure_from_args();
    problems(&mut criterion);
    programs(&mut criterion);
    sessions(&mut criterion);
    criterion.final_summary();
}
