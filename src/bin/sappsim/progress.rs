//! The progress that a long run shows, on its standard error.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::printing::plain;

/// A narrow terminal's.
const WIDTH: usize = 79;
/// A log gets a line after this much silence. The wait doubles each time, so the lines stay few.
const FIRST_SILENCE: Duration = Duration::from_secs(15);

/// On a terminal it is one line, which is wiped before anything else is printed.
pub struct Progress(Mutex<State>);

struct State {
    done: usize,
    total: usize,
    is_shown: bool,
    last_output: Instant,
    allowed_silence: Duration,
}

impl Progress {
    pub fn start(total: usize) -> Self {
        let mut state = State {
            done: 0,
            total,
            is_shown: false,
            last_output: Instant::now(),
            allowed_silence: FIRST_SILENCE,
        };
        state.draw(None);
        Self(Mutex::new(state))
    }

    /// One more file is done, and `print` may say so.
    pub fn advance(&self, print: impl FnOnce()) {
        let mut state = self.state();
        state.wipe();
        print();
        state.done += 1;
        state.last_output = Instant::now();
        state.draw(None);
    }

    /// Says how far a file has got.
    pub fn update(&self, detail: &str) {
        let mut state = self.state();
        if stderr().is_terminal() {
            state.wipe();
            state.draw(Some(detail));
        } else if state.last_output.elapsed() > state.allowed_silence {
            _ = writeln!(stderr(), "{}", state.describe(Some(detail)));
            state.last_output = Instant::now();
            state.allowed_silence *= 2;
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn describe(&self, detail: Option<&str>) -> String {
        let detail = detail.map(|it| format!("; {}", plain(it))).unwrap_or_default();
        format!("{} of {} files done{detail}", self.done, self.total)
    }

    fn draw(&mut self, detail: Option<&str>) {
        if self.done < self.total && stderr().is_terminal() {
            self.is_shown = true;
            _ = write!(stderr(), "{:.WIDTH$}", self.describe(detail));
        }
    }

    fn wipe(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            _ = write!(stderr(), "\r{:WIDTH$}\r", "");
        }
    }
}
