//! The folders of this crate depend one way.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 10] = [
    "util", "language", "types", "meaning", "driver", "explain", "search", "job", "session", "text",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(sources(&path));
        } else {
            files.push(path);
        }
    }
    files
}

#[test]
fn each_folder_imports_only_from_those_before_it() {
    let mut imports = 0;
    for (rank, layer) in LAYERS.iter().enumerate() {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            for line in fs::read_to_string(&file).unwrap().lines() {
                let Some(path) = line.strip_prefix("use crate::") else { continue };
                let used = path.split("::").next().unwrap();
                assert!(LAYERS[..=rank].contains(&used), "{}: {line}", file.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 0);
}
