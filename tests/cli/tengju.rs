use super::Shell;

const MIXED: &str = "--add gray:axis=y,cell=128 --add phase:period=37,steps=3 --add phase:axis=y,steps=3 --add gray:cell=256 --add white";

/// Rebuilds each image from a wire log by the manuals alone: its direction (true for horizontal) and its line.
fn rebuild(shell: &Shell, row: usize) -> Vec<(bool, Vec<u8>)> {
    let (mut flash, mut horizontal) = (Vec::new(), 0_u32);
    for report in shell.transfers("a.log", "hid w") {
        assert_eq!(report.len(), 64);
        let text = std::str::from_utf8(&report).unwrap().trim_end_matches('\0').strip_suffix("\r\n").unwrap();
        let numbers =
            || text[2..].split_whitespace().map(|number| number.parse().unwrap()).collect::<Vec<usize>>();
        match text.get(..2) {
            Some("MB") => flash = vec![0; numbers()[0] * row],
            Some("FW") => flash[numbers()[0]] = numbers()[1] as u8,
            Some("Ff") => {
                (0..8).for_each(|k| flash[numbers()[0] * row + numbers()[1] * 8 + k] = numbers()[2 + k] as u8)
            }
            Some("MF") => {
                horizontal = u32::from_le_bytes(std::array::from_fn(|byte| numbers()[1 + byte] as u8))
            }
            _ => {}
        }
    }
    flash.chunks(row).enumerate().map(|(index, line)| (horizontal >> index & 1 == 1, line.to_vec())).collect()
}

#[test]
fn the_wire_log_holds_every_pattern_and_its_direction() {
    for (model, row) in [("tj25", 1280), ("a41", 1920)] {
        let shell = Shell::new();
        shell.ok(&format!("new --projector {model} {MIXED} -o a.ron"));
        shell.ok("apply a.ron --device sim --log a.log --shown shown");
        shell.ok("export a.ron --format png -o png");
        let (images, rebuilt) = (shell.images("png"), rebuild(&shell, row));
        assert!(shell.images("shown") == images && images.len() == rebuilt.len());
        for (image, (horizontal, line)) in images.iter().zip(rebuilt) {
            assert!(
                image
                    .enumerate_pixels()
                    .step_by(97)
                    .all(|(x, y, pixel)| pixel[0] == line[if horizontal { y } else { x } as usize])
            );
        }
    }
}

#[test]
fn a_stripe_file_goes_out_and_comes_back_with_or_without_its_extension() {
    let shell = Shell::new();
    shell.ok(&format!("new --projector tj25 {MIXED} -o a.ron"));
    shell.ok("export a.ron --format tjimg -o a.tjimg");
    shell.ok("export a.ron --format png -o png");
    assert_eq!(std::fs::read(shell.path("a.tjimg")).unwrap().len(), 13 * 1280);
    std::fs::copy(shell.path("a.tjimg"), shell.path("bare")).unwrap();
    assert!(shell.run("new --projector tj25 --add bare -o b.ron").err.contains("--horizontal 0-2,6-8"));
    for name in ["a.tjimg", "bare"] {
        shell.ok(&format!("new --projector tj25 --add {name} --horizontal 0-2,6-8 -o b.ron"));
        shell.ok("export b.ron --format png -o again");
        assert!(shell.images("again") == shell.images("png"));
    }
}

#[test]
fn an_ambiguous_row_length_is_the_engine_s_or_is_asked_for() {
    let shell = Shell::new();
    let write = |length: usize| {
        std::fs::write(shell.path("x.tjimg"), (0..length).map(|at| at as u8).collect::<Vec<u8>>()).unwrap()
    };
    write(7680);
    assert!(shell.ok("new --projector tj25 --add x.tjimg -o a.ron").contains("6 patterns"));
    assert!(shell.ok("new --projector a41 --add x.tjimg -o a.ron").contains("4 patterns"));
    write(32_000);
    assert!(
        shell
            .fails("new --projector tj25 --add x.tjimg -o a.ron")
            .contains("25 images of 1280 or 16 images of 2000")
    );
    assert!(
        shell.ok("new --projector tj25 --add x.tjimg --row-length 2000 -o a.ron").contains("16 patterns")
    );
    shell.ok("check a.ron");
    write(1281);
    assert!(shell.fails("new --projector tj25 --add x.tjimg -o a.ron").contains("1281 bytes"));
}

#[test]
fn a_failed_download_says_that_the_flash_is_incomplete() {
    let shell = Shell::new();
    shell.ok("new --projector a41 --add ramp --brightness 120 -o a.ron");
    assert!(shell.fails("apply a.ron --device sim").contains("--unlock-leds"));
    assert!(shell.fails("apply a.ron --device sim:unplug=50 --unlock-leds").contains("flash is incomplete"));
}
