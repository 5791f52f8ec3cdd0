//! One CSV line for each apply on the bench.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

use super::Card;
use crate::files::FileError;
use crate::transport::Device;
use crate::words;

/// A spreadsheet would run a cell that begins like a formula.
fn as_text(cell: &str) -> String {
    let cell = words::one_line(cell);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
}

/// `verified` if the apply was to end with a scan that decodes. Returns what the operator must hear about the log.
pub fn record(
    path: &Path,
    card: &Card,
    device: &Device,
    result: &Result<String, String>,
    verified: bool,
) -> Option<String> {
    let error = append(path, card, device, result, verified).err()?;
    // On Windows, a spreadsheet that has the log open keeps everyone else from writing to it.
    let spare = path.with_extension("spare.csv");
    Some(match append(&spare, card, device, result, verified) {
        Ok(()) => format!("The run was logged in {} instead: {error}.", crate::files::name_of(&spare)),
        Err(_) => format!("The run was not logged: {error}."),
    })
}

fn append(
    path: &Path,
    card: &Card,
    device: &Device,
    result: &Result<String, String>,
    verified: bool,
) -> Result<(), FileError> {
    let write = || -> io::Result<()> {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        let mut file = OpenOptions::new().create(true).append(true).open(path)?;
        // The byte-order mark makes Excel read UTF-8.
        let head = if file.metadata()?.len() == 0 {
            "\u{feff}time,preset,file,sha256,device,device_id,result,message,projector\r\n"
        } else {
            ""
        };
        let mut line = csv::WriterBuilder::new()
            .quote_style(csv::QuoteStyle::Always)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from(head));
        let (time, name) = (
            humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            std::path::absolute(&card.path).unwrap_or_else(|_| card.path.clone()).display().to_string(),
        );
        let (word, message) = result.as_ref().map_or_else(|cause| ("failed", cause), |text| ("ok", text));
        let scan = if !verified {
            ""
        } else if result.is_ok() {
            "Verified. "
        } else {
            "Not verified. "
        };
        let message = &format!("{scan}{message}");
        line.write_record(
            [
                time.as_str(),
                &card.name,
                &name,
                &card.hash,
                &device.title,
                &device.id,
                word,
                message,
                card.plan.as_ref().map_or("", |plan| plan.model.name),
            ]
            .map(as_text),
        )?;
        file.write_all(&line.into_inner().map_err(io::Error::other)?)?;
        file.sync_all()
    };
    write().map_err(FileError::writing(path))
}
