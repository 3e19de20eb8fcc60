//! The progress that a long run shows on a terminal.

use std::io::{IsTerminal, Write};

/// A line on a terminal that counts the files done, and is wiped before anything else is printed.
pub struct Progress {
    done: usize,
    total: usize,
    is_shown: bool,
}

impl Progress {
    pub fn start(total: usize) -> Self {
        let mut progress = Self { done: 0, total, is_shown: false };
        progress.draw();
        progress
    }

    pub fn advance(&mut self, print: impl FnOnce()) {
        if std::mem::take(&mut self.is_shown) {
            _ = write!(std::io::stderr(), "\r{:40}\r", "");
        }
        print();
        self.done += 1;
        self.draw();
    }

    fn draw(&mut self) {
        if self.done < self.total && std::io::stderr().is_terminal() {
            self.is_shown = true;
            _ = write!(std::io::stderr(), "{} of {} files done", self.done, self.total);
        }
    }
}
