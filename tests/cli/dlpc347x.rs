use super::Shell;

#[test]
fn check_names_the_faq_s_dark_times() {
    let shell = Shell::new();
    for (version, named) in
        [("", "257 µs"), ("--sequence-version 0.5.46", "255 µs of pre-exposure and 45 µs")]
    {
        shell.ok(&format!(
            "new --projector dlp3010 --add gray --exposure 300us --pre-dark 100us {version} -o a.ron"
        ));
        assert!(shell.fails("check a.ron").contains(named));
    }
}

#[test]
fn more_patterns_than_a_set_holds_are_rebuilt_from_the_log_in_order() {
    let shell = Shell::new();
    shell.ok("new --projector dlp3010 --add phase:period=41,steps=15 -o a.ron");
    shell.ok("apply a.ron --device sim --log a.log");
    shell.ok("export a.ron --format png -o png");
    shell.ok("export a.ron --format patn -o a.bin");
    let writes = shell.transfers("a.log", "i2c 1b w");
    let flash: Vec<u8> = writes
        .iter()
        .filter(|write| [0xe1, 0xe2].contains(&write[0]))
        .flat_map(|write| write[1..].to_vec())
        .collect();
    assert!(flash == std::fs::read(shell.path("a.bin")).unwrap());

    let word = |at: usize| u32::from_le_bytes(flash[at..at + 4].try_into().unwrap()) as usize;
    let mut lines = Vec::new();
    for row in writes.iter().filter(|write| write[0] == 0x98) {
        let set = word(word(4) + 4 + 4 * usize::from(row[2]));
        assert!(flash[set] <= 6 && flash[set + 1..set + 3] == [1, 8]);
        for planes in flash[set + 8..].chunks(8 * 160).take(row[3].into()) {
            lines.push(
                (0..1280)
                    .map(|x| (0..8).map(|plane| (planes[plane * 160 + x / 8] >> (x % 8) & 1) << plane).sum())
                    .collect::<Vec<u8>>(),
            );
        }
    }
    assert_eq!(
        lines,
        shell
            .images("png")
            .iter()
            .map(|image| (0..1280).map(|x| image.get_pixel(x, 99)[0]).collect::<Vec<_>>())
            .collect::<Vec<_>>()
    );

    shell.ok("new --projector dlp3010 --add a.bin -o b.ron");
    shell.ok("export b.ron --format ti-batch -o b.bf");
    assert!(
        shell.ok("batch b.bf --projector dlp3010").contains("3 of set 2, blue, 171 us dark, 3464 us lit")
    );
}

#[test]
fn a_batch_file_whose_pattern_outlasts_the_frame_gets_the_preset_s_warning() {
    let shell = Shell::new();
    std::fs::write(shell.path("a.bf"), "W 36 96 03 01 07 98 3A 00 00 D0 07 00 00 B8 0B 00 00\nW 36 05 03\n")
        .unwrap();
    let ran = shell.run("batch a.bf --projector dlp4710");
    assert!(
        ran.status == 0 && ran.err.contains("lasts 16.67 ms, too little for 1 pattern in 20 ms"),
        "{}",
        ran.err
    );
}

#[test]
fn a_current_is_taken_and_given_as_code_and_milliamps() {
    let shell = Shell::new();
    shell.ok("new --projector dlp3010 --current 741mA --led-driver DLPA2005 -o a.ron");
    assert!(shell.ok("check a.ron").contains("code 300 (about 741 mA)"));
    assert_eq!(
        shell.json("check a.ron --json")["led_currents"],
        serde_json::json!({ "driver": "DLPA2005", "codes": [300, 300, 300], "milliamps": [741.0, 741.0, 741.0] })
    );
    shell.ok("apply a.ron --device sim --log a.log");
    assert_eq!(shell.transfers("a.log", "i2c 1b w 54"), [[44, 1, 44, 1, 44, 1]]);
    assert!(shell.fails("new --projector pico2 --led-driver dlpa2005 -o b.ron").contains("--led-driver"));
}

#[test]
fn a_new_preset_has_no_warning_is_in_sync_and_applies_on_a_named_variant() {
    let shell = Shell::new();
    for model in ["dlp2010", "dlp3010", "dlp4710"] {
        shell.ok(&format!("new --projector {model} -o a.ron"));
        assert!(!shell.ok("check a.ron").contains("warning"), "{model}");
        assert!(!shell.ok("sync a.ron").contains("warning"), "{model}");
    }
    assert!(shell.run("apply a.ron --device sim:variant=no-optional-reads").err.contains("did not say"));
    assert!(shell.fails("apply a.ron --device sim:variant=odd").contains("silent-erase: erases for 3 s"));
}
