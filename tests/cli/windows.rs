//! What only Windows does with files.

use std::os::windows::fs::OpenOptionsExt;

use super::Shell;

#[test]
fn a_file_that_is_open_elsewhere_is_left_whole_and_the_cause_is_named() {
    const FILE_SHARE_READ: u32 = 1;
    let shell = Shell::new();
    shell.ok("new --projector tj25 -o a.ron");
    let before = shell.read("a.ron");
    let held = std::fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(shell.path("a.ron"));
    assert!(held.is_ok() && shell.fails("new --projector a41 -o a.ron").contains("open"));
    assert_eq!((shell.read("a.ron"), shell.path("").read_dir().unwrap().count()), (before, 1));
    drop(held);
    shell.ok("new --projector a41 -o a.ron");
}

#[test]
fn a_name_that_windows_forbids_is_refused() {
    let shell = Shell::new();
    for name in ["scan-12:30.ron", "what?.ron"] {
        assert!(shell.fails(&format!("new --projector tj25 -o {name}")).contains("none of"), "{name}");
    }
    assert_eq!(shell.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn paths_may_have_a_drive_backslashes_and_any_letters() {
    let shell = Shell::new();
    shell.ok("new --projector tj25 --add gray -o a.ron");
    shell.ok(r"export a.ron --format png -o Größe\条纹=1");
    let folder = shell.path(r"Größe\条纹=1");
    shell.ok(&format!("new --projector tj25 --add {} -o b.ron", folder.display()));
    assert_eq!(shell.json("check B.RON --json")["patterns"], 11);
    assert!(shell.fails(r"new --projector tj25 --add C:\no=1.png -o c.ron").contains("Check the name"));
}
