use super::Shell;

const SLOW: &str = "--device sim --camera-device sim:latency=137us,readout=8ms";

fn gray() -> Shell {
    let shell = Shell::new();
    shell.ok("new --projector dlp2010 --add white --add black --add gray:cell=8,inverse=true -o a.ron");
    shell
}

#[test]
fn a_tuned_preset_is_in_sync_and_its_capture_decodes_with_no_finding() {
    let shell = gray();
    let tuned = shell.json(&format!("tune a.ron {SLOW} -o tuned.ron --json"));
    assert!(tuned["ok"] == true && (tuned["latency_us"].as_f64().unwrap() - 137.0).abs() <= 5.0, "{tuned}");
    assert!(tuned["frames"].as_u64().unwrap() <= 200);
    shell.ok("sync tuned.ron --camera-latency 137us --camera-readout 8ms");
    shell.ok(&format!("capture tuned.ron {SLOW} -o scan"));
    let decoded = shell.run("decode scan/preset.ron scan --json");
    assert!(
        decoded.status == 0 && decoded.err.is_empty() && decoded.out.contains("\"findings\": []"),
        "{}{}",
        decoded.out,
        decoded.err
    );

    let lossy = shell.json(&format!("capture tuned.ron {SLOW},drop=4,drop=9 -o scan --json"));
    assert!(lossy["ok"] == false && lossy["lost"] == serde_json::json!([3, 8]), "{lossy}");
    assert!(!shell.path("scan/frame_0003.png").exists() && shell.path("scan/frame_0015.png").exists());
    let decoded = shell.json("decode tuned.ron scan --json");
    assert!(
        decoded["findings"][0]["message"].as_str().unwrap().contains("patterns 3, 8")
            && decoded["decoded"].as_f64().unwrap() > 0.9,
        "{decoded}"
    );
}

#[test]
fn a_failure_writes_nothing_and_names_its_cause() {
    let shell = gray();
    let failed = shell.json("tune a.ron --device sim --camera-device sim:unwired -o tuned.ron --json");
    assert!(failed["ok"] == false && failed["latency_us"].is_null() && !shell.path("tuned.ron").exists());
    assert!(
        shell.fails("capture a.ron --device sim --camera-device sim:unplug=5 -o scan").contains("unplugged")
    );
    assert!(
        shell
            .fails("capture a.ron --device sim:unplug=9 --camera-device sim -o scan")
            .contains("is not there")
    );
    assert!(!shell.path("scan").exists());
    for (camera, words) in [
        ("sim:latency=fast", "no latency"),
        ("sim:iso=100", "has no \"iso=100\""),
        ("leica", "names no camera"),
    ] {
        assert!(
            shell
                .fails(&format!("capture a.ron --device sim --camera-device {camera} -o scan"))
                .contains(words)
        );
    }
    shell.ok("export a.ron --format png -o patterns");
    assert!(
        shell
            .fails("capture a.ron --device sim --camera-device sim -o patterns")
            .contains("Choose an empty folder")
    );
}

#[test]
fn a_generic_display_is_scanned_step_by_step() {
    let shell = Shell::new();
    shell.ok("new --projector generic --size 640x360 --add gray:cell=8,inverse=true -o a.ron");
    assert!(
        shell
            .run("capture a.ron --device sim --camera-device sim:webcam -o scan")
            .err
            .contains("stepped through")
    );
    assert_eq!(shell.json("decode a.ron scan --json")["ok"], true);
    assert_eq!(shell.json("cameras --json")[0]["id"], "sim");
}
