//! `stripelab manual` and `stripelab completions`, for packages.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;

use super::args::Args;

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "stripelab", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

/// One page for the program and one for each command.
pub fn pages(folder: &std::path::Path) -> Result<()> {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Args::command(), folder));
    Ok(written.map_err(crate::files::FileError::writing(folder))?)
}
