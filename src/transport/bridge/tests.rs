use proptest::prelude::*;

use super::{Cp2112, Cypress, Mcp2221};
use crate::rigs::bridges::cypress::Evm;
use crate::rigs::bridges::hid::{Cp2112Chip, Emulation, Mcp2221Chip};
use crate::rigs::testing::{cases, hex};
use crate::transport::{Bus, Link, LinkError};

/// A target at 1B that reads back what was last written, repeated.
#[derive(Default)]
struct Echo(Vec<u8>);

impl Link for Echo {
    fn bus(&self) -> Bus {
        Bus::I2c(0x1b)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        self.0 = bytes.to_vec();
        Ok(())
    }

    fn read(&mut self, length: usize) -> Result<Vec<u8>, LinkError> {
        Ok(self.0.iter().copied().cycle().take(length).collect())
    }

    fn is_present(&mut self) -> bool {
        true
    }
}

fn cp2112(address: u8) -> (Emulation<Cp2112Chip>, impl Link) {
    let chip = Emulation::new(Box::<Echo>::default());
    (chip.clone(), Cp2112::open(chip, address).unwrap())
}

fn mcp2221(address: u8) -> (Emulation<Mcp2221Chip>, impl Link) {
    let chip = Emulation::new(Box::<Echo>::default());
    (chip.clone(), Mcp2221::open(chip, address).unwrap())
}

fn write_and_read_a_register(link: &mut impl Link) {
    link.write(&hex("0e 00 00 02 87")).unwrap();
    link.write(&hex("15 08")).unwrap();
    assert_eq!(link.read(4).unwrap(), hex("15 08 15 08"));
}

#[test]
fn the_cp2112_gets_the_documented_reports() {
    let (chip, mut link) = cp2112(0x1b);
    write_and_read_a_register(&mut link);
    assert_eq!(chip.state().feature, hex("06 00 01 86 A0 02 00 00 64 00 64 01 00 01"));
    let expected =
        ["14 36 05 0E 00 00 02 87", "15 01", "14 36 02 15 08", "15 01", "10 36 00 04", "15 01", "12 00 04"];
    assert_eq!(chip.state().sent, expected.map(hex));
}

#[test]
fn the_mcp2221_gets_the_documented_reports() {
    let (chip, mut link) = mcp2221(0x1b);
    write_and_read_a_register(&mut link);
    let expected = [
        "10",
        "10 00 00 20 76",
        "10",
        "90 05 00 36 0E 00 00 02 87",
        "10",
        "10",
        "90 02 00 36 15 08",
        "10",
        "10",
        "91 04 00 37",
        "40",
    ];
    let padded = |text| [0].into_iter().chain(hex(text)).chain([0; 64]).take(65).collect::<Vec<u8>>();
    assert_eq!(chip.state().sent, expected.map(padded));
}

#[test]
fn a_missing_target_is_reported_and_the_bus_freed() {
    let (chip, mut link) = cp2112(0x1a);
    assert_eq!(link.write(&[1]), Err(LinkError::NoAcknowledge));
    assert_eq!(link.read(1), Err(LinkError::NoAcknowledge));
    assert_eq!(chip.state().sent.last(), Some(&hex("17 01")));

    let (chip, mut link) = mcp2221(0x1a);
    assert_eq!(link.write(&[1]), Err(LinkError::NoAcknowledge));
    assert_eq!(link.read(1), Err(LinkError::NoAcknowledge));
    assert_eq!(chip.state().chip.state, 0);
}

#[test]
fn a_bridge_that_stays_busy_times_out_and_then_works_again() {
    let (chip, mut link) = cp2112(0x1b);
    chip.state().chip.slowness = usize::MAX;
    assert_eq!(link.write(&[1]), Err(LinkError::TimedOut));
    chip.state().chip.slowness = 3;
    write_and_read_a_register(&mut link);

    let (chip, mut link) = mcp2221(0x1b);
    chip.state().chip.slowness = usize::MAX;
    assert_eq!(link.write(&[1]), Err(LinkError::TimedOut));
    chip.state().chip.slowness = 3;
    write_and_read_a_register(&mut link);
}

