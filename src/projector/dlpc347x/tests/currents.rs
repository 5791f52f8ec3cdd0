use super::planning::messages;
use crate::preset::Preset;
use crate::projector::LedCurrent;
use crate::projector::dlpc347x::LedDriver;
use crate::rigs::testing::{Rig, sequence};

fn read(projector: &str) -> Preset {
    let preset = Preset::read(format!("(version: 1, projector: {projector})").as_bytes()).unwrap();
    Preset { sequence: sequence(&["white"]), ..preset }
}

#[test]
fn milliamps_follow_the_data_sheets_and_lead_back_to_their_code() {
    assert_eq!(
        [0x00c, 0x100, 0x200, 0x307].map(|code| LedDriver::Dlpa2000.milliamps(code)),
        [25.0, 257.0, 500.0, 750.0]
    );
    for driver in &LedDriver::ALL[1..] {
        for code in 0..=driver.highest_code() {
            assert_eq!(driver.code(LedCurrent::Milliamps(driver.milliamps(code))), code);
        }
    }
}

#[test]
fn a_preset_spells_codes_or_milliamps_and_every_message_gives_both() {
    let preset = read(r#"dlp2010(current: (300, "740 mA", "1.5 A"))"#);
    assert!(preset.to_text().contains(r#"current: (300, "740 mA", "1500 mA")"#));
    assert!(messages(&preset).contains("red code 300 (about 741 mA), green code 299 (about 739 mA)"));
    let mut rig = Rig::new("dlp2010", "sim");
    let refusal = rig.apply(&preset).unwrap_err().to_string();
    assert!(
        refusal.contains("code 607 (about 1500 mA), but this controller allows 600 (about 1483 mA)"),
        "{refusal}"
    );
    assert!(rig.raw("W 36 54 2C 01 2C 01 2C 01").unwrap().contains("code 300 (about 741 mA)"));
    assert!(rig.raw("read 55").unwrap().contains("code 300 (about 741 mA)"));
    assert!(
        messages(&read(r#"dlp2010(current: (0, 0, "3 A"))"#)).starts_with("error: An LED current is 3000 mA")
    );
}

#[test]
fn the_dlp3010_s_driver_is_in_doubt_until_it_is_named() {
    let unnamed = messages(&read("dlp3010(current: (300, 300, 300))"));
    assert!(unnamed.contains("about 1760 mA") && unnamed.contains("about 741 mA"));
    assert!(!messages(&read("dlp3010(current: (300, 300, 300), led_driver: dlpa2005)")).contains("1760"));
}
