//! Shell scripts of `i2ctransfer` lines, for a board with no screen.

use std::time::Duration;

use crate::words;

pub struct Script {
    address: u8,
    text: String,
}

impl Script {
    pub fn new(address: u8) -> Self {
        let text = "#!/bin/sh\n# Written by Stripelab. Needs i2ctransfer, from i2c-tools.\nset -eu\n\
                    BUS=\"${1:?give the number of the I2C bus}\"\n\
                    # Some projectors answer only now and then, so each write has three tries.\n\
                    i2ctransfer() { command i2ctransfer \"$@\" || command i2ctransfer \"$@\" || command i2ctransfer \"$@\"; }\n";
        Self { address, text: text.to_owned() }
    }

    pub fn comment(&mut self, text: &str) {
        self.line(&format!("# {}", words::one_line(text)));
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.line(&self.command(bytes));
    }

    pub fn wait(&mut self, time: Duration) {
        self.line(&format!("sleep {}", time.as_secs_f64()));
    }

    /// Writes that no signal may interrupt. If one fails, the last is repeated until it goes through; if it
    /// never does, the user gets `warning`, which must hold no quotes.
    pub fn block(&mut self, writes: &[Vec<u8>], tries: u32, pause: Duration, warning: &'static str) {
        let Some(last) = writes.last() else { return };
        let (command, pause) = (self.command(last), pause.as_secs_f64());
        self.line(&format!(
            "rescue() {{\n  n=0\n  until {command}; do\n    n=$((n + 1))\n    \
             if [ \"$n\" -ge {tries} ]; then echo '{warning}' >&2; break; fi\n    sleep {pause}\n  done\n  exit 1\n}}"
        ));
        self.line("trap '' HUP INT QUIT TERM TSTP\ntrap rescue EXIT");
        writes.iter().for_each(|bytes| self.write(bytes));
        self.line("trap - EXIT HUP INT QUIT TERM TSTP");
    }

    pub fn finish(self) -> Vec<u8> {
        self.text.into_bytes()
    }

    fn command(&self, bytes: &[u8]) -> String {
        let data: String = bytes.iter().map(|byte| format!(" 0x{byte:02x}")).collect();
        format!("i2ctransfer -y \"$BUS\" w{}@0x{:02x}{data}", bytes.len(), self.address)
    }

    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }
}