#[test]
fn an_mcp2221_on_a_held_bus_blames_the_bus() {
    let chip = Emulation::<Mcp2221Chip>::new(Box::<Echo>::default());
    chip.state().chip.state = 0x62;
    chip.state().chip.held = true;
    assert_eq!(Mcp2221::open(chip, 0x1b).err(), Some(LinkError::BusFault));
}

#[test]
fn an_mcp2221_write_is_done_only_when_the_engine_is_idle() {
    for (state, error) in [(0x21, LinkError::TimedOut), (0x44, LinkError::BusFault)] {
        let (chip, mut link) = mcp2221(0x1b);
        chip.state().chip.held = true;
        chip.state().tamper = Box::new(move |mut report| {
            report[8] = state;
            Some(report)
        });
        assert_eq!(link.write(&[1]), Err(error));
    }
}

#[test]
fn a_stale_status_is_not_taken_for_success() {
    let (chip, mut link) = cp2112(0x1a);
    chip.state().replies.push_back(hex("16 02 05 00 00 00 00"));
    assert_eq!(link.write(&[1]), Err(LinkError::NoAcknowledge));
}

#[test]
fn silence_and_unplugging_are_told_apart() {
    let (chip, mut link) = mcp2221(0x1b);
    chip.state().tamper = Box::new(|_| None);
    assert_eq!(link.write(&[1]), Err(LinkError::TimedOut));
    assert!(link.is_present());
    chip.state().unplugged = true;
    assert_eq!(link.write(&[1]), Err(LinkError::Unplugged));
    assert!(!link.is_present());
}

#[test]
fn the_cp2112_refuses_a_write_that_it_cannot_carry() {
    let (chip, mut link) = cp2112(0x1b);
    assert!(link.write(&[0; 62]).unwrap_err().to_string().contains("61 bytes"));
    assert!(chip.state().sent.is_empty());
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn long_transfers_arrive_whole(data in prop::collection::vec(any::<u8>(), 1..400), length in 1..=512_usize) {
        let repeated = |data: &[u8]| data.iter().copied().cycle().take(length).collect::<Vec<_>>();
        let (_, mut link) = mcp2221(0x1b);
        link.write(&data).unwrap();
        prop_assert_eq!(link.read(length).unwrap(), repeated(&data));

        let (_, mut link) = cp2112(0x1b);
        let data = &data[..data.len().min(61)];
        link.write(data).unwrap();
        prop_assert_eq!(link.read(length).unwrap(), repeated(data));
    }

    #[test]
    fn a_cut_reply_gives_an_error_or_the_right_bytes(keep in 0..70_usize) {
        let cut = move || Box::new(move |report: Vec<u8>| Some(report.into_iter().take(keep).collect()));
        let ((cp, mut first), (mcp, mut second)) = (cp2112(0x1b), mcp2221(0x1b));
        first.write(&[7]).unwrap();
        second.write(&[7]).unwrap();
        (cp.state().tamper, mcp.state().tamper) = (cut(), cut());
        prop_assert_eq!(first.read(8).ok(), (keep >= 11).then(|| vec![7; 8]));
        prop_assert_eq!(second.read(8).ok(), (keep >= 64).then(|| vec![7; 8]));
    }
}

fn cypress(
    change: impl FnOnce(&mut crate::rigs::bridges::cypress::Board),
) -> (Evm, Result<impl Link, LinkError>) {
    let evm = Evm::new(Box::<Echo>::default());
    change(&mut evm.board());
    (evm.clone(), Cypress::open(evm, 0x1b))
}

