//! What later releases must keep: the presets of format 1, and the limits on input.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::Shell;

#[test]
fn each_preset_of_format_1_still_gives_its_patterns_its_timing_and_its_frames() {
    let (shell, folder) =
        (Shell::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"));
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert_eq!(expected.as_object().unwrap().len(), 12);
    for (name, expected) in expected.as_object().unwrap() {
        std::fs::copy(folder.join(format!("{name}.ron")), shell.path("a.ron")).unwrap();
        let (check, sync) = (shell.json("check a.ron --json"), shell.json("sync a.ron --json"));
        shell.ok(&format!("export a.ron --format png -o {name}"));
        let digest = shell
            .images(name)
            .iter()
            .fold(Sha256::new(), |digest, image| {
                digest.chain_update(&image.as_raw()[..3 * image.width() as usize])
            })
            .finalize();
        let found = serde_json::json!({
            "ok": check["ok"],
            "patterns": check["patterns"],
            "pattern_rate_hz": check["pattern_rate_hz"].as_f64().map(f64::round),
            "first_frame_us": sync["frames"][0]["start_us"],
            "first_rows_sha256": digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
        });
        assert_eq!(found, *expected, "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn input_past_the_limits_is_refused_by_name_within_1_gib() {
    let shell = Shell::new();
    let preset = |sequence: &str| format!("(version: 1, projector: dlp9000(), sequence: [{sequence}])");
    std::fs::File::create(shell.path("large.ron")).unwrap().set_len(257 << 20).unwrap();
    let mut wide = Vec::new();
    png::Encoder::new(&mut wide, 60_000, 60_000)
        .write_header()
        .unwrap()
        .write_chunk(png::chunk::IDAT, &[0x78, 0x9c])
        .unwrap();
    for (name, bytes) in [
        ("wide.png", wide),
        ("many.ron", preset(&"(pattern: white),".repeat(200_000)).into_bytes()),
        ("steps.ron", preset(&"(pattern: diffused(steps: 60)),".repeat(100)).into_bytes()),
        ("deep.ron", preset(&"[".repeat(1_000_000)).into_bytes()),
        ("rows.txt", "0 255\n".repeat(3_000_000).into_bytes()),
    ] {
        std::fs::write(shell.path(name), bytes).unwrap();
    }
    let add = |file| format!("new --projector dlp9000 --add {file} -o a.ron");
    for (line, limit) in [
        ("check large.ron".to_owned(), "256 MiB"),
        (add("large.ron"), "256 MiB"),
        (add("wide.png"), "16384"),
        ("check many.ron".to_owned(), "4096"),
        ("check steps.ron".to_owned(), "4096"),
        ("check deep.ron".to_owned(), "64"),
        (add("rows.txt"), "limit"),
    ] {
        let mut capped = std::process::Command::new("sh");
        let ran = capped
            .args(["-c", &format!("ulimit -v 1048576; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_stripelab")])
            .current_dir(shell.path(""))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.code() == Some(1) && said.contains(limit), "{line}: {said}");
    }
}
