//! Finding a device's XML by the URL that its producer gives.

use std::io::{Cursor, Read};
use std::path::PathBuf;

/// No description is larger, packed or not.
const MOST_BYTES: usize = 64 << 20;

#[derive(Debug, PartialEq)]
pub enum Place {
    Registers { address: u64, length: usize },
    File(PathBuf),
}

impl Place {
    /// A description on the web is never fetched.
    pub fn parse(url: &str) -> Option<Self> {
        let (scheme, rest) = url.split('?').next()?.split_once(':')?;
        if scheme.eq_ignore_ascii_case("file") {
            let path = percent_encoding::percent_decode_str(rest.strip_prefix("//").unwrap_or(rest));
            let path = path.decode_utf8().ok()?;
            let has_drive = path.starts_with('/') && matches!(path.get(2..3), Some(":" | "|"));
            return Some(Self::File(
                if has_drive { path[1..].replacen('|', ":", 1) } else { path.into() }.into(),
            ));
        }
        let hex =
            |text: &str| u64::from_str_radix(text.trim().to_lowercase().trim_start_matches("0x"), 16).ok();
        let mut fields = rest.rsplit(';');
        let (length, address) = (usize::try_from(hex(fields.next()?)?).ok()?, hex(fields.next()?)?);
        let is_sound = scheme.eq_ignore_ascii_case("local") && (1..=MOST_BYTES).contains(&length);
        is_sound.then_some(Self::Registers { address, length })
    }
}

/// Unpacks it, if it is a ZIP file.
pub fn text(mut bytes: Vec<u8>) -> std::io::Result<String> {
    if bytes.starts_with(b"PK\x03\x04") {
        let mut archive = zip::ZipArchive::new(Cursor::new(std::mem::take(&mut bytes)))?;
        archive.by_index(0)?.take(MOST_BYTES as u64).read_to_end(&mut bytes)?;
    }
    Ok(String::from_utf8_lossy(&bytes).trim_matches(['\0', '\u{feff}']).to_owned())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn each_form_of_url_is_understood() {
        let registers = Some(Place::Registers { address: 0xf0f0_0000, length: 0x3bf });
        assert_eq!(Place::parse("local:tlguru_system_rev1.xml;F0F00000;3BF?SchemaVersion=1.0.0"), registers);
        assert_eq!(Place::parse("Local:///camera.zip;0xF0F00000;0x3bf"), registers);
        assert_eq!(
            Place::parse("file:///C|/program%20files/a.xml"),
            Some(Place::File("C:/program files/a.xml".into()))
        );
        assert_eq!(
            Place::parse("File:///opt/a.zip?SchemaVersion=1.1.0"),
            Some(Place::File("/opt/a.zip".into()))
        );
        for url in ["http://example.com/a.xml;0;10", "local:a.xml;0;FFFFFFFFFF", "local:a.xml", ""] {
            assert_eq!(Place::parse(url), None, "{url}");
        }
    }

    #[test]
    fn a_packed_description_is_unpacked() {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        writer.start_file("a.xml", zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(b"<a/>").unwrap();
        let packed = writer.finish().unwrap().into_inner();
        assert!(text(packed[..20].to_vec()).is_err());
        assert_eq!(text(packed).unwrap(), "<a/>");
        assert_eq!(text(b"<a/>\0\0".to_vec()).unwrap(), "<a/>");
    }
}
