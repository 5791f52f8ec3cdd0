use super::Shell;

const EXAMPLE: &str =
    "new --projector pico2 --mode 11 --add black --add white --add gray:origin=centred -o a.ron";

#[test]
fn the_log_ends_in_the_halt_and_restart_whichever_write_fails() {
    let shell = Shell::new();
    shell.ok(EXAMPLE);
    for write in 1..=35 {
        shell.ok(&format!("apply a.ron --device sim:fail={write} --log a.log"));
        let ending = [[0x29, 0, 0, 0, 0], [0xd2, 0, 0, 0, 0], [0xd2, 0, 0, 0, 0xa1], [0x29, 0, 0, 0, 1]]
            .map(Vec::from);
        assert!(shell.transfers("a.log", "i2c 1b w").ends_with(&ending), "write {write}");
        assert_eq!(shell.transfers("a.log", "! i2c 1b w").len(), usize::from(write <= 34));
    }
    assert!(shell.fails("apply a.ron --device sim:unplug=33").contains("Switch the projector off"));
}

#[test]
fn mode_6_gives_opencv_s_gray_code_as_images_frames_and_light() {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 6 --add gray:axis=x,inverse=true --add gray:axis=y,inverse=true -o a.ron");
    shell.ok("export a.ron --format png -o png");
    shell.ok("export a.ron --format frames -o frames");
    shell.ok("apply a.ron --device sim --shown shown");
    let (images, frames) = (shell.images("png"), shell.images("frames"));
    assert_eq!((images.len(), frames.len(), frames[0].dimensions()), (36, 2, (640, 480)));
    assert!(shell.images("shown") == images);
    for (k, image) in images.iter().enumerate() {
        for (x, y, pixel) in image.enumerate_pixels().step_by(7) {
            let position = if k < 18 { x } else { y };
            let lit = ((position ^ position >> 1) >> (8 - k % 18 / 2) & 1) as u8 ^ (k % 2) as u8;
            let packed = frames[k / 24].get_pixel(x, y)[[2, 0, 1][k % 24 / 8]] >> (k % 8) & 1;
            assert_eq!((pixel[0], packed), (lit * 255, lit), "pattern {k} at {x}, {y}");
        }
    }
}

#[test]
fn a_preset_alone_cannot_raise_the_current() {
    let shell = Shell::new();
    shell.ok(EXAMPLE);
    shell.edit("a.ron", "as_powered_on", "raw(0x100, 0x100, 0x100)");
    for line in ["apply a.ron --device sim", "export a.ron --format i2c-script -o a.sh"] {
        assert!(shell.fails(line).contains("--unlock-leds"));
        shell.ok(&format!("{line} --unlock-leds"));
    }
}

#[cfg(unix)]
#[test]
fn the_script_sends_the_example_and_restarts_after_a_failure() {
    use std::os::unix::fs::PermissionsExt;

    let shell = Shell::new();
    shell.ok(EXAMPLE);
    shell.ok("export a.ron --format i2c-script -o a.sh");
    std::fs::write(shell.path("i2ctransfer"), "#!/bin/sh\necho \"$*\" >> sent\n[ \"$4\" != \"$REFUSE\" ]\n")
        .unwrap();
    std::fs::set_permissions(shell.path("i2ctransfer"), std::fs::Permissions::from_mode(0o755)).unwrap();
    for (refused, last_but_one) in [("none", "0xa1"), ("0xd2", "0x00")] {
        let mut script = std::process::Command::new("sh");
        let path = format!("{}:/usr/bin:/bin", shell.path("").display());
        let status = script
            .args(["a.sh", "3"])
            .current_dir(shell.path(""))
            .env("PATH", path)
            .env("REFUSE", refused)
            .status()
            .unwrap();
        assert_eq!(status.success(), refused == "none");
        let ending = format!(
            "-y 3 w5@0x1b 0xd2 0x00 0x00 0x00 {last_but_one}\n-y 3 w5@0x1b 0x29 0x00 0x00 0x00 0x01\n"
        );
        assert!(shell.read("sent").ends_with(&ending), "{refused}");
    }
}
