//! The packed images that TI's GUI builds into a firmware file, with their solution file and instructions.

use super::{Setup, solution};
use crate::projector::Exported;
use crate::words;

pub fn image_name(stem: &str, index: u32) -> String {
    format!("{stem}_image_{index:03}.bmp")
}

pub fn export(setup: &Setup, stem: &str) -> Result<Exported, String> {
    let indices = setup.own_images();
    if indices.is_empty() {
        return Err("only patterns of your own in pre-stored mode go into the firmware. Choose that mode, or export ti-settings".to_owned());
    }
    let images = indices.iter().map(|&index| (image_name(stem, index), setup.image(index))).collect();
    let places: String = indices
        .iter()
        .map(|&index| format!("     index {index}: {}\r\n", words::one_line(&image_name(stem, index))))
        .collect();
    let instructions = [
        "Putting these patterns into a LightCrafter 4500\r\n\r\n",
        "1. Get your projector's firmware file from its maker, and keep a copy.\r\n",
        "2. In TI's GUI, open that file on the page Image / Firmware, and add or replace\r\n   images so that these have exactly these indices:\r\n",
        &places,
        "3. Save the new firmware file. Do not build the solution file into it: a\r\n   firmware that boots into patterns has made boards unreachable.\r\n",
        "4. Upload it with TI's GUI, on a steady power supply and a direct USB cable.\r\n   An interrupted upload can leave the board without USB.\r\n",
        "5. Close TI's GUI, and apply the preset in Stripelab.\r\n\r\n",
        "To play them from TI's GUI instead, use Apply Solution with the .ini file beside\r\nthis one, and then Send, Validate Sequence and Play. That GUI does not take over\r\nPlay Once, trigger mode 2 or the patterns for each pulse of trigger out 2.\r\n",
    ];
    let notes = vec![(format!("{stem}_README.txt"), instructions.concat())];
    Ok(Exported { bytes: solution::text(setup).into_bytes(), images, notes, is_24_bit: true })
}
