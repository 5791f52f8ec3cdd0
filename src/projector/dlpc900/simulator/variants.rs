//! The ways in which a real controller may differ, where the guide and the programs that work disagree.

use crate::projector::Variant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    Firmware4,
    Firmware5,
    ShortReplies,
    FewReads,
    LenientModes,
    StrictRanges,
    SlowSwitch,
    SlowStart,
    SlowLock,
    LateReplies,
    EmptyReply,
    SilentWrites,
}

macro_rules! variants {
    ($($quirk:ident, $name:literal, $behaviour:literal;)*) => {
        pub const VARIANTS: &[Variant] = &[$(Variant { name: $name, behaviour: $behaviour }),*];

        impl Quirk {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$quirk),)*
                    _ => None,
                }
            }
        }
    };
}

variants! {
    Firmware4, "firmware-4", "Firmware 4.1: no play order, and erratum DLPT028 applies";
    Firmware5, "firmware-5", "LED delays have 4 bytes and the minimum exposures 16, as DLPU018F gives them before firmware 6";
    ShortReplies, "short-replies", "The DMD type ends with its tag and there are 8 minimum exposures, which is all that mcSIM and TI's GUI 3.0 read";
    FewReads, "few-reads", "Tells only its status, mode and error code. Pycrafter6500 uploads patterns with no other read";
    LenientModes, "lenient-modes", "Takes Stop, Idle and LED delays in video mode. Table A-2 of DLPU018F excludes them, but its section 2.4.4.2 asks for zero delays there";
    StrictRanges, "strict-ranges", "Refuses equal delays for trigger out 2 and the full block count, by tables 2-114 and 2-101 of DLPU018F, although these are the reset values";
    SlowSwitch, "slow-switch", "Takes 3 s to change its mode, and then must be stopped. slmsuite polls for 10 s; it and mcSIM then send Stop";
    SlowStart, "slow-start", "In video pattern mode, ignores Start for 0.9 s after the table is configured. slmsuite rests for 1 s";
    SlowLock, "slow-lock", "Locks to the video only once its receiver has been switched on again, for which slmsuite allows";
    LateReplies, "late-replies", "Answers on USB after 1.5 s. TI's code waits for 10 s";
    EmptyReply, "empty-reply", "The first read after a change of mode has no data. dlpyc900 asks again";
    SilentWrites, "silent-writes", "Never answers a write on USB. TI's newer API asks for almost no replies, and mcSIM for none to Start and Stop";
}
