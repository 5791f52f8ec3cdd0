//! Telling a file's format from its first bytes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Bmp,
    Png,
    Jpeg,
    /// PBM, PGM, PPM or PAM.
    Pnm,
    Tiff,
    Npy,
    Mat,
    /// One that we know and do not read, with the reason and the remedy.
    Refused(&'static str),
}

macro_rules! picture {
    ($name:literal) => {
        Format::Refused(concat!("it is ", $name, " file. Save the pattern as PNG, BMP or TIFF"))
    };
}

const HDF5: Format =
    Format::Refused("it is an HDF5 file. Save the array with numpy.save, or in MATLAB with save -v7");
const MATLAB_HDF5: Format =
    Format::Refused("it is a MATLAB file of version 7.3, which is HDF5. Save it again with save -v7");
const NPZ: Format =
    Format::Refused("it is a NumPy .npz archive. Save the array with numpy.save, or unzip the archive");
const ZIP: Format = Format::Refused(
    "it is a ZIP archive or a spreadsheet's workbook. Unzip the archive, or save the sheet as CSV",
);

/// Where each signature stands, and its bytes.
const SIGNATURES: &[(usize, &[u8], Format)] = &[
    (0, b"BM", Format::Bmp),
    (0, b"\x89PNG", Format::Png),
    (0, b"\xff\xd8\xff", Format::Jpeg),
    (0, b"II*\0", Format::Tiff),
    (0, b"MM\0*", Format::Tiff),
    (0, b"II+\0", Format::Tiff),
    (0, b"MM\0+", Format::Tiff),
    (0, b"\x93NUMPY", Format::Npy),
    (0, b"\x89HDF\r\n", HDF5),
    (0, b"PK\x03\x04", ZIP),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1", Format::Refused("it is an Office document. Save the sheet as CSV")),
    (0, b"\x1f\x8b\x08", Format::Refused("it is a gzip archive. Unpack it first")),
    (0, b"7z\xbc\xaf\x27\x1c", Format::Refused("it is a 7z archive. Unpack it first")),
    (0, b"Rar!\x1a\x07", Format::Refused("it is a RAR archive. Unpack it first")),
    (0, b"GIF87a", picture!("a GIF")),
    (0, b"GIF89a", picture!("a GIF")),
    (8, b"WEBPVP8", picture!("a WebP")),
    (8, b"AVI LIST", picture!("an AVI")),
    (4, b"ftypavi", picture!("an AVIF")),
    (4, b"ftyphei", picture!("a HEIF")),
    (4, b"ftypmif1", picture!("a HEIF")),
    (4, b"ftyp", picture!("an MP4 or QuickTime")),
    (4, b"jP  \r\n", picture!("a JPEG 2000")),
    (0, b"\xff\x4f\xff\x51", picture!("a JPEG 2000")),
    (4, b"JXL \r\n", picture!("a JPEG XL")),
    (0, b"\x76\x2f\x31\x01", picture!("an OpenEXR")),
    (0, b"8BPS\0", picture!("a Photoshop")),
    (0, b"gimp xcf", picture!("a GIMP")),
    (0, b"qoif\0", picture!("a QOI")),
    (0, b"DDS |\0", picture!("a DDS")),
    (128, b"DICM\x02\0", picture!("a DICOM")),
];

/// Those of formats that begin with text.
const WORDED_SIGNATURES: &[(&[u8], Format)] = &[
    (b"%PDF-", picture!("a PDF")),
    (b"%!PS", picture!("a PostScript")),
    (b"<svg", picture!("an SVG")),
    (b"#?RADIANCE", picture!("a Radiance HDR")),
    (b"SIMPLE  =", picture!("a FITS")),
    (b"Pf\n", picture!("a PFM")),
    (b"PF\n", picture!("a PFM")),
];

/// The format that the bytes begin like, if any.
pub fn format_of(bytes: &[u8]) -> Option<Format> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let mentions = |word: &[u8]| bytes[..bytes.len().min(512)].windows(word.len()).any(|part| part == word);
    if has(0, b"MATLAB") && (has(124, b"\0\x02IM") || has(124, b"\x02\0MI")) {
        return Some(MATLAB_HDF5);
    }
    if !has(0, b"BM") && is_text(bytes, 8) && (has(124, b"\0\x01IM") || has(124, b"\x01\0MI")) {
        return Some(Format::Mat);
    }
    if is_matlab_4(bytes) {
        return Some(Format::Refused("it is a MATLAB file of version 4. Save it again with save -v7"));
    }
    if is_pnm(bytes) {
        return Some(Format::Pnm);
    }
    if has(0, b"<?xml") && mentions(b"<svg") {
        return Some(picture!("an SVG"));
    }
    if let Some((_, format)) = WORDED_SIGNATURES.iter().find(|(mark, _)| has(0, mark)) {
        return Some(*format);
    }
    // A text file's title may begin like a signature, but none of these headers is plain text.
    if is_text(bytes, 32) {
        return None;
    }
    let (_, _, format) = SIGNATURES.iter().find(|(at, mark, _)| has(*at, mark))?;
    Some(if *format == ZIP && mentions(b".npy") { NPZ } else { *format })
}

fn is_text(bytes: &[u8], length: usize) -> bool {
    bytes.iter().take(length).all(|&byte| byte >= b' ' || byte.is_ascii_whitespace())
}

/// It has no signature, but begins with a type, rows, columns, a flag, and the length of the name that follows.
fn is_matlab_4(bytes: &[u8]) -> bool {
    let word = |index: usize| bytes.as_chunks().0.get(index).copied().map(u32::from_le_bytes);
    let [Some(..=52), Some(1..), Some(1..), Some(..=1), Some(length @ 2..=64)] = [0, 1, 2, 3, 4].map(word)
    else {
        return false;
    };
    matches!(bytes[20..].get(..length as usize), Some([name @ .., 0]) if name.iter().all(u8::is_ascii_graphic))
}

/// A table's title may be "P1 P2 P3", so a number or a comment must follow the signature.
fn is_pnm(bytes: &[u8]) -> bool {
    let text = crate::files::decode_text(&bytes[..bytes.len().min(256)]).0;
    let [b'P', kind @ b'1'..=b'7', gap, rest @ ..] = text.trim_start().as_bytes() else { return false };
    let next = rest.trim_ascii_start().first().copied().unwrap_or(0);
    let is_field =
        next == b'#' || if *kind == b'7' { next.is_ascii_uppercase() } else { next.is_ascii_digit() };
    *gap == b'#' || (gap.is_ascii_whitespace() && is_field && (*kind != b'7' || text.contains("WIDTH")))
}
