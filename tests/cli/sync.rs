use super::Shell;

fn gray() -> Shell {
    let shell = Shell::new();
    shell.ok("new --projector dlp6500 --add gray --exposure 1000us --dark 0us -o a.ron");
    shell
}

const SLOW: &str = "--camera-exposure 1000us --camera-latency 10us --camera-readout 5000us --margin 0us";

#[test]
fn a_late_camera_loses_a_tenth_and_takes_a_tenth_of_the_next() {
    let (shell, line) =
        (gray(), "sync a.ron --camera-exposure 1000us --camera-latency 100us --camera-readout 0us --json");
    let report = shell.json(line);
    let first = &report["frames"][0];
    assert_eq!(
        [&first["pattern"], &first["captured"], &first["leak"]].map(|value| value.as_f64().unwrap()),
        [0.0, 0.9, 0.1]
    );
    assert!(report["ok"] == false && shell.fails(line).contains("leaks"));
}

#[test]
fn a_slow_camera_misses_triggers_until_it_is_solved_at_its_own_top_rate() {
    let shell = gray();
    // Of 11 triggers 1 ms apart, a camera that is busy for 6.01 ms takes those at 0 and 7 ms.
    assert_eq!(shell.json(&format!("sync a.ron {SLOW} --json"))["missed_triggers"], 9);
    assert!(
        shell.ok(&format!("sync a.ron {SLOW} --solve -o b.ron")).contains("Dark time from 0 µs to 5.01 ms")
    );
    assert_eq!(shell.json("sync b.ron --json")["frames"].as_array().unwrap().len(), 11);
    shell.ok("sync b.ron");
    assert!(
        (shell.json("check b.ron --json")["pattern_rate_hz"].as_f64().unwrap() - 1e6 / 6010.0).abs() < 1e-6
    );
    shell.ok("apply b.ron --device sim");
}

#[test]
fn an_impossible_camera_writes_no_preset_and_an_unknown_one_lists_the_known() {
    let shell = gray();
    assert!(
        shell
            .fails("sync a.ron --camera-exposure 200us --camera-skew 1ms --solve -o b.ron")
            .contains("too short")
    );
    assert!(!shell.path("b.ron").exists());
    assert!(shell.fails("sync a.ron --camera nikon").contains("ace-usb-opto"));
    assert!(shell.fails("sync a.ron --camera-latency -5us").contains("0 or more"));
    assert_eq!(shell.run("sync a.ron --solve").status, 2);
}

#[test]
fn the_timeline_is_exported_with_the_camera_s_lanes() {
    let shell = gray();
    shell.ok(&format!("sync a.ron {SLOW} --solve -o b.ron"));
    for format in ["csv", "vcd", "svg"] {
        shell.ok(&format!("export b.ron --format {format} -o t.{format}"));
    }
    for row in
        ["Light,6010,7010,white", "Out 2,6000,6020,high", "Exposure,6010,7010,1", "Readout,7010,12010,1"]
    {
        assert!(shell.read("t.csv").lines().any(|line| line == row), "{row}");
    }
    // Out 2 first rises 10 µs before the light, which the dump puts at 11 µs.
    assert!(
        shell.read("t.vcd").contains("$var wire 1 D Out_2 $end")
            && shell.read("t.vcd").contains("#100\n1D\n#1100\n1A\n1B\n")
    );
    assert!(shell.read("t.svg").contains(">Exposure</text>"));
}

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/timing/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn patterns(report: &serde_json::Value) -> Vec<u64> {
    report["frames"].as_array().unwrap().iter().map(|frame| frame["pattern"].as_u64().unwrap()).collect()
}

#[test]
fn every_shipped_preset_is_solved_and_applied() {
    let shell = Shell::new();
    let shipped = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap();
    let cases = ["camera-first.ron", "twice.ron", "hold.ron"].map(|name| fixture(name).into());
    for path in shipped.map(|file| file.unwrap().path()).chain(cases) {
        std::fs::copy(&path, shell.path("a.ron")).unwrap();
        shell.ok("apply a.ron --device sim");
        shell.ok("sync a.ron --solve -o b.ron");
        assert_eq!(shell.json("sync b.ron --json")["ok"], true, "{}", path.display());
        shell.ok("apply b.ron --device sim");
    }
}

#[test]
fn a_preset_whose_patterns_all_wait_is_led_by_the_camera() {
    let shell = Shell::new();
    std::fs::copy(fixture("camera-first.ron"), shell.path("a.ron")).unwrap();
    let report = shell.json("sync a.ron --camera-readout 5ms --json");
    assert_eq!((&report["ok"], &report["input"]), (&false.into(), &"In 1".into()));
    // The light comes 105 µs after the edge, so an exposure of the same 8333 µs misses its end.
    assert_eq!(report["frames"][0]["captured"], 0.987399);
    let report = shell.json("sync a.ron --camera-leads --camera-exposure 8438us --camera-readout 5ms --json");
    assert_eq!((&report["ok"], patterns(&report)), (&true.into(), vec![0, 1, 2]));
    assert!(shell.ok("sync a.ron --camera-follows").contains("Something else must drive that input"));
}

#[test]
fn looping_frames_need_a_marker_which_the_exported_frames_then_hold() {
    let shell = Shell::new();
    shell.ok("new --projector dlp4710 --mode external --add heterodyne:steps=3 -o a.ron");
    assert!(shell.fails("sync a.ron").contains("may begin at pattern 0, 3 or 6"));
    assert!(shell.ok("sync a.ron --first-frame once").contains("first frame that is not black"));
    shell.ok("sync a.ron --solve -o b.ron");
    assert_eq!(patterns(&shell.json("sync b.ron --json")), (0..9).collect::<Vec<_>>());
    shell.ok("export a.ron --format png -o own");
    shell.ok("apply b.ron --device sim --shown shown");
    let (own, shown) = (shell.images("own"), shell.images("shown"));
    let levels = shown[..3].iter().map(|image| image.as_raw().iter().max().copied());
    assert!(levels.eq([0, 0, 255].map(Some)) && shown[3..12] == own[..]);
}

#[test]
fn a_rolling_profile_s_skew_follows_a_shorter_readout_and_says_so() {
    let out = gray().ok("sync a.ron --camera ace-usb-rolling --camera-readout 8ms --solve -o b.ron");
    assert!(out.contains("from 37.77 ms to 8 ms") && out.contains("at 57.1 frames a second"), "{out}");
}
