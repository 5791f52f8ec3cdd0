//! Files in and out. [`export::FORMATS`] lists all that can be written, and [`read`] tells what it reads by content.
//! A vendor's own format stays with its family.

pub mod captures;
pub mod export;
mod grey_bmp;
pub mod images;
pub mod import;
pub mod read;
pub mod report;
pub mod scan;
pub mod source;
pub mod timeline;
