//! Holds the source to the table of layers in docs/architecture.md.

use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 12] = [
    "pattern",
    "timing",
    "transport",
    "projector",
    "camera",
    "formats",
    "preset",
    "operator",
    "worker",
    "python",
    "ui",
    "cli",
];
/// The same for the files of a projector family.
const FAMILY_PARTS: [&str; 7] = ["limits", "protocol", "settings", "setup", "plan", "program", "driver"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The text of a file, or of all in a folder, without tests and comments.
fn product_code(path: &Path) -> String {
    if path
        .file_stem()
        .is_some_and(|name| name.to_string_lossy().ends_with("tests") || name == "first_contact")
    {
        String::new()
    } else if path.is_dir() {
        path.read_dir().unwrap().map(|entry| product_code(&entry.unwrap().path())).collect()
    } else {
        let text = std::fs::read_to_string(path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
        code.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
    }
}

#[test]
fn no_layer_uses_a_later_one_or_a_rig() {
    for (index, layer) in LAYERS.into_iter().enumerate() {
        let code = product_code(&source().join(layer));
        for later in LAYERS[index + 1..].iter().chain(&["rigs"]) {
            assert!(!code.contains(&format!("crate::{later}::")), "{layer} uses {later}");
        }
    }
}

#[test]
fn no_view_uses_the_shell() {
    for part in ["views", "state", "widgets"] {
        assert!(!product_code(&source().join("ui").join(part)).contains("ui::shell"), "{part}");
    }
}

#[test]
fn the_files_of_each_family_read_one_way() {
    let folders = source().join("projector").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for family in folders.filter(|path| path.is_dir()) {
        for (index, part) in FAMILY_PARTS.into_iter().enumerate().take(FAMILY_PARTS.len() - 1) {
            let file = family.join(format!("{part}.rs"));
            // With no wire and no triggers, it has only some of the parts.
            if family.ends_with("generic") && !file.exists() {
                continue;
            }
            let code = product_code(&file);
            for later in &FAMILY_PARTS[index + 1..] {
                assert!(
                    !code.contains(&format!("super::{later}::")),
                    "{}: {part} uses {later}",
                    family.display()
                );
            }
        }
    }
}
