//! The frame around the views: the bars, the dialogs and files, and the order of one frame. Only these files know
//! [`app::App`]; a view is handed the parts of it that it needs.

pub mod app;
pub mod batch_file;
mod captures;
pub mod dialogs;
pub mod dispatch;
pub mod file_actions;
pub mod import;
pub mod job;
mod live;
pub mod picker;
pub mod recovery;
pub mod status;
pub mod storage;
pub mod switching;
mod toolbar;
