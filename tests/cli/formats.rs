//! Files as users bring them.

use std::fs;
use std::path::Path;

use super::Shell;

fn shell_with(names: &[&str]) -> Shell {
    let (shell, folder) =
        (Shell::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/formats"));
    for path in names.iter().map(|name| folder.join(name)) {
        fs::copy(&path, shell.0.path().join(path.file_name().unwrap())).unwrap();
    }
    shell
}

#[test]
fn tiles_in_planes_are_one_pattern_and_no_panic() {
    let shell = shell_with(&["read/tiled-planar.tif"]);
    let ran = shell.run("new --projector dlp5500 --add tiled-planar.tif -o a.ron");
    assert!(!ran.err.contains("panicked"), "{}", ran.err);
    assert_eq!(shell.read("a.ron").matches("tiled-planar.tif").count(), 1);
}

#[test]
fn a_pattern_block_may_have_rows_of_28_bytes() {
    let shell = shell_with(&["ti/rows24.bin", "ti/rows28.bin"]);
    shell.ok("new --projector dlp3010 --add rows24.bin -o a.ron");
    let usual = shell.read("a.ron");
    shell.ok("new --projector dlp3010 --add rows28.bin -o a.ron");
    assert_eq!(shell.json("check a.ron --json")["patterns"], 8);
    assert_eq!(shell.read("a.ron").replace("rows28", "rows24"), usual);
    let wide = fs::read(shell.path("rows28.bin")).unwrap();
    for (at, byte, cause) in [(16, 4 + 2 * 32, "rows of 32 bytes"), (53, 2, "first-pattern index 1")] {
        let mut bytes = wide.clone();
        bytes[at] = byte;
        fs::write(shell.path("odd.bin"), bytes).unwrap();
        assert!(shell.fails("new --projector dlp3010 --add odd.bin -o odd.ron").contains(cause), "{cause}");
    }
}

#[test]
fn a_batch_file_may_delay_echo_and_read() {
    let shell = shell_with(&["ti/delay.bf"]);
    shell.ok("batch delay.bf --projector dlp3010 --device sim --log log");
    let log = shell.read("log");
    let between = log.split_once("w 52 00").unwrap().1.split_once("w 52 04").unwrap().0;
    let waits = between.lines().filter_map(|line| line.strip_prefix("wait ")?.parse::<u32>().ok());
    assert!((200_000..250_000).contains(&waits.sum::<u32>()), "{between}");

    fs::write(
        shell.path("a.bf"),
        "w 36 52 04\necho LEDs #1; on\nw 36 53\n# the reply\nr 36 1\nw 36 5E\nr 36 14\n",
    )
    .unwrap();
    let out = shell.ok("batch a.bf --projector dlp3010 --device sim");
    for told in ["Line 2: LEDs #1; on", "Line 3: 53: 04", "Read 5E: 20 bytes", "Line 6: 5E: "] {
        assert!(out.contains(told), "{told}: {out}");
    }
}

#[test]
fn a_batch_files_failure_names_its_line() {
    let shell = Shell::new();
    for (text, device, cause) in [
        ("echo a\ndelay soon", "sim", "line 2: \"soon\" is no delay"),
        ("\nr 36 1", "sim", "line 2: no write"),
        ("w 36 E0 AA BB CC DD\nr 36 1", "sim", "line 1: FlashErase is a write"),
        ("w 36 E5 01\nr 36 1", "sim", "line 1: opcode E5"),
        ("w 36 60 FF FF\nr 36 1", "sim", "Line 1: we do not know opcode 60"),
        ("w 36 52 00\n\nw 36 E1 50 41", "sim", "line 3: the flash may be written only after an erase"),
        ("echo a\nw 36 52 00", "sim:unplug=1", "line 2: "),
    ] {
        fs::write(shell.path("a.bf"), text).unwrap();
        let error = shell.fails(&format!("batch a.bf --projector dlp3010 --device {device}"));
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn a_settings_file_is_read_as_spreadsheets_save_it() {
    let shell = Shell::new();
    fs::write(shell.path("p;0.txt"), "0 1 ".repeat(512)).unwrap();
    fs::copy(shell.path("p;0.txt"), shell.path("p1.txt")).unwrap();
    let preset = |text: &str| {
        fs::write(shell.path("settings.txt"), text).unwrap();
        shell.ok("new --projector dlp5500 --add settings.txt -o a.ron");
        shell.read("a.ron")
    };
    let plain = preset("Normal Mode\np;0.txt,1,1234,56,7,0,1\np1.txt\n");
    assert!(plain.contains("1234") && plain.contains("p;0.txt") && plain.contains("p1.txt"));
    for text in [
        "Normal Mode\t\t\t\r\np;0.txt\t1\t1234\t56\t7\t0\t1\r\np1.txt\t\t\t\r\n\t\t\t\r\n",
        "sep=;\nNormal Mode;;;\n\"p;0.txt\";1;1234,0;56;7;FALSE;TRUE\n;;;\np1.txt;;;\n",
        "\n\"Normal Mode\",\"\"\n\"p;0.txt\",\"1\",\"1234\",\"56\",\"7\",\"0\",\"1\"\n\"p1.txt\"",
        "Normal Mode\n\"p;0.txt,1,1234,56,7,0,1\"\np1.txt",
    ] {
        assert_eq!(preset(text), plain, "{text}");
    }
    fs::write(shell.path("settings.txt"), "Normal Mode\np1.txt;1;1.000").unwrap();
    assert!(shell.fails("new --projector dlp5500 --add settings.txt -o a.ron").contains("line 2: \"1.000\""));
}