#[test]
fn the_cypress_wins_the_bus_transfers_and_lets_go_as_documented() {
    let (evm, link) = cypress(|board| board.interface = 1);
    let mut link = link.unwrap();
    link.write(&[0xd0]).unwrap();
    assert_eq!(link.read(2).unwrap(), [0xd0; 2]);
    drop(link);
    let expected = "40 c5 8000 0 a0 86 01 00 30 01 01 00 00 00 00 00 00 00 00 00, c0 db 0005 1, c0 da 0006 0, c0 db 0009 1, 40 c9 8000 0, 40 c9 8001 0, \
        c0 c8 8001 0, 40 c6 9b01 1, out d0, note, c0 c8 8000 0, 40 c7 9b03 2, in, note, c0 db 0005 0, c0 db 0009 0";
    assert_eq!(evm.board().requests.join(", "), expected);
}

#[test]
fn the_evm_s_bus_is_released_whichever_request_fails() {
    for request in 1..=14 {
        let (evm, link) = cypress(|board| board.fail_at = Some(request));
        if let Ok(mut link) = link {
            // The last is the read's notification, which comes after its data.
            assert_eq!(
                link.write(&[7]).and_then(|()| link.read(1)).is_ok(),
                request == 14,
                "request {request}"
            );
            write_and_read_a_register(&mut link);
        }
        assert_eq!(evm.board().pins, [false; 10], "request {request}");
    }
}

#[test]
fn an_evm_that_keeps_its_bus_is_named_and_left_alone() {
    let (evm, link) = cypress(|board| board.grants = false);
    assert!(link.err().unwrap().to_string().contains("did not hand over") && evm.board().pins == [false; 10]);
}

#[test]
fn a_release_that_fails_is_repeated() {
    for request in [15, 16] {
        let (evm, link) = cypress(|board| board.fail_at = Some(request));
        let mut link = link.unwrap();
        link.write(&[7]).and_then(|()| link.read(1)).unwrap();
        drop(link);
        let board = evm.board();
        assert!(board.requests.len() == 17 && board.pins == [false; 10], "request {request}");
    }
}

#[test]
fn the_cypress_works_with_each_form_that_the_libraries_allow_and_reports_a_nak() {
    for other in [false, true] {
        let (evm, link) = cypress(|board| {
            (board.stalls_empty_in_requests, board.stalls_failed_writes, board.names_side) =
                (other, !other, !other);
        });
        let mut link = link.unwrap();
        write_and_read_a_register(&mut link);
        evm.board().pins[9] = false;
        assert_eq!(link.write(&[1]), Err(LinkError::NoAcknowledge));
        evm.board().pins[9] = true;
        write_and_read_a_register(&mut link);
    }
}

#[test]
fn a_bus_that_the_evm_takes_back_is_left_and_won_again() {
    let (evm, link) = cypress(|_| {});
    let mut link = link.unwrap();
    evm.board().pins[6] = false;
    assert!(link.write(&[1]).unwrap_err().to_string().contains("took its I2C bus back"));
    assert_eq!(evm.board().pins, [false; 10]);
    write_and_read_a_register(&mut link);
}

#[test]
fn a_late_notification_spoils_no_read_and_hides_no_later_failure() {
    for lateness in [1, 2] {
        let (evm, link) = cypress(|board| board.stalls_failed_writes = false);
        let mut link = link.unwrap();
        link.write(&[7]).unwrap();
        evm.board().lateness = lateness;
        assert_eq!(link.read(2), Ok(vec![7, 7]));
        evm.board().pins[9] = false;
        assert_eq!(link.write(&[1]), Err(LinkError::NoAcknowledge), "{lateness}");
    }
}

#[test]
fn an_mcp2221_is_cleared_after_others_have_used_the_bus_but_not_before_its_first_transfer() {
    let (chip, mut link) = mcp2221(0x1b);
    for cancels in [0, 1] {
        chip.state().chip.disturbed = true;
        write_and_read_a_register(&mut link);
        assert_eq!(
            chip.state().sent.iter().filter(|report| report[1..4] == [0x10, 0, 0x10]).count(),
            cancels
        );
    }
}
