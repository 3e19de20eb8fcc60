//! The server's own console: a line editor on a terminal, plain lines from a pipe.
//!
//! Reading and printing each have a thread, so that neither can hold up a tick.

use std::io::{BufRead, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor, ExternalPrinter};

use super::terminal_mode::TerminalMode;

const MAX_TYPED_AHEAD: usize = 64;
/// With more waiting than this, nobody is reading, and lines are dropped.
const MAX_UNPRINTED: usize = 20_000;
const FLUSH_TIME: Duration = Duration::from_secs(2);
const COMPLETIONS_AGE: Duration = Duration::from_secs(1);

type Printer = Box<dyn FnMut(String) + Send>;

#[derive(Clone, Default)]
struct Names(Arc<Mutex<Vec<String>>>);

impl Completer for Names {
    type Candidate = String;

    /// Completes a command's name, at the start of the line or after `usage`.
    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let word = line[..position].trim_start().trim_start_matches("usage ");
        let names = self.0.lock().map(|names| names.clone()).unwrap_or_default();
        Ok((
            position - word.len(),
            names.into_iter().filter(|it| it.starts_with(&word.to_lowercase())).collect(),
        ))
    }
}

impl rustyline::Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

pub struct Console {
    typed: Receiver<String>,
    output: SyncSender<String>,
    /// Closes when everything has been printed.
    printed: Receiver<()>,
    dropped_count: usize,
    /// Only on a terminal: what TAB completes, and when it was last renewed.
    completions: Option<(Names, Option<Instant>)>,
    terminal_mode: Option<TerminalMode>,
}

impl Console {
    pub fn open(is_interrupted: Arc<AtomicBool>) -> Self {
        let terminal_mode = TerminalMode::current();
        let (lines, typed) = mpsc::sync_channel(MAX_TYPED_AHEAD);
        let names = Names::default();
        let editing = start_editor(&lines, &names, is_interrupted);
        let completions = editing.is_some().then_some((names, None));
        let mut print = editing.unwrap_or_else(|| {
            std::thread::spawn(move || read_pipe(&lines));
            Box::new(|text| _ = writeln!(anstream::stdout().lock(), "{text}"))
        });
        let (output, unprinted) = mpsc::sync_channel(MAX_UNPRINTED);
        let (done, printed) = mpsc::channel();
        std::thread::spawn(move || {
            unprinted.into_iter().for_each(&mut print);
            drop(done);
        });
        Self { typed, output, printed, dropped_count: 0, completions, terminal_mode }
    }

    pub fn next_line(&self) -> Option<String> {
        self.typed.try_recv().ok()
    }

    pub fn print(&mut self, text: String) {
        self.dropped_count += usize::from(self.output.try_send(text).is_err());
    }

    pub fn offer_completions(&mut self, list: impl FnOnce() -> Vec<String>) {
        if let Some((names, renewed)) = &mut self.completions
            && renewed.is_none_or(|it| it.elapsed() > COMPLETIONS_AGE)
            && let Ok(mut names) = names.0.try_lock()
        {
            *names = list();
            *renewed = Some(Instant::now());
        }
    }

    pub fn close(self) {
        drop(self.output);
        _ = self.printed.recv_timeout(FLUSH_TIME);
        if self.completions.is_some() {
            // The editor prints on its own thread, and is still waiting for a line in raw mode.
            std::thread::sleep(super::FAREWELL);
            if let Some(mode) = &self.terminal_mode {
                mode.restore();
            }
            _ = write!(std::io::stdout(), "\r");
        }
        if self.dropped_count > 0 {
            crate::printing::aside(format!(
                "{} lines were not printed, as nobody was reading",
                self.dropped_count
            ));
        }
    }
}

/// At the end of the input this ends, and the server goes on.
fn read_pipe(lines: &SyncSender<String>) {
    for bytes in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
        _ = lines.send(sappsim_halo::text::decode_file(&bytes).trim_end().into());
    }
}

/// On a terminal, starts reading from it and gives the way to print above the prompt.
fn start_editor(
    lines: &SyncSender<String>,
    names: &Names,
    is_interrupted: Arc<AtomicBool>,
) -> Option<Printer> {
    if !std::io::stdin().is_terminal() || !std::io::stdout().is_terminal() {
        return None;
    }
    let config = Config::builder()
        .auto_add_history(true)
        .completion_type(CompletionType::List)
        .bracketed_paste(false);
    let mut editor = Editor::<Names, DefaultHistory>::with_config(config.build()).ok()?;
    editor.set_helper(Some(names.clone()));
    let mut printer = editor.create_external_printer().ok()?;
    let lines = lines.clone();
    std::thread::spawn(move || {
        loop {
            match editor.readline("halo( ") {
                Ok(line) => _ = lines.send(line),
                Err(ReadlineError::Eof) if std::io::stdin().is_terminal() => {}
                Err(_) => return is_interrupted.store(true, Ordering::Relaxed),
            }
        }
    });
    Some(Box::new(move |text| {
        let mut styled =
            anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&std::io::stdout()));
        _ = writeln!(styled, "{text}");
        _ = printer.print(String::from_utf8_lossy(&styled.into_inner()).into());
    }))
}
