//! Where the bytes of a TIFF come from: memory, or a file that is read in parts.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

#[derive(Clone, Copy)]
pub enum TiffFile<'a> {
    Bytes(&'a [u8]),
    Path(&'a Path),
}

impl<'a> TiffFile<'a> {
    pub fn on_disk(path: &Path) -> Result<Box<dyn Stream>, String> {
        Ok(Box::new(BufReader::new(File::open(path).map_err(|error| error.to_string())?)))
    }

    pub fn stream(self) -> Result<Box<dyn Stream + 'a>, String> {
        match self {
            Self::Bytes(bytes) => Ok(Box::new(Cursor::new(bytes))),
            Self::Path(path) => Ok(Self::on_disk(path)?),
        }
    }

    /// Up to `length` bytes, or `None` if the file ends before `offset`.
    pub fn part(self, offset: usize, length: usize) -> Option<Cow<'a, [u8]>> {
        match self {
            Self::Bytes(bytes) => {
                bytes.get(offset..).map(|rest| Cow::Borrowed(&rest[..length.min(rest.len())]))
            }
            Self::Path(path) => {
                let mut file = File::open(path).ok()?;
                let rest = file.metadata().ok()?.len().checked_sub(offset as u64)?;
                let mut part = vec![0; rest.min(length as u64) as usize];
                file.seek(SeekFrom::Start(offset as u64)).and_then(|_| file.read_exact(&mut part)).ok()?;
                Some(Cow::Owned(part))
            }
        }
    }
}
