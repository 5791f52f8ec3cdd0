use crate::projector::dlpc347x::limits::Kind;
use crate::projector::dlpc347x::protocol::{self as op, Row};
use crate::projector::dlpc347x::{DLP3010, batch};
use crate::projector::{Batch, NativeFormat, dlpc900};

fn warnings(commands: &[Vec<u8>]) -> String {
    let text: Vec<String> = commands.iter().map(|command| batch::line(command)).collect();
    Batch::read(&DLP3010, text.join("\n").as_bytes()).unwrap().warnings.join("\n")
}

#[test]
fn illegal_times_in_a_batch_file_are_named_with_their_line() {
    let row = |times| Row { set: 0, count: 1, leds: 4, invert: 0, times }.command(true);
    let frame = |count| op::pattern_setup(Kind::Mono1, count, 4, [500, 300, 100]);
    assert_eq!(warnings(&[row([200, 171, 31]), row([3464, 171, 31]), frame(18)]), "");
    assert!(warnings(&[row([199, 171, 31])]).starts_with("Line 1: The exposure is 199 µs"));
    assert!(warnings(&[row([300, 100, 47])]).contains("needs 257 µs"));
    assert!(warnings(&[frame(19)]).contains("Put 18 in each frame"));
    assert!(warnings(&[frame(1), vec![op::MODE, 5]]).contains("at least 793 µs"));
    assert!(warnings(&[frame(1), op::trigger_out(1, true, false, -301)]).starts_with("Line 2: The delay"));
    let entry = b"MBOX_DATA 0 0 100 0 0 0x41 0 0 0 0 0 0";
    assert!(Batch::read(&dlpc900::DLP6500, entry).unwrap().warnings[0].contains("at least 105 µs"));
}

#[test]
fn our_own_batch_files_earn_no_warning() {
    let presets =
        crate::preset::shipped::all().into_iter().filter(|preset| preset.projector.model().reach.cypress);
    let plans: Vec<_> = presets.map(|preset| preset.plan()).collect();
    assert_eq!(plans.len(), 3);
    for plan in plans {
        let file = plan.program.export(NativeFormat::TiBf, "").unwrap().bytes;
        assert_eq!(Batch::read(plan.model, &file).unwrap().warnings, [""; 0], "{}", plan.model.name);
    }
    let plan = crate::rigs::testing::preset("dlp6500", "on-the-fly", &["gray", "ramp"]).plan();
    let file = plan.program.export(NativeFormat::TiBatch, "").unwrap().bytes;
    assert_eq!(Batch::read(plan.model, &file).unwrap().warnings, [""; 0]);
}
