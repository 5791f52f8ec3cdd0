use super::Shell;

#[test]
fn a_display_of_any_size_is_checked_exported_simulated_and_decoded() {
    let shell = Shell::new();
    shell.ok("new --projector generic --size 101x37 --exposure 100ms --add white --add black --add gray --add gray:axis=y -o a.ron");
    let report = shell.json("check a.ron --json");
    assert_eq!(
        (&report["patterns"], &report["pattern_rate_hz"], &report["upload_bytes"]),
        (&15.into(), &10.0.into(), &0.into())
    );
    for format in ["png", "bmp", "frames"] {
        shell.ok(&format!("export a.ron --format {format} -o {format}"));
    }
    let said = shell.ok("apply a.ron --device sim --shown shown --log wire.txt");
    assert!(said.contains("Simulated") && !said.contains("Applied"), "{said}");
    assert!(shell.read("wire.txt").lines().all(|line| line.starts_with('#')));
    let patterns = shell.images("png");
    assert_eq!((patterns.len(), patterns[0].dimensions()), (15, (101, 37)));
    assert!(["bmp", "frames", "shown"].iter().all(|folder| shell.images(folder) == patterns));
    assert_eq!(shell.json("decode a.ron shown --json")["decoded"], 1.0);
}

#[test]
fn what_a_display_cannot_do_is_refused_with_a_remedy() {
    let shell = Shell::new();
    shell.ok("new --projector generic --size 64x48 -o a.ron");
    for (line, cause) in [
        ("sync a.ron", "no trigger"),
        ("sync a.ron --camera-leads", "by hand"),
        ("sync a.ron --solve -o b.ron", "by hand"),
        ("stop --projector generic --device sim", "nothing was stopped"),
        ("new --projector generic --size 16385x2 -o b.ron", "16384"),
        ("new --projector generic --size 0x2 -o b.ron", "16384"),
        ("new --projector generic --dark 1ms -o b.ron", "--dark"),
        ("new --projector dlp6500 --size 1920x1080 -o b.ron", "--size"),
    ] {
        assert!(shell.fails(line).contains(cause), "{line}");
    }
    assert_eq!(shell.run("new --projector generic --size wide -o b.ron").status, 2);
    assert!(!shell.path("b.ron").exists());
}
