//! The command line, run as a script would run it.

mod camera;
mod contract;
mod decode;
mod dlpc347x;
mod dlpc350;
mod dlpc900;
mod formats;
mod generic;
mod import;
mod lasting;
mod pico2;
mod proof;
mod sync;
mod tengju;
#[cfg(windows)]
mod windows;

use std::path::PathBuf;
use std::process::Command;

struct Shell(tempfile::TempDir);

struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{from}");
        std::fs::write(self.path(name), self.read(name).replacen(from, to, 1)).unwrap();
    }

    fn run(&self, line: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stripelab"));
        let command = command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 0, "{line}: {}", ran.err);
        ran.out
    }

    /// Standard error of a command that must exit with 1.
    fn fails(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, 1, "{line}: {}", ran.err);
        ran.err
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(line).out).unwrap()
    }

    /// A folder's images, in the order of their names.
    fn images(&self, folder: &str) -> Vec<image::RgbImage> {
        let mut paths: Vec<PathBuf> =
            self.path(folder).read_dir().unwrap().map(|file| file.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| image::open(path).unwrap().into_rgb8()).collect()
    }

    /// The bytes of each log line that begins with `start`.
    fn transfers(&self, log: &str, start: &str) -> Vec<Vec<u8>> {
        let bytes =
            |rest: &str| rest.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
        self.read(log).lines().filter_map(|line| line.strip_prefix(start)).map(bytes).collect()
    }
}
