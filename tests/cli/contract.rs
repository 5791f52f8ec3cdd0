//! Exit codes, JSON fields and files that scripts rely on, whatever the projector.

use super::Shell;

#[test]
fn wrong_usage_exits_with_2_and_bad_input_with_1() {
    let shell = Shell::new();
    for line in [
        "new --projector pico9 -o a.ron",
        "new --projector pico2 --mode 12 -o a.ron",
        "new --projector pico2 --exposure 5 -o a.ron",
        "apply a.ron",
        "export a.ron --format gif -o x",
    ] {
        assert_eq!(shell.run(line).status, 2, "{line}");
    }
    for (line, cause) in [
        ("check missing.ron", "missing.ron"),
        ("new --projector pico2 --add nothing.png -o a.ron", "nothing.png"),
        ("new --projector pico2 --add phase:steps=4096 --add white -o a.ron", "limit is 4096"),
        ("new --projector pico2 --exposure 1ms -o a.ron", "fixed by its mode"),
        ("new --projector a41 --sequence-version 0.5.46 -o a.ron", "no sequence versions"),
        ("stop --projector pico2 --device i2c:99999", "stripelab devices"),
    ] {
        assert!(shell.fails(line).contains(cause), "{line}");
    }
    assert!(!shell.path("a.ron").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn only_the_window_needs_a_display() {
    assert!(Shell::new().fails("").contains("no display"));
}

#[test]
fn devices_lists_the_simulator_first() {
    let shell = Shell::new();
    assert!(shell.ok("devices").starts_with("sim "));
    assert_eq!(shell.json("devices --json")[0]["id"], "sim");
}

#[test]
fn check_reports_in_json_whether_or_not_the_preset_runs() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 -o a.ron");
    let report = shell.json("check a.ron --json");
    assert_eq!(
        (&report["ok"], &report["patterns"], &report["pattern_rate_hz"]),
        (&true.into(), &11.into(), &2400.0.into())
    );
    assert_eq!(
        (&report["upload_bytes"], &report["problems"][0]["severity"]),
        (&155.into(), &"unverified".into())
    );
    assert_eq!(report["decode"][0]["cells"], 480);

    shell.ok("new --projector pico2 --add phase -o b.ron");
    std::fs::write(shell.path("c.ron"), "(version: 1,").unwrap();
    for name in ["b.ron", "c.ron"] {
        let report = shell.json(&format!("check {name} --json"));
        assert_eq!((&report["ok"], &report["problems"][0]["severity"]), (&false.into(), &"error".into()));
        assert!(shell.fails(&format!("check {name}")).contains(name));
        shell.fails(&format!("apply {name} --device sim"));
    }
}

#[test]
fn a_sequence_that_does_not_decode_still_runs_but_check_says_so() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 4 --add coprime:periods=16,32,64 -o a.ron");
    assert!(
        shell
            .ok("check a.ron")
            .contains("warning: The columns do not decode. The fringes repeat every 64 px")
    );
    assert_eq!(shell.json("check a.ron --json")["decode"][0]["ok"], false);
}

#[test]
fn exported_images_import_again_and_a_shorter_export_leaves_no_tail() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 0 --add phase:steps=11 --add de-bruijn --add speckle -o a.ron");
    shell.ok("export a.ron --format bmp -o bmp");
    shell.ok("export a.ron --format png -o png");
    shell.ok("new --projector pico2 --mode 0 --add bmp -o b.ron");
    shell.ok("export b.ron --format png -o again");
    assert!(shell.images("png").len() == 13 && shell.images("again") == shell.images("png"));
    shell.ok("new --projector pico2 --add white -o c.ron");
    shell.ok("export c.ron --format png -o png");
    assert_eq!(shell.images("png").len(), 1);
}

#[test]
fn a_mistyped_command_gets_a_suggestion_but_a_missing_preset_does_not() {
    let shell = Shell::new();
    for (line, meant) in
        [("chek", "'check'"), ("aply a.ron --device sim", "'apply'"), ("device", "'devices'")]
    {
        let ran = shell.run(line);
        assert!(ran.status == 2 && ran.err.contains(meant), "{line}: {}", ran.err);
    }
    for line in ["chek.ron", "./chek", "zzz"] {
        assert!(!shell.fails(line).contains("similar"), "{line}");
    }
}
