//! The workloads have the verdicts that they are meant to have.

#[test]
fn each_problem_has_its_verdict() {
    let problems = hmx_benches::FAMILIES
        .map(|family| family.0)
        .into_iter()
        .filter(|name| !name.contains("program") && !name.starts_with("local"));
    let real = [
        "jdk-java.logging",
        "jdk-java.util",
        "jdk-java.desktop",
        "jdk-java.base",
        "generic-java.logging",
        "python-stdlib",
        "typed-packaging",
    ];
    for name in problems.chain(real) {
        let size = match name {
            "dense" => 12,
            "pairs" | "patterns" | "branches" => 50,
            "overloads" | "mismatch" | "rows" | "arrays" | "stubs" => 500,
            _ => 5000,
        };
        let answer = hmx::solve(
            &mut hmx::json::read_problem(&hmx_benches::workload(name, size, 7).unwrap()).unwrap(),
        )
        .unwrap();
        match name {
            "chain" => assert_eq!(answer.conflict().unwrap().core.len(), size),
            "hidden-occurs" => {
                assert_eq!(answer.conflict().unwrap().cause.reason(), hmx::Reason::Occurs)
            }
            "jdk-java.base" | "python-stdlib" | "mismatch" | "mistakes" | "arrays" | "crossing" => {
                assert!(answer.conflict().unwrap().minimal, "{name}")
            }
            _ => assert!(answer.model().is_some(), "{name}"),
        }
    }
}
