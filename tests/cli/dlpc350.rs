use std::path::Path;

use super::Shell;

#[test]
fn a_gray_code_s_frames_hold_its_planes_in_green_and_red_and_the_simulator_shows_them() {
    let shell = Shell::new();
    shell.ok("new --projector dlp4500 --add gray -o a.ron");
    shell.ok("export a.ron --format frames -o frames");
    shell.ok("export a.ron --format png -o patterns");
    shell.ok("apply a.ron --device sim --shown shown");
    assert!(shell.images("shown") == shell.images("patterns"));
    let frame = &shell.images("frames")[0];
    assert_eq!(frame.dimensions(), (912, 1140));
    for column in 0..912 {
        let [red, green, _] = frame.get_pixel(column, 500).0;
        assert_eq!(u32::from(u16::from_le_bytes([green, red]).reverse_bits() >> 6), column ^ column >> 1);
    }
    shell.ok("new --projector dlp4500 --planes 1 --add frames -o b.ron");
    shell.ok("export b.ron --format png -o again");
    assert!(shell.images("again") == shell.images("patterns"));
}

#[test]
fn a_solution_file_is_applied_and_white_light_needs_the_unlock() {
    let shell = Shell::new();
    std::fs::copy(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/dlpc350/video_24x1bit.ini"),
        shell.path("a.ini"),
    )
    .unwrap();
    shell.ok("new --projector dlp4500 --add a.ini -o a.ron");
    shell.ok("apply a.ron --device sim --log a.log");
    assert!(shell.read("a.log").contains(" 4a 00 34 1a 01 21 04 07 21 00 0b 21 00"));
    assert_eq!(shell.json("check a.ron --json")["led_currents"]["milliamps"][1], 2802.0);
    shell.edit("a.ron", "leds: green", "leds: white");
    assert!(shell.fails("apply a.ron --device sim").contains("7.30 A"));
    assert!(shell.fails("export a.ron --format ti-settings -o b.ini").contains("--unlock-leds"));
}

#[test]
fn both_samplings_decode_to_the_same_columns() {
    let shell = Shell::new();
    for sampling in ["by-index", "odd-rows-right"] {
        shell.ok(&format!(
            "new --projector dlp4500 --sampling {sampling} --add white --add black --add gray -o a.ron"
        ));
        shell.ok(&format!("export a.ron --format png -o {sampling}"));
        shell.run(&format!("decode a.ron {sampling} -o maps"));
        let mut file =
            tiff::decoder::Decoder::new(std::fs::File::open(shell.path("maps/x.tiff")).unwrap()).unwrap();
        let tiff::decoder::DecodingResult::F32(map) = file.read_image().unwrap() else { panic!("no floats") };
        let shift = if sampling == "by-index" { 0.0 } else { 0.25 };
        assert_eq!([map[400], map[912 + 400]], [400.0 - shift, 400.0 + shift]);
    }
}
