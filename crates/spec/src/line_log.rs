//! A list of lines whose size is bounded.

use std::collections::VecDeque;

/// Past this size, the oldest lines are forgotten.
const MAX_BYTES: usize = 16 << 20;
const LINE_OVERHEAD: usize = 32;

#[derive(Default)]
pub struct LineLog {
    lines: VecDeque<String>,
    bytes: usize,
    count: usize,
}

impl LineLog {
    pub fn push(&mut self, line: String) {
        self.bytes += line.len() + LINE_OVERHEAD;
        self.count += 1;
        self.lines.push_back(line);
        while self.bytes > MAX_BYTES && self.lines.len() > 1 {
            self.bytes -= self.lines.pop_front().map_or(0, |line| line.len() + LINE_OVERHEAD);
        }
    }

    /// How many lines there have been, the forgotten ones included.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The lines that have come since there were `count`.
    pub fn since(&self, count: usize) -> Vec<String> {
        let wanted = self.count.saturating_sub(count);
        self.lines.range(self.lines.len().saturating_sub(wanted)..).cloned().collect()
    }
}
