//! What `check` proves of imported patterns.

use std::path::Path;

use super::Shell;

/// A shell with a folder of fixtures as `set`.
fn with_set(name: &str) -> Shell {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("set")).unwrap();
    for file in
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/recognise").join(name).read_dir().unwrap()
    {
        let file = file.unwrap();
        std::fs::copy(file.path(), shell.path("set").join(file.file_name())).unwrap();
    }
    shell
}

#[test]
fn imported_fringes_are_named_and_repeat_as_generated_ones_do() {
    let shell = with_set("imported-fringes");
    shell.ok("new --projector dlp3010 --add set -o a.ron");
    let text = shell.ok("check a.ron");
    assert!(
        text.contains("The rows do not decode\n  Patterns 0 to 5: 6-step fringes, period 55.4 px"),
        "{text}"
    );
    shell.ok("new --projector dlp3010 --add heterodyne:axis=y,counts=13,steps=6 -o b.ron");
    let [imported, generated] =
        ["a", "b"].map(|name| shell.json(&format!("check {name}.ron --json"))["decode"][0].take());
    assert_eq!(imported["unambiguous_range_px"], 55);
    for field in ["ok", "reason", "sets", "cells", "colliding", "unambiguous_range_px"] {
        assert_eq!(imported[field], generated[field], "{field}");
    }
}

#[test]
fn a_gray_code_with_soft_edges_has_its_own_cells() {
    let shell = with_set("soft-edged-gray");
    shell.ok("new --projector dlp5500 --add set -o a.ron");
    let text = shell.ok("check a.ron");
    assert!(text.contains("16 cells of 64 px\n  Patterns 0 to 3: Gray code, 4 planes"), "{text}");
}

#[test]
fn exported_files_get_the_same_proof_and_the_rest_is_named() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 0 --add gray-phase:gamma=2.2 --add grid --add white -o a.ron");
    shell.ok("export a.ron --format png -o png");
    shell.ok("new --projector pico2 --mode 0 --add png -o b.ron");
    let [generated, imported] = ["a", "b"].map(|name| shell.json(&format!("check {name}.ron --json")));
    assert_eq!((&imported["decode"], &imported["decode"][0]["ok"]), (&generated["decode"], &true.into()));
    assert_eq!(imported["decode_left_out"], serde_json::json!([8]));
    assert!(shell.ok("check b.ron").contains("note: The decode proof does not cover pattern 8."));

    shell.ok("new --projector pico2 --mode 0 --add speckle --add grid -o c.ron");
    let text = shell.ok("check c.ron");
    assert!(text.contains("does not cover patterns 0, 1.") && !text.contains("Decodes"), "{text}");
}

#[test]
fn imported_steps_must_get_the_same_light() {
    let shell = Shell::new();
    shell.ok("new --projector dlp5500 --add phase -o a.ron");
    shell.ok("export a.ron --format png -o png");
    shell.ok("new --projector dlp5500 --add png -o b.ron");
    shell.edit("b.ron", "pattern: image(", "cue: (exposure_us: 50000), pattern: image(");
    assert!(shell.ok("check b.ron").contains("Patterns 0 and 1 are steps of one phase shift"));
}
