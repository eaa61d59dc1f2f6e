//! The commands, outputs, pictures and problems that the manual shows.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{SOLVE, files_in, root, run, solve};

fn pages() -> Vec<PathBuf> {
    [vec![root().join("README.md")], files_in("docs", "md")].concat()
}

fn assert_current(path: &Path, expected: &str) {
    if std::env::var_os("HMX_BLESS").is_some() {
        std::fs::write(path, expected).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        expected,
        "{} is out of date; HMX_BLESS=1 rewrites it",
        path.display()
    );
}

#[test]
#[cfg(unix)]
fn each_command_gives_the_output_that_is_shown() {
    let path = format!(
        "{}:{}",
        Path::new(SOLVE).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    for page in pages() {
        let (mut expected, mut in_console) = (String::new(), false);
        for line in std::fs::read_to_string(&page).unwrap().lines() {
            in_console &= line != "```";
            let command = line.strip_prefix("$ ").filter(|_| in_console);
            expected.extend([line, "\n"].into_iter().filter(|_| !in_console || command.is_some()));
            if let Some(command) =
                command.map(|command| command.replace("cargo run --quiet --release --", "solve"))
            {
                expected += &run(
                    Command::new("sh")
                        .args(["-c", &format!("{command} 2>&1")])
                        .env("PATH", &path)
                        .env("NO_COLOR", "1"),
                    "",
                )
                .stdout;
            }
            in_console |= line == "```console";
        }
        assert_current(&page, &expected);
    }
    assert_current(
        &root().join("docs/conflict.svg"),
        &solve(&["graph", "--svg", "examples/taint.json"], "").stdout,
    );
}

#[test]
fn every_example_follows_the_schema() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("problem.json", solve(&["schema"], "").json()).unwrap();
    let schema = compiler.compile("problem.json", &mut schemas).unwrap();
    // A problem may have comments, and the examples give each a line of its own.
    let is_valid = |text: &str| {
        let plain: String = text.lines().filter(|it| !it.trim_start().starts_with("//")).collect();
        schemas.validate(&serde_json::from_str(&plain).unwrap(), schema).is_ok()
    };
    let read = |path: &PathBuf| std::fs::read_to_string(path).unwrap();
    let manual: String = pages().iter().map(read).collect();
    let blocks = manual
        .split("```json\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap().to_owned());
    for text in files_in("examples", "json").iter().map(read).chain(blocks) {
        assert!(is_valid(&text) && solve(&["-"], &text).exit < 2, "{text}");
    }
    for text in [
        r#"{"oder": {}, "constraints": []}"#,
        r#"{"constraints": [{"sub": "A"}]}"#,
        r#"{"constraints": [{"any": []}]}"#,
        r#"{"constraints": [{"all": ["A <: A"]}]}"#,
        r#"{"constraints": [{"any": [{"any": ["A <: A"]}]}]}"#,
        r#"{"constraints": [{"constraint": "A <: A", "weight": 0.5}]}"#,
        r#"{"constraints": [{"sub": {"tuple": ["A"]}, "sup": "A"}]}"#,
    ] {
        assert!(!is_valid(text) && solve(&["-"], text).exit == 2, "{text}");
    }
}
